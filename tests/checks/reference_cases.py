#!/usr/bin/env python3
"""Takes each reference start to its end file's time by each scheme, for the outside checker."""

import itertools
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

CASES = Path(__file__).resolve().parents[1] / "cases"
SCHEMES = ("localized", "event-to-event", "late-correction")


def facetflow(*arguments: object) -> str:
    command = [os.environ["FACETFLOW"], *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def matches(run: Path, end: Path, tolerance: float) -> bool:
    surface = run.with_suffix(".json")
    facetflow("check", run)
    facetflow("convert", run, surface)
    print(f"{end.name}, {run.stem} step, within {tolerance}: ", end="", flush=True)
    checker = [sys.executable, str(CASES / "check_surface.py"), str(surface)]
    against = ["--against", str(end), "--tolerance", str(tolerance)]
    return subprocess.run(checker + against, check=False).returncode == 0


@dataclass
class Group:
    """The cases of one folder, and the difference allowed at the default step and at a tenth."""

    folder: Path
    flags: tuple[str, ...]
    schemes: tuple[str, ...]
    tolerances: tuple[float, float]
    names: str = "*"


GROUPS = (
    Group(CASES, (), SCHEMES, (0.01, 0.002)),
    Group(
        CASES / "annealing",
        ("--law", "annealing", "--policy", "highest"),
        ("localized",),
        (0.01, 0.003),
    ),
    Group(
        CASES / "endless",
        ("--law", "constant", "--law-param", "rates=0,0=-1;*=0"),
        SCHEMES,
        (1e-5, 1e-5),
        "hillocks",
    ),
    Group(CASES / "endless", (), SCHEMES, (0.01, 0.002), "ridges"),
)


def check(group: Group, folder: Path) -> bool:
    first, default, fine = (
        folder / f"{name}.facets" for name in ("start", "default", "fine")
    )
    results = []
    starts = sorted(group.folder.glob(f"{group.names}.start.json"))
    for scheme, start in itertools.product(group.schemes, starts):
        print(scheme, *group.flags)
        end = start.with_name(start.name.replace(".start.", ".end."))
        time = json.loads(end.read_text())["time"]
        run = ["--until-time", time, "--scheme", scheme, *group.flags]
        facetflow("convert", start, first)
        facetflow("simulate", first, "-o", default, *run)
        results.append(matches(default, end, group.tolerances[0]))

        made = json.loads(facetflow("inspect", default, "--json"))["provenance"]
        accuracy = made["settings"]["accuracy"] / 10
        facetflow("simulate", first, "-o", fine, *run, "--accuracy", accuracy)
        results.append(matches(fine, end, group.tolerances[1]))
    return bool(results) and all(results)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        verdicts = [check(group, Path(scratch)) for group in GROUPS]
        sys.exit(0 if all(verdicts) else 1)

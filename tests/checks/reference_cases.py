#!/usr/bin/env python3
"""Takes each reference start to its end file's time by each scheme, for the outside checker."""

import itertools
import json
import os
import subprocess
import sys
import tempfile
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


def main(folder: Path) -> bool:
    first, default, fine = (
        folder / f"{name}.facets" for name in ("start", "default", "fine")
    )
    results = []
    starts = sorted(CASES.glob("*.start.json"))
    for scheme, start in itertools.product(SCHEMES, starts):
        print(scheme)
        end = start.with_name(start.name.replace(".start.", ".end."))
        time = json.loads(end.read_text())["time"]
        run = ["--until-time", time, "--scheme", scheme]
        facetflow("convert", start, first)
        facetflow("simulate", first, "-o", default, *run)
        results.append(matches(default, end, 0.01))

        made = json.loads(facetflow("inspect", default, "--json"))["provenance"]
        accuracy = made["settings"]["accuracy"] / 10
        facetflow("simulate", first, "-o", fine, *run, "--accuracy", accuracy)
        results.append(matches(fine, end, 0.002))
    return bool(results) and all(results)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if main(Path(scratch)) else 1)

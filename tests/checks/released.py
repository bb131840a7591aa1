#!/usr/bin/env python3
"""Runs the pipelines, example program and plugins of 0.1.0, and opens its files, with today's code."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq

ROOT = Path(__file__).resolve().parents[2]
RELEASED = ROOT / "tests" / "released" / "0.1.0"
PROGRAM = Path(os.environ["FACETFLOW"]).resolve()
# The pipelines keep every key, but their surfaces and sweeps of seeds are cut down.
MOST_FACETS = 4000
MOST_FACETS_UNDER_STIFF_LAWS = 1500
MEASURED_TABLES = ["frames", "events", "facets", "edges"]


def run(*command: object) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(words)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def facetflow(*arguments: object) -> str:
    return run(PROGRAM, *arguments)


def rustc(source: Path, crate: str, output: Path, *options: str) -> None:
    """Compiles against the library that was built along with the program."""
    built = PROGRAM.parent
    library = ["--extern", f"{crate}={built}/lib{crate}.rlib", "-L", built / "deps"]
    run("rustc", "--edition=2024", *library, *options, source, "-o", output)


def facets_of(path: Path | str) -> Any:
    return json.loads(Path(path).read_text())["facets"]


def check_pipelines() -> None:
    pipelines = sorted((RELEASED / "pipelines").glob("*.toml"))
    assert len(pipelines) == 11
    for pipeline in pipelines:
        facetflow("run", pipeline, "--out", "none", "--dry-run")
        text = pipeline.read_text()
        is_stiff = re.search("annealing|perimeter/area", text)
        most = MOST_FACETS_UNDER_STIFF_LAWS if is_stiff else MOST_FACETS
        for count in re.findall(r"^facets = (\d+)", text, re.MULTILINE):
            text = text.replace(
                f"facets = {count}\n", f"facets = {min(int(count), most)}\n"
            )
        text = re.sub(r"(sweep.seed = \{ from = 1, to = )\d+", r"\g<1>2", text)
        Path(pipeline.name).write_text(text)
        facetflow("run", pipeline.name, "--out", pipeline.stem)
        for stage in re.findall(r"^\[\w+\.([\w-]+)\]", text, re.MULTILINE):
            assert any(Path(pipeline.stem, stage).iterdir()), (pipeline.name, stage)


def check_example() -> None:
    rustc(RELEASED / "coarsen.rs", "facetflow", Path("coarsen"))
    counts = [int(count) for count in re.findall(r": (\d+) facets", run("./coarsen"))]
    goals = [1000, 500, 250]
    assert all(
        0.95 * goal < n <= goal for n, goal in zip(counts, goals, strict=True)
    ), counts


def check_plugins() -> None:
    """Each is, by its default or by one parameter, a stock plugin, and must give that one's surface."""
    plugins = RELEASED / "plugins"
    for name in ["law", "policy"]:
        rustc(
            plugins / f"{name}.rs",
            "facetflow_plugin",
            Path(f"{name}.so"),
            "--crate-type=cdylib",
        )
    header = ROOT / "crates" / "host" / "tests" / "fixtures" / "abi-v1"
    run("cc", "-shared", "-fPIC", "-I", header, plugins / "plugin.c", "-o", "c.so")
    facetflow("generate", "--facets", 500, "--start", "mix", "-o", "start.facets")

    def end(*options: str) -> Any:
        facetflow(
            "simulate", "start.facets", "-o", "end.facets", "--until-time", 1, *options
        )
        facetflow("convert", "end.facets", "end.json")
        return facets_of("end.json")

    stock = end()
    assert end("--law", "./law.so") == stock
    assert end("--law", "./c.so") == stock
    switching = end("--policy", "switch")
    assert switching != stock
    assert end("--policy", "./policy.so", "--policy-param", "chance=1") == switching


def check_files() -> None:
    files = Path(shutil.copytree(RELEASED / "files", "files"))
    facetflow("check", files / "run.facets")
    facetflow("convert", files / "run.facets", "last.json")
    assert facets_of("last.json") == facets_of(files / "last.json")
    facetflow("convert", files / "last.json", "last.facets")
    for start in ["last.facets", files / "run.facets"]:
        facetflow("simulate", start, "-o", "further.facets", "--until-fraction", 0.9)

    facetflow("analyze", files / "run.facets", "-o", "tables")
    for table in (files / "tables").iterdir():
        old = pq.read_table(table)
        new = pq.read_table(Path("tables", table.name))
        for column in old.schema:
            assert new.schema.field(column.name).type == column.type, (
                table.name,
                column.name,
            )
            if table.stem in MEASURED_TABLES:
                check_column(old[column.name].to_pylist(), new[column.name].to_pylist())
    for plot in ["area", "sides", "lewis", "coarsening", "event-rate"]:
        facetflow("render", files / "tables", "--plot", plot, "-o", f"{plot}.svg")
    facetflow("render", files / "run.facets", "--plot", "surface", "-o", "surface.png")


def check_column(old: list[Any], new: list[Any]) -> None:
    if isinstance(old[0], float):
        np.testing.assert_allclose(new, old, rtol=1e-12, atol=1e-12)
    else:
        assert new == old


def main() -> None:
    for check in [check_files, check_plugins, check_example, check_pipelines]:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            check()
            os.chdir(ROOT)
        print(f"{check.__name__}: passed", flush=True)


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Times a level-set code against facetflow on the same start, over the same distance.

    pip install viennaps numpy
    level_set.py target/release/facetflow

ViennaPS cannot run V = <h>, so it gets its cheapest velocity, a uniform one, on a grid of 10 cells
per facet width. It covers the mean distance that facetflow's surface moves, where the fastest facet
would set its step. The ratio is therefore a lower bound.
"""

import argparse
import itertools
import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import viennals
import viennaps

CELLS_PER_WIDTH = 10
MARGIN = 0.5


def facetflow(binary: str, *arguments: object) -> float:
    """Runs one command and returns the seconds it took."""
    start = time.perf_counter()
    subprocess.run([binary, *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - start


def periodic_mesh(stl: Path, box: list[float]) -> Any:
    """The surface's triangles, in every periodic image that comes near the box."""
    record = np.dtype(
        [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")]
    )
    triangles = np.fromfile(stl, dtype=record, offset=84)["corners"].astype(float)
    mesh = viennals.Mesh()
    for i, j in itertools.product((-1, 0, 1), repeat=2):
        moved = triangles + [i * box[0], j * box[1], 0.0]
        # The grid ends up to a cell beyond the box, and a gap there stalls the level set.
        inside = (moved[..., :2].max(axis=1) + MARGIN >= 0).all(axis=1)
        inside &= (moved[..., :2].min(axis=1) - MARGIN <= box).all(axis=1)
        for triangle in moved[inside].tolist():
            mesh.insertNextTriangle(
                [mesh.insertNextNode(corner) for corner in triangle]
            )
    return mesh


def level_set_seconds(
    stl: Path, box: list[float], facets: int, distance: float
) -> float:
    cell = float(np.sqrt(box[0] * box[1] / facets)) / CELLS_PER_WIDTH
    edge = viennals.BoundaryConditionEnum
    level_set = viennals.d3.Domain(
        [0.0, box[0], 0.0, box[1], -1.0, 1.0],
        [edge.REFLECTIVE_BOUNDARY, edge.REFLECTIVE_BOUNDARY, edge.INFINITE_BOUNDARY],
        cell,
    )
    viennals.d3.FromSurfaceMesh(level_set, periodic_mesh(stl, box)).apply()
    domain = viennaps.d3.Domain()
    domain.insertNextLevelSetAsMaterial(level_set, viennaps.Material.Si)
    process = viennaps.d3.Process(
        domain, viennaps.d3.IsotropicProcess(rate=1.0), distance
    )
    start = time.perf_counter()
    process.apply()
    return time.perf_counter() - start


def height_map(binary: str, surface: Path, pixels: int) -> Any:
    heights = surface.with_suffix(".npy")
    facetflow(binary, "convert", surface, heights, "--resolution", pixels)
    return np.load(heights)


def compare(binary: str, symmetry: str, facets: int, folder: Path) -> str:
    start, end = folder / "start.facets", folder / "end.facets"
    recipe = ("--symmetry", symmetry, "--facets", facets, "--seed", 1)
    facetflow(binary, "generate", *recipe, "-o", start)
    run = ("simulate", start, "-o", end, "--until-fraction", 0.01, "--frames", 2)
    ours = sorted(facetflow(binary, *run) for _ in range(3))[1]

    stl, description = folder / "start.stl", folder / "start.json"
    for target in (stl, description):
        facetflow(binary, "convert", start, target)
    surface = json.loads(description.read_text(encoding="utf-8"))
    normal_z = 1.0 / np.hypot(1.0, np.hypot(*surface["facets"][0]["gradient"]))
    rise = height_map(binary, end, 1024) - height_map(binary, start, 1024)
    distances = np.abs(rise) * normal_z
    mean, greatest = float(distances.mean()), float(distances.max())
    theirs = level_set_seconds(stl, surface["domain"], facets, mean)
    times = f"{ours:.2f} | {theirs:.0f} | {theirs / ours:.0f}"
    return f"| {symmetry} | {mean:.2f} | {greatest:.2f} | {times} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("facetflow", help="the binary")
    parser.add_argument("--facets", type=int, default=25_000)
    arguments = parser.parse_args()
    viennaps.Logger.setLogLevel(viennaps.LogLevel.ERROR)
    print(
        "| symmetry | mean distance | greatest | facetflow, s | level set, s | ratio |\n"
        "|---|---|---|---|---|---|"
    )
    for symmetry in ("threefold", "fourfold", "sixfold"):
        with tempfile.TemporaryDirectory() as folder:
            row = compare(
                arguments.facetflow,
                symmetry,
                arguments.facets,
                Path(folder),
            )
        print(row, flush=True)


if __name__ == "__main__":
    main()

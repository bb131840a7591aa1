#!/usr/bin/env python3
"""Generated and fitted surfaces against the independent checker, and the shared scans' residuals."""

import importlib
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import shapely  # type: ignore[import-untyped, unused-ignore]

FACETFLOW = Path(os.environ["FACETFLOW"]).resolve()
SHARED = Path(os.environ["SHARED"]).resolve()
sys.dont_write_bytecode = True
sys.path.insert(0, str(SHARED / "tools"))
checker = importlib.import_module("check_surface")


def facetflow(*arguments: str | Path) -> None:
    subprocess.run(
        [FACETFLOW, "--quiet", *arguments], check=True, stdout=subprocess.DEVNULL
    )


def checked(path: Path) -> Any:
    """The file's last frame as the checker sees it, which must find no fault."""
    exported = path.with_suffix(".json")
    facetflow("convert", path, exported)
    surface = checker.Surface(str(exported))
    faults = checker.faults(surface)
    assert not faults, f"{path.name}: {faults}"
    return surface


def check_starts(folder: Path) -> None:
    sets = [
        *(
            f"--symmetry={name}"
            for name in ("threefold", "fourfold", "sixfold", "terraced")
        ),
        "--gradients=1,0.06;-0.56,0.75;0.12,0.19;-0.94,-0.12;0.2,-0.9",
        "--miller=111;011;001",
    ]
    for number, orientations in enumerate(sets):
        for start in ("pyramids", "pits", "mix", "lattice"):
            path = folder / f"{start}-{number}.facets"
            facetflow(
                "generate", orientations, "--start", start, "--facets=600", "-o", path
            )
            assert abs(len(checked(path).loops) - 600) <= 30, path.name
    print(f"{4 * len(sets)} generated surfaces are valid")


def check_scan(
    folder: Path,
    source: Path,
    flags: list[str],
    heights: np.ndarray,
    width: float,
    most_residual: float,
    orientations: int,
) -> None:
    fitted = folder / f"{source.stem}.facets"
    facetflow("convert", source, fitted, *flags)
    surface = checked(fitted)

    pitch = width / len(heights)
    y, x = (np.indices(heights.shape) + 0.5) * pitch
    # Ideal pyramids have ridges right through points, which the checker gives to neither facet.
    points = np.column_stack([x.ravel(), y.ravel()]) + np.array([1e-5, 3e-5]) * pitch
    difference = surface.locate(points)[2] - (heights - heights.mean()).ravel()
    residual = np.sqrt(np.mean(difference**2)) / heights.std()
    assert residual <= most_residual, f"{source.name}: residual {residual}"
    found = len(np.unique(surface.gradient, axis=0))
    assert found == orientations, f"{source.name}: {found} orientations"

    # A low residual must not have been bought with a swarm of small facets.
    areas = shapely.area(surface.polygons) / pitch**2
    assert np.median(areas) > 50 and np.mean(areas < 4) < 0.1, (
        f"{source.name}: tiny facets"
    )

    later = folder / f"{source.stem}-later.facets"
    facetflow("simulate", fitted, "-o", later, "--until-fraction=0.5")
    assert len(checked(later).loops) <= len(areas) / 2, (
        f"{source.name}: the run ended early"
    )
    for path in (fitted, later):
        tables = path.with_suffix(".tables")
        facetflow("analyze", path, "-o", tables)
        facetflow("render", tables, "--plot=area", "-o", path.with_suffix(".area.png"))
        facetflow(
            "render", path, "--plot=surface", "-o", path.with_suffix(".surface.png")
        )
    summary = {
        "residual": round(residual, 5),
        "orientations": found,
        "facets": len(areas),
    }
    print(source.name, json.dumps(summary))


def main() -> None:
    ideal = SHARED / "data" / "pyramids.csv"
    afm = SHARED / "data" / "silicon-pyramids-afm.txt"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        check_starts(folder)
        check_scan(
            folder,
            ideal,
            ["--width=20um"],
            np.loadtxt(ideal, delimiter=","),
            20,
            0.01,
            4,
        )
        top_first = np.loadtxt(afm, encoding="utf-8") * 1e6
        # With its bow left in, the scan can be compared with the surface as it stands.
        check_scan(folder, afm, ["--level=plane"], top_first[::-1], 5.02, 0.20, 8)


if __name__ == "__main__":
    main()

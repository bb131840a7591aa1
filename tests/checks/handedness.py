#!/usr/bin/env python3
"""A substrate with no mirror line, through independent writers and readers of Gwyddion's formats."""

import importlib
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

FACETFLOW = Path(os.environ["FACETFLOW"]).resolve()
INDICES = ["--miller=100", "--substrate=135"]
POINTS = 128
WIDTH = 4e-6
gsffile = importlib.import_module("gsffile")
gwy = importlib.import_module("gwyfile.objects")


def facetflow(*arguments: str) -> Any:
    done = subprocess.run(
        [FACETFLOW, "--json", *arguments], check=True, stdout=subprocess.PIPE
    )
    return json.loads(done.stdout)


def pyramids_from_the_top() -> np.ndarray:
    """Heights in metres, with x to the right and y up the page."""
    facetflow("generate", *INDICES, "--facets=30", "-o", "any.facets")
    gradients = np.array(facetflow("inspect", "any.facets")["gradients"])
    row, column = (np.indices((POINTS, POINTS)) + 0.5) / POINTS
    places = np.stack([column, 1 - row], axis=-1)
    apexes = np.random.default_rng(1).uniform(-0.2, 1.2, (40, 2))
    hills = [((places - apex) @ gradients.T).min(axis=-1) for apex in apexes]
    return np.asarray(WIDTH * np.max(hills, axis=0))


def write_gwy(name: str, heights: np.ndarray) -> None:
    container = gwy.GwyContainer()
    for number, (title, unit, values) in enumerate(
        [("Phase", "deg", heights.T), ("Height", "m", heights)]
    ):
        container[f"/{number}/data/title"] = title
        container[f"/{number}/data"] = gwy.GwyDataField(
            values.copy(), xreal=WIDTH, yreal=WIDTH, si_unit_xy="m", si_unit_z=unit
        )
    container.tofile(name)


def residual(name: str, *flags: str) -> float:
    fit = facetflow("convert", name, "fit.facets", "--figure=none", *INDICES, *flags)
    return float(fit["result"]["fit"]["residual"])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        heights = pyramids_from_the_top()
        header = {"XReal": WIDTH, "YReal": WIDTH, "XYUnits": "m", "ZUnits": "m"}
        gsffile.write_gsf("scan.gsf", heights.astype(np.float32), header)
        write_gwy("scan.gwy", heights)
        for name in ("scan.gsf", "scan.gwy"):
            found = residual(name)
            assert found < 0.01, f"{name}: residual {found}"
            print(f"{name} fits its indices with a residual of {found:.1e}")
        try:
            mirrored = residual("scan.gsf", "--row-order=bottom-first")
        except subprocess.CalledProcessError as refusal:
            assert refusal.returncode == 2
        else:
            assert mirrored > 0.03, "the mirror image fits too, so nothing is shown"

        facetflow("convert", "scan.gwy", "copy.gsf")
        np.testing.assert_allclose(gsffile.read_gsf("copy.gsf")[0], heights, rtol=1e-6)


if __name__ == "__main__":
    main()

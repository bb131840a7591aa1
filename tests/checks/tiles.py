#!/usr/bin/env python3
"""Reads tiles and solids with VTK and meshio, and compares them with shapely's clipping."""

import importlib
import json
import os
import subprocess
import tempfile
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

# These ship no types, or only some.
meshio = importlib.import_module("meshio")
shapely = importlib.import_module("shapely")
vtk = importlib.import_module("vtk")
to_numpy = importlib.import_module("vtk.util.numpy_support").vtk_to_numpy

FACETFLOW = Path(os.environ["FACETFLOW"]).resolve()
PYRAMIDS = Path("tests/cases/regular-pyramids.json").resolve()
HOLED = Path("crates/format/tests/fixtures/version-1.facets").resolve()
THICKNESS = 0.5


def facetflow(command: str, *more: object) -> Any:
    arguments = [str(FACETFLOW), *command.split(), *map(str, more), "--json"]
    return json.loads(subprocess.run(arguments, check=True, capture_output=True).stdout)


class Clipped:
    """The surface within its window, facet by facet."""

    def __init__(self, surface: dict[str, Any]) -> None:
        self.window = surface.get("window", [0, 0, *surface["domain"]])
        box = shapely.box(*self.window)
        self.base = box.area
        owners = [f.get("part_of", i) for i, f in enumerate(surface["facets"])]
        self.areas = np.zeros(max(owners) + 1)
        self.volume = 0.0
        for index, facet in zip(owners, surface["facets"], strict=True):
            loops = [np.array(loop)[:, :2] for loop in facet["loops"]]
            for image in product(range(-2, 3), repeat=2):
                outer, *holes = (
                    p + np.multiply(image, surface["domain"]) for p in loops
                )
                if (outer.max(0) < self.window[:2]).any() or (
                    outer.min(0) > self.window[2:]
                ).any():
                    continue
                part = shapely.make_valid(shapely.Polygon(outer, holes)) & box
                if part.area > 0:
                    rise = np.dot(facet["gradient"], part.centroid.coords[0] - outer[0])
                    self.volume += part.area * (facet["loops"][0][0][2] + rise)
                    self.areas[index] += part.area


def read(reader: Any, name: str) -> Any:
    reader.SetFileName(name)
    reader.Update()
    return reader.GetOutput()


def open_or_branched_edges(data: Any) -> int:
    edges = vtk.vtkFeatureEdges()
    edges.SetInputData(data)
    edges.FeatureEdgesOff()
    edges.BoundaryEdgesOn()
    edges.NonManifoldEdgesOn()
    edges.Update()
    return int(edges.GetOutput().GetNumberOfCells())


def check_tile(expected: Clipped) -> None:
    data = read(vtk.vtkXMLPolyDataReader(), "tile.vtp")
    points = to_numpy(data.GetPoints().GetData())
    cells = to_numpy(data.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    a, b, c = points[cells].transpose(1, 0, 2)
    areas = np.cross(b - a, c - a)[:, 2] / 2
    assert [*points.min(0)[:2], *points.max(0)[:2]] == expected.window
    assert areas.min() > 0
    np.testing.assert_allclose(areas.sum(), expected.base, rtol=1e-12)
    owners = to_numpy(data.GetCellData().GetArray("facet"))
    found = np.bincount(owners, areas, len(expected.areas))
    np.testing.assert_allclose(found, expected.areas, atol=2e-6 * expected.base)


def check_solid(name: str, expected: Clipped) -> None:
    mesh = meshio.read(name)
    cells, points = mesh.cells_dict["triangle"], mesh.points.astype(float)
    a, b, c = points[cells].transpose(1, 0, 2)
    longest = np.linalg.norm([b - a, c - b, a - c], axis=2).max(0)
    altitudes = np.linalg.norm(np.cross(b - a, c - a), axis=1) / longest
    assert altitudes.min() > 1e-7 * np.sqrt(expected.base)

    sides = [(t[k - 1], t[k]) for t in cells.tolist() for k in range(3)]
    assert len(set(sides)) == len(sides) and set(sides) == {(q, p) for p, q in sides}
    assert len(points) - len(sides) // 2 + len(cells) == 2

    bottom, lowest = np.unique(points[:, 2])[:2]
    np.testing.assert_allclose(lowest - bottom, THICKNESS, rtol=1e-5)
    volume = np.einsum("ij,ij", a, np.cross(b, c)) / 6
    np.testing.assert_allclose(
        volume, expected.volume - bottom * expected.base, rtol=1e-6
    )


def check(source: Path) -> None:
    facetflow("convert", source, "surface.json")
    expected = Clipped(json.loads(Path("surface.json").read_text()))
    tile = facetflow("convert", source, "tile.vtp", "--tile")
    assert not [note for note in tile["notes"] if "millionth" in note], tile
    check_tile(expected)
    for name in ("solid.stl", "solid.obj", "solid.vtp"):
        facetflow("convert", source, name, "--solid", "--thickness", THICKNESS)
    check_solid("solid.stl", expected)
    check_solid("solid.obj", expected)
    assert open_or_branched_edges(read(vtk.vtkSTLReader(), "solid.stl")) == 0
    assert open_or_branched_edges(read(vtk.vtkXMLPolyDataReader(), "solid.vtp")) == 0
    assert open_or_branched_edges(read(vtk.vtkXMLPolyDataReader(), "tile.vtp")) > 0
    print(f"{source.name}: watertight, with the volume of {len(expected.areas)} facets")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        check(PYRAMIDS)
        check(HOLED)
        for name, start in {
            "lattice": "--symmetry sixfold --start lattice --perturbation 0",
            "near-lattice": "--symmetry sixfold --start lattice --perturbation 0.0003",
            "walls": "--miller 111;100 --miscut 2 --size 10um",
            "terraced": "--symmetry terraced --start mix",
        }.items():
            facetflow(f"generate {start} --facets 600 -o {name}.facets")
            check(Path(f"{name}.facets"))
        facetflow("simulate terraced.facets -o run.facets --until-fraction 0.3")
        check(Path("run.facets"))

        for name, start in {
            "floor": "--start hillocks --count 25",
            "pitted-floor": "--start etch-pits --count 400 --symmetry sixfold",
            "plane": "--start hillocks --count 0",
            "ridges": "--gradients 1,0;-0.5,0 --facets 20",
            "oblique-ridges": "--gradients 1,2;-1,-2 --facets 20",
        }.items():
            facetflow(f"generate {start} -o {name}.facets")
            check(Path(f"{name}.facets"))
        etch = "--law constant --law-param rates=0,0=-1;*=0 --nucleation-rate 2"
        facetflow(f"simulate floor.facets -o etched.facets --until-time 0.4 {etch}")
        check(Path("etched.facets"))

        # A window that sticks out of the box, and one that lies within a single facet.
        surface = json.loads(PYRAMIDS.read_text())
        x, y, _ = np.mean(surface["facets"][5]["loops"][0], axis=0)
        for window in ([-1.3, 0.2, 2.9, 1.7], [x, y, x + 0.05, y + 0.04]):
            Path("window.json").write_text(json.dumps(surface | {"window": window}))
            check(Path("window.json"))


if __name__ == "__main__":
    main()

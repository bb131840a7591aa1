#!/usr/bin/env python3
"""Opens every export with an independent reader and compares it with the surface.

Also reads a .facets file from its specification alone (docs/facets-format.md).
"""

import importlib
import json
import os
import struct
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

# These ship no types, or only some.
meshio = importlib.import_module("meshio")
shapely = importlib.import_module("shapely")
vtk = importlib.import_module("vtk")
to_numpy = importlib.import_module("vtk.util.numpy_support").vtk_to_numpy

FACETFLOW = Path(os.environ["FACETFLOW"]).resolve()
FIXTURE = Path("crates/format/tests/fixtures/version-1.facets").resolve()
CHECKER = Path("tests/cases/check_surface.py").resolve()

Array = NDArray[np.float64]
Surface = dict[str, Any]
T = TypeVar("T")


def facetflow(*arguments: object) -> None:
    subprocess.run(
        [FACETFLOW, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL
    )


def convert(source: Path, name: str, *options: object) -> Path:
    facetflow("convert", source, name, *options)
    return Path(name)


def as_json(source: Path, frame: int) -> Surface:
    surface: Surface = json.loads(
        convert(source, "surface.json", "--frame", frame).read_text()
    )
    return surface


def plan(facet: dict[str, Any]) -> Any:
    outer, *holes = [[point[:2] for point in loop] for loop in facet["loops"]]
    return shapely.Polygon(outer, holes)


def facet_areas(surface: Surface) -> Array:
    polygons = surface["facets"]
    owners = [polygon.get("part_of", index) for index, polygon in enumerate(polygons)]
    areas = [plan(p).area * np.linalg.norm([1, *p["gradient"]]) for p in polygons]
    return np.bincount(owners, areas).astype(float)


def triangle_areas(corners: Array) -> Array:
    a, b, c = corners.astype(float).transpose(1, 0, 2)
    areas: Array = np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2
    return areas


def check_polydata(path: Path, surface: Surface) -> None:
    is_xml = path.suffix == ".vtp"
    reader = vtk.vtkXMLPolyDataReader() if is_xml else vtk.vtkPolyDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    data = reader.GetOutput()
    cells = to_numpy(data.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    areas = triangle_areas(to_numpy(data.GetPoints().GetData())[cells])

    owner = to_numpy(data.GetCellData().GetArray("facet"))
    expected = facet_areas(surface)
    np.testing.assert_allclose(np.bincount(owner, areas), expected, atol=1e-9)
    facets = surface["facets"]
    for name, values in {
        "area": expected,
        "projected_area": [plan(f).area for f in facets],
        "sides": [sum(map(len, f["loops"])) for f in facets],
        "gradient_x": [f["gradient"][0] for f in facets],
        "gradient_y": [f["gradient"][1] for f in facets],
    }.items():
        stored = to_numpy(data.GetCellData().GetArray(name))
        np.testing.assert_allclose(stored, np.array(values)[owner], atol=1e-9)


def check_meshes(source: Path, frame: int, surface: Surface) -> None:
    for name in ("mesh.vtp", "mesh.vtk"):
        check_polydata(convert(source, name, "--frame", frame), surface)
    for name, tolerance in (("mesh.obj", 1e-12), ("mesh.stl", 1e-6)):
        mesh = meshio.read(convert(source, name, "--frame", frame))
        total = triangle_areas(mesh.points[mesh.cells_dict["triangle"]]).sum()
        np.testing.assert_allclose(total, facet_areas(surface).sum(), rtol=tolerance)


def check_series(source: Path, surfaces: list[Surface]) -> None:
    entries = list(ElementTree.parse(convert(source, "a & b.pvd")).iter("DataSet"))
    for entry, surface in zip(entries, surfaces, strict=True):
        assert float(entry.attrib["timestep"]) == surface["time"]
        check_polydata(Path(entry.attrib["file"]), surface)


def heights(surface: Surface, shape: tuple[int, ...]) -> Array:
    """The heights at pixel centres, by asking shapely which facet covers each."""
    width, depth = surface["domain"]
    x0, y0, x1, y1 = surface.get("window", [0, 0, width, depth])
    rows, columns = np.indices(shape) + 0.5
    x, y = x0 + columns * (x1 - x0) / shape[1], y0 + rows * (y1 - y0) / shape[0]
    z = np.full(shape, np.nan)
    for facet in surface["facets"]:
        polygon = plan(facet).buffer(1e-9)
        u = polygon.bounds[0] + (x - polygon.bounds[0]) % width
        v = polygon.bounds[1] + (y - polygon.bounds[1]) % depth
        inside = shapely.contains_xy(polygon, u, v)
        (a, b, c), (p, q) = facet["loops"][0][0], facet["gradient"]
        z[inside] = (c + p * (u - a) + q * (v - b))[inside]
    return z


def check_maps(source: Path, frame: int, surface: Surface) -> None:
    def write(name: str) -> Path:
        return convert(source, name, "--frame", frame, "--resolution", 48)

    array = np.load(write("map.npy"))
    assert max(array.shape) == 48 and np.isfinite(array).all()
    np.testing.assert_allclose(array, heights(surface, array.shape), atol=1e-7)
    np.testing.assert_array_equal(np.loadtxt(write("map.csv"), delimiter=","), array)
    np.testing.assert_array_equal(np.loadtxt(write("map.txt"))[::-1], array)
    np.testing.assert_array_equal(np.loadtxt(write("map.xyz"))[:, 2], array.ravel())

    gsf = write("map.gsf").read_bytes()
    end = gsf.index(0)
    magic, *lines = gsf[:end].decode().splitlines()
    header = dict(line.split(" = ") for line in lines)
    assert magic == "Gwyddion Simple Field 1.0"
    field = np.frombuffer(gsf[end + 4 - end % 4 :], "<f4")
    field = field.reshape(int(header["YRes"]), int(header["XRes"]))[::-1]
    metres = {None: 1, "µm": 1e-6}[surface.get("length_unit")]
    np.testing.assert_allclose(field / metres, array, rtol=1e-6, atol=1e-12)


class Payload:
    """The fields of one record, read in order."""

    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def take(self, layout: str) -> Any:
        (value,) = struct.unpack_from("<" + layout, self.data, self.at)
        self.at += struct.calcsize(layout)
        return value

    def unsigned(self) -> int:
        first = self.take("B")
        return int(first if first < 251 else self.take("HIQ"[first - 251]))

    def signed(self) -> int:
        code = self.unsigned()
        return -(code + 1) // 2 if code % 2 else code // 2

    def real(self) -> float:
        return float(self.take("d"))

    def many(self, item: Callable[[], T]) -> list[T]:
        return [item() for _ in range(self.unsigned())]


def records(data: bytes) -> Iterator[tuple[bytes, Payload]]:
    magic, version, checksum = struct.unpack_from("<8sII", data)
    assert (magic, checksum) == (b"\x89FACETS\n", zlib.crc32(data[:12]))
    assert version in (1, 2)
    at = 16
    while at < len(data):
        kind, _, length, inner, outer = struct.unpack_from("<4sIQII", data, at)
        payload = data[at + 24 : at + 24 + length]
        assert (inner, outer) == (zlib.crc32(payload), zlib.crc32(data[at : at + 20]))
        yield kind, Payload(payload)
        at += 24 + length


def junctions(head: Payload, mesh: Payload) -> Iterator[Array]:
    """Every facet's corners, in a frame with no band and only one MESH record."""
    _time, domain = head.real(), np.array([head.real(), head.real()])
    _facets, _sides = head.unsigned(), head.unsigned()
    head.many(lambda: (head.take(f"{head.unsigned()}s"), head.unsigned()))
    datum, unit, *_basis = (head.real() for _ in range(6))
    periods = np.array([head.signed() for _ in range(4)], float).reshape(2, 2)
    _rounding = head.real()
    integers = np.array(head.many(lambda: (head.signed(), head.signed())))

    slopes = (unit * integers @ periods.T / domain)[mesh.many(mesh.unsigned)]
    offsets, counts = mesh.many(mesh.signed), mesh.many(mesh.unsigned)
    codes = iter(mesh.many(mesh.signed))
    images = iter(mesh.many(lambda: (mesh.take("b"), mesh.take("b"))))

    def plane(facet: int, image: tuple[int, int]) -> list[float]:
        level = datum + unit * offsets[facet] - slopes[facet] @ (domain * image)
        return [*-slopes[facet], 1, level]

    def corners(facet: int) -> Iterator[Array]:
        loop = []
        for code in (next(codes) for _ in range(counts[facet])):
            loop.append(
                plane(facet + (code >> 3), next(images) if code & 4 else (0, 0))
            )
            if code & 2:
                for side in range(len(loop)):
                    three = np.array([plane(facet, (0, 0)), loop[side - 1], loop[side]])
                    yield np.linalg.solve(three[:, :3], three[:, 3]).astype(float)
                loop = []

    return (corner for facet in range(len(counts)) for corner in corners(facet))


def check_specification(source: Path, surfaces: list[Surface]) -> None:
    kinds, payloads = zip(*records(source.read_bytes()), strict=True)
    assert b"".join(kinds) == b"PROV" + b"FRAMMESH" * len(surfaces) + b"DONE"
    for frame, surface in enumerate(surfaces):
        found = list(junctions(*payloads[2 * frame + 1 : 2 * frame + 3]))
        loops = [loop for facet in surface["facets"] for loop in facet["loops"]]
        np.testing.assert_allclose(found, np.concatenate(loops), atol=1e-9)


def read_wraps(head: Payload, mesh: Payload) -> tuple[list[tuple[int, ...]], int]:
    """The windings and the count of endless edges, from payloads that `junctions` has read."""
    head.many(lambda: (head.real(), head.real()))
    _held_edges = head.unsigned()
    if head.take("B"):
        head.unsigned()
        head.many(lambda: (head.take(f"{head.unsigned()}s"), head.unsigned()))
        head.unsigned()
        head.take("24s")
    wrapping, endless = head.unsigned(), head.unsigned()
    mesh.many(mesh.unsigned)
    wraps = mesh.many(lambda: (mesh.unsigned(), mesh.take("b"), mesh.take("b")))
    assert len(wraps) == wrapping
    assert (head.at, mesh.at) == (len(head.data), len(mesh.data))
    return [tuple(wrap) for wrap in wraps], endless


def check_wraps(source: Path, winding: tuple[int, int], endless: int) -> None:
    """For a surface of one frame, whose wrapping facets all have this winding."""
    surface = as_json(source, 0)
    head, mesh = [payload for _, payload in records(source.read_bytes())][1:3]
    junctions(head, mesh)
    marked = sorted({f["part_of"] for f in surface["facets"] if "part_of" in f})
    assert read_wraps(head, mesh) == ([(f, *winding) for f in marked], endless)
    subprocess.run([sys.executable, CHECKER, "surface.json"], check=True)
    for name in ("mesh.obj", "mesh.stl"):
        read = meshio.read(convert(source, name))
        total = triangle_areas(read.points[read.cells_dict["triangle"]]).sum()
        np.testing.assert_allclose(total, facet_areas(surface).sum(), rtol=1e-6)
    check_maps(source, 0, surface)


def check(source: Path) -> None:
    surfaces = [as_json(source, frame) for frame in range(3)]
    check_specification(source, surfaces)
    check_series(source, surfaces)
    for frame in (0, 2):
        check_meshes(source, frame, surfaces[frame])
        check_maps(source, frame, surfaces[frame])
    facets = [facet for surface in surfaces for facet in surface["facets"]]
    holed = sum(len(facet["loops"]) > 1 for facet in facets)
    print(f"{source.name}: {len(facets)} facets, {holed} with holes, agree")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        check(FIXTURE)
        for symmetry in ("threefold", "fourfold", "sixfold", "terraced"):
            run = Path(f"{symmetry}.facets")
            start = ["--symmetry", symmetry, "--facets", 600, "--seed", 1]
            facetflow("generate", *start, "-o", "start.facets")
            goal = ["--until-fraction", 0.5, "--frames", 3]
            facetflow("simulate", "start.facets", "-o", run, *goal)
            check(run)
        for flags, winding, endless in (
            ("--start hillocks --count 0", (0, 0), 0),
            ("--start etch-pits --count 300", (0, 0), 0),
            ("--gradients 2,1;-1,-0.5 --facets 12", (-1, 2), 12),
        ):
            facetflow("generate", *flags.split(), "-o", "wraps.facets")
            check_wraps(Path("wraps.facets"), winding, endless)


if __name__ == "__main__":
    main()

"""One surface."""

from __future__ import annotations

import json
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._command import execute
from ._errors import InputError
from ._figure import Figure, NotebookImage
from ._files import Scratch, Stored, StrPath, path_of
from ._flags import takes_flags_of
from ._tables import (
    EdgeTable,
    FacetTable,
    Floats,
    JunctionTable,
    Polygon,
    Polygons,
    table,
)

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import ConvertKeywords


class Surface(Stored):
    """A valid, periodic, completely faceted surface at one time. It shows itself in a notebook.

    Get one from `generate`, `fit` or `Surface.from_polygons`, or by indexing a `Run`. It never
    changes, and its arrays stay valid after it is gone.
    """

    def __init__(self, frame: _native.Frame) -> None:
        if not isinstance(frame, _native.Frame):
            raise TypeError(
                "make a Surface with generate, fit, read or Surface.from_polygons"
            )
        self._frame = frame
        self._written: tuple[Scratch, Path] | None = None

    @staticmethod
    def from_polygons(
        polygons: Iterable[Polygon | ArrayLike],
        domain: ArrayLike,
        time: float = 0.0,
        length_unit: str | None = None,
    ) -> Surface:
        """Builds a surface from polygons that tile the periodic box.

        A gap, an overlap or a jump in height is an error. Junctions of more than three edges are
        unfolded into triple ones.

        Parameters
        ----------
        polygons
            Each a `Polygon`, or only its outer loop, as rows [x, y, z] in counter-clockwise order.
        domain
            The size of the box along x and y.
        time
            The surface's time.
        length_unit
            The unit of x, y and z, such as "um".
        """
        document = {
            "format": "facetflow-surface",
            "version": 1,
            "time": float(time),
            "domain": np.asarray(domain, dtype=float).tolist(),
            "length_unit": length_unit,
            "facets": [_as_json(index, each) for index, each in enumerate(polygons)],
        }
        if np.shape(domain) != (2,):
            raise InputError("`domain` is two numbers: the box's size along x and y")
        try:
            text = json.dumps(document, allow_nan=False)
        except ValueError:
            raise InputError("`time` and `domain` must be finite numbers") from None
        scratch = Scratch()
        given = scratch.folder / "polygons.json"
        given.write_text(text, encoding="utf-8")
        built = scratch.path("surface", ".facets")
        execute("convert", [given, built], {})
        return Surface(first_frame(built))

    @property
    def time(self) -> float:
        """The simulated time."""
        return self._frame.time

    @property
    def domain(self) -> tuple[float, float]:
        """The size of the periodic box along x and y."""
        return self._frame.domain

    @property
    def length_unit(self) -> str | None:
        """The unit of x, y and z, if they have one."""
        return self._frame.length_unit

    @property
    def window(self) -> tuple[float, float, float, float] | None:
        """The measured rectangle (x0, y0, x1, y1), if the surface comes from a scan."""
        return self._frame.window

    @property
    def events(self) -> dict[str, int]:
        """How many events of each kind there were since the frame before."""
        return dict(self._frame.events)

    @cached_property
    def facets(self) -> FacetTable:
        """A row for each facet: `facets.area`, `facets.sides`, and so on."""
        return table(FacetTable, self._frame.facets())

    @cached_property
    def edges(self) -> EdgeTable:
        """A row for each edge: `edges.length`, `edges.convex`, and so on."""
        return table(EdgeTable, self._frame.edges())

    @cached_property
    def junctions(self) -> JunctionTable:
        """A row for each triple junction: `junctions.x`, `junctions.z`, and so on."""
        return table(JunctionTable, self._frame.junctions())

    @cached_property
    def polygons(self) -> Polygons:
        """The facets as plain coordinates."""
        return Polygons(**self._frame.polygons())

    def heights(self, resolution: int | None = None) -> Floats:
        """The heights at the centres of a grid of pixels, whose first row has the lowest y.

        `resolution` is the number of pixels along the longer side.
        """
        scratch = Scratch()
        path = scratch.path("heights", ".npy")
        execute(
            "convert", [self._file(), path], {"resolution": resolution}, warns=False
        )
        heights: Floats = np.load(path)
        return heights

    @takes_flags_of("convert")
    def save(self, path: StrPath, **keywords: Unpack[ConvertKeywords]) -> list[Path]:
        """Writes it as .facets, or as whatever else `convert` writes. Returns the files."""
        return execute("convert", [self._file(), path_of(path)], keywords).files

    def _file(self) -> Path:
        if self._written is None:
            scratch = Scratch()
            path = scratch.path("surface", ".facets")
            self._frame.write(path)
            # Another thread may have written one meanwhile, and be using it.
            self._written = self._written or (scratch, path)
        return self._written[1]

    def __getstate__(self) -> dict[str, Any]:
        public = {name: value for name, value in vars(self).items() if name[0] != "_"}
        for name in ("facets", "edges", "junctions", "polygons"):
            public.pop(name, None)
        return {**public, "_bytes": self._file().read_bytes()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        scratch = Scratch()
        path = scratch.path("surface", ".facets")
        path.write_bytes(state.pop("_bytes"))
        vars(self).update(state, _frame=first_frame(path), _written=(scratch, path))

    def _repr_png_(self) -> NotebookImage:
        return Figure([self], {})._repr_png_()

    def __repr__(self) -> str:
        count = self._frame.facet_count
        return (
            f"<facetflow.{type(self).__name__}: {count} facets at time {self.time:g}>"
        )


def first_frame(path: Path) -> _native.Frame:
    """The surface in a file that a command has just written."""
    return _native.Reader(path).frame(0)


def _as_json(index: int, polygon: Polygon | ArrayLike) -> dict[str, object]:
    given = polygon.loops if isinstance(polygon, Polygon) else [polygon]
    try:
        loops = [np.asarray(loop, dtype=float) for loop in given]
    except (TypeError, ValueError) as cause:
        raise InputError(f"polygon {index} is not rows of numbers: {cause}") from None
    for loop in loops:
        if loop.ndim != 2 or loop.shape[1] != 3 or len(loop) < 3:
            raise InputError(
                f"polygon {index} has a loop of shape {loop.shape}; "
                "a loop is three or more rows [x, y, z]"
            )
        if not np.isfinite(loop).all():
            raise InputError(
                f"polygon {index} has a coordinate that is not a finite number"
            )
    if isinstance(polygon, Polygon):
        gradient = np.asarray(polygon.gradient, dtype=float)
    else:
        gradient = _gradient(loops[0])
    if gradient.shape != (2,) or not np.isfinite(gradient).all():
        raise InputError(
            f"polygon {index} has no area, or its gradient is not two finite numbers"
        )
    return {"gradient": gradient.tolist(), "loops": [loop.tolist() for loop in loops]}


def _gradient(loop: Floats) -> Floats:
    """The gradient of a plane loop, from its vector area."""
    spokes = loop - loop[0]
    area = np.cross(spokes, np.roll(spokes, -1, axis=0)).sum(axis=0)
    with np.errstate(all="ignore"):
        return np.asarray(-area[:2] / area[2])

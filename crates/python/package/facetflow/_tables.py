"""A surface's facets, edges, junctions and polygons as NumPy arrays."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, SupportsIndex, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Booleans: TypeAlias = NDArray[np.bool_]


class FacetTable(np.recarray[Any, Any]):
    """A record array with a row for each facet, and the columns of `facets.parquet`.

    `pandas.DataFrame` and `polars.DataFrame` take it as it is. Areas and lengths are true ones, in
    three dimensions, unless named `projected`. `measured` is False in the margin around a fitted
    scan, which statistics must leave out. `wraps` is 1 for a band and 2 for a floor, whose sizes the
    box sets; a band's width is its `projected_area` over its `period`.
    """

    facet: Integers
    area: Floats
    projected_area: Floats
    perimeter: Floats
    sides: Integers
    holes: Integers
    mean_height: Floats
    centroid_x: Floats
    centroid_y: Floats
    gradient_x: Floats
    gradient_y: Floats
    wraps: Integers
    period: Floats
    measured: Booleans


class EdgeTable(np.recarray[Any, Any]):
    """A record array with a row for each edge: the columns of `edges.parquet`, and its two ends.

    `facet` lies on the left of the way from start to end. The ends are those of that facet's
    polygon, so they may lie outside the box. `convex` is True for a ridge. An `endless` edge
    runs right round the box, and its ends are one period apart.
    """

    facet: Integers
    neighbour: Integers
    length: Floats
    convex: Booleans
    endless: Booleans
    start_x: Floats
    start_y: Floats
    start_z: Floats
    end_x: Floats
    end_y: Floats
    end_z: Floats


class JunctionTable(np.recarray[Any, Any]):
    """A record array with a row for each triple junction: its place in the box, and its facets."""

    x: Floats
    y: Floats
    z: Floats
    facet_a: Integers
    facet_b: Integers
    facet_c: Integers


_Table = TypeVar("_Table", bound=np.recarray[Any, Any])


def table(kind: type[_Table], columns: Mapping[str, NDArray[Any]]) -> _Table:
    """The columns as one record array. It is read-only, since a surface hands out the same one."""
    layout = np.dtype(
        [(name, each.dtype) for name, each in columns.items()], align=True
    )
    rows: _Table = np.rec.fromarrays(list(columns.values()), dtype=layout).view(kind)
    rows.flags.writeable = False
    return rows


class Polygon(NamedTuple):
    """A facet as plain coordinates.

    `loops` has the outer loop, counter-clockwise from above, and then any holes, clockwise. Each
    has a row [x, y, z] for each junction, unwrapped, so it may stick out of the box.
    """

    gradient: Floats
    loops: list[Floats]


@dataclass(frozen=True, eq=False, repr=False)
class Polygons:
    """A surface's polygons. Index it for a `Polygon`, or use the arrays that hold them all.

    Attributes
    ----------
    facet
        The facet of each polygon. One that wraps the box is cut open, and may give several.
    gradient
        A row for each polygon.
    vertices
        A row [x, y, z] for each junction of each loop of each polygon.
    loop_start
        Loop k is `vertices[loop_start[k]:loop_start[k + 1]]`.
    polygon_start
        Polygon i has the loops from `polygon_start[i]` up to `polygon_start[i + 1]`.
    """

    facet: Integers
    gradient: Floats
    vertices: Floats
    loop_start: Integers
    polygon_start: Integers

    def __post_init__(self) -> None:
        for array in vars(self).values():
            array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.gradient)

    def __getitem__(self, index: SupportsIndex) -> Polygon:
        index = range(len(self))[operator.index(index)]
        loops = range(self.polygon_start[index], self.polygon_start[index + 1])
        starts = self.loop_start
        return Polygon(
            self.gradient[index],
            [self.vertices[starts[k] : starts[k + 1]] for k in loops],
        )

    def __iter__(self) -> Iterator[Polygon]:
        return (self[index] for index in range(len(self)))

    def __repr__(self) -> str:
        return f"<facetflow.Polygons: {len(self)}, with {len(self.vertices)} vertices>"

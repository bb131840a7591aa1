"""What a law and a policy are given."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Generic, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError
from ._surface import Surface
from ._tables import Booleans, Floats, Integers

_Array = TypeVar("_Array", bound=NDArray[Any])


class _Arrays:
    """Holds the arrays that were measured, and asks `_fetch` for any other."""

    _arrays: dict[str, NDArray[Any]]
    _fetch: Callable[[str], NDArray[Any]]


class _Input(Generic[_Array]):
    """An attribute that is one of those arrays."""

    def __init__(self, documentation: str) -> None:
        self.__doc__ = documentation

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, holder: None, owner: type) -> _Input[_Array]: ...
    @overload
    def __get__(self, holder: _Arrays, owner: type) -> _Array: ...
    def __get__(self, holder: _Arrays | None, owner: type) -> Any:
        if holder is None:
            return self
        if self._name not in holder._arrays:
            holder._arrays[self._name] = holder._fetch(self._name)
        return holder._arrays[self._name]


class Facets(_Arrays):
    """What a law is given: arrays for every facet of the surface, and for each side of each.

    The law returns the normal velocity of each facet. Positive is growth. Areas and lengths are
    true ones, in three dimensions. Facets may be numbered differently in the next call.

    The `edge_` arrays run through the facets in turn, loop by loop, so each edge appears twice:
    once for each of its facets. `Facets(surface)` gives the arrays of any surface, to try a law on.

    Attributes
    ----------
    time
        The simulated time.
    domain
        The size of the periodic box along x and y.
    count
        The number of facets, which `len` gives too.
    """

    normal = _Input[Floats]("The upward unit normal, as rows [x, y, z].")
    area = _Input[Floats]("The area.")
    perimeter = _Input[Floats]("The length of the boundary, holes included.")
    sides = _Input[Integers]("The number of edges, holes included.")
    centroid = _Input[Floats]("The centroid within the box, as rows [x, y].")
    mean_height = _Input[Floats]("The centroid's height.")
    random = _Input[Floats](
        "A fresh uniform draw from [0, 1), fixed by the run's seed."
    )
    edge_start = _Input[Integers](
        "Facet i has the edges `edge_start[i]:edge_start[i + 1]`."
    )
    edge_neighbour = _Input[Integers]("The facet across the edge.")
    edge_length = _Input[Floats]("The edge's length.")
    edge_convex = _Input[Booleans]("True for a ridge, False for a valley.")
    edge_normal = _Input[Floats]("The normal of the facet across the edge.")
    edge_previous = _Input[Integers]("The edge before this one in its loop.")
    edge_spoke_convex = _Input[Booleans](
        "Whether the third edge at this edge's first junction is a ridge. It leads away from the "
        "facet, with the previous edge's neighbour on its right and this edge's on its left."
    )

    def __init__(self, surface: Surface) -> None:
        self.time = surface.time
        self.domain = surface.domain
        self.count = surface._frame.facet_count
        self._arrays = {}
        self._fetch = lambda name: surface._frame.law_inputs([name])[name]

    def _later(
        self,
        time: float,
        count: int,
        arrays: dict[str, NDArray[Any]],
        fetch: Callable[[str], NDArray[Any]],
    ) -> Facets:
        """The same surface at a later time."""
        later = object.__new__(Facets)
        later.time = time
        later.domain = self.domain
        later.count = count
        later._arrays = arrays
        later._fetch = fetch
        return later

    def __len__(self) -> int:
        return self.count

    @property
    def gradient_x(self) -> Floats:
        """∂h/∂x."""
        return -self.normal[:, 0] / self.normal[:, 2]

    @property
    def gradient_y(self) -> Floats:
        """∂h/∂y."""
        return -self.normal[:, 1] / self.normal[:, 2]

    @property
    def projected_area(self) -> Floats:
        """The area seen from above."""
        return self.area * self.normal[:, 2]

    @property
    def centroid_x(self) -> Floats:
        """The centroid's x."""
        return self.centroid[:, 0]

    @property
    def centroid_y(self) -> Floats:
        """The centroid's y."""
        return self.centroid[:, 1]

    @cached_property
    def edge_facet(self) -> Integers:
        """The facet that the edge belongs to, which lies on its left seen from above."""
        return np.repeat(np.arange(self.count), np.diff(self.edge_start))

    def sum_over_edges(self, values: ArrayLike) -> Floats:
        """For each facet, the sum of a value given for each edge."""
        weights = np.asarray(values, dtype=float)
        if weights.shape != self.edge_facet.shape:
            raise InputError(
                f"expected a value for each of {len(self.edge_facet)} edges, "
                f"not the shape {weights.shape}"
            )
        return np.asarray(
            np.bincount(self.edge_facet, weights, self.count), dtype=float
        )

    def __repr__(self) -> str:
        return f"<facetflow.Facets: {self.count} at time {self.time:g}>"


class Event(_Arrays):
    """What a policy is given: facets that meet at a point, and can part in several ways.

    The policy returns the index of one of these resolutions, such as `event.volume.argmax()`.
    `len(event)` is their number.

    Attributes
    ----------
    time
        The simulated time.
    random
        A uniform draw from [0, 1), fixed by the run's seed and the event.
    """

    position = _Input[Floats]("Where the facets meet, as [x, y, z].")
    normal = _Input[Floats](
        "The unit normal of each facet that meets there, counter-clockwise."
    )
    velocity = _Input[Floats]("The normal velocity of each of those facets.")
    volume = _Input[Floats](
        "For each resolution, the volume under the surface a moment later, less a common part."
    )
    keeps_neighbours = _Input[Booleans](
        "Whether a resolution keeps each facet's neighbours."
    )
    strips = _Input[Integers]("How many facets run on as strips in a resolution.")
    persistence = _Input[Floats](
        "For each resolution, the least growth of its new edges once the law is read on it, over "
        "that at the present velocities. Below zero, the law undoes it at once."
    )
    first_edge = _Input[Integers](
        "Where a resolution's new edges start in the `edge_` arrays."
    )
    edge_count = _Input[Integers]("How many new edges a resolution has.")
    edge_left = _Input[Integers](
        "The facet on a new edge's left, as an index into `normal`."
    )
    edge_right = _Input[Integers]("The facet on its right.")
    edge_convex = _Input[Booleans]("True for a ridge, False for a valley.")
    edge_start_velocity = _Input[Floats](
        "The velocity of the junction at a new edge's start."
    )
    edge_end_velocity = _Input[Floats]("The velocity of the junction at its end.")

    def __init__(
        self,
        time: float,
        random: float,
        arrays: Mapping[str, NDArray[Any]],
        fetch: Callable[[str], NDArray[Any]],
    ) -> None:
        self.time = time
        self.random = random
        self._arrays = dict(arrays)
        self._fetch = fetch

    def __len__(self) -> int:
        return len(self.volume)

    def __repr__(self) -> str:
        return f"<facetflow.Event: {len(self)} resolutions at time {self.time:g}>"

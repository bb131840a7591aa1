"""A user's function as a law or a policy.

The engine measures only what a law reads, and steps more finely under one that reads sizes or
edges. A Python law does not declare what it reads, so it is first called on the starting surface
to see.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._identity import digest, identity
from ._inputs import Event, Facets
from ._surface import Surface


class Unforeseen(BaseException):
    """A function read an input that the run does not measure. It passes `except Exception`."""

    def __init__(self, function: Function, name: str) -> None:
        super().__init__(name)
        self.function = function
        self.name = name


class Function:
    """What the native module needs to know of a law or policy, and the `call` that it makes."""

    kind: str
    call: Callable[..., object]

    def __init__(self, function: Callable[..., Any], parameters: object) -> None:
        parameters = {} if parameters is None else parameters
        if not isinstance(parameters, Mapping):
            raise TypeError(
                f"with a Python {self.kind}, `{self.kind}_param` is a dict of its keywords"
            )
        self._function = function
        self._parameters = dict(parameters)
        self._is_running = False
        self.own_name = getattr(function, "__name__", type(function).__name__)
        self.is_law = self.kind == "law"
        self.name = f"python-{self.kind}:{self.own_name}"
        self.identity = identity(function)
        self.inputs: list[str] = []
        self.parameter_names = list(parameters)
        self.parameter_texts = {
            key: _as_text(value) for key, value in parameters.items()
        }

    def _apply(self, argument: Facets | Event) -> object:
        self._is_running = True
        try:
            return self._function(argument, **self._parameters)
        finally:
            self._is_running = False

    def _unmeasured(self, name: str) -> NoReturn:
        if self._is_running:
            raise Unforeseen(self, name)
        raise AttributeError(
            f"`{name}` was not measured, since the {self.kind} did not read it"
        )

    def _refuse(self, what: str, time: float, advice: str) -> NoReturn:
        raise InputError(
            f"the {self.kind} `{self.own_name}` returned {what} at time {time:g}; {advice}"
        )


class Law(Function):
    """A function from `Facets` to their normal velocities."""

    kind = "law"

    def __init__(
        self, function: Callable[..., Any], parameters: object, start: Surface
    ) -> None:
        super().__init__(function, parameters)
        self._start = Facets(start)
        self._velocities(self._start)
        self.inputs = list(self._start._arrays)
        self.call = self._call

    def _call(self, time: float, count: int, arrays: dict[str, NDArray[Any]]) -> bytes:
        return self._velocities(
            self._start._later(time, count, arrays, self._unmeasured)
        )

    def _velocities(self, facets: Facets) -> bytes:
        """The function's result as float64. The engine refuses a velocity that is not finite."""
        result = self._apply(facets)
        advice = f"it must return one real number for each of the {len(facets)} facets"
        try:
            velocities = np.asanyarray(result)
        except (TypeError, ValueError):
            self._refuse(
                f"a {type(result).__name__} that is no array", facets.time, advice
            )
        if velocities.dtype.kind not in "fiu":
            what = (
                f"an array of {velocities.dtype}" if velocities.ndim else repr(result)
            )
            self._refuse(what, facets.time, advice)
        if velocities.ndim == 0:
            advice += ", as np.full(len(facets), velocity) does"
            self._refuse("a single number", facets.time, advice)
        if velocities.shape != (len(facets),):
            self._refuse(f"an array of shape {velocities.shape}", facets.time, advice)
        return bytes(
            np.ma.filled(velocities.astype(float, copy=False), np.nan).tobytes()
        )


class Policy(Function):
    """A function from an `Event` to the index of a resolution."""

    kind = "policy"

    def __init__(self, function: Callable[..., Any], parameters: object) -> None:
        super().__init__(function, parameters)
        self.call = self._call

    def _call(self, time: float, random: float, arrays: dict[str, NDArray[Any]]) -> int:
        event = Event(time, random, arrays, self._unmeasured)
        result: Any = self._apply(event)
        advice = f"it must return the index of a resolution, from 0 to {len(event) - 1}"
        if isinstance(result, bool | np.bool_):
            self._refuse(repr(result), time, advice)
        try:
            choice = operator.index(result)
        except TypeError:
            self._refuse(repr(result), time, advice)
        if not 0 <= choice < len(event):
            self._refuse(str(choice), time, advice)
        return choice


def _as_text(value: object) -> str:
    """A parameter as a run records it."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, np.ndarray):
        return f"array {digest(value.tobytes())[:16]}"
    if callable(value):
        return f"function {identity(value)[:16]}"
    return str(value)

"""What tells one Python function from another, so that `analyze` notices runs of different laws."""

import functools
import hashlib
import numbers
import types
from collections.abc import Iterator

import numpy as np


def identity(function: object) -> str:
    """A digest of the function's code, and of the constants and functions that it refers to.

    Lists, dictionaries and other libraries count by their type alone.
    """
    return digest(*_parts(function, getattr(function, "__module__", None), set()))


def digest(*parts: bytes) -> str:
    """SHA-256, in hexadecimal."""
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def _parts(value: object, home: str | None, seen: set[int]) -> Iterator[bytes]:
    if value is None or isinstance(value, numbers.Number | str | bytes):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield value.tobytes()
    elif isinstance(value, tuple):
        for item in value:
            yield from _parts(item, home, seen)
    elif id(value) not in seen:
        seen.add(id(value))
        yield type(value).__qualname__.encode()
        yield from _parts(_contents(value, home), home, seen)


def _contents(value: object, home: str | None) -> tuple[object, ...]:
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_consts, value.co_names
    if isinstance(value, functools.partial):
        return identity(value.func), value.args, tuple(sorted(value.keywords.items()))
    if isinstance(value, types.MethodType):
        return value.__func__, _attributes(value.__self__)
    if isinstance(value, types.FunctionType):
        if value.__module__ != home:
            return value.__module__, value.__qualname__
        named = tuple(value.__globals__.get(name) for name in _names(value.__code__))
        captured = tuple(map(_captured, value.__closure__ or ()))
        defaults = value.__defaults__, tuple((value.__kwdefaults__ or {}).values())
        return value.__code__, named, captured, defaults
    if callable(value) and type(value).__module__ == home:
        return type(value).__call__, _attributes(value)
    return ()


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _captured(cell: types.CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:
        return None


def _attributes(instance: object) -> tuple[object, ...]:
    return tuple(getattr(instance, "__dict__", {}).items())

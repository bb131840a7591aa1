"""Keywords, which are the command line's flags with underscores for hyphens."""

import difflib
import functools
import inspect
import json
import numbers
import os
import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from . import _native

_Function = TypeVar("_Function", bound=Callable[..., object])

# Python has its own ways to ask for help, to name an output and to return a result.
_NOT_KEYWORDS = ("help", "version", "json", "output")


@dataclass(frozen=True)
class Flag:
    """One flag, as the command line's parser describes it."""

    name: str
    aliases: list[str]
    help: str
    default: str
    choices: list[str]
    repeats: bool
    kind: str

    @property
    def keywords(self) -> list[str]:
        """Its spellings in Python, the usual one first."""
        return [name.replace("-", "_") for name in [self.name, *self.aliases]]

    def words(self, value: object) -> list[str]:
        """The value as it would be written on the command line."""
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if self.kind == "switch":
            if not isinstance(value, bool):
                raise TypeError(f"`{self.keywords[0]}` is True or False, not {value!r}")
            return [f"--{self.name}"] if value else []
        if self.kind == "pair" and isinstance(value, Mapping):
            texts = [f"{key}={self._text(item)}" for key, item in value.items()]
        elif self.repeats and isinstance(value, list | tuple | range):
            texts = [self._text(item) for item in value]
        else:
            texts = [self._text(value)]
        return [f"--{self.name}={text}" for text in texts]

    def _text(self, value: object) -> str:
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, str | os.PathLike):
            return str(os.fspath(value))
        if isinstance(value, numbers.Integral):
            return str(int(value))
        if isinstance(value, numbers.Real):
            number = float(value)
            is_count = self.kind == "integer" and number.is_integer()
            return str(int(number)) if is_count else repr(number)
        if isinstance(value, list | tuple) and self.kind in ("other", "text", "pair"):
            is_nested = any(isinstance(x, list | tuple | np.ndarray) for x in value)
            return (";" if is_nested else ",").join(map(self._text, value))
        raise TypeError(f"`{self.keywords[0]}` cannot be a {type(value).__name__}")

    def documentation(self) -> str:
        """Its entry in a docstring."""
        notes = [self.help]
        if self.choices and self.kind != "switch":
            notes.append(f"[one of: {', '.join(self.choices)}]")
        if self.default and self.kind != "switch":
            notes.append(f"[default: {self.default}]")
        text = textwrap.fill(" ".join(notes), 84, break_on_hyphens=False)
        return f"{self.keywords[0]}\n{textwrap.indent(text, '    ')}"


@functools.cache
def flags(command: str) -> list[Flag]:
    """The flags of a command that are keywords in Python."""
    described = (Flag(**fields) for fields in json.loads(_native.flags(command)))
    return [flag for flag in described if flag.name not in _NOT_KEYWORDS]


def words(command: str, keywords: Mapping[str, object]) -> list[str]:
    """Keywords as flags. One whose value is None is left to its default."""
    known = {keyword: flag for flag in flags(command) for keyword in flag.keywords}
    written = []
    for keyword, value in keywords.items():
        if keyword not in known:
            nearest = difflib.get_close_matches(keyword, known, n=1)
            hint = f" (did you mean `{nearest[0]}`?)" if nearest else ""
            raise TypeError(
                f"`{command}` has no keyword `{keyword}`{hint}; it takes {', '.join(known)}"
            )
        if value is not None:
            written += known[keyword].words(value)
    return written


def respelled(command: str, message: str) -> str:
    """The message with each flag that it names spelled as a keyword."""
    for flag in flags(command):
        keyword = f"`{flag.keywords[0]}`"
        name = re.escape(flag.name)
        message = re.sub(
            rf"'--{name}( <[^']*>)?'|`(--)?{name}`|(?<![\w-])--{name}(?![\w=-])",
            keyword,
            message,
        )
    return message


def takes_flags_of(command: str) -> Callable[[_Function], _Function]:
    """Lists a command's flags in a function's docstring and signature, for help and completion."""

    def document(function: Any) -> Any:
        signature = inspect.signature(function)
        parameters = list(signature.parameters.values())
        others = parameters.pop()
        parameters += [
            inspect.Parameter(keyword, inspect.Parameter.KEYWORD_ONLY, default=None)
            for flag in flags(command)
            for keyword in flag.keywords
            if keyword not in signature.parameters
        ]
        assert others.kind is others.VAR_KEYWORD
        function.__signature__ = signature.replace(parameters=parameters)
        entries = "\n".join(flag.documentation() for flag in flags(command))
        summary = inspect.cleandoc(function.__doc__ or "")
        function.__doc__ = f"{summary}\n\nKeywords\n--------\n{entries}\n"
        return function

    return document

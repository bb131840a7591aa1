"""Runs one of the program's commands, and passes on what it says."""

from __future__ import annotations

import inspect
import json
import sys
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _flags, _native
from ._errors import Error, Note
from ._files import without_scratch
from ._progress import ProgressBar

if TYPE_CHECKING:
    from ._functions import Function


class Answer(NamedTuple):
    """What a command prints, without and with `--json`."""

    text: str
    data: Any

    @property
    def summary(self) -> str:
        """The text without its list of files."""
        lines = self.text.splitlines()
        return "\n".join(line for line in lines if not line.startswith("wrote "))

    @property
    def files(self) -> list[Path]:
        """The files that it wrote."""
        return [Path(file) for file in self.data["files"]]


def execute(
    command: str,
    paths: Sequence[Path],
    keywords: Mapping[str, object],
    *,
    output: Path | None = None,
    functions: Sequence[Function] = (),
    warns: bool = True,
) -> Answer:
    """Runs `facetflow COMMAND PATHS -o OUTPUT` with the keywords as flags.

    Unless it `warns`, the notes on its result are left for the caller to take from the answer.
    """
    words = [command, *_flags.words(command, keywords)]
    if output is not None:
        words.append(f"--output={output}")
    words += map(str, paths)
    listener = _Listener(command, bool(keywords.get("quiet")), warns)
    try:
        text, data = _native.execute(words, listener, functions)
    except Error as error:
        error.args = (listener.reworded(str(error)),)
        raise
    finally:
        listener.bar.clear()
    return Answer(text, json.loads(data))


class _Listener:
    def __init__(self, command: str, is_quiet: bool, warns: bool) -> None:
        self.bar = ProgressBar()
        self._command = command
        self._is_quiet = is_quiet
        self._warns = warns

    def reworded(self, message: str) -> str:
        return _flags.respelled(self._command, without_scratch(message))

    def note(self, text: str) -> None:
        self.bar.clear()
        remark(self.reworded(text))

    def warn(self, text: str) -> None:
        if self._warns:
            self.bar.clear()
            warn(self.reworded(text))

    def progress(self, done: float, state: str) -> None:
        if not self._is_quiet:
            self.bar.update(done, state)


def remark(text: str) -> None:
    """Prints a passing remark."""
    print(f"note: {text}", file=sys.stderr)


def warn(text: str) -> None:
    """Issues a `Note`, from the line of the user's code that led to it."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(text, Note, stacklevel=level)

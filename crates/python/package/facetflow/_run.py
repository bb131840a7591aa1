"""The frames of a `.facets` file."""

from __future__ import annotations

import json
import operator
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

import numpy as np

from . import _native
from ._command import execute, warn
from ._errors import InputError
from ._figure import Figure, NotebookImage
from ._files import Scratch, Stored, StrPath, copy_whole, path_of, stamp
from ._flags import takes_flags_of
from ._surface import Surface
from ._tables import Floats, Integers

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import ConvertKeywords


class Run(Stored, Sequence[Surface]):
    """A sequence of surfaces, each read from the file when it is asked for.

    Get one from `simulate` or `read`. It shows itself in a notebook.

    Attributes
    ----------
    path
        Its file. A temporary one lasts as long as this object.
    times, facet_counts
        The time and the number of facets of each frame.
    ending
        Why the run ended at its last frame, if its file says.
    provenance
        How it was made.
    result
        What `facetflow simulate --json` gives under that name. Empty for a run that was read.
    """

    def __init__(self, path: Path, scratch: Scratch | None = None) -> None:
        self.path = path
        self._scratch = scratch
        self._stamp = stamp(path)
        reader = _native.Reader(path)
        self._loss = reader.loss
        self.times: Floats = np.array([time for time, _ in reader.summaries])
        self.facet_counts: Integers = np.array([count for _, count in reader.summaries])
        self.ending = reader.ending
        self.result: dict[str, Any] = {}
        try:
            self.provenance: Any = json.loads(reader.recipe)
        except ValueError:
            self.provenance = reader.recipe

    def __len__(self) -> int:
        return len(self.times)

    @overload
    def __getitem__(self, index: SupportsIndex) -> Surface: ...
    @overload
    def __getitem__(self, index: slice) -> list[Surface]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> Surface | list[Surface]:
        if isinstance(index, slice):
            return list(self._frames(range(len(self))[index]))
        index = operator.index(index)
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no frame {index}; the run has {len(self)}")
        return next(self._frames([index % len(self)]))

    def __iter__(self) -> Iterator[Surface]:
        return self._frames(range(len(self)))

    def _frames(self, indices: Sequence[int]) -> Iterator[Surface]:
        # Opened only meanwhile, so that a thousand runs do not hold a thousand files open.
        reader = _native.Reader(self._file())
        for index in indices:
            yield Surface(reader.frame(index))

    @takes_flags_of("convert")
    def save(self, path: StrPath, **keywords: Unpack[ConvertKeywords]) -> list[Path]:
        """Writes every frame to a .facets file, with the event log if there is one.

        Any other extension, or any keyword, is for `convert`, which writes the last frame unless
        told otherwise. Returns the files written.
        """
        target = path_of(path)
        if target.suffix.lower() != ".facets" or set(keywords) - {"quiet", "threads"}:
            return execute("convert", [self._file(), target], keywords).files
        copies = {self._file(): target}
        if _log_of(self.path).exists():
            copies[_log_of(self.path)] = _log_of(target)
        elif _log_of(target).exists():
            warn(f"{_log_of(target)} is left from an earlier run")
        if stamp(target) != self._stamp:
            for source, copy in copies.items():
                copy_whole(source, copy)
        return list(copies.values())

    def _file(self) -> Path:
        if stamp(self.path) != self._stamp:
            raise InputError(
                f"{self.path} has changed or gone since it was read; read it again"
            )
        return self.path

    def __getstate__(self) -> dict[str, Any]:
        # A temporary file goes with its process, so its bytes must travel.
        files = [self._file(), _log_of(self.path)] if self._scratch else []
        contents = {file.name: file.read_bytes() for file in files if file.exists()}
        return {**vars(self), "_scratch": None, "_contents": contents}

    def __setstate__(self, state: dict[str, Any]) -> None:
        contents = state.pop("_contents")
        vars(self).update(state)
        if contents:
            self._scratch = Scratch()
            for name, content in contents.items():
                (self._scratch.folder / name).write_bytes(content)
            self.path = self._scratch.folder / self.path.name
            self._stamp = stamp(self.path)

    def _repr_png_(self) -> NotebookImage:
        return Figure([self], {"plot": "grid"})._repr_png_()

    def __repr__(self) -> str:
        return (
            f"<facetflow.Run: {len(self)} frames, from {self.facet_counts[0]} facets at time "
            f"{self.times[0]:g} to {self.facet_counts[-1]} at {self.times[-1]:g}>"
        )


def _log_of(run: Path) -> Path:
    return run.with_suffix(".events.parquet")


@takes_flags_of("convert")
def read(path: StrPath, **keywords: Unpack[ConvertKeywords]) -> Run:
    """Opens a .facets file, without reading its frames yet.

    One that is cut short or unfinished gives its whole frames, and a warning. Surface JSON and
    height maps go through `convert` with the keywords, and give a run of one frame.
    """
    source = path_of(path)
    if not keywords and _is_container(source):
        run = Run(source)
        if run._loss:
            warn(run._loss)
        return run
    scratch = Scratch()
    converted = scratch.path("surface", ".facets")
    execute("convert", [source, converted], {"figure": "none", **keywords})
    return Run(converted, scratch)


def _is_container(path: Path) -> bool:
    if path.suffix.lower() in (".facets", ".partial"):
        return True
    try:
        _native.Reader(path)
    except InputError:
        return False
    return True

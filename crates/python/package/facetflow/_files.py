"""The files behind Python's objects. Every command reads and writes files, as on the command line."""

import itertools
import os
import re
import shutil
import tempfile
import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

StrPath: TypeAlias = str | os.PathLike[str]

_PREFIX = "facetflow-scratch-"
_serials = itertools.count(1)


class Scratch:
    """A temporary folder that lasts as long as this object."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix=_PREFIX)).absolute()
        weakref.finalize(self, _remove, self.folder, os.getpid())

    def path(self, kind: str, extension: str = "") -> Path:
        """A numbered name in the folder, since figures label their inputs by name."""
        return self.folder / f"{kind}-{next(_serials)}{extension}"


def _remove(folder: Path, owner: int) -> None:
    # A forked process inherits the object, but not the folder.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def without_scratch(message: str) -> str:
    """The message with no mention of temporary folders."""
    parent = re.escape(str(Path(tempfile.gettempdir()).absolute()))
    return re.sub(rf"{parent}[/\\]{_PREFIX}\w+[/\\]", "", message)


class Stored(ABC):
    """Something that commands can read."""

    @abstractmethod
    def _file(self) -> Path:
        """A file or folder that holds it, for as long as the object lives."""


Source: TypeAlias = Stored | StrPath


def path_of(source: Source) -> Path:
    """The absolute path of an object's file, or of a path."""
    if isinstance(source, Stored):
        return source._file()
    if not isinstance(source, str | os.PathLike):
        raise TypeError(
            f"expected a surface, a run, an analysis or a path, not {type(source).__name__}"
        )
    return Path(source).expanduser().absolute()


def listed(sources: Source | Iterable[Source]) -> list[Source]:
    """One source or many, in a list that keeps their files alive."""
    if isinstance(sources, Stored | str | os.PathLike):
        return [sources]
    return list(sources)


def stamp(path: Path) -> tuple[int, int, int] | None:
    """What changes when the file does. None if there is no such file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def copy_whole(source: Path, target: Path) -> None:
    """Copies a file so that the target appears whole or not at all."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".facetflow-", dir=target.parent) as folder:
        staged = Path(folder, target.name)
        shutil.copyfile(source, staged)
        with staged.open("ab") as file:
            os.fsync(file.fileno())
        staged.replace(target)

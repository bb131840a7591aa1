"""Figures, as `facetflow render` draws them."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ._command import Answer, execute, remark
from ._files import Scratch, Source, StrPath, listed, path_of, without_scratch
from ._flags import takes_flags_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import RenderKeywords

# A notebook shows a picture at 0.6 of its pixels, so that it is sharp on dense screens.
_SCREEN_DPI = 200
_SCREEN_SCALE = 0.6

NotebookImage: TypeAlias = tuple[bytes, dict[str, int]]


class Figure:
    """A figure from `render`. It shows itself in a notebook.

    Attributes
    ----------
    files
        The files that `render` wrote, if it was given an output.
    notes
        What a reader should know, such as what the error bars are.
    """

    def __init__(self, sources: list[Source], keywords: Mapping[str, object]) -> None:
        self.files: list[Path] = []
        self.notes: list[str] = []
        self._sources = sources
        self._keywords = dict(keywords)
        self._picture: bytes | None = None

    def save(self, path: StrPath) -> list[Path]:
        """Draws it as .png, .svg or .pdf, or an animation as .gif. Returns the files written."""
        return self._draw(path_of(path), self._keywords).files

    def _draw(self, path: Path, keywords: Mapping[str, object]) -> Answer:
        paths = [path_of(source) for source in self._sources]
        answer = execute("render", paths, keywords, output=path, warns=False)
        self.notes = [without_scratch(note) for note in answer.data["notes"]]
        return answer

    def _for_screen(self) -> bytes:
        if self._picture is None:
            scratch = Scratch()
            path = scratch.path("figure", ".png")
            self._draw(path, {**self._keywords, "dpi": _SCREEN_DPI})
            self._picture = path.read_bytes()
        return self._picture

    def _repr_png_(self) -> NotebookImage:
        return for_notebook(self._for_screen())

    def __repr__(self) -> str:
        return f"<facetflow.Figure{''.join(f' {file}' for file in self.files)}>"


def for_notebook(png: bytes) -> NotebookImage:
    """A PNG, with the width at which to show it."""
    (width,) = struct.unpack_from(">I", png, 16)
    return png, {"width": round(width * _SCREEN_SCALE)}


@takes_flags_of("render")
def render(
    inputs: Source | Iterable[Source],
    output: StrPath | None = None,
    **keywords: Unpack[RenderKeywords],
) -> Figure:
    """Draws surfaces and runs, or the statistics of analyses.

    Parameters
    ----------
    inputs
        Surfaces, runs or analyses, or their paths.
    output
        The .png, .svg, .pdf or .gif to write. Without it, the figure is drawn for the screen.
    """
    figure = Figure(listed(inputs), keywords)
    if output is None:
        figure._for_screen()
    else:
        figure.files = figure.save(output)
    report_notes(figure.notes, keywords)
    return figure


def report_notes(notes: Iterable[str], keywords: Mapping[str, Any]) -> None:
    """Prints a figure's notes. Most figures have some, so they are no warnings."""
    if not keywords.get("quiet"):
        for note in notes:
            remark(note)

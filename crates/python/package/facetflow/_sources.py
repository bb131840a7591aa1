"""Where surfaces come from: at random, from a height map, or from another format."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._command import Answer, execute
from ._errors import InputError
from ._figure import NotebookImage
from ._files import Scratch, Source, StrPath, path_of
from ._flags import takes_flags_of
from ._surface import Surface, first_frame

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import ConvertKeywords, GenerateKeywords

# In pixels.
_NOTEBOOK_WIDTH = 830


@takes_flags_of("generate")
def generate(
    output: StrPath | None = None, **keywords: Unpack[GenerateKeywords]
) -> Surface:
    """Makes a random starting surface.

    Parameters
    ----------
    output
        A .facets file to write it to as well.
    """
    scratch = Scratch()
    path = scratch.path("surface", ".facets") if output is None else path_of(output)
    execute("generate", [], keywords, output=path)
    return Surface(first_frame(path))


class FittedSurface(Surface):
    """A surface from `fit`. In a notebook it shows the scan, the fit and their difference.

    Attributes
    ----------
    report
        The numbers of the fit, such as its `residual` as a share of the roughness.
    summary
        The same in words.
    png
        The figure of scan, fit and difference, unless the keyword `figure` asked otherwise.
    """

    def __init__(self, path: Path, answer: Answer) -> None:
        super().__init__(first_frame(path))
        self.report: dict[str, Any] = answer.data["result"]["fit"]
        self.summary = answer.summary
        figures = [file for file in answer.files if file.suffix == ".png"]
        self.png = figures[0].read_bytes() if figures else None

    def _repr_png_(self) -> NotebookImage:
        return (
            (self.png, {"width": _NOTEBOOK_WIDTH}) if self.png else super()._repr_png_()
        )


@takes_flags_of("convert")
def fit(
    heights: ArrayLike,
    output: StrPath | None = None,
    **keywords: Unpack[ConvertKeywords],
) -> FittedSurface:
    """Fits a faceted surface to an array of heights, such as a microscope's.

    >>> surface = ff.fit(heights, width="5.02um", z_unit="nm")  # doctest: +SKIP

    Parameters
    ----------
    heights
        Its columns run along x, and its first row has the lowest y. A missing point is NaN or
        masked. The keyword `width` gives its size, and `depth` too if its pixels are not square.
    output
        A .facets file to write the surface to as well, with the figure of the fit beside it.
    """
    given = np.asanyarray(heights)
    if given.dtype.kind not in "fiu":
        raise InputError(f"`heights` must be real numbers, not {given.dtype}")
    # A file's three columns would be taken for x, y and z.
    if given.ndim != 2 or min(given.shape) < 4:
        raise InputError(
            f"`heights` has the shape {given.shape}; it needs two axes, each of 4 or more points"
        )
    scratch = Scratch()
    source = scratch.folder / "heights.npy"
    np.save(source, np.ma.filled(given.astype(float), np.nan))
    path = scratch.path("surface", ".facets") if output is None else path_of(output)
    if path.suffix.lower() != ".facets":
        raise InputError(
            f"{path} must end in .facets; the surface's `save` writes other formats"
        )
    answer = execute("convert", [source, path], keywords)
    return FittedSurface(path, answer)


@takes_flags_of("convert")
def convert(
    source: Source, output: StrPath, **keywords: Unpack[ConvertKeywords]
) -> list[Path]:
    """Converts a surface, a height map or tables, by the extensions. Returns the files written."""
    return execute("convert", [path_of(source), path_of(output)], keywords).files

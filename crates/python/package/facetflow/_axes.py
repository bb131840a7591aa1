"""A statistic on matplotlib's axes, from the numbers behind facetflow's own figure of it."""

from __future__ import annotations

import csv
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ._errors import InputError
from ._figure import Figure, report_notes
from ._files import Scratch, Source, listed
from ._flags import takes_flags_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import NDArray
    from typing_extensions import Unpack

    from ._keywords import RenderKeywords

_Rows: TypeAlias = list[dict[str, str]]

_DASHES = ("solid", "dashed", "dotted", "dashdot")


@takes_flags_of("render")
def plot(
    inputs: Source | Iterable[Source],
    statistic: str | None = None,
    ax: Axes | Sequence[Axes] | None = None,
    **keywords: Unpack[RenderKeywords],
) -> Any:
    """Draws a statistic on matplotlib axes, with its error bars and fits. Returns the axes.

    The points are those of `render`, with the same keywords. Those on the page, such as its size
    and type, have no effect.

    Parameters
    ----------
    inputs
        Analyses, or their folders.
    statistic
        What to draw, as for the keyword `plot`. By default, the distribution of areas.
    ax
        The axes, or one for each panel if the figure has several. By default, the current ones.
    """
    chosen = {"plot": statistic} if statistic else {}
    figure = Figure(listed(inputs), keywords)
    scratch = Scratch()
    answer = figure._draw(
        scratch.path("figure", ".svg"), {**keywords, **chosen, "save_data": True}
    )
    panels = answer.data["result"]["axes"]
    if not panels:
        raise InputError(
            "`plot` draws the statistics of an analysis; use `render` for surfaces"
        )
    with answer.files[-1].open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    if ax is None:
        ax = _default_axes(len(panels))
    targets = list(np.ravel(np.array(ax, dtype=object)))
    if len(targets) != len(panels):
        raise InputError(
            f"this figure has {len(panels)} panels, and was given {len(targets)} axes"
        )
    letters = dict.fromkeys(row["panel"] for row in rows)
    if len(letters) != len(panels):
        raise InputError("a panel of this figure has no points")
    for axes, panel, letter in zip(targets, panels, letters, strict=True):
        _draw_panel(
            axes, panel, [row for row in rows if row["panel"] == letter], keywords
        )
    report_notes(figure.notes, keywords)
    return ax


def _default_axes(count: int) -> Any:
    from matplotlib import pyplot

    if count == 1:
        return pyplot.gca()
    return pyplot.subplots(1, count, figsize=(4 * count, 3), layout="constrained")[1]


def _draw_panel(axes: Axes, panel: dict[str, Any], rows: _Rows, keywords: Any) -> None:
    axes.set(xlabel=panel["labels"][0], ylabel=panel["labels"][1])
    for axis, is_log in zip("xy", panel["log"], strict=True):
        if is_log:
            axes.set(**{f"{axis}scale": "log"})
    _draw_series(axes, panel, rows)
    if panel["from_zero"][1] and not panel["log"][1]:
        axes.update_datalim([(0, 0)], updatex=False)
    ticks = {
        float(row["x"]): _literal(row["category"]) for row in rows if row["category"]
    }
    if ticks:
        axes.set_xticks(list(ticks), list(ticks.values()))
    if title := _literal(rows[0]["heading"]) or keywords.get("title"):
        axes.set_title(title)
    for axis in "xy":
        ends = keywords.get(f"{axis}_range")
        if ends is not None:
            ends = ends.split(",") if isinstance(ends, str) else ends
            axes.set(**{f"{axis}lim": [float(end) for end in ends]})
    if axes.get_legend_handles_labels()[1] and keywords.get("legend") != "none":
        axes.legend()


def _draw_series(axes: Axes, panel: dict[str, Any], rows: _Rows) -> None:
    colour, owner = None, None
    dashes = itertools.cycle(_DASHES)
    for series in _series(rows):
        name, role = series[0]["series"], series[0]["role"]
        label = panel["legend"].get(_unguarded(name), _literal(name))
        x, y = _column(series, "x"), _column(series, "y")
        for values, is_log in zip((x, y), panel["log"], strict=True):
            values[is_log & (values <= 0)] = np.nan
        if role == "fit":
            # A fit belongs to the points before it, and they alone set the limits.
            limits = axes.dataLim.frozen()
            label = "" if name == owner else label
            axes.plot(x, y, color=colour, linestyle=next(dashes), label=label)
            axes.dataLim.set(limits)
        elif role == "guide":
            axes.plot(x, y, "--", color="grey", label=label)
        else:
            errors = {f"{axis}err": _errors(series, axis) for axis in "xy"}
            bars = axes.errorbar(x, y, fmt="o", markersize=3, label=label, **errors)
            colour, owner = bars.lines[0].get_color(), name
            dashes = itertools.cycle(_DASHES)


def _series(rows: _Rows) -> Iterator[_Rows]:
    """The rows of each series in turn. A series runs in rising x."""
    series: _Rows = []
    for row in rows:
        if series and (
            any(row[key] != series[-1][key] for key in ("series", "role"))
            or float(row["x"] or "nan") < float(series[-1]["x"] or "nan")
        ):
            yield series
            series = []
        series.append(row)
    yield series


def _column(rows: _Rows, name: str) -> NDArray[np.float64]:
    return np.array([float(row[name] or "nan") for row in rows])


def _errors(rows: _Rows, axis: str) -> Any:
    errors = _column(rows, f"{axis}_error")
    return None if np.isnan(errors).all() else errors


def _unguarded(field: str) -> str:
    """A field of the CSV, without the apostrophe that keeps a spreadsheet from running it."""
    return field[1:] if field.startswith(("'=", "'+", "'-", "'@")) else field


def _literal(field: str) -> str:
    return _unguarded(field).replace("$", r"\$")

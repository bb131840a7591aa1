"""The statistics of runs."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._command import Answer, execute
from ._errors import InputError
from ._files import Scratch, Source, Stored, StrPath, listed, path_of, stamp
from ._flags import takes_flags_of

if TYPE_CHECKING:
    import pandas
    import polars
    from typing_extensions import Unpack

    from ._keywords import AnalyzeKeywords


class Analysis(Stored):
    """The tables from `analyze`, which `render` and `plot` draw. It prints as their summary.

    Attributes
    ----------
    folder
        Where its Parquet files are. A temporary folder lasts as long as this object.
    tables
        Their names, such as "frames" and "facets".
    result
        The summary in numbers, as `facetflow analyze --json` gives it.
    """

    def __init__(self, folder: Path, answer: Answer, scratch: Scratch | None) -> None:
        self.folder = folder
        self.tables = [file.stem for file in answer.files]
        self.result: dict[str, Any] = answer.data["result"]
        self._summary = answer.summary
        self._scratch = scratch
        self._stamp = stamp(folder / "runs.parquet")

    def to_pandas(self, table: str) -> pandas.DataFrame:
        """Reads one of the tables with pandas, which needs pyarrow for it."""
        import pandas

        return pandas.read_parquet(self._table(table))

    def to_polars(self, table: str) -> polars.DataFrame:
        """Reads one of the tables with polars."""
        import polars

        return polars.read_parquet(self._table(table), glob=False)

    def _table(self, name: str) -> Path:
        if name not in self.tables:
            raise InputError(
                f"there is no table `{name}`; there are {', '.join(self.tables)}"
            )
        return self._file() / f"{name}.parquet"

    def _file(self) -> Path:
        if stamp(self.folder / "runs.parquet") != self._stamp:
            raise InputError(
                f"the tables in {self.folder} have been replaced or removed"
            )
        return self.folder

    def __getstate__(self) -> dict[str, Any]:
        if self._scratch is not None:
            raise TypeError(
                "an Analysis can be copied or pickled only if it was given an `output`"
            )
        return vars(self)

    def __repr__(self) -> str:
        return self._summary


@takes_flags_of("analyze")
def analyze(
    runs: Source | Iterable[Source],
    output: StrPath | None = None,
    **keywords: Unpack[AnalyzeKeywords],
) -> Analysis:
    """Computes the statistics of one run, or of many pooled.

    Parameters
    ----------
    runs
        Runs or surfaces, or their paths.
    output
        The folder to write the tables in. By default, a temporary one.
    """
    sources = listed(runs)
    scratch = Scratch()
    folder = scratch.path("tables") if output is None else path_of(output)
    answer = execute(
        "analyze", [path_of(run) for run in sources], keywords, output=folder
    )
    return Analysis(folder, answer, scratch if output is None else None)

"""Running a pipeline file."""

from __future__ import annotations

import sysconfig
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._command import Answer, execute
from ._files import StrPath, path_of
from ._flags import takes_flags_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import RunKeywords


class Report:
    """Where each job of a pipeline stands. It prints as `facetflow run` does.

    Attributes
    ----------
    out
        The output folder.
    jobs
        Each job's `id`, `state`, `reason`, `files` and `notes`.
    """

    def __init__(self, answer: Answer) -> None:
        self.out = Path(answer.data["out"]).absolute()
        self.jobs: list[dict[str, Any]] = answer.data["jobs"]
        self._text = answer.text

    def __repr__(self) -> str:
        return self._text


@takes_flags_of("run")
def run(pipeline: StrPath = "pipeline.toml", **keywords: Unpack[RunKeywords]) -> Report:
    """Runs whatever in a pipeline file is not up to date.

    If a job fails, the others go on, and the error is raised at the end.
    """
    name_program()
    return Report(execute("run", [path_of(pipeline)], keywords))


def name_program() -> None:
    """Points Slurm jobs to the `facetflow` command that was installed with this package."""
    try:
        installed = metadata.files("facetflow") or []
    except metadata.PackageNotFoundError:
        installed = []
    commands = (
        file for file in installed if file.name in ("facetflow", "facetflow.exe")
    )
    usual = Path(sysconfig.get_path("scripts"), "facetflow")
    _native.set_program(
        next((Path(file.locate()).resolve() for file in commands), usual)
    )

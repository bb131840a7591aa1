"""Evolving a surface."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._command import Answer, execute, remark
from ._errors import Error, InputError
from ._files import Scratch, Source, StrPath, path_of, stamp
from ._flags import takes_flags_of, words
from ._functions import Function, Law, Policy, Unforeseen
from ._run import Run, read
from ._surface import Surface

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import ConvergeKeywords, SimulateKeywords


@takes_flags_of("simulate")
def simulate(
    start: Source, output: StrPath | None = None, **keywords: Unpack[SimulateKeywords]
) -> Run:
    """Evolves a surface under a facet velocity law.

    `law` may be a function from `Facets` to their normal velocities, and `policy` one from an
    `Event` to the index of a resolution. They take `law_param` and `policy_param` as keywords. Both
    are called at times in no fixed order, and sometimes twice, so their results must depend on
    their arguments alone.

    If the run is interrupted or fails, the exception's attribute `run` has the frames so far.

    Parameters
    ----------
    start
        A surface, or a run or a file to go on from the last frame of.
    output
        The .facets file to write. By default a temporary one, which lasts as long as the run.
    """
    if keywords.get("resume"):
        _check_resumable(output, keywords)
    scratch = Scratch() if output is None else None
    path = scratch.path("run", ".facets") if scratch else path_of(output or "")
    partial = path.with_name(f"{path.name}.partial")
    earlier = stamp(partial)
    try:
        answer = _evolve("simulate", start, keywords, path)
    except BaseException as error:
        if stamp(partial) not in (None, earlier):
            _attach_frames(error, partial, scratch)
        raise
    run = Run(path, scratch)
    run.result = answer.data["result"]
    return run


class Convergence:
    """What `converge` found. It prints as the command does, and `result` has the numbers."""

    def __init__(self, answer: Answer) -> None:
        self.result: dict[str, Any] = answer.data["result"]
        self._text = answer.text

    def __repr__(self) -> str:
        return self._text


@takes_flags_of("converge")
def converge(start: Source, **keywords: Unpack[ConvergeKeywords]) -> Convergence:
    """Repeats a run with finer steps, to show whether its step is fine enough for its law.

    `law` and `policy` may be functions, as for `simulate`.
    """
    return Convergence(_evolve("converge", start, keywords, None))


def _evolve(
    command: str, start: Source, keywords: Mapping[str, object], output: Path | None
) -> Answer:
    """Runs a command whose `law` and `policy` may be Python functions."""
    keywords = dict(keywords)
    functions = _take_functions(command, start, keywords)
    # Each turn adds one of the few inputs that there are.
    while True:
        try:
            return execute(
                command, [path_of(start)], keywords, output=output, functions=functions
            )
        except Unforeseen as late:
            if late.function not in functions:
                raise
            late.function.inputs.append(late.name)
            if not keywords.get("quiet"):
                kind = late.function.kind
                remark(
                    f"starting again, to measure `{late.name}` too, which the {kind} now reads"
                )
            if output is not None:
                output.with_name(f"{output.name}.checkpoint").unlink(missing_ok=True)


def _take_functions(
    command: str, start: Source, keywords: dict[str, object]
) -> list[Function]:
    """Wraps the functions among the keywords, and leaves their names in their place."""
    given = {
        kind: (keywords.pop(kind), keywords.pop(f"{kind}_param", None))
        for kind in ("law", "policy")
        if callable(keywords.get(kind))
    }
    # A misspelt keyword is refused before the law is tried.
    words(command, keywords)
    functions: list[Function] = []
    for kind, (function, parameters) in given.items():
        assert callable(function)
        if kind == "law":
            functions.append(Law(function, parameters, _last_frame(start)))
        else:
            functions.append(Policy(function, parameters))
        keywords[kind] = functions[-1].name
        keywords[f"{kind}_param"] = functions[-1].parameter_texts
    return functions


def _last_frame(start: Source) -> Surface:
    if isinstance(start, Surface):
        return start
    return (start if isinstance(start, Run) else read(path_of(start)))[-1]


def _check_resumable(output: StrPath | None, keywords: Mapping[str, object]) -> None:
    if output is None:
        raise InputError("`resume` needs the `output` of the run to go on with")
    if callable(keywords.get("law")) or callable(keywords.get("policy")):
        raise InputError(
            "`resume` cannot tell whether a Python function has changed since the run began; "
            "start from the last frame instead: ff.read(OUTPUT + '.partial')[-1]"
        )


def _attach_frames(
    error: BaseException, partial: Path, scratch: Scratch | None
) -> None:
    try:
        run = Run(partial, scratch)
    except Error:
        return
    vars(error)["run"] = run
    where = "" if scratch else f" and in {partial}"
    note = (
        f"The frames so far ({len(run)}) are in this exception's `run`{where}. "
        "In a notebook, that is sys.last_value.run."
    )
    if scratch and isinstance(error, Error):
        lines = str(error).splitlines()
        error.args = ("\n".join(line for line in lines if partial.name not in line),)
    # As `add_note` does, which came with Python 3.11.
    with contextlib.suppress(AttributeError):
        vars(error).setdefault("__notes__", []).append(note)

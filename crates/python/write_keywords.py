"""Prints `package/facetflow/_keywords.py`, the types of the installed module's keywords.

`tests/checks/python.sh` checks that file, and with `--update` writes it again.
"""

import json

from facetflow._flags import Flag, flags

COMMANDS = ("generate", "simulate", "converge", "analyze", "render", "convert", "run")

PREAMBLE = '''\
"""The type of each keyword. `tests/checks/python.sh --update` writes this from the flags."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, SupportsIndex, TypedDict

from numpy.typing import ArrayLike

from ._files import StrPath

# fmt: off'''

BY_KIND = {
    "switch": "bool",
    "integer": "int",
    "number": "float",
    "text": "str",
    "path": "StrPath",
    "pair": "Mapping[str, object]",
    "other": "str | ArrayLike",
}
BY_NAME = {
    "law": "StrPath | Callable[..., ArrayLike]",
    "policy": "StrPath | Callable[..., SupportsIndex]",
}


def annotation(flag: Flag) -> str:
    """The flag's type in Python."""
    one = BY_NAME.get(flag.name, BY_KIND[flag.kind])
    if flag.choices and flag.kind != "switch":
        one = f"Literal[{', '.join(map(json.dumps, flag.choices))}]"
    if flag.repeats and flag.kind != "pair":
        return f"{one} | Sequence[{one}] | None"
    return f"{one} | None"


def main() -> None:
    """Prints the module."""
    print(PREAMBLE)
    for command in COMMANDS:
        print(f"\n\nclass {command.capitalize()}Keywords(TypedDict, total=False):")
        for flag in flags(command):
            for keyword in flag.keywords:
                print(f"    {keyword}: {annotation(flag)}")


if __name__ == "__main__":
    main()

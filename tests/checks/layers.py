#!/usr/bin/env python3
"""Fails if files import each other in a circle, or a layer of the engine imports one above it.

A file depends on the file that defines a name it uses, however many re-exports lie between.
Test modules are left out. Between crates, cargo itself refuses circles.
"""

import re
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ModulePath = tuple[str, ...]
Graph = dict[ModulePath, set[ModulePath]]


@dataclass
class Rules:
    # The top-level modules from the lowest layer up, if their order is fixed.
    layers: list[list[str]] = field(default_factory=list)
    # Modules that count as one file, because their files extend one type.
    units: list[str] = field(default_factory=list)


CRATES = {
    "kernel": Rules(),
    "render": Rules(),
    "engine": Rules(
        layers=[
            ["error", "invariant", "profile", "retakes", "settings"],
            ["kinetic"],
            ["tuning", "predict"],
            ["event"],
            ["schedule"],
            ["dynamics", "checkpoint", "scheme"],
            ["simulation"],
        ],
        units=["dynamics", "scheme"],
    ),
}

NOT_CODE = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\br(\#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""",
    re.DOTALL,
)
TEST_MODULE = re.compile(r"#\[cfg\(test\)\]\s*mod \w+(?:;| \{.*?\n\})", re.DOTALL)
USE = re.compile(r"(\bpub(?:\([\w ]+\))? )?\buse ([^;<]+);")


def expand(tree: str) -> Iterator[str]:
    """The paths of a `use` tree such as `a::{b, c::{self, d as e}}`."""
    prefix, brace, rest = tree.strip().partition("{")
    if not brace:
        yield from filter(None, [prefix])
        return
    depth = start = 0
    for index, character in enumerate(rest):
        if depth == 0 and character in ",}":
            yield from (prefix + path for path in expand(rest[start:index]))
            start = index + 1
        depth += (character == "{") - (character == "}")


class Module:
    """One source file: its submodules, its imports by name, and the paths that it uses."""

    def __init__(self, file: Path) -> None:
        code = TEST_MODULE.sub("", NOT_CODE.sub("", file.read_text(encoding="utf-8")))
        body = re.sub(r"\bmod \w+;", "", USE.sub("", code))
        self.children: list[str] = re.findall(r"\bmod (\w+);", code)
        self.imports: dict[str, list[str]] = {}
        self.used = [path.split("::") for path in re.findall(r"\w+(?:::\w+)+", body)]
        for is_reexport, tree in USE.findall(code):
            for item in expand(tree):
                text, _, alias = item.partition(" as ")
                path = text.removesuffix("::self").split("::")
                name = alias or path[-1]
                self.imports[name] = path
                if not is_reexport or re.search(rf"\b{re.escape(name)}\b", body):
                    self.used.append(path)


def read_crate(source: Path) -> dict[ModulePath, Module]:
    modules = {}
    waiting: list[tuple[ModulePath, Path]] = [((), source / "lib.rs")]
    while waiting:
        path, file = waiting.pop()
        modules[path] = Module(file)
        for child in modules[path].children:
            folder = source.joinpath(*path, child)
            plain = folder.with_suffix(".rs")
            waiting.append(
                ((*path, child), plain if plain.exists() else folder / "mod.rs")
            )
    return modules


def definer(
    modules: dict[ModulePath, Module], at: ModulePath, path: list[str]
) -> ModulePath | None:
    """The module that defines what `path` names in module `at`; None if it is not ours."""
    for index, name in enumerate(path):
        imported = modules[at].imports.get(name, [name])
        if name == "crate":
            at = ()
        elif name == "super":
            at = at[:-1]
        elif name in modules[at].children:
            at = (*at, name)
        elif imported[0] != name:
            return definer(modules, at, imported + path[index + 1 :])
        elif name != "self":
            return at if index > 0 else None
    return at


def dependencies(source: Path, units: list[str]) -> Graph:
    def unit(path: ModulePath) -> ModulePath:
        return path[:1] if path and path[0] in units else path

    modules = read_crate(source)
    graph: Graph = {unit(path): set() for path in modules}
    for path, module in modules.items():
        targets = (definer(modules, path, used) for used in module.used)
        graph[unit(path)] |= {unit(t) for t in targets if t is not None} - {unit(path)}
    return graph


def show(path: ModulePath) -> str:
    return "::".join(path) or "lib"


def faults(source: Path, rules: Rules) -> Iterator[str]:
    graph = dependencies(source, rules.units)
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        yield "a circle: " + " imports ".join(map(show, reversed(error.args[1])))
    level = {name: n for n, names in enumerate(rules.layers) for name in names}
    for path, targets in graph.items():
        if not (path and level):
            continue
        if path[0] not in level:
            yield f"{show(path)} is in no layer; give it one in {Path(__file__).name}"
            continue
        for target in sorted(targets):
            if target and level.get(target[0], 0) > level[path[0]]:
                yield f"{show(path)} imports {show(target)}, from a layer above it"


def check_that_faults_are_found() -> None:
    files = {
        "lib.rs": "mod high;\nmod low;\npub use high::High;\n",
        "high/mod.rs": "mod inner;\npub(crate) use inner::{High as High, helper};\n",
        "high/inner.rs": "use crate::low::{self, Low};\npub struct High(Low);\n",
    }
    cases = {
        "pub struct Low; // crate::High": 0,
        "use crate::{High};\npub struct Low;": 2,
        "pub fn low() { super::high::helper() }": 2,
    }
    for low, expected in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder)
            (source / "high").mkdir()
            for name, text in {**files, "low.rs": low}.items():
                (source / name).write_text(text)
            found = list(faults(source, Rules(layers=[["low"], ["high"]])))
        if len(found) != expected:
            sys.exit(f"the check itself is wrong: for {low!r} it found {found}")


def main() -> None:
    check_that_faults_are_found()
    crates = Path(__file__).resolve().parents[2] / "crates"
    found = [
        f"{name}: {fault}"
        for name, rules in CRATES.items()
        for fault in faults(crates / name / "src", rules)
    ]
    if found:
        sys.exit("\n".join(found))
    print(f"no circles in {', '.join(CRATES)}")


if __name__ == "__main__":
    main()

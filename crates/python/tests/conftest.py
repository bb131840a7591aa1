"""These tests run against the installed package. `tests/checks/python.sh` installs it."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import facetflow as ff

CRATE = Path(__file__).resolve().parents[1]
sys.path.append(str(CRATE / "examples"))


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def examples():
    return CRATE / "examples"


@pytest.fixture(scope="session")
def cases():
    return CRATE.parents[1] / "tests" / "cases"


@pytest.fixture(scope="session")
def start():
    return ff.generate(symmetry="fourfold", facets=600, seed=1)


@pytest.fixture(scope="session")
def run(start):
    return ff.simulate(start, until_fraction=0.15, frames=5)


@pytest.fixture(scope="session")
def installed_command():
    return str(Path(sysconfig.get_path("scripts"), "facetflow"))


@pytest.fixture(scope="session")
def command_line(installed_command):
    """Runs the program that cargo built, if FACETFLOW names it, or else the wheel's."""

    def run(words):
        program = os.environ.get("FACETFLOW", installed_command)
        return subprocess.run(
            [program, *words.split()], check=False, capture_output=True, text=True
        )

    return run

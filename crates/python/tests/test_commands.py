"""The functions against the commands that they run."""

import contextlib
import inspect
import json
import multiprocessing
import os
import subprocess
from concurrent.futures import ProcessPoolExecutor
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest

import facetflow as ff

PIPELINE = """
[generate.start]
facets = 300
[simulate.grow]
input = "start"
until-fraction = 0.5
"""


@pytest.mark.parametrize(
    ("generating", "generate_flags", "simulating", "simulate_flags"),
    [
        (
            {"symmetry": "fourfold", "facets": 2e3, "seed": np.int64(1)},
            "--symmetry fourfold --facets 2000 --seed 1",
            {"until_fraction": 0.1, "frames": 5, "dt": None},
            "--until-fraction 0.1 --frames 5",
        ),
        (
            {
                "gradients": np.array([[1, 0], [-0.5, 0.75], [-0.5, -0.75]]),
                "facets": 300,
            },
            "--gradients 1,0;-0.5,0.75;-0.5,-0.75 --facets 300",
            {"until_time": 0.1 + 0.2, "law_param": {"rate": -1}, "threads": 1},
            "--until-time 0.30000000000000004 --law-param rate=-1",
        ),
        (
            {"miller": ["111", "001"], "facets": 300},
            "--miller 111;001 --facets 300",
            {"until_time": 0.2, "policy": "random", "seed": 2**63 + 1},
            f"--until-time 0.2 --policy random --seed {2**63 + 1}",
        ),
    ],
)
def test_the_same_options_give_the_same_bytes(
    command_line, generating, generate_flags, simulating, simulate_flags
):
    ff.simulate(ff.generate(**generating), **simulating).save("ours.facets")
    command_line(f"generate {generate_flags} -o start.facets").check_returncode()
    command_line(
        f"simulate start.facets {simulate_flags} -o run.facets"
    ).check_returncode()
    assert Path("ours.facets").read_bytes() == Path("run.facets").read_bytes()


def test_tables_and_figures_are_the_command_lines(command_line, run):
    run.save("run.facets")
    tables = ff.analyze(run, "ours", from_frame=2)
    ff.render(tables, "ours.svg", plot="area", x_range=(0, 3), title="-a b", quiet=True)
    analyzed = command_line("analyze run.facets -o theirs --from-frame 2 --json")
    assert tables.result == json.loads(analyzed.stdout)["result"]
    ff.render(
        "theirs", "again.svg", plot="area", x_range="0,3", title="-a b", quiet=True
    )
    assert Path("ours.svg").read_bytes() == Path("again.svg").read_bytes()
    figure = ff.render(run[-1], colour="height")
    figure.save("ours.pdf")
    command_line("render run.facets --colour height -o theirs.pdf").check_returncode()
    assert Path("ours.pdf").read_bytes() == Path("theirs.pdf").read_bytes()


def test_every_flag_is_a_documented_keyword(command_line):
    for function in (
        ff.generate,
        ff.simulate,
        ff.analyze,
        ff.render,
        ff.run,
        ff.convert,
    ):
        lines = command_line(f"{function.__name__} -h").stdout.splitlines()
        words = [line[6:].split()[0] for line in lines if line[6:8] == "--"]
        keywords = {word[2:].replace("-", "_") for word in words}
        keywords -= {"help", "version", "json"}
        assert len(keywords) > 3
        assert keywords <= set(inspect.signature(function).parameters)
        assert keywords <= set(function.__doc__.splitlines())
    assert "[default: mean-height]" in ff.simulate.__doc__.replace("\n    ", " ")


@pytest.mark.parametrize(
    ("keywords", "kind", "words"),
    [
        ({"until_fractoin": 0.5}, TypeError, "did you mean `until_fraction`"),
        ({}, ff.InputError, "exactly one of `until_time` and `until_fraction`"),
        ({"until_fraction": 10}, ff.InputError, "`until_fraction` must be above 0"),
        ({"until_time": float("nan")}, ff.InputError, "finite"),
        ({"until_time": "soon"}, ff.InputError, "'soon' for `until_time`"),
        ({"until_time": [1, 2]}, TypeError, "`until_time` cannot be a list"),
        ({"until_time": True}, ff.InputError, "`until_time`"),
        ({"until_time": 1, "frames": 2.5}, ff.InputError, "`frames`"),
        ({"until_time": 1, "event_log": "no"}, TypeError, "True or False"),
        ({"until_time": 1, "scheme": "local"}, ff.InputError, "localized"),
        ({"until_time": 1, "law": "mean_height"}, ff.InputError, "`mean-height`"),
        ({"until_time": 1, "law_param": {"rat": 1}}, ff.InputError, "`rate`"),
        ({"until_time": 1, "resume": True}, ff.InputError, "needs the `output`"),
    ],
)
def test_a_wrong_keyword_is_named(start, keywords, kind, words):
    with pytest.raises(kind, match=words) as caught:
        ff.simulate(start, **keywords)
    assert "Usage" not in str(caught.value)
    assert not hasattr(caught.value, "run")


def test_a_wrong_input_is_named():
    with pytest.raises(ff.InputError, match=r"absent\.facets"):
        ff.read("absent.facets")
    with pytest.raises(TypeError, match="not ndarray"):
        ff.simulate(np.zeros((4, 4)), until_time=1)
    with pytest.raises(ff.InputError, match="not provided"):
        ff.analyze([])


def test_a_note_on_the_result_is_a_warning_from_the_callers_line(start):
    with pytest.warns(ff.Note) as caught:
        ff.simulate(start, until_fraction=0.1, law_param={"rate": 0})
    assert any("ended early" in str(note.message) for note in caught)
    assert {note.filename for note in caught} == {__file__}


def test_a_pipeline_runs_once():
    Path("study.toml").write_text(PIPELINE)
    for keywords, state in [
        ({"dry_run": True}, "to-run"),
        ({}, "ran"),
        ({}, "up-to-date"),
    ]:
        report = ff.run("study.toml", out="results", **keywords)
        assert [job["state"] for job in report.jobs] == [state, state]
    assert ff.read(report.jobs[1]["files"][0]).facet_counts[-1] < 170
    Path("study.toml").write_text(PIPELINE + "frame = 3")
    with pytest.raises(ff.InputError, match=r"study\.toml:7"):
        ff.run("study.toml")


def test_slurm_jobs_call_the_wheels_command(installed_command, monkeypatch):
    mocks = Path("mocks").absolute()
    mocks.mkdir()
    bodies = {
        "sbatch": f'echo "$@" >> {mocks}/calls; echo $$',
        "squeue": "",
        "scontrol": "",
    }
    for name, body in bodies.items():
        (mocks / name).write_text(f"#!/bin/sh\n{body}\n")
        (mocks / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{mocks}{os.pathsep}{os.environ['PATH']}")
    Path("study.toml").write_text(PIPELINE)
    # This Slurm forgets each job at once.
    with contextlib.suppress(ff.Error):
        ff.run("study.toml", executor="slurm", quiet=True)
    assert (
        f"{Path(installed_command).resolve()} slurm-task"
        in (mocks / "calls").read_text()
    )


def test_the_wheels_command_has_the_programs_exit_codes(installed_command):
    def outcome(*words):
        return subprocess.run(
            [installed_command, *words], check=False, capture_output=True, text=True
        )

    assert outcome("--version").stdout.split() == ["facetflow", ff.__version__]
    assert ff.__version__ == metadata.version("facetflow")
    assert outcome("simulate").returncode == 2
    assert outcome("inspect", "absent.facets").returncode == 2
    assert outcome("plugin", "list").returncode == 0


def coarsened(surface):
    return ff.simulate(surface, until_fraction=0.5, frames=3)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_surfaces_and_runs_travel_to_and_from_forked_processes(start):
    here = coarsened(start)
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        there = pool.submit(coarsened, start).result(timeout=120)
    assert there.path.read_bytes() == here.path.read_bytes()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_pipeline_in_a_forked_process_is_refused_where_it_would_hang():
    Path("study.toml").write_text(PIPELINE)
    ff.run("study.toml")
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool,
        pytest.raises(ff.Error, match="spawn"),
    ):
        pool.submit(ff.run, "study.toml", out="again").result(timeout=120)

"""What goes wrong in a user's function, and interrupts."""

import _thread
import signal
import subprocess
import threading
import time
import traceback
from pathlib import Path

import numpy as np
import pytest

import facetflow as ff

RUN = {"until_time": 1, "dt": 0.02, "frames": 11}


def spoilt_later(spoil):
    return lambda facets: (spoil if facets.time > 0.25 else np.copy)(facets.mean_height)


def assert_keeps_frames(run, start):
    """Those to time 0.2, and the last whole state."""
    whole = ff.simulate(
        start, law=spoilt_later(np.copy), **{**RUN, "until_time": 0.2, "frames": 3}
    )
    assert len(run) == 4
    assert 0.2 < run[-1].time < 0.27
    np.testing.assert_allclose(run[2].heights(), whole[2].heights(), atol=1e-3)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (
            lambda v: v[1:],
            r"an array of shape \(\d+,\) at time 0.2.* each of the \d+ facets",
        ),
        (lambda v: v[:, None], r"shape \(\d+, 1\)"),
        (lambda v: v.mean(), "a single number"),
        (lambda v: None, "returned None"),
        (lambda v: "fast", "returned 'fast'"),
        (lambda v: v + 0j, "an array of complex128"),
        (lambda v: v > 0, "an array of bool"),
        (lambda v: [v, 1], "a list that is no array"),
        (lambda v: v * np.nan, "velocity NaN"),
        (lambda v: v + np.inf, "velocity inf"),
        (lambda v: np.ma.masked_greater(v, 0), "velocity NaN"),
    ],
)
def test_a_wrong_result_is_explained_and_the_frames_are_kept(start, spoil, words):
    with pytest.raises(ff.InputError, match=words) as caught:
        ff.simulate(start, law=spoilt_later(spoil), **RUN)
    assert_keeps_frames(caught.value.run, start)


@pytest.mark.parametrize(
    "convert",
    [
        list,
        lambda v: v.astype(">f8"),
        lambda v: np.repeat(v, 2)[::2],
        lambda v: v.astype("g"),
    ],
)
def test_any_array_of_the_same_numbers_gives_the_same_run(start, convert):
    runs = [ff.simulate(start, law=spoilt_later(f), **RUN) for f in (convert, np.copy)]
    np.testing.assert_array_equal(runs[0][-1].facets, runs[1][-1].facets)


def test_an_exception_arrives_with_its_traceback_and_the_frames(start):
    problem = ZeroDivisionError("mine")

    def deep_inside(_):
        raise problem

    with pytest.raises(ZeroDivisionError) as caught:
        ff.simulate(start, "run.facets", law=spoilt_later(deep_inside), **RUN)
    assert caught.value is problem
    assert traceback.extract_tb(problem.__traceback__)[-1].name == "deep_inside"
    assert_keeps_frames(problem.run, start)
    assert_keeps_frames(ff.read("run.facets.partial"), start)
    assert not Path("run.facets").exists()
    assert ff.simulate(problem.run, until_time=0.5)[-1].time == 0.5
    with pytest.raises(ff.InputError, match="cannot tell whether"):
        ff.simulate(start, "run.facets", law=spoilt_later(np.copy), resume=True, **RUN)


def test_a_misspelt_input_is_an_attribute_error(start):
    with pytest.raises(AttributeError, match="hieght"):
        ff.simulate(start, law=lambda facets: facets.hieght, **RUN)


@pytest.mark.parametrize("choice", [-1, 99, 0.0, True, None, np.array([0, 1])])
def test_a_wrong_choice_is_explained(choice):
    start = ff.generate(symmetry="sixfold", facets=300, seed=1)
    with pytest.raises(
        ff.InputError, match="index of a resolution, from 0 to"
    ) as caught:
        ff.simulate(start, policy=lambda event: choice, **RUN)
    assert len(caught.value.run) >= 1


def test_a_law_may_itself_use_facetflow(start):
    def law(facets):
        return facets.mean_height * ff.generate(facets=30).facets.measured.all()

    assert ff.simulate(start, until_time=0.01, law=law)[-1].time == 0.01


def test_an_interrupt_reaches_a_law_that_is_stuck(start):
    def stuck(_):
        signal.raise_signal(signal.SIGINT)
        time.sleep(600)

    with pytest.raises(KeyboardInterrupt) as caught:
        ff.simulate(start, law=spoilt_later(stuck), **RUN)
    assert_keeps_frames(caught.value.run, start)


def wait_for(path):
    deadline = time.monotonic() + 120
    while not Path(path).exists() and time.monotonic() < deadline:
        time.sleep(0.002)


def test_another_thread_runs_meanwhile_and_can_interrupt_a_run_that_then_resumes(start):
    keywords = {"until_time": 1, "dt": 2e-4, "frames": 3}
    # Only with the interpreter's lock released can this thread act while the run lasts.
    watcher = threading.Thread(
        target=lambda: (wait_for("run.facets.checkpoint"), _thread.interrupt_main())
    )
    watcher.start()
    with pytest.raises(KeyboardInterrupt) as caught:
        ff.simulate(start, "run.facets", checkpoint_every=0, **keywords)
    watcher.join()
    assert 1 <= len(caught.value.run) < 3
    resumed = ff.simulate(start, "run.facets", resume=True, quiet=True, **keywords)
    assert resumed.path.read_bytes() == ff.simulate(start, **keywords).path.read_bytes()


def test_the_wheels_command_saves_a_checkpoint_when_interrupted(
    start, installed_command
):
    start.save("start.facets")
    words = [
        "simulate",
        "start.facets",
        "-o",
        "run.facets",
        "--until-time",
        "1",
        "--dt",
        "1e-7",
    ]
    with subprocess.Popen(
        [installed_command, *words], stderr=subprocess.PIPE
    ) as process:
        wait_for("run.facets.partial")
        process.send_signal(signal.SIGINT)
        assert b"add --resume to go on" in process.communicate()[1]
    assert process.returncode == 1

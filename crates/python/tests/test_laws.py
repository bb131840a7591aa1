"""Laws and policies in Python, against known answers."""

import json
import subprocess
import sys

import numpy as np
import pytest
from coupled_law import shared, shared_growth
from numpy.testing import assert_allclose, assert_array_equal
from stock_laws import annealing, mean_height

import facetflow as ff


def assert_meets(cases, name, tolerance, **keywords):
    """Takes a reference case to its end, and has the independent checker compare the two."""
    end = cases / f"{name}.end.json"
    time = json.loads(end.read_text())["time"]
    run = ff.simulate(cases / f"{name}.start.json", until_time=time, **keywords)
    run.save("end.json")
    checker = [sys.executable, cases / "check_surface.py", "end.json"]
    subprocess.run(
        [*checker, "--against", end, "--tolerance", str(tolerance)], check=True
    )
    return run


@pytest.mark.parametrize("name", ["threefold", "fourfold", "sixfold", "no-symmetry"])
def test_mean_height_meets_the_reference_cases(cases, name):
    run = assert_meets(cases, name, 0.01, law=mean_height)
    finer = run.provenance["settings"]["accuracy"] / 10
    assert_meets(cases, name, 0.002, law=mean_height, accuracy=finer)


@pytest.mark.parametrize("name", ["threefold", "fourfold", "sixfold"])
def test_annealing_meets_the_reference_cases(cases, name):
    keywords = {"law": annealing, "policy": "highest"}
    run = assert_meets(cases, f"annealing/{name}", 0.01, **keywords)
    finer = run.provenance["settings"]["accuracy"] / 10
    assert_meets(cases, f"annealing/{name}", 0.003, accuracy=finer, **keywords)


@pytest.mark.filterwarnings("ignore:the law changed no facet")
def test_the_coupled_law_moves_a_lattice_at_its_exact_speed(cases):
    # On equal pyramids, a face's two ridge neighbours have no slope along x, and its valley
    # neighbour has the opposite one. So dh/dx is an eigenvector, and the surface only travels.
    start = ff.read(cases / "regular-pyramids.json")[0]
    reach, ridge, valley, area = 0.1, np.sqrt(3) / 2, 1, np.sqrt(2) / 4
    speed = np.sqrt(2) / (1 + reach * (2 * ridge + 2 * valley) / area)

    def law(facets):
        return shared(facets, facets.gradient_x, reach)

    end = ff.simulate(start, until_time=0.3 / speed, law=law)[-1]
    assert_allclose(end.heights(60), np.roll(start.heights(60), -3, axis=1), atol=1e-5)


def test_the_coupled_law_agrees_with_a_dense_solve_from_the_tables(run):
    surface = run[2]
    facets, edges = surface.facets, surface.edges
    matrix = np.diag(facets.area)
    for i, j, length in zip(edges.facet, edges.neighbour, edges.length, strict=True):
        matrix[np.ix_([i, j], [i, j])] += 0.3 * length * np.array([[1, -1], [-1, 1]])
    expected = np.linalg.solve(matrix, facets.area * facets.mean_height)
    assert_allclose(shared_growth(ff.Facets(surface), 0.3), expected, atol=1e-9)


def test_the_coupled_law_keeps_its_volume_identity_through_events():
    # With all slopes 1, the mean height is H0 exp(t sqrt 2) at any reach.
    start = ff.generate(symmetry="fourfold", facets=200, seed=2)
    raised = [
        ff.Polygon(gradient, [loop + [0, 0, 0.2] for loop in loops])
        for gradient, loops in start.polygons
    ]
    start = ff.Surface.from_polygons(raised, start.domain)
    law = {"law": shared_growth, "law_param": {"reach": 0.1}}
    run = ff.simulate(start, until_time=1, accuracy=0.005, **law)
    first, last = (np.average(s.facets.mean_height, weights=s.facets.area) for s in run)
    assert run.result["events"] > 50
    assert_allclose(last, first * np.exp(np.sqrt(2)), rtol=3e-4)


def test_converge_takes_a_python_law(cases):
    start = cases / "fourfold.start.json"
    study = ff.converge(start, until_time=0.3, law=lambda facets: facets.mean_height)
    differences = [run["difference"] for run in study.result["runs"]]
    assert study.result["verdict"] == "converged"
    assert differences[0] > differences[2] > 0


def test_every_call_has_the_whole_surface():
    start = ff.generate(facets=9000, seed=1)
    calls = []

    def law(facets):
        # The step's control also tries the law on the surface magnified by 65/64.
        covered = facets.projected_area.sum() / np.prod(facets.domain)
        assert np.isclose(covered, [1, (65 / 64) ** 2], rtol=1e-7).any()
        assert_array_equal(facets.edge_normal, facets.normal[facets.edge_neighbour])
        assert_array_equal(np.bincount(facets.edge_neighbour), facets.sides)
        assert_allclose(facets.sum_over_edges(facets.edge_length), facets.perimeter)
        calls.append(facets.time)
        return facets.mean_height

    ff.simulate(start, until_time=0.02, law=law)
    assert len(set(calls)) > 1


def test_threads_and_seeds_act_as_for_any_law(start):
    def noisy(facets):
        return facets.mean_height + 0.1 * facets.random

    one, three, reseeded = (
        ff.simulate(start, until_time=0.2, law=noisy, **keywords)
        for keywords in ({"threads": 1}, {"threads": 3}, {"seed": 5})
    )
    assert one.path.read_bytes() == three.path.read_bytes()
    assert not np.array_equal(one[-1].heights(), reseeded[-1].heights())


def test_an_input_first_read_late_gives_the_run_that_reads_it_from_the_start(
    start, capsys
):
    def late(facets):
        return facets.mean_height + (0.1 * facets.area if facets.time > 0.1 else 0)

    def early(facets):
        return facets.mean_height + 0.1 * facets.area * (facets.time > 0.1)

    runs = [ff.simulate(start, until_time=0.2, law=law) for law in (late, early)]
    assert_array_equal(runs[0][-1].facets, runs[1][-1].facets)
    assert capsys.readouterr().err.count("starting again, to measure `area`") == 1


def test_a_run_records_which_function_and_parameters_made_it(start):
    def settings(law, **parameters):
        run = ff.simulate(start, until_time=0.01, law=law, law_param=parameters)
        return run.provenance["settings"]

    def scaled(rate):
        return lambda facets: rate * facets.mean_height

    digests = [settings(scaled(rate))["law-sha256"] for rate in (1, 1, 2)]
    assert digests[0] == digests[1] != digests[2]
    recorded = settings(mean_height, rate=-2.5)
    assert recorded["law"] == "python-law:mean_height"
    assert recorded["law-param"] == {"rate": "-2.5"}


@pytest.mark.parametrize(
    ("stock", "choose"),
    [
        ("highest", lambda event: event.volume.argmax()),
        ("lowest", lambda event: event.volume.argmin()),
    ],
)
def test_a_policy_in_python_chooses_as_the_stock_one(stock, choose):
    start = ff.generate(symmetry="sixfold", facets=1000, seed=1)
    ours, theirs, usual = (
        ff.simulate(start, until_fraction=0.3, policy=policy)[-1].heights()
        for policy in (choose, stock, "energy")
    )
    assert_array_equal(ours, theirs)
    assert not np.array_equal(ours, usual)


def test_a_policy_can_read_the_laws_verdict():
    verdicts = []

    def most_persistent(event):
        verdicts.extend(event.persistence)
        assert event.edge_count.sum() == len(event.edge_convex)
        return event.persistence.argmax()

    start = ff.generate(symmetry="sixfold", facets=300, seed=1)
    ff.simulate(
        start, until_fraction=0.5, law=mean_height, policy=most_persistent, quiet=True
    )
    assert len(set(verdicts)) > 2

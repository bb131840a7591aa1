"""Surfaces and runs as arrays."""

import gc
import json
import pickle
from pathlib import Path

import numpy as np
import pandas
import polars
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import facetflow as ff

PYRAMID = [
    [[0, 0, 0], [1, 0, 0], [0.5, 0.5, 0.5]],
    [[1, 0, 0], [1, 1, 0], [0.5, 0.5, 0.5]],
    [[1, 1, 0], [0, 1, 0], [0.5, 0.5, 0.5]],
    [[0, 1, 0], [0, 0, 0], [0.5, 0.5, 0.5]],
]
PYRAMIDS = [
    np.add(face, [x, y, 0]) for x in range(3) for y in range(3) for face in PYRAMID
]


def test_the_arrays_are_the_tables_columns(run):
    tables = ff.analyze(run, from_frame=0)
    last = run[-1]
    for name, ours in [("facets", last.facets), ("edges", last.edges)]:
        theirs = (
            tables.to_pandas(name).query("frame == 4").drop(columns=["run", "frame"])
        )
        for column in theirs:
            assert_array_equal(ours[column], theirs[column])
    counts = tables.to_polars("frames").row(-1, named=True)
    assert (last.time, len(last.junctions)) == (counts["time"], counts["junctions"])


def test_the_declared_columns_exist_and_both_data_frames_take_them(run):
    last = run[-1]
    for table in (last.facets, last.edges, last.junctions):
        assert set(table.dtype.names) >= set(type(table).__annotations__)
        for frame in (pandas.DataFrame(table), polars.DataFrame(table)):
            assert tuple(frame.columns) == table.dtype.names
            for name in table.dtype.names:
                assert_array_equal(frame[name].to_numpy(), getattr(table, name))
    assert (last.facets.sides - 6).min() < 0
    assert (last.facets[last.facets.sides == 3].sides == 3).all()


def test_facets_edges_junctions_and_polygons_describe_one_surface(run):
    last = run[-1]
    facets, edges, junctions = last.facets, last.edges, last.junctions
    assert_allclose(facets.projected_area.sum(), np.prod(last.domain))
    assert len(junctions) - len(edges) + len(facets) - facets.holes.sum() == 0
    spans = [edges[f"end_{axis}"] - edges[f"start_{axis}"] for axis in "xyz"]
    assert_allclose(np.linalg.norm(spans, axis=0), edges.length)
    owners = np.concatenate([junctions.facet_a, junctions.facet_b, junctions.facet_c])
    assert_array_equal(np.bincount(owners), facets.sides)
    for index, polygon in enumerate(last.polygons):
        x, y, z = np.concatenate(polygon.loops).T
        assert_allclose(np.ptp(z - polygon.gradient @ [x, y]), 0, atol=1e-9)
        own = junctions[(owners == index).reshape(3, -1).any(axis=0)]
        assert_allclose(np.sort(own.z), np.sort(z), atol=1e-9)


def test_floors_and_ridges_are_tables_and_polygons():
    floor = ff.generate(start="etch-pits", count=0, size=5)
    assert (len(floor.edges), len(floor.junctions), floor.facets.wraps[0]) == (0, 0, 2)
    pitted = ff.simulate(
        floor,
        until_time=0.3,
        law=lambda facets: np.where(facets.normal[:, 2] == 1, 1.0, 0.0),
        nucleation_rate=2,
        nucleus="pit",
    )[-1]
    assert pitted.events["nucleation"] > 0 and pitted.heights().min() < 0.29

    ridges = ff.generate(gradients=[[1, 1], [-1, -1]], facets=10)
    assert ridges.edges.endless.all() and len(ridges.junctions) == 0
    assert_allclose((ridges.facets.projected_area / ridges.facets.period).sum(), 5)
    spans = [ridges.edges[f"end_{k}"] - ridges.edges[f"start_{k}"] for k in "xyz"]
    assert_allclose(np.linalg.norm(spans, axis=0), ridges.edges.length)
    assert_array_equal(np.unique(ridges.polygons.facet), ridges.facets.facet)
    assert len(ff.Surface.from_polygons(ridges.polygons, ridges.domain).facets) == 10


def test_arrays_outlive_their_surface_and_its_file(start):
    run = ff.simulate(start, until_time=0.1)
    last, folder = run[-1], run.path.parent
    arrays = [last.facets.area, last.edges.length, last.polygons[0].loops[0]]
    copies = [array.copy() for array in arrays]
    del run, last
    gc.collect()
    assert not folder.exists()
    ff.simulate(start, until_time=0.2)[-1].facets.area.sum()
    for array, copy in zip(arrays, copies, strict=True):
        assert_array_equal(array, copy)
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_a_surface_is_built_from_bare_loops():
    surface = ff.Surface.from_polygons(PYRAMIDS, (3, 3), time=2, length_unit="nm")
    assert (surface.time, surface.domain, surface.length_unit) == (2, (3, 3), "nm")
    assert_allclose(surface.facets.area, np.sqrt(2) / 4, rtol=1e-6)
    x = (np.arange(30) + 0.5) / 10 % 1
    expected = 0.5 - np.maximum.outer(abs(x - 0.5), abs(x - 0.5))
    assert_allclose(surface.heights(30), expected, atol=1e-6)


def test_a_surface_is_built_from_its_own_polygons(run):
    last = run[-1]
    rebuilt = ff.Surface.from_polygons(last.polygons, last.domain, last.time)
    assert_allclose(rebuilt.facets.area, last.facets.area, atol=1e-9)
    assert_array_equal(rebuilt.facets.sides, last.facets.sides)


@pytest.mark.parametrize(
    ("polygons", "domain", "words"),
    [
        (PYRAMIDS[1:], (3, 3), "facet"),
        ([], (3, 3), "no facets"),
        (PYRAMIDS, 3, "`domain` is two numbers"),
        (PYRAMIDS, (3, np.nan), "finite"),
        ([face[:, :2] for face in PYRAMIDS], (3, 3), r"polygon 0 .* \(3, 2\)"),
        ([*PYRAMIDS, np.zeros((3, 3))], (3, 3), "polygon 36 has no area"),
        ([np.full((3, 3), np.nan)], (3, 3), "polygon 0 .* finite"),
        (["abc"], (3, 3), "polygon 0 is not rows of numbers"),
    ],
)
def test_wrong_polygons_are_refused(polygons, domain, words):
    with pytest.raises(ff.InputError, match=words):
        ff.Surface.from_polygons(polygons, domain)


def test_a_run_is_a_sequence_of_its_frames(run):
    run.save("folder/run.facets")
    again = ff.read(Path("folder/run.facets"))
    assert [frame.time for frame in again] == list(run.times)
    assert [len(frame.facets) for frame in again[::-2]] == list(run.facet_counts[::-2])
    assert sum(sum(frame.events.values()) for frame in again) == run.result["events"]
    assert again.provenance["settings"]["until-fraction"] == 0.15
    with pytest.raises(IndexError, match="no frame -6"):
        again[-6]


def test_frames_are_read_only_when_asked_for(run):
    content = bytearray(run.path.read_bytes())
    content[len(content) // 4] ^= 1
    Path("damaged.facets").write_bytes(content)
    damaged = ff.read("damaged.facets")
    assert_array_equal(damaged[-1].facets, run[-1].facets)
    with pytest.raises(ff.InputError, match="in frame 0"):
        damaged[0]


def test_a_file_that_is_cut_short_or_replaced_is_noticed(run):
    Path("run.facets").write_bytes(run.path.read_bytes()[:-500])
    with pytest.warns(ff.Note, match=r"run\.facets"):
        short = ff.read("run.facets")
    assert len(short) == 4
    run.save("run.facets")
    with pytest.raises(ff.InputError, match="changed"):
        short[0]


def test_other_formats_go_through_convert(run):
    run.save("first.json", frame=0)
    assert (
        len(json.loads(Path("first.json").read_text())["facets"]) == run.facet_counts[0]
    )
    assert_allclose(ff.read("first.json")[0].facets.area, run[0].facets.area, atol=1e-9)
    assert run[-1].save("last.stl")[0].stat().st_size > 0


def test_the_event_log_is_saved_with_its_run(start):
    run = ff.simulate(start, until_time=0.2, event_log=True)
    run.save("kept.facets")
    assert len(polars.read_parquet("kept.events.parquet")) == run.result["events"] > 0


def test_a_height_array_is_fitted_with_its_size():
    x, y = np.meshgrid((np.arange(64) + 0.5) / 8, (np.arange(48) + 0.5) / 8)
    peaks = np.random.default_rng(1).uniform([0, 0, 0], [8, 6, 0.4], (20, 3))
    pyramids = [top - np.maximum(abs(x - a), abs(y - b)) for a, b, top in peaks]
    nanometres = np.ma.array(1000 * np.max(pyramids, axis=0))
    nanometres[5, 7] = 1e9
    nanometres[5, 7] = np.ma.masked
    fitted = ff.fit(nanometres, width="8um", z_unit="nm")
    assert fitted.report["residual"] < 0.1
    assert_allclose(np.hypot(*np.transpose(fitted.report["gradients"])), 1, atol=0.03)
    assert_allclose(fitted.window, (0, 0, 8, 6))
    assert (
        fitted.facets.measured.sum()
        == fitted.report["measured_facets"]
        < len(fitted.facets)
    )
    assert pickle.loads(pickle.dumps(fitted)).report == fitted.report
    assert ff.simulate(fitted, until_time=0.01)[-1].window == fitted.window
    for heights, words in [(x, "width"), (x[0], "two axes"), (x + 0j, "real numbers")]:
        with pytest.raises(ff.InputError, match=words):
            ff.fit(heights)

"""Notebooks, matplotlib and the manual."""

import os
import re
import runpy

import nbclient
import nbformat
import numpy as np
import polars
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import facetflow as ff


@pytest.fixture(scope="module")
def tables(run):
    return ff.analyze(run, from_frame=1)


def executed(notebook):
    # The kernel is reached through files in this folder, and opens no port.
    client = nbclient.NotebookClient(notebook, timeout=300, kernel_name="python3")
    client.km = client.create_kernel_manager()
    client.km.transport = "ipc"
    client.execute(cleanup_kc=True)
    return [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]


def shown(outputs, kind):
    return [each.data[kind] for each in outputs if kind in each.get("data", {})]


def test_the_notebook_runs_and_shows_its_pictures(examples):
    notebook = nbformat.read(examples / "new_law.ipynb", as_version=4)
    outputs = [output for cell in executed(notebook) for output in cell]
    assert len(shown(outputs, "image/png")) == 4


def test_a_long_run_shows_a_progress_bar_in_a_notebook(monkeypatch):
    bars = []
    original = nbclient.NotebookClient.process_message

    def spy(self, message, *others):
        bars.append(message["content"].get("data", {}).get("text/html", ""))
        return original(self, message, *others)

    monkeypatch.setattr(nbclient.NotebookClient, "process_message", spy)
    source = """
import time
import facetflow as ff

def slow(facets):
    time.sleep(0.05)
    return facets.mean_height

run = ff.simulate(ff.generate(facets=50), until_time=0.02, dt=0.001, law=slow)
"""
    executed(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]))
    shares = [float(x) for x in re.findall(r'<progress value="(.*?)"', "".join(bars))]
    assert shares == sorted(shares)
    assert 0 < shares[-1] <= 1


def test_a_distribution_on_the_users_axes_has_the_figures_points(tables):
    axes, other = Figure().subplots(2)
    assert (
        ff.plot(tables, "area", axes, bins=8, x_range=(0, 4), label=r"$\alpha$") is axes
    )
    ff.render(tables, "area.png", plot="area", bins=8, x_range=(0, 4), save_data=True)
    numbers = polars.read_csv("area.csv").filter(polars.col("y") > 0)
    points = axes.lines[0].get_xydata()
    assert_allclose(points[~np.isnan(points[:, 1])], numbers["x", "y"].to_numpy())
    assert (axes.get_yscale(), axes.get_xlim()) == ("log", (0, 4))
    assert "area" in axes.get_xlabel()
    assert not other.lines


@pytest.mark.parametrize(
    "statistic",
    [
        "perimeter",
        "area-by-sides",
        "sides",
        "orientation",
        "lewis",
        "coarsening",
        "scaling",
    ],
)
def test_matplotlib_draws_each_kind_of_statistic(tables, statistic):
    figure = Figure()
    axes = ff.plot(tables, statistic, figure.subplots(), quiet=True)
    assert np.isfinite(axes.lines[0].get_xydata()).all(axis=1).any()
    figure.draw_without_rendering()


def test_fits_are_drawn_and_named(tables):
    figure = Figure()
    axes = ff.plot(tables, "area", figure.subplots(), fit=["gamma", "weibull"])
    legend = " ".join(text.get_text().lower() for text in axes.get_legend().get_texts())
    assert "gamma" in legend
    assert "weibull" in legend
    figure.draw_without_rendering()


def test_plot_refuses_what_its_axes_cannot_show(run, tables):
    with pytest.raises(ff.InputError, match="use `render` for surfaces"):
        ff.plot(run, ax=Figure().subplots())
    with pytest.raises(ff.InputError, match="2 panels, and was given 1 axes"):
        ff.plot([tables, tables], "edge-length", Figure().subplots(), label=["a", "b"])


@pytest.mark.filterwarnings("ignore::facetflow.Note")
def test_the_manuals_examples_run(examples, monkeypatch):
    monkeypatch.setitem(os.environ, "MPLBACKEND", "agg")
    page = (examples.parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    assert len(blocks) > 4
    with open("manual.py", "w", encoding="utf-8") as file:
        file.write("\n".join(blocks))
    runpy.run_path("manual.py")

#!/usr/bin/env python3
"""Checks the distribution fits against SciPy, and that tables rewritten by other programs still draw."""

import os
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
from scipy import stats

LAWS = {"gamma": stats.gamma, "log-normal": stats.lognorm, "weibull": stats.weibull_min}
PLOTS = ["area", "sides", "lewis", "coarsening", "scaling", "orientation"]
STUDY = """
out = "."
[generate.start]
facets = 3000
sweep.symmetry = ["threefold", "sixfold"]
sweep.seed = { from = 1, to = 8 }
[simulate.run]
input = "start"
until-fraction = 0.1
frames = 7
[analyze.tables]
input = "run"
"""


def facetflow(*arguments: object) -> str:
    command = [os.environ["FACETFLOW"], *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, f"{command}: {done.stderr}"
    return done.stdout


def scipy_fit(law: Any, values: Any) -> Any:
    shape, _, scale = law.fit(values, floc=0)
    return np.array([shape, scale])


def check_against_scipy(tables: Path) -> None:
    """SciPy fits the facets' exact sizes, and leaving out each run in turn gives the errors."""
    window = pd.read_parquet(tables / "frames.parquet").query("in_window")
    facets = pd.read_parquet(tables / "facets.parquet").merge(window[["run", "frame"]])
    fits = pd.read_parquet(tables / "distribution-fits.parquet").to_dict("records")
    assert len(fits) == 6
    for fit in fits:
        law, size = LAWS[fit["law"]], fit["statistic"]
        scaled = facets[size] / facets.groupby(["run", "frame"])[size].transform("mean")
        shape, scale = scipy_fit(law, scaled)
        fitted = law(shape, scale=scale)
        runs = facets["run"].unique()
        without = [scipy_fit(law, scaled[facets["run"] != run]) for run in runs]
        jackknife = np.std(without, axis=0) * np.sqrt(len(runs) - 1)

        ours = np.array([fit["shape"], fit["scale"]])
        errors = np.array([fit["shape_error"], fit["scale_error"]])
        gap = np.abs(ours / [shape, scale] - 1).max()
        print(f"{size}, {fit['law']}: within {gap:.0e}; errors {errors / jackknife}")
        assert fit["count"] == len(scaled) and gap < 1e-3
        np.testing.assert_allclose(errors, jackknife, rtol=0.1)
        assert abs(fit["log_likelihood"] - fitted.logpdf(scaled).mean()) < 1e-3
        assert abs(fit["distance"] - stats.kstest(scaled, fitted.cdf).statistic) < 2e-3


def through_pandas(table: Path, copy: Path) -> None:
    pd.read_parquet(table).to_parquet(copy)


def as_categories(table: Path, copy: Path) -> None:
    rows = pd.read_parquet(table)
    text = rows.select_dtypes(exclude=["number", "bool"]).columns
    rows.astype(dict.fromkeys(text, "category")).to_parquet(copy, compression="zstd")


def through_polars(table: Path, copy: Path) -> None:
    pl.read_parquet(table).write_parquet(copy)


def through_both(table: Path, copy: Path) -> None:
    pl.from_pandas(pd.read_parquet(table), nan_to_null=False).write_parquet(copy)


def everything_read(tables: Path) -> list[str]:
    figure = tables / "figure.svg"
    read = [facetflow("inspect", tables)]
    for plot in PLOTS:
        facetflow("render", tables, "--plot", plot, "--fit", "gamma", "-o", figure)
        read.append(figure.read_text(encoding="utf-8"))
    return read


def check_round_trip(tables: Path, rewrite: Callable[[Path, Path], None]) -> None:
    copy = tables.with_name(rewrite.__name__)
    copy.mkdir()
    for table in tables.glob("*.parquet"):
        rewrite(table, copy / table.name)
    assert everything_read(copy) == everything_read(tables), rewrite.__name__
    print(f"{rewrite.__name__}: the same figures")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        study = Path(name) / "study.toml"
        study.write_text(STUDY, encoding="utf-8")
        facetflow("run", study)
        for symmetry in ["threefold", "sixfold"]:
            tables = Path(name) / "tables" / f"symmetry-{symmetry}"
            check_against_scipy(tables)
        for rewrite in [through_pandas, as_categories, through_polars, through_both]:
            check_round_trip(tables, rewrite)


if __name__ == "__main__":
    main()

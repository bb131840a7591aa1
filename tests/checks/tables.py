#!/usr/bin/env python3
"""Checks the Parquet tables from outside: three readers, and a calculation from the JSON export."""

import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import shapely

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "statistics.md"
PROMISED = {
    "frames": "time facets edges junctions mean_height roughness edge_length",
    "facets": "area projected_area perimeter sides mean_height gradient_x gradient_y",
    "edges": "length convex",
    "events": "kind count",
}
SEEDS = 3
FRAMES = 5


def facetflow(*arguments: object) -> None:
    command = [os.environ["FACETFLOW"], *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, f"{command}: {done.stderr}"


def close(found: Any, expected: Any, what: str) -> None:
    np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-9, err_msg=what)


def check_readers(out: Path) -> None:
    """pyarrow, pandas, DuckDB and the CSV export agree, and the manual names every column."""
    manual = MANUAL.read_text(encoding="utf-8")
    paths = sorted(out.glob("*.parquet"))
    assert set(PROMISED) <= {path.stem for path in paths}
    for path in paths:
        arrow = pq.read_table(path)  # type: ignore[no-untyped-call, unused-ignore]
        promised = ["run", "frame", *PROMISED.get(path.stem, "").split()]
        assert set(promised) <= set(arrow.column_names), path.name
        for name in [path.name, *arrow.column_names]:
            assert f"`{name}`" in manual, (
                f"{name} of {path.name} is not in {MANUAL.name}"
            )
        assert (
            len(json.loads(arrow.schema.metadata[b"facetflow.provenance"])["runs"])
            == SEEDS
        )

        rows = [tuple(row.values()) for row in arrow.to_pylist()]
        assert rows and duckdb.read_parquet(str(path)).fetchall() == rows, path.name
        facetflow("convert", path, path.with_suffix(".csv"))
        table, text = pd.read_parquet(path), pd.read_csv(path.with_suffix(".csv"))
        assert table.shape == text.shape == arrow.shape, path.name
        for name in table.select_dtypes("number"):
            close(text[name], table[name], f"{path.name} as CSV: {name}")
    for stem, column in [
        ("curves", "statistic"),
        ("summary", "quantity"),
        ("fits", "law"),
    ]:
        for name in pd.read_parquet(out / f"{stem}.parquet")[column].unique():
            assert (
                name.startswith(("event-share-", "sides-")) or f"`{name}`" in manual
            ), name


def measure(facet: dict[str, Any]) -> dict[str, float]:
    loops = [np.array(loop) for loop in facet["loops"]]
    shadow = shapely.Polygon(loops[0][:, :2], [hole[:, :2] for hole in loops[1:]])
    fans = [loop - loops[0][0] for loop in loops]
    normal = sum(np.cross(fan, np.roll(fan, -1, axis=0)).sum(axis=0) for fan in fans)
    steps = np.concatenate([np.roll(loop, -1, axis=0) - loop for loop in loops])
    offset = np.array(shadow.centroid.coords[0]) - loops[0][0, :2]
    return {
        "area": float(np.linalg.norm(normal)) / 2,
        "projected_area": shadow.area,
        "perimeter": np.linalg.norm(steps, axis=1).sum(),
        "sides": len(steps),
        "holes": len(loops) - 1,
        "mean_height": loops[0][0, 2] + offset @ facet["gradient"],
        "gradient_x": facet["gradient"][0],
        "gradient_y": facet["gradient"][1],
    }


def check_against_json(out: Path, runs: list[Path]) -> Any:
    """Returns the facets as measured here, with their run and frame."""
    frames, facets, edges = (
        pd.read_parquet(out / f"{name}.parquet")
        for name in ["frames", "facets", "edges"]
    )
    assert len(frames) == SEEDS * FRAMES
    measured = []
    for row in frames.to_dict("records"):
        export, here = (
            out / "frame.json",
            f"run == {row['run']} and frame == {row['frame']}",
        )
        facetflow("convert", runs[row["run"]], export, "--frame", row["frame"])
        ours = pd.DataFrame(
            map(measure, json.loads(export.read_text(encoding="utf-8"))["facets"])
        )
        for name in ours:
            close(facets.query(here)[name], ours[name], f"{here}: {name}")
        lengths = edges.query(here)["length"]
        assert len(lengths) == row["edges"] == ours["sides"].sum() / 2
        close([lengths.sum(), row["edge_length"]], ours["perimeter"].sum() / 2, here)
        level = np.average(ours["mean_height"], weights=ours["projected_area"])
        close(row["mean_height"], level, here)
        measured.append(ours.assign(run=row["run"], frame=row["frame"]))
    return pd.concat(measured, ignore_index=True)


def check_curves(out: Path, facets: Any) -> None:
    """Each density holds 1, and the pooled ones and their errors follow from the facets."""
    curves = pd.read_parquet(out / "curves.parquet")
    bins = curves.dropna(subset="x_low")
    bins = bins.assign(share=bins["y"] * (bins["x_high"] - bins["x_low"]))
    masses = bins.groupby(["run", "frame", "statistic", "series"], dropna=False)[
        "share"
    ].sum()
    assert len(masses) > 100
    close(masses, 1.0, "a density's integral")

    window = facets.query("frame >= 2")
    sizes = window.groupby("run").size()
    for name in ["area", "perimeter"]:
        scaled = window[name] / window.groupby(["run", "frame"])[name].transform("mean")
        pooled = bins[
            bins["run"].isna() & bins["frame"].isna() & (bins["statistic"] == name)
        ]
        assert len(pooled) > 10 and set(pooled["error_kind"]) == {"runs"}
        for row in pooled.to_dict("records"):
            low, high = row["x_low"], row["x_high"]
            counts = (
                scaled.between(low, high, inclusive="left").groupby(window["run"]).sum()
            )
            share = counts.sum() / sizes.sum()
            squares = ((counts - share * sizes) ** 2).sum() * SEEDS / (SEEDS - 1)
            close(row["share"], share, f"{name} from {low}")
            close(
                row["error"] * (high - low),
                np.sqrt(squares) / sizes.sum(),
                f"{name}'s error",
            )

    frames = pd.read_parquet(out / "frames.parquet").query("frame >= 2").groupby("run")
    rates = [np.polyfit(run["time"], np.log(run["length"]), 1)[0] for _, run in frames]
    fits = pd.read_parquet(out / "fits.parquet")
    fits = fits.query("quantity == 'length' and law == 'exponential'")
    close(fits["value"], [*rates, np.mean(rates)], "the rate of coarsening")
    close(fits["error"].iloc[-1], np.std(rates, ddof=1) / np.sqrt(SEEDS), "its error")


def main() -> None:
    for symmetry in ["threefold", "sixfold", "terraced"]:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            start, out = folder / "start.facets", folder / "out"
            runs = [folder / f"{seed}.facets" for seed in range(SEEDS)]
            for seed, run in enumerate(runs):
                facetflow(
                    "generate",
                    "--symmetry",
                    symmetry,
                    "--facets",
                    1500,
                    "--seed",
                    seed,
                    "-o",
                    start,
                )
                facetflow(
                    "simulate",
                    start,
                    "-o",
                    run,
                    "--until-fraction",
                    0.3,
                    "--frames",
                    FRAMES,
                )
            facetflow("analyze", *runs, "-o", out, "--from-frame", 2)
            check_readers(out)
            facets = check_against_json(out, runs)
            check_curves(out, facets)
            print(
                f"{symmetry}: {len(facets)} facets agree, with {facets['holes'].sum()} holes"
            )


if __name__ == "__main__":
    main()

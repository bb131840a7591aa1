//! Densities in the surface's own units.
//!
//! A power of ten brings the values into the range of the fine bins, and moves no edge of theirs.

use super::{Query, Tables, rebin};
use crate::bins::times_ten_to;
use crate::table::rows::{CurveRow, HistogramRow, REAL_HISTOGRAMS};
use crate::{Error, Statistic, table};

/// The power of ten at which the largest value is put, which leaves eight decades below it.
const LARGEST: i32 = 3;

pub fn points(
    tables: &Tables,
    statistic: Statistic,
    query: &Query,
) -> Result<Vec<CurveRow>, Error> {
    rebin::check(query)?;
    let path = tables.folder.join(REAL_HISTOGRAMS);
    if !path.exists() {
        let cause = "it has no distributions in real units; run `facetflow analyze` again";
        return Err(Error::table(&tables.folder, cause));
    }
    if tables.runs.iter().any(|run| run.length_unit != tables.runs[0].length_unit) {
        let cause = "its groups differ in their unit of length, so they can share only scaled bins";
        return Err(Error::table(&tables.folder, cause));
    }
    let mut power = 0;
    let frames = rebin::gather(tables, statistic, query.each_frame, |source, add| {
        let mut largest = 0.0_f64;
        table::visit_file(path.clone(), source, |row: HistogramRow| {
            largest = largest.max(row.x_low.abs()).max(row.x_high.abs());
        })?;
        power = largest.clamp(1e-200, 1e200).log10().floor() as i32 - LARGEST;
        table::visit_file(path, source, |row: HistogramRow| {
            add(HistogramRow { x_low: times_ten_to(row.x_low, -power), ..row });
        })
    })?;
    let shrink = |x: f64| times_ten_to(x, -power);
    let grow = |x: f64| times_ten_to(x, power);
    let shifted = Query { range: query.range.map(|range| range.map(shrink)), ..query.clone() };
    let rows = rebin::binned(tables, statistic, &shifted, &frames).map_err(|error| {
        let Some([low, high]) = query.range else { return error };
        Error::Invalid(format!("no bin fits from {low} to {high}, at three significant digits"))
    })?;
    let restore = |row: CurveRow| CurveRow {
        x: grow(row.x),
        x_low: row.x_low.map(grow),
        x_high: row.x_high.map(grow),
        y: shrink(row.y),
        error: row.error.map(shrink),
        ..row
    };
    Ok(rows.into_iter().map(restore).collect())
}

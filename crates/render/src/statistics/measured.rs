//! A user's own data, read and checked for the chart that they are to be drawn on.

use std::path::Path;

use facetflow_analysis::Statistic;
use facetflow_format::{Columns, read_columns};

use crate::chart::Datum;
use crate::error::{Error, Result};
use crate::options::Options;
use crate::text::{self, number};

/// Points that hold more than this are counts or percentages, and not a distribution.
const MOST_HELD: f64 = 1.5;
/// Points that hold less than this, or more than its inverse, get a note.
const LEAST_HELD: f64 = 0.9;

const CHOOSE: &str =
    "choose one column of values, or those of x, y and the error, with `compare-columns`";

pub struct Measured {
    pub label: String,
    pub data: Data,
}

pub enum Data {
    /// One for each facet or edge, scaled as the chart's x is.
    Values(Vec<f64>),
    /// In rising x. Each point of a distribution has the bin that it stands for.
    Points(Vec<Datum>),
}

pub fn is_distribution(statistic: Statistic) -> bool {
    statistic.is_density() || statistic == Statistic::Sides
}

pub fn read(
    statistic: Statistic,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Vec<Measured>> {
    let mut all = Vec::new();
    for (index, path) in options.compare.iter().enumerate() {
        let is_chosen = !options.compare_columns.is_empty();
        let columns = read_columns(path, &options.compare_columns).map_err(|error| {
            if !is_chosen && path.is_file() && error.is_input_error() {
                Error::Input(format!("{error}\nif it has columns of text, {CHOOSE}"))
            } else {
                error.into()
            }
        })?;
        let mut remarks = Vec::new();
        let data = interpret(&columns, statistic, is_chosen, &mut remarks)
            .map_err(|cause| Error::Input(format!("{}: {cause}", path.display())))?;
        let label = options.compare_labels.get(index).cloned().unwrap_or_else(|| stem(path));
        notes.extend(remarks.iter().map(|remark| format!("{}: {remark}", text::plain(&label))));
        all.push(Measured { label, data });
    }
    Ok(all)
}

fn stem(path: &Path) -> String {
    text::literal(&path.file_stem().unwrap_or_default().to_string_lossy())
}

/// A row of the table, with its line.
struct Row {
    line: usize,
    cells: Vec<f64>,
}

fn interpret(
    columns: &Columns,
    statistic: Statistic,
    is_chosen: bool,
    remarks: &mut Vec<String>,
) -> Result<Data, String> {
    let count = columns.values.len();
    if count > 3 {
        return Err(format!("it has {count} columns ({}); {CHOOSE}", columns.titles.join(", ")));
    }
    let row = |(index, &line): (usize, &usize)| Row {
        line,
        cells: columns.values.iter().map(|column| column[index]).collect(),
    };
    let mut rows: Vec<Row> = columns.lines.iter().enumerate().map(row).collect();
    // A point may lack its error.
    rows.retain(|row| row.cells.iter().take(2).all(|cell| cell.is_finite()));
    if rows.len() < columns.lines.len() {
        remarks.push(format!(
            "rows left out for a missing value: {}",
            columns.lines.len() - rows.len()
        ));
    }
    if rows.len() < 2 {
        return Err("it needs at least two rows of numbers".into());
    }
    if count == 1 {
        return values(&rows, statistic, remarks).map(Data::Values);
    }
    let first = &columns.values[0];
    let counts_rows = first[0] <= 1.0 && first.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
    if counts_rows && first[0].fract() == 0.0 && is_distribution(statistic) && !is_chosen {
        return Err(format!("its first column seems only to number the rows; {CHOOSE}"));
    }
    if !is_chosen && is_out_of_order(&columns.titles) {
        let titles = columns.titles.join(", ");
        return Err(format!(
            "its columns ({titles}) do not seem to be x, y and y's error; {CHOOSE}"
        ));
    }
    let points = points(rows, statistic, remarks);
    points.map(Data::Points).map_err(|cause| {
        format!("{cause}\nits {count} columns were read as points; to read others, {CHOOSE}")
    })
}

/// Whether titles put x anywhere but first, or an error where x or y belongs.
fn is_out_of_order(titles: &[String]) -> bool {
    let is_error = |title: &str| {
        ["err", "sigma", "σ", "std", "uncert", "±"].iter().any(|part| title.contains(part))
            || ["sd", "se", "sem", "dy"].contains(&title)
    };
    titles.iter().map(|title| title.to_lowercase()).enumerate().any(|(place, title)| match place {
        0 => is_error(&title) || ["y", "density", "probability", "pdf"].contains(&&*title),
        1 => is_error(&title) || title == "x",
        _ => title.starts_with('x') || title == "y",
    })
}

fn values(
    rows: &[Row],
    statistic: Statistic,
    remarks: &mut Vec<String>,
) -> Result<Vec<f64>, String> {
    use Statistic::*;
    let (rule, obeys): (&str, fn(f64) -> bool) = match statistic {
        Sides => ("a number of sides", |n| n >= 0.0 && n.fract() == 0.0),
        MeanHeight => ("a height", |_| true),
        _ if statistic.is_density() => ("a size, which is never negative", |size| size >= 0.0),
        _ => return Err(format!("the plot `{statistic}` takes points as x and y, not one column")),
    };
    if let Some(Row { line, cells }) = rows.iter().find(|row| !obeys(row.cells[0])) {
        return Err(format!("line {line}: {} is not {rule}", cells[0]));
    }
    let (values, count) = (rows.iter().map(|row| row.cells[0]), rows.len());
    let mean = values.clone().map(|value| value / count as f64).sum::<f64>();
    let last = &rows[count - 1];
    if count > 5 && mean > 0.0 && (2.0 * last.cells[0] / (mean * count as f64) - 1.0).abs() < 1e-4 {
        return Err(format!("line {} is the total of those above it; delete that row", last.line));
    }
    let shown = text::plain(&number::significant(mean, 4));
    if matches!(statistic, Sides | MeanHeight | AreaBySides | PerimeterBySides) {
        // What these are scaled by is not the mean of the values given.
        let scaled = if statistic == Sides { "" } else { ", taken as scaled already" };
        remarks.push(format!("{count} values with a mean of {shown}{scaled}"));
        return Ok(values.collect());
    }
    if !mean.is_normal() {
        return Err("its values have a mean of zero".into());
    }
    remarks.push(format!("{count} values, each divided by their mean of {shown}"));
    Ok(values.map(|value| value / mean).collect())
}

fn points(
    mut rows: Vec<Row>,
    statistic: Statistic,
    remarks: &mut Vec<String>,
) -> Result<Vec<Datum>, String> {
    if let Some(Row { line, cells }) =
        rows.iter().find(|row| row.cells.get(2).is_some_and(|&e| e < 0.0))
    {
        return Err(format!("line {line}: an error of {} is negative", cells[2]));
    }
    rows.sort_by(|a, b| a.cells[0].total_cmp(&b.cells[0]));
    let point = |Row { cells, .. }: &Row| {
        let y_error = cells.get(2).copied().filter(|error| error.is_finite());
        Datum { x: cells[0], y: cells[1], y_error, ..Datum::default() }
    };
    let mut points: Vec<Datum> = rows.iter().map(point).collect();
    if !is_distribution(statistic) {
        return Ok(points);
    }
    if let Some([one, other]) = rows.windows(2).find(|pair| pair[0].cells[0] == pair[1].cells[0]) {
        return Err(format!(
            "lines {} and {} have the same x, {}; if the commas mark decimals, write them as points",
            one.line, other.line, one.cells[0]
        ));
    }
    let is_sides = statistic == Statistic::Sides;
    let edges = bin_edges(&points, statistic == Statistic::MeanHeight);
    for (point, edges) in points.iter_mut().zip(edges.windows(2)) {
        point.bin =
            Some(if is_sides { [point.x - 0.5, point.x + 0.5] } else { [edges[0], edges[1]] });
    }
    let held: f64 = points.iter().map(share).sum();
    let shown = text::plain(&number::significant(held, 3));
    if !(0.0..=MOST_HELD).contains(&held) {
        return Err(format!(
            "its points hold {shown} in all, where a distribution holds 1; divide y by the total"
        ));
    }
    let whole = (LEAST_HELD..=1.0 / LEAST_HELD).contains(&held);
    let caution = if whole { "" } else { ", where a whole distribution holds 1" };
    remarks.push(format!("{} points, which hold {shown}{caution}", points.len()));
    Ok(points)
}

/// The share of a distribution in a point's bin.
pub fn share(point: &Datum) -> f64 {
    point.bin.map_or(0.0, |[low, high]| point.y * (high - low))
}

/// Midway between neighbours, on a log axis if the points are spaced more evenly there.
fn bin_edges(points: &[Datum], is_signed: bool) -> Vec<f64> {
    let unevenness = |places: &[f64]| {
        let steps = || places.windows(2).map(|pair| pair[1] - pair[0]);
        steps().fold(0.0, f64::max) / steps().fold(f64::MAX, f64::min)
    };
    let plain: Vec<f64> = points.iter().map(|point| point.x).collect();
    let logs: Vec<f64> = plain.iter().map(|x| x.ln()).collect();
    let is_log = plain[0] > 0.0 && 2.0 * unevenness(&logs) < unevenness(&plain);
    let places = if is_log { logs } else { plain };
    let mut edges: Vec<f64> = places.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect();
    edges.push(2.0 * places[places.len() - 1] - edges[edges.len() - 1]);
    edges.insert(0, 2.0 * places[0] - edges[0]);
    let value = |edge: f64| match edge {
        _ if is_log => edge.exp(),
        _ if is_signed => edge,
        _ => edge.max(0.0),
    };
    edges.into_iter().map(value).collect()
}

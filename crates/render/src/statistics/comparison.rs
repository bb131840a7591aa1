//! A user's own data drawn over a chart, with their distance from each of its curves.

use facetflow_analysis::Statistic;

use super::entry::Entry;
use super::measured::{Data, Measured, is_distribution, share};
use super::wording;
use crate::chart::{Chart, Datum, Look, Series, Style};
use crate::options::Options;
use crate::text::{self, number};

/// The 99% point of Kolmogorov's distribution.
const KOLMOGOROV_99: f64 = 1.63;

/// Adds a series that looks like this, and a note of its distance from each curve.
pub fn add(
    chart: &mut Chart,
    entries: &[Entry],
    (Measured { label, data }, look): (&Measured, Look),
    statistic: Statistic,
    options: &Options,
    notes: &mut Vec<String>,
) {
    let mut shown = String::new();
    for entry in entries.iter().filter(|_| is_distribution(statistic)) {
        let (distance, detail) = match data {
            Data::Values(values) => from_values(entry, values),
            Data::Points(points) => from_points(entry, points),
        };
        let distance = wording::distance(distance);
        notes.push(entry.about(text::plain(&format!("{distance} from {label}")) + &detail));
        if entries.len() == 1 {
            shown = distance;
        }
    }
    let points = match data {
        Data::Values(values) => histogram(values, &bins(&entries[0], values, options)),
        Data::Points(points) => points.clone(),
    };
    let label = text::join(&[label, &shown]);
    chart.series.push(Series { label, points, style: Style::Markers, look: Some(look) });
}

/// The share of a curve's facets or edges below `x`.
fn cumulative(entry: &Entry, x: f64) -> f64 {
    match entry.distribution {
        Some(distribution) => distribution.cumulative(x),
        None => entry.curve.points.iter().filter(|point| point.x < x).map(|point| point.y).sum(),
    }
}

/// The Kolmogorov-Smirnov distance, and what to hold it against.
fn from_values(entry: &Entry, values: &[f64]) -> (f64, String) {
    let count = values.len() as f64;
    let distance = match entry.distribution {
        Some(distribution) => distribution.distance_to(values),
        None => {
            let mut sides = values.to_vec();
            sides.sort_by(f64::total_cmp);
            let theirs = |x: f64| sides.partition_point(|&n| n < x) as f64 / count;
            let edges = sides.chunk_by(f64::eq).flat_map(|equal| [equal[0] - 0.5, equal[0] + 0.5]);
            edges.map(|x| (cumulative(entry, x) - theirs(x)).abs()).fold(0.0, f64::max)
        }
    };
    let chance = short(KOLMOGOROV_99 / count.sqrt());
    (distance, format!("; sampling {count} values can give {chance}"))
}

/// The same distance, summed from the first point's bin on, and the differences in error bars.
fn from_points(entry: &Entry, points: &[Datum]) -> (f64, String) {
    let (mut gap, mut distance) = (0.0, 0.0f64);
    let mut squares = Vec::new();
    for point in points {
        let Some([low, high]) = point.bin else { continue };
        let excess = share(point) - (cumulative(entry, high) - cumulative(entry, low));
        gap += excess;
        distance = distance.max(gap.abs());
        let error = point.y_error.map(|error| error * (high - low)).filter(|&error| error > 0.0);
        squares.extend(error.map(|error| (excess / error).powi(2)));
    }
    if squares.is_empty() {
        return (distance, String::new());
    }
    let rms = short((squares.iter().sum::<f64>() / squares.len() as f64).sqrt());
    (distance, format!("; its points are off by {rms} of their error bars, rms"))
}

fn short(value: f64) -> String {
    text::plain(&number::significant(value, 2))
}

/// The curve's own bins, with neighbours joined if the values are too few for them.
fn bins(entry: &Entry, values: &[f64], options: &Options) -> Vec<Datum> {
    let bin = |x: f64, bin: [f64; 2]| Datum { x, bin: Some(bin), ..Datum::default() };
    let own: Vec<Datum> =
        entry.curve.points.iter().filter_map(|p| Some(bin(p.x, p.bin?))).collect();
    if own.is_empty() {
        let mut sides = values.to_vec();
        sides.sort_by(f64::total_cmp);
        sides.dedup();
        return sides.into_iter().map(|n| bin(n, [n - 0.5, n + 0.5])).collect();
    }
    let suited = options.bins.unwrap_or((2.0 * (values.len() as f64).cbrt()).max(8.0) as usize);
    let joined = |run: &[Datum]| {
        let middle = (run[(run.len() - 1) / 2].x + run[run.len() / 2].x) / 2.0;
        Some(bin(middle, [run[0].bin?[0], run[run.len() - 1].bin?[1]]))
    };
    own.chunks(own.len().div_ceil(suited)).filter_map(joined).collect()
}

/// The density in each bin, with its counting error.
fn histogram(values: &[f64], bins: &[Datum]) -> Vec<Datum> {
    let total = values.len() as f64;
    let filled = |point: &Datum| {
        let [low, high] = point.bin?;
        let share =
            values.iter().filter(|value| (low..high).contains(value)).count() as f64 / total;
        let error = (share * (1.0 - share) / total).sqrt();
        Some(Datum { y: share / (high - low), y_error: Some(error / (high - low)), ..*point })
    };
    bins.iter().filter_map(filled).collect()
}

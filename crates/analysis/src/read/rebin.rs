//! Densities in any bins, from the fine histograms of each run and frame.

use std::collections::{BTreeMap, BTreeSet};

use super::{Query, Tables};
use crate::bins::{Bins, edge, key};
use crate::ensemble::Scope;
use crate::frame::{Histograms, Name};
use crate::table::rows::{CurveRow, HistogramRow};
use crate::tally::{Pool, Tally, Value};
use crate::{Error, Statistic, table};

const MOST_BINS: usize = 10_000;
/// The share of the data that the default range may leave out.
const TAIL: f64 = 0.005;

pub fn points(
    tables: &Tables,
    statistic: Statistic,
    query: &Query,
) -> Result<Vec<CurveRow>, Error> {
    check(query)?;
    binned(tables, statistic, query, &load(tables, statistic, query.each_frame)?)
}

/// The densities of these histograms, each of which is of one run and frame.
pub fn binned(
    tables: &Tables,
    statistic: Statistic,
    query: &Query,
    frames: &BTreeMap<[u32; 2], Histograms>,
) -> Result<Vec<CurveRow>, Error> {
    if frames.is_empty() {
        return Ok(Vec::new());
    }
    let group = |run: u32| tables.runs.iter().find(|row| row.run == run).map_or("", |r| &r.group);
    let curves: BTreeSet<_> = frames
        .keys()
        .map(|&[run, frame]| (group(run), query.each_frame.then_some(frame)))
        .collect();
    let bins = choose_bins(frames.values(), curves.len(), query)?;

    let mut runs = BTreeMap::<(u32, Option<u32>, Name), Tally>::new();
    for (&[run, frame], histograms) in frames {
        for (name, tally) in histograms.densities(&bins) {
            if name.0 == statistic {
                let frame = query.each_frame.then_some(frame);
                runs.entry((run, frame, name)).or_default().merge(&tally);
            }
        }
    }
    let mut pools = BTreeMap::<_, Pool>::new();
    for ((run, frame, name), tally) in runs {
        pools.entry((group(run), frame, name)).or_default().add(&tally);
    }
    let mut rows = Vec::new();
    for ((group, frame, name), pool) in pools {
        let counts: BTreeMap<_, _> = pool.values().map(|value| (value.key, value.count)).collect();
        rows.extend((0..bins.len() as i32).map(|key| {
            let (bounds, count) = (bins.bounds(key), counts.get(&key).copied().unwrap_or(0));
            let share = Value { key, x: 0.0, count, y: pool.share(key) };
            let row = Scope { group, run: None, frame }.density(name, bounds, share);
            CurveRow {
                x: if query.log_bins { (bounds[0] * bounds[1]).sqrt() } else { row.x },
                ..row
            }
        }));
    }
    Ok(rows)
}

pub fn check(query: &Query) -> Result<(), Error> {
    let fault = match (query.bins, query.range) {
        (Some(bins), _) if !(1..=MOST_BINS).contains(&bins) => {
            format!("the number of bins must be from 1 to {MOST_BINS}, not {bins}")
        }
        (_, Some([low, high])) if !(low < high && (high - low).is_finite()) => {
            format!("the bins' range must be finite and rise, not go from {low} to {high}")
        }
        (_, Some([low, _])) if query.log_bins && low <= 0.0 => {
            format!("logarithmic bins must start above zero, not at {low}")
        }
        _ => return Ok(()),
    };
    Err(Error::Invalid(fault))
}

/// The histograms of each run and frame that is wanted.
pub fn load(
    tables: &Tables,
    statistic: Statistic,
    each_frame: bool,
) -> Result<BTreeMap<[u32; 2], Histograms>, Error> {
    gather(tables, statistic, each_frame, |source, add| table::visit(&tables.folder, source, add))
}

/// As [`load`], from the rows that `visit` gives for a statistic's name.
pub fn gather(
    tables: &Tables,
    statistic: Statistic,
    each_frame: bool,
    visit: impl FnOnce(Option<&str>, &mut dyn FnMut(HistogramRow)) -> Result<(), Error>,
) -> Result<BTreeMap<[u32; 2], Histograms>, Error> {
    let wanted = tables.frames.iter().filter(|row| each_frame || row.in_window);
    let mut frames: BTreeMap<_, _> =
        wanted.map(|row| ([row.run, row.frame], Histograms::default())).collect();
    let (source, series) = Histograms::source(statistic);
    visit(Some(source.name()), &mut |row| {
        if let Some(histograms) = frames.get_mut(&[row.run, row.frame])
            && let Some(series) = series.iter().find(|&&series| series == row.series)
            && (1..=u32::MAX.into()).contains(&row.count)
        {
            histograms.0.entry((source, series)).or_default().0.push((key(row.x_low), row.count));
        }
    })?;
    frames.retain(|_, histograms| !histograms.0.is_empty());
    Ok(frames)
}

fn choose_bins<'a>(
    frames: impl Iterator<Item = &'a Histograms>,
    curves: usize,
    query: &Query,
) -> Result<Bins, Error> {
    let mut counts = BTreeMap::<i32, u64>::new();
    for &(key, count) in frames.flat_map(|frame| frame.0.values()).flat_map(|part| &part.0) {
        *counts.entry(key).or_default() += count;
    }
    let signed = counts.range(..0).next().is_some();
    let total = counts.values().sum::<u64>() as f64;
    let number =
        query.bins.unwrap_or((1.5 * (total / curves as f64).cbrt()).clamp(8.0, 60.0) as usize);

    let [low, high] = match query.range {
        Some(range) => range,
        None => {
            counts.retain(|&key, _| !query.log_bins || key > 0);
            let tails = if signed || query.log_bins { 2.0 } else { 1.0 };
            let spare = if query.whole_tail { 0 } else { (total * TAIL / tails) as u64 };
            let (Some(first), Some(last)) =
                (past(counts.iter(), spare), past(counts.iter().rev(), spare))
            else {
                return Err(Error::Invalid("logarithmic bins need values above zero".into()));
            };
            let low = if signed || query.log_bins { edge(first.min(last)) } else { 0.0 };
            let range = [low, edge(last.max(first) + 1)];
            if !query.log_bins && query.bins.is_none() {
                return Ok(round_bins(range, number));
            }
            range
        }
    };
    let edges = (0..=number).map(|i| match i as f64 / number as f64 {
        share if query.log_bins => (low.ln() + (high.ln() - low.ln()) * share).exp(),
        share => low + (high - low) * share,
    });
    Some(Bins::near(edges)).filter(|bins| bins.len() > 0).ok_or_else(|| {
        Error::Invalid(format!(
            "no bin fits from {low} to {high}: edges have three significant digits, up to 1e10"
        ))
    })
}

/// The key at which more than `spare` values have gone by.
fn past<'a>(mut counts: impl Iterator<Item = (&'a i32, &'a u64)>, spare: u64) -> Option<i32> {
    let mut seen = 0;
    counts.find_map(|(&key, count)| {
        seen += count;
        (seen > spare).then_some(key)
    })
}

/// About `number` bins of a round width, which cover the range.
fn round_bins([low, high]: [f64; 2], number: usize) -> Bins {
    // Equal values get a bin that can be seen.
    let rough = (high - low).max(if low == 0.0 { 0.0 } else { 0.5 }) / number as f64;
    let decade = 10f64.powf(rough.log10().floor());
    let off = |width: &f64| (width / rough).ln().abs();
    let widths = [1.0, 2.0, 5.0, 10.0].map(|digit| digit * decade).into_iter();
    let width = widths.min_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(rough);
    let steps = (low / width).floor() as i64..=(high / width).ceil() as i64;
    Bins::near(steps.map(|step| step as f64 * width))
}

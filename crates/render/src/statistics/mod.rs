//! A chart for each statistic that `analyze` writes.

mod comparison;
mod curves;
mod entry;
mod fits;
mod measured;
mod select;
mod units;
mod wording;

use std::path::{Path, PathBuf};

use entry::Entry;
use facetflow_analysis::{ErrorKind, Statistic};
use select::distinct;

use crate::chart::{Look, draw_charts};
use crate::choices::{Overlay, Plot};
use crate::error::{Result, refuse};
use crate::options::Options;
use crate::output::Rendered;

pub fn draw(
    inputs: &[PathBuf],
    labels: Vec<String>,
    plot: Plot,
    output: &Path,
    options: &Options,
) -> Result<Rendered> {
    let statistic: Statistic = plot.to_string().parse()?;
    let by_time = options.overlay == Some(Overlay::Times) || options.picks_frames();
    if by_time && statistic.is_time_series() {
        refuse!("the plot `{plot}` already runs over time; use `x-range` to show part of it");
    }
    let groups = select::read(inputs, &labels, statistic, by_time, options)?;
    let panels = entry::arrange(&groups, statistic, by_time);
    let mut charts = Vec::new();
    let mut notes = Vec::new();
    let measured = measured::read(statistic, options, &mut notes)?;
    let has_fits = plot.takes_fits() && !options.fit.is_empty();
    let curves = panels.iter().flatten().map(|entry| entry.look.rank + 1).max().unwrap_or(0);
    let looks_taken = curves + if has_fits && curves == 1 { options.fit.len() } else { 0 };
    for entries in &panels {
        let mut chart = curves::chart(entries, statistic, options);
        if has_fits {
            fits::add(&mut chart, entries, &options.fit, &mut notes)?;
        }
        for series in measured.iter().zip((looks_taken..).map(Look::nth)) {
            comparison::add(&mut chart, entries, series, statistic, options, &mut notes);
        }
        charts.push(chart);
    }
    let mut rendered = draw_charts(&charts, output, options)?;
    let entries: Vec<&Entry> = panels.iter().flatten().collect();
    rendered.notes.extend(cautions(&entries, statistic, has_fits));
    rendered.notes.extend(distinct(notes));
    Ok(rendered)
}

/// What the error bars are, and what a reader must not take from the figure.
fn cautions(entries: &[&Entry], statistic: Statistic, has_fits: bool) -> Vec<String> {
    let curves = || entries.iter().map(|entry| entry.curve);
    let samples = curves().filter(|curve| curve.varied.is_empty());
    let kinds = distinct(samples.map(|curve| curve.error_kind));
    let mut notes = Vec::new();
    for kind in kinds.iter().filter(|&&kind| kind != ErrorKind::None) {
        notes.push(format!("error bars: {}", kind.describe()));
    }
    if kinds == [ErrorKind::None] && curves().all(|curve| curve.runs < 2) {
        notes.push(ErrorKind::None.describe().to_owned());
    }
    for varied in distinct(curves().map(|curve| &curve.varied).filter(|names| !names.is_empty())) {
        notes.push(format!(
            "a curve pools runs that differ in {}, so its error bars are not those of a sample",
            varied.join(", ")
        ));
    }
    for entry in
        entries.iter().filter(|_| matches!(statistic, Statistic::Coarsening | Statistic::Roughness))
    {
        notes.extend(match &entry.curve.fit {
            None => Some(entry.about("no law is drawn, since none fits the frames analysed")),
            Some(fit) if fit.misses => {
                Some(entry.about("the law asked of `analyze` misses the curve"))
            }
            Some(_) => None,
        });
    }
    let mut laws = curves().filter_map(|curve| curve.fit.as_ref());
    if has_fits || laws.any(|fit| fit.error.is_some() && !fit.misses) {
        notes.push("in the legend, ± is one standard error".to_owned());
    }
    notes
}

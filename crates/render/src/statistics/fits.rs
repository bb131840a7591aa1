//! Laws fitted to a distribution, drawn over it.

use facetflow_analysis::{DistributionFit, DistributionLaw, Estimate};

use super::entry::Entry;
use super::select::distinct;
use super::wording;
use crate::chart::{Chart, Look, Series, Style};
use crate::error::{Error, Result};
use crate::text::{self, number};

const LINE_POINTS: u32 = 200;

/// Adds a line for each curve and law, and a note with the numbers of each.
pub fn add(
    chart: &mut Chart,
    entries: &[Entry],
    laws: &[DistributionLaw],
    notes: &mut Vec<String>,
) -> Result<()> {
    for entry in entries {
        let Some(distribution) = entry.distribution else { continue };
        for (index, law) in distinct(laws).into_iter().enumerate() {
            let fit = distribution.fit(*law).map_err(|cause| Error::Input(entry.about(cause)))?;
            notes.push(entry.about(in_words(&fit)));
            // Among several curves, the colour says whose law it is.
            let (owner, look) = match entries {
                [_] => ("", Look::nth(entry.look.rank + index + 1)),
                _ => (&*entry.legend, entry.look),
            };
            let label = text::join(&[owner, &wording::distribution_fit(&fit)]);
            let line = Series::new(label, line(&fit, entry, chart.log[0])).style(Style::Fit);
            chart.series.push(Series { look: Some(look.dashed_as(Look::nth(index))), ..line });
        }
    }
    Ok(())
}

/// The law across the curve's bins. It starts a little way into a bin that starts at zero, where
/// it may be infinite, and its points lie closer there.
fn line(fit: &DistributionFit, entry: &Entry, log_x: bool) -> Vec<[f64; 2]> {
    let mut bins =
        entry.curve.points.iter().filter_map(|point| point.bin).filter(|bin| bin[1] > 0.0);
    let Some(first) = bins.next() else { return Vec::new() };
    let low = if first[0] > 0.0 { first[0] } else { first[1] / 50.0 };
    let high = bins.next_back().unwrap_or(first)[1];
    let place = |step: u32| match f64::from(step) / f64::from(LINE_POINTS) {
        share if log_x => low * (high / low).powf(share),
        share => low + (high - low) * share * share,
    };
    (0..=LINE_POINTS).map(place).map(|x| [x, fit.density(x)]).collect()
}

fn in_words(fit: &DistributionFit) -> String {
    let short = |value: f64| text::plain(&number::significant(value, 4));
    let parameter = |Estimate { value, error, interval, .. }: Estimate| {
        let [low, high] = interval.unwrap_or([value; 2]).map(short);
        format!("{} (95%: {low} to {high})", text::plain(&number::with_error(value, error)))
    };
    format!(
        "{}: shape {}, scale {}, log-likelihood {:.4} a facet; {}D = {:.3}, where {:.3} would pass",
        fit.law,
        parameter(fit.shape),
        parameter(fit.scale),
        fit.log_likelihood,
        if fit.misses() { "it misses the data: " } else { "" },
        fit.distance,
        fit.distance_limit,
    )
}

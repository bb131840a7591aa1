//! Charts as a figure, and the numbers behind it.

use std::path::Path;

use super::layout;
use super::model::{Chart, Datum, Style, Ticks};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::output::{self, Numbers, Rendered};
use crate::{sheet, text};

/// Draws charts as the lettered panels of one figure, in the format that `output` ends in.
///
/// Labels, scales and ranges set in `options` replace the charts' own.
pub fn draw_charts(charts: &[Chart], output: &Path, options: &Options) -> Result<Rendered, Error> {
    options.validate()?;
    options.check_output(output)?;
    let charts = charts.iter().map(|chart| chart.settled(options)).collect::<Result<Vec<_>>>()?;
    let mut rendered =
        output::save(&layout::page(&charts, options)?, || numbers(&charts), output, options)?;
    rendered.axes = charts.iter().map(axes).collect();
    let left_out = |chart: &Chart| {
        chart
            .series
            .iter()
            .flat_map(|series| &series.points)
            .filter(|point| !chart.admits(point))
            .count()
    };
    let left_out: usize = charts.iter().map(left_out).sum();
    if left_out > 0 {
        rendered.notes.push(format!(
            "points left out, being zero or negative on a log axis or not finite: {left_out}"
        ));
    }
    Ok(rendered)
}

fn axes(chart: &Chart) -> output::Axes {
    let labels = chart.series.iter().map(|series| &series.label);
    output::Axes {
        labels: chart.labels.clone(),
        log: chart.log,
        from_zero: chart.from_zero,
        legend: labels.map(|label| (text::plain(label), label.clone())).collect(),
    }
}

fn numbers(charts: &[Chart]) -> Numbers {
    let mut numbers =
        Numbers::new("panel,heading,series,role,category,x,y,x_error,y_error,bin_low,bin_high");
    for (panel, chart) in charts.iter().enumerate() {
        let (panel, heading, mut label) =
            (sheet::letter(panel), text::plain(&chart.heading), String::new());
        for series in &chart.series {
            if series.style != Style::Fit || !series.label.is_empty() {
                label = text::plain(&series.label);
            }
            let role = match series.style {
                Style::Fit => "fit",
                Style::Guide => "guide",
                _ => "data",
            };
            for &Datum { x, y, x_error, y_error, bin } in &series.points {
                let category = match &chart.x_ticks {
                    Ticks::Named(names) => {
                        names.iter().find(|name| name.0 == x).map_or("", |name| &name.1)
                    }
                    _ => "",
                };
                let values = [
                    Some(x),
                    Some(y),
                    x_error,
                    y_error,
                    bin.map(|bin| bin[0]),
                    bin.map(|bin| bin[1]),
                ];
                numbers.row(&[&panel, &heading, &label, role, &text::plain(category)], &values);
            }
        }
    }
    numbers
}

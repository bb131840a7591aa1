//! A chart for each statistic that `analyze` writes.

mod select;
mod wording;

use std::path::{Path, PathBuf};

use facetflow_analysis::{Curve, ErrorKind, Model, Point, Statistic};
use select::{Group, distinct};

use crate::chart::{Chart, Datum, Look, Series, Style, Ticks, draw_charts};
use crate::choices::{Overlay, Plot, Scale};
use crate::error::{Result, refuse};
use crate::options::Options;
use crate::output::Rendered;
use crate::text::{self, number};

/// A mean over fewer facets than this is noise, and is left off.
const FEWEST_FACETS: u64 = 10;

/// A curve, and the words that set it apart from others.
struct Entry<'a> {
    curve: &'a Curve,
    group: &'a Group,
    /// The heading of its panel.
    panel: String,
    legend: String,
    look: Look,
}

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
    let panels = arrange(&groups, statistic, by_time);
    let charts: Vec<Chart> =
        panels.iter().map(|entries| chart(entries, statistic, options)).collect();
    let mut rendered = draw_charts(&charts, output, options)?;

    let curves = groups.iter().flat_map(|group| &group.curves);
    let kinds = distinct(curves.clone().map(|curve| curve.error_kind));
    for kind in kinds.iter().filter(|&&kind| kind != ErrorKind::None) {
        rendered.notes.push(format!("error bars: {}", kind.describe()));
    }
    if kinds == [ErrorKind::None] && curves.clone().all(|curve| curve.runs < 2) {
        rendered.notes.push(ErrorKind::None.describe().to_owned());
    }
    let has_law = matches!(statistic, Statistic::Coarsening | Statistic::Roughness);
    if has_law && curves.clone().any(|curve| curve.fit.is_none()) {
        rendered.notes.push(
            "a curve has no fitted law, since `analyze` found none in its window of frames"
                .to_owned(),
        );
    }
    if curves.filter_map(|curve| curve.fit.as_ref()).any(|fit| fit.interval.is_some()) {
        rendered.notes.push("in the legend, ± is half of the 95% confidence interval".to_owned());
    }
    Ok(rendered)
}

/// Overlays times if asked, else the series of a split statistic, else groups; the rest become panels.
fn arrange(groups: &[Group], statistic: Statistic, by_time: bool) -> Vec<Vec<Entry<'_>>> {
    let mut names =
        distinct(groups.iter().flat_map(|group| &group.curves).map(|curve| curve.series.as_str()));
    names.sort_by_key(|name| name.trim_end_matches('+').parse::<u32>().ok());
    let categories = |group: &Group| {
        group.curves[0].points.iter().map(|point| point.label.clone()).collect::<Vec<_>>()
    };
    let unlike = statistic == Statistic::Orientation
        && groups.iter().any(|group| categories(group) != categories(&groups[0]));

    let mut panels: Vec<((usize, usize), Vec<Entry>)> = Vec::new();
    for (index, group) in groups.iter().enumerate() {
        let frames = distinct(group.curves.iter().map(|curve| curve.frame));
        for curve in &group.curves {
            let rank = names.iter().position(|name| *name == curve.series).unwrap_or(0);
            let series = wording::series(&curve.series);
            let (key, panel, legend, look) = if by_time {
                let step = frames.iter().position(|frame| *frame == curve.frame).unwrap_or(0);
                let time =
                    format!("$t$ = {}", number::significant(curve.time.unwrap_or(f64::NAN), 3));
                (
                    (index, rank),
                    text::join(&[&group.name, &series]),
                    time,
                    Look::in_sequence(step, frames.len()),
                )
            } else if names.len() > 1 || unlike {
                ((index, 0), group.name.clone(), series, Look::nth(rank))
            } else {
                ((0, 0), series, group.name.clone(), Look::nth(index))
            };
            let entry = Entry { curve, group, panel, legend, look };
            match panels.iter_mut().find(|panel| panel.0 == key) {
                Some((_, entries)) => entries.push(entry),
                None => panels.push((key, vec![entry])),
            }
        }
    }
    panels.into_iter().map(|(_, entries)| entries).collect()
}

fn chart(entries: &[Entry], statistic: Statistic, options: &Options) -> Chart {
    use Statistic::*;
    let units = distinct(entries.iter().map(|entry| entry.group.unit.as_deref()));
    let models =
        distinct(entries.iter().filter_map(|entry| entry.curve.fit.as_ref()).map(|fit| fit.model));
    let power_law = !models.is_empty()
        && models.iter().all(|model| matches!(model, Model::Power | Model::ShiftedPower));
    let usual = match statistic {
        StructureFactor => [true, true],
        NeighbourArea => [true, false],
        Coarsening | Roughness => [power_law, true],
        Area | AreaBySides | EventRate | Scaling => [false, true],
        _ => [false, false],
    };
    // A log axis that was our choice must not be what leaves the chart empty.
    let points = || entries.iter().flat_map(|entry| &entry.curve.points);
    let possible = [
        (points().any(|point| point.x > 0.0), options.x_range),
        (points().any(|point| point.y > 0.0), options.y_range),
    ];
    let usual = [0, 1].map(|axis| {
        usual[axis] && possible[axis].0 && possible[axis].1.is_none_or(|range| range[0] > 0.0)
    });
    let log = [(options.x_scale, usual[0]), (options.y_scale, usual[1])]
        .map(|(scale, usual)| scale.map_or(usual, |scale| scale == Scale::Log));

    let mut chart = Chart {
        heading: entries[0].panel.clone(),
        labels: wording::axes(statistic, units[0].filter(|_| units.len() == 1)),
        log,
        from_zero: [
            (statistic.is_density() && statistic != MeanHeight) || statistic == HeightCorrelation,
            !matches!(statistic, NeighbourArea | SideVariance),
        ],
        x_ticks: match statistic {
            Sides | Lewis | AboavWeaire => Ticks::Whole,
            Orientation => Ticks::Named(wording::gradients(&entries[0].curve.points)),
            _ => Ticks::Round,
        },
        event: entries
            .iter()
            .find_map(|entry| entry.curve.onset)
            .map(|time| (time, "onset".to_owned())),
        ..Chart::default()
    };
    for Entry { curve, group, legend, look, .. } in entries {
        let style = match statistic {
            Orientation => Style::Bars,
            Sides if entries.len() <= 3 && log == [false; 2] => Style::Bars,
            Scaling if curve.series == "threshold" => Style::Guide,
            _ if curve.fit.is_some() => Style::Markers,
            _ => Style::Joined,
        };
        let mixed_units = units.len() > 1 && matches!(statistic, Coarsening | Roughness);
        let name = text::with_unit(legend, group.unit.as_deref().filter(|_| mixed_units));
        let fitted = curve
            .fit
            .as_ref()
            .map_or(String::new(), |fit| wording::fit(fit, statistic, entries.len() == 1));
        let datum = |point: &Point| Datum {
            x: point.x,
            y: point.y,
            x_error: point.x_error,
            y_error: point.error,
            bin: point.bin,
        };
        let points: Vec<Datum> =
            shown(curve, statistic, log[1], options).into_iter().map(datum).collect();
        let style = if style == Style::Guide && points.len() == 1 { Style::Markers } else { style };
        chart.series.push(Series {
            label: text::join(&[&name, &fitted]),
            points,
            style,
            look: Some(*look),
        });
        chart.series.extend(
            curve
                .fit
                .as_ref()
                .map(|fit| Series::new("", fit.line.iter().copied()).style(Style::Fit)),
        );
    }
    chart
}

/// The points worth drawing. With `x-range` set, the user has chosen, and all are.
fn shown<'a>(
    curve: &'a Curve,
    statistic: Statistic,
    log_y: bool,
    options: &Options,
) -> Vec<&'a Point> {
    let mut points: Vec<&Point> = curve.points.iter().collect();
    match statistic {
        // Side counts that cannot occur, such as odd ones on a threefold surface, are not gaps in the curve.
        Statistic::Sides if log_y => points.retain(|point| point.y > 0.0),
        _ if options.x_range.is_some() => {}
        Statistic::Sides => {
            let mut tail = 0.0;
            while points.len() > 1 && tail + points[points.len() - 1].y < 0.005 {
                tail += points.pop().map_or(0.0, |point| point.y);
            }
        }
        Statistic::Lewis | Statistic::AboavWeaire | Statistic::NeighbourArea
            if points.iter().any(|point| point.count >= FEWEST_FACETS) =>
        {
            points.retain(|point| point.count >= FEWEST_FACETS);
        }
        _ => {}
    }
    points
}

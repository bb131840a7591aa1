//! The chart of one panel's curves.

use facetflow_analysis::{Curve, Model, Point, Statistic};

use super::entry::Entry;
use super::select::distinct;
use super::{units, wording};
use crate::chart::{Chart, Datum, Series, Style, Ticks};
use crate::choices::Scale;
use crate::options::Options;
use crate::text;

/// A mean over fewer facets than this is noise, and is left off.
const FEWEST_FACETS: u64 = 10;

pub fn chart(entries: &[Entry], statistic: Statistic, options: &Options) -> Chart {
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

    // A law that several curves share is written once, above them.
    let fits = entries.iter().filter_map(|entry| entry.curve.fit.as_ref());
    let laws = distinct(fits.map(|fit| wording::law(fit, statistic)));
    let shared_law = laws.first().filter(|_| laws.len() == 1 && entries.len() > 1);
    let unfitted = if laws.is_empty() { "" } else { "no fit" };

    let unit = units[0].filter(|_| units.len() == 1);
    let time_units = distinct(entries.iter().map(|entry| entry.curve.time_unit.as_deref()));
    let mut labels =
        units::real_axes(statistic, unit).filter(|_| options.real_units).unwrap_or_else(|| {
            wording::axes(statistic, unit, time_units[0].filter(|_| time_units.len() == 1))
        });
    let planes = distinct(entries.iter().map(|entry| wording::planes(&entry.curve.points)));
    let planes = planes[0].clone().filter(|_| planes.len() == 1 && statistic == Orientation);
    if planes.is_some() {
        labels[0] = "Orientation".into();
    }

    let mut chart = Chart {
        heading: text::join(&[&entries[0].panel, shared_law.map_or("", String::as_str)]),
        labels,
        log,
        from_zero: [
            (statistic.is_density() && statistic != MeanHeight) || statistic == HeightCorrelation,
            !matches!(statistic, NeighbourArea | SideVariance),
        ],
        x_ticks: match statistic {
            Sides | Lewis | AboavWeaire => Ticks::Whole,
            Orientation => {
                Ticks::Named(planes.unwrap_or_else(|| wording::gradients(&entries[0].curve.points)))
            }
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
            Area | Perimeter if !options.fit.is_empty() => Style::Markers,
            // Beside fitted laws, a line through the points would pass for one.
            _ if !laws.is_empty() => Style::Markers,
            _ => Style::Joined,
        };
        let mixed_units = units.len() > 1 && matches!(statistic, Coarsening | Roughness);
        let name = text::with_unit(legend, group.unit.as_deref().filter(|_| mixed_units));
        let is_compared = name.is_empty() && !options.compare.is_empty();
        let name = if is_compared { "simulation".to_owned() } else { name };
        let own_clock = curve
            .time_unit
            .as_deref()
            .filter(|_| time_units.len() > 1 && statistic.is_time_series());
        let name = text::join(&[
            &name,
            &own_clock.map_or(String::new(), |unit| format!("$t$ in {}", text::unit(unit))),
        ]);
        let fitted = curve.fit.as_ref().map_or(unfitted.to_owned(), |fit| match shared_law {
            Some(_) => wording::parameter(fit),
            None => text::join(&[&wording::law(fit, statistic), &wording::parameter(fit)]),
        });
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

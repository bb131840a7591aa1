//! What a chart holds, before it has a place on a page.

use super::look::Look;
use crate::axis::{self, check_range};
use crate::choices::Scale;
use crate::error::{Result, refuse};
use crate::options::Options;

/// How a series is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// Markers joined by a line.
    #[default]
    Joined,
    /// Markers alone.
    Markers,
    /// A line alone.
    Line,
    /// A line in the colour of the series before it, with which it shares a legend entry.
    Fit,
    /// A thin grey dashed line, such as a reference slope.
    Guide,
    /// Bars from zero, side by side with those of other series.
    Bars,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Datum {
    pub x: f64,
    pub y: f64,
    pub x_error: Option<f64>,
    pub y_error: Option<f64>,
    pub bin: Option<[f64; 2]>,
}

/// One curve of a chart.
#[derive(Clone, Debug, Default)]
pub struct Series {
    pub(crate) label: String,
    pub(crate) points: Vec<Datum>,
    pub(crate) style: Style,
    /// Unset, it takes the next in turn.
    pub(crate) look: Option<Look>,
}

impl Series {
    /// A series of `[x, y]` points. With an empty label it stays out of the legend. A point that
    /// is not finite, or not positive on a log axis, leaves a gap.
    pub fn new(label: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let points = points.into_iter().map(|[x, y]| Datum { x, y, ..Datum::default() }).collect();
        Series { label: label.into(), points, ..Series::default() }
    }

    /// Gives the points, in order, error bars that reach this far above and below.
    pub fn errors(mut self, errors: impl IntoIterator<Item = f64>) -> Self {
        self.points
            .iter_mut()
            .zip(errors)
            .for_each(|(point, error)| point.y_error = Some(error.abs()));
        self
    }

    /// Sets how it is drawn.
    pub fn style(self, style: Style) -> Self {
        Series { style, ..self }
    }
}

/// One pair of axes and the series on them.
#[derive(Clone, Debug, Default)]
pub struct Chart {
    pub(crate) heading: String,
    /// Of x and y, as are the fields below.
    pub(crate) labels: [String; 2],
    pub(crate) log: [bool; 2],
    pub(crate) range: [Option<[f64; 2]>; 2],
    /// Whether a linear axis must reach zero.
    pub(crate) from_zero: [bool; 2],
    pub(crate) x_ticks: Ticks,
    pub(crate) series: Vec<Series>,
    /// A labelled vertical line.
    pub(crate) event: Option<(f64, String)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Ticks {
    #[default]
    Round,
    Whole,
    Named(Vec<(f64, String)>),
}

impl Chart {
    /// An empty chart on linear axes.
    pub fn new(x_label: impl Into<String>, y_label: impl Into<String>) -> Self {
        Chart { labels: [x_label.into(), y_label.into()], ..Chart::default() }
    }

    /// Sets the spacing of the two axes.
    pub fn scales(self, x: Scale, y: Scale) -> Self {
        Chart { log: [x, y].map(|scale| scale == Scale::Log), ..self }
    }

    /// Sets the line above it.
    pub fn heading(self, heading: impl Into<String>) -> Self {
        Chart { heading: heading.into(), ..self }
    }

    /// Adds a series.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Whether the axes have a place for the point, within their ranges or beyond.
    pub(super) fn admits(&self, point: &Datum) -> bool {
        axis::admits(point.x, self.log[0]) && axis::admits(point.y, self.log[1])
    }

    /// The chart with the user's choices laid over its own, and a look for every series.
    pub(super) fn settled(&self, options: &Options) -> Result<Chart> {
        let mut chart = self.clone();
        let choices = [
            ("x-range", &options.x_label, options.x_scale, options.x_range),
            ("y-range", &options.y_label, options.y_scale, options.y_range),
        ];
        for (axis, (key, label, scale, range)) in choices.into_iter().enumerate() {
            chart.labels[axis] = label.as_ref().unwrap_or(&self.labels[axis]).clone();
            chart.log[axis] = scale.map_or(self.log[axis], |scale| scale == Scale::Log);
            chart.range[axis] = range.or(self.range[axis]);
            chart.range[axis].map_or(Ok(()), |range| check_range(key, range, chart.log[axis]))?;
        }
        if chart.log[0] && chart.series.iter().any(|series| series.style == Style::Bars) {
            refuse!("bars cannot stand on a log x axis");
        }
        let (mut taken, mut last) = (0, Look::nth(0));
        for series in &mut chart.series {
            if !matches!(series.style, Style::Fit | Style::Guide) {
                last = series.look.unwrap_or(Look::nth(taken));
                taken += 1;
            }
            series.look.get_or_insert(last);
        }
        Ok(chart)
    }
}

impl Style {
    pub(super) fn has_line(self) -> bool {
        matches!(self, Style::Joined | Style::Line | Style::Fit | Style::Guide)
    }

    pub(super) fn has_markers(self) -> bool {
        matches!(self, Style::Joined | Style::Markers)
    }
}

impl Series {
    pub(super) fn look(&self) -> Look {
        self.look.filter(|_| self.style != Style::Guide).unwrap_or(Look::GUIDE)
    }
}

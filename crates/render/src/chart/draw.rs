//! Drawing one chart's axes and series.

use plotters::prelude::*;
use plotters_backend::text_anchor::{HPos, VPos};

use super::look::{Look, MARKER_RADIUS};
use super::model::{Chart, Datum, Series, Style};
use crate::axis::Axis;
use crate::error::Result;
use crate::page::{Area, MM, Rect, Spot, label};
use crate::sheet::rule;
use crate::{clip, text};

/// The length of a labelled tick. plotters sets the label twice this far from the axis.
pub const TICK: i32 = 9 * MM / 10;
const CAP: i32 = 35;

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

/// A chart's axes, at their place on the page.
pub struct Frame {
    pub place: Rect,
    pub axes: [Axis; 2],
    /// The room for tick labels and the axis label, to the left and below.
    pub margins: [i32; 2],
    /// Whether the x labels are too many to lie flat.
    pub upright_labels: bool,
}

/// A series as marks on the page, cut to the frame.
#[derive(Default)]
pub struct Shapes {
    lines: Vec<Vec<Spot>>,
    markers: Vec<Spot>,
    /// Error bars and their caps.
    whiskers: Vec<[Spot; 2]>,
    bars: Vec<[Spot; 2]>,
}

impl Shapes {
    /// Segments that cover everything drawn.
    pub fn strokes(&self) -> impl Iterator<Item = [Spot; 2]> {
        let lines =
            self.lines.iter().flat_map(|line| line.windows(2).map(|pair| [pair[0], pair[1]]));
        let markers = self.markers.iter().map(|&spot| [spot, spot]);
        let bars = self
            .bars
            .iter()
            .flat_map(|&[a, b]| [[a, b], [a, (b.0, a.1)], [a, (a.0, b.1)], [(b.0, a.1), b]]);
        lines.chain(markers).chain(bars).chain(self.whiskers.iter().copied())
    }

    fn draw(&self, area: &Area, look: Look) -> Result<()> {
        self.bars.iter().try_for_each(|&corners| look.bar(area, corners))?;
        let pen = if self.bars.is_empty() { look.pen(0.5) } else { rule() };
        self.whiskers.iter().try_for_each(|&whisker| area.draw(&PathElement::new(whisker, pen)))?;
        self.lines.iter().try_for_each(|line| look.line(area, line))?;
        self.markers.iter().try_for_each(|&spot| look.marker(area, spot))
    }
}

impl Frame {
    fn spot(&self, [x, y]: [f64; 2]) -> Spot {
        let along =
            |share: f64, length: i32| (share.clamp(0.0, 1.0) * f64::from(length)).round() as i32;
        (
            self.place.left + along(x, self.place.width),
            self.place.bottom() - along(y, self.place.height),
        )
    }

    /// What lies below a log axis's reach is put just off its end.
    fn shares(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| match &self.axes[axis] {
            scale if scale.log && point[axis] <= 0.0 => -1.0,
            scale => scale.share(point[axis]).clamp(-1e12, 1e12),
        })
    }

    fn segment(&self, from: [f64; 2], to: [f64; 2]) -> Option<[Spot; 2]> {
        let ends = clip::segment(self.shares(from), self.shares(to), [-1e-9; 2], [1.0 + 1e-9; 2])?;
        Some(ends.map(|end| self.spot(end)))
    }

    fn holds(&self, [x, y]: [f64; 2]) -> bool {
        self.axes[0].holds(x) && self.axes[1].holds(y)
    }

    /// The marks of each series, and last those of the chart's event.
    pub fn shapes(&self, chart: &Chart, em: i32) -> Vec<Shapes> {
        let bars = |series: &[Series]| {
            series.iter().filter(|series| series.style == Style::Bars).count() as f64
        };
        let mut all = Vec::new();
        for (index, series) in chart.series.iter().enumerate() {
            let mut shapes = Shapes::default();
            if series.style.has_line() {
                self.trace(chart, series, &mut shapes);
            }
            let points = series.points.iter().filter(|point| chart.admits(point));
            if series.style == Style::Bars {
                let width = 0.8 / bars(&chart.series);
                let shift = width * (bars(&chart.series[..index]) + 0.5) - 0.4;
                points.for_each(|point| {
                    self.bar(Datum { x: point.x + shift, ..*point }, width, &mut shapes)
                });
            } else {
                self.mark(points, series.style, &mut shapes);
            }
            all.push(shapes);
        }
        let mut event = Shapes::default();
        if let Some((x, words)) = self.event(chart, em) {
            let (top, end) =
                (self.place.top, x + words * (text::width(&chart.event_label(), em) + MM));
            event.lines = vec![
                vec![(x, top), (x, self.place.bottom())],
                vec![(x, top + em), (end, top + em)],
            ];
        }
        all.push(event);
        all
    }

    /// Where the event's line stands, and whether its label goes to the right (1) or left (-1).
    fn event(&self, chart: &Chart, em: i32) -> Option<(i32, i32)> {
        let (time, words) = chart.event.as_ref().filter(|event| self.axes[0].holds(event.0))?;
        let x = self.spot([self.axes[0].share(*time), 0.0]).0;
        Some((x, if x + text::width(words, em) + 2 * MM < self.place.right() { 1 } else { -1 }))
    }

    fn trace(&self, chart: &Chart, series: &Series, shapes: &mut Shapes) {
        for pair in
            series.points.windows(2).filter(|pair| pair.iter().all(|point| chart.admits(point)))
        {
            let Some([from, to]) = self.segment([pair[0].x, pair[0].y], [pair[1].x, pair[1].y])
            else {
                continue;
            };
            match shapes.lines.last_mut() {
                Some(line) if line.last() == Some(&from) => line.push(to),
                _ => shapes.lines.push(vec![from, to]),
            }
        }
    }

    fn mark<'a>(&self, points: impl Iterator<Item = &'a Datum>, style: Style, shapes: &mut Shapes) {
        let mut last: Option<Spot> = None;
        for point in points.filter(|point| self.holds([point.x, point.y])) {
            let spot = self.spot(self.shares([point.x, point.y]));
            // On a line, markers that would run together are thinned; the line still has every point.
            let crowded = last.is_some_and(|last| {
                (spot.0 - last.0).abs().max((spot.1 - last.1).abs()) < 5 * MARKER_RADIUS / 2
            });
            if crowded && style.has_line() {
                continue;
            }
            last = Some(spot);
            if style.has_markers() {
                shapes.markers.push(spot);
            }
            self.whiskers(point, if style.has_markers() { MARKER_RADIUS } else { 0 }, shapes);
        }
    }

    fn bar(&self, point: Datum, width: f64, shapes: &mut Shapes) {
        if self.axes[0].holds(point.x) {
            let corners = [[point.x - width / 2.0, point.y], [point.x + width / 2.0, 0.0]];
            shapes.bars.push(corners.map(|corner| self.spot(self.shares(corner))));
            self.whiskers(&point, 0, shapes);
        }
    }

    /// Error bars longer than `hidden`. An end beyond the frame gets no cap.
    fn whiskers(&self, point: &Datum, hidden: i32, shapes: &mut Shapes) {
        for (error, (dx, dy)) in [(point.x_error, (1, 0)), (point.y_error, (0, 1))] {
            let Some(error) = error.filter(|error| error.is_finite()) else { continue };
            let ends = [-error, error]
                .map(|by| [point.x + by * f64::from(dx), point.y + by * f64::from(dy)]);
            let Some([from, to]) = self.segment(ends[0], ends[1]) else { continue };
            if (to.0 - from.0).abs() + (to.1 - from.1).abs() <= 2 * hidden {
                continue;
            }
            shapes.whiskers.push([from, to]);
            for (end, (x, y)) in ends.into_iter().zip([from, to]) {
                if self.holds(end) {
                    shapes
                        .whiskers
                        .push([(x - CAP * dy, y - CAP * dx), (x + CAP * dy, y + CAP * dx)]);
                }
            }
        }
    }

    pub fn draw(&self, area: &Area, chart: &Chart, em: i32) -> Result<()> {
        self.draw_axes(area, chart, em)?;
        if let Some((x, side)) = self.event(chart, em) {
            Look::GUIDE.line(area, &[(x, self.place.top), (x, self.place.bottom())])?;
            let style = label(em, if side > 0 { HPos::Left } else { HPos::Right }, VPos::Center);
            area.draw_text(&chart.event_label(), &style, (x + side * MM, self.place.top + em))?;
        }
        chart
            .series
            .iter()
            .zip(self.shapes(chart, em))
            .try_for_each(|(series, shapes)| shapes.draw(area, series.look()))
    }

    fn draw_axes(&self, area: &Area, chart: &Chart, em: i32) -> Result<()> {
        let (place, [left, below], [x, y]) = (self.place, self.margins, &self.axes);
        // plotters counts both ends of a span, hence the extra unit.
        let panel = area.clone().shrink(
            (place.left - left, place.top),
            (left + place.width + 1, place.height + 1 + below),
        );
        let mut context = ChartBuilder::on(&panel)
            .y_label_area_size(left)
            .x_label_area_size(below)
            .build_cartesian_2d(x.clone(), y.clone())?;
        let size = text::size_to_fit(&chart.labels[0], em, place.width).min(text::size_to_fit(
            &chart.labels[1],
            em,
            place.height,
        ));
        let blank = |_: &f64| String::new();
        let mut mesh = context.configure_mesh();
        mesh.disable_mesh().axis_style(rule()).set_all_tick_mark_size(TICK);
        mesh.label_style(label(em, HPos::Center, VPos::Top)).axis_desc_style(label(
            size,
            HPos::Center,
            VPos::Top,
        ));
        mesh.x_desc(&chart.labels[0]).y_desc(&chart.labels[1]);
        if self.upright_labels {
            mesh.x_label_formatter(&blank);
            let style = label(em, HPos::Right, VPos::Center).transform(FontTransform::Rotate270);
            for (value, name) in &x.major {
                area.draw_text(
                    name,
                    &style,
                    (self.spot([x.share(*value), 0.0]).0, place.bottom() + 2 * TICK),
                )?;
            }
        }
        mesh.draw()?;

        for (axis, (dx, dy)) in [(x, (0, 1)), (y, (-1, 0))] {
            for share in axis.minor.iter().map(|&value| axis.share(value)) {
                let (x, y) = self.spot(if dx == 0 { [share, 0.0] } else { [0.0, share] });
                area.draw(&PathElement::new(
                    [(x, y), (x + dx * TICK / 2, y + dy * TICK / 2)],
                    rule(),
                ))?;
            }
        }
        if y.low < 0.0 && y.high > 0.0 && y.share(0.0) > 0.05 {
            let zero = [0.0, 1.0].map(|share| self.spot([share, y.share(0.0)]));
            area.draw(&PathElement::new(zero, BLACK.mix(0.25).stroke_width(rule().stroke_width)))?;
        }
        Ok(area.draw(&Rectangle::new(place.corners(), rule()))?)
    }
}

impl Chart {
    fn event_label(&self) -> String {
        self.event.as_ref().map_or_else(String::new, |event| event.1.clone())
    }
}

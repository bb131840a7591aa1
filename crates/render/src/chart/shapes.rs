//! What shows of each series in its frame.

use super::frame::{Frame, Point};
use super::look::MARKER_RADIUS;
use super::model::{Chart, Datum, Series, Style};
use crate::page::Spot;
use crate::text;

/// The parts of one series that are drawn.
#[derive(Default)]
pub struct Shapes {
    pub lines: Vec<Vec<Point>>,
    pub markers: Vec<Point>,
    /// Each by its two ends.
    pub x_errors: Vec<[Point; 2]>,
    pub y_errors: Vec<[Point; 2]>,
    /// Each by two opposite corners.
    pub bars: Vec<[Point; 2]>,
}

/// The shapes of each of a chart's series.
pub fn of(chart: &Chart, frame: &Frame) -> Vec<Shapes> {
    let bars = |series: &[Series]| series.iter().filter(|s| s.style == Style::Bars).count() as f64;
    let mut all = Vec::new();
    for (index, series) in chart.series.iter().enumerate() {
        let mut shapes = Shapes::default();
        if series.style.has_line() {
            shapes.trace(chart, series, frame);
        }
        let points = series.points.iter().filter(|point| chart.admits(point));
        if series.style == Style::Bars {
            let width = 0.8 / bars(&chart.series);
            let shift = width * (bars(&chart.series[..index]) + 0.5) - 0.4;
            points
                .for_each(|point| shapes.bar(Datum { x: point.x + shift, ..*point }, width, frame));
        } else {
            shapes.mark(points, series.style, frame);
        }
        all.push(shapes);
    }
    all
}

/// Segments on the page that cover everything drawn within a chart's frame.
pub fn strokes(chart: &Chart, frame: &Frame, em: i32) -> Vec<[Spot; 2]> {
    let mut strokes: Vec<[Point; 2]> = Vec::new();
    for shapes in of(chart, frame) {
        let steps = shapes.lines.iter().flat_map(|line| line.windows(2));
        strokes.extend(steps.map(|pair| [pair[0], pair[1]]));
        strokes.extend(shapes.markers.iter().map(|&point| [point, point]));
        strokes.extend(shapes.x_errors.iter().chain(&shapes.y_errors));
        for [a, b] in shapes.bars {
            strokes.extend([[a, b], [a, (b.0, a.1)], [a, (a.0, b.1)], [(b.0, a.1), b]]);
        }
    }
    let mut strokes: Vec<_> = strokes.iter().map(|ends| ends.map(|end| frame.spot(end))).collect();
    if let Some((x, words)) = chart.event.as_ref().filter(|event| frame.axes[0].holds(event.0)) {
        let (left, middle) = frame.beside(*x, words, em);
        strokes.push([frame.axes[1].low, frame.axes[1].high].map(|y| frame.spot((*x, y))));
        strokes.push([(left, middle), (left + text::width(words, em), middle)]);
    }
    strokes
}

impl Shapes {
    fn trace(&mut self, chart: &Chart, series: &Series, frame: &Frame) {
        let pairs = series.points.windows(2);
        for pair in pairs.filter(|pair| pair.iter().all(|point| chart.admits(point))) {
            let Some([from, to]) = frame.cut((pair[0].x, pair[0].y), (pair[1].x, pair[1].y)) else {
                continue;
            };
            match self.lines.last_mut() {
                Some(line) if frame.spot(line[line.len() - 1]) == frame.spot(from) => line.push(to),
                _ => self.lines.push(vec![from, to]),
            }
        }
    }

    fn mark<'a>(&mut self, points: impl Iterator<Item = &'a Datum>, style: Style, frame: &Frame) {
        let mut last: Option<Spot> = None;
        for point in points.filter(|point| frame.holds((point.x, point.y))) {
            let spot = frame.spot((point.x, point.y));
            // On a line, markers that would run together are thinned; the line still has every point.
            let crowded = last.is_some_and(|last| distance(last, spot) < 5 * MARKER_RADIUS / 2);
            if crowded && style.has_line() {
                continue;
            }
            last = Some(spot);
            if style.has_markers() {
                self.markers.push((point.x, point.y));
            }
            self.errors(point, if style.has_markers() { MARKER_RADIUS } else { 0 }, frame);
        }
    }

    fn bar(&mut self, point: Datum, width: f64, frame: &Frame) {
        if frame.axes[0].holds(point.x) {
            self.bars.push([(point.x - width / 2.0, point.y), (point.x + width / 2.0, 0.0)]);
            self.errors(&point, 0, frame);
        }
    }

    /// Error bars that reach further than `hidden` on the page.
    fn errors(
        &mut self,
        &Datum { x, y, x_error, y_error, .. }: &Datum,
        hidden: i32,
        frame: &Frame,
    ) {
        let shows =
            |[from, to]: &[Point; 2]| distance(frame.spot(*from), frame.spot(*to)) > 2 * hidden;
        let finite = |error: Option<f64>| error.filter(|error| error.is_finite());
        self.x_errors.extend(finite(x_error).map(|by| [(x - by, y), (x + by, y)]).filter(shows));
        self.y_errors.extend(finite(y_error).map(|by| [(x, y - by), (x, y + by)]).filter(shows));
    }
}

/// Along whichever direction of the page it is longer.
fn distance(from: Spot, to: Spot) -> i32 {
    (to.0 - from.0).abs().max((to.1 - from.1).abs())
}

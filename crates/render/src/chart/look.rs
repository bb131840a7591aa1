//! What tells series apart. Colour, marker and dash all change together, so any one is enough.

use plotters::element::{Drawable, PointCollection};
use plotters::prelude::*;

use crate::page::{Drawn, Recorder, Spot, points};

/// Okabe and Ito's colours for colour-blind readers, less the yellow that vanishes on white.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 0, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
/// Dash and gap in hundredths of a millimetre; the first is solid.
const DASHES: [Option<(i32, i32)>; 5] =
    [None, Some((130, 80)), Some((12, 58)), Some((280, 80)), Some((55, 70))];
/// Corners, first angle in degrees and relative radius; no corners is a circle.
const SHAPES: [(usize, f64, f64); 6] = [
    (0, 0.0, 1.0),
    (4, 45.0, 1.25),
    (3, 90.0, 1.35),
    (4, 0.0, 1.3),
    (3, 270.0, 1.35),
    (3, 0.0, 1.35),
];
pub const MARKER_RADIUS: i32 = 50;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Look {
    /// Its place in a legend that several panels share.
    pub rank: usize,
    pub colour: RGBColor,
    pub dash: Option<(i32, i32)>,
    shape: usize,
    open: bool,
}

impl Look {
    pub const GUIDE: Look = Look {
        rank: usize::MAX,
        colour: RGBColor(105, 105, 105),
        dash: Some((90, 70)),
        shape: 0,
        open: false,
    };

    pub fn nth(index: usize) -> Look {
        Look {
            rank: index,
            colour: COLOURS[index % COLOURS.len()],
            dash: DASHES[index % DASHES.len()],
            shape: index % SHAPES.len(),
            open: (index + index / SHAPES.len()) % 2 == 1,
        }
    }

    /// One of an ordered set such as times, from dark to light.
    pub fn in_sequence(index: usize, count: usize) -> Look {
        let colour =
            colorous::VIRIDIS.eval_continuous(0.8 * index as f64 / (count.max(2) - 1) as f64);
        Look { colour: RGBColor(colour.r, colour.g, colour.b), ..Look::nth(index) }
    }

    pub fn pen(self, width: f64) -> ShapeStyle {
        self.colour.stroke_width(points(width) as u32)
    }

    /// The same colour, with the dash of another.
    pub fn dashed_as(self, other: Look) -> Look {
        Look { dash: other.dash, ..self }
    }

    pub fn line_pen(self) -> ShapeStyle {
        self.pen(if self == Look::GUIDE { 0.6 } else { 0.8 })
    }

    /// The fill and the outline of a bar. Bars have no marker or dash, so their depth of tint
    /// tells them apart in grey.
    pub fn bar_pens(self) -> [ShapeStyle; 2] {
        let tint = [0.75, 0.2, 0.4, 0.05, 1.0, 0.55][self.shape];
        [self.colour.mix(tint).filled(), self.pen(0.5)]
    }

    pub fn marker(self, page: &mut Recorder, (x, y): Spot) -> Drawn {
        let fill = if self.open { WHITE } else { self.colour };
        let (corners, first, size) = SHAPES[self.shape];
        let radius = size * f64::from(MARKER_RADIUS - 6);
        if corners == 0 {
            page.draw_circle((x, y), radius as u32, &fill, true)?;
            return page.draw_circle((x, y), radius as u32, &self.pen(0.5), false);
        }
        let corner = |index| {
            let (sin, cos) = (first + 360.0 * index as f64 / corners as f64).to_radians().sin_cos();
            (x + (radius * cos).round() as i32, y - (radius * sin).round() as i32)
        };
        page.fill_polygon((0..=corners).map(corner), &fill)?;
        page.draw_path((0..=corners).map(corner), &self.pen(0.5))
    }
}

/// A plotters element that `draw` makes at the place on the page of one point.
pub struct Symbol<Point, Draw> {
    pub at: Point,
    pub draw: Draw,
}

impl<'a, Point, Draw> PointCollection<'a, Point> for &'a Symbol<Point, Draw> {
    type Point = &'a Point;
    type IntoIter = [&'a Point; 1];

    fn point_iter(self) -> [&'a Point; 1] {
        [&self.at]
    }
}

impl<Point, Draw: Fn(&mut Recorder, Spot) -> Drawn> Drawable<Recorder> for Symbol<Point, Draw> {
    fn draw<I: Iterator<Item = Spot>>(
        &self,
        mut at: I,
        page: &mut Recorder,
        _: (u32, u32),
    ) -> Drawn {
        at.try_for_each(|spot| (self.draw)(page, spot))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dozen_series_differ_without_colour() {
        let markers: std::collections::BTreeSet<_> =
            (0..12).map(Look::nth).map(|look| (look.shape, look.open)).collect();
        assert_eq!(markers.len(), 12);
    }
}

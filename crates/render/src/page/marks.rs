//! A page, as the list of marks made on it.

use std::rc::Rc;

use super::geometry::{Rect, Spot};
use crate::text::{Glyph, Line};

pub type Rgb = [u8; 3];

/// Rows of RGB pixels, top first.
#[derive(Clone, Debug)]
pub struct Image {
    pub width: usize,
    pub height: usize,
    pub rgb: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Paint {
    Fill(Rgb),
    /// Colour and width, with round ends and joins.
    Stroke(Rgb, u32),
}

#[derive(Clone, Debug)]
pub enum Mark {
    /// Filled, it is a polygon; stroked, an open line.
    Path(Vec<Spot>, Paint),
    Circle(Spot, u32, Paint),
    Text(Box<Text>),
    Image(Rect, Rc<Image>),
}

#[derive(Clone, Debug)]
pub struct Text {
    pub line: Line,
    /// The start of the baseline.
    pub origin: (f32, f32),
    pub size: f32,
    /// Reads from the bottom of the page to the top.
    pub upward: bool,
    pub colour: Rgb,
}

impl Text {
    /// The bars over its letters, as polygons.
    pub(super) fn rules(&self) -> impl Iterator<Item = Mark> {
        let spot = |(along, above): (f32, f32)| {
            let ((x, y), along, above) = (self.origin, along * self.size, above * self.size);
            let (x, y) = if self.upward { (x - above, y - along) } else { (x + along, y - above) };
            (x.round() as i32, y.round() as i32)
        };
        self.line.rules.iter().map(move |&[left, bottom, right, top]| {
            let corners = [(left, bottom), (right, bottom), (right, top), (left, top)];
            Mark::Path(corners.map(spot).into(), Paint::Fill(self.colour))
        })
    }

    /// The affine map from a glyph's ems, y upward, to the page.
    pub(super) fn matrix(&self, glyph: &Glyph) -> [f32; 6] {
        let (along, above, em) =
            (glyph.x * self.size, glyph.y * self.size, glyph.scale * self.size);
        let (x, y) = self.origin;
        if self.upward {
            [0.0, -em, -em, 0.0, x - above, y - along]
        } else {
            [em, 0.0, 0.0, -em, x + along, y - above]
        }
    }
}

#[derive(Debug)]
pub struct Page {
    pub width: i32,
    pub height: i32,
    pub dpi: u32,
    pub marks: Vec<Mark>,
}

//! Lengths and places on the page.

/// Page units in a millimetre.
pub const MM: i32 = 100;

/// A place on the page, y downward.
pub type Spot = (i32, i32);

/// A length in printer's points, in page units.
pub fn points(length: f64) -> i32 {
    (length * 25.4 / 72.0 * f64::from(MM)).round() as i32
}

/// A length in page units, in whole pixels.
pub fn pixels(length: i32, dpi: u32) -> usize {
    (f64::from(length) / f64::from(MM) / 25.4 * f64::from(dpi)).round() as usize
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    pub left: i32,
    pub top: i32,
    pub width: i32,
    pub height: i32,
}

impl Rect {
    pub fn right(self) -> i32 {
        self.left + self.width
    }

    pub fn bottom(self) -> i32 {
        self.top + self.height
    }

    pub fn corners(self) -> [Spot; 2] {
        [(self.left, self.top), (self.right(), self.bottom())]
    }

    /// The pixels it covers across and down; its edges snap to the page's pixels.
    pub fn pixels(self, dpi: u32) -> [usize; 2] {
        [(self.left, self.right()), (self.top, self.bottom())]
            .map(|(from, to)| (pixels(to, dpi) - pixels(from, dpi)).max(1))
    }
}

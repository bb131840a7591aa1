//! The page that plotters draws on, and the three ways to write it.
//!
//! plotters works in whole pixels, so its pixel here is a hundredth of a millimetre. The marks it
//! makes are recorded once and written as PNG, SVG or PDF, which therefore agree.

mod backend;
mod pdf;
mod pdf_font;
pub mod raster;
mod svg;

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

pub use backend::{Area, Picture, Recorder, label};

use crate::error::{Result, refuse};
use crate::text::Line;

/// Page units in a millimetre.
pub const MM: i32 = 100;
const TALLEST: i32 = 2000 * MM;
const MOST_PIXELS: f64 = 200e6;

pub type Rgb = [u8; 3];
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
    /// The affine map from a glyph's ems, y upward, to the page.
    fn matrix(&self, glyph: &crate::text::Glyph) -> [f32; 6] {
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileFormat {
    Png,
    Svg,
    Pdf,
    Gif,
}

impl FileFormat {
    pub fn of(path: &Path) -> Result<Self> {
        match path
            .extension()
            .map(|extension| extension.to_string_lossy().to_lowercase())
            .as_deref()
        {
            Some("png") => Ok(Self::Png),
            Some("svg") => Ok(Self::Svg),
            Some("pdf") => Ok(Self::Pdf),
            Some("gif") => Ok(Self::Gif),
            _ => refuse!(
                "{}: a figure's name must end in .png, .svg or .pdf (an animation's in .gif or .png)",
                path.display()
            ),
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

impl Page {
    /// Records what `draw` puts on a white page of the given size.
    pub fn record(
        width: i32,
        height: i32,
        dpi: u32,
        draw: impl FnOnce(&Area) -> Result<()>,
    ) -> Result<Page> {
        if height > TALLEST {
            refuse!(
                "the figure would be {} mm tall, over the limit of {} mm: draw fewer panels, or more columns",
                height / MM,
                TALLEST / MM
            );
        }
        let [across, down] = [width, height].map(|length| pixels(length, dpi));
        if across as f64 * down as f64 > MOST_PIXELS {
            refuse!(
                "{across} by {down} pixels is over the limit of 200 million: lower `dpi` or `width`"
            );
        }
        let recorder = Rc::new(RefCell::new(Recorder::new(width, height)));
        draw(&Area::from(&recorder))?;
        let marks = recorder.borrow_mut().finish()?;
        Ok(Page { width, height, dpi, marks })
    }

    pub fn encode(&self, format: FileFormat) -> Result<Vec<u8>> {
        match format {
            FileFormat::Png => raster::png(&raster::paint(self)?, Some(self.dpi)),
            FileFormat::Svg => svg::encode(self),
            FileFormat::Pdf => pdf::encode(self),
            FileFormat::Gif => refuse!("only an animation can be a GIF: use .png, .svg or .pdf"),
        }
    }
}

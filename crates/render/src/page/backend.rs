//! The plotters backend that records marks.

use std::cell::RefCell;
use std::convert::Infallible;
use std::rc::Rc;

use plotters::coord::Shift;
use plotters::element::{Drawable, PointCollection};
use plotters::prelude::{DrawingArea, FontDesc, FontFamily, ShapeStyle, TextStyle};
use plotters_backend::text_anchor::{HPos, Pos, VPos};
use plotters_backend::{
    BackendColor, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind, FontStyle,
    FontTransform,
};

use super::geometry::{MM, Rect, Spot, pixels};
use super::marks::{Image, Mark, Page, Paint, Rgb, Text};
use crate::error::{Error, Result, refuse};
use crate::text::{self, Font};

pub type Area = DrawingArea<Recorder, Shift>;
pub type Drawn<T = ()> = Result<T, DrawingErrorKind<Infallible>>;

const TALLEST: i32 = 2000 * MM;
const MOST_PIXELS: f64 = 200e6;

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
}

/// Black type of a size in page units, anchored as given.
pub fn label(size: i32, across: HPos, down: VPos) -> TextStyle<'static> {
    TextStyle::from(FontDesc::new(FontFamily::SansSerif, f64::from(size), FontStyle::Normal))
        .pos(Pos::new(across, down))
}

/// The pen for an error bar. plotters puts a circle as wide as the caps on each, which would show
/// beside a marker and on a bar; with this pen that circle is not recorded.
pub fn dotless(pen: ShapeStyle) -> ShapeStyle {
    ShapeStyle { filled: true, ..pen }
}

pub struct Recorder {
    size: (u32, u32),
    marks: Vec<Mark>,
    /// The first label that could not be set. It is the user's to fix, so it bypasses plotters' errors.
    unprintable: Option<String>,
}

impl Recorder {
    fn new(width: i32, height: i32) -> Self {
        Recorder { size: (width as u32, height as u32), marks: Vec::new(), unprintable: None }
    }

    fn finish(&mut self) -> Result<Vec<Mark>> {
        match self.unprintable.take() {
            Some(cause) => Err(Error::Input(cause)),
            None => Ok(std::mem::take(&mut self.marks)),
        }
    }

    fn path(
        &mut self,
        spots: impl IntoIterator<Item = Spot>,
        style: &impl BackendStyle,
        fill: bool,
    ) -> Drawn {
        let mut spots: Vec<_> = spots.into_iter().collect();
        spots.dedup();
        // plotters draws a legend's box even when it is transparent.
        if style.color().alpha > 0.0 && spots.len() > if fill { 2 } else { 1 } {
            self.marks.push(Mark::Path(spots, paint(style, fill)));
        }
        Ok(())
    }
}

/// Journals ask for no transparency, so a translucent colour is recorded as it looks on white.
fn opaque(colour: BackendColor) -> Rgb {
    <[u8; 3]>::from(colour.rgb)
        .map(|channel| (255.0 - colour.alpha * f64::from(255 - channel)).round() as u8)
}

fn paint(style: &impl BackendStyle, fill: bool) -> Paint {
    let colour = opaque(style.color());
    if fill { Paint::Fill(colour) } else { Paint::Stroke(colour, style.stroke_width()) }
}

impl DrawingBackend for Recorder {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): Spot, colour: BackendColor) -> Drawn {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_line<S: BackendStyle>(&mut self, from: Spot, to: Spot, style: &S) -> Drawn {
        self.path([from, to], style, false)
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        (left, top): Spot,
        (right, bottom): Spot,
        style: &S,
        fill: bool,
    ) -> Drawn {
        self.path(
            [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)],
            style,
            fill,
        )
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = Spot>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        self.path(path, style, false)
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = Spot>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        self.path(corners, style, true)
    }

    /// Leaves out a disc drawn with a [`dotless`] pen.
    fn draw_circle<S: BackendStyle>(
        &mut self,
        centre: Spot,
        radius: u32,
        style: &S,
        fill: bool,
    ) -> Drawn {
        if !(fill && style.stroke_width() > 1) {
            self.marks.push(Mark::Circle(centre, radius, paint(style, fill)));
        }
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, label: &str, style: &S, (x, y): Spot) -> Drawn {
        let font =
            if matches!(style.style(), FontStyle::Bold) { Font::Bold } else { Font::Regular };
        let line = match text::typeset(label, font) {
            Ok(line) if line.glyphs.is_empty() => return Ok(()),
            Ok(line) => line,
            Err(cause) => {
                self.unprintable.get_or_insert(cause);
                return Ok(());
            }
        };
        let size = style.size() as f32;
        let back = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => line.width * size / 2.0,
            HPos::Right => line.width * size,
        };
        // Fixed offsets, not the ink's, keep neighbouring labels on one baseline.
        let down = match style.anchor().v_pos {
            VPos::Top => 0.85 * size,
            VPos::Center => 0.36 * size,
            VPos::Bottom => -0.3 * size,
        };
        let upward = matches!(style.transform(), FontTransform::Rotate270);
        let (x, y) = (x as f32, y as f32);
        let origin = if upward { (x + down, y + back) } else { (x - back, y + down) };
        let text = Text { line, origin, size, upward, colour: opaque(style.color()) };
        self.marks.extend(text.rules());
        self.marks.push(Mark::Text(Box::new(text)));
        Ok(())
    }

    fn estimate_text_size<S: BackendTextStyle>(&self, label: &str, style: &S) -> Drawn<(u32, u32)> {
        Ok((text::width(label, style.size() as i32) as u32, style.size() as u32))
    }
}

/// A plotters element that stretches an image over a rectangle of the page.
pub struct Picture {
    corners: [Spot; 2],
    image: Rc<Image>,
}

impl Picture {
    pub fn new(place: Rect, image: Image) -> Self {
        Picture { corners: place.corners(), image: Rc::new(image) }
    }
}

impl<'a> PointCollection<'a, Spot> for &'a Picture {
    type Point = Spot;
    type IntoIter = [Spot; 2];

    fn point_iter(self) -> [Spot; 2] {
        self.corners
    }
}

impl Drawable<Recorder> for Picture {
    fn draw<I: Iterator<Item = Spot>>(
        &self,
        mut corners: I,
        recorder: &mut Recorder,
        _: (u32, u32),
    ) -> Drawn {
        if let (Some((left, top)), Some((right, bottom))) = (corners.next(), corners.next()) {
            let place = Rect { left, top, width: right - left, height: bottom - top };
            recorder.marks.push(Mark::Image(place, Rc::clone(&self.image)));
        }
        Ok(())
    }
}

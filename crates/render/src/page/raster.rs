//! A page as pixels.

use tiny_skia::{Color, FillRule, LineCap, LineJoin, PathBuilder, Pixmap, Stroke, Transform};

use super::geometry::{MM, Rect, pixels};
use super::marks::{Image, Mark, Page, Paint};
use crate::error::{Error, Result};
use crate::text::EM;

pub fn paint(page: &Page) -> Result<Image> {
    let [width, height] = [page.width, page.height].map(|length| pixels(length, page.dpi).max(1));
    let mut pixmap = Pixmap::new(width as u32, height as u32)
        .ok_or_else(|| Error::draw("the page is too large"))?;
    pixmap.fill(Color::WHITE);
    let scale = page.dpi as f32 / 25.4 / MM as f32;
    let to_pixels = Transform::from_scale(scale, scale);
    for mark in &page.marks {
        let mut path = PathBuilder::new();
        match mark {
            Mark::Path(spots, paint) => {
                path.move_to(spots[0].0 as f32, spots[0].1 as f32);
                spots[1..].iter().for_each(|&(x, y)| path.line_to(x as f32, y as f32));
                apply(&mut pixmap, path, *paint, to_pixels);
            }
            Mark::Circle((x, y), radius, paint) => {
                path.push_circle(*x as f32, *y as f32, *radius as f32);
                apply(&mut pixmap, path, *paint, to_pixels);
            }
            Mark::Text(text) => {
                for glyph in &text.line.glyphs {
                    let mut pen = Pen(PathBuilder::new());
                    glyph.font.face().outline_glyph(glyph.id, &mut pen);
                    let [a, b, c, d, x, y] = text.matrix(glyph);
                    let place = Transform::from_row(a, b, c, d, x, y).pre_scale(1.0 / EM, 1.0 / EM);
                    apply(
                        &mut pixmap,
                        pen.0,
                        Paint::Fill(text.colour),
                        to_pixels.pre_concat(place),
                    );
                }
            }
            Mark::Image(place, image) => stretch(&mut pixmap, image, *place, page.dpi),
        }
    }
    let mut rgb = Vec::with_capacity(3 * width * height);
    pixmap.data().chunks_exact(4).for_each(|pixel| rgb.extend_from_slice(&pixel[..3]));
    Ok(Image { width, height, rgb })
}

fn apply(pixmap: &mut Pixmap, path: PathBuilder, paint: Paint, transform: Transform) {
    let Some(path) = path.finish() else { return };
    let (Paint::Fill([red, green, blue]) | Paint::Stroke([red, green, blue], _)) = paint;
    let mut ink = tiny_skia::Paint::default();
    ink.set_color_rgba8(red, green, blue, 255);
    match paint {
        Paint::Fill(_) => pixmap.fill_path(&path, &ink, FillRule::Winding, transform, None),
        Paint::Stroke(_, width) => {
            let pen = Stroke {
                width: width as f32,
                line_cap: LineCap::Round,
                line_join: LineJoin::Round,
                ..Stroke::default()
            };
            pixmap.stroke_path(&path, &ink, &pen, transform, None);
        }
    }
}

/// Copies the nearest pixels, so an image made at the page's resolution stays sharp.
fn stretch(pixmap: &mut Pixmap, image: &Image, place: Rect, dpi: u32) {
    let (left, top, [across, down]) =
        (pixels(place.left, dpi), pixels(place.top, dpi), place.pixels(dpi));
    let stride = 4 * pixmap.width() as usize;
    for (y, row) in pixmap.data_mut().chunks_exact_mut(stride).skip(top).take(down).enumerate() {
        let source = (2 * y + 1) * image.height / (2 * down) * image.width;
        for (x, pixel) in row.chunks_exact_mut(4).skip(left).take(across).enumerate() {
            let at = 3 * (source + (2 * x + 1) * image.width / (2 * across));
            pixel[..3].copy_from_slice(&image.rgb[at..at + 3]);
        }
    }
}

pub fn png_encoder<W: std::io::Write>(
    sink: W,
    image: &Image,
    dpi: Option<u32>,
) -> png::Encoder<'static, W> {
    let mut encoder = png::Encoder::new(sink, image.width as u32, image.height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_pixel_dims(dpi.map(|dpi| {
        let per_metre = (f64::from(dpi) / 0.0254).round() as u32;
        png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }
    }));
    // Harder searches cost seconds on the grain of a million facets, and gain little there.
    encoder.set_deflate_compression(png::DeflateCompression::Level(
        if image.rgb.len() > 12_000_000 { 3 } else { 7 },
    ));
    encoder
}

pub fn png(image: &Image, dpi: Option<u32>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut writer = png_encoder(&mut bytes, image, dpi).write_header().map_err(Error::draw)?;
    writer.write_image_data(&image.rgb).map_err(Error::draw)?;
    writer.finish().map_err(Error::draw)?;
    Ok(bytes)
}

struct Pen(PathBuilder);

impl ttf_parser::OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}

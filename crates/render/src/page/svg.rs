//! A page as SVG. Letters are outlines, so they look the same everywhere, with the words kept
//! invisibly over them for searching and for screen readers.

use std::collections::BTreeSet;

use base64::Engine;

use super::geometry::{MM, Rect};
use super::marks::{Mark, Page, Paint, Rgb, Text};
use super::raster;
use crate::error::Result;
use crate::text::{EM, Font};

pub fn encode(page: &Page) -> Result<Vec<u8>> {
    let (width, height) = (page.width, page.height);
    let [across, down] = [width, height].map(|length| f64::from(length) / f64::from(MM));
    let mut svg = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{across}mm\" height=\"{down}mm\" viewBox=\"0 0 {width} {height}\" \
         stroke-linecap=\"round\" stroke-linejoin=\"round\">\n"
    );
    svg += &glyph_definitions(page);
    svg += &format!("<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n");
    let same_stroke = |a: &Mark, b: &Mark| matches!((a, b), (Mark::Path(_, a @ Paint::Stroke(..)), Mark::Path(_, b)) if a == b);
    // XML readers limit the length of an attribute, so long runs of lines are cut up.
    for run in page.marks.chunk_by(same_stroke).flat_map(|run| run.chunks(2000)) {
        svg += &match &run[0] {
            Mark::Path(_, paint) => {
                format!("<path d=\"{}\" {}/>\n", path_data(run), attributes(*paint))
            }
            Mark::Circle((x, y), radius, paint) => {
                format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\" {}/>\n", attributes(*paint))
            }
            Mark::Text(text) => lettering(text),
            Mark::Image(Rect { left, top, width, height }, image) => format!(
                "<image x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" \
                 xlink:href=\"data:image/png;base64,{}\"/>\n",
                base64::engine::general_purpose::STANDARD.encode(raster::png(image, None)?)
            ),
        };
    }
    svg += "</svg>\n";
    Ok(svg.into_bytes())
}

fn path_data(marks: &[Mark]) -> String {
    let mut data = String::new();
    for mark in marks {
        let Mark::Path(spots, _) = mark else { continue };
        data += &format!("M{} {}l", spots[0].0, spots[0].1);
        let steps: Vec<_> = spots
            .windows(2)
            .map(|pair| format!("{} {}", pair[1].0 - pair[0].0, pair[1].1 - pair[0].1))
            .collect();
        data += &steps.join(" ");
    }
    data
}

fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn attributes(paint: Paint) -> String {
    match paint {
        Paint::Fill(colour) => format!("fill=\"{}\"", hex(colour)),
        Paint::Stroke(colour, width) => {
            format!("fill=\"none\" stroke=\"{}\" stroke-width=\"{width}\"", hex(colour))
        }
    }
}

fn glyph_name(font: Font, id: u16) -> String {
    format!("g{}-{id}", font as u8)
}

fn glyph_definitions(page: &Page) -> String {
    let mut used = BTreeSet::new();
    for mark in &page.marks {
        if let Mark::Text(text) = mark {
            used.extend(text.line.glyphs.iter().map(|glyph| (glyph.font, glyph.id)));
        }
    }
    let mut definitions = String::from("<defs>\n");
    for (font, id) in used {
        let mut pen = Pen(String::new());
        font.face().outline_glyph(id, &mut pen);
        definitions += &format!("<path id=\"{}\" d=\"{}\"/>\n", glyph_name(font, id.0), pen.0);
    }
    definitions + "</defs>\n"
}

fn lettering(text: &Text) -> String {
    let mut group = format!("<g fill=\"{}\">", hex(text.colour));
    let mut words = String::new();
    for glyph in &text.line.glyphs {
        let [a, b, c, d, x, y] = text.matrix(glyph);
        let [a, b, c, d] = [a, b, c, d].map(|entry| entry / EM);
        let name = glyph_name(glyph.font, glyph.id.0);
        group += &format!(
            "<use xlink:href=\"#{name}\" transform=\"matrix({a} {b} {c} {d} {x:.1} {y:.1})\"/>"
        );
        match glyph.character {
            '<' => words += "&lt;",
            '>' => words += "&gt;",
            '&' => words += "&amp;",
            '"' => words += "&quot;",
            character => words.push(character),
        }
    }
    let ((x, y), turn) = (text.origin, if text.upward { " rotate(-90)" } else { "" });
    format!(
        "{group}<text transform=\"translate({x:.1} {y:.1}){turn}\" font-family=\"sans-serif\" font-size=\"{}\" \
         textLength=\"{:.1}\" fill-opacity=\"0\">{words}</text></g>\n",
        text.size,
        text.line.width * text.size
    )
}

struct Pen(String);

impl ttf_parser::OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0 += &format!("M{x} {y}");
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0 += &format!("L{x} {y}");
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0 += &format!("Q{x1} {y1} {x} {y}");
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0 += &format!("C{x1} {y1} {x2} {y2} {x} {y}");
    }

    fn close(&mut self) {
        self.0.push('Z');
    }
}

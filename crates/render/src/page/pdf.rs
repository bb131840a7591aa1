//! A page as PDF: vector marks, real text in embedded fonts, no transparency and no dates.

use pdf_writer::types::{LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Ref, TextStr};

use super::geometry::MM;
use super::marks::{Mark, Page, Paint};
use super::pdf_font::{Fonts, deflate};
use crate::error::Result;

const POINTS_PER_UNIT: f32 = 72.0 / 25.4 / MM as f32;

pub fn encode(page: &Page) -> Result<Vec<u8>> {
    let mut pdf = Pdf::new();
    pdf.set_version(1, 4);
    let mut next = Ref::new(1);
    let [catalog, tree, leaf, stream, information] = std::array::from_fn(|_| next.bump());
    let [width, height] = [page.width, page.height].map(|length| length as f32 * POINTS_PER_UNIT);

    let mut content = Content::new();
    content.transform([POINTS_PER_UNIT, 0.0, 0.0, -POINTS_PER_UNIT, 0.0, height]);
    content.set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin);
    let (mut fonts, mut images, mut current) = (Fonts::default(), Vec::new(), None);
    for mark in &page.marks {
        match mark {
            Mark::Path(spots, paint) => {
                select(&mut content, &mut current, *paint);
                content.move_to(spots[0].0 as f32, spots[0].1 as f32);
                for &(x, y) in &spots[1..] {
                    content.line_to(x as f32, y as f32);
                }
                apply(&mut content, *paint);
            }
            Mark::Circle((x, y), radius, paint) => {
                select(&mut content, &mut current, *paint);
                circle(&mut content, *x as f32, *y as f32, *radius as f32);
                apply(&mut content, *paint);
            }
            Mark::Text(text) => {
                select(&mut content, &mut current, Paint::Fill(text.colour));
                fonts.show(&mut content, text);
            }
            Mark::Image(place, image) => {
                let (name, id, data) =
                    (format!("I{}", images.len()), next.bump(), deflate(&image.rgb));
                let mut object = pdf.image_xobject(id, &data);
                object.filter(Filter::FlateDecode);
                object.width(image.width as i32).height(image.height as i32).bits_per_component(8);
                object.color_space().device_rgb();
                let matrix = [place.width, 0, 0, -place.height, place.left, place.bottom()]
                    .map(|entry| entry as f32);
                content
                    .save_state()
                    .transform(matrix)
                    .x_object(Name(name.as_bytes()))
                    .restore_state();
                images.push((name, id));
            }
        }
    }
    pdf.stream(stream, &deflate(&content.finish())).filter(Filter::FlateDecode);
    let fonts = fonts.embed(&mut pdf, &mut next)?;

    pdf.document_info(information).producer(TextStr("facetflow"));
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).kids([leaf]).count(1);
    let mut leaf = pdf.page(leaf);
    leaf.parent(tree).media_box(pdf_writer::Rect::new(0.0, 0.0, width, height)).contents(stream);
    let mut resources = leaf.resources();
    resources.fonts().pairs(fonts.iter().map(|(name, id)| (Name(name.as_bytes()), *id)));
    resources.x_objects().pairs(images.iter().map(|(name, id)| (Name(name.as_bytes()), *id)));
    resources.finish();
    leaf.finish();
    Ok(pdf.finish())
}

fn select(content: &mut Content, current: &mut Option<Paint>, paint: Paint) {
    if current.replace(paint) == Some(paint) {
        return;
    }
    let (Paint::Fill(colour) | Paint::Stroke(colour, _)) = paint;
    let [red, green, blue] = colour.map(|channel| (f32::from(channel) / 0.255).round() / 1000.0);
    match paint {
        Paint::Fill(_) => content.set_fill_rgb(red, green, blue),
        Paint::Stroke(_, width) => {
            content.set_stroke_rgb(red, green, blue).set_line_width(width as f32)
        }
    };
}

fn apply(content: &mut Content, paint: Paint) {
    match paint {
        Paint::Fill(_) => content.fill_nonzero(),
        Paint::Stroke(..) => content.stroke(),
    };
}

fn circle(content: &mut Content, x: f32, y: f32, radius: f32) {
    // The handle length that makes a cubic closest to a quarter circle.
    const HANDLE: f32 = 0.552_285;
    content.move_to(x + radius, y);
    for (u, v) in [(radius, 0.0), (0.0, radius), (-radius, 0.0), (0.0, -radius)] {
        content.cubic_to(
            x + u - HANDLE * v,
            y + v + HANDLE * u,
            x - v + HANDLE * u,
            y + u + HANDLE * v,
            x - v,
            y + u,
        );
    }
    content.close_path();
}

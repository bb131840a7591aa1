//! Placing surfaces, their headings and their key on the page.

use plotters_backend::text_anchor::{HPos, VPos};

use super::camera::Camera;
use super::key::{Item, Key};
use super::palette;
use super::panel::{Panel, windows};
use super::scene::Scene;
use super::view::{View, line_widths};
use crate::axis::{Axis, check_range};
use crate::choices::{Colour, Edges, Legend};
use crate::error::Result;
use crate::options::Options;
use crate::page::{MM, Page, Rect, label};
use crate::sheet::{MARGIN, Sheet};
use crate::text;

pub const GUTTER: i32 = 5 * MM / 2;
/// Panels are narrowed no further than this to fit a page whose height was not asked for.
const NARROWEST_UNASKED: i32 = 30 * MM;
/// The colour bar's reach, in units of roughness, where each panel is scaled by its own.
const SPREAD: f64 = 3.0;

/// What must not change between the frames of an animation.
#[derive(Clone, Copy)]
pub struct Steady {
    pub relief: f64,
}

pub fn view<'a>(panel: &Panel<'_>, window: [f64; 4], options: &'a Options) -> Result<View<'a>> {
    let scene = Scene::new(panel.surface, window)?;
    Ok(View {
        heights: scene.heights(),
        scene,
        camera: Camera::new(options),
        options,
        line_width: None,
    })
}

pub fn page(
    panels: &[Panel<'_>],
    columns: Option<usize>,
    options: &Options,
    steady: Option<Steady>,
) -> Result<Page> {
    let sheet = Sheet::new(options, panels.len(), columns)?;
    let views = panels
        .iter()
        .zip(windows(panels, options))
        .map(|(panel, window)| view(panel, window, options));
    let mut views = views.collect::<Result<Vec<_>>>()?;
    let same_size = |view: &View| {
        (0..2).all(|axis| (view.scene.size[axis] / views[0].scene.size[axis] - 1.0).abs() < 1e-6)
    };
    let one_scale =
        views.iter().all(same_size) && panels.iter().all(|panel| panel.unit == panels[0].unit);
    let tallest = steady
        .map_or_else(|| views.iter().map(View::relief).fold(0.0, f64::max), |steady| steady.relief);
    let reliefs: Vec<f64> =
        views.iter().map(|view| if one_scale { tallest } else { view.relief() }).collect();
    let extents: Vec<[f64; 2]> = views
        .iter()
        .zip(&reliefs)
        .map(|(view, &relief)| view.camera.bounds(view.scene.size, relief).1)
        .collect();
    let aspect = extents.iter().map(|[width, height]| height / width).fold(0.0, f64::max);
    let colours = Colours::new(&views, steady.is_some(), options);

    // The height of the page narrows the panels, which can change the headings and the key; so try again.
    let (across, down) = (sheet.columns as i32, sheet.rows as i32);
    let mut width = (sheet.inner_width() + GUTTER) / across - GUTTER;
    // A tall narrow window must not run off the paper.
    width = width.min((f64::from(sheet.height.unwrap_or(sheet.width * 3)) / aspect) as i32);
    loop {
        let height = (f64::from(width) * aspect).round() as i32;
        // Only the width holds text, so a low strip is allowed.
        sheet.check_room(width, width)?;
        let scales: Vec<f64> = extents.iter().map(|extent| f64::from(width) / extent[0]).collect();
        let bar =
            |index: usize| Item::scale_bar(scales[index], width, panels[index].unit.as_deref());
        let own_bars: Vec<Key> = (0..panels.len())
            .filter(|_| !one_scale)
            .map(|index| Key::new(vec![bar(index)], sheet.em, width))
            .collect();
        let facets: Vec<f64> =
            views.iter().zip(&scales).map(|(view, &scale)| view.facet_width(scale)).collect();
        for (view, line_width) in
            views.iter_mut().zip(line_widths(&facets, options.edges.unwrap_or(Edges::Auto)))
        {
            view.line_width = line_width;
        }
        let outlined = views.iter().any(|view| view.line_width.is_some());
        // An animation keeps room for edges that only appear once the facets have grown.
        let outlined = outlined || (steady.is_some() && options.edges != Some(Edges::Off));
        let items = one_scale
            .then(|| bar(0))
            .into_iter()
            .chain(colours.key(&views, panels, outlined, &sheet));
        let left = (sheet.width - across * (width + GUTTER) + GUTTER) / 2;
        let key = Key::new(items.collect(), sheet.em, sheet.inner_width());
        let lines = heading_lines(&sheet, panels, width, steady.is_some());
        let header = lines * sheet.leading() + if lines > 0 { MM / 3 } else { 0 };
        let pitch =
            header + height + own_bars.iter().map(|bar| bar.height).max().unwrap_or(0) + GUTTER / 2;
        let bottom = sheet.top() + pitch * down - GUTTER / 2;
        let excess = bottom + key.height + MARGIN - sheet.tallest();
        let least = if sheet.height.is_some() { i32::MIN } else { NARROWEST_UNASKED };
        if excess > 0 && width > least {
            width = least.max(width - (f64::from(excess) / f64::from(down) / aspect).ceil() as i32);
            continue;
        }
        return sheet.page(bottom + key.height + MARGIN, |area| {
            for (index, (panel, view)) in panels.iter().zip(&views).enumerate() {
                let corner = (
                    left + index as i32 % across * (width + GUTTER),
                    sheet.top() + index as i32 / across * pitch,
                );
                let height = ((scales[index] * extents[index][1]).round() as i32).max(1);
                let place = Rect { left: corner.0, top: corner.1 + header, width, height };
                view.draw(
                    area,
                    place,
                    sheet.dpi,
                    reliefs[index],
                    colours.range(view),
                    colours.steepest,
                )?;
                if lines == 2 {
                    sheet.heading(area, index, &panel.heading, corner, width)?;
                    let style = label(
                        text::size_to_fit(&panel.detail, sheet.em, width),
                        HPos::Left,
                        VPos::Center,
                    );
                    area.draw_text(
                        &panel.detail,
                        &style,
                        (corner.0, corner.1 + sheet.leading() * 3 / 2),
                    )?;
                } else {
                    sheet.heading(
                        area,
                        index,
                        &text::join(&[&panel.heading, &panel.detail]),
                        corner,
                        width,
                    )?;
                }
                own_bars
                    .get(index)
                    .map_or(Ok(()), |bar| bar.draw(area, (place.left, place.bottom())))?;
            }
            key.draw(area, (left.min(sheet.width - MARGIN - key.width), bottom))
        });
    }
}

/// A heading and its detail share a line if they fit on every panel.
fn heading_lines(sheet: &Sheet, panels: &[Panel<'_>], width: i32, animated: bool) -> i32 {
    let crowded = |panel: &Panel<'_>| {
        let words = text::width(&text::join(&[&panel.heading, &panel.detail]), sheet.em);
        !panel.heading.is_empty()
            && !panel.detail.is_empty()
            && (animated || sheet.letter_width() + words > width)
    };
    match panels {
        [only] if only.heading.is_empty() && only.detail.is_empty() => 0,
        _ => 1 + i32::from(panels.iter().any(crowded)),
    }
}

/// The colour scales that all panels share.
struct Colours<'a> {
    options: &'a Options,
    steepest: f64,
    /// Unset, each panel spans a few times its own roughness.
    range: Option<[f64; 2]>,
}

impl<'a> Colours<'a> {
    fn new(views: &[View], animated: bool, options: &'a Options) -> Self {
        let steepest = views
            .iter()
            .flat_map(|view| &view.scene.gradients)
            .map(|[p, q]| p.hypot(*q))
            .fold(0.0, f64::max);
        let own = (views.len() == 1 && !animated)
            .then(|| widened([views[0].heights.lowest, views[0].heights.highest]));
        Colours { options, steepest, range: options.height_range.or(own) }
    }

    fn range(&self, view: &View) -> [f64; 2] {
        self.range.unwrap_or_else(|| {
            widened(
                [-SPREAD, SPREAD].map(|spread| view.heights.mean + spread * view.heights.roughness),
            )
        })
    }

    fn key(
        &self,
        views: &[View],
        panels: &[Panel<'_>],
        outlined: bool,
        sheet: &Sheet,
    ) -> Vec<Item> {
        if self.options.legend == Some(Legend::None) {
            return Vec::new();
        }
        let length = (11 * sheet.em).min(sheet.inner_width() / 2);
        let bar = |name, range| Item::ColourBar { name, range, ramp: palette::height, length };
        let unit = panels[0].unit.as_deref();
        let wafer = panels[0]
            .wafer
            .as_ref()
            .filter(|_| panels.iter().all(|panel| panel.wafer == panels[0].wafer));
        let gradients = || views.iter().flat_map(|view| view.scene.gradients.iter().copied());
        let colours = match (self.options.colour.unwrap_or(Colour::Orientation), self.range) {
            (Colour::Orientation, _) if views[0].camera.oblique => Vec::new(),
            (Colour::Orientation, _) => wafer
                .and_then(|wafer| Item::planes(gradients(), wafer, self.steepest))
                .unwrap_or_else(|| vec![Item::orientations(gradients(), self.steepest)]),
            (Colour::Sides, _) => vec![Item::Sides],
            (Colour::Height, Some(range)) => vec![bar(text::with_unit("$h$", unit), range)],
            (Colour::Height, None) => {
                vec![bar(r"$(h - \langle h\rangle)/W$".to_owned(), [-SPREAD, SPREAD])]
            }
        };
        colours.into_iter().chain(outlined.then_some(Item::Edges)).collect()
    }
}

/// The range, or one around it if its ends are the same, as on a single terrace.
pub fn widened(range: [f64; 2]) -> [f64; 2] {
    let around = Axis::around(range, false, false, 0.0);
    if check_range("", range, false).is_ok() { range } else { [around.low, around.high] }
}

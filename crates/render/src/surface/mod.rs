//! Pictures of surfaces.

mod animation;
mod camera;
mod files;
mod fit;
mod key;
mod layout;
mod paint;
mod palette;
mod panel;
mod scene;
#[cfg(test)]
mod tests;

use std::path::Path;

use facetflow_surface::Surface;
pub(crate) use files::draw_files;
pub use fit::draw_fit;
pub(crate) use scene::check_window;

use crate::error::{Error, Result};
use crate::options::Options;
use crate::output::{self, Numbers, Rendered};
use crate::{sheet, text};

/// One surface in a figure.
#[derive(Clone, Debug)]
pub struct Panel<'a> {
    surface: &'a Surface,
    heading: String,
    /// Follows the heading, on a second line if need be.
    detail: String,
    window: Option<[f64; 4]>,
    unit: Option<String>,
}

impl<'a> Panel<'a> {
    /// The surface under a heading, which may be empty.
    pub fn new(surface: &'a Surface, heading: impl Into<String>) -> Self {
        Panel { surface, heading: heading.into(), detail: String::new(), window: None, unit: None }
    }

    /// Shows the rectangle `[x0, y0, x1, y1]`, whatever the options say. It may cross the periodic edge.
    pub fn window(self, window: [f64; 4]) -> Self {
        Panel { window: Some(window), ..self }
    }

    /// Names the unit of length, for the scale bar.
    pub fn unit(self, unit: impl Into<String>) -> Self {
        Panel { unit: Some(unit.into()), ..self }
    }
}

/// Draws surfaces as the lettered panels of one figure, row by row, in the format that `output` ends in.
///
/// Panels without a window of their own show the options' window, or else the largest rectangle
/// that fits in all their boxes, and so share one scale. If the windows differ in size, each panel
/// gets a scale bar.
pub fn draw_surfaces(
    panels: &[Panel<'_>],
    output: &Path,
    options: &Options,
) -> Result<Rendered, Error> {
    options.validate()?;
    options.check_output(output)?;
    draw(panels, None, output, options)
}

fn draw(
    panels: &[Panel<'_>],
    columns: Option<usize>,
    output: &Path,
    options: &Options,
) -> Result<Rendered> {
    let page = layout::page(panels, columns, options, None)?;
    let numbers = || {
        let mut numbers = Numbers::new(HEADER);
        for (index, (panel, window)) in panels.iter().zip(windows(panels, options)).enumerate() {
            add_row(&mut numbers, &sheet::letter(index), panel, window);
        }
        numbers
    };
    output::save(&page, numbers, output, options)
}

const HEADER: &str = "panel,heading,time,facets,x0,y0,x1,y1";

fn add_row(numbers: &mut Numbers, name: &str, panel: &Panel<'_>, [x0, y0, x1, y1]: [f64; 4]) {
    let values = [panel.surface.time(), panel.surface.facet_count() as f64, x0, y0, x1, y1];
    numbers.row(&[name, &text::plain(&panel.heading)], &values.map(Some));
}

fn windows(panels: &[Panel<'_>], options: &Options) -> Vec<[f64; 4]> {
    let whole = panels.iter().filter(|panel| panel.window.is_none());
    let [width, depth] = [0, 1].map(|axis| {
        whole.clone().map(|panel| panel.surface.domain()[axis]).fold(f64::MAX, f64::min)
    });
    panels
        .iter()
        .map(|panel| panel.window.or(options.window).unwrap_or([0.0, 0.0, width, depth]))
        .collect()
}

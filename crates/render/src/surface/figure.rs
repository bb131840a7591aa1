//! Surfaces as a figure, and the numbers behind it.

use std::path::Path;

use super::layout;
use super::panel::{Panel, windows};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::output::{self, Numbers, Rendered};
use crate::{sheet, text};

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

pub fn draw(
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

pub const HEADER: &str = "panel,heading,time,facets,x0,y0,x1,y1";

pub fn add_row(numbers: &mut Numbers, name: &str, panel: &Panel<'_>, [x0, y0, x1, y1]: [f64; 4]) {
    let values = [panel.surface.time(), panel.surface.facet_count() as f64, x0, y0, x1, y1];
    numbers.row(&[name, &text::plain(&panel.heading)], &values.map(Some));
}

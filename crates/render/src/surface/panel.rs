//! A surface as one panel of a figure, and the rectangle of it that shows.

use facetflow_format::Wafer;
use facetflow_surface::Surface;

use crate::options::Options;

/// One surface in a figure.
#[derive(Clone, Debug)]
pub struct Panel<'a> {
    pub(super) surface: &'a Surface,
    pub(super) heading: String,
    /// Follows the heading, on a second line if need be.
    pub(super) detail: String,
    pub(super) window: Option<[f64; 4]>,
    pub(super) unit: Option<String>,
    /// The crystal by which the key names orientations.
    pub(super) wafer: Option<Wafer>,
}

impl<'a> Panel<'a> {
    /// The surface under a heading, which may be empty.
    pub fn new(surface: &'a Surface, heading: impl Into<String>) -> Self {
        Panel {
            surface,
            heading: heading.into(),
            detail: String::new(),
            window: None,
            unit: None,
            wafer: None,
        }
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

/// The rectangle that each panel shows.
pub fn windows(panels: &[Panel<'_>], options: &Options) -> Vec<[f64; 4]> {
    let whole = panels.iter().filter(|panel| panel.window.is_none());
    let [width, depth] = [0, 1].map(|axis| {
        whole.clone().map(|panel| panel.surface.domain()[axis]).fold(f64::MAX, f64::min)
    });
    panels
        .iter()
        .map(|panel| panel.window.or(options.window).unwrap_or([0.0, 0.0, width, depth]))
        .collect()
}

//! Figures of faceted surfaces and their statistics, as PNG, SVG and PDF.
//!
//! [`render`] draws from `.facets` files and from the tables that `analyze` writes.
//! [`draw_surfaces`], [`draw_charts`] and [`draw_fit`] draw what is in memory. Sizes are in
//! millimetres, the font is built in, and the same input gives the same bytes.
//!
//! ```
//! use facetflow_render::{Chart, Options, Scale, Series, draw_charts};
//!
//! let errors = Series::new("localized", [[0.1, 4e-3], [0.05, 1e-3], [0.025, 2.5e-4]]);
//! let chart = Chart::new(r"Step $\Delta t$", "Error").scales(Scale::Log, Scale::Log).series(errors);
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("convergence.pdf");
//! draw_charts(&[chart], &path, &Options::default())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each layer uses only those before it:
// error, choices, clip → text → page, axis → options → output, sheet → chart, surface → statistics → inputs
mod axis;
mod chart;
mod choices;
mod clip;
mod error;
mod inputs;
mod options;
mod output;
mod page;
mod sheet;
mod statistics;
mod surface;
mod text;

pub use chart::{Chart, Series, Style, draw_charts};
pub use choices::{Colour, Edges, Legend, Overlay, Plot, Scale};
pub use error::Error;
pub use facetflow_analysis::DistributionLaw;
pub use inputs::render;
pub use options::Options;
pub use output::Rendered;
pub use surface::{Panel, draw_fit, draw_surfaces};

/// The licence of the typeface that is compiled in, which must go with every copy of a program.
pub const FONT_LICENCE: &str = include_str!("../LICENSE-DejaVu");

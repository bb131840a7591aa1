//! The page that plotters draws on, and the three ways to write it.
//!
//! plotters works in whole pixels, so its pixel here is a hundredth of a millimetre. The marks it
//! makes are recorded once and written as PNG, SVG or PDF, which therefore agree.

mod backend;
mod file_format;
mod geometry;
mod marks;
mod pdf;
mod pdf_font;
pub mod raster;
mod svg;

pub use backend::{Area, Drawn, Picture, Recorder, dotless, label};
pub use file_format::FileFormat;
pub use geometry::{MM, Rect, Spot, points};
pub use marks::{Image, Page, Rgb};

//! x-y charts.

mod draw;
mod figure;
mod frame;
mod layout;
mod legend;
mod look;
mod model;
mod shapes;

pub use figure::draw_charts;
pub(crate) use look::Look;
pub use model::{Chart, Series, Style};
pub(crate) use model::{Datum, Ticks};

//! Which orientations a map shows.

mod align;
mod peaks;
mod rotation;
mod slopes;
mod snap;

pub(crate) use align::align;
pub(crate) use peaks::peaks;
pub(crate) use rotation::fitted_wafer;
pub(crate) use slopes::Slopes;
pub(crate) use snap::snap;

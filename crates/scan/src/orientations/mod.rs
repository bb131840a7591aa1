//! Which orientations a map shows.

mod align;
mod peaks;
mod slopes;
mod snap;

pub(crate) use align::align;
pub(crate) use peaks::peaks;
pub(crate) use slopes::Slopes;
pub(crate) use snap::snap;

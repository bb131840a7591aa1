//! The few numbers that `analyze` prints.

mod model;
mod text;

pub(crate) use model::Rows;
pub use model::Summary;

//! Which orientations a map shows, and where.

mod align;
mod closing;
mod patches;
mod peaks;
mod rotation;
mod slopes;
mod snap;
mod windows;

pub(crate) use align::align;
pub(crate) use closing::closing;
pub(crate) use patches::{Patch, patches};
pub(crate) use peaks::peaks;
pub(crate) use rotation::fitted_wafer;
pub(crate) use slopes::Slopes;
pub(crate) use snap::snap;
pub(crate) use windows::Window;

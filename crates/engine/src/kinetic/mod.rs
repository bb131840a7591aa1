//! One step: planes move at fixed integer rates, and every failure of the mesh is met on time.

mod compact;
mod instant;
mod journal;
mod mesh;
mod predict;
mod stage;
mod sweep;
mod view;

pub(crate) use instant::{Frozen, Instant, Just, MovingLine, MovingPlane, TICKS};
pub(crate) use journal::{Change, Happening};
pub(crate) use mesh::Mesh;
pub(crate) use predict::{Failure, Forecast, Predictor, vanishing};
pub(crate) use stage::{Harvest, Stage};
pub(crate) use sweep::Halt;
pub(crate) use view::View;

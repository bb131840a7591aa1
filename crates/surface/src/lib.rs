//! Completely faceted, periodic surfaces `z = h(x, y)`, held exactly.
//!
//! A [`Surface`] stores integer planes and who neighbours whom. Junctions are derived from the
//! three planes that meet there, so nothing drifts, and every `Surface` that exists is valid.

mod check;
mod error;
mod event;
mod facet;
mod frames;
mod held;
mod import;
mod islands;
mod outline;
mod polygons;
pub mod reconnection;
mod surface;

pub use error::Error;
pub use event::{EventKind, EventRecord};
pub use facet::Facet;
#[doc(hidden)]
pub use islands::{Island, IslandShape};
pub use outline::{Corner, Outline};
pub use surface::{Polygon, Surface};

//! Evolves completely faceted surfaces under a facet velocity law, with every event exact.
//!
//! A [`Simulation`] runs on the ambient `rayon` pool, and gives the same bits on any number of threads.
//!
//! Inside, it is built in layers, each of which imports only those to its left:
//!
//! ```text
//! facetflow-kernel -> kinetic -> predict -> event -> schedule -> dynamics, scheme -> simulation
//! ```

mod checkpoint;
mod dynamics;
mod error;
mod event;
mod invariant;
mod kinetic;
mod predict;
mod profile;
mod retakes;
mod schedule;
mod scheme;
mod settings;
mod simulation;
#[cfg(test)]
mod tests;
mod tuning;

pub use dynamics::Balance;
pub use error::Error;
#[doc(hidden)]
pub use profile::{Pass, Phase};
pub use settings::{Goal, Nucleus, Scheme, Settings};
pub use simulation::Simulation;

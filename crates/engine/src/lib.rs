//! Evolves completely faceted surfaces under a facet velocity law, with every event exact.
//!
//! A [`Simulation`] runs on the ambient `rayon` pool, and gives the same bits on any number of threads.

mod checkpoint;
mod dynamics;
mod error;
mod event;
mod kinetic;
mod scheme;
mod settings;
mod simulation;
#[cfg(test)]
mod tests;

pub use error::Error;
pub use settings::{Goal, Scheme, Settings};
pub use simulation::Simulation;

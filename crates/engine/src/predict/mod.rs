//! Prediction: when a facet first fails.
//!
//! A facet is valid while its *certificates* hold: each edge has length, and each reflex corner is
//! clear of every other side. A [`Failure`] is one of them ceasing to. The time of the first is
//! exact, all that fail then are listed, and both follow from the facet's own ring and planes.
//!
//! Floats with a proven error bound rule out nearly every candidate. The rest are timed exactly.

mod certificate;
mod large;
mod linked;
mod predictor;

pub(crate) use certificate::{Failure, vanishing};
pub(crate) use predictor::Predictor;

//! Surfaces built by hand, whose measures and faults are known.

mod endless;
mod import;
mod reconnection;
mod shapes;
mod validity;

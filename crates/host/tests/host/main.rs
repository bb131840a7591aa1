//! The host with real libraries. These tests need a C compiler, as linking Rust does.

mod abi;
mod faults;
mod forgotten;
mod formula;
mod gradient_flows;
mod kit;
mod orientations;
mod policies;
mod runs;
mod stock;
mod support;
mod whole_surface;

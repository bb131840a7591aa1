//! The host with real libraries. These tests need a C compiler, as linking Rust does.

mod abi;
mod faults;
mod formula;
mod kit;
mod orientations;
mod policies;
mod stock;
mod support;

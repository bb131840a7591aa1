//! The `facetflow` program, driven as a user drives it.
#![cfg(unix)]

mod clusters;
mod commands;
mod comparisons;
mod file_systems;
#[cfg(debug_assertions)]
mod faults;
mod manual;
mod mistakes;
mod pipelines;
mod plugins;
mod runs;
mod studies;
mod support;
mod wafers;

//! The `facetflow` program, driven as a user drives it.
#![cfg(unix)]

mod clusters;
mod commands;
mod comparisons;
mod convergence;
#[cfg(debug_assertions)]
mod faults;
mod file_systems;
mod floors;
mod manual;
mod maps;
mod mistakes;
mod pipelines;
mod plugins;
mod runs;
mod studies;
mod support;
mod wafers;

//! The `facetflow` program, driven as a user drives it.
#![cfg(unix)]

mod commands;
mod manual;
mod mistakes;
mod pipelines;
mod plugins;
mod runs;
mod support;
mod wafers;

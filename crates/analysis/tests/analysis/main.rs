//! The crate as its users meet it: files in, tables out.

mod bad_input;
mod files;
mod hills;
mod known_shapes;
mod misleading;
mod pooling;
mod random_surfaces;
mod support;
mod wraps;

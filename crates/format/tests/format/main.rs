//! The crate as its callers see it. One binary, so that it is linked once.

mod container;
mod damage;
mod exports;
mod held_edges;
mod instruments;
mod json;
mod maps;
mod sampling;
mod support;
mod text;
mod wraps;

//! The coarsening of completely faceted surfaces, after Norris and Watson, as a library.
//!
//! This crate gathers the others under one name. Work in memory with [`generate`], [`engine`] and
//! [`surface`], or from file to file with [`pipeline::stage`], as the `facetflow` program does.
//! Depend on it with `default-features = false` to leave out the command line.
//!
//! `examples/coarsen.rs`:
//!
//! ```
#![doc = include_str!("../examples/coarsen.rs")]
//! ```

pub use facetflow_analysis as analysis;
pub use facetflow_engine as engine;
pub use facetflow_format as format;
pub use facetflow_generate as generate;
pub use facetflow_host as host;
pub use facetflow_pipeline as pipeline;
pub use facetflow_plugin as plugin;
pub use facetflow_render as render;
pub use facetflow_scan as scan;
pub use facetflow_surface as surface;

//! The `.facets` container. Its bytes are specified in `docs/facets-format.md`.

mod checkpoint;
mod index;
mod reader;
mod record;
mod stored;
mod writer;

pub use checkpoint::{Checkpoint, read_checkpoint, write_checkpoint};
use facetflow_surface::Surface;
pub use reader::Reader;
pub(crate) use record::MAGIC;
pub use writer::{Writer, write_surface};

/// The version of the container that is written, and the newest that is read.
pub const FORMAT_VERSION: u32 = 1;

/// A surface at one time, with what happened on the way there.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The exact state.
    pub surface: Surface,
    /// The count of each kind of event since the frame before.
    pub events: Vec<(String, u64)>,
}

/// What is known of a frame without decoding its surface.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct FrameSummary {
    /// The surface's time.
    pub time: f64,
    /// The size of the periodic box.
    pub domain: [f64; 2],
    /// The number of facets.
    pub facets: usize,
    /// The number of edges.
    pub edges: usize,
    /// The number of junctions.
    pub junctions: usize,
    /// The count of each kind of event since the frame before.
    pub events: Vec<(String, u64)>,
}

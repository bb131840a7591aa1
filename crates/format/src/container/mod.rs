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
pub const FORMAT_VERSION: u32 = 2;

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
    /// The number of edges, held ones included.
    pub edges: usize,
    /// The number of triple junctions.
    pub junctions: usize,
    /// The count of each kind of event since the frame before.
    pub events: Vec<(String, u64)>,
    /// How many of the edges the law was holding at zero length.
    pub held_edges: usize,
    /// How the run came to this frame, if a run made it.
    pub stepping: Option<Stepping>,
    /// How many of the facets wrap the box.
    pub wrapping_facets: usize,
}

/// The account of a run's time-stepping, from its start to one frame.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Stepping {
    /// The steps taken.
    pub steps: u64,
    /// The steps that were taken again, by cause.
    pub retaken_steps: Vec<(String, u64)>,
    /// The events at which the search for resolutions stopped at one of its limits.
    pub truncated_searches: u64,
    /// The volume that the law asked for: the integral of `Σ V·A` over time.
    pub volume_asked: f64,
    /// The volume that the surface has gained.
    pub volume_gained: f64,
    /// Gained less asked, as a height over the box, over the frame's roughness.
    pub imbalance: f64,
}

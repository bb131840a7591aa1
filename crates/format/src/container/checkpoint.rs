//! Checkpoints: a file of one frame, with the state needed to go on from it.

use std::path::Path;

use facetflow_surface::Surface;

use super::Reader;
use super::record::{CALLER_STATE, ENGINE_STATE};
use super::writer::write_frame_alone;
use crate::{Error, Provenance};

/// A surface, and what an interrupted run needs to continue from it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Checkpoint {
    /// How the run was made.
    pub provenance: Provenance,
    /// The exact state.
    pub surface: Surface,
    /// The engine's state, opaque to this crate.
    pub engine: Vec<u8>,
    /// The state of whoever drives the engine, opaque to this crate.
    pub caller: Vec<u8>,
}

/// Replaces the checkpoint at `path`, whole or not at all.
///
/// The result is also an ordinary `.facets` file of one frame.
pub fn write_checkpoint(
    path: impl AsRef<Path>,
    provenance: &Provenance,
    surface: &Surface,
    engine: &[u8],
    caller: &[u8],
) -> Result<(), Error> {
    let extras = [(ENGINE_STATE, engine), (CALLER_STATE, caller)];
    write_frame_alone(path.as_ref(), provenance, surface, &extras)
}

/// Reads what [`write_checkpoint`] wrote.
pub fn read_checkpoint(path: impl AsRef<Path>) -> Result<Checkpoint, Error> {
    let mut reader = Reader::open(&path)?;
    let mut state = |kind| match reader.index.records.iter().rfind(|record| record.kind == kind) {
        Some(record) => reader.source.payload(record),
        None => Err(Error::invalid(path.as_ref(), "this is a surface file, not a checkpoint")),
    };
    let (engine, caller) = (state(ENGINE_STATE)?, state(CALLER_STATE)?);
    let surface = reader.last_frame()?.surface;
    Ok(Checkpoint { provenance: reader.index.provenance, surface, engine, caller })
}

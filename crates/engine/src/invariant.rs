//! What holds of the mesh at every event. A broken invariant is a bug in the engine, never the
//! input's fault, so it stops the run and is not retried.

use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Invariant {
    QueuedFacetFails,
    SideHasTwin,
    PointHasResolution,
    LoopCloses,
    LoopHasThreeSides,
    FacetHasOuterLoop,
    LoopsBoundFacets,
    EventKeepsEulerCharacteristic,
    UndoKeepsEulerCharacteristic,
    EdgeHasLength,
    TilesEqualOneQueue,
}

impl Invariant {
    /// What has been found, if it is broken.
    pub fn breach(self) -> &'static str {
        match self {
            Self::QueuedFacetFails => "a facet was queued for an event that it does not have",
            Self::SideHasTwin => "an edge is known to only one of its facets",
            Self::PointHasResolution => "planes in general position have no resolution",
            Self::LoopCloses => "a loop of edges does not close",
            Self::LoopHasThreeSides => "a loop has fewer than three edges",
            Self::FacetHasOuterLoop => "a facet has holes but no outer loop",
            Self::LoopsBoundFacets => "the loops of a large or endless facet bound no facets",
            Self::EventKeepsEulerCharacteristic => "an event breaks Euler's formula",
            Self::UndoKeepsEulerCharacteristic => "undoing an event breaks Euler's formula",
            Self::EdgeHasLength => "an event leaves an edge flipped or with no length",
            Self::TilesEqualOneQueue => "tiles and a single queue give different meshes",
        }
    }
}

/// The operations in which a test can plant a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Collapse,
    Unfold,
    Regroup,
    Undo,
}

/// A fault that shows whether the engine notices its own. Debug builds take its operation from
/// `FACETFLOW_PLANTED_FAULT`; release builds have none. It strikes only once, so a retry would hide it.
#[derive(Debug)]
pub(crate) struct PlantedFault {
    operation: Option<Operation>,
    has_struck: AtomicBool,
}

impl PlantedFault {
    pub fn is_planted(&self) -> bool {
        self.operation.is_some()
    }

    /// Whether this operation is to go wrong now.
    #[inline(always)]
    pub fn strikes(&self, operation: Operation) -> bool {
        cfg!(debug_assertions)
            && self.operation == Some(operation)
            && !self.has_struck.swap(true, Ordering::Relaxed)
    }
}

impl Default for PlantedFault {
    fn default() -> Self {
        let name = cfg!(debug_assertions).then(|| std::env::var("FACETFLOW_PLANTED_FAULT").ok());
        let operation = match name.flatten().as_deref() {
            Some("collapse") => Some(Operation::Collapse),
            Some("unfold") => Some(Operation::Unfold),
            Some("regroup") => Some(Operation::Regroup),
            Some("undo") => Some(Operation::Undo),
            _ => None,
        };
        Self { operation, has_struck: AtomicBool::new(false) }
    }
}

impl Clone for PlantedFault {
    /// A copy of a mesh is sound.
    fn clone(&self) -> Self {
        Self { operation: None, has_struck: AtomicBool::new(false) }
    }
}

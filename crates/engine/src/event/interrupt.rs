//! The ways in which an event can stop short. Each says who must act: the handler, the scheduler,
//! the scheme or the user.

use facetflow_kernel::FacetId;
use facetflow_kernel::surgery::Obstruction;

use crate::error::Error;

/// Why an event was not performed. It is still pending.
#[derive(Debug)]
pub(crate) enum Interrupt {
    /// Its turn has not come.
    Postponed(Postponed),
    /// It falls exactly on the next pause.
    AtPause,
    /// No resolution fits.
    NoFit,
    /// The mesh is not as the engine keeps it.
    Broken(#[expect(dead_code)] Invariant),
    /// The run cannot go on.
    Failed(Box<Error>),
}

/// Why it is not an event's turn. These are the scheduler's everyday business.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Postponed {
    /// It touches a facet of another tile.
    OtherTile,
    /// This facet, which it touches, fails earlier.
    After(FacetId),
    /// It comes after the next pause.
    NextInterval,
}

/// What holds of every valid mesh, and so of every event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Invariant {
    QueuedFacetFails,
    SideHasTwin,
    LoopCloses,
    LoopHasThreeSides,
    FacetHasOuterLoop,
}

/// Why one attempt at an event was given up.
#[derive(Debug)]
pub(super) enum Abort {
    /// More fails at this instant than was known at first.
    Restart,
    /// The policy wants so many resolutions tried.
    NeedsTrials(usize),
    Obstructed(Obstruction),
    Interrupted(Interrupt),
}

impl From<Postponed> for Interrupt {
    fn from(postponed: Postponed) -> Self {
        Self::Postponed(postponed)
    }
}

impl From<Invariant> for Interrupt {
    fn from(invariant: Invariant) -> Self {
        Self::Broken(invariant)
    }
}

impl From<Error> for Interrupt {
    fn from(error: Error) -> Self {
        Self::Failed(Box::new(error))
    }
}

impl<T: Into<Interrupt>> From<T> for Abort {
    fn from(cause: T) -> Self {
        Self::Interrupted(cause.into())
    }
}

impl From<Obstruction> for Abort {
    fn from(obstruction: Obstruction) -> Self {
        Self::Obstructed(obstruction)
    }
}

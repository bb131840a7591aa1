//! The ways in which an event can stop short. Each says who must act: the handler, the scheduler,
//! the scheme or the user.

use facetflow_kernel::FacetId;
use facetflow_kernel::surgery::Obstruction;

use crate::error::Error;
use crate::invariant::Invariant;

/// Why an event was not performed. It is still pending.
#[derive(Debug)]
pub(crate) enum Interrupt {
    /// Its turn has not come.
    Postponed(Postponed),
    /// It cannot be performed at these rates, but can at any that are a hair different.
    Tie(Tie),
    /// It would leave three facets meeting twice at one point, which no mesh of triple junctions
    /// can hold. So it has to be held off.
    SixfoldJunction(Box<Closing>),
    /// The engine has a bug.
    Broken(Invariant),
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

/// The four planes whose meeting is an event. The gap between them is linear in their heights.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Closing {
    /// As they were at the start of the step.
    pub facets: [FacetId; 4],
    /// How much raising each adds to the gap.
    pub weights: [f64; 4],
    /// How much of the gap closes in a tick, in lattice units.
    pub rate: f64,
    /// The rough time of the event.
    pub tick: f64,
}

/// The exact coincidences that no unfolding can part.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Tie {
    /// The event falls on the next pause.
    AtPause,
    /// No resolution fits, and some of the planes stay concurrent for good.
    ConcurrentPlanes,
}

/// Why one attempt at an event was given up.
#[derive(Debug)]
pub(super) enum Abort {
    /// More fails at this instant than was known at first.
    Restart,
    /// The policy wants so many resolutions tried.
    NeedsTrials(usize),
    /// The patch has no resolution.
    Obstructed,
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
    fn from(_: Obstruction) -> Self {
        Self::Obstructed
    }
}

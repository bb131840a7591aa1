use crate::{Plugin, Result};

/// A rule that settles events with more than one valid resolution.
pub trait Policy: Plugin {
    /// The index of the resolution to take.
    fn choose(&self, event: &Event<'_>) -> Result<usize>;
}

/// An ambiguous event: facets that meet at a point and can part in several ways.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Event<'a> {
    /// The time.
    pub time: f64,
    /// Where the facets meet.
    pub position: [f64; 3],
    /// A uniform draw from [0, 1), fixed by the run's seed and the event.
    pub random: f64,
    /// The unit normal of each facet that meets there, counter-clockwise.
    pub normal: &'a [[f64; 3]],
    /// The normal velocity of each.
    pub velocity: &'a [f64],
    /// The candidates; at least two.
    pub resolutions: &'a [Resolution],
    /// The new edges of all candidates.
    pub edges: &'a [NewEdge],
}

/// One valid way for the facets to part.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Resolution {
    /// The volume under the surface a moment later, less a part common to all candidates.
    pub volume: f64,
    /// With `PERSISTENCE`: the law is evaluated on this candidate, and this is the least growth of
    /// its new edges under those velocities over that under the present ones. Below zero, the law
    /// undoes the candidate at once. One when there is no new edge.
    pub persistence: f64,
    /// The start of its edges in [`Event::edges`].
    pub first_edge: u32,
    /// How many edges it has there.
    pub edge_count: u32,
    /// How many facets run on from the point as strips, as in a gap opener.
    pub strips: u32,
    /// Whether every facet keeps the neighbours it had: the neutral pass.
    pub keeps_neighbours: bool,
}

/// An edge that grows out of the event's point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct NewEdge {
    /// The velocity of the junction at its start.
    pub start_velocity: [f64; 3],
    /// The velocity of the junction at its end.
    pub end_velocity: [f64; 3],
    /// The facet on its left, as an index into [`Event::normal`].
    pub left: u32,
    /// The facet on its right.
    pub right: u32,
    /// True for a ridge, false for a valley.
    pub convex: bool,
}

impl Event<'_> {
    /// The index of the resolution with the highest score; of equals, the first.
    ///
    /// A tuple scores by its first member, then by its second.
    pub fn best<S: PartialOrd>(&self, score: impl Fn(&Resolution) -> S) -> usize {
        let scores = self.resolutions.iter().map(score).enumerate();
        let best = scores.reduce(|best, next| if next.1 > best.1 { next } else { best });
        best.map_or(0, |(index, _)| index)
    }
}

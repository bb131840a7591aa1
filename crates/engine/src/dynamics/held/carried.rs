//! What is kept of a held edge from one step to the next.

use facetflow_kernel::{FacetId, Parts, SideId, ring};

use super::solve::Constraint;

/// Steps for which the jumps of an undisturbed edge are used before the law is asked again.
const STEPS_KEPT: u32 = 8;

/// An edge that the last step held.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct HeldEdge {
    /// Its lower-numbered facet, and its place in that facet's ring.
    pub facet: FacetId,
    pub side: SideId,
    /// Its θ, from which the next solve starts.
    pub share: f64,
    /// Seeds the policy, so that a random one keeps to its choice while the edge is held.
    pub draw: u64,
    pub jumps: Option<KeptJumps>,
}

/// The law's jumps on an edge's four facets, in the order of [`ShortEdge`](super::ShortEdge).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KeptJumps {
    pub velocities: [f64; 4],
    /// The facets' projected areas when the law was asked.
    pub areas: [f64; 4],
    /// Steps since then.
    pub age: u32,
}

impl HeldEdge {
    /// The constraint's edge in `next`, the surface at the end of the step, if it is still there.
    /// `renumbered` gives a facet's id in it, unless the facet is gone.
    pub(super) fn carried(
        constraint: &Constraint,
        next: &Parts,
        renumbered: impl Fn(FacetId) -> Option<FacetId>,
        is_disturbed: impl Fn(FacetId) -> bool,
    ) -> Option<Self> {
        let [own, back, other, front] = constraint.edge.facets.map(renumbered);
        let mut facets = [own?, back?, other?, front?];
        if facets.iter().any(|&facet| next.wraps.of(facet).is_some()) {
            return None;
        }
        let is_fresh = |kept: &KeptJumps| {
            kept.age + 1 < STEPS_KEPT && !constraint.edge.facets.into_iter().any(&is_disturbed)
        };
        let mut jumps =
            constraint.kept.filter(is_fresh).map(|kept| KeptJumps { age: kept.age + 1, ..kept });
        if facets[2] < facets[0] {
            facets.rotate_left(2);
            if let Some(kept) = &mut jumps {
                kept.velocities.rotate_left(2);
                kept.areas.rotate_left(2);
            }
        }
        let [facet, around @ ..] = facets;
        let sides = next.ring(facet.index());
        let side = SideId::all(sides.len()).find(|&side| {
            ring::with_ends(sides, side).map(|side| sides[side].neighbour) == around
        })?;
        Some(Self { facet, side, share: constraint.share, draw: constraint.draw, jumps })
    }

    /// The edge's two sides, as indices into the surface's.
    pub fn sides(&self, parts: &Parts) -> Option<[u32; 2]> {
        let sides = parts.ring(self.facet.index());
        let other = sides.get(self.side.index())?.neighbour;
        let twin = ring::twin(self.facet, sides, self.side, parts.ring(other.index()))?;
        Some([parts.first_side[self.facet] + self.side.0, parts.first_side[other] + twin.0])
    }
}

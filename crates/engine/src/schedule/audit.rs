//! What debug builds assert after every event, beyond what the event itself has to notice.

use facetflow_kernel::{FacetId, OrientedLine, SideId, ring};

use crate::invariant::Invariant;
use crate::kinetic::{Instant, View};

/// Longer rings are left out, or an event on a terrace would cost as much as checking all of it.
const MOST_SIDES: usize = 64;

/// Just after `time`, each side of these facets has length, and a twin that agrees with it.
pub(super) fn audit_facets(
    view: View<'_>,
    facets: &[FacetId],
    time: &Instant,
) -> Result<(), Invariant> {
    for &facet in facets.iter().filter(|&&facet| view.ring(facet).len() <= MOST_SIDES) {
        let sides = view.ring(facet);
        for side in SideId::all(sides.len()) {
            let line = |side: SideId| view.line(view.plane(facet), &sides[side]).just_after(time);
            let [before, edge, after] = ring::with_ends(sides, side).map(line);
            if edge.run(&before, &after) <= 0 {
                return Err(Invariant::EdgeHasLength);
            }
            if view.owns(sides[side].neighbour) {
                let others = view.ring(sides[side].neighbour);
                let twin = ring::twin(facet, sides, side, others);
                if twin.is_none_or(|twin| others[twin].ridge != sides[side].ridge) {
                    return Err(Invariant::SideHasTwin);
                }
            }
        }
    }
    Ok(())
}

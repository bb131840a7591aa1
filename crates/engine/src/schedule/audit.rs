//! What debug builds assert after every event, beyond what the event itself has to notice.

use facetflow_kernel::{FacetId, OrientedLine, SideId};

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
    for &facet in facets {
        let sides: Vec<SideId> = match view.linked(facet) {
            Some(ring) if ring.links().len() <= 4 * MOST_SIDES => ring.sides().collect(),
            None if view.ring(facet).len() <= MOST_SIDES => {
                SideId::all(view.ring(facet).len()).collect()
            }
            _ => continue,
        };
        for side in sides {
            let flanked = view.flanked(facet, side);
            let [before, edge, after] =
                view.lines(view.plane(facet), &flanked).map(|l| l.just_after(time));
            if edge.run(&before, &after) <= 0 {
                return Err(Invariant::EdgeHasLength);
            }
            let neighbour = flanked.side.neighbour;
            if view.owns(neighbour) && view.twin_of(facet, flanked).is_none() {
                return Err(Invariant::SideHasTwin);
            }
        }
    }
    Ok(())
}

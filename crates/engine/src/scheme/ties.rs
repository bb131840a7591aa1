//! Breaking ties that no unfolding can: an event exactly at a pause, where rates change, and planes
//! that stay concurrent for good. The step is taken again with the tied facets' rates nudged,
//! and counted. Nothing else is retried: a broken invariant ends the step with its error.

use facetflow_kernel::{FacetId, scramble};

use super::{Step, Workspace};
use crate::Error;
use crate::event::Tie;
use crate::retakes::RetakeCause;
use crate::schedule::Halt;

/// Attempts at a step in which only the tied facets are nudged, and attempts in all.
const LOCAL_ATTEMPTS: u32 = 4;
const ATTEMPTS: u32 = 8;

/// Seeded changes to rates, which move a plane by under 2^-33 of the box's rise in a step. Offsets
/// are never nudged, since that could flip an edge.
#[derive(Debug, Default)]
pub(super) struct Nudges {
    attempt: u32,
    /// Starting facets, in order.
    tied: Vec<FacetId>,
    /// The last tick before each tie. Pieces of one facet move as one until a pause parts them.
    pauses: Vec<i64>,
}

impl Nudges {
    #[inline]
    pub fn of(&self, facet: FacetId, ancestor: FacetId) -> i64 {
        if self.attempt == 0
            || (self.attempt <= LOCAL_ATTEMPTS && self.tied.binary_search(&ancestor).is_err())
        {
            return 0;
        }
        scramble(u64::from(self.attempt), u64::from(facet.0)) as i64 >> (63 - self.attempt)
    }

    pub fn pauses(&self) -> impl Iterator<Item = i64> {
        self.pauses.iter().copied().filter(|&tick| tick > 0)
    }
}

impl Step<'_> {
    pub(super) fn unresolved(&self, tick: f64, place: [f64; 3]) -> Error {
        let [x, y, _] = self.clock().position(place, tick);
        Error::Unresolved { time: self.clock().time(tick), place: [x, y] }
    }

    pub(super) fn breaking_ties(
        &self,
        workspace: &mut Workspace,
        take: impl Fn(&mut Workspace, &Nudges) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let mut nudges = Nudges::default();
        loop {
            workspace.event_counts.clear();
            match take(workspace, &nudges) {
                Err(Halt::Tie { tick, place, .. }) if nudges.attempt == ATTEMPTS => {
                    return Err(self.unresolved(tick, place).into());
                }
                Err(Halt::Tie { tie, facets, tick, .. }) => {
                    workspace.retakes.count(match tie {
                        Tie::AtPause => RetakeCause::EventAtPause,
                        Tie::ConcurrentPlanes => RetakeCause::ConcurrentPlanes,
                    });
                    nudges.tied.extend(facets);
                    nudges.pauses.push(tick as i64);
                }
                outcome => return outcome,
            }
            nudges.attempt += 1;
            nudges.tied.sort_unstable();
            workspace.mesh.reload(self.parts);
        }
    }
}

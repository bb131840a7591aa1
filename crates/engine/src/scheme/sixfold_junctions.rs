//! Holding off an event that would leave three facets meeting twice at one point.
//!
//! ```text
//!          \  B  /
//!        C  \   /  A          Each facet reaches the point a second time by going round the box.
//!       -------o-------        Three planes always have a common point, so it would stay a
//!        A  /   \  C          junction of six, whatever their rates.
//!          /  B  \
//! ```
//!
//! The step is taken again, and counted. The event's four planes may then close only most of what
//! is left between them, by the least change of velocity that keeps the volume. So a tiny facet or
//! edge comes to stand for the junction, for as long as the law presses it.

use facetflow_kernel::FacetId;

use super::{Step, Workspace};
use crate::Error;
use crate::dynamics::{Reading, VelocityHistory};
use crate::event::Closing;
use crate::kinetic::TICKS;
use crate::retakes::RetakeCause;
use crate::schedule::Halt;

/// The share of the way to the event that a step may go, unless it is `NEAR`, as a share of the step.
const APPROACH: f64 = 0.9;
const NEAR: f64 = 1.0 / 1024.0;

const ATTEMPTS: usize = 64;

/// Events that share a facet are solved in turn, so many times over.
const SWEEPS: usize = 64;

/// The planes are made to part by so many units of rate, which covers their rounding and nudging.
const MARGIN: f64 = 1024.0;

impl Step<'_> {
    pub(super) fn holding_off_sixfold_junctions(
        &mut self,
        workspace: &mut Workspace,
        take: impl Fn(&mut Self, &mut Workspace) -> Result<(), Halt>,
    ) -> Result<(), Error> {
        loop {
            let (closing, place) = match take(self, workspace) {
                Ok(()) => return Ok(()),
                Err(Halt::Failed(error)) => return Err(error),
                Err(Halt::Tie { tick, place, .. }) => return Err(self.unresolved(tick, place)),
                Err(Halt::SixfoldJunction { closing, place }) => (closing, place),
            };
            if self.held_off.len() == ATTEMPTS {
                return Err(self.unresolved(closing.tick, place));
            }
            self.held_off.push(closing);
            workspace.retakes.count(RetakeCause::SixfoldJunction);
            workspace.mesh.reload(self.parts);
        }
    }

    /// Whether a starting facet must keep its velocity to the end of the step.
    pub(super) fn is_holding_off(&self, facet: FacetId) -> bool {
        self.held_off.iter().any(|closing| closing.facets.contains(&facet))
    }

    /// Changes the velocities that the planes have been given. They do not owe the difference.
    pub(super) fn hold_off(&self, readings: &[Reading], histories: &mut [VelocityHistory]) {
        let velocity_of_rate = self.parts.lattice.unit / self.clock().span(1.0);
        for Closing { facets, weights, rate, tick } in (0..SWEEPS).flat_map(|_| &self.held_off) {
            let sum = |term: &dyn Fn(usize) -> f64| (0..4).map(term).sum::<f64>();
            let yielding = |index: usize| weights[index] / readings[facets[index]].projected_area;
            let given = |index: usize| histories[facets[index]].given - histories[facets[0]].given;
            let least = match tick / TICKS as f64 {
                share if share > NEAR => -APPROACH * share * rate,
                _ => MARGIN * sum(&|index| weights[index].abs()),
            };
            let shortfall = least * velocity_of_rate - sum(&|index| weights[index] * given(index));
            let force = shortfall.max(0.0) / sum(&|index| weights[index] * yielding(index));
            for (index, &facet) in facets.iter().enumerate() {
                histories[facet].constrain(
                    force * yielding(index),
                    self.control.dt,
                    &self.accounting,
                );
            }
        }
    }
}

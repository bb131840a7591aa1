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
//! The step is cut short to end just before the event. From then on its four planes are kept from
//! coming closer, by the least change of velocity that keeps the volume, so a tiny facet or edge
//! stands for the junction. Each step that finds it is taken again, and counted.

use super::{Step, Workspace};
use crate::Error;
use crate::dynamics::{Reading, VelocityHistory};
use crate::event::Closing;
use crate::kinetic::TICKS;
use crate::retakes::RetakeCause;
use crate::schedule::Halt;

/// An event within this share of the step is held off. A later one is approached to a quarter of it.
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
        let mut attempts = 0;
        loop {
            let (closing, place) = match take(self, workspace) {
                Ok(()) => return Ok(()),
                Err(Halt::Failed(error)) => return Err(error),
                Err(Halt::Tie { tick, place, .. }) => return Err(self.unresolved(tick, place)),
                Err(Halt::SixfoldJunction { closing, place }) => (closing, place),
            };
            attempts += 1;
            if attempts == ATTEMPTS {
                return Err(self.unresolved(closing.tick, place));
            }
            let share = closing.tick / TICKS as f64;
            let is_held = self.held_off.iter().any(|held| held.facets == closing.facets);
            if share <= NEAR && !is_held {
                self.held_off.push(closing);
            } else {
                self.control.dt *= share * (1.0 - 0.25 * NEAR);
                self.is_last = false;
            }
            workspace.retakes.count(RetakeCause::SixfoldJunction);
            workspace.mesh.reload(self.parts);
        }
    }

    /// Changes the velocities that the planes have been given. They do not owe the difference.
    pub(super) fn hold_off(&self, readings: &[Reading], histories: &mut [VelocityHistory]) {
        let margin = MARGIN * self.parts.lattice.unit / self.clock().span(1.0);
        for Closing { facets, weights, .. } in (0..SWEEPS).flat_map(|_| &self.held_off) {
            let sum = |term: &dyn Fn(usize) -> f64| (0..4).map(term).sum::<f64>();
            let yielding = |index: usize| weights[index] / readings[facets[index]].projected_area;
            let given = |index: usize| histories[facets[index]].given - histories[facets[0]].given;
            let shortfall =
                sum(&|index| weights[index].abs() * margin - weights[index] * given(index));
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

//! Method 1: the whole surface steps to each event, by the midpoint Runge-Kutta rule.
//!
//! An event's time is no whole tick, so a step aims a sixty-fourth of its length past the first
//! event. What that costs a facet whose velocity jumps there is made up in the next step.

use facetflow_kernel::FacetId;

use super::ties::Nudges;
use super::{Step, Workspace};
use crate::kinetic::TICKS;
use crate::schedule::{Halt, first_failure};

const OVERSHOOT: f64 = 1.0 + 1.0 / 64.0;

/// Events closer together than this share of the full step are taken in one step, each on time.
const SHORTEST: f64 = 1.0 / 4096.0;

/// The same under an irregular law, whose full step is that much shorter already.
const SHORTEST_IF_IRREGULAR: f64 = 1.0 / 32.0;

impl Step<'_> {
    pub(super) fn event_to_event(&mut self, workspace: &mut Workspace) -> Result<(), Halt> {
        self.plan_velocities(workspace)?;
        let mut first_event = self.first_event(workspace);
        if first_event * OVERSHOOT < 1.0 {
            let shortest =
                if self.accounting.is_irregular { SHORTEST_IF_IRREGULAR } else { SHORTEST };
            self.control.dt *= (first_event * OVERSHOOT).max(shortest);
            self.give_velocities(workspace, None)?;
            first_event = self.first_event(workspace);
        }
        // Past an event the old mesh means nothing, so a step over several keeps its first reading.
        if first_event <= 0.75 {
            return self.sweep_breaking_ties(workspace, None, TICKS);
        }
        let mut midway = workspace.readings.clone();
        let view = workspace.mesh.view(self.parts);
        self.evaluator.read(view, &self.clock(), 0.5 * TICKS as f64, FacetId::new, &mut midway)?;
        self.give_velocities(workspace, Some(&midway))?;
        self.measure_rates_from_first_facet(workspace);
        self.sweep_breaking_ties(workspace, Some(&midway), TICKS)
    }

    /// When the first event comes at the given velocities, as a share of the step.
    fn first_event(&self, workspace: &mut Workspace) -> f64 {
        self.set_rates(workspace, &Nudges::default());
        let tick = first_failure(&mut workspace.mesh, self.parts, self.most_unlinked_sides());
        tick.map_or(f64::INFINITY, |tick| tick / TICKS as f64)
    }
}

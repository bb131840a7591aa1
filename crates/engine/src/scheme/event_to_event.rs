//! Method 1: the whole surface steps to each event, by the midpoint Runge-Kutta rule.
//!
//! An event's time is no whole tick, so a step aims a sixty-fourth of its length past the first
//! event. What that costs a facet whose velocity jumps there is made up in the next step.

use facetflow_kernel::FacetId;

use super::{Step, Workspace};
use crate::Error;
use crate::dynamics::Pace;
use crate::kinetic::{TICKS, Tick};
use crate::schedule::first_failure;

const OVERSHOOT: f64 = 1.0 + 1.0 / 64.0;

/// Events closer together than this share of the full step are taken in one step, each on time.
const SHORTEST: f64 = 1.0 / 4096.0;

impl Step<'_> {
    pub(super) fn event_to_event(&mut self, workspace: &mut Workspace) -> Result<(), Error> {
        self.set_out(workspace);
        let first_event = first_failure(&workspace.mesh, self.parts)
            .map_or(f64::INFINITY, |tick| tick / TICKS as f64);
        let share = (first_event * OVERSHOOT).clamp(SHORTEST, 1.0);
        self.control.dt *= share;

        // Past an event the old mesh means nothing, so a step over several keeps its first reading.
        let (clock, mut midway) = (self.clock(), workspace.readings.clone());
        if first_event > 0.75 * share {
            self.set_out(workspace);
            self.surveyor.read(
                workspace.mesh.view(self.parts),
                &clock,
                0.5 * TICKS as f64,
                FacetId::new,
                &mut midway,
            )?;
        }
        self.drift = self.velocity(&midway[0]);
        let (clock, tick_length) = (self.clock(), self.last_dt / TICKS as f64);
        self.breaking_ties(workspace, |workspace, nudges| {
            workspace.paces.clear();
            for (facet, plane) in workspace.mesh.planes().iter_mut().enumerate() {
                let [read, given] = [&workspace.readings[facet], &midway[facet]]
                    .map(|reading| self.velocity(reading));
                let jumped =
                    self.paces.get(facet).filter(|last| last.jumped > 0.0 && !self.is_stiff);
                let owed = jumped.map_or(0.0, |last| last.owed(read, TICKS as f64, tick_length));
                workspace.paces.push(Pace {
                    trend: 2.0 * (given - read) / clock.dt,
                    given,
                    ..Pace::first(read)
                });
                let nudge = nudges.of(FacetId::new(facet), FacetId::new(facet));
                plane.set_rate(clock.rate(given + owed / clock.dt) + nudge, Tick::START);
            }
            self.sweep(workspace, nudges, TICKS)
        })
    }
}

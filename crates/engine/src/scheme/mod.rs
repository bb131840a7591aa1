//! The paper's three ways to take a step.
//!
//! A step reads one surface and leaves the next in its [`Workspace`]. It changes nothing else, so
//! one that meets a tie can be taken again.

mod event_counts;
mod event_to_event;
mod late_correction;
mod localized;
mod pause;
mod sixfold_junctions;
mod ties;
mod velocities;
mod volumes;

use facetflow_kernel::{FacetId, Parts};
use facetflow_plugin::Policy;

use crate::dynamics::{
    Accounting, Births, HeldEdge, HeldEdges, LawEvaluator, Reading, StepControl, StepEstimate,
    TotalsCorrection, VelocityHistory,
};
use crate::event::{Closing, Context};
use crate::kinetic::{Clock, IntervalChanges, KineticMesh, View};
use crate::retakes::RetakeCounts;
use crate::tuning::Tuning;
use crate::{Error, Scheme, Settings};
use event_counts::EventCounts;
use volumes::PastRing;

/// Buffers that outlast a step. After one, they hold its result.
#[derive(Debug, Default)]
pub(crate) struct Workspace {
    pub mesh: KineticMesh,
    /// The law at the start of the step.
    pub readings: Vec<Reading>,
    /// By the mesh's facet ids.
    pub histories: Vec<VelocityHistory>,
    /// The facets that go by swept volume, in order, with the share of their speed that they keep.
    slowed: Vec<(FacetId, f64)>,
    /// The rings that events have ended, if volumes are kept.
    past_rings: Vec<PastRing>,
    pub held: HeldEdges,
    pub totals_correction: TotalsCorrection,
    /// Whether the histories give the time of every event's jump, there having been no pause.
    pub has_event_times: bool,
    pub event_counts: EventCounts,
    pub retakes: RetakeCounts,
    changes: IntervalChanges,
}

/// One step, planned but not yet taken. Nothing that it reads changes, so it can be taken again.
pub(crate) struct Step<'a> {
    pub parts: &'a Parts,
    pub evaluator: LawEvaluator<'a>,
    pub policy: &'a dyn Policy,
    pub wants_trials: bool,
    pub has_strips: bool,
    pub estimate: &'a StepEstimate,
    pub accounting: Accounting,
    /// The velocity that rates are measured from. A scheme makes it that of the first facet, so
    /// that all facets with that velocity to within rounding get the same rate, zero.
    pub drift: f64,
    pub control: StepControl,
    pub last_dt: f64,
    /// Whether it was planned to land on the goal's time.
    pub is_last: bool,
    pub histories: &'a [VelocityHistory],
    pub held_before: &'a [HeldEdge],
    pub births: &'a Births,
    /// The events that must not come any closer.
    pub held_off: Vec<Closing>,
    pub tuning: &'a Tuning,
    pub settings: &'a Settings,
}

impl Step<'_> {
    pub fn clock(&self) -> Clock {
        let clock = Clock::new(self.parts, self.control.dt, self.drift);
        if self.is_last { clock.overshooting() } else { clock }
    }

    /// Swept volumes and trials read a ring between pauses, which they cannot once it is linked.
    fn most_unlinked_sides(&self) -> usize {
        match self.accounting.in_volume || self.wants_trials {
            true => usize::MAX,
            false => self.tuning.most_unlinked_sides,
        }
    }

    /// Runs `work` with what the step's events need.
    fn with_context<T>(&self, work: impl FnOnce(&Context<'_>) -> T) -> T {
        let clock = self.clock();
        let consult = |view: View<'_>, facets: &[FacetId], tick: f64| {
            let mut readings = vec![Reading::default(); facets.len()];
            self.evaluator.read(view, &clock, tick, |index| facets[index], &mut readings)?;
            Ok(readings.iter().map(|reading| clock.rough_rate(reading.velocity)).collect())
        };
        work(&Context {
            policy: self.policy,
            law: if self.wants_trials { Some(&consult) } else { None },
            clock,
            seed: self.evaluator.seed,
            has_strips: self.has_strips,
            most_unlinked_sides: self.most_unlinked_sides(),
            tuning: self.tuning,
        })
    }

    /// Takes the step, which the scheme may shorten, on a mesh loaded with the surface.
    pub fn take(&mut self, workspace: &mut Workspace) -> Result<(), Error> {
        self.births.check_growth(&workspace.readings)?;
        self.holding_off_sixfold_junctions(workspace, |step, workspace| {
            match step.settings.scheme {
                Scheme::Localized => step.localized(workspace),
                Scheme::LateCorrection => step.late_correction(workspace),
                Scheme::EventToEvent => step.event_to_event(workspace),
            }
        })?;
        let Workspace { event_counts, readings, .. } = workspace;
        event_counts.add_births(self.births, self.parts, self.settings.log_events, readings);
        Ok(())
    }
}

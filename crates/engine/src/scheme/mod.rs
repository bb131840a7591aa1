//! The paper's three ways to take a step.

mod event_to_event;
mod late_correction;
mod localized;
mod tally;
mod ties;

use facetflow_kernel::{FacetId, Parts};
use facetflow_plugin::Policy;
use rayon::prelude::*;

use crate::dynamics::{Control, Pace, Reading, Speeds, Surveyor};
use crate::event::Context;
use crate::kinetic::{Clock, IntervalChanges, KineticMesh, Tick, View};
use crate::retakes::RetakeCounts;
use crate::tuning::Tuning;
use crate::{Error, Scheme};
use tally::Tally;

/// Buffers that outlast a step. After one, they hold its result.
#[derive(Debug, Default)]
pub(crate) struct Workspace {
    pub mesh: KineticMesh,
    /// The law at the start of the step.
    pub readings: Vec<Reading>,
    /// By the mesh's facet ids.
    pub paces: Vec<Pace>,
    pub tally: Tally,
    pub retakes: RetakeCounts,
    changes: IntervalChanges,
}

/// One step, planned but not yet taken. Nothing that it reads changes, so it can be taken again.
pub(crate) struct Step<'a> {
    pub parts: &'a Parts,
    pub surveyor: Surveyor<'a>,
    pub policy: &'a dyn Policy,
    pub wants_trials: bool,
    pub has_strips: bool,
    /// Whether the law depends on facets' sizes or edges, so that small ones can be very fast.
    pub is_stiff: bool,
    pub speeds: Speeds,
    /// The velocity that rates are measured from. A scheme makes it that of the first facet, so
    /// that all facets with that velocity to within rounding get the same rate, zero.
    pub drift: f64,
    pub control: Control,
    pub last_dt: f64,
    /// Whether it was planned to land on the goal's time.
    pub is_last: bool,
    pub paces: &'a [Pace],
    pub tuning: &'a Tuning,
    pub logs_events: bool,
}

impl Step<'_> {
    pub fn clock(&self) -> Clock {
        let clock = Clock::new(self.parts, self.control.dt, self.drift);
        if self.is_last { clock.overshooting() } else { clock }
    }

    /// Runs `work` with what the step's events need.
    fn with_context<T>(&self, work: impl FnOnce(&Context<'_>) -> T) -> T {
        let clock = self.clock();
        let consult = |view: View<'_>, facets: &[FacetId], tick: f64| {
            let mut readings = vec![Reading::default(); facets.len()];
            self.surveyor.read(view, &clock, tick, |index| facets[index], &mut readings)?;
            Ok(readings.iter().map(|reading| clock.rough_rate(reading.velocity)).collect())
        };
        work(&Context {
            policy: self.policy,
            law: if self.wants_trials { Some(&consult) } else { None },
            clock,
            seed: self.surveyor.seed,
            has_strips: self.has_strips,
            tuning: self.tuning,
        })
    }

    /// The velocity that a facet is given for a reading.
    #[inline]
    fn velocity(&self, reading: &Reading) -> f64 {
        if self.is_stiff { self.speeds.capped(reading.velocity) } else { reading.velocity }
    }

    /// Sets every plane going at the law's velocity at the start of the step.
    fn set_out(&self, Workspace { mesh, readings, .. }: &mut Workspace) {
        let (clock, facets) =
            (self.clock(), mesh.planes().par_iter_mut().zip(&*readings).with_min_len(4096));
        facets.for_each(|(plane, reading)| {
            plane.set_rate(clock.rate(self.velocity(reading)), Tick::START)
        });
    }

    /// Sets the planes going and writes where they end up, with no regard to events.
    pub fn move_only(&self, workspace: &mut Workspace, offsets: &mut Vec<i64>) {
        self.start(workspace, &ties::Nudges::default());
        let planes = workspace.mesh.planes().par_iter();
        planes.map(|plane| plane.offset_at(Tick::END)).collect_into_vec(offsets);
    }

    /// Takes the step, which the scheme may shorten, on a mesh loaded with the surface.
    pub fn take(&mut self, scheme: Scheme, workspace: &mut Workspace) -> Result<(), Error> {
        match scheme {
            Scheme::Localized => self.localized(workspace),
            Scheme::LateCorrection => self.late_correction(workspace),
            Scheme::EventToEvent => self.event_to_event(workspace),
        }
    }
}

//! Method 3: a step whose length does not depend on the size of the surface, with each event
//! performed at its exact time and only the facets around it disturbed.

use std::cell::Cell;
use std::collections::BTreeSet;

use facetflow_plugin::Needs;

use super::ties::Nudges;
use super::{Step, Workspace};
use crate::dynamics::{Reading, VelocityHistory};
use crate::kinetic::{TICKS, Tick};
use crate::profile::Phase;
use crate::schedule::{Halt, advance};

/// Pauses in a regular law's step, at which facets that have just joined or split are refreshed.
/// What those owe after the last pause is not yet made up at the end of the step, so the step before
/// a goal has more.
const PAUSES: f64 = 8.0;
const PAUSES_BEFORE_GOAL: f64 = 32.0;

/// A whole-surface law has every facet measured at each pause, so it gets this share of them.
const WHOLE_SURFACE_SHARE: f64 = 0.25;

impl Step<'_> {
    pub(super) fn localized(&mut self, workspace: &mut Workspace) -> Result<(), Halt> {
        let profile = &self.tuning.profile;
        profile.in_equal_tasks(Phase::Planning, workspace.mesh.tile_count(), || {
            self.plan_velocities(workspace)
        })?;
        // A step that is shorter for an irregular law needs that many fewer.
        let refinement = self.control.refinement(self.estimate);
        let most = if self.is_last && refinement < 2.0 { PAUSES_BEFORE_GOAL } else { PAUSES };
        let is_whole = self.evaluator.needs.any(Needs::WHOLE_SURFACE);
        let share = (1.0 / refinement).min(if is_whole { WHOLE_SURFACE_SHARE } else { 1.0 });
        let wanted = if self.accounting.in_volume || self.is_steady_floor(workspace) {
            1
        } else {
            (most * share).round() as u32
        };
        let pauses = 1 << wanted.max(1).ilog2();
        self.sweep_breaking_ties(workspace, None, TICKS / pauses)
    }

    /// Whether a facet wraps or is linked, and no velocity has changed in the last step, not even at a
    /// join or a split. A pause would then cost a pass over the floor and change nothing.
    fn is_steady_floor(&self, workspace: &Workspace) -> bool {
        let is_steady = |(last, now): (&VelocityHistory, &Reading)| last.read == now.velocity;
        let is_long = |ends: &[u32; 2]| (ends[1] - ends[0]) as usize > self.most_unlinked_sides();
        self.last_dt > 0.0
            && !self.histories.is_empty()
            && self.histories.iter().zip(&workspace.readings).all(is_steady)
            && (!self.parts.wraps.is_empty() || self.parts.first_side.array_windows().any(is_long))
    }

    /// Takes the step at the velocities already given, with a pause every so many ticks.
    pub(super) fn sweep_breaking_ties(
        &self,
        workspace: &mut Workspace,
        midway: Option<&[Reading]>,
        pause: i64,
    ) -> Result<(), Halt> {
        let is_retaken = Cell::new(false);
        self.breaking_ties(workspace, |workspace, nudges| {
            if is_retaken.replace(true) {
                self.give_velocities(workspace, midway)?;
            }
            let tiles = workspace.mesh.tile_count();
            self.tuning
                .profile
                .in_equal_tasks(Phase::Planning, tiles, || self.set_rates(workspace, nudges));
            self.sweep(workspace, nudges, pause)
        })?;
        workspace.has_event_times = pause == TICKS && self.accounting.is_irregular;
        if workspace.has_event_times && self.evaluator.needs.any(Needs::TOTALS) {
            let view = workspace.mesh.view(self.parts);
            workspace.totals_correction.owed =
                self.evaluator.shift_for_events(view, &self.clock(), &workspace.histories)?;
        }
        Ok(())
    }

    fn sweep(&self, workspace: &mut Workspace, nudges: &Nudges, pause: i64) -> Result<(), Halt> {
        let pauses: BTreeSet<i64> =
            (pause..=TICKS).step_by(pause as usize).chain(nudges.pauses()).collect();
        workspace.past_rings.clear();
        let mut last = 0;
        for tick in pauses {
            self.with_context(|context| {
                advance(&mut workspace.mesh, self.parts, context, Tick(tick))
            })?;
            if self.accounting.in_volume {
                self.keep_past_rings(workspace);
            }
            let reshaped = self.note_events(workspace, 0.5 * (last + tick) as f64);
            last = tick;
            if tick < TICKS {
                self.refresh(workspace, reshaped, nudges)?;
            }
        }
        if self.accounting.in_volume {
            self.enter_swept_volumes(workspace);
        }
        Ok(())
    }
}

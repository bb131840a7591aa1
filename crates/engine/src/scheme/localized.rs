//! Method 3: a step whose length does not depend on the size of the surface, with each event
//! performed at its exact time and only the facets around it disturbed.

use std::cell::Cell;
use std::collections::BTreeSet;

use facetflow_kernel::FacetId;
use facetflow_plugin::Needs;

use super::ties::Nudges;
use super::{Step, Workspace};
use crate::Error;
use crate::dynamics::{Changeover, Reading, VelocityHistory};
use crate::kinetic::{Change, TICKS, Tick};
use crate::schedule::{Halt, advance, change_rates};

/// Pauses in a regular law's step, at which facets that have just joined or split are refreshed.
/// What those owe after the last pause is not yet made up at the end of the step, so the step before
/// a goal has more.
const PAUSES: f64 = 8.0;
const PAUSES_BEFORE_GOAL: f64 = 32.0;

/// A whole-surface law has every facet measured at each pause, so it gets this share of them.
const WHOLE_SURFACE_SHARE: f64 = 0.25;

impl Step<'_> {
    pub(super) fn localized(&mut self, workspace: &mut Workspace) -> Result<(), Halt> {
        self.plan_velocities(workspace)?;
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
            self.set_rates(workspace, nudges);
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
            let Workspace { mesh, event_counts, changes, .. } = &mut *workspace;
            mesh.close_interval(self.parts, Change::Edges, changes);
            event_counts.add(&changes.events, &self.clock(), self.settings.log_events);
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

    /// Enters an interval's events in the histories. Returns the facets that have joined or split.
    /// A linked ring does not know when it split, so that is put at the tick `midway`.
    fn note_events(&self, workspace: &mut Workspace, midway: f64) -> Vec<FacetId> {
        let Workspace { mesh, histories, held, changes, .. } = workspace;
        histories.resize(mesh.planes().len(), VelocityHistory::default());
        for split in &changes.splits {
            histories[split.piece] = histories[split.parent];
        }
        let mut reshaped = changes.split_at_pause.clone();
        for &piece in &reshaped {
            histories[piece].note(Change::Region, midway);
            if self.accounting.in_volume {
                let area = mesh.view(self.parts).area(piece, mesh.tick.rough())
                    * self.clock().chart.area();
                histories[piece].keep_share(area, &self.accounting);
            }
        }
        for (event, &(tick, _)) in changes.events.iter().enumerate() {
            let changed = changes.changed_by(event);
            if held.note_if_foreseen(changed, histories, self.control.dt, &self.accounting) {
                continue;
            }
            for &(facet, change) in changed {
                histories[facet].note(change, tick);
                reshaped.extend((change == Change::Region).then_some(facet));
            }
        }
        reshaped
    }

    /// Reads the law afresh for facets that have joined or split. One that holds an edge keeps its
    /// velocity to the end of the step, as do all if volumes are kept; a tie may still nudge it.
    fn refresh(
        &self,
        Workspace { mesh, histories, held, .. }: &mut Workspace,
        mut facets: Vec<FacetId>,
        nudges: &Nudges,
    ) -> Result<(), Error> {
        let (view, clock, tick) = (mesh.view(self.parts), self.clock(), mesh.tick.0);
        facets.sort_unstable();
        facets.dedup();
        facets.retain(|&facet| view.is_living(facet));
        let mut readings = vec![Reading::default(); facets.len()];
        self.evaluator.read(view, &clock, tick as f64, |index| facets[index], &mut readings)?;
        let ahead = clock.span((TICKS - tick) as f64);
        let changeover = Changeover {
            end: tick as f64,
            tick_length: clock.span(1.0),
            was_in_volume: false,
            ahead,
            repaid: 1.0,
        };
        let rate = |(&facet, reading): (&FacetId, &Reading)| {
            let history = &mut histories[facet];
            let ancestor = view.ancestor(facet);
            if !self.accounting.in_volume
                && !held.involves(ancestor)
                && !self.is_holding_off(ancestor)
            {
                let next = history.next(reading, &changeover, &self.accounting);
                *history = VelocityHistory { at: tick as u16, ..next };
            }
            (facet, clock.rate(history.given) + nudges.of(facet, ancestor))
        };
        let rates: Vec<(FacetId, i64)> = facets.iter().zip(&readings).map(rate).collect();
        change_rates(mesh, self.parts, rates.into_iter());
        Ok(())
    }
}

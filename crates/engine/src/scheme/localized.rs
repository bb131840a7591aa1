//! Method 3: a step whose length does not depend on the size of the surface, with each event
//! performed at its exact time and only the facets around it disturbed.

use std::collections::BTreeMap;

use facetflow_kernel::FacetId;
use rayon::prelude::*;

use super::ties::Nudges;
use super::{Step, Workspace};
use crate::Error;
use crate::dynamics::{FINEST, Pace, Reading};
use crate::kinetic::{Change, Clock, TICKS, Tick};
use crate::schedule::{Halt, advance, change_rates};

/// Ticks between pauses under a law that is not stiff. Only facets that have just joined or split
/// are refreshed at them. What those owe after the last pause is not yet made up at the end of the
/// step, so the step before a goal pauses more often.
const SMOOTH_PAUSE: i64 = TICKS / 8;

impl Step<'_> {
    pub(super) fn localized(&mut self, workspace: &mut Workspace) -> Result<(), Error> {
        let tick_length = self.last_dt / TICKS as f64;
        self.drift =
            self.pace(self.paces.first(), &workspace.readings[0], &self.clock(), 0, tick_length).1;
        self.breaking_ties(workspace, |workspace, nudges| {
            self.start(workspace, nudges);
            self.sweep(
                workspace,
                nudges,
                if self.is_stiff || self.is_last { FINEST } else { SMOOTH_PAUSE },
            )
        })
    }

    /// A facet's pace and velocity from `tick` on. `tick_length` is that of the interval just ended.
    #[inline]
    fn pace(
        &self,
        last: Option<&Pace>,
        reading: &Reading,
        clock: &Clock,
        tick: i64,
        tick_length: f64,
    ) -> (Pace, f64) {
        let velocity = self.velocity(reading);
        let change = last.map_or(0.0, |last| velocity - last.read);
        let interval =
            if self.is_stiff { self.speeds.interval(reading, change, tick) } else { TICKS - tick };
        let (ended, ahead) =
            (if tick == 0 { TICKS } else { tick } as f64, clock.span(interval as f64));
        let (pace, velocity) = match last {
            Some(last) => {
                last.next(velocity, ended, tick_length, ahead, self.is_stiff, self.speeds.scale())
            }
            None => (Pace::first(velocity), velocity),
        };
        (Pace { at: tick as u16, due: (tick + interval) as u16, ..pace }, velocity)
    }

    pub(super) fn start(
        &self,
        Workspace { mesh, readings, paces, .. }: &mut Workspace,
        nudges: &Nudges,
    ) {
        let (clock, tick_length) = (self.clock(), self.last_dt / TICKS as f64);
        paces.resize(readings.len(), Pace::default());
        let facets =
            (mesh.planes(), paces, &*readings).into_par_iter().enumerate().with_min_len(2048);
        facets.for_each(|(facet, (plane, pace, reading))| {
            let velocity;
            (*pace, velocity) = self.pace(self.paces.get(facet), reading, &clock, 0, tick_length);
            let nudge = nudges.of(FacetId::new(facet), FacetId::new(facet));
            plane.set_rate(clock.rate(velocity) + nudge, Tick::START);
        });
    }

    /// Performs the step's events, pausing every so many ticks to refresh the facets that are due
    /// or have just changed.
    pub(super) fn sweep(
        &self,
        workspace: &mut Workspace,
        nudges: &Nudges,
        pause: i64,
    ) -> Result<(), Halt> {
        let least = if self.is_stiff { Change::Edges } else { Change::Region };
        let pauses = (pause..=TICKS).step_by(pause as usize).chain(nudges.pauses());
        let mut agenda: BTreeMap<i64, Vec<FacetId>> =
            pauses.map(|tick| (tick, Vec::new())).collect();
        let book = |agenda: &mut BTreeMap<i64, Vec<FacetId>>, facet: FacetId, pace: &Pace| {
            if (1..TICKS).contains(&i64::from(pace.due)) {
                agenda.entry(i64::from(pace.due)).or_default().push(facet);
            }
        };
        if self.is_stiff {
            workspace
                .paces
                .iter()
                .zip((0..).map(FacetId))
                .for_each(|(pace, facet)| book(&mut agenda, facet, pace));
        }
        while let Some((tick, mut due)) = agenda.pop_first() {
            let Workspace { mesh, paces, tally, changes, .. } = &mut *workspace;
            self.with_context(|context| advance(mesh, self.parts, context, Tick(tick)))?;
            mesh.close_interval(self.parts, least, changes);
            tally.add(&changes.events, &self.clock(), self.logs_events);
            paces.resize(mesh.planes().len(), Pace::default());
            changes.splits.iter().for_each(|split| paces[split.piece] = paces[split.parent]);
            for &(facet, time) in &changes.changed {
                let pace = &mut paces[facet];
                (pace.jumped, pace.due) = (pace.jumped.max(time as f32), tick as u16);
                due.push(facet);
            }
            if tick < TICKS {
                for facet in self.refresh(workspace, due, nudges)? {
                    book(&mut agenda, facet, &workspace.paces[facet]);
                }
            }
        }
        Ok(())
    }

    /// Reads the law afresh for those of the facets that are due at this pause, and returns them.
    fn refresh(
        &self,
        Workspace { mesh, paces, .. }: &mut Workspace,
        mut facets: Vec<FacetId>,
        nudges: &Nudges,
    ) -> Result<Vec<FacetId>, Error> {
        let (view, clock, tick) = (mesh.view(self.parts), self.clock(), mesh.tick.0);
        facets.sort_unstable();
        facets.dedup();
        facets.retain(|&facet| i64::from(paces[facet].due) == tick && view.record(facet).sides > 0);
        let mut readings = vec![Reading::default(); facets.len()];
        self.surveyor.read(view, &clock, tick as f64, |index| facets[index], &mut readings)?;
        let rate = |(&facet, reading): (&FacetId, &Reading)| {
            let (pace, velocity) =
                self.pace(Some(&paces[facet]), reading, &clock, tick, clock.span(1.0));
            paces[facet] = pace;
            (facet, clock.rate(velocity) + nudges.of(facet, view.ancestor(facet)))
        };
        let rates: Vec<(FacetId, i64)> = facets.iter().zip(&readings).map(rate).collect();
        change_rates(mesh, self.parts, rates.into_iter());
        Ok(facets)
    }
}

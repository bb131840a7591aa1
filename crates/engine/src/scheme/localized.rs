//! Method 3: a step whose length does not depend on the size of the surface, with each event
//! performed at its exact time and only the facets around it disturbed.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::ties::Nudges;
use super::{Step, Workspace};
use crate::Error;
use crate::dynamics::{Clock, FINEST, Pace, Reading};
use crate::kinetic::{Change, Halt, TICKS};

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
        Workspace { stage, readings, paces, .. }: &mut Workspace,
        nudges: &Nudges,
    ) {
        let (clock, tick_length) = (self.clock(), self.last_dt / TICKS as f64);
        paces.resize(readings.len(), Pace::default());
        let facets =
            (stage.planes(), paces, &*readings).into_par_iter().enumerate().with_min_len(2048);
        facets.for_each(|(facet, (plane, pace, reading))| {
            let velocity;
            (*pace, velocity) = self.pace(self.paces.get(facet), reading, &clock, 0, tick_length);
            plane.set_rate(clock.rate(velocity) + nudges.of(facet as u32, facet as u32), 0);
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
        let mut agenda: BTreeMap<i64, Vec<u32>> = pauses.map(|tick| (tick, Vec::new())).collect();
        let book = |agenda: &mut BTreeMap<i64, Vec<u32>>, facet: u32, pace: &Pace| {
            if (1..TICKS).contains(&i64::from(pace.due)) {
                agenda.entry(i64::from(pace.due)).or_default().push(facet);
            }
        };
        if self.is_stiff {
            workspace
                .paces
                .iter()
                .zip(0..)
                .for_each(|(pace, facet)| book(&mut agenda, facet, pace));
        }
        while let Some((tick, mut due)) = agenda.pop_first() {
            let Workspace { stage, paces, tally, harvest, .. } = &mut *workspace;
            self.with_context(|context| stage.advance(self.parts, context, tick))?;
            stage.harvest(self.parts, least, harvest);
            tally.add(&harvest.events, &self.clock(), self.logs_events);
            paces.resize(stage.planes().len(), Pace::default());
            harvest
                .pieces
                .iter()
                .for_each(|&(piece, parent)| paces[piece as usize] = paces[parent as usize]);
            for &(facet, time) in &harvest.changed {
                let pace = &mut paces[facet as usize];
                (pace.jumped, pace.due) = (pace.jumped.max(time as f32), tick as u16);
                due.push(facet);
            }
            if tick < TICKS {
                for facet in self.refresh(workspace, due, nudges)? {
                    book(&mut agenda, facet, &workspace.paces[facet as usize]);
                }
            }
        }
        Ok(())
    }

    /// Reads the law afresh for those of the facets that are due at this pause, and returns them.
    fn refresh(
        &self,
        Workspace { stage, paces, .. }: &mut Workspace,
        mut facets: Vec<u32>,
        nudges: &Nudges,
    ) -> Result<Vec<u32>, Error> {
        let (view, clock, tick) = (stage.view(self.parts), self.clock(), stage.tick);
        facets.sort_unstable();
        facets.dedup();
        facets.retain(|&facet| {
            i64::from(paces[facet as usize].due) == tick && view.record(facet).sides > 0
        });
        let mut readings = vec![Reading::default(); facets.len()];
        self.surveyor.read(view, &clock, tick as f64, |index| facets[index], &mut readings)?;
        let rate = |(&facet, reading): (&u32, &Reading)| {
            let (pace, velocity) =
                self.pace(Some(&paces[facet as usize]), reading, &clock, tick, clock.span(1.0));
            paces[facet as usize] = pace;
            (facet, clock.rate(velocity) + nudges.of(facet, view.ancestor(facet)))
        };
        let rates: Vec<(u32, i64)> = facets.iter().zip(&readings).map(rate).collect();
        stage.change_rates(self.parts, rates.into_iter());
        Ok(facets)
    }
}

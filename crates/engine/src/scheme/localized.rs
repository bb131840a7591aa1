//! Method 3: a step whose length does not depend on the size of the surface, with each event
//! performed at its exact time and only the facets around it disturbed.

use facetflow_surface::exact::scramble;
use rayon::prelude::*;

use super::{Step, Workspace};
use crate::Error;
use crate::dynamics::{Clock, Control, Pace, Reading};
use crate::event::Context;
use crate::kinetic::{Change, Halt, TICKS, View};

/// Attempts at a step in which only the tied facets are nudged, and attempts in all.
const LOCAL_ATTEMPTS: u32 = 4;
const ATTEMPTS: u32 = 8;

/// Seeded changes to rates, of a few parts in 10^12 of a facet's size per step, that break ties.
/// Offsets are never nudged, since that could flip an edge.
#[derive(Debug, Default)]
pub(super) struct Nudges {
    attempt: u32,
    /// Starting facets, in order.
    tied: Vec<u32>,
}

impl Nudges {
    #[inline]
    pub fn of(&self, facet: u32) -> i64 {
        if self.attempt == 0 || (self.attempt <= LOCAL_ATTEMPTS && self.tied.binary_search(&facet).is_err()) {
            return 0;
        }
        scramble(u64::from(self.attempt), u64::from(facet)) as i64 >> (60 - self.attempt)
    }
}

impl Step<'_> {
    pub(super) fn localized(&self, workspace: &mut Workspace) -> Result<(), Error> {
        self.breaking_ties(workspace, |workspace, nudges| {
            self.start(workspace, nudges);
            self.sweep(workspace, nudges, self.is_stiff)
        })
    }

    /// Takes the step again, with nudges, for as long as it ends in a tie.
    pub(super) fn breaking_ties(&self, workspace: &mut Workspace, take: impl Fn(&mut Workspace, &Nudges) -> Result<(), Halt>) -> Result<(), Error> {
        let mut nudges = Nudges::default();
        loop {
            workspace.tally.clear();
            match take(workspace, &nudges) {
                Ok(()) => return Ok(()),
                Err(Halt::Failed(error)) => return Err(error),
                Err(Halt::Tie { tick, place, .. }) if nudges.attempt == ATTEMPTS => {
                    let [x, y, _] = self.clock().position(place, tick);
                    return Err(Error::Unresolved { time: self.clock().time(tick), place: [x, y] });
                }
                Err(Halt::Tie { facets, tick, place }) => {
                    if std::env::var_os("TIES").is_some() { eprintln!("TIE attempt {} tick {tick} {place:?} {facets:?}", nudges.attempt); }
                    nudges.tied.extend(facets)
                }
            }
            nudges.attempt += 1;
            nudges.tied.sort_unstable();
            workspace.stage.load(self.parts, self.tuning.tile_bits);
        }
    }

    /// A facet's pace and rate from `tick` on. `tick_length` is that of the interval just ended.
    #[inline]
    fn pace(&self, last: Option<&Pace>, reading: &Reading, clock: &Clock, tick: i64, tick_length: f64) -> (Pace, i64) {
        let velocity = if self.is_stiff { self.speeds.capped(reading.velocity) } else { reading.velocity };
        let change = last.map_or(0.0, |last| velocity - last.read);
        let interval = if self.is_stiff { self.speeds.interval(reading, change, tick) } else { TICKS };
        let (ended, ahead) = (if tick == 0 { TICKS } else { tick } as f64, clock.span(interval as f64));
        let (pace, velocity) = match last {
            Some(last) => last.next(velocity, ended, tick_length, ahead, self.is_stiff),
            None => (Pace::first(velocity), velocity),
        };
        (Pace { at: tick as u16, due: (tick + interval) as u16, ..pace }, clock.rate(velocity))
    }

    fn start(&self, Workspace { stage, readings, paces, .. }: &mut Workspace, nudges: &Nudges) {
        let (clock, tick_length) = (self.clock(), self.last_dt / TICKS as f64);
        paces.resize(readings.len(), Pace::default());
        let facets = (&mut stage.planes, paces, &*readings).into_par_iter().enumerate().with_min_len(2048);
        facets.for_each(|(facet, (plane, pace, reading))| {
            (*pace, plane.rate) = self.pace(self.paces.get(facet), reading, &clock, 0, tick_length);
            plane.rate += nudges.of(facet as u32);
        });
    }

    /// Performs the step's events. With `has_pauses`, facets that are due or have just changed
    /// are refreshed along the way.
    pub(super) fn sweep(&self, workspace: &mut Workspace, nudges: &Nudges, has_pauses: bool) -> Result<(), Halt> {
        let clock = self.clock();
        let consult = |view: View<'_>, facets: &[u32], tick: f64| {
            let mut readings = vec![Reading::default(); facets.len()];
            self.surveyor.read(view, &clock, tick, |index| facets[index], &mut readings)?;
            Ok(readings.iter().map(|reading| clock.rough_rate(reading.velocity)).collect())
        };
        #[cfg(test)]
        let is_audited = self.tuning.audit.is_some();
        #[cfg(not(test))]
        let is_audited = false;
        let context = Context {
            policy: self.policy,
            law: if self.wants_trials { Some(&consult) } else { None },
            clock,
            seed: self.surveyor.seed,
            has_strips: self.has_strips,
            is_serial: self.wants_trials || is_audited,
            has_direct_paths: self.tuning.has_direct_paths,
            #[cfg(test)]
            audit: self.tuning.audit.as_deref().map(|audit| audit as _),
        };
        let (pause, least) = if has_pauses { (Control::PAUSE, Change::Edges) } else { (TICKS, Change::Region) };
        let mut due = vec![Vec::new(); (TICKS / pause) as usize + 1];
        if has_pauses {
            let early = workspace.paces.iter().zip(0..).filter(|(pace, _)| i64::from(pace.due) < TICKS);
            early.for_each(|(pace, facet)| due[(i64::from(pace.due) / pause) as usize].push(facet));
        }
        for tick in (pause..=TICKS).step_by(pause as usize) {
            let Workspace { stage, paces, tally, harvest, .. } = &mut *workspace;
            stage.advance(self.parts, &context, tick)?;
            stage.harvest(self.parts, least, harvest);
            tally.add(&harvest.events, &clock, self.logs_events);
            paces.resize(stage.planes.len(), Pace::default());
            harvest.pieces.iter().for_each(|&(piece, parent)| paces[piece as usize] = paces[parent as usize]);
            for &(facet, time) in &harvest.changed {
                let pace = &mut paces[facet as usize];
                (pace.jumped, pace.due) = (pace.jumped.max(time as f32), tick as u16);
            }
            if tick < TICKS {
                let mut facets = std::mem::take(&mut due[(tick / pause) as usize]);
                facets.extend(harvest.changed.iter().map(|changed| changed.0));
                for facet in self.refresh(workspace, facets, nudges)? {
                    due[(i64::from(workspace.paces[facet as usize].due) / pause) as usize].push(facet);
                }
            }
        }
        Ok(())
    }

    /// Reads the law afresh for those of the facets that are due at this pause, and returns them.
    fn refresh(&self, Workspace { stage, paces, .. }: &mut Workspace, mut facets: Vec<u32>, nudges: &Nudges) -> Result<Vec<u32>, Error> {
        let (view, clock, tick) = (stage.view(self.parts), self.clock(), stage.tick);
        facets.sort_unstable();
        facets.dedup();
        facets.retain(|&facet| i64::from(paces[facet as usize].due) == tick && view.record(facet).sides > 0);
        let mut readings = vec![Reading::default(); facets.len()];
        self.surveyor.read(view, &clock, tick as f64, |index| facets[index], &mut readings)?;
        let rate = |(&facet, reading): (&u32, &Reading)| {
            let (pace, rate) = self.pace(Some(&paces[facet as usize]), reading, &clock, tick, clock.span(1.0));
            paces[facet as usize] = pace;
            (facet, rate + nudges.of(view.ancestor(facet, &stage.ancestors)))
        };
        let rates: Vec<(u32, i64)> = facets.iter().zip(&readings).map(rate).collect();
        stage.change_rates(self.parts, rates.into_iter());
        Ok(facets)
    }
}

//! What is done at a pause: events are entered in the facets' histories, and facets that have joined
//! or split get velocities of their own. Each tile does its own share.

use facetflow_kernel::FacetId;
use rayon::prelude::*;

use super::ties::Nudges;
use super::{Step, Workspace};
use crate::Error;
use crate::dynamics::{Changeover, Reading, VelocityHistory};
use crate::kinetic::{Change, JournalChanges, TICKS};
use crate::profile::Phase;
use crate::schedule::change_rates;

/// Facets refreshed by one thread at a time.
const CHUNK: usize = 512;

/// A change to a facet at a rough tick.
type Note = (FacetId, Change, f64);

fn notes(journal: &JournalChanges) -> impl Iterator<Item = Note> {
    journal.by_event().flat_map(|(tick, changed)| {
        changed.iter().map(move |&(facet, change)| (facet, change, tick))
    })
}

impl Step<'_> {
    /// Closes an interval, counts its events and enters them in the histories. Returns the facets
    /// that have joined or split, in order. A linked ring does not know when it split, so that is
    /// put at the tick `midway`.
    pub(super) fn note_events(&self, workspace: &mut Workspace, midway: f64) -> Vec<FacetId> {
        let Workspace { mesh, histories, held, changes, event_counts, .. } = workspace;
        let profile = &self.tuning.profile;
        let tiles = mesh.tile_count();
        profile
            .in_equal_tasks(Phase::Refreshing, tiles, || mesh.close_interval(self.parts, changes));
        event_counts.add_interval(changes, &self.clock(), self.settings.log_events);
        histories.resize(mesh.planes().len(), VelocityHistory::default());
        for split in &changes.splits {
            histories[split.piece] = histories[split.parent];
        }
        for &piece in changes.split_at_pause.iter().filter(|_| self.accounting.in_volume) {
            let area = mesh.view(self.parts).area(piece, mesh.tick.rough());
            histories[piece].keep_share(area * self.clock().chart.area(), &self.accounting);
        }
        let mut left: Vec<Note> =
            changes.split_at_pause.iter().map(|&piece| (piece, Change::Region, midway)).collect();
        let mut reshaped = Vec::new();
        if held.is_empty() {
            let (starting, size) = mesh.tiling();
            let timer = profile.tasks(Phase::Refreshing);
            let own = histories[..starting].par_chunks_mut(size).zip(&changes.events).enumerate();
            let shares = own
                .map(|(tile, (own, journal))| timer.task(|| note_own(own, tile * size, journal)));
            let (own, others): (Vec<Vec<FacetId>>, Vec<Vec<Note>>) = shares.unzip();
            reshaped = own.concat();
            left.extend(
                others.into_iter().flatten().chain(changes.events[tiles..].iter().flat_map(notes)),
            );
        } else {
            for (tick, changed) in changes.events.iter().flat_map(JournalChanges::by_event) {
                if !held.note_if_foreseen(changed, histories, self.control.dt, &self.accounting) {
                    left.extend(changed.iter().map(|&(facet, change)| (facet, change, tick)));
                }
            }
        }
        for (facet, change, tick) in left {
            histories[facet].note(change, tick);
            reshaped.extend((change == Change::Region).then_some(facet));
        }
        // The tiles' shares are one sorted run, which a stable sort takes whole.
        reshaped.sort();
        reshaped.dedup();
        reshaped
    }

    /// Reads the law afresh for facets that have joined or split. One that holds an edge keeps its
    /// velocity to the end of the step, as do all if volumes are kept; a tie may still nudge it.
    pub(super) fn refresh(
        &self,
        Workspace { mesh, histories, held, .. }: &mut Workspace,
        facets: Vec<FacetId>,
        nudges: &Nudges,
    ) -> Result<(), Error> {
        let view = mesh.view(self.parts);
        let clock = self.clock();
        let tick = mesh.tick.0;
        let changeover = Changeover {
            end: tick as f64,
            tick_length: clock.span(1.0),
            was_in_volume: false,
            ahead: clock.span((TICKS - tick) as f64),
            repaid: 1.0,
        };
        let refreshed = |(&facet, reading): (&FacetId, &Reading)| {
            let ancestor = view.ancestor(facet);
            let mut history = histories[facet];
            if !self.accounting.in_volume
                && !held.involves(ancestor)
                && !self.is_holding_off(ancestor)
            {
                history = VelocityHistory {
                    at: tick as u16,
                    ..history.next(reading, &changeover, &self.accounting)
                };
            }
            (history, (facet, clock.rate(history.given) + nudges.of(facet, ancestor)))
        };
        let profile = &self.tuning.profile;
        let (fresh, rates) =
            profile.in_equal_tasks(Phase::Refreshing, facets.len().div_ceil(CHUNK), || {
                let facets = facets.into_par_iter().with_min_len(CHUNK);
                let facets: Vec<FacetId> = facets.filter(|&facet| view.is_living(facet)).collect();
                let mut readings = vec![Reading::default(); facets.len()];
                self.evaluator.read(
                    view,
                    &clock,
                    tick as f64,
                    |index| facets[index],
                    &mut readings,
                )?;
                let both = facets.par_iter().zip(&readings).with_min_len(CHUNK).map(refreshed);
                Ok::<(Vec<VelocityHistory>, Vec<(FacetId, i64)>), Error>(both.unzip())
            })?;
        fresh.into_iter().zip(&rates).for_each(|(history, &(facet, _))| histories[facet] = history);
        change_rates(mesh, self.parts, &rates, profile);
        Ok(())
    }
}

/// Enters a tile's events in the histories of the facets that it started with, from `first` on.
/// Returns those of them that have joined or split, in order, and the notes for its pieces.
fn note_own(
    histories: &mut [VelocityHistory],
    first: usize,
    journal: &JournalChanges,
) -> (Vec<FacetId>, Vec<Note>) {
    let mut reshaped = Vec::new();
    let mut others = Vec::new();
    // Read apart from the branches below, the waits for memory overlap.
    for facet in journal.facets() {
        std::hint::black_box(histories.get(facet.index() - first).map(|history| history.at));
    }
    for (facet, change, tick) in notes(journal) {
        match histories.get_mut(facet.index() - first) {
            Some(history) => {
                history.note(change, tick);
                reshaped.extend((change == Change::Region).then_some(facet));
            }
            None => others.push((facet, change, tick)),
        }
    }
    reshaped.sort_unstable();
    (reshaped, others)
}

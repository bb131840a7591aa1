//! Journalling events, and undoing them.
//!
//! An undo leaves every facet as it stood before the event, ring and forecast alike, and queued
//! again. Events that share no facet are independent, so only those that built on it go with it.
//!
//! ```text
//!             before undo(b)                                  after undo(b)
//!
//!   facet a  ---1-------2----------  stamp 2         a  ---1------------------  stamp 1
//!   facet b  ---1-------2----------  stamp 2         b  ---1------------------  stamp 1
//!   facet c  -----------2-----3----  stamp 3         c  ----------------------  untouched
//!   facet d  -----------------3----  stamp 3         d  ----------------------  untouched
//!   facet e  -------4--------------  stamp 4         e  -------4--------------  stamp 4
//!                              time ->
//! ```
//!
//! Entry 2 last touched `b`. It also touched `c`, whose stamp shows that entry 3 built on it, so 3
//! is undone first.

use facetflow_kernel::{FacetId, ring};

use super::journal::{Change, Journal, PerformedEvent, Saved};
use super::linked::LinkedRing;
use super::mesh_mut::MeshMut;
use super::record::Stamp;
use super::tile::{BLOCK_BITS, Home};
use super::time::Instant;
use crate::invariant::{Invariant, Operation};

impl MeshMut<'_> {
    /// The journal of the pass that this access is for.
    #[inline]
    fn journal(&mut self) -> &mut Journal {
        &mut self.tiles[0].journals[self.level]
    }

    /// The journal and entry of the event that last touched a facet.
    #[inline]
    fn last_entry(&mut self, facet: FacetId) -> Option<(&mut Journal, usize)> {
        let Home { tile, slot } = self.view().home(facet);
        let stamp = self.tiles[tile].records[slot].stamp;
        let entry = stamp.entry()?;
        let first_of_block = tile >> (BLOCK_BITS * stamp.level()) << (BLOCK_BITS * stamp.level());
        Some((&mut self.tiles[first_of_block].journals[stamp.level()], entry))
    }

    /// Starts an event. Each facet must then be touched, once, before it is changed.
    #[inline]
    pub fn begin(&mut self, time: Instant, event: PerformedEvent) {
        self.journal().begin(time, event);
    }

    /// Saves a facet in the event that was last begun.
    #[inline]
    pub fn touch(&mut self, facet: FacetId, change: Change) {
        let stamp = Stamp::latest(self.journal().entries.len(), self.level);
        let record = self.record_mut(facet);
        let before = *record;
        record.stamp = stamp;
        if before.link.is_some() {
            self.linked_mut(facet).into_iter().for_each(LinkedRing::begin_event);
        }
        self.journal().saved.push(Saved { facet, change, before });
    }

    /// When the facet was last touched, if since the last pause.
    #[inline]
    pub fn changed_at(&mut self, facet: FacetId) -> Option<&Instant> {
        self.last_entry(facet).map(|(journal, entry)| &journal.entries[entry].time)
    }

    /// The facets touched by the event that last touched this one.
    pub fn touched_with(&mut self, facet: FacetId) -> Vec<FacetId> {
        let saved = self.last_entry(facet).map(|(journal, entry)| journal.saved_by(entry));
        saved.into_iter().flatten().map(|saved| saved.facet).collect()
    }

    /// Undoes the event that last touched a facet, and first every event that built on it.
    pub fn undo(&mut self, facet: FacetId) -> Result<(), Invariant> {
        let mut waiting = vec![facet];
        while let Some(&facet) = waiting.last() {
            let stamp = self.view().record(facet).stamp;
            let Some((journal, entry)) = self.last_entry(facet) else { break };
            let saved = journal.saved_by(entry).to_vec();
            if let Some(later) = saved.iter().find(|s| self.view().record(s.facet).stamp != stamp) {
                waiting.push(later.facet);
                continue;
            }
            if let Some((journal, entry)) = self.last_entry(facet) {
                journal.entries[entry].event = None;
            }
            self.restore(&saved)?;
            waiting.pop();
        }
        Ok(())
    }

    fn restore(&mut self, saved: &[Saved]) -> Result<(), Invariant> {
        let euler_sum = |mesh: &Self| -> i64 {
            saved.iter().map(|saved| ring::euler_term(mesh.view().ring(saved.facet))).sum()
        };
        let sum_before = euler_sum(self);
        // A linked ring does not count its loops. It is checked in full at the next pause.
        let is_linked =
            |saved: &Saved| saved.before.link.or(self.view().record(saved.facet).link).is_some();
        let has_linked = saved.iter().any(is_linked);
        for &Saved { facet, before, .. } in saved {
            let is_skipped = before.sides != self.view().record(facet).sides
                && self.view().is_faulty(Operation::Undo);
            if !is_skipped {
                *self.record_mut(facet) = before;
                self.set_forecast(facet, before.forecast);
                self.linked_mut(facet).into_iter().for_each(LinkedRing::undo_event);
            }
        }
        if has_linked || euler_sum(self) == sum_before {
            Ok(())
        } else {
            Err(Invariant::UndoKeepsEulerCharacteristic)
        }
    }
}

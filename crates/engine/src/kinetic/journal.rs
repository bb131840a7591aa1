//! The record of events since the last pause, from which any of them can be undone.

use facetflow_surface::EventKind;

use super::mesh::Record;
use super::{Instant, Mesh};

/// Set in a stamp that points into the seams' journal, not the tile's.
const AT_SEAMS: u32 = 1 << 31;

/// What an event did to one facet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    /// Only a neighbour's name.
    Renamed,
    /// Its edges, but not the region that it covers.
    Edges,
    /// Its region, by a join or a split.
    Region,
}

/// One event.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Happening {
    pub kind: EventKind,
    /// Lattice coordinates.
    pub place: [f64; 3],
    pub resolutions: u32,
    pub chosen: u32,
}

#[derive(Debug)]
pub(super) struct Entry {
    pub time: Instant,
    /// None once undone.
    pub happening: Option<Happening>,
    first_saved: u32,
}

#[derive(Debug, Default)]
pub(super) struct Journal {
    pub entries: Vec<Entry>,
    saved: Vec<(u32, Change, Record)>,
}

impl Journal {
    /// The facets that an entry touched, as they were before.
    pub fn saved(&self, entry: usize) -> &[(u32, Change, Record)] {
        let end =
            self.entries.get(entry + 1).map_or(self.saved.len(), |next| next.first_saved as usize);
        &self.saved[self.entries[entry].first_saved as usize..end]
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.saved.clear();
    }
}

impl Mesh<'_> {
    #[inline]
    fn writing(&mut self) -> (&mut Journal, u32) {
        match &mut self.seams {
            Some(seams) => (&mut seams.journal, AT_SEAMS),
            None => (&mut self.tiles[0].journal, 0),
        }
    }

    /// The journal and entry of the event that last touched a facet.
    #[inline]
    fn last_entry(&mut self, facet: u32) -> Option<(&mut Journal, usize)> {
        let (tile, slot) = self.view().home(facet);
        let stamp = self.tiles[tile].records[slot].stamp;
        let entry = (stamp & !AT_SEAMS).checked_sub(1)? as usize;
        match &mut self.seams {
            Some(seams) if stamp & AT_SEAMS != 0 => Some((&mut seams.journal, entry)),
            _ => Some((&mut self.tiles[tile].journal, entry)),
        }
    }

    /// Starts an event. Each facet must then be touched before it is changed.
    #[inline]
    pub fn begin(&mut self, time: Instant, happening: Happening) {
        let (journal, _) = self.writing();
        let first_saved = journal.saved.len() as u32;
        journal.entries.push(Entry { time, happening: Some(happening), first_saved });
    }

    #[inline]
    pub fn touch(&mut self, facet: u32, change: Change) {
        let before = *self.view().record(facet);
        let (journal, mark) = self.writing();
        journal.saved.push((facet, change, before));
        let stamp = journal.entries.len() as u32 | mark;
        self.record_mut(facet).stamp = stamp;
    }

    /// When the facet was last touched, if since the last pause.
    #[inline]
    pub fn changed_at(&mut self, facet: u32) -> Option<&Instant> {
        self.last_entry(facet).map(|(journal, entry)| &journal.entries[entry].time)
    }

    /// The facets touched by the event that last touched this one.
    pub fn touched_with(&mut self, facet: u32) -> Vec<u32> {
        let saved = self.last_entry(facet).map(|(journal, entry)| journal.saved(entry));
        saved.into_iter().flatten().map(|saved| saved.0).collect()
    }

    /// Undoes the event that last touched a facet, and first every event that built on it.
    pub fn undo(&mut self, facet: u32) {
        let mut waiting = vec![facet];
        while let Some(&facet) = waiting.last() {
            let stamp = self.view().record(facet).stamp;
            let Some((journal, entry)) = self.last_entry(facet) else { return };
            let saved = journal.saved(entry).to_vec();
            if let Some(later) =
                saved.iter().find(|saved| self.view().record(saved.0).stamp != stamp)
            {
                waiting.push(later.0);
                continue;
            }
            if let Some((journal, entry)) = self.last_entry(facet) {
                journal.entries[entry].happening = None;
            }
            for (facet, _, before) in saved {
                *self.record_mut(facet) = before;
                self.set_forecast(facet, before.forecast);
            }
            waiting.pop();
        }
    }
}

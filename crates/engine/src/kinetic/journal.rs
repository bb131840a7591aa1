//! The record of events since the last pause. Each entry holds every facet that its event touched,
//! as it was before, which is all that undoing it takes.

use facetflow_kernel::FacetId;
use facetflow_surface::EventKind;

use super::record::Record;
use super::time::Instant;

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
pub(crate) struct PerformedEvent {
    pub kind: EventKind,
    /// Lattice coordinates.
    pub place: [f64; 3],
    pub resolutions: u32,
    pub chosen: u32,
    /// Whether it may have had resolutions beyond those counted.
    pub is_search_cut_short: bool,
}

impl PerformedEvent {
    /// An event that could go only one way.
    #[inline]
    pub fn unambiguous(kind: EventKind, place: [f64; 3]) -> Self {
        Self { kind, place, resolutions: 1, chosen: 0, is_search_cut_short: false }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub time: Instant,
    /// None once undone.
    pub event: Option<PerformedEvent>,
    first_saved: u32,
}

/// A facet that an event touched.
#[derive(Clone, Copy, Debug)]
pub(super) struct Saved {
    pub facet: FacetId,
    pub change: Change,
    pub before: Record,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Journal {
    pub entries: Vec<Entry>,
    /// Entry by entry.
    pub saved: Vec<Saved>,
}

impl Journal {
    /// Starts an entry, to which all that is saved from now on belongs.
    #[inline]
    pub fn begin(&mut self, time: Instant, event: PerformedEvent) {
        self.entries.push(Entry { time, event: Some(event), first_saved: self.saved.len() as u32 });
    }

    /// The facets that an entry touched.
    pub fn saved_by(&self, entry: usize) -> &[Saved] {
        let end =
            self.entries.get(entry + 1).map_or(self.saved.len(), |next| next.first_saved as usize);
        &self.saved[self.entries[entry].first_saved as usize..end]
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.saved.clear();
    }
}

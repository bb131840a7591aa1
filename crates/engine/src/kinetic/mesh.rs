//! The storage of a step, and what is done to it at pauses, while no events run.
//!
//! Once an interval is closed its events are final, and every tile knows every facet.

use std::ops::Range;

use facetflow_kernel::{FacetId, Parts, Side};
use rayon::prelude::*;

use super::buffer::par_resize;
use super::journal::{Change, Journal, PerformedEvent};
use super::mesh_mut::MeshMut;
use super::motion::MovingPlane;
use super::queue::EventQueue;
use super::record::{Forecast, Record};
use super::tile::{BLOCK_BITS, Home, Linking, NewPiece, OldPiece, Shared, Tile, WHOLE};
use super::time::Tick;
use super::view::View;

/// Reused from step to step, so that steps allocate next to nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct KineticMesh {
    pub(super) shared: Shared,
    pub(super) tiles: Vec<Tile>,
    pub(super) linking: Linking,
    /// The last pause.
    pub tick: Tick,
    /// Whether its facets have been given their first forecasts.
    pub is_forecast: bool,
}

/// What happened between two pauses.
#[derive(Debug, Default)]
pub(crate) struct IntervalChanges {
    /// One for each journal.
    pub events: Vec<JournalChanges>,
    /// Each parent comes before its own pieces.
    pub splits: Vec<Split>,
    /// The pieces, old and new, of linked rings that have split at some time in the interval.
    pub split_at_pause: Vec<FacetId>,
}

/// The events of one tile or block.
#[derive(Debug, Default)]
pub(crate) struct JournalChanges {
    /// With their rough times.
    pub events: Vec<(f64, PerformedEvent)>,
    /// The facets whose edges or region they changed, event by event.
    changed: Vec<(FacetId, Change)>,
    /// Where each event's facets are in `changed`.
    spans: Vec<Range<usize>>,
}

impl JournalChanges {
    fn read(&mut self, journal: &Journal) {
        self.events.clear();
        self.changed.clear();
        self.spans.clear();
        for (index, entry) in journal.entries.iter().enumerate() {
            let Some(event) = entry.event else { continue };
            self.events.push((entry.time.rough, event));
            let changed =
                journal.saved_by(index).iter().filter(|saved| saved.change >= Change::Edges);
            let first = self.changed.len();
            self.changed.extend(changed.map(|saved| (saved.facet, saved.change)));
            self.spans.push(first..self.changed.len());
        }
    }

    /// The facets that its events changed, some of them more than once.
    pub fn facets(&self) -> impl Iterator<Item = FacetId> {
        self.changed.iter().map(|&(facet, _)| facet)
    }

    /// Each event's rough time, and the facets that it changed.
    pub fn by_event(&self) -> impl Iterator<Item = (f64, &[(FacetId, Change)])> {
        self.events
            .iter()
            .zip(&self.spans)
            .map(|(event, span)| (event.0, &self.changed[span.clone()]))
    }
}

/// A new facet, and the one that it has split from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Split {
    pub piece: FacetId,
    pub parent: FacetId,
}

impl KineticMesh {
    /// Lays out a surface at rest, in tiles of `1 << tile_bits` facets.
    pub fn load(&mut self, parts: &Parts, tile_bits: u32) {
        let count = parts.offset.len();
        let size = 1usize << tile_bits;
        self.tick = Tick::START;
        self.is_forecast = false;
        let shared = &mut self.shared;
        shared.starting = count;
        shared.tile_bits = tile_bits;
        shared.tile_count = count.div_ceil(size);
        par_resize(&mut shared.planes, count);
        shared.old_pieces.clear();
        shared.wraps.clone_from(&parts.wraps);
        self.tiles.resize_with(shared.tile_count, Tile::default);
        self.linking = Linking::default();
        let tiles = self.tiles.par_iter_mut().zip(shared.planes.par_chunks_mut(size)).enumerate();
        tiles.for_each(|(index, (tile, planes))| {
            let facets = index * size..index * size + planes.len();
            for (plane, facet) in planes.iter_mut().zip(facets.clone()) {
                *plane = MovingPlane::at_rest(parts.plane(facet));
            }
            tile.records.clear();
            tile.records.reserve_exact(planes.len() + planes.len() / 8);
            tile.records.extend(facets.map(|facet| Record::unchanged(parts, facet)));
            tile.sides.clear();
            tile.linked.clear();
            tile.new_pieces.clear();
            tile.old_pieces.clear();
            tile.queue.clear();
            tile.deferred.clear();
            tile.journals.iter_mut().for_each(Journal::clear);
        });
    }

    /// Goes back to the start of the step, with every plane at rest.
    pub fn reload(&mut self, parts: &Parts) {
        self.load(parts, self.shared.tile_bits);
    }

    /// How many facets the step started with, and how many of them a tile holds. The first
    /// journals are those of the tiles.
    pub fn tiling(&self) -> (usize, usize) {
        (self.shared.starting, 1 << self.shared.tile_bits)
    }

    pub fn tile_count(&self) -> usize {
        self.tiles.len()
    }

    /// By facet. Once forecasts are made, rates are changed through `schedule::change_rates`.
    pub fn planes(&mut self) -> &mut [MovingPlane] {
        &mut self.shared.planes
    }

    /// Read access to the whole mesh. `parts` is the surface that was loaded.
    pub fn view<'a>(&'a self, parts: &'a Parts) -> View<'a> {
        View { parts, shared: &self.shared, tiles: &self.tiles, first_tile: 0 }
    }

    /// Write access to the whole mesh.
    pub fn whole<'a>(&'a mut self, parts: &'a Parts) -> MeshMut<'a> {
        MeshMut {
            parts,
            shared: &self.shared,
            tiles: &mut self.tiles,
            first_tile: 0,
            level: WHOLE,
            queue: EventQueue::default(),
            has_linked_rings: self.linking.most_sides.is_some(),
        }
    }

    /// The levels above 0 that have more than one block.
    pub fn block_levels(&self) -> impl Iterator<Item = usize> + use<> {
        let count = self.tiles.len();
        (1..WHOLE).take_while(move |level| count > 1 << (BLOCK_BITS * level))
    }

    /// Write access to each block of a level on its own.
    pub fn par_blocks<'a>(
        &'a mut self,
        parts: &'a Parts,
        level: usize,
    ) -> impl IndexedParallelIterator<Item = MeshMut<'a>> {
        let shared = &self.shared;
        let size = 1 << (BLOCK_BITS * level);
        let blocks = self.tiles.par_chunks_mut(size).enumerate().with_max_len(1);
        blocks.map(move |(block, tiles)| MeshMut {
            parts,
            shared,
            tiles,
            first_tile: block * size,
            level,
            queue: EventQueue::default(),
            has_linked_rings: false,
        })
    }

    /// Records a facet's forecast, and queues it in its own tile.
    #[inline]
    pub fn set_forecast(&mut self, parts: &Parts, facet: FacetId, forecast: Forecast) {
        let Home { tile, slot } = self.view(parts).home(facet);
        self.tiles[tile].records[slot].forecast = forecast;
        self.tiles[tile].queue.push(facet, forecast);
    }

    /// Shows each facet whose edges an event since the last pause has changed, with the event's
    /// rough tick and the ring that the facet had before it, unless that was linked.
    pub fn visit_rings_before_events(
        &self,
        parts: &Parts,
        mut visit: impl FnMut(FacetId, f64, &[Side]),
    ) {
        let view = self.view(parts);
        for journal in self.journals() {
            for (index, entry) in
                journal.entries.iter().enumerate().filter(|(_, entry)| entry.event.is_some())
            {
                for saved in journal
                    .saved_by(index)
                    .iter()
                    .filter(|saved| saved.change >= Change::Edges && saved.before.link.is_none())
                {
                    let ring =
                        self.tiles[view.home(saved.facet).tile].ring_of(parts, &saved.before);
                    visit(saved.facet, entry.time.rough, ring);
                }
            }
        }
    }

    /// Makes the events since the last pause final, and lists them in `changes`.
    pub fn close_interval(&mut self, parts: &Parts, changes: &mut IntervalChanges) {
        let journals: Vec<&Journal> = self.journals().collect();
        changes.events.resize_with(journals.len(), JournalChanges::default);
        changes
            .events
            .par_iter_mut()
            .zip(journals)
            .for_each(|(events, journal)| events.read(journal));
        changes.splits.clear();
        changes.split_at_pause = std::mem::take(&mut self.linking.split_at_pause);
        self.publish_pieces(&mut changes.splits);
        if self.tick < Tick::END {
            self.clear_journals(parts);
        }
    }

    /// Level by level, so that each facet's events come in order of time.
    pub(super) fn journals(&self) -> impl Iterator<Item = &Journal> {
        let levels = [0].into_iter().chain(self.block_levels()).chain([WHOLE]);
        levels.flat_map(|level| {
            self.tiles
                .iter()
                .step_by(1 << (BLOCK_BITS * level))
                .map(move |tile| &tile.journals[level])
        })
    }

    fn clear_journals(&mut self, parts: &Parts) {
        for level in [0].into_iter().chain(self.block_levels()) {
            self.par_blocks(parts, level).for_each(|mut block| block.clear_journal());
        }
        self.whole(parts).clear_journal();
    }

    /// Makes the new pieces known to all tiles.
    fn publish_pieces(&mut self, splits: &mut Vec<Split>) {
        let Shared { planes, old_pieces, starting, tile_count, .. } = &mut self.shared;
        let first = planes.len();
        let ranks = self.tiles.iter().map(|tile| tile.new_pieces.len()).max().unwrap_or(0);
        planes.resize(first + ranks * *tile_count, MovingPlane::default());
        old_pieces.resize(planes.len() - *starting, OldPiece::UNUSED);
        for (index, tile) in self.tiles.iter_mut().enumerate() {
            let first_slot = tile.records.len() - tile.new_pieces.len();
            for (rank, NewPiece { plane, parent }) in tile.new_pieces.drain(..).enumerate() {
                let piece = FacetId::new(first + rank * *tile_count + index);
                let older = parent.index().checked_sub(*starting);
                planes[piece] = plane;
                old_pieces[piece.index() - *starting] = OldPiece {
                    home: Home { tile: index, slot: first_slot + rank },
                    ancestor: older.map_or(parent, |older| old_pieces[older].ancestor),
                };
                tile.old_pieces.push(piece);
                splits.push(Split { piece, parent });
            }
        }
    }
}

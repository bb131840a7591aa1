//! The storage of a step, and what is done to it at pauses, while no events run.
//!
//! Once an interval is closed its events are final, and every tile knows every facet.

use std::ops::Range;

use facetflow_kernel::{FacetId, Parts, Side};
use rayon::prelude::*;

use super::journal::{Change, Journal, PerformedEvent};
use super::mesh_mut::MeshMut;
use super::motion::MovingPlane;
use super::record::{Forecast, Record, Stamp};
use super::tile::{CrossTile, Home, NewPiece, OldPiece, Shared, Tile};
use super::time::Tick;
use super::view::View;

/// Reused from step to step, so that steps allocate next to nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct KineticMesh {
    pub(super) shared: Shared,
    pub(super) tiles: Vec<Tile>,
    pub(super) cross_tile: CrossTile,
    /// The last pause.
    pub tick: Tick,
    /// Whether its facets have been given their first forecasts.
    pub is_forecast: bool,
}

/// What happened between two pauses.
#[derive(Debug, Default)]
pub(crate) struct IntervalChanges {
    /// Events with their rough times, in no particular order.
    pub events: Vec<(f64, PerformedEvent)>,
    /// The facets that changed at least as much as was asked for, event by event.
    changed: Vec<(FacetId, Change)>,
    /// Where each event's facets are in `changed`.
    spans: Vec<Range<usize>>,
    /// Each parent comes before its own pieces.
    pub splits: Vec<Split>,
    /// The pieces, old and new, of linked rings that have split at some time in the interval.
    pub split_at_pause: Vec<FacetId>,
}

impl IntervalChanges {
    /// The facets that the event with this index changed.
    pub fn changed_by(&self, event: usize) -> &[(FacetId, Change)] {
        &self.changed[self.spans[event].clone()]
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
        shared.planes.reserve_exact((count + count / 16).saturating_sub(shared.planes.len()));
        shared.planes.resize(count, MovingPlane::default());
        shared.old_pieces.clear();
        shared.wraps.clone_from(&parts.wraps);
        self.tiles.resize_with(shared.tile_count, Tile::default);
        self.cross_tile.queue.clear();
        self.cross_tile.journal.clear();
        self.cross_tile.most_sides = None;
        self.cross_tile.split_at_pause.clear();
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
            tile.journal.clear();
        });
    }

    /// Goes back to the start of the step, with every plane at rest.
    pub fn reload(&mut self, parts: &Parts) {
        self.load(parts, self.shared.tile_bits);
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
        let Self { shared, tiles, cross_tile, .. } = self;
        MeshMut { parts, shared, tiles, first_tile: 0, cross_tile: Some(cross_tile) }
    }

    /// Write access to each tile on its own.
    pub fn par_tiles<'a>(
        &'a mut self,
        parts: &'a Parts,
    ) -> impl IndexedParallelIterator<Item = MeshMut<'a>> {
        let shared = &self.shared;
        let tiles = self.tiles.par_chunks_mut(1).enumerate().with_max_len(1);
        tiles.map(move |(first_tile, tiles)| MeshMut {
            parts,
            shared,
            tiles,
            first_tile,
            cross_tile: None,
        })
    }

    /// Records a facet's forecast, and queues it in its own tile.
    #[inline]
    pub fn set_forecast(&mut self, parts: &Parts, facet: FacetId, forecast: Forecast) {
        let Home { tile, slot } = self.view(parts).home(facet);
        self.tiles[tile].records[slot].forecast = forecast;
        self.tiles[tile].queue.push(facet, forecast);
    }

    /// Moves to the cross-tile queue all that the tiles have left undone before `end`.
    pub fn open_cross_tile_queue(&mut self, parts: &Parts, end: Tick) {
        for index in 0..self.tiles.len() {
            let next = |tile: &mut Tile| {
                tile.deferred.pop().or_else(|| Some(tile.queue.pop_due(end)?.facet))
            };
            while let Some(facet) = next(&mut self.tiles[index]) {
                let forecast = self.view(parts).record(facet).forecast;
                self.cross_tile.queue.push(facet, forecast);
            }
        }
    }

    /// Hands back to their tiles the facets left in the cross-tile queue, and `others`.
    pub fn close_cross_tile_queue(&mut self, parts: &Parts, mut others: Vec<FacetId>) {
        others.extend(self.cross_tile.queue.drain());
        for facet in others {
            self.set_forecast(parts, facet, self.view(parts).record(facet).forecast);
        }
    }

    /// Shows each facet whose edges an event since the last pause has changed, with the event's
    /// rough tick and the ring that the facet had before it, unless that was linked.
    pub fn visit_rings_before_events(
        &self,
        parts: &Parts,
        mut visit: impl FnMut(FacetId, f64, &[Side]),
    ) {
        let view = self.view(parts);
        for journal in self.tiles.iter().map(|tile| &tile.journal).chain([&self.cross_tile.journal])
        {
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
    pub fn close_interval(&mut self, parts: &Parts, least: Change, changes: &mut IntervalChanges) {
        changes.events.clear();
        changes.changed.clear();
        changes.spans.clear();
        changes.splits.clear();
        changes.split_at_pause = std::mem::take(&mut self.cross_tile.split_at_pause);
        for journal in self.journals() {
            for (index, entry) in journal.entries.iter().enumerate() {
                let Some(event) = entry.event else { continue };
                changes.events.push((entry.time.rough, event));
                let changed = journal.saved_by(index).iter().filter(|saved| saved.change >= least);
                let first = changes.changed.len();
                changes.changed.extend(changed.map(|saved| (saved.facet, saved.change)));
                changes.spans.push(first..changes.changed.len());
            }
        }
        self.publish_pieces(&mut changes.splits);
        if self.tick < Tick::END {
            self.clear_journals(parts);
        }
    }

    pub(super) fn journals(&self) -> impl Iterator<Item = &Journal> {
        self.tiles.iter().map(|tile| &tile.journal).chain([&self.cross_tile.journal])
    }

    fn clear_journals(&mut self, parts: &Parts) {
        let mut touched = Vec::new();
        let journals = self.tiles.iter_mut().map(|tile| &mut tile.journal);
        for journal in journals.chain([&mut self.cross_tile.journal]) {
            touched.extend(journal.saved.iter().map(|saved| saved.facet));
            journal.clear();
        }
        for facet in touched {
            let Home { tile, slot } = self.view(parts).home(facet);
            self.tiles[tile].records[slot].stamp = Stamp::UNTOUCHED;
        }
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

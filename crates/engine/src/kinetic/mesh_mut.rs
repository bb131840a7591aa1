//! Changing the mesh between pauses. No ring is overwritten: a facet is pointed at a new one, and
//! the old stays where it is, for undoing.

use facetflow_kernel::{FacetId, Image, Parts, Side, SideId};

use super::linked::LinkedRing;
use super::motion::MovingPlane;
use super::queue::{EventQueue, Queued};
use super::record::{Forecast, LinkId, MAX_STORED_SIDES, Record, Stamp};
use super::tile::{Home, NewPiece, Shared, Tile};
use super::time::Tick;
use super::view::View;

/// A change of one side in a ring.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Splice {
    Insert { side: Side, before: SideId },
    Remove(SideId),
}

/// Write access to one tile, a block of them, or the whole mesh.
pub(crate) struct MeshMut<'a> {
    pub(super) parts: &'a Parts,
    pub(super) shared: &'a Shared,
    pub(super) tiles: &'a mut [Tile],
    pub(super) first_tile: usize,
    pub(super) level: usize,
    /// That of a pass above level 0.
    pub(super) queue: EventQueue,
    pub(super) has_linked_rings: bool,
}

impl MeshMut<'_> {
    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        View {
            parts: self.parts,
            shared: self.shared,
            tiles: self.tiles,
            first_tile: self.first_tile,
        }
    }

    #[inline(always)]
    pub fn record_mut(&mut self, facet: FacetId) -> &mut Record {
        let Home { tile, slot } = self.view().home(facet);
        &mut self.tiles[tile].records[slot]
    }

    /// Whether an event here may touch a linked ring, or link one.
    #[inline]
    pub fn has_linked_rings(&self) -> bool {
        self.has_linked_rings
    }

    /// Links a facet's stored ring.
    pub fn link(&mut self, facet: FacetId, area: f64) {
        let ring = LinkedRing::new(facet, self.view().closed_ring(facet), area);
        let Home { tile, slot } = self.view().home(facet);
        let Tile { records, linked, .. } = &mut self.tiles[tile];
        records[slot].link = Some(LinkId::new(linked.len()));
        linked.push(ring);
    }

    #[inline]
    pub fn linked_mut(&mut self, facet: FacetId) -> Option<&mut LinkedRing> {
        let Home { tile, slot } = self.view().home(facet);
        let Tile { records, linked, .. } = &mut self.tiles[tile];
        Some(&mut linked[records[slot].link?.index()])
    }

    /// Makes a side of a stored ring face this image of this neighbour.
    pub(super) fn set_neighbour(
        &mut self,
        facet: FacetId,
        side: SideId,
        neighbour: FacetId,
        image: Image,
    ) {
        if !self.view().ring(facet)[side].faces(neighbour, image) {
            let ring = self.copy_ring(facet);
            ring[side] = Side { neighbour, image, ..ring[side] };
        }
    }

    /// Gives a facet a copy of its ring, at the end of its tile's store.
    #[inline]
    fn copy_ring(&mut self, facet: FacetId) -> &mut [Side] {
        let Home { tile, slot } = self.view().home(facet);
        let Tile { records, sides, .. } = &mut self.tiles[tile];
        let record = &mut records[slot];
        let first = sides.len();
        if record.is_rewritten() {
            sides.extend_from_within(record.ring());
        } else {
            sides.extend_from_slice(&self.parts.sides[record.ring()]);
        }
        record.rewrite(first..sides.len());
        &mut sides[first..]
    }

    /// Whether some tile's store of rings is half way to overflowing its index.
    pub fn is_crowded(&self) -> bool {
        self.tiles.iter().any(|tile| tile.sides.len() > MAX_STORED_SIDES / 2)
    }

    /// Gives a facet a new ring. An empty one removes the facet.
    #[inline]
    pub fn set_ring(&mut self, facet: FacetId, ring: &[Side]) {
        debug_assert!(ring.last().is_none_or(|side| side.ends_loop));
        let Home { tile, slot } = self.view().home(facet);
        let Tile { records, sides, .. } = &mut self.tiles[tile];
        records[slot].rewrite(sides.len()..sides.len() + ring.len());
        sides.extend_from_slice(ring);
    }

    /// Gives a facet a copy of its ring with one side more or less.
    #[inline]
    pub fn splice(&mut self, facet: FacetId, splice: Splice) {
        self.copy_ring(facet);
        let Home { tile, slot } = self.view().home(facet);
        let Tile { records, sides, .. } = &mut self.tiles[tile];
        let record = &mut records[slot];
        let first = record.ring().start;
        match splice {
            Splice::Insert { side, before } => sides.insert(first + before.index(), side),
            Splice::Remove(side) => {
                if sides.remove(first + side.index()).ends_loop {
                    sides[first + side.index() - 1].ends_loop = true;
                }
            }
        }
        record.rewrite(first..sides.len());
    }

    /// A new facet, as yet with no sides, in the plane and tile of `parent`.
    pub fn add_piece(&mut self, parent: FacetId) -> FacetId {
        let plane = *self.view().plane(parent);
        let index = self.view().home(parent).tile;
        let tile = &mut self.tiles[index];
        let piece = self.shared.new_piece_id(self.first_tile + index, tile.new_pieces.len());
        tile.new_pieces.push(NewPiece { plane, parent });
        tile.records.push(Record::gone());
        piece
    }

    /// The queue of the pass that this access is for.
    #[inline]
    fn queue(&mut self) -> &mut EventQueue {
        if self.level == 0 { &mut self.tiles[0].queue } else { &mut self.queue }
    }

    /// Moves to this pass's queue all that those below have left undone before `end`.
    pub fn take_over(&mut self, end: Tick) {
        debug_assert!(self.level > 0);
        for index in 0..self.tiles.len() {
            let next = |tile: &mut Tile| {
                tile.deferred.pop().or_else(|| Some(tile.queue.pop_due(end)?.facet))
            };
            while let Some(facet) = next(&mut self.tiles[index]) {
                let forecast = self.view().record(facet).forecast;
                self.queue.push(facet, forecast);
            }
        }
    }

    /// Hands back to their tiles the facets left in this pass's queue, and `others`.
    pub fn hand_back(mut self, mut others: Vec<FacetId>) {
        others.extend(self.queue.drain());
        for facet in others {
            let Home { tile, slot } = self.view().home(facet);
            let Tile { records, queue, .. } = &mut self.tiles[tile];
            queue.push(facet, records[slot].forecast);
        }
    }

    /// Of some facets in order, those that the step started with and that are in view.
    pub fn starting_among<'f>(&self, facets: &'f [FacetId]) -> &'f [FacetId] {
        let [first, end] = [self.first_tile, self.first_tile + self.tiles.len()].map(|tile| {
            let first = (tile << self.shared.tile_bits).min(self.shared.starting);
            facets.partition_point(|facet| facet.index() < first)
        });
        &facets[first..end]
    }

    /// Forgets the events of this level, which can then no longer be undone.
    pub(super) fn clear_journal(&mut self) {
        let mut journal = std::mem::take(&mut self.tiles[0].journals[self.level]);
        journal
            .saved
            .iter()
            .for_each(|saved| self.record_mut(saved.facet).stamp = Stamp::UNTOUCHED);
        journal.clear();
        self.tiles[0].journals[self.level] = journal;
    }

    /// Records a facet's forecast, and queues it in this pass.
    #[inline]
    pub fn set_forecast(&mut self, facet: FacetId, forecast: Forecast) {
        self.record_mut(facet).forecast = forecast;
        self.queue().push(facet, forecast);
    }

    /// Gives each facet of a tile its first forecast, before any event, unless its ring is linked.
    #[inline]
    pub fn forecast_tile(
        &mut self,
        mut predict: impl FnMut(View<'_>, &MovingPlane, &[Side]) -> Forecast,
    ) {
        debug_assert!(self.level == 0 && self.tiles[0].sides.is_empty());
        let first = self.first_tile << self.shared.tile_bits;
        for slot in 0..self.tiles[0].records.len() {
            if self.tiles[0].records[slot].link.is_some() {
                continue;
            }
            let facet = first + slot;
            let forecast = predict(self.view(), &self.shared.planes[facet], self.parts.ring(facet));
            self.tiles[0].records[slot].forecast = forecast;
            self.tiles[0].queue.push(FacetId::new(facet), forecast);
        }
    }

    /// Takes this pass's next entry that may be due by `end`.
    #[inline]
    pub fn pop_due(&mut self, end: Tick) -> Option<Queued> {
        self.queue().pop_due(end)
    }

    /// Whether an entry still stands for its facet's first failure.
    #[inline]
    pub fn is_current(&self, entry: Queued) -> bool {
        entry.is_for(&self.view().record(entry.facet).forecast)
    }

    /// Leaves a failing facet to the pass above.
    pub fn defer(&mut self, facet: FacetId) {
        self.tiles[0].deferred.push(facet);
    }
}

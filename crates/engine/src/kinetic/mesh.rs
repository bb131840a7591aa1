//! The mesh during a step: the surface it started from, overlaid by the rings that have changed.
//!
//! A facet's future follows from its own ring alone, because planes do not change between
//! refreshes and a join renames the absorbed facet in each neighbour's ring. Events therefore
//! depend on one another only through the rings that they rewrite. That lets tiles of facets run
//! ahead on separate threads, to be put right afterwards where they meet.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use facetflow_kernel::{Parts, Side};

use super::journal::Journal;
use super::view::Shared;
use super::{Forecast, MovingPlane, View};

/// Set in `Record::first_side` when the ring is in the tile's own store.
const REWRITTEN: u32 = 1 << 31;

/// Facets by the rough time of their next failure. Entries may be stale.
pub(super) type Queue = BinaryHeap<Reverse<(u64, u32)>>;

/// What is known of one facet. A facet with no sides is gone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    first_side: u32,
    pub sides: u32,
    pub forecast: Forecast,
    /// The journal entry that last touched it.
    pub(super) stamp: u32,
    /// Scratch: its place in the patch of the event in hand.
    pub sheet: u32,
}

impl Record {
    pub const GONE: Self =
        Self { first_side: 0, sides: 0, forecast: Forecast::NEVER, stamp: 0, sheet: 0 };

    pub(super) fn unchanged(parts: &Parts, facet: usize) -> Self {
        let first_side = parts.first_side[facet];
        Self { first_side, sides: parts.first_side[facet + 1] - first_side, ..Self::GONE }
    }
}

/// A run of facets that lie close together, with all that one thread may change.
#[derive(Debug, Default)]
pub(super) struct Tile {
    /// The facets it started with, then the pieces split from them.
    pub records: Vec<Record>,
    pub sides: Vec<Side>,
    /// Pieces made since the last pause, each with its parent.
    pub new_pieces: Vec<(MovingPlane, u32)>,
    /// The ids of earlier pieces.
    pub pieces: Vec<u32>,
    pub queue: Queue,
    /// Failing facets whose events reach outside the tile.
    pub deferred: Vec<u32>,
    pub journal: Journal,
}

impl Tile {
    #[inline(always)]
    pub fn ring<'a>(&'a self, parts: &'a Parts, slot: usize) -> &'a [Side] {
        let record = &self.records[slot];
        let store = if record.first_side & REWRITTEN == 0 { &parts.sides } else { &self.sides };
        &store[(record.first_side & !REWRITTEN) as usize..][..record.sides as usize]
    }

    #[inline]
    pub fn schedule(&mut self, facet: u32, forecast: Forecast) {
        if forecast.time.is_finite() {
            self.queue.push(Reverse((forecast.time.to_bits(), facet)));
        }
    }
}

/// The queue and journal of the pass that follows the tiles' own, and reaches across them.
#[derive(Debug, Default)]
pub(super) struct Seams {
    pub queue: Queue,
    pub journal: Journal,
}

/// Write access to one tile, or to all of them together with the seams.
pub(crate) struct Mesh<'a> {
    pub(super) parts: &'a Parts,
    pub(super) shared: &'a Shared,
    pub(super) tiles: &'a mut [Tile],
    pub(super) first_tile: usize,
    pub(super) seams: Option<&'a mut Seams>,
}

impl Mesh<'_> {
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
    pub fn record_mut(&mut self, facet: u32) -> &mut Record {
        let (tile, slot) = self.view().home(facet);
        &mut self.tiles[tile].records[slot]
    }

    /// Whether some tile's store of rings is half way to overflowing its index.
    pub fn is_crowded(&self) -> bool {
        self.tiles.iter().any(|tile| tile.sides.len() > (REWRITTEN / 2) as usize)
    }

    /// Gives a facet a new ring. The old one stays where it is, for undoing.
    #[inline]
    pub fn set_ring(&mut self, facet: u32, ring: &[Side]) {
        let (tile, slot) = self.view().home(facet);
        let tile = &mut self.tiles[tile];
        let record = &mut tile.records[slot];
        (record.first_side, record.sides) =
            (tile.sides.len() as u32 | REWRITTEN, ring.len() as u32);
        tile.sides.extend_from_slice(ring);
    }

    /// Puts a side before the one at `index`, or else takes that one out.
    #[inline]
    pub fn splice(&mut self, facet: u32, index: usize, side: Option<Side>) {
        let (tile, slot) = self.view().home(facet);
        let Tile { records, sides, .. } = &mut self.tiles[tile];
        let (record, first) = (&mut records[slot], sides.len());
        let old = (record.first_side & !REWRITTEN) as usize;
        let old = old..old + record.sides as usize;
        if record.first_side & REWRITTEN == 0 {
            sides.extend_from_slice(&self.parts.sides[old]);
        } else {
            sides.extend_from_within(old);
        }
        match side {
            Some(side) => sides.insert(first + index, side),
            None if sides.remove(first + index).ends_loop => {
                sides[first + index - 1].ends_loop = true
            }
            None => {}
        }
        (record.first_side, record.sides) =
            (first as u32 | REWRITTEN, (sides.len() - first) as u32);
    }

    #[inline]
    pub fn set_forecast(&mut self, facet: u32, forecast: Forecast) {
        let (tile, slot) = self.view().home(facet);
        self.tiles[tile].records[slot].forecast = forecast;
        match &mut self.seams {
            Some(seams) if forecast.time.is_finite() => {
                seams.queue.push(Reverse((forecast.time.to_bits(), facet)))
            }
            Some(_) => {}
            None => self.tiles[tile].schedule(facet, forecast),
        }
    }

    /// A new facet, as yet with no sides, in the plane and tile of `parent`.
    pub fn add_piece(&mut self, parent: u32) -> u32 {
        let (plane, (index, _)) = (*self.view().plane(parent), self.view().home(parent));
        let tile = &mut self.tiles[index];
        let serial = tile.new_pieces.len() * self.shared.tile_count + self.first_tile + index;
        tile.new_pieces.push((plane, parent));
        tile.records.push(Record::GONE);
        (self.shared.planes.len() + serial) as u32
    }
}

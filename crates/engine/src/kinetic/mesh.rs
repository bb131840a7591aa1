//! The mesh during a step: the surface it started from, overlaid by the rings that have changed.
//!
//! A facet's future follows from its own ring alone, because planes do not change between
//! refreshes and a join renames the absorbed facet in each neighbour's ring. Events therefore
//! depend on one another only through the rings that they rewrite. That lets tiles of facets run
//! ahead on separate threads, to be put right afterwards where they meet.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use facetflow_surface::exact::{Moments, Parts, Side, ring};

use super::journal::Journal;
use super::{Forecast, MovingLine, MovingPlane};

/// Set in `Record::first_side` when the ring is in the tile's own store.
const REWRITTEN: u32 = 1 << 31;

pub(crate) type Corners = smallvec::SmallVec<[[f64; 2]; 32]>;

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

/// What all threads read and none changes between pauses.
#[derive(Clone, Copy)]
pub(super) struct Shared<'a> {
    pub parts: &'a Parts,
    pub planes: &'a [MovingPlane],
    /// The tile and slot of each piece made before the last pause.
    pub homes: &'a [[u32; 2]],
    /// The starting facet that each of them comes from.
    pub ancestors: &'a [u32],
    pub tile_bits: u32,
    pub tile_count: usize,
}

/// Read access to some or all tiles.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(super) shared: Shared<'a>,
    pub(super) tiles: &'a [Tile],
    pub(super) first_tile: usize,
}

impl<'a> View<'a> {
    #[inline]
    pub fn parts(&self) -> &'a Parts {
        self.shared.parts
    }

    /// The facet's tile among those in view, out of range if it is not, and its slot there.
    #[inline]
    pub(super) fn home(&self, facet: u32) -> (usize, usize) {
        let (index, bits) = (facet as usize, self.shared.tile_bits);
        if index < self.shared.parts.offset.len() {
            return ((index >> bits).wrapping_sub(self.first_tile), index & ((1 << bits) - 1));
        }
        self.home_of_piece(index)
    }

    fn home_of_piece(&self, index: usize) -> (usize, usize) {
        if let Some(&[tile, slot]) = self.shared.homes.get(index - self.shared.parts.offset.len()) {
            return ((tile as usize).wrapping_sub(self.first_tile), slot as usize);
        }
        let (tile, rank) = self.new_piece(index);
        (tile, self.tiles[tile].records.len() - self.tiles[tile].new_pieces.len() + rank)
    }

    /// Tiles number their new pieces in turn, so that ids never depend on another thread.
    fn new_piece(&self, index: usize) -> (usize, usize) {
        let (serial, tiles) = (index - self.shared.planes.len(), self.shared.tile_count);
        (serial % tiles - self.first_tile, serial / tiles)
    }

    #[inline]
    pub fn owns(&self, facet: u32) -> bool {
        self.home(facet).0 < self.tiles.len()
    }

    #[inline]
    pub fn record(&self, facet: u32) -> &'a Record {
        let (tile, slot) = self.home(facet);
        &self.tiles[tile].records[slot]
    }

    #[inline]
    pub fn ring(&self, facet: u32) -> &'a [Side] {
        let (tile, slot) = self.home(facet);
        self.tiles[tile].ring(self.shared.parts, slot)
    }

    #[inline]
    pub fn plane(&self, facet: u32) -> &'a MovingPlane {
        self.shared.planes.get(facet as usize).unwrap_or_else(|| {
            let (tile, rank) = self.new_piece(facet as usize);
            &self.tiles[tile].new_pieces[rank].0
        })
    }

    /// Every facet that there is, in order.
    #[cfg(test)]
    pub fn facets(&self) -> Vec<u32> {
        let mut facets: Vec<u32> = (0..self.parts().offset.len() as u32).collect();
        for (index, tile) in self.tiles.iter().enumerate() {
            let id =
                |rank: usize| (self.shared.planes.len() + rank * self.tiles.len() + index) as u32;
            facets.extend(tile.pieces.iter().copied().chain((0..tile.new_pieces.len()).map(id)));
        }
        facets.retain(|&facet| self.record(facet).sides > 0);
        facets.sort_unstable();
        facets
    }

    /// The facet at the start of the step that this one is, or was split from.
    pub fn ancestor(&self, mut facet: u32) -> u32 {
        while facet as usize >= self.shared.planes.len() {
            let (tile, rank) = self.new_piece(facet as usize);
            facet = self.tiles[tile].new_pieces[rank].1;
        }
        (facet as usize)
            .checked_sub(self.shared.parts.offset.len())
            .map_or(facet, |piece| self.shared.ancestors[piece])
    }

    /// The line of one side of the facet that lies in `plane`.
    #[inline]
    pub fn line(&self, plane: &MovingPlane, side: &Side) -> MovingLine {
        let mut neighbour = *self.plane(side.neighbour);
        neighbour.start = self.shared.parts.lattice.shifted(neighbour.start, side.image);
        MovingLine::between(plane, &neighbour, side.ridge)
    }

    /// The junction at the start of a side at a rough tick, in lattice coordinates.
    pub fn junction(&self, facet: u32, side: usize, tick: f64) -> [f64; 3] {
        let (plane, sides) = (self.plane(facet), self.ring(facet));
        let [before, line] =
            [ring::previous(sides, side), side].map(|side| self.line(plane, &sides[side]));
        plane.lift(before.meet(&line, tick), tick)
    }

    /// A facet's corners at a rough tick, and the moments of the polygon that they make.
    #[inline]
    pub fn trace(&self, facet: u32, tick: f64, corners: &mut Corners) -> Moments {
        let (plane, sides) = (self.plane(facet), self.ring(facet));
        let line = |side: &Side| self.line(plane, side).rounded(tick);
        corners.clear();
        corners.resize(sides.len(), [0.0; 2]);
        for range in ring::loops(sides) {
            let mut before = line(&sides[range.end - 1]);
            for (corner, line) in
                corners[range.clone()].iter_mut().zip(sides[range].iter().map(line))
            {
                *corner = std::mem::replace(&mut before, line).meet(&line);
            }
        }
        let mut moments = Moments::about(corners[0]);
        ring::loops(sides).for_each(|range| moments.add_loop(corners[range].iter().copied()));
        moments
    }

    /// A facet's area at a rough tick, in lattice coordinates.
    pub fn area(&self, facet: u32, tick: f64) -> f64 {
        self.trace(facet, tick, &mut Corners::new()).signed_area()
    }
}

impl Tile {
    #[inline]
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
    pub(super) shared: Shared<'a>,
    pub(super) tiles: &'a mut [Tile],
    pub(super) first_tile: usize,
    pub(super) seams: Option<&'a mut Seams>,
}

impl Mesh<'_> {
    #[inline]
    pub fn view(&self) -> View<'_> {
        View { shared: self.shared, tiles: self.tiles, first_tile: self.first_tile }
    }

    #[inline]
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

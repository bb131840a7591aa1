//! Reading the mesh during a step.

use facetflow_kernel::{Image, Moments, Parts, Side, ring};

use super::mesh::{Record, Tile};
use super::{MovingLine, MovingPlane};

/// What all threads read and none changes between pauses.
#[derive(Debug, Default)]
pub(super) struct Shared {
    /// The starting facets' planes, then those of the pieces made before the last pause, with gaps.
    pub planes: Vec<MovingPlane>,
    /// The tile and slot of each of those pieces.
    pub homes: Vec<[u32; 2]>,
    /// The starting facet that each of them comes from.
    pub ancestors: Vec<u32>,
    pub starting: usize,
    pub tile_bits: u32,
    pub tile_count: usize,
}

impl Shared {
    /// Tiles number their new pieces in turn, so that ids never depend on another thread.
    fn new_piece(&self, facet: u32) -> (usize, usize) {
        let serial = facet as usize - self.planes.len();
        (serial % self.tile_count, serial / self.tile_count)
    }

    #[cold]
    fn home_of_piece(&self, facet: u32, tiles: &[Tile], first_tile: usize) -> (usize, usize) {
        if let Some(&[tile, slot]) = self.homes.get(facet as usize - self.starting) {
            return ((tile as usize).wrapping_sub(first_tile), slot as usize);
        }
        let (tile, rank) = self.new_piece(facet);
        let Tile { records, new_pieces, .. } = &tiles[tile - first_tile];
        (tile - first_tile, records.len() - new_pieces.len() + rank)
    }

    #[cold]
    fn new_piece_in<'a>(
        &self,
        facet: u32,
        tiles: &'a [Tile],
        first_tile: usize,
    ) -> &'a (MovingPlane, u32) {
        let (tile, rank) = self.new_piece(facet);
        &tiles[tile - first_tile].new_pieces[rank]
    }
}

/// Read access to some or all tiles.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(super) parts: &'a Parts,
    pub(super) shared: &'a Shared,
    pub(super) tiles: &'a [Tile],
    pub(super) first_tile: usize,
}

impl<'a> View<'a> {
    #[inline(always)]
    pub fn parts(self) -> &'a Parts {
        self.parts
    }

    /// The facet's tile among those in view, out of range if it is not, and its slot there.
    #[inline(always)]
    pub(super) fn home(self, facet: u32) -> (usize, usize) {
        let (index, bits) = (facet as usize, self.shared.tile_bits);
        if index < self.shared.starting {
            return ((index >> bits).wrapping_sub(self.first_tile), index & ((1 << bits) - 1));
        }
        self.shared.home_of_piece(facet, self.tiles, self.first_tile)
    }

    #[inline(always)]
    pub fn owns(self, facet: u32) -> bool {
        self.home(facet).0 < self.tiles.len()
    }

    #[inline(always)]
    pub fn record(self, facet: u32) -> &'a Record {
        let (tile, slot) = self.home(facet);
        &self.tiles[tile].records[slot]
    }

    #[inline(always)]
    pub fn ring(self, facet: u32) -> &'a [Side] {
        let (tile, slot) = self.home(facet);
        self.tiles[tile].ring(self.parts, slot)
    }

    #[inline(always)]
    pub fn plane(self, facet: u32) -> &'a MovingPlane {
        match self.shared.planes.get(facet as usize) {
            Some(plane) => plane,
            None => &self.shared.new_piece_in(facet, self.tiles, self.first_tile).0,
        }
    }

    /// Every facet that there is, in order.
    pub fn facets(self) -> Vec<u32> {
        let mut facets: Vec<u32> = (0..self.shared.starting as u32).collect();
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
    #[inline]
    pub fn ancestor(self, mut facet: u32) -> u32 {
        while facet as usize >= self.shared.planes.len() {
            facet = self.shared.new_piece_in(facet, self.tiles, self.first_tile).1;
        }
        (facet as usize)
            .checked_sub(self.shared.starting)
            .map_or(facet, |piece| self.shared.ancestors[piece])
    }

    #[inline]
    pub fn orientation(self, facet: u32) -> u16 {
        self.parts.orientation[self.ancestor(facet) as usize]
    }

    /// The line of one side of the facet that lies in `plane`.
    #[inline(always)]
    pub fn line(self, plane: &MovingPlane, side: &Side) -> MovingLine {
        MovingLine::between(
            plane,
            self.plane(side.neighbour),
            side.image,
            &self.parts.lattice.periods,
            side.ridge,
        )
    }

    /// The neighbour's rough plane less the facet's: the side's line in floats, were it a ridge.
    #[inline(always)]
    pub fn rough_line(self, own: [f64; 4], side: &Side) -> [f64; 4] {
        let mut other = self.plane(side.neighbour).rough();
        if side.image != [0, 0] {
            other[2] -= rough_rise([other[0], other[1]], side.image, self.parts);
        }
        [other[0] - own[0], other[1] - own[1], other[2] - own[2], other[3] - own[3]]
    }

    /// The junction at the start of a side at a rough tick, in lattice coordinates.
    pub fn junction(self, facet: u32, side: usize, tick: f64) -> [f64; 3] {
        let (plane, sides) = (self.plane(facet), self.ring(facet));
        let [before, line] =
            [ring::previous(sides, side), side].map(|side| self.line(plane, &sides[side]));
        plane.lift(before.meet(&line, tick), tick)
    }

    /// The moments of a facet at a rough tick. `visit` sees the two ends of each side, loop by
    /// loop, and each loop's first side last.
    #[inline(always)]
    pub fn trace(
        self,
        facet: u32,
        tick: f64,
        mut visit: impl FnMut([f64; 2], [f64; 2]),
    ) -> Moments {
        let (own, mut sides) = (self.plane(facet).rough(), self.ring(facet));
        let line = |side: &Side| {
            let [a, b, offset, rate] = self.rough_line(own, side);
            [a, b, offset + rate * tick]
        };
        let meet = |[a, b, k]: [f64; 3], [c, d, l]: [f64; 3]| {
            let scale = 1.0 / (a * d - b * c);
            [(b * l - d * k) * scale, (c * k - a * l) * scale]
        };
        let mut moments: Option<Moments> = None;
        // Each loop is walked from the end of its first side, whose start is known only at the last.
        while let [first, second, rest @ ..] = sides {
            let (opening, mut before) = (line(first), line(second));
            let start = meet(opening, before);
            let (moments, mut from) = (moments.get_or_insert(Moments::about(start)), start);
            let mut add = |to: [f64; 2]| {
                moments.add_edge(from, to);
                visit(std::mem::replace(&mut from, to), to);
            };
            sides = rest;
            while let [side, rest @ ..] = sides {
                let next = line(side);
                add(meet(std::mem::replace(&mut before, next), next));
                sides = rest;
                if side.ends_loop {
                    break;
                }
            }
            add(meet(before, opening));
            add(start);
        }
        moments.unwrap_or(Moments::about([0.0; 2]))
    }

    /// A facet's area at a rough tick, in lattice coordinates.
    pub fn area(self, facet: u32, tick: f64) -> f64 {
        self.trace(facet, tick, |_, _| {}).signed_area()
    }
}

#[cold]
fn rough_rise(slope: [f64; 2], image: Image, parts: &Parts) -> f64 {
    let periods = &parts.lattice.periods;
    let shift = |axis: usize| {
        i64::from(image[0]) * periods[0][axis] + i64::from(image[1]) * periods[1][axis]
    };
    slope[0] * shift(0) as f64 + slope[1] * shift(1) as f64
}

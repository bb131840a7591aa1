//! Reading the mesh during a step. A tile's view has the rings of its own facets, and the planes of
//! those and of all their neighbours.

use facetflow_kernel::torus::{Flanked, Ring, Wrap};
use facetflow_kernel::{FacetId, Image, Parts, Side, SideId, minus, ring};

use super::linked::LinkedRing;
use super::motion::{MovingLine, MovingPlane, RoughPlane};
use super::record::Record;
use super::tile::{Home, Shared, Tile};
use crate::invariant::Operation;

/// Read access to some or all tiles.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(super) parts: &'a Parts,
    pub(super) shared: &'a Shared,
    pub(super) tiles: &'a [Tile],
    pub(super) first_tile: usize,
}

impl<'a> View<'a> {
    /// The surface that the step started from.
    #[inline(always)]
    pub fn parts(self) -> &'a Parts {
        self.parts
    }

    /// Whether a test's planted fault strikes this operation now. It spares a step that starts at
    /// time zero, so that there is a state to reproduce it from.
    #[inline(always)]
    pub fn is_faulty(self, operation: Operation) -> bool {
        cfg!(debug_assertions) && self.parts.time > 0.0 && self.shared.fault.strikes(operation)
    }

    pub fn has_planted_fault(self) -> bool {
        self.shared.fault.is_planted()
    }

    /// The facet's tile among those in view, out of range if it is not, and its slot there.
    #[inline(always)]
    pub(super) fn home(self, facet: FacetId) -> Home {
        let index = facet.index();
        let bits = self.shared.tile_bits;
        if index < self.shared.starting {
            let tile = (index >> bits).wrapping_sub(self.first_tile);
            return Home { tile, slot: index & ((1 << bits) - 1) };
        }
        self.shared.home_of_piece(facet, self.tiles, self.first_tile)
    }

    /// Whether the facet's ring and record are in view.
    #[inline(always)]
    pub fn owns(self, facet: FacetId) -> bool {
        self.home(facet).tile < self.tiles.len()
    }

    #[inline(always)]
    pub fn record(self, facet: FacetId) -> &'a Record {
        let Home { tile, slot } = self.home(facet);
        &self.tiles[tile].records[slot]
    }

    /// Empty for a facet that is gone. Of a linked ring, as it was when it was linked.
    #[inline(always)]
    pub fn ring(self, facet: FacetId) -> &'a [Side] {
        let Home { tile, slot } = self.home(facet);
        self.tiles[tile].ring(self.parts, slot)
    }

    /// How a facet wrapped the box at the last pause, if it did.
    #[inline(always)]
    pub fn wrap(self, facet: FacetId) -> Option<Wrap> {
        self.shared.wraps.of(facet)
    }

    /// Its [`ring`](Self::ring), with how its loops close.
    #[inline(always)]
    pub fn closed_ring(self, facet: FacetId) -> Ring<'a> {
        Ring { sides: self.ring(facet), wrap: self.wrap(facet) }
    }

    #[inline(always)]
    pub fn linked(self, facet: FacetId) -> Option<&'a LinkedRing> {
        let Home { tile, slot } = self.home(facet);
        let tile = &self.tiles[tile];
        Some(&tile.linked[tile.records[slot].link?.index()])
    }

    /// Whether a facet is still there, as of the last pause if it wraps.
    #[inline]
    pub fn is_living(self, facet: FacetId) -> bool {
        self.record(facet).sides > 0 || self.wrap(facet).is_some()
    }

    /// A side as it now stands, with those at its ends.
    #[inline]
    pub fn flanked(self, facet: FacetId, side: SideId) -> Flanked {
        match self.linked(facet) {
            Some(ring) => ring.flanked(side),
            None => self.closed_ring(facet).flanked(side),
        }
    }

    /// Where a side stands in its neighbour's ring, and the move that lays it there on this one. Rings
    /// that wrap must have been linked.
    #[inline(always)]
    pub fn twin(self, facet: FacetId, side: SideId) -> Option<(SideId, Image)> {
        let is_plain = |facet: FacetId| self.record(facet).link.is_none();
        if is_plain(facet)
            && let sides = self.ring(facet)
            && let Side { neighbour, image, .. } = sides[side]
            && is_plain(neighbour)
            && let Some(twin) = ring::twin(facet, sides, side, self.ring(neighbour))
        {
            return Some((twin, image));
        }
        self.twin_of(facet, self.flanked(facet, side))
    }

    /// The same for any side that the neighbour knows as one of `facet`'s.
    #[inline(never)]
    pub fn twin_of(self, facet: FacetId, side: Flanked) -> Option<(SideId, Image)> {
        let is_level = |facet: FacetId, image: Image| self.is_level_along(facet, image);
        match self.linked(side.side.neighbour) {
            None => self.closed_ring(side.side.neighbour).twin_of(facet, side, is_level),
            Some(ring) => (ring.facing(facet))
                .find_map(|at| Some((at, side.move_of_twin(facet, &ring.flanked(at), is_level)?))),
        }
    }

    pub fn is_level_along(self, facet: FacetId, image: Image) -> bool {
        self.plane(facet).start().is_level_along(image, &self.parts.lattice.periods)
    }

    #[inline(always)]
    pub fn plane(self, facet: FacetId) -> &'a MovingPlane {
        match self.shared.planes.get(facet.index()) {
            Some(plane) => plane,
            None => &self.shared.new_piece(facet, self.tiles, self.first_tile).plane,
        }
    }

    /// Every facet that there is, in order.
    pub fn facets(self) -> Vec<FacetId> {
        let mut facets: Vec<FacetId> = FacetId::all(self.shared.starting).collect();
        for (index, tile) in self.tiles.iter().enumerate() {
            let id = |rank: usize| self.shared.new_piece_id(index, rank);
            facets
                .extend(tile.old_pieces.iter().copied().chain((0..tile.new_pieces.len()).map(id)));
        }
        facets.retain(|&facet| self.is_living(facet));
        facets.sort_unstable();
        facets
    }

    /// The facet at the start of the step that this one is, or was split from.
    #[inline]
    pub fn ancestor(self, mut facet: FacetId) -> FacetId {
        while facet.index() >= self.shared.planes.len() {
            facet = self.shared.new_piece(facet, self.tiles, self.first_tile).parent;
        }
        facet
            .index()
            .checked_sub(self.shared.starting)
            .map_or(facet, |piece| self.shared.old_pieces[piece].ancestor)
    }

    #[inline]
    pub fn orientation(self, facet: FacetId) -> u16 {
        self.parts.orientation[self.ancestor(facet)]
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
    pub fn rough_line(self, own: RoughPlane, side: &Side) -> RoughPlane {
        let mut other = self.plane(side.neighbour).rough();
        if side.image != [0, 0] {
            other.c -= rough_rise([other.p, other.q], side.image, self.parts);
        }
        RoughPlane {
            p: other.p - own.p,
            q: other.q - own.q,
            c: other.c - own.c,
            rate: other.rate - own.rate,
        }
    }

    /// The lines of a side and of those at its ends. An endless edge is given ends one period apart.
    #[inline]
    pub fn lines(self, plane: &MovingPlane, flanked: &Flanked) -> [MovingLine; 3] {
        let line = self.line(plane, &flanked.side);
        if flanked.is_endless() {
            let winding = minus(flanked.after.image, flanked.side.image);
            let start = line.transversal();
            return [start, line, start.shifted(winding, &self.parts.lattice.periods)];
        }
        [self.line(plane, &flanked.before), line, self.line(plane, &flanked.after)]
    }

    /// The start of a side at a rough tick, in lattice coordinates.
    pub fn junction(self, facet: FacetId, side: SideId, tick: f64) -> [f64; 3] {
        let plane = self.plane(facet);
        let [before, line, _] = self.lines(plane, &self.flanked(facet, side));
        plane.lift(before.meet(&line, tick), tick)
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

//! A surface as flat arrays. Only planes and neighbours are stored; junctions follow from them, so
//! they cannot drift. Nothing here checks validity: `Surface` does.

use crate::torus::{Ring, Wrap, Wraps};
use crate::{FacetId, Image, Lattice, Line, Plane, Side, SideId, ring};

/// The largest offset a stored plane may have.
pub const MAX_OFFSET: i64 = 1 << 60;

/// A surface's whole state. Each facet's sides lie together, in loop order, the outer loop first.
#[derive(Clone, Debug, PartialEq)]
pub struct Parts {
    /// The box and the orientations.
    pub lattice: Lattice,
    /// The simulated time.
    pub time: f64,
    /// The height of `Z = 0`, kept out of the offsets because it can grow without limit.
    pub datum: f64,
    /// Each facet's index into the lattice's orientations.
    pub orientation: Vec<u16>,
    /// Each facet's [`Plane::c`].
    pub offset: Vec<i64>,
    /// Where each facet's ring starts in `sides`, and at the end their total.
    pub first_side: Vec<u32>,
    /// All rings, one after another.
    pub sides: Vec<Side>,
    /// The facets that wrap the box. Their rings have no outer loop.
    pub wraps: Wraps,
}

impl Parts {
    /// A facet's plane.
    #[inline]
    pub fn plane(&self, facet: usize) -> Plane {
        let [p, q] = self.lattice.orientations[usize::from(self.orientation[facet])];
        Plane { p, q, c: self.offset[facet] }
    }

    /// A facet's sides.
    #[inline]
    pub fn ring(&self, facet: usize) -> &[Side] {
        &self.sides[self.first_side[facet] as usize..self.first_side[facet + 1] as usize]
    }

    /// The line of one side of the facet that lies in `plane`.
    #[inline]
    pub fn line(&self, plane: Plane, side: &Side) -> Line {
        let neighbour = self.lattice.shifted(self.plane(side.neighbour.index()), side.image);
        Line::between(plane, neighbour, side.ridge)
    }

    /// How a facet wraps the box, if it does.
    #[inline]
    pub fn wrap(&self, facet: usize) -> Option<Wrap> {
        self.wraps.of(FacetId::new(facet))
    }

    /// A facet's sides, with how its loops close.
    #[inline]
    pub fn closed_ring(&self, facet: usize) -> Ring<'_> {
        Ring { sides: self.ring(facet), wrap: self.wrap(facet) }
    }

    /// Where a side of `facet` stands in its neighbour's ring.
    pub fn twin(&self, facet: FacetId, side: SideId) -> Option<SideId> {
        let ring = self.closed_ring(facet.index());
        let others = self.closed_ring(ring.sides[side].neighbour.index());
        if self.wraps.is_empty() {
            return ring::twin(facet, ring.sides, side, others.sides);
        }
        let is_level = |facet: FacetId, image| self.is_level_along(facet, image);
        others.twin_of(facet, ring.flanked(side), is_level).map(|(twin, _)| twin)
    }

    /// Whether a move by `image` boxes leaves a facet's plane where it is.
    pub fn is_level_along(&self, facet: FacetId, image: Image) -> bool {
        self.plane(facet.index()).is_level_along(image, &self.lattice.periods)
    }

    /// A point of a facet, in lattice coordinates: one of its junctions, if it has any.
    pub fn first_junction(&self, facet: usize) -> [f64; 2] {
        let plane = self.plane(facet);
        let (first, second) = match *self.ring(facet) {
            [] => return [0.0; 2],
            [ref first, ref second, ..] if !first.ends_loop => (first, Some(second)),
            [ref endless, ..] => (endless, None),
        };
        let line = self.line(plane, first);
        line.meet(&second.map_or(line.transversal(), |second| self.line(plane, second)))
    }
}

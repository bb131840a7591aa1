//! The edges that could vanish in a step. An edge's length is linear in its four planes.

use facetflow_kernel::{FacetId, Parts, Side, SideId, ring};
use rayon::prelude::*;

use crate::dynamics::edited_rings::is_in_triangle;
use crate::dynamics::{Speeds, VelocityHistory};

/// Facets searched by one thread at a time.
const CHUNK: usize = 2048;

/// An edge, as the lower-numbered of its two facets has it.
#[derive(Clone, Copy, Debug)]
pub(super) struct ShortEdge {
    /// That facet, the one at the edge's start, the one across it, and the one at its end.
    pub facets: [FacetId; 4],
    /// Its place in the first facet's ring.
    pub side: SideId,
    /// How much raising each facet adds to the gap. The largest is 1 in size, and they sum to 0.
    pub weights: [f64; 4],
    /// Its length, as the height by which the planes miss sharing a point.
    pub gap: f64,
}

impl ShortEdge {
    /// How fast the gap grows at the velocities that the planes have been given.
    #[inline]
    pub fn growth(&self, histories: &[VelocityHistory]) -> f64 {
        let [own, others @ ..] = self.facets.map(|facet| histories[facet].given);
        (0..3).map(|index| self.weights[index + 1] * (others[index] - own)).sum()
    }

    /// The gap's weight for any facet.
    #[inline]
    pub fn weight_of(&self, facet: FacetId) -> f64 {
        self.facets
            .iter()
            .position(|&known| known == facet)
            .map_or(0.0, |index| self.weights[index])
    }
}

/// The edges that could be held, and are short enough to vanish within `dt` if their planes went
/// a good deal faster than they have been told to. In order of facet and side.
pub(super) fn find(
    parts: &Parts,
    histories: &[VelocityHistory],
    speeds: &Speeds,
    dt: f64,
    floor: f64,
) -> Vec<ShortEdge> {
    let reach = |facet: FacetId| 2.0 * (histories[facet].given - speeds.drift).abs() * dt;
    let margin = 0.5 * speeds.fast() * dt + 2.0 * floor;
    let count = parts.offset.len();
    let search = |first: usize| {
        let mut lines = Vec::new();
        let mut found = Vec::new();
        for facet in (first..count.min(first + CHUNK)).map(FacetId::new) {
            if parts.wrap(facet.index()).is_some() {
                continue;
            }
            let plane = parts.plane(facet.index());
            let sides = parts.ring(facet.index());
            lines.clear();
            lines.extend(sides.iter().map(|side| {
                let line = parts.line(plane, &Side { ridge: true, ..*side });
                let normal = line.normal.map(f64::from);
                RoughLine { normal, offset: line.offset as f64, reach: reach(side.neighbour) }
            }));
            let margin = margin + reach(facet);
            let listed_here =
                SideId::all(sides.len()).filter(|&side| sides[side].neighbour > facet);
            for side in listed_here {
                found.extend(if_short(parts, facet, side, &lines, margin));
            }
        }
        found
    };
    let found: Vec<Vec<ShortEdge>> =
        (0..count).into_par_iter().step_by(CHUNK).map(search).collect();
    found.concat()
}

/// A side's line in floats, were it a ridge, and how far its neighbour's plane might go.
struct RoughLine {
    normal: [f64; 2],
    offset: f64,
    reach: f64,
}

/// The edge of a side, if its neighbours' reach and `margin` could close it, and that could be undone.
/// A join cannot, nor can the end of a facet. An edge that touches a wrapping facet is never held.
#[inline(always)]
fn if_short(
    parts: &Parts,
    facet: FacetId,
    side: SideId,
    lines: &[RoughLine],
    margin: f64,
) -> Option<ShortEdge> {
    let sides = parts.ring(facet.index());
    let before = ring::previous(sides, side);
    let after = ring::next(sides, side);
    let (back, other, front) = (&lines[before], &lines[side], &lines[after]);
    let cross =
        |a: &RoughLine, b: &RoughLine| a.normal[0] * b.normal[1] - a.normal[1] * b.normal[0];
    let minors = [cross(other, front), cross(front, back), cross(back, other)];
    let own = -(minors[0] + minors[1] + minors[2]);
    let largest = minors.iter().fold(own.abs(), |largest, minor| largest.max(minor.abs()));
    let determinant = minors[0] * back.offset + minors[1] * other.offset + minors[2] * front.offset;
    let reach = margin + back.reach + other.reach + front.reach;
    if determinant.abs() * parts.lattice.unit > reach * largest
        || back.normal == front.normal
        || is_in_triangle(sides, side)
        || [before, side, after].iter().any(|&side| parts.wraps.of(sides[side].neighbour).is_some())
    {
        return None;
    }
    // The length's sign is that of the two corners' turns, and a valley turns it over.
    let is_turned = sides[side].ridge ^ (minors[0] * minors[2] > 0.0);
    let scale = if is_turned { -1.0 } else { 1.0 } / largest;
    Some(ShortEdge {
        facets: [facet, sides[before].neighbour, sides[side].neighbour, sides[after].neighbour],
        side,
        weights: [own, minors[0], minors[1], minors[2]].map(|minor| minor * scale),
        gap: (determinant * scale * parts.lattice.unit).max(0.0),
    })
}

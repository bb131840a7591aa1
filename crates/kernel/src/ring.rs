//! A facet's *ring*: its sides in loop order, the outer loop first and then any holes.
//!
//! Walking a ring needs only that its last side ends a loop. Every question about loops is
//! answered exactly.

use std::ops::Range;

pub use crate::bounds::{Bounds, meeting_pairs};
use crate::{FacetId, OrientedLine, Side, SideId, cross, minus};

/// The index ranges of a ring's loops.
#[inline]
pub fn loops(ring: &[Side]) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    ring.split_inclusive(|side| side.ends_loop).map(move |sides| {
        start += sides.len();
        start - sides.len()..start
    })
}

/// The side after this one in its loop.
#[inline]
pub fn next(ring: &[Side], side: SideId) -> SideId {
    if !ring[side].ends_loop {
        return SideId(side.0 + 1);
    }
    let earlier_end = ring[..side.index()].iter().rposition(|side| side.ends_loop);
    SideId::new(earlier_end.map_or(0, |end| end + 1))
}

/// The side before this one in its loop.
#[inline]
pub fn previous(ring: &[Side], side: SideId) -> SideId {
    let index = side.index();
    if index > 0 && !ring[index - 1].ends_loop {
        return SideId(side.0 - 1);
    }
    SideId::new(index + ring[index..].iter().position(|side| side.ends_loop).unwrap_or(0))
}

/// The side before, the side itself, and the side after.
#[inline]
pub fn with_ends(ring: &[Side], side: SideId) -> [SideId; 3] {
    [previous(ring, side), side, next(ring, side)]
}

/// Where a side of `facet` stands in its neighbour's ring. In a valid mesh it always has a place.
///
/// Two facets may share several edges, but three planes meet only once, so the facet at the
/// edge's end tells them apart.
#[inline]
pub fn twin(
    facet: FacetId,
    ring: &[Side],
    side: SideId,
    neighbour_ring: &[Side],
) -> Option<SideId> {
    let after = ring[next(ring, side)];
    let back = minus([0, 0], ring[side].image);
    let terminal = minus(after.image, ring[side].image);
    let is_twin = |(candidate, other): (usize, &Side)| {
        let before = || neighbour_ring[previous(neighbour_ring, SideId::new(candidate))];
        other.faces(facet, back) && before().faces(after.neighbour, terminal)
    };
    neighbour_ring.iter().enumerate().position(is_twin).map(SideId::new)
}

/// A facet's term in Euler's formula: its sides, less six for the facet, plus six for each hole.
///
/// Over a periodic surface of triple junctions these sum to zero, so no event changes the sum over
/// the facets that it touches.
#[inline]
pub fn euler_term(ring: &[Side]) -> i64 {
    let loops = ring.iter().filter(|side| side.ends_loop).count();
    euler_sum(usize::from(loops > 0), loops, ring.len())
}

/// The sum of [`euler_term`] over facets that have so many loops and sides in all.
#[inline]
pub fn euler_sum(facets: usize, loops: usize, sides: usize) -> i64 {
    sides as i64 + 6 * loops as i64 - 12 * facets as i64
}

/// Whether a direction's angle lies in [0, π).
#[inline]
pub fn points_up(direction: [i32; 2]) -> bool {
    direction[1] > 0 || (direction[1] == 0 && direction[0] > 0)
}

/// +1 for an outer loop and −1 for a hole, from the normals of its sides.
pub fn turning_number(normals: impl DoubleEndedIterator<Item = [i32; 2]> + Clone) -> i32 {
    let Some(mut before) = normals.clone().next_back() else { return 0 };
    let mut turns = 0;
    for normal in normals {
        match (points_up(before), points_up(normal), cross(before, normal) > 0) {
            (false, true, true) => turns += 1,
            (true, false, false) => turns -= 1,
            _ => {}
        }
        before = normal;
    }
    turns
}

/// Whether a simple loop surrounds the crossing of two lines, which must not lie on the loop.
pub fn surrounds<L: OrientedLine>(lines: &[L], [across, ray]: [&L; 2]) -> bool {
    let count = lines.len();
    let end_is_left = |index: usize| ray.side_of(&lines[index], &lines[(index + 1) % count]) >= 0;
    let mut start_is_left = end_is_left(count - 1);
    let mut inside = false;
    for (index, line) in lines.iter().enumerate() {
        let is_left = end_is_left(index);
        if is_left != start_is_left && (line.side_of(across, ray) > 0) == is_left {
            inside = !inside;
        }
        start_is_left = is_left;
    }
    inside
}

/// For each of a facet's loops, the outer loop that it belongs to. None if a hole has no outer loop.
pub fn nest<L: OrientedLine>(loops: &[&[L]]) -> Option<Vec<usize>> {
    let is_outer = |index: &usize| turning_number(loops[*index].iter().map(L::normal)) == 1;
    let mut outers: Vec<usize> = (0..loops.len()).filter(is_outer).collect();
    // The longest loop takes whatever the others leave, so it is seldom walked.
    outers.sort_by_key(|&outer| loops[outer].len());
    let (&longest, others) = outers.split_last()?;
    let holds =
        |outer: usize, inner: usize| surrounds(loops[outer], [&loops[inner][0], &loops[inner][1]]);
    let owner = |index: usize| {
        if outers.contains(&index) {
            return index;
        }
        let around = others.iter().copied().filter(|&outer| holds(outer, index));
        match around.reduce(|a, b| if holds(a, b) { b } else { a }) {
            Some(outer) if !(holds(outer, longest) && holds(longest, index)) => outer,
            _ => longest,
        }
    };
    Some((0..loops.len()).map(owner).collect())
}

/// Closes the loop that starts at `first`, fusing sides in line with one another. False if
/// fewer than three are left.
pub fn close_loop(sides: &mut Vec<Side>, first: usize) -> bool {
    // Two planes meet in one line. The images may differ, if the neighbour wraps the box.
    let is_in_line = |a: Side, b: Side| a.neighbour == b.neighbour && a.ridge == b.ridge;
    let mut end = first;
    for index in first..sides.len() {
        let side = Side { ends_loop: false, ..sides[index] };
        if end == first || !is_in_line(sides[end - 1], side) {
            sides[end] = side;
            end += 1;
        }
    }
    if end > first + 1 && is_in_line(sides[end - 1], sides[first]) {
        end -= 1;
    }
    sides.truncate(end);
    if end < first + 3 {
        return false;
    }
    sides[end - 1].ends_loop = true;
    true
}

/// An edge as a line between two others; a missing end lies at infinity.
pub struct Segment<'a, L> {
    /// Crosses the line at the segment's start.
    pub from: Option<&'a L>,
    /// The line that it lies on.
    pub line: &'a L,
    /// Crosses the line at its end.
    pub to: Option<&'a L>,
}

impl<L: OrientedLine> Segment<'_, L> {
    /// Whether `other` crosses this segment's closed extent.
    #[inline]
    pub fn is_reached_by(&self, other: &L) -> bool {
        self.from.is_none_or(|from| self.line.run(from, other) >= 0)
            && self.to.is_none_or(|to| self.line.run(other, to) >= 0)
    }

    /// Whether two segments share a point. Collinear ones never count: where those overlap, the
    /// edge that follows one of them touches the other.
    #[inline]
    pub fn touches(&self, other: &Self) -> bool {
        self.line.turn_to(other.line) != 0
            && self.is_reached_by(other.line)
            && other.is_reached_by(self.line)
    }
}

//! Walking a ring whose loops may wind, and crossing its edges.

use std::ops::Range;

use super::Wrap;
use crate::{FacetId, Image, Line, Moments, Periods, Side, SideId, minus, plus, ring, times};

/// A facet's sides, with how its loops close.
#[derive(Clone, Copy, Debug)]
pub struct Ring<'a> {
    /// In loop order.
    pub sides: &'a [Side],
    /// None for an ordinary facet.
    pub wrap: Option<Wrap>,
}

/// A side between those before and after it, which are moved into its own periodic frame.
#[derive(Clone, Copy, Debug)]
pub struct Flanked {
    /// The side that ends where it starts.
    pub before: Side,
    /// The side itself.
    pub side: Side,
    /// The side that starts where it ends.
    pub after: Side,
}

impl Flanked {
    /// Whether the side follows itself, and so has no junction.
    #[inline]
    pub fn is_endless(&self) -> bool {
        self.after.neighbour == self.side.neighbour
    }

    /// If `other`, a side of the neighbour, is the twin of this side of `facet`: the move that lays it
    /// on this one.
    ///
    /// An image of a facet that wraps is known only up to the moves along which it `is_level`. So the
    /// move is that which makes all three planes at the edge's end the same.
    pub fn move_of_twin(
        &self,
        facet: FacetId,
        other: &Self,
        is_level: impl Fn(FacetId, Image) -> bool,
    ) -> Option<Image> {
        let third = if self.is_endless() { facet } else { self.after.neighbour };
        if other.side.neighbour != facet
            || other.before.neighbour != third
            || other.side.ridge != self.side.ridge
        {
            return None;
        }
        let by_neighbour = self.side.image;
        let by_facet = times(-1, other.side.image);
        let by_third = minus(self.after.image, other.before.image);
        let agrees = |facet: FacetId, a: Image, b: Image| a == b || is_level(facet, minus(a, b));
        let fits = |&image: &Image| {
            agrees(self.side.neighbour, image, by_neighbour)
                && agrees(facet, image, by_facet)
                && (self.is_endless() || agrees(third, image, by_third))
        };
        if by_neighbour == by_facet && by_neighbour == by_third {
            return Some(by_neighbour);
        }
        // One of the three is right, unless all three facets have wrapped since the last pause.
        let nearby = (0..49).map(|index| plus(by_neighbour, [index % 7 - 3, index / 7 - 3]));
        [by_neighbour, by_facet, by_third].into_iter().chain(nearby).find(fits)
    }
}

impl<'a> Ring<'a> {
    /// The index range and the winding of each loop.
    pub fn loops(self) -> impl Iterator<Item = (Range<usize>, Image)> + use<'a> {
        let winding = move |rank: usize| self.wrap.map_or([0, 0], |wrap| wrap.winding(rank));
        ring::loops(self.sides).enumerate().map(move |(rank, range)| (range, winding(rank)))
    }

    /// The winding of the loop that starts with this side.
    fn winding_from(self, first: SideId) -> Image {
        let Some(wrap @ Wrap::Along(_)) = self.wrap else { return [0, 0] };
        let earlier = self.sides[..first.index()].iter().rev().filter(|side| side.ends_loop);
        wrap.winding(earlier.take(2).count())
    }

    /// A side with those at its ends.
    pub fn flanked(self, side: SideId) -> Flanked {
        let [before, _, after] = ring::with_ends(self.sides, side);
        let back = if before >= side { times(-1, self.winding_from(side)) } else { [0, 0] };
        let onward = if after <= side { self.winding_from(after) } else { [0, 0] };
        Flanked {
            before: self.sides[before].shifted(back),
            side: self.sides[side],
            after: self.sides[after].shifted(onward),
        }
    }

    /// Where the twin of a side of `facet` stands in this ring, and the move that lays it on that side.
    pub fn twin_of(
        self,
        facet: FacetId,
        side: Flanked,
        is_level: impl Fn(FacetId, Image) -> bool,
    ) -> Option<(SideId, Image)> {
        let facing = SideId::all(self.sides.len()).filter(|&at| self.sides[at].neighbour == facet);
        facing
            .into_iter()
            .find_map(|at| Some((at, side.move_of_twin(facet, &self.flanked(at), &is_level)?)))
    }

    /// The moments of one period of the facet, in lattice coordinates. `visit` sees the two ends
    /// of each side, in the ring's order.
    ///
    /// A band is closed by a cut from one winding loop to the other, and the same cut one period on.
    /// Where it runs bears on neither the area nor the mean height. A floor is the box less its holes.
    pub fn trace(
        self,
        periods: &Periods,
        line: impl Fn(&Side) -> Line,
        mut visit: impl FnMut([f64; 2], [f64; 2]),
    ) -> Moments {
        let moved = |point: [f64; 2], [i, j]: Image| {
            [0, 1].map(|axis| {
                point[axis]
                    + (i64::from(i) * periods[0][axis] + i64::from(j) * periods[1][axis]) as f64
            })
        };
        let start_of = |side: usize| {
            let flanked = self.flanked(SideId::new(side));
            let along = line(&flanked.side);
            let across =
                if flanked.is_endless() { along.transversal() } else { line(&flanked.before) };
            across.meet(&along)
        };
        let origin = if self.wrap == Some(Wrap::Both) { [0.0; 2] } else { start_of(0) };
        let mut moments = Moments::about(origin);
        if self.wrap == Some(Wrap::Both) {
            let corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|image| moved(origin, image));
            moments.add_loop(corners.into_iter());
        }
        for (range, winding) in self.loops() {
            let start = start_of(range.start);
            let end = moved(start, winding);
            let mut from = start;
            for to in (range.start + 1..range.end).map(start_of).chain([end]) {
                moments.add_edge(from, to);
                visit(from, to);
                from = to;
            }
            if winding != [0, 0] && range.start > 0 {
                moments.add_edge(end, origin);
                moments.add_edge(moved(origin, times(-1, winding)), start);
            }
        }
        moments
    }
}

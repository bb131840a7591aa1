//! Tidy: pairing edges again once slivers have closed. Afterwards no two spokes of a point run the
//! same way, and no edge lies between sheets of one orientation.
//!
//! ```text
//!           before                    after, if a and b differ        after, if they are parallel
//!
//!              a                                 a                                a
//!   o--------upper------->o           o--------upper------->o
//!   o<-------inner--------o           o<-------outer--------o           (a CoplanarJoin)
//!           sliver                               b                                b
//!   o--------lower------->o
//!   o<-------outer--------o
//!              b
//! ```

use std::ops::Range;

use smallvec::SmallVec;

use super::patch::{Obstruction, Patch};
use crate::handle::{DartId, PointId, SheetId};
use crate::ring::points_up;
use crate::{Image, Line, cross, minus, plus};

/// Two sheets of one orientation that have come to share an edge, and so must join.
#[derive(Clone, Copy, Debug)]
pub struct CoplanarJoin {
    /// The sheet on the edge's left.
    pub first: SheetId,
    /// The sheet on its right.
    pub second: SheetId,
    /// The second touches the first once moved by so many boxes.
    pub across: Image,
}

impl Patch {
    /// Lists each point's spokes afresh, by angle, and leaves one edge wherever several lie
    /// stacked. Edges between sheets of one orientation are dropped and added to `joins`, for the
    /// caller to [`join`](Self::join). Returns how many slivers closed.
    pub fn tidy(&mut self, joins: &mut Vec<CoplanarJoin>) -> Result<usize, Obstruction> {
        self.spokes.iter_mut().for_each(SmallVec::clear);
        for (index, dart) in self.darts.iter().enumerate() {
            if let Some(start) = dart.start.filter(|_| !dart.is_dropped) {
                self.spokes[start].push(DartId::new(index));
            }
        }
        let mut slivers = 0;
        let mut has_flattened = false;
        for point in self.point_ids() {
            let normal = |dart: &DartId| self.darts[*dart].normal;
            self.spokes[point].sort_unstable_by(|a, b| Self::by_angle(normal(a), normal(b)));
            let order = self.spokes[point].len();
            let mut first = 0;
            while first < order {
                let spokes = &self.spokes(point)[first..];
                let direction = self[spokes[0]].normal;
                let is_stacked = |spoke: &&DartId| {
                    let other = self[**spoke].normal;
                    cross(direction, other) == 0 && points_up(direction) == points_up(other)
                };
                let end = first + 1 + spokes[1..].iter().take_while(is_stacked).count();
                if end > first + 1 {
                    slivers += self.flatten(point, first..end, joins)?;
                    has_flattened = true;
                }
                first = end;
            }
        }
        if has_flattened {
            for spokes in &mut self.spokes {
                spokes.retain(|dart| !self.darts[*dart].is_dropped);
            }
        }
        Ok(slivers)
    }

    /// Of some stacked edges, the one that lay furthest to the left before their planes met.
    fn leftmost_before(&self, stack: &[DartId]) -> Option<DartId> {
        let line = |dart: DartId| {
            let [left, right] = [self[dart].sheet, self.twin(dart).sheet].map(|s| self[s].plane);
            Line::between(left, right, self.is_ridge(dart))
        };
        let scaled = |line: Line, by: Line| {
            i128::from(line.offset) * i128::from(by.normal[0].abs() + by.normal[1].abs())
        };
        stack
            .iter()
            .copied()
            .max_by(|&a, &b| scaled(line(a), line(b)).cmp(&scaled(line(b), line(a))))
    }

    /// Closes the slivers between some spokes that run the same way, and counts them.
    fn flatten(
        &mut self,
        point: PointId,
        slots: Range<usize>,
        joins: &mut Vec<CoplanarJoin>,
    ) -> Result<usize, Obstruction> {
        let mut stack: SmallVec<[DartId; 8]> = SmallVec::from_slice(&self.spokes(point)[slots]);
        stack.retain(|dart| !self[*dart].is_dropped);
        let leftmost = if stack.len() > 2 { self.leftmost_before(&stack) } else { None };
        let mut slivers = 0;
        loop {
            stack.retain(|dart| !self[*dart].is_dropped);
            let pairs =
                stack.iter().flat_map(|&upper| stack.iter().map(move |&lower| (upper, lower)));
            let closing = pairs.filter(|&(upper, lower)| {
                upper != lower
                    && self.twin(upper).sheet == self[lower].sheet
                    && self.twin(upper).start == self.twin(lower).start
            });
            // One facet may lie on both sides of the stack, and is then no sliver.
            let closing = closing.min_by_key(|&(_, lower)| Some(lower) == leftmost);
            let Some((upper, lower)) = closing else { break };
            let inner = self[upper].twin;
            let outer = self[lower].twin;
            let across = minus(self[upper].start_image, self[lower].start_image);
            self.pair(upper, outer, plus(across, self[lower].across));
            self[inner].is_dropped = true;
            self[lower].is_dropped = true;
            slivers += 1;
        }
        let mut kept = 0;
        for &dart in &stack {
            let [first, second] = [self[dart].sheet, self.twin(dart).sheet];
            if self[first].plane.is_parallel_to(self[second].plane) {
                joins.push(CoplanarJoin { first, second, across: self[dart].across });
                self.drop_edge(dart);
            } else {
                kept += 1;
            }
        }
        if kept > 1 { Err(Obstruction::Overlap(point)) } else { Ok(slivers) }
    }
}

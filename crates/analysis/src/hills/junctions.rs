//! Numbers the junctions, which a surface knows only as corners of its facets.
//!
//! An endless edge has none, and is given a number as if it were one.

use facetflow_surface::{Outline, Surface};

use super::{Side, sides};

/// Every junction once, in the order of its least facet.
pub struct Junctions {
    pub positions: Vec<[f64; 3]>,
    /// The other two facets, in their order round it.
    others: Vec<[u32; 2]>,
    /// Where each facet's junctions start.
    first: Vec<u32>,
    domain: [f64; 2],
}

/// The three facets at the start of a side, in the same order whichever of them asks.
fn facets_at(facet: usize, outline: &Outline, side: &Side) -> [u32; 3] {
    let corner = &outline.corners()[side.start];
    if corner.endless {
        // Two facets share at most one endless ridge and one endless valley.
        let [own, other] = [facet, corner.neighbour].map(|index| index as u32);
        return [own.min(other), own.max(other), u32::MAX - u32::from(corner.convex)];
    }
    let [after, before] = [side.start, side.before].map(|at| outline.corners()[at].neighbour);
    let mut three = [facet, after, before].map(|index| index as u32);
    let least = (0..3).min_by_key(|&at| three[at]).unwrap_or(0);
    three.rotate_left(least);
    three
}

impl Junctions {
    pub fn of(surface: &Surface) -> Junctions {
        let mut all = Junctions {
            positions: Vec::with_capacity(surface.junction_count()),
            others: Vec::with_capacity(surface.junction_count()),
            first: vec![0],
            domain: surface.domain(),
        };
        let (mut outline, mut own) = (Outline::default(), Vec::new());
        for facet in surface.facets() {
            facet.outline_into(&mut outline);
            for side in sides(&outline) {
                let [least, second, third] = facets_at(facet.index(), &outline, &side);
                if least as usize == facet.index() {
                    own.push(([second, third], outline.corners()[side.start].position));
                }
            }
            own.sort_by_key(|&(others, _)| others);
            for (others, position) in own.drain(..) {
                all.others.push(others);
                all.positions.push(position);
            }
            all.first.push(all.others.len() as u32);
        }
        all
    }

    /// The junction at the start of a side, and the boxes by which the corner lies beyond it.
    pub fn at(&self, facet: usize, outline: &Outline, side: &Side) -> (u32, [i16; 2]) {
        let [least, others @ ..] = facets_at(facet, outline, side);
        let [start, end] = [0, 1].map(|next| self.first[least as usize + next] as usize);
        let start = start + self.others[start..end].partition_point(|listed| *listed < others);
        let corner = outline.corners()[side.start].position;
        let boxes =
            |at: usize| [0, 1].map(|k| (corner[k] - self.positions[at][k]) / self.domain[k]);
        let miss = |at: usize| boxes(at).map(|n| (n - n.round()).abs()).iter().sum::<f64>();
        // In a small box, three facets can meet again through their periodic images.
        let candidates = (start..end).take_while(|&at| self.others[at] == others);
        let found = candidates.min_by(|&a, &b| miss(a).total_cmp(&miss(b)));
        let found = found.expect("each facet at a junction has a corner there");
        (found as u32, boxes(found).map(|n| n.round() as i16))
    }
}

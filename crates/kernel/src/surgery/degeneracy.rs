//! Telling a tie from a fault. Planes in general position always have a resolution, so a patch that
//! has none is either degenerate or wrong.

use super::patch::Patch;
use crate::handle::DartId;
use crate::{Line, Plane, above, turn};

/// Among more facets than this a degeneracy is assumed, since looking takes their fourth power.
const MOST_PLANES: usize = 128;

impl Patch {
    /// Whether two of its facets lie in one plane, three share a line, or four share a point.
    /// For planes that hold rates, that means that they stay so for good.
    pub fn is_degenerate(&self) -> bool {
        let roots = self.sheet_ids().filter(|&sheet| self.root(sheet).sheet == sheet);
        let planes: Vec<Plane> = roots.map(|sheet| self[sheet].plane).collect();
        planes.len() > MOST_PLANES || is_degenerate(&planes)
    }

    /// Whether three facets each come twice to one point, as they can only round the periodic box.
    /// Three planes keep a common point at any rates, so no nudge parts it into triple junctions.
    pub fn has_sixfold_junction(&self) -> bool {
        self.point_ids().any(|point| {
            let root = |spoke: &DartId| self.root(self[*spoke].sheet).sheet;
            let mut roots: Vec<_> = self.spokes(point).iter().map(root).collect();
            roots.sort_unstable();
            roots.chunk_by(|a, b| a == b).filter(|same| same.len() > 1).count() >= 3
        })
    }
}

fn is_degenerate(planes: &[Plane]) -> bool {
    (0..planes.len()).any(|first| {
        (0..first).any(|second| {
            let [a, b] = [planes[first], planes[second]];
            let is_degenerate_with = |third: usize| {
                let c = planes[third];
                if turn(a, b, c) == 0 {
                    return share_a_line(a, b, c);
                }
                let mut others =
                    (0..planes.len()).filter(|other| ![first, second, third].contains(other));
                others.any(|other| above([a, b, c], planes[other]).is_eq())
            };
            a == b || (0..second).any(is_degenerate_with)
        })
    })
}

/// For planes whose gradients are collinear.
fn share_a_line(a: Plane, b: Plane, c: Plane) -> bool {
    let [one, other] = [b, c].map(|plane| Line::between(a, plane, true));
    let scaled = |line: Line, by: Line| by.normal.map(|x| i128::from(x) * i128::from(line.offset));
    !a.is_parallel_to(b) && !a.is_parallel_to(c) && scaled(one, other) == scaled(other, one)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(planes: &[(i32, i32, i64)]) -> bool {
        is_degenerate(&Vec::from_iter(planes.iter().map(|&(p, q, c)| Plane { p, q, c })))
    }

    #[test]
    fn each_degeneracy_is_found_and_one_unit_ends_it() {
        for (nudge, is_tie) in [(0, true), (1, false)] {
            assert_eq!(verdict(&[(1, 0, 5), (0, 1, 2), (1, 0, 5 + nudge)]), is_tie);
            assert_eq!(verdict(&[(-1, 0, 3), (0, 0, 5), (2, 0, 9 + nudge)]), is_tie);
            assert_eq!(verdict(&[(1, 0, 7), (0, 1, 4), (-1, 0, 3), (0, -1, 6 + nudge)]), is_tie);
        }
    }

    #[test]
    fn parallel_planes_that_are_apart_are_no_tie() {
        assert!(!verdict(&[(1, 0, 1), (1, 0, 2), (1, 0, 3), (0, 1, 7), (0, 1, 19)]));
    }
}

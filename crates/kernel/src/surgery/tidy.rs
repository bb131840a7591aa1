//! Pairing edges again once slivers have closed.
//!
//! ```text
//!        a                                         a
//!   o---------o  upper                        o---------o  upper, if a and b differ in orientation;
//!      sliver                        ->            b       otherwise no edge, and a joins b
//!   o---------o  lower
//!        b
//! ```

use super::{NONE, Patch, Stuck};
use crate::{Image, cross, plus, ring::points_up};

impl Patch {
    /// Lists each point's spokes by angle, and leaves one edge wherever several lie stacked.
    /// Edges between facets of one orientation are dropped and put on `seams` as `(a, b, across)`.
    /// Returns how many slivers closed.
    pub fn tidy(&mut self, seams: &mut Vec<(u32, u32, Image)>) -> Result<usize, Stuck> {
        for (index, dart) in self.darts.iter().enumerate() {
            if dart.twin != NONE && dart.start != NONE {
                self.spokes[dart.start as usize].push(index as u32);
            }
        }
        let mut slivers = 0;
        for point in 0..self.spokes.len() {
            self.sort_spokes(point);
            let (mut first, order) = (0, self.spokes[point].len());
            while first < order {
                let normal = |slot: usize| self.dart(self.spokes[point][slot]).normal;
                let is_stacked = |&slot: &usize| {
                    cross(normal(first), normal(slot)) == 0
                        && points_up(normal(first)) == points_up(normal(slot))
                };
                let end = first + 1 + (first + 1..order).take_while(is_stacked).count();
                if end > first + 1 {
                    slivers += self.flatten(point, first..end, seams)?;
                }
                first = end;
            }
        }
        for spokes in &mut self.spokes {
            spokes.retain(|dart| self.darts[*dart as usize].twin != NONE);
        }
        Ok(slivers)
    }

    fn flatten(
        &mut self,
        point: usize,
        slots: std::ops::Range<usize>,
        seams: &mut Vec<(u32, u32, Image)>,
    ) -> Result<usize, Stuck> {
        let mut stack = self.spokes[point].clone();
        stack.truncate(slots.end);
        stack.drain(..slots.start);
        let mut slivers = 0;
        loop {
            stack.retain(|dart| self.dart(*dart).twin != NONE);
            let pairs =
                stack.iter().flat_map(|&upper| stack.iter().map(move |&lower| (upper, lower)));
            let mut closing = pairs.filter(|&(upper, lower)| {
                upper != lower
                    && self.twin(upper).sheet == self.dart(lower).sheet
                    && self.twin(upper).start == self.twin(lower).start
            });
            let Some((upper, lower)) = closing.next() else { break };
            let (inner, outer) = (self.dart(upper).twin, self.dart(lower).twin);
            self.pair(upper, outer, plus(self.dart(upper).across, self.dart(lower).across));
            (self.darts[inner as usize].twin, self.darts[lower as usize].twin) = (NONE, NONE);
            slivers += 1;
        }
        let mut kept = 0;
        for &dart in &stack {
            let [a, b] = [self.dart(dart).sheet, self.twin(dart).sheet];
            if self.sheets[a as usize].plane.is_parallel_to(self.sheets[b as usize].plane) {
                seams.push((a, b, self.dart(dart).across));
                self.drop_edge(dart);
            } else {
                kept += 1;
            }
        }
        if kept > 1 { Err(Stuck::NoFit(point as u32)) } else { Ok(slivers) }
    }
}

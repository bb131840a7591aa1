//! Whether one facet is a simple, counter-clockwise polygon with its holes inside it. Floats only
//! rule out pairs of edges that are sure to be apart; the verdict is exact.

use crate::ring::{self, Bounds, Segment};
use crate::{Line, Moments, OrientedLine, Side, SideId};

/// What is wrong with a facet, and at which side.
#[derive(Clone, Copy, Debug)]
pub struct Flaw {
    /// The side's place in the ring.
    pub side: SideId,
    /// The fault, in words for the user.
    pub cause: &'static str,
}

impl Flaw {
    pub(crate) fn at(side: usize, cause: &'static str) -> Self {
        Self { side: SideId::new(side), cause }
    }
}

/// The places in the ring of the sides before and after one side.
#[derive(Clone, Copy, Debug)]
struct Links {
    before: usize,
    after: usize,
}

/// Inspects facets one after another, keeping its buffers.
#[derive(Debug, Default)]
pub struct Inspector {
    lines: Vec<Line>,
    links: Vec<Links>,
    corners: Vec<[f64; 2]>,
    boxes: Vec<Bounds>,
    order: Vec<u32>,
}

impl Inspector {
    /// The start of a side of the facet last inspected.
    pub fn corner(&self, side: SideId) -> [f64; 2] {
        self.corners[side]
    }

    /// The facet's area in lattice coordinates, if its shape is valid.
    pub fn inspect(&mut self, sides: &[Side], line: impl Fn(&Side) -> Line) -> Result<f64, Flaw> {
        self.lines.clear();
        self.lines.extend(sides.iter().map(line));
        self.links.clear();
        self.links.extend(SideId::all(sides.len()).map(|side| Links {
            before: ring::previous(sides, side).index(),
            after: ring::next(sides, side).index(),
        }));
        self.corners.clear();
        let starts = self.links.iter().zip(&self.lines);
        self.corners.extend(starts.map(|(link, line)| self.lines[link.before].meet(line)));

        let mut is_convex = true;
        for (side, &Links { before, after }) in self.links.iter().enumerate() {
            let (before, line, after) =
                (&self.lines[before], &self.lines[side], &self.lines[after]);
            if before.turn_to(line) == 0 || line.turn_to(after) == 0 {
                return Err(Flaw::at(side, "three of the planes have no junction"));
            }
            if line.run(before, after) <= 0 {
                return Err(Flaw::at(side, "an edge is flipped or has no length"));
            }
            is_convex &= before.turn_to(line) > 0;
        }
        let mut moments = Moments::about(self.corners[0]);
        for range in ring::loops(sides) {
            let turns =
                ring::turning_number(self.lines[range.clone()].iter().map(OrientedLine::normal));
            if turns != if range.start == 0 { 1 } else { -1 } {
                return Err(Flaw::at(range.start, "a loop turns the wrong way"));
            }
            moments.add_loop(self.corners[range].iter().copied());
        }
        if is_convex {
            Ok(moments.signed_area())
        } else if let Some(side) = self.crossing() {
            Err(Flaw::at(side, "its boundary meets itself"))
        } else if let Some(side) = self.stray_hole(sides) {
            Err(Flaw::at(side, "a hole lies outside it"))
        } else {
            Ok(moments.signed_area())
        }
    }

    fn crossing(&mut self) -> Option<usize> {
        let (lines, links) = (&self.lines, &self.links);
        let corner = |index: usize| lines[links[index].before].meet_within(&lines[index]);
        self.boxes.clear();
        self.boxes.extend((0..lines.len()).map(|i| corner(i).with(corner(links[i].after))));
        let segment = |i: usize| Segment {
            from: Some(&lines[links[i].before]),
            line: &lines[i],
            to: Some(&lines[links[i].after]),
        };
        let mut crossing = None;
        ring::meeting_pairs(&self.boxes, &mut self.order, |a, b| {
            if links[a].before != b && links[a].after != b && segment(a).touches(&segment(b)) {
                crossing = Some(a);
            }
        });
        crossing
    }

    fn stray_hole(&mut self, sides: &[Side]) -> Option<usize> {
        ring::loops(sides).nth(1)?;
        let loops: Vec<_> = ring::loops(sides).collect();
        let holds = |outer: usize, inner: usize| {
            let probe = [&self.lines[loops[inner].start], &self.lines[loops[inner].start + 1]];
            ring::surrounds(&self.lines[loops[outer].clone()], probe)
        };
        let mut stray = (1..loops.len()).find(|&hole| !holds(0, hole));
        let boxes: Vec<Bounds> = loops
            .iter()
            .filter_map(|range| self.boxes[range.clone()].iter().copied().reduce(Bounds::with))
            .collect();
        ring::meeting_pairs(&boxes, &mut self.order, |a, b| {
            if a != 0 && b != 0 && (holds(a, b) || holds(b, a)) {
                stray = Some(a);
            }
        });
        stray.map(|hole| loops[hole].start)
    }
}

//! The loops of one plane, at rest, and whether they are simple and clear of one another.
//!
//! The verdict is exact, and takes time in proportion to the number of sides.

use std::ops::Range;

use super::grid::{BoxChart, PeriodicGrid};
use crate::ring::{Bounds, Segment};
use crate::{Flaw, Image, Line, OrientedLine, Periods, times};

/// A side's line between those that cross it at its ends. An endless edge is one period long.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub from: Line,
    pub line: Line,
    pub to: Line,
    /// The index of its loop.
    pub owner: usize,
}

impl Edge {
    pub fn shifted(&self, image: Image, periods: &Periods) -> Self {
        let [from, line, to] = [self.from, self.line, self.to].map(|l| l.shifted(image, periods));
        Self { from, line, to, owner: self.owner }
    }

    pub fn segment(&self) -> Segment<'_, Line> {
        Segment { from: Some(&self.from), line: &self.line, to: Some(&self.to) }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Loop {
    pub edges: Range<usize>,
    pub winding: Image,
}

/// Loops in the periodic box, each with the plane's facets on its left.
#[derive(Debug)]
pub struct Boundary {
    pub(super) periods: Periods,
    pub(super) chart: BoxChart,
    pub(super) edges: Vec<Edge>,
    pub(super) loops: Vec<Loop>,
}

impl Boundary {
    /// One with no loops yet.
    pub fn new(periods: &Periods) -> Self {
        Self {
            periods: *periods,
            chart: BoxChart::new(periods),
            edges: Vec::new(),
            loops: Vec::new(),
        }
    }

    /// Adds a loop, whose first line follows its last once moved by `winding`. Sides are numbered
    /// on from those of the loops before.
    pub fn add_loop(&mut self, lines: &[Line], winding: Image) {
        let (Some(first), Some(last)) = (lines.first(), lines.last()) else { return };
        let (opening, closing) = match lines {
            [endless] => (endless.transversal(), endless.transversal()),
            _ => (last.shifted(times(-1, winding), &self.periods), *first),
        };
        let closing = closing.shifted(winding, &self.periods);
        let start = self.edges.len();
        let owner = self.loops.len();
        self.edges.extend(lines.iter().enumerate().map(|(index, &line)| Edge {
            from: index.checked_sub(1).map_or(opening, |before| lines[before]),
            line,
            to: lines.get(index + 1).copied().unwrap_or(closing),
            owner,
        }));
        self.loops.push(Loop { edges: start..self.edges.len(), winding });
    }

    /// The start of a side, in lattice coordinates.
    pub fn corner(&self, side: usize) -> [f64; 2] {
        self.edges[side].from.meet(&self.edges[side].line)
    }

    /// Whether each side has two ends, and length between them.
    pub(super) fn check_sides(&self) -> Result<(), Flaw> {
        for (side, Edge { from, line, to, .. }) in self.edges.iter().enumerate() {
            if from.turn_to(line) == 0 || line.turn_to(to) == 0 {
                return Err(Flaw::at(side, "three of the planes have no junction"));
            } else if line.run(from, to) <= 0 {
                return Err(Flaw::at(side, "an edge is flipped or has no length"));
            }
        }
        Ok(())
    }

    /// Whether, beyond that, no two sides share a point other than the junction between them.
    pub fn check(&self) -> Result<(), Flaw> {
        self.check_sides()?;
        let grid = self.grid();
        for (side, edge) in self.edges.iter().enumerate() {
            let mut is_clear = true;
            grid.search(&self.bounds(edge), |other, shift| {
                if other >= side
                    && !self.follows(side, other, shift)
                    && !self.follows(other, side, times(-1, shift))
                {
                    let other = self.edges[other].shifted(shift, &self.periods);
                    is_clear &= !edge.segment().touches(&other.segment());
                }
            });
            if !is_clear {
                return Err(Flaw::at(side, "its boundary meets itself"));
            }
        }
        Ok(())
    }

    /// Whether `other`, moved by `shift`, is the side after `side`.
    fn follows(&self, side: usize, other: usize, shift: Image) -> bool {
        let Loop { edges, winding } = &self.loops[self.edges[side].owner];
        (other, shift)
            == if side + 1 < edges.end { (side + 1, [0, 0]) } else { (edges.start, *winding) }
    }

    /// In box coordinates.
    pub(super) fn bounds(&self, edge: &Edge) -> Bounds {
        let [start, end] = [&edge.from, &edge.to].map(|across| edge.line.meet_within(across));
        self.chart.bounds(start).with(self.chart.bounds(end))
    }

    pub(super) fn grid(&self) -> PeriodicGrid<usize> {
        let boxes = self.edges.iter().map(|edge| self.bounds(edge));
        PeriodicGrid::new(&Vec::from_iter(boxes.zip(0..)))
    }
}

//! Finds the junctions over one tile.
//!
//! Close to a point where three planes meet, every other plane is simply above or below. The
//! surface there is then a monotone Boolean function of the three, with min as AND and max as OR,
//! and its truth table tells whether they form a junction, and of what shape.

use std::cmp::Ordering;

use facetflow_kernel::{Image, Plane, above, turn};

use super::frame::MARGIN;
use super::prune::{Candidate, Patch, Pruner, Stack};
use super::{Relief, Scene};

/// With this few planes, trying every triple is cheaper than quartering the patch.
const FEW: usize = 8;
/// Below this ratio of a determinant to its scale, floats cannot place a junction within the margin.
const CONDITION: f64 = 4e-3;

/// The truth tables of the three planes, and of a fourth that ties with them.
const A: u16 = 0xaaaa;
const B: u16 = 0xcccc;
const C: u16 = 0xf0f0;
const TIED: u16 = 0xff00;

/// Three planes, counter-clockwise around the point in the box where they meet on the surface.
#[derive(Clone, Copy)]
pub(super) struct Junction {
    pub planes: [u32; 3],
    pub images: [Image; 3],
    /// Bit `i` tells whether the edge that does not touch plane `i` is a ridge.
    pub ridges: u8,
}

/// Why a search gave up.
pub(super) enum Stop {
    LeftBand,
    Tie,
}

pub(super) struct Search<'a> {
    scene: &'a Scene,
    /// The tile's planes, followed by those kept at each level of the quadtree.
    pub candidates: Vec<Candidate>,
    /// A leaf's planes, each once even if several solids share it.
    distinct: Vec<Candidate>,
    /// The later planes that cross one plane within a leaf, each with its height above that one.
    lines: Vec<(usize, [f64; 3])>,
    pruner: Pruner,
    band: [f64; 2],
    found: Vec<Junction>,
}

impl<'a> Search<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        let (candidates, distinct, lines, band, found) = Default::default();
        Search {
            scene,
            candidates,
            distinct,
            lines,
            pruner: Pruner::new(scene.frame.rise),
            band,
            found,
        }
    }

    pub fn into_junctions(mut self) -> Vec<Junction> {
        self.found.shrink_to_fit();
        self.found
    }

    /// Adds the junctions of the candidates over `patch`, provided the surface stays within `band`.
    pub fn run(&mut self, patch: Patch, [floor, ceiling]: [f64; 2]) -> Result<(), Stop> {
        // Solids were measured before their planes were nudged.
        let slack = 8.0 * self.pruner.tolerance;
        self.band = [floor + slack, ceiling - slack];
        let before = self.found.len();
        self.descend(
            &Stack { ground: self.scene.ground(), planes: 0..self.candidates.len() },
            patch,
        )
        .inspect_err(|_| self.found.truncate(before))
    }

    fn descend(&mut self, parent: &Stack, patch: Patch) -> Result<(), Stop> {
        let (stack, [low, high]) =
            self.pruner.prune(&mut self.candidates, parent, patch).ok_or(Stop::LeftBand)?;
        let divisible = patch.half[0].max(patch.half[1]) > 64.0 * MARGIN;
        let is_within = low >= self.band[0] && high <= self.band[1];
        // The bounds tighten as the patch shrinks, but are not worth chasing far.
        if !is_within && high - low < (self.band[1] - self.band[0]) / 8.0 {
            return Err(Stop::LeftBand);
        }
        if !is_within || !self.list_distinct(&stack, if divisible { FEW } else { usize::MAX }) {
            for quarter in patch.quarters() {
                self.descend(&stack, quarter)?;
            }
        } else {
            self.try_triples(&stack, patch)?;
        }
        self.candidates.truncate(stack.planes.start);
        Ok(())
    }

    /// Fills `distinct`, unless there are more than `most`.
    fn list_distinct(&mut self, stack: &Stack, most: usize) -> bool {
        let sharing = self.scene.shares_planes();
        if !sharing && stack.planes.len() > most {
            return false;
        }
        self.distinct.clear();
        for plane in &self.candidates[stack.planes.clone()] {
            if !(sharing && self.distinct.iter().any(|other| other.is(plane))) {
                if self.distinct.len() == most {
                    return false;
                }
                self.distinct.push(*plane);
            }
        }
        true
    }

    fn try_triples(&mut self, stack: &Stack, patch: Patch) -> Result<(), Stop> {
        let (frame, reach) = (&self.scene.frame, patch.half.map(|half| half + MARGIN));
        let well_posed = CONDITION * frame.rise * frame.rise;
        let mut lines = std::mem::take(&mut self.lines);
        lines.resize(self.distinct.len(), Default::default());
        for (i, first) in self.distinct.iter().enumerate() {
            let (base, mut count) = (first.height(patch.centre), 0);
            for (j, other) in self.distinct.iter().enumerate().skip(i + 1) {
                let ([a, b], c) = (other.slope_from(first), other.height(patch.centre) - base);
                let swing = a.abs() * reach[0] + b.abs() * reach[1];
                lines[count] = (j, [a, b, c]);
                count += usize::from((swing > 0.0) & (c.abs() <= swing + self.pruner.tolerance));
            }
            for (at, &(j, [a1, b1, c1])) in lines[..count].iter().enumerate() {
                for &(k, [a2, b2, c2]) in &lines[at + 1..count] {
                    let triple = || [first, &self.distinct[j], &self.distinct[k]];
                    // The planes meet at `offset / scale` from the centre.
                    let (mut offset, mut scale) =
                        ([c2 * b1 - c1 * b2, c1 * a2 - c2 * a1], a1 * b2 - a2 * b1);
                    if (scale.abs() < well_posed) & ((a1 != a2) | (b1 != b2)) {
                        let exact @ [a, b, c] = triple().map(|plane| self.exact(plane));
                        if turn(a, b, c) == 0 {
                            continue;
                        }
                        let [u, v] = frame.meet(exact);
                        (offset, scale) = ([u - patch.centre[0], v - patch.centre[1]], 1.0);
                    }
                    let inside = |axis: usize| offset[axis].abs() < reach[axis] * scale.abs();
                    if inside(0) & inside(1) {
                        let place = [0, 1].map(|axis| patch.centre[axis] + offset[axis] / scale);
                        let junction =
                            self.junction(triple(), self.truth_table(stack, triple(), place))?;
                        self.found.extend(junction);
                    }
                }
            }
        }
        self.lines = lines;
        Ok(())
    }

    #[inline]
    fn exact(&self, candidate: &Candidate) -> Plane {
        self.scene.plane(candidate.plane, candidate.image)
    }

    /// The surface around `place`, where three planes meet.
    fn truth_table(&self, stack: &Stack, triple: [&Candidate; 3], place: [f64; 2]) -> u16 {
        let all = |truth: bool| u16::from(truth).wrapping_neg();
        let height = triple[0].height(place);
        // Within a pit the tables are negated, so that its max too is an AND.
        let (mut surface, mut solid) = (all(stack.ground > 0.0), u16::MAX);
        for plane in &self.candidates[stack.planes.clone()] {
            let gap = plane.height(place) - height;
            let is = |slot: usize| all(triple[slot].is(plane));
            let member = is(0) & A | is(1) & B | is(2) & C;
            let mut table = member | all(gap > self.pruner.tolerance);
            if (member == 0) & (gap.abs() <= self.pruner.tolerance) {
                table = match above(triple.map(|member| self.exact(member)), self.exact(plane)) {
                    Ordering::Equal => TIED,
                    side => all(side == Ordering::Greater),
                };
            }
            let (flip, ends) = (all(plane.relief == Relief::Pit), all(plane.ends_solid));
            solid &= table ^ flip;
            surface = ((surface ^ flip) | solid & ends) ^ flip;
            solid |= ends;
        }
        surface
    }

    fn junction(&self, triple: [&Candidate; 3], table: u16) -> Result<Option<Junction>, Stop> {
        if table >> 8 != table & 0xff {
            return Err(Stop::Tie);
        }
        let ridges: u8 = match table {
            t if t == A & B & C => 0b111,
            t if t == A | B | C => 0b000,
            t if t == A | B & C => 0b001,
            t if t == B | C & A => 0b010,
            t if t == C | A & B => 0b100,
            t if t == A & (B | C) => 0b110,
            t if t == B & (C | A) => 0b101,
            t if t == C & (A | B) => 0b011,
            // The median, which has six sectors.
            t if t == A & B | B & C | C & A => return Err(Stop::Tie),
            _ => return Ok(None),
        };
        // Sectors follow their gradients around an apex or a pit, and run against them otherwise.
        let [a, b, c] = triple.map(|plane| self.exact(plane));
        let order = if (turn(a, b, c) > 0) == matches!(ridges, 0b000 | 0b111) {
            [0, 1, 2]
        } else {
            [0, 2, 1]
        };
        let [a, b, c] = order.map(|slot| ridges >> slot & 1);
        Ok(Some(Junction {
            planes: order.map(|slot| triple[slot].plane),
            images: order.map(|slot| triple[slot].image),
            ridges: a | b << 1 | c << 2,
        }))
    }
}

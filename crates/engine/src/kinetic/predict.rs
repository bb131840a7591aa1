//! When a facet first fails: an edge's length reaches zero, or a reflex corner reaches an edge.
//!
//! Floats with a proven error bound rule out nearly every candidate. The rest are timed exactly.

use std::cmp::Ordering;

use facetflow_surface::exact::ring::{self, Bounds, Segment};
use facetflow_surface::exact::{Lattice, Side, cross};

use super::{Instant, MovingLine, MovingPlane, TICKS, View};

/// Facets with more sides than this are searched by a sweep, not pair by pair.
const MANY_SIDES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// This side vanishes.
    Edge(u32),
    /// The corner at the start of one side reaches another side.
    Contact { corner: u32, side: u32 },
}

/// The little that is kept of a prediction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Forecast {
    /// The rough time of the first failure; infinite if there is none in this step.
    pub time: f64,
    /// The side that vanishes then, if nothing else fails with it, or else `u32::MAX`.
    pub lone_edge: u32,
}

impl Forecast {
    pub const NEVER: Self = Self { time: f64::INFINITY, lone_edge: u32::MAX };
}

/// A side in floats, with the corner at its start.
#[derive(Clone, Copy, Debug, Default)]
struct Rough {
    normal: [f64; 2],
    /// The offset now, and at the end of the step.
    offset: [f64; 2],
    /// The cross product of the previous normal with this one: negative at a reflex corner.
    turn: f64,
    previous: u32,
    next: u32,
}

/// A reflex corner in homogeneous coordinates with a positive weight, now and at the end.
#[derive(Clone, Copy)]
struct Reflex {
    x: [f64; 2],
    y: [f64; 2],
    weight: f64,
}

impl Reflex {
    #[inline]
    fn new(before: &Rough, side: &Rough) -> Self {
        let coordinate = |axis: usize| {
            [0, 1].map(|when| {
                before.normal[axis] * side.offset[when] - side.normal[axis] * before.offset[when]
            })
        };
        Self { x: coordinate(1).map(|x| -x), y: coordinate(0), weight: -side.turn }
    }

    /// Positive on the left of a side.
    #[inline]
    fn clearance(&self, side: &Rough) -> [f64; 2] {
        [0, 1].map(|when| {
            side.normal[0] * self.x[when]
                + side.normal[1] * self.y[when]
                + side.offset[when] * self.weight
        })
    }
}

#[derive(Debug)]
pub(crate) struct Predictor {
    /// Bounds the rounding of a determinant: six products of two normals and an offset below
    /// 2^62, each within a few dozen roundings.
    slack: f64,
    lines: Vec<MovingLine>,
    rough: Vec<Rough>,
    boxes: Vec<Bounds>,
    order: Vec<u32>,
    /// The earliest time found, and all that fails then.
    pub time: Instant,
    pub failures: Vec<Failure>,
}

impl Predictor {
    pub fn new(lattice: &Lattice) -> Self {
        let steepest =
            lattice.orientations.as_flattened().iter().map(|p| p.abs()).max().unwrap_or(0);
        let slack = (2.0 * f64::from(steepest)).powi(2) * 65536.0;
        let (lines, rough, boxes, order, failures) = Default::default();
        Self { slack, lines, rough, boxes, order, time: Instant::tick(0), failures }
    }

    #[inline]
    pub fn predict(&mut self, view: View<'_>, facet: u32, now: &Instant) -> Forecast {
        self.predict_ring(view, view.plane(facet), view.ring(facet), now)
    }

    /// The first failure strictly after `now` and no later than the end of the step.
    pub fn predict_ring(
        &mut self,
        view: View<'_>,
        plane: &MovingPlane,
        ring: &[Side],
        now: &Instant,
    ) -> Forecast {
        self.time = Instant::tick(TICKS);
        self.failures.clear();
        let has_reflex_corner = self.load(view, plane, ring, now.rough);
        for index in 0..ring.len() {
            let side = &self.rough[index];
            let (before, after) =
                (&self.rough[side.previous as usize], &self.rough[side.next as usize]);
            let skip = after.normal[0] * before.normal[1] - after.normal[1] * before.normal[0];
            let length =
                before.offset[1] * after.turn + side.offset[1] * skip + after.offset[1] * side.turn;
            let sign = 1f64.copysign(side.turn * after.turn);
            if length * sign <= self.slack {
                self.time_edge(index, sign as i64, now);
            }
        }
        if has_reflex_corner && ring.len() <= MANY_SIDES {
            self.find_contacts(now);
        } else if has_reflex_corner {
            self.sweep_for_contacts(now);
        }
        match self.failures[..] {
            [] => Forecast::NEVER,
            [Failure::Edge(lone_edge)] => Forecast { time: self.time.rough, lone_edge },
            _ => Forecast { time: self.time.rough, ..Forecast::NEVER },
        }
    }

    #[inline]
    fn load(&mut self, view: View<'_>, plane: &MovingPlane, ring: &[Side], now: f64) -> bool {
        self.lines.clear();
        self.lines.extend(ring.iter().map(|side| view.line(plane, side)));
        self.rough.clear();
        let mut least_turn = 0;
        for range in ring::loops(ring) {
            let (first, last) = (range.start, range.end - 1);
            let mut before = self.lines[last].normal;
            self.rough.extend(self.lines[range].iter().zip(first as u32..).map(|(line, index)| {
                let (offset, rate) = (line.offset as f64, line.rate as f64);
                let turn = cross(std::mem::replace(&mut before, line.normal), line.normal);
                least_turn = turn.min(least_turn);
                Rough {
                    normal: line.normal.map(f64::from),
                    offset: [offset + rate * now, offset + rate * TICKS as f64],
                    turn: turn as f64,
                    previous: index.wrapping_sub(1),
                    next: index + 1,
                }
            }));
            (self.rough[first].previous, self.rough[last].next) = (last as u32, first as u32);
        }
        least_turn < 0
    }

    /// When three lines meet, if that is after `now` and no later than any failure so far.
    #[inline]
    fn candidate(&self, sides: [u32; 3], sign: i64, now: &Instant) -> Option<(Instant, Ordering)> {
        let time = Instant::of_concurrence(sides.map(|side| &self.lines[side as usize]), sign)?;
        let order = time.order(&self.time);
        (order.is_le() && time.order(now).is_gt()).then_some((time, order))
    }

    fn keep(&mut self, (time, order): (Instant, Ordering), failure: Failure) {
        if order.is_lt() {
            self.time = time;
            self.failures.clear();
        }
        self.failures.push(failure);
    }

    fn time_edge(&mut self, index: usize, sign: i64, now: &Instant) {
        let Rough { previous, next, .. } = self.rough[index];
        if let Some(found) = self.candidate([previous, index as u32, next], sign, now) {
            self.keep(found, Failure::Edge(index as u32));
        }
    }

    #[inline]
    fn find_contacts(&mut self, now: &Instant) {
        let mut corners = 0u64;
        for (index, side) in self.rough.iter().enumerate() {
            corners |= u64::from(side.turn < 0.0) << index;
        }
        while corners != 0 {
            let corner = corners.trailing_zeros() as usize;
            corners &= corners - 1;
            let own = &self.rough[corner];
            let reflex = Reflex::new(&self.rough[own.previous as usize], own);
            let mut crossed = 0u64;
            for (index, side) in self.rough.iter().enumerate() {
                let [start, end] = reflex.clearance(side);
                crossed |= u64::from((start >= -self.slack) & (end <= self.slack)) << index;
            }
            crossed &= !self.beside(corner).iter().fold(0, |mask, side| mask | 1 << side);
            while crossed != 0 {
                self.time_contact(&reflex, corner, crossed.trailing_zeros() as usize, now);
                crossed &= crossed - 1;
            }
        }
    }

    /// The sides that a corner can reach only by an edge vanishing.
    #[inline]
    fn beside(&self, corner: usize) -> [u32; 4] {
        let Rough { previous, next, .. } = self.rough[corner];
        [self.rough[previous as usize].previous, previous, corner as u32, next]
    }

    fn time_contact(&mut self, reflex: &Reflex, corner: usize, side: usize, now: &Instant) {
        let target = &self.rough[side];
        let (before, after) =
            (&self.rough[target.previous as usize], &self.rough[target.next as usize]);
        let stays_past = |bound: &Rough, turn: f64| {
            reflex
                .clearance(bound)
                .iter()
                .all(|clearance| clearance * 1f64.copysign(turn) < -self.slack)
        };
        if stays_past(before, target.turn) || stays_past(after, after.turn) {
            return;
        }
        let arms = [self.rough[corner].previous, corner as u32];
        let Some(found) = self.candidate([arms[0], arms[1], side as u32], -1, now) else { return };
        let frozen = |side: u32| self.lines[side as usize].at(&found.0);
        let [from, line, to] = [target.previous, side as u32, target.next].map(frozen);
        let is_parallel = cross(self.lines[corner].normal, line.line.normal) == 0;
        let arm = frozen(arms[usize::from(!is_parallel)]);
        if (Segment { from: Some(&from), line: &line, to: Some(&to) }).is_reached_by(&arm) {
            self.keep(found, Failure::Contact { corner: corner as u32, side: side as u32 });
        }
    }

    /// Only sides whose swept boxes meet can touch.
    fn sweep_for_contacts(&mut self, now: &Instant) {
        let (mut boxes, mut order) =
            (std::mem::take(&mut self.boxes), std::mem::take(&mut self.order));
        let reflex = |this: &Self, corner: usize| {
            Reflex::new(&this.rough[this.rough[corner].previous as usize], &this.rough[corner])
        };
        let path = |corner: usize| {
            let Reflex { x, y, weight } = reflex(self, corner);
            let at = |when: usize| {
                Bounds::around([x[when] / weight, y[when] / weight], self.slack / weight.abs())
            };
            at(0).with(at(1))
        };
        boxes.clear();
        boxes.extend(
            self.rough.iter().enumerate().map(|(i, side)| path(i).with(path(side.next as usize))),
        );
        ring::meeting_pairs(&boxes, &mut order, |a, b| {
            for (corner, side) in [(a, b), (b, a)] {
                if self.rough[corner].turn < 0.0 && !self.beside(corner).contains(&(side as u32)) {
                    let reflex = reflex(self, corner);
                    let [start, end] = reflex.clearance(&self.rough[side]);
                    if start >= -self.slack && end <= self.slack {
                        self.time_contact(&reflex, corner, side, now);
                    }
                }
            }
        });
        (self.boxes, self.order) = (boxes, order);
    }
}

//! The two kinds of certificate: a float filter for each, and the exact time at which it fails.
//!
//! A filter may let through a certificate that holds, but never stops one that fails.

use facetflow_kernel::ring::{Bounds, Segment};
use facetflow_kernel::{Image, Side, SideId, cross};

use crate::kinetic::{Instant, MovingLine, RoughPlane, TICKS, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Failure {
    /// This side vanishes.
    Edge(SideId),
    /// The corner at the start of one side reaches another side, which `shift` brings into its frame.
    /// The start of an endless edge counts as a corner against another such edge.
    Contact { corner: SideId, side: SideId, shift: Image },
}

impl Failure {
    /// A contact within a ring that has one frame.
    #[inline]
    pub(super) fn contact(corner: SideId, side: SideId) -> Self {
        Self::Contact { corner, side, shift: [0, 0] }
    }
}

/// The earliest time found so far, and all that fails then.
#[derive(Debug)]
pub(crate) struct Earliest {
    pub time: Instant,
    pub failures: Vec<Failure>,
}

impl Earliest {
    #[inline]
    pub(super) fn offer(&mut self, time: Instant, failure: Failure, now: &Instant) {
        let order = time.order(&self.time);
        if order.is_le() && time.order(now).is_gt() {
            if order.is_lt() {
                self.time = time;
                self.failures.clear();
            }
            self.failures.push(failure);
        }
    }
}

/// A side in floats.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct RoughSide {
    normal: [f64; 2],
    /// The offset now, and at the end of the step.
    offset: [f64; 2],
}

impl RoughSide {
    #[inline(always)]
    pub fn new(view: View<'_>, own: RoughPlane, side: &Side, now: f64) -> Self {
        // Ridges and valleys come in no order, so this must not become a branch.
        let sign = f64::from_bits((-1f64).to_bits() ^ u64::from(side.ridge) << 63);
        let RoughPlane { p, q, c: offset, rate } = view.rough_line(own, side);
        Self {
            normal: [p * sign, q * sign],
            offset: [(offset + rate * now) * sign, (offset + rate * TICKS as f64) * sign],
        }
    }

    /// Exact, and negative at a reflex corner.
    #[inline]
    pub fn turn_to(&self, next: &Self) -> f64 {
        self.normal[0] * next.normal[1] - self.normal[1] * next.normal[0]
    }
}

/// False if the middle side is sure to have length at the end of the step.
#[inline]
pub(super) fn may_vanish(
    [before, side, after]: [&RoughSide; 3],
    turns: [f64; 2],
    slack: f64,
) -> bool {
    let length = before.offset[1] * turns[1]
        + side.offset[1] * after.turn_to(before)
        + after.offset[1] * turns[0];
    length * 1f64.copysign(turns[0] * turns[1]) <= slack
}

/// When the middle side's length falls to zero.
#[inline]
pub(crate) fn vanishing(lines: &[MovingLine; 3]) -> Option<Instant> {
    let [before, side, after] = lines;
    let is_even = (cross(before.normal, side.normal) > 0) == (cross(side.normal, after.normal) > 0);
    MovingLine::concurrence([before, side, after], if is_even { 1 } else { -1 })
}

/// Whether the corner between two sides could reach the middle of three only by an edge vanishing.
#[inline]
pub(super) fn is_beside([before, corner]: [usize; 2], target: [usize; 3]) -> bool {
    target[1..].contains(&before) || target[..2].contains(&corner)
}

/// When the reflex corner between two arms comes down on the middle of three sides.
pub(super) fn contact(arms: [MovingLine; 2], target: [MovingLine; 3]) -> Option<Instant> {
    let time = MovingLine::concurrence([&arms[0], &arms[1], &target[1]], -1)?;
    let [from, line, to] = target.map(|line| line.at(&time));
    let arm = arms[usize::from(arms[0].is_parallel_to(&target[1]))].at(&time);
    Segment { from: Some(&from), line: &line, to: Some(&to) }.is_reached_by(&arm).then_some(time)
}

/// A corner in homogeneous coordinates, now and at the end. The weight is positive if it is reflex.
#[derive(Clone, Copy)]
pub(super) struct RoughCorner {
    x: [f64; 2],
    y: [f64; 2],
    pub weight: f64,
}

impl RoughCorner {
    #[inline]
    pub fn new(before: &RoughSide, side: &RoughSide) -> Self {
        let coordinate = |axis: usize| {
            [0, 1].map(|when| {
                before.normal[axis] * side.offset[when] - side.normal[axis] * before.offset[when]
            })
        };
        Self { x: coordinate(1).map(|x| -x), y: coordinate(0), weight: -before.turn_to(side) }
    }

    /// Positive on the left of a side.
    #[inline]
    fn clearance(&self, side: &RoughSide) -> [f64; 2] {
        [0, 1].map(|when| {
            side.normal[0] * self.x[when]
                + side.normal[1] * self.y[when]
                + side.offset[when] * self.weight
        })
    }

    /// False if the corner is sure not to cross the side's line outwards.
    #[inline]
    pub fn may_cross(&self, side: &RoughSide, slack: f64) -> bool {
        let [start, end] = self.clearance(side);
        (if -start > end { -start } else { end }) <= slack
    }

    /// False if the corner is sure to stay beyond one end of the middle side.
    #[inline]
    pub fn may_land(&self, [before, side, after]: [&RoughSide; 3], slack: f64) -> bool {
        let stays_past = |bound: &RoughSide, turn: f64| {
            self.clearance(bound).iter().all(|clearance| clearance * 1f64.copysign(turn) < -slack)
        };
        !stays_past(before, before.turn_to(side)) && !stays_past(after, side.turn_to(after))
    }

    /// A box that the corner stays in.
    pub fn path(&self, slack: f64) -> Bounds {
        let at = |when: usize| {
            Bounds::around(
                [self.x[when] / self.weight, self.y[when] / self.weight],
                slack / self.weight.abs(),
            )
        };
        at(0).with(at(1))
    }
}

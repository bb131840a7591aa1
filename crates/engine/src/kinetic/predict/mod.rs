//! When a facet first fails: an edge's length reaches zero, or a reflex corner reaches an edge.
//!
//! Floats with a proven error bound rule out nearly every candidate. The rest are timed exactly.

mod large;
mod rough;

use facetflow_surface::exact::{Lattice, Side, ring};

use super::{Instant, MovingPlane, TICKS, View};
use large::Watches;
pub(crate) use rough::vanishing;
use rough::{Reflex, Rough};

/// Facets with more sides than this are not searched pair by pair.
const MANY_SIDES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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

/// The earliest time found so far, and all that fails then.
#[derive(Debug)]
pub(crate) struct Earliest {
    pub time: Instant,
    pub failures: Vec<Failure>,
}

impl Earliest {
    #[inline]
    fn offer(&mut self, time: Instant, failure: Failure, now: &Instant) {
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

/// Predicts for as long as no plane's rate changes.
#[derive(Debug)]
pub(crate) struct Predictor {
    /// Bounds the rounding of a determinant: six products of two normals and an offset below
    /// 2^62, each within a few dozen roundings.
    slack: f64,
    sides: Vec<Rough>,
    watches: Watches,
    pub earliest: Earliest,
}

impl Predictor {
    pub fn new(lattice: &Lattice) -> Self {
        let steepest =
            lattice.orientations.as_flattened().iter().map(|p| p.abs()).max().unwrap_or(0);
        Self {
            slack: (2.0 * f64::from(steepest)).powi(2) * 65536.0,
            sides: Vec::new(),
            watches: Watches::default(),
            earliest: Earliest { time: Instant::tick(0), failures: Vec::new() },
        }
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
        self.earliest.time = Instant::tick(TICKS);
        self.earliest.failures.clear();
        if ring.len() <= MANY_SIDES {
            self.search(view, plane, ring, now);
        } else {
            for &(time, failure) in self.watches.failures(view, plane, ring, now.rough, self.slack)
            {
                self.earliest.offer(time, failure, now);
            }
            // The order of discovery depends on what was remembered, and must not show.
            self.earliest.failures.sort_unstable();
        }
        match self.earliest.failures[..] {
            [] => Forecast::NEVER,
            [Failure::Edge(lone_edge)] => Forecast { time: self.earliest.time.rough, lone_edge },
            _ => Forecast { time: self.earliest.time.rough, ..Forecast::NEVER },
        }
    }

    /// Tries every edge, and every reflex corner against every side.
    #[inline]
    fn search(&mut self, view: View<'_>, plane: &MovingPlane, ring: &[Side], now: &Instant) {
        let Self { slack, sides, earliest, .. } = self;
        sides.clear();
        sides.extend(ring.iter().map(|side| Rough::new(&view.line(plane, side), now.rough)));
        let line = |side: usize| view.line(plane, &ring[side]);
        let mut reflex_corners = 0u64;
        for range in ring::loops(ring) {
            let (mut before, mut index) = (range.end - 2, range.end - 1);
            let mut turn = sides[before].turn_to(&sides[index]);
            for after in range {
                let next_turn = sides[index].turn_to(&sides[after]);
                reflex_corners |= u64::from(next_turn < 0.0) << after;
                if rough::may_vanish(
                    [&sides[before], &sides[index], &sides[after]],
                    [turn, next_turn],
                    *slack,
                ) && let Some(time) = vanishing(&[before, index, after].map(line))
                {
                    earliest.offer(time, Failure::Edge(index as u32), now);
                }
                (before, index, turn) = (index, after, next_turn);
            }
        }
        for corner in bits(reflex_corners) {
            let before = ring::previous(ring, corner);
            let (reflex, mut crossed) = (Reflex::new(&sides[before], &sides[corner]), 0u64);
            for (index, side) in sides.iter().enumerate() {
                crossed |= u64::from(reflex.may_cross(side, *slack)) << index;
            }
            crossed &= !(1 << before | 1 << corner);
            for side in bits(crossed) {
                let target = [ring::previous(ring, side), side, ring::next(ring, side)];
                if !rough::is_beside([before, corner], target)
                    && reflex.may_land(target.map(|side| &sides[side]), *slack)
                    && let Some(time) = rough::contact([before, corner].map(line), target.map(line))
                {
                    earliest.offer(
                        time,
                        Failure::Contact { corner: corner as u32, side: side as u32 },
                        now,
                    );
                }
            }
        }
    }
}

#[inline]
fn bits(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

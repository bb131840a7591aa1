//! When a facet first fails: an edge's length reaches zero, or a reflex corner reaches an edge.
//!
//! Floats with a proven error bound rule out nearly every candidate. The rest are timed exactly.

mod large;
mod rough;

use facetflow_kernel::{Lattice, Side};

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
    /// A loop's sides, between copies of its last and its first.
    sides: [Rough; MANY_SIDES + 2],
    watches: Watches,
    pub earliest: Earliest,
}

impl Predictor {
    pub fn new(lattice: &Lattice) -> Self {
        let steepest =
            lattice.orientations.as_flattened().iter().map(|p| p.abs()).max().unwrap_or(0);
        Self {
            slack: (2.0 * f64::from(steepest)).powi(2) * 65536.0,
            sides: [Rough::default(); MANY_SIDES + 2],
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
        if ring.len() > MANY_SIDES || !self.search(view, plane, ring, now) {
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

    /// Tries every edge, and every reflex corner against every side. False if the facet has holes.
    #[inline(always)]
    fn search(
        &mut self,
        view: View<'_>,
        plane: &MovingPlane,
        ring: &[Side],
        now: &Instant,
    ) -> bool {
        let (count, own, slack) = (ring.len(), plane.rough(), self.slack);
        let (sides, mut loops) = (&mut self.sides[..count + 2], 0);
        for (rough, side) in sides[1..].iter_mut().zip(ring) {
            *rough = Rough::new(view, own, side, now.rough);
            loops += u32::from(side.ends_loop);
        }
        if loops != 1 {
            return loops == 0;
        }
        (sides[0], sides[count + 1]) = (sides[count], sides[1]);

        // Backwards, so that each side's bit is shifted into its place.
        let (mut reflex_corners, mut short_sides) = (0u64, 0u64);
        let mut next_turn = sides[0].turn_to(&sides[1]);
        for [before, side, after] in sides.array_windows().rev() {
            let turn = before.turn_to(side);
            reflex_corners = reflex_corners << 1 | turn.to_bits() >> 63;
            short_sides = short_sides << 1
                | u64::from(rough::may_vanish([before, side, after], [turn, next_turn], slack));
            next_turn = turn;
        }
        let before = |side: usize| if side == 0 { count - 1 } else { side - 1 };
        let after = |side: usize| if side + 1 == count { 0 } else { side + 1 };
        let line = |side: usize| view.line(plane, &ring[side]);
        let around = |side: usize| [line(before(side)), line(side), line(after(side))];
        for side in bits(short_sides) {
            if let Some(time) = vanishing(&around(side)) {
                self.earliest.offer(time, Failure::Edge(side as u32), now);
            }
        }
        for corner in bits(reflex_corners) {
            let reflex = Reflex::new(&sides[corner], &sides[corner + 1]);
            // The two sides on either hand it can reach only by an edge vanishing.
            let (mut side, mut crossed) = (after(corner), 0u64);
            for _ in 4..count {
                side = after(side);
                crossed |= u64::from(reflex.may_cross(&sides[side + 1], slack)) << side;
            }
            for side in bits(crossed) {
                if reflex.may_land([&sides[side], &sides[side + 1], &sides[side + 2]], slack)
                    && let Some(time) =
                        rough::contact([line(before(corner)), line(corner)], around(side))
                {
                    self.earliest.offer(
                        time,
                        Failure::Contact { corner: corner as u32, side: side as u32 },
                        now,
                    );
                }
            }
        }
        true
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

//! The parts of level facets that their neighbours will cover during a step, where nothing can nucleate.

use facetflow_kernel::ring::Bounds;
use facetflow_kernel::torus::{BoxChart, PeriodicGrid};
use facetflow_kernel::{Parts, Plane, Side};

use super::VelocityHistory;

/// One side of a level facet, in box coordinates: its ends now, and after the step at present speeds.
#[derive(Clone, Copy)]
struct SweptSide {
    now: [[f64; 2]; 2],
    later: [[f64; 2]; 2],
}

/// The floor that is about to be covered. Events in the step are ignored, which is second order.
pub(super) struct SweptFloor(PeriodicGrid<SweptSide>);

impl SweptFloor {
    pub fn new(parts: &Parts, histories: &[VelocityHistory], dt: f64) -> Self {
        let chart = BoxChart::new(&parts.lattice.periods);
        let mut sides = Vec::new();
        for floor in
            (0..parts.offset.len()).filter(|&f| parts.plane(f).is_parallel_to(Plane::default()))
        {
            let line = |side: &Side, elapsed: f64| {
                let rise = (histories[side.neighbour].read - histories[floor].read) * elapsed;
                let moved = (rise / parts.lattice.unit).clamp(-1e17, 1e17) as i64;
                parts.line(Plane { c: parts.offset[floor] - moved, ..parts.plane(floor) }, side)
            };
            let ring = parts.closed_ring(floor);
            let ends_after = |elapsed: f64| {
                let mut ends = Vec::with_capacity(ring.sides.len());
                let visit = |from, to| ends.push([chart.place(from), chart.place(to)]);
                ring.trace(&parts.lattice.periods, |side| line(side, elapsed), visit);
                ends
            };
            for (now, later) in ends_after(0.0).into_iter().zip(ends_after(dt)) {
                let points = now.into_iter().chain(later).map(|point| Bounds::around(point, 0.0));
                sides.extend(
                    points.reduce(Bounds::with).map(|bounds| (bounds, SweptSide { now, later })),
                );
            }
        }
        Self(PeriodicGrid::new(&sides))
    }

    /// Whether some side passes over a place within this share of the step, while it has length.
    pub fn covers(&self, place: [f64; 2], share: f64) -> bool {
        let mut is_covered = false;
        self.0.search(&Bounds::around(place, 0.0), |side, shift| {
            is_covered |=
                side.passes_over([0, 1].map(|axis| place[axis] - f64::from(shift[axis])), share);
        });
        is_covered
    }
}

impl SweptSide {
    fn passes_over(&self, place: [f64; 2], share: f64) -> bool {
        let along = [0, 1].map(|axis| self.now[1][axis] - self.now[0][axis]);
        let way_from = |point: [f64; 2]| [0, 1].map(|axis| place[axis] - point[axis]);
        let left_of =
            |point: [f64; 2]| along[0] * way_from(point)[1] - along[1] * way_from(point)[0];
        let [before, after] = [self.now[0], self.later[0]].map(left_of);
        if before <= 0.0 || before + share * (after - before) > 0.0 {
            return false;
        }
        let when = before / (before - after);
        let [past_start, past_end] = [0, 1].map(|end| {
            let [x, y] = way_from(
                [0, 1].map(|i| self.now[end][i] + when * (self.later[end][i] - self.now[end][i])),
            );
            along[0] * x + along[1] * y
        });
        past_start >= 0.0 && past_end <= 0.0
    }
}

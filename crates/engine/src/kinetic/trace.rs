//! Measuring a facet during a step, in floats. Nothing here decides topology.

use facetflow_kernel::torus::Ring;
use facetflow_kernel::{FacetId, Moments, Side};

use super::motion::RoughPlane;
use super::view::View;

impl View<'_> {
    /// The moments of a facet at a rough tick. `visit` sees the two ends of each side, loop by
    /// loop, and each loop's first side last unless the facet wraps.
    #[inline(always)]
    pub fn trace(
        self,
        facet: FacetId,
        tick: f64,
        visit: impl FnMut([f64; 2], [f64; 2]),
    ) -> Moments {
        self.trace_ring(facet, self.closed_ring(facet), tick, visit)
    }

    /// As [`trace`](Self::trace), were this the facet's ring.
    #[inline(always)]
    pub fn trace_ring(
        self,
        facet: FacetId,
        ring: Ring<'_>,
        tick: f64,
        mut visit: impl FnMut([f64; 2], [f64; 2]),
    ) -> Moments {
        if ring.wrap.is_some() {
            return self.trace_wrapping(facet, ring, tick, &mut visit);
        }
        let mut sides = ring.sides;
        let own = self.plane(facet).rough();
        let line = |side: &Side| {
            let RoughPlane { p, q, c, rate } = self.rough_line(own, side);
            [p, q, c + rate * tick]
        };
        let meet = |[a, b, k]: [f64; 3], [c, d, l]: [f64; 3]| {
            let scale = 1.0 / (a * d - b * c);
            [(b * l - d * k) * scale, (c * k - a * l) * scale]
        };
        let mut moments: Option<Moments> = None;
        // Each loop is walked from the end of its first side, whose start is known only at the last.
        while let [first, second, rest @ ..] = sides {
            let opening = line(first);
            let mut before = line(second);
            let start = meet(opening, before);
            let moments = moments.get_or_insert(Moments::about(start));
            let mut from = start;
            let mut add = |to: [f64; 2]| {
                moments.add_edge(from, to);
                visit(std::mem::replace(&mut from, to), to);
            };
            sides = rest;
            while let [side, rest @ ..] = sides {
                let next = line(side);
                add(meet(std::mem::replace(&mut before, next), next));
                sides = rest;
                if side.ends_loop {
                    break;
                }
            }
            add(meet(before, opening));
            add(start);
        }
        moments.unwrap_or(Moments::about([0.0; 2]))
    }

    #[cold]
    fn trace_wrapping(
        self,
        facet: FacetId,
        ring: Ring<'_>,
        tick: f64,
        visit: &mut dyn FnMut([f64; 2], [f64; 2]),
    ) -> Moments {
        let line = |side: &Side| self.line(self.plane(facet), side).near(tick);
        ring.trace(&self.parts.lattice.periods, line, visit)
    }

    /// A facet's area at a rough tick, in lattice coordinates.
    pub fn area(self, facet: FacetId, tick: f64) -> f64 {
        self.trace(facet, tick, |_, _| {}).signed_area()
    }
}

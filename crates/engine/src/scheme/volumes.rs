//! The exact volume that a facet has swept in a step, where its area has not changed smoothly.
//!
//! Between events an area is quadratic in time, so its integral is known exactly, ring by ring. What
//! a facet owes when it vanishes or is absorbed passes to the others of that event, so no volume is
//! lost.

use facetflow_kernel::FacetId;
use facetflow_kernel::torus::Ring;

use super::{Step, Workspace};
use crate::kinetic::{TICKS, View};

const END: f64 = TICKS as f64;

/// A ring that a facet had until an event.
#[derive(Clone, Copy, Debug)]
pub(super) struct PastRing {
    facet: FacetId,
    until: f64,
    area: QuadraticArea,
}

/// A ring's area in lattice units, at the start, middle and end of the step.
#[derive(Clone, Copy, Debug)]
struct QuadraticArea([f64; 3]);

impl QuadraticArea {
    fn of(view: View<'_>, facet: FacetId, ring: Ring<'_>) -> Self {
        Self(
            [0.0, 0.5 * END, END]
                .map(|tick| view.trace_ring(facet, ring, tick, |_, _| {}).signed_area()),
        )
    }

    /// Its integral between two ticks, with the step as the unit of time.
    fn integral(&self, from: f64, to: f64) -> f64 {
        let [first, middle, last] = self.0;
        let bend = 2.0 * (first + last) - 4.0 * middle;
        let gain = last - first - bend;
        let up_to = |share: f64| share * (first + share * (gain / 2.0 + share * bend / 3.0));
        up_to(to / END) - up_to(from / END)
    }
}

impl Step<'_> {
    /// Keeps the rings that the events since the last pause have ended.
    pub(super) fn keep_past_rings(&self, Workspace { mesh, past_rings, .. }: &mut Workspace) {
        let view = mesh.view(self.parts);
        mesh.visit_rings_before_events(self.parts, |facet, until, sides| {
            let ring = Ring { sides, wrap: None };
            past_rings.push(PastRing { facet, until, area: QuadraticArea::of(view, facet, ring) });
        });
    }

    /// At the end of the step, enters the volume swept by each facet that is fast or has changed.
    pub(super) fn enter_swept_volumes(&self, workspace: &mut Workspace) {
        let Workspace { mesh, histories, past_rings, slowed, .. } = workspace;
        let (view, clock) = (mesh.view(self.parts), self.clock());
        let no_ring = |&(facet, _): &(FacetId, f64)| PastRing {
            facet,
            until: 0.0,
            area: QuadraticArea([0.0; 3]),
        };
        past_rings.extend(slowed.iter().map(no_ring));
        past_rings.sort_by(|a, b| a.facet.cmp(&b.facet).then(a.until.total_cmp(&b.until)));
        let mut gone = Vec::new();
        for rings in past_rings.chunk_by(|a, b| a.facet == b.facet) {
            let facet = rings[0].facet;
            let (mut integral, mut from) = (0.0, 0.0);
            for ring in rings {
                integral += ring.area.integral(from, ring.until);
                from = ring.until;
            }
            integral += QuadraticArea::of(view, facet, view.closed_ring(facet)).integral(from, END);
            let history = &mut histories[facet];
            if view.ancestor(facet) != facet {
                history.disinherit(&self.accounting);
            }
            history.enter_swept(integral * clock.chart.area() * clock.dt, &self.accounting);
            if !view.is_living(facet) {
                history.enter_last_asked(clock.span(from), &self.accounting);
                gone.push((facet, from));
            }
        }

        past_rings.retain(|ring| ring.until > 0.0);
        past_rings.sort_by(|a, b| a.until.total_cmp(&b.until));
        for event in past_rings.chunk_by(|a, b| a.until == b.until) {
            let ends_here = |facet: &FacetId| {
                gone.binary_search_by_key(facet, |gone| gone.0)
                    .is_ok_and(|index| gone[index].1 == event[0].until)
            };
            let facets = || event.iter().map(|ring| ring.facet);
            let owed: f32 = facets()
                .filter(ends_here)
                .map(|facet| std::mem::take(&mut histories[facet].owed))
                .sum();
            let heirs = || facets().filter(|facet| !ends_here(facet));
            let area: f32 = heirs().map(|heir| histories[heir].area).sum();
            heirs().for_each(|heir| histories[heir].owed += owed * (histories[heir].area / area));
        }
    }
}

//! Finding one facet's first failure. Small rings are searched pair by pair, with no memory.

use facetflow_kernel::ring::{self, Bounds};
use facetflow_kernel::{FacetId, Image, Lattice, Side, SideId};
use rustc_hash::FxHashMap;

use super::certificate::{self, Earliest, Failure, RoughCorner, RoughSide, vanishing};
use super::large::CertificateCache;
use super::linked::LinkedCertificates;
use crate::kinetic::{Forecast, Instant, LinkId, MovingPlane, Tick, View};

/// Facets with more sides than this are not searched pair by pair.
const MANY_SIDES: usize = 64;

/// Predicts for as long as no plane's rate changes.
#[derive(Debug)]
pub(crate) struct Predictor {
    /// Bounds the rounding of a determinant: six products of two normals and an offset below
    /// 2^62, each within a few dozen roundings.
    slack: f64,
    /// A loop's sides, after a copy of its last and followed by all of them again.
    sides: [RoughSide; 2 * MANY_SIDES + 1],
    large_rings: CertificateCache,
    linked_rings: FxHashMap<(FacetId, LinkId), LinkedCertificates>,
    /// The next pause. A linked ring is predicted no further, since it is linked afresh there.
    horizon: Tick,
    /// The result of the latest prediction.
    pub earliest: Earliest,
}

impl Predictor {
    pub fn new(lattice: &Lattice) -> Self {
        let steepest =
            lattice.orientations.as_flattened().iter().map(|p| p.abs()).max().unwrap_or(0);
        Self {
            slack: (2.0 * f64::from(steepest)).powi(2) * 65536.0,
            sides: [RoughSide::default(); 2 * MANY_SIDES + 1],
            large_rings: CertificateCache::default(),
            linked_rings: FxHashMap::default(),
            horizon: Tick::END,
            earliest: Earliest { time: Tick::START.into(), failures: Vec::new() },
        }
    }

    pub fn until(self, horizon: Tick) -> Self {
        Self { horizon, ..self }
    }

    /// `now` is when the facet last changed, or the last pause.
    #[inline]
    pub fn predict(&mut self, view: View<'_>, facet: FacetId, now: &Instant) -> Forecast {
        match view.record(facet).link {
            Some(link) => self.predict_linked(view, facet, link, now),
            None => self.predict_ring(view, view.plane(facet), view.ring(facet), now),
        }
    }

    /// Makes a facet's forecast the latest prediction, if it is of one edge alone and so needs no search.
    #[inline]
    pub fn recall(&mut self, view: View<'_>, facet: FacetId) -> bool {
        let Some(edge) = view.record(facet).forecast.lone_edge() else { return false };
        let sides = view.ring(facet);
        let lines =
            ring::with_ends(sides, edge).map(|side| view.line(view.plane(facet), &sides[side]));
        let Some(time) = vanishing(&lines) else { return false };
        self.earliest.time = time;
        self.earliest.failures.clear();
        self.earliest.failures.push(Failure::Edge(edge));
        true
    }

    #[inline(never)]
    fn predict_linked(
        &mut self,
        view: View<'_>,
        facet: FacetId,
        link: LinkId,
        now: &Instant,
    ) -> Forecast {
        self.earliest.time = self.horizon.into();
        self.earliest.failures.clear();
        let certificates = (self.linked_rings.entry((facet, link)))
            .or_insert_with(|| LinkedCertificates::new(view, facet, now, self.horizon));
        certificates.update(view, now);
        certificates.offer_first(&mut self.earliest, now);
        self.earliest.failures.sort_unstable();
        self.earliest.failures.dedup();
        match self.earliest.failures.is_empty() {
            true => Forecast::NEVER,
            false => Forecast::new(self.earliest.time.rough, None),
        }
    }

    /// Shows each side of a linked ring that may meet a box before the next pause, with the move
    /// that brings it there. The box is in box coordinates. It overwrites the latest prediction.
    pub fn search_linked(
        &mut self,
        view: View<'_>,
        facet: FacetId,
        now: &Instant,
        bounds: &Bounds,
        visit: impl FnMut(SideId, Image),
    ) {
        if let Some(link) = view.record(facet).link {
            self.predict_linked(view, facet, link, now);
            self.linked_rings[&(facet, link)].search(bounds, visit);
        }
    }

    /// The first failure strictly after `now` and no later than the end of the step.
    pub fn predict_ring(
        &mut self,
        view: View<'_>,
        plane: &MovingPlane,
        ring: &[Side],
        now: &Instant,
    ) -> Forecast {
        self.earliest.time = Tick::END.into();
        self.earliest.failures.clear();
        if ring.len() > MANY_SIDES || !self.search(view, plane, ring, now) {
            for &(time, failure) in
                self.large_rings.failures(view, plane, ring, now.rough, self.slack)
            {
                self.earliest.offer(time, failure, now);
            }
            // The order of discovery depends on what was remembered, and must not show.
            self.earliest.failures.sort_unstable();
        }
        match self.earliest.failures[..] {
            [] => Forecast::NEVER,
            [Failure::Edge(edge)] => Forecast::new(self.earliest.time.rough, Some(edge)),
            _ => Forecast::new(self.earliest.time.rough, None),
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
        let count = ring.len();
        let own = plane.rough();
        let slack = self.slack;
        let sides = &mut self.sides[..2 * count + 1];
        let mut loops = 0;
        let (first, again) = sides[1..].split_at_mut(count);
        for ((rough, copy), side) in first.iter_mut().zip(again).zip(ring) {
            [*rough, *copy] = [RoughSide::new(view, own, side, now.rough); 2];
            loops += u32::from(side.ends_loop);
        }
        if loops != 1 {
            return loops == 0;
        }
        sides[0] = sides[count];

        // Backwards, so that each side's bit is shifted into its place.
        let mut reflex_corners = 0u64;
        let mut short_sides = 0u64;
        let mut next_turn = sides[0].turn_to(&sides[1]);
        for [before, side, after] in sides[..count + 2].array_windows().rev() {
            let turn = before.turn_to(side);
            reflex_corners = reflex_corners << 1 | turn.to_bits() >> 63;
            short_sides = short_sides << 1
                | u64::from(certificate::may_vanish(
                    [before, side, after],
                    [turn, next_turn],
                    slack,
                ));
            next_turn = turn;
        }
        let before = |side: usize| if side == 0 { count - 1 } else { side - 1 };
        let after = |side: usize| if side + 1 == count { 0 } else { side + 1 };
        let line = |side: usize| view.line(plane, &ring[side]);
        let around = |side: usize| [line(before(side)), line(side), line(after(side))];
        for side in bits(short_sides) {
            if let Some(time) = vanishing(&around(side)) {
                self.earliest.offer(time, Failure::Edge(SideId::new(side)), now);
            }
        }
        for corner in bits(if count > 4 { reflex_corners } else { 0 }) {
            let reflex = RoughCorner::new(&sides[corner], &sides[corner + 1]);
            // The two sides on either hand it can reach only by an edge vanishing.
            let others = &sides[corner + 3..corner + count - 1];
            let crossed = others.iter().rev().fold(0u64, |crossed, side| {
                crossed << 1 | u64::from(reflex.may_cross(side, slack))
            });
            for side in bits(crossed).map(|rank| (corner + 2 + rank) % count) {
                if reflex.may_land([&sides[side], &sides[side + 1], &sides[side + 2]], slack)
                    && let Some(time) =
                        certificate::contact([line(before(corner)), line(corner)], around(side))
                {
                    self.earliest.offer(
                        time,
                        Failure::contact(SideId::new(corner), SideId::new(side)),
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

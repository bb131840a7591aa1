//! Changes of numbering and of periodic frame, which leave the surface itself as it is.

use rayon::prelude::*;

use crate::Surface;
use crate::held::owner;
use facetflow_kernel::torus::BoxChart;
use facetflow_kernel::{FacetId, Image, Parts, Side, SideId, minus, plus};

impl Surface {
    /// Renumbers facets along a Hilbert curve, so that neighbours lie close in memory.
    #[doc(hidden)]
    pub fn in_spatial_order(self) -> Self {
        self.sorted_in_space().0
    }

    /// Whether facets that are close in number mostly lie close together. Any order will do for few.
    #[doc(hidden)]
    pub fn is_in_spatial_order(&self) -> bool {
        const SAMPLES: usize = 256;
        const APART: usize = 16;
        let count = self.facet_count();
        let domain = self.domain();
        let is_astray = |&sample: &usize| {
            let first = sample * (count - APART) / SAMPLES;
            let [a, b] =
                [first, first + APART].map(|f| self.chart.place(self.parts.first_junction(f)));
            (0..2).any(|axis| {
                let boxes = (a[axis] - b[axis]) / domain[axis];
                (boxes - boxes.round()).abs() * domain[axis] > 0.15 * domain[0].max(domain[1])
            })
        };
        count < 16_384 || (0..SAMPLES).filter(is_astray).count() < SAMPLES / 8
    }

    /// As [`in_spatial_order`](Self::in_spatial_order), with each facet's old index.
    #[doc(hidden)]
    pub fn sorted_in_space(self) -> (Self, Vec<u32>) {
        let Self { parts, chart, held } = self;
        let domain = parts.lattice.domain;
        let key = |facet: usize| {
            let place = chart.place(parts.first_junction(facet));
            let scale = 65536.0 / domain[0].max(domain[1]);
            let cell = [0, 1].map(|axis| (place[axis].rem_euclid(domain[axis]) * scale) as u16);
            (hilbert_index(cell), facet as u32)
        };
        let mut order: Vec<(u32, u32)> = (0..parts.offset.len()).into_par_iter().map(key).collect();
        order.par_sort_unstable();
        let mut renumbered = vec![FacetId(0); order.len()];
        for (new, &(_, old)) in order.iter().enumerate() {
            renumbered[old as usize] = FacetId::new(new);
        }
        let old = || order.iter().map(|&(_, old)| old as usize);
        let mut sides = Vec::with_capacity(parts.sides.len());
        let mut first_side = Vec::with_capacity(parts.first_side.len());
        first_side.push(0);
        for facet in old() {
            let renumber = |s: &Side| Side { neighbour: renumbered[s.neighbour], ..*s };
            sides.extend(parts.ring(facet).iter().map(renumber));
            first_side.push(sides.len() as u32);
        }
        let orientation = old().map(|facet| parts.orientation[facet]).collect();
        let offset = old().map(|facet| parts.offset[facet]).collect();
        let moved = |&side: &u32| {
            let (facet, index) = owner(&parts, side);
            first_side[renumbered[facet]] + index as u32
        };
        let mut held: Vec<u32> = held.iter().map(moved).collect();
        held.sort_unstable();
        let wraps = parts.wraps.renumbered(|facet| Some(renumbered[facet]));
        let parts = Parts { orientation, offset, first_side, sides, wraps, ..parts };
        (Self { parts, chart, held }, order.into_iter().map(|(_, old)| old).collect())
    }

    /// Brings drifted facets back to the box and the datum up to the surface, to keep the bit budget.
    #[doc(hidden)]
    pub fn recentred(self) -> Self {
        let Self { mut parts, chart, held } = self;
        let domain = parts.lattice.domain;
        let homeward = |facet: usize| -> Image {
            let place = chart.place(parts.first_junction(facet));
            [0, 1].map(|axis| -(place[axis] / domain[axis]).floor() as i8)
        };
        let moves: Vec<Image> = (0..parts.offset.len()).into_par_iter().map(homeward).collect();
        let (plane, [x, y]) = (parts.plane(0), parts.first_junction(0));
        let level = (f64::from(plane.p) * x + f64::from(plane.q) * y + plane.c as f64) as i64;
        parts.datum += level as f64 * parts.lattice.unit;
        for (facet, &own) in moves.iter().enumerate() {
            parts.offset[facet] = parts.lattice.shifted(parts.plane(facet), own).c - level;
            let ring = parts.first_side[facet] as usize..parts.first_side[facet + 1] as usize;
            for side in &mut parts.sides[ring] {
                side.image = minus(plus(side.image, own), moves[side.neighbour]);
            }
        }
        recentre_loops(&mut parts);
        Self { parts, chart, held }
    }
}

/// The loops of a facet that wraps can drift apart by whole periods of it, and are brought back
/// one by one.
fn recentre_loops(parts: &mut Parts) {
    let chart = BoxChart::new(&parts.lattice.periods);
    let mut moves = Vec::new();
    for &(facet, wrap) in &parts.wraps.0 {
        let ring = parts.closed_ring(facet.index());
        let line = |side: usize| parts.line(parts.plane(facet.index()), &ring.sides[side]);
        for (sides, _) in ring.loops().filter(|(sides, _)| sides.len() > 1) {
            let away = wrap.periods_in(chart.place(line(sides.start).meet(&line(sides.start + 1))));
            for side in sides.map(SideId::new).filter(|_| away != [0, 0]) {
                let first_of_neighbour = parts.first_side[ring.sides[side].neighbour];
                let twin = parts.twin(facet, side).map(|twin| first_of_neighbour + twin.0);
                moves.push((parts.first_side[facet] + side.0, minus([0, 0], away)));
                moves.extend(twin.map(|twin| (twin, away)));
            }
        }
    }
    for (side, shift) in moves {
        parts.sides[side as usize] = parts.sides[side as usize].shifted(shift);
    }
}

fn hilbert_index([mut x, mut y]: [u16; 2]) -> u32 {
    let mut index = 0;
    for bit in (0..16).rev() {
        let (right, up) = (u32::from(x >> bit & 1), u32::from(y >> bit & 1));
        index = index << 2 | ((3 * right) ^ up);
        if up == 0 {
            (x, y) = if right == 1 { (!y, !x) } else { (y, x) };
        }
    }
    index
}

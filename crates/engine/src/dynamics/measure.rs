//! The arrays that a law sees, for one batch of facets.

use std::collections::HashMap;

use facetflow_kernel::torus::Ring;
use facetflow_kernel::{FacetId, Moments, Side, SideId, minus, ring, turn};
use facetflow_plugin::{Facets, Needs};

use super::edited_rings::EditedRings;
use crate::kinetic::{Clock, View};

/// Buffers for a batch, kept from one to the next.
#[derive(Debug, Default)]
pub(super) struct Batch {
    pub normal: Vec<[f64; 3]>,
    /// Always measured, for step control.
    pub projected_area: Vec<f64>,
    pub area: Vec<f64>,
    pub perimeter: Vec<f64>,
    sides: Vec<u32>,
    centroid: Vec<[f64; 2]>,
    pub mean_height: Vec<f64>,
    pub random: Vec<f64>,
    edge_start: Vec<u32>,
    edge_length: Vec<f64>,
    edge_convex: Vec<bool>,
    edge_normal: Vec<[f64; 3]>,
    edge_previous: Vec<u32>,
    edge_spoke_convex: Vec<bool>,
    edge_neighbour: Vec<u32>,
}

/// The surface at one moment, and what to measure of it.
#[derive(Clone, Copy)]
pub(super) struct Moment<'a> {
    pub view: View<'a>,
    pub clock: &'a Clock,
    /// By orientation.
    pub normals: &'a [[f64; 3]],
    pub tick: f64,
    pub needs: Needs,
    pub rings: Rings<'a>,
    /// In a trial, the factor that all lengths are shown with.
    pub dilation: Option<f64>,
}

/// The rings that facets are shown with.
#[derive(Clone, Copy)]
pub(super) enum Rings<'a> {
    Present,
    /// Those at the start of the step.
    Starting,
    /// Those of a trial. Areas and centroids stay as they are.
    Edited(&'a EditedRings),
}

impl<'a> Moment<'a> {
    pub fn edited(self, edits: &'a EditedRings) -> Self {
        Self { rings: Rings::Edited(edits), ..self }
    }

    pub fn dilated(self, factor: f64) -> Self {
        Self { dilation: Some(factor), ..self }
    }

    #[inline(always)]
    pub fn ring(&self, facet: FacetId) -> &'a [Side] {
        match self.rings {
            Rings::Present => self.view.ring(facet),
            Rings::Starting => self.view.parts().ring(facet.index()),
            Rings::Edited(edits) => edits.ring(self.view, facet),
        }
    }

    #[inline(always)]
    fn closed_ring(&self, facet: FacetId) -> Ring<'a> {
        let wrap = match self.rings {
            Rings::Starting => self.view.parts().wrap(facet.index()),
            Rings::Present | Rings::Edited(_) => self.view.wrap(facet),
        };
        Ring { sides: self.ring(facet), wrap }
    }
}

impl Batch {
    pub fn measure(&mut self, moment: Moment<'_>, facets: impl Iterator<Item = FacetId> + Clone) {
        for floats in [
            &mut self.projected_area,
            &mut self.area,
            &mut self.perimeter,
            &mut self.mean_height,
            &mut self.edge_length,
            &mut self.random,
        ] {
            floats.clear();
        }
        for integers in [
            &mut self.sides,
            &mut self.edge_start,
            &mut self.edge_previous,
            &mut self.edge_neighbour,
        ] {
            integers.clear();
        }
        self.normal.clear();
        self.centroid.clear();
        self.edge_convex.clear();
        self.edge_normal.clear();
        self.edge_spoke_convex.clear();
        let has_edges = moment.needs.any(Needs::EDGES | Needs::NEIGHBOURS);
        self.edge_start.extend(has_edges.then_some(0));
        for facet in facets.clone() {
            self.add_facet(&moment, facet, has_edges);
        }
        if moment.needs.any(Needs::NEIGHBOURS) {
            let mut index_of: HashMap<FacetId, u32> = facets.clone().zip(0..).collect();
            for side in facets.flat_map(|facet| moment.ring(facet)) {
                let index = *index_of.entry(side.neighbour).or_insert_with(|| {
                    self.add_facet(&moment, side.neighbour, false);
                    self.normal.len() as u32 - 1
                });
                self.edge_neighbour.push(index);
            }
        }
        if let Some(factor) = moment.dilation {
            self.area.iter_mut().for_each(|area| *area *= factor * factor);
            self.perimeter
                .iter_mut()
                .chain(&mut self.edge_length)
                .for_each(|length| *length *= factor);
        }
    }

    #[inline(always)]
    fn add_facet(&mut self, moment: &Moment<'_>, facet: FacetId, has_edges: bool) {
        let &Moment { view, clock, normals, tick, needs, .. } = moment;
        let normal = normals[usize::from(view.orientation(facet))];
        let has_lengths = has_edges || needs.any(Needs::PERIMETER);
        let moments = match has_lengths.then(|| self.add_edges(moment, facet, normal, has_edges)) {
            _ if matches!(moment.rings, Rings::Edited(_)) => view.trace(facet, tick, |_, _| {}),
            Some(moments) => moments,
            None => view.trace_ring(facet, moment.closed_ring(facet), tick, |_, _| {}),
        };
        let projected_area = moments.area() * clock.chart.area();
        let centroid = || view.plane(facet).lift(moments.centroid(), tick);
        self.normal.push(normal);
        self.projected_area.push(projected_area);
        if needs.any(Needs::AREA) {
            self.area.push(projected_area / normal[2]);
        }
        if needs.any(Needs::SIDES) {
            self.sides.push(moment.ring(facet).len() as u32);
        }
        if needs.any(Needs::MEAN_HEIGHT) {
            self.mean_height.push(clock.height(centroid()[2], tick));
        }
        if needs.any(Needs::CENTROID) {
            let [x, y, _] = clock.position(centroid(), tick);
            self.centroid.push([x, y]);
        }
    }

    /// Adds the perimeter if it is needed and, with `has_edges`, every edge.
    #[inline(never)]
    fn add_edges(
        &mut self,
        moment: &Moment<'_>,
        facet: FacetId,
        normal: [f64; 3],
        has_edges: bool,
    ) -> Moments {
        let &Moment { view, clock, normals, tick, needs, .. } = moment;
        let first_edge = self.edge_length.len();
        let ring @ Ring { sides, wrap } = moment.closed_ring(facet);
        let slope = [0, 1].map(|axis| normal[axis] / normal[2]);
        let moments = view.trace_ring(facet, ring, tick, |from, to| {
            let [x, y] = clock.chart.place([to[0] - from[0], to[1] - from[1]]);
            self.edge_length.push((x * x + y * y + (slope[0] * x + slope[1] * y).powi(2)).sqrt());
        });
        let lengths = &mut self.edge_length[first_edge..];
        self.perimeter.extend(needs.any(Needs::PERIMETER).then(|| lengths.iter().sum::<f64>()));
        if !has_edges {
            self.edge_length.truncate(first_edge);
            return moments;
        }
        if wrap.is_none() {
            ring::loops(sides).for_each(|range| lengths[range].rotate_right(1));
        }
        for (index, side) in SideId::all(sides.len()).zip(sides) {
            self.edge_convex.push(side.ridge);
            self.edge_normal.push(normals[usize::from(view.orientation(side.neighbour))]);
            self.edge_previous.push((first_edge + ring::previous(sides, index).index()) as u32);
            self.edge_spoke_convex.push(is_spoke_convex(moment, facet, sides, index));
        }
        self.edge_start.push(self.edge_length.len() as u32);
        moments
    }

    /// The arrays for the first `count` facets and their neighbours.
    pub fn facets(&self, count: usize) -> Facets<'_> {
        let mut facets = Facets::default();
        facets.count = count;
        (facets.normal, facets.area, facets.perimeter) =
            (&self.normal, &self.area, &self.perimeter);
        (facets.sides, facets.centroid) = (&self.sides, &self.centroid);
        (facets.mean_height, facets.random) = (&self.mean_height, &self.random);
        (facets.edge_start, facets.edge_length) = (&self.edge_start, &self.edge_length);
        (facets.edge_convex, facets.edge_normal) = (&self.edge_convex, &self.edge_normal);
        (facets.edge_previous, facets.edge_neighbour) = (&self.edge_previous, &self.edge_neighbour);
        facets.edge_spoke_convex = &self.edge_spoke_convex;
        facets
    }
}

/// Whether the third edge at the start of a side is a ridge. An endless edge has none.
fn is_spoke_convex(moment: &Moment<'_>, facet: FacetId, sides: &[Side], index: SideId) -> bool {
    let (before, side) = (sides[ring::previous(sides, index)], sides[index]);
    if before.ridge == side.ridge {
        // All three edges agree exactly where the gradients turn left.
        let [a, b, c] =
            [facet, before.neighbour, side.neighbour].map(|facet| moment.view.plane(facet).start());
        return side.ridge == (turn(a, b, c) > 0);
    }
    let wraps = |facet: FacetId| moment.closed_ring(facet).wrap.is_some();
    if [facet, before.neighbour, side.neighbour].into_iter().any(wraps) {
        return is_spoke_convex_on_torus(moment, facet, index);
    }
    let (left, right) = (moment.ring(side.neighbour), moment.ring(before.neighbour));
    let (ring, across, image) = if left.len() <= right.len() {
        (left, before, side.image)
    } else {
        (right, side, before.image)
    };
    let meets_facet = |at: SideId| {
        let beside =
            if left.len() <= right.len() { ring::previous(ring, at) } else { ring::next(ring, at) };
        ring[beside].faces(facet, minus([0, 0], image))
    };
    let spoke = SideId::all(ring.len()).find(|&at| {
        ring[at].faces(across.neighbour, minus(across.image, image)) && meets_facet(at)
    });
    spoke.is_some_and(|at| ring[at].ridge)
}

/// The same where the images of the three facets need not add up.
#[cold]
fn is_spoke_convex_on_torus(moment: &Moment<'_>, facet: FacetId, index: SideId) -> bool {
    let ring = moment.closed_ring(facet);
    let previous = ring::previous(ring.sides, index);
    let [left, right] =
        [index, previous].map(|side| moment.closed_ring(ring.sides[side].neighbour));
    let is_level = |facet, image| moment.view.is_level_along(facet, image);
    let spoke = if left.sides.len() <= right.sides.len() {
        left.twin_of(facet, ring.flanked(index), is_level).map(|(twin, _)| left.flanked(twin).after)
    } else {
        right
            .twin_of(facet, ring.flanked(previous), is_level)
            .map(|(twin, _)| right.flanked(twin).before)
    };
    spoke.is_some_and(|spoke| spoke.ridge)
}

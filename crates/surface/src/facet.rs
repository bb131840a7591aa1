//! Reading one facet in the user's units.

use facetflow_kernel::torus::Wrap;
use facetflow_kernel::{Side, SideId, ring};

use crate::outline::Closure;
use crate::{Outline, Surface, polygons};

/// One facet of a [`Surface`].
#[derive(Clone, Copy)]
pub struct Facet<'a> {
    pub(crate) surface: &'a Surface,
    pub(crate) index: usize,
}

impl Facet<'_> {
    /// Its place among the surface's facets.
    pub fn index(&self) -> usize {
        self.index
    }

    /// Its index into [`Surface::gradients`].
    pub fn orientation(&self) -> usize {
        usize::from(self.surface.parts.orientation[self.index])
    }

    /// `[∂h/∂x, ∂h/∂y]`.
    pub fn gradient(&self) -> [f64; 2] {
        self.surface.gradients()[self.orientation()]
    }

    /// The upward unit normal.
    pub fn normal(&self) -> [f64; 3] {
        self.surface.parts.lattice.normal(self.orientation())
    }

    /// The number of its edges, those of holes and held ones included.
    pub fn sides(&self) -> usize {
        self.surface.parts.ring(self.index).len()
    }

    /// In how many directions it is joined to its own periodic image: 0 for most facets, 1 for a
    /// band such as the side of an endless ridge, and 2 for a floor.
    pub fn wraps(&self) -> usize {
        match self.surface.parts.wrap(self.index) {
            None => 0,
            Some(Wrap::Along(_)) => 1,
            Some(Wrap::Both) => 2,
        }
    }

    /// Shows the facet as ordinary polygons, for drawing or export, using `outline` as a buffer.
    ///
    /// Most facets are one polygon, their [`outline`](Self::outline). One that [wraps](Self::wraps)
    /// is cut open, along edges that are marked as [`cut`](crate::Corner::cut).
    pub fn for_each_polygon(&self, outline: &mut Outline, mut visit: impl FnMut(&Outline)) {
        self.outline_into(outline);
        if self.wraps() == 0 {
            visit(outline);
        } else {
            polygons::cut_open(outline, self.index, self.surface.domain()).iter().for_each(visit);
        }
    }

    /// Its junctions and edges.
    pub fn outline(&self) -> Outline {
        let mut outline = Outline::default();
        self.outline_into(&mut outline);
        outline
    }

    /// As [`outline`](Self::outline), without allocating.
    pub fn outline_into(&self, outline: &mut Outline) {
        let parts = &self.surface.parts;
        let (plane, sides) = (parts.plane(self.index), parts.ring(self.index));
        let height = parts.datum + plane.c as f64 * parts.lattice.unit;
        outline.start(parts.lattice.gradients[self.orientation()], height);
        if self.wraps() > 0 {
            return self.wrapping_outline_into(outline);
        }
        for range in ring::loops(sides) {
            let mut before = parts.line(plane, &sides[range.end - 1]);
            for side in &sides[range] {
                let line = parts.line(plane, side);
                let start = std::mem::replace(&mut before, line).meet(&line);
                outline.add_corner(self.surface.chart.place(start), side);
            }
            outline.end_loop();
        }
        let first = parts.first_side[self.index];
        let held = &self.surface.held[self.surface.held.partition_point(|&side| side < first)..];
        for side in held.iter().map(|side| (side - first) as usize) {
            let Some(corner) = outline.corners.get_mut(side) else { break };
            corner.held = true;
        }
    }

    /// No edge of a facet that wraps is ever held.
    fn wrapping_outline_into(&self, outline: &mut Outline) {
        let Surface { parts, chart, .. } = self.surface;
        let domain = self.surface.domain();
        let ring = parts.closed_ring(self.index);
        outline.closure = match ring.wrap {
            Some(Wrap::Along(winding)) => {
                Closure::Band([0, 1].map(|axis| f64::from(winding[axis]) * domain[axis]))
            }
            _ => Closure::Floor(domain),
        };
        let line = |side: &Side| parts.line(parts.plane(self.index), side);
        let mut sides = SideId::all(ring.sides.len()).map(|side| ring.flanked(side));
        ring.trace(&parts.lattice.periods, line, |from, to| {
            let Some(flanked) = sides.next() else { return };
            // Off the round numbers, where the box is best cut open.
            let share = if flanked.is_endless() { std::f64::consts::FRAC_1_PI } else { 0.0 };
            let start = [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
            outline.add_corner(chart.place(start), &flanked.side).endless = flanked.is_endless();
            if flanked.side.ends_loop {
                outline.end_loop();
            }
        });
    }
}

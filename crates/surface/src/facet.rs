//! Reading one facet in the user's units. Its measures are finite, and its area positive.

use crate::Surface;
use facetflow_kernel::{Chart, Lattice, Moments, Side, ring};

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
        outline.start(&parts.lattice, self.orientation(), height);
        for range in ring::loops(sides) {
            let mut before = parts.line(plane, &sides[range.end - 1]);
            outline.add_loop(&self.surface.chart, &sides[range], |side| {
                let line = parts.line(plane, side);
                std::mem::replace(&mut before, line).meet(&line)
            });
        }
        let first = parts.first_side[self.index];
        let held = &self.surface.held[self.surface.held.partition_point(|&side| side < first)..];
        for side in held.iter().map(|side| (side - first) as usize) {
            let Some(corner) = outline.corners.get_mut(side) else { break };
            corner.held = true;
        }
    }
}

/// A junction of a facet, with the edge that starts there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Corner {
    /// The junction. A facet is unwrapped, so this may lie outside the box.
    pub position: [f64; 3],
    /// The index of the facet across the edge.
    pub neighbour: usize,
    /// True for a ridge, false for a valley.
    pub convex: bool,
    /// The edge's length in three dimensions.
    pub length: f64,
    /// Whether the law was holding the edge at zero length. It is then far shorter than others,
    /// and its two ends stand for one junction of four facets.
    pub held: bool,
}

/// A facet's shape, and the measures that follow from it.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    corners: Vec<Corner>,
    loop_ends: Vec<usize>,
    gradient: [f64; 2],
    /// The plane's height over x = y = 0.
    height: f64,
}

impl Outline {
    fn start(&mut self, lattice: &Lattice, orientation: usize, height: f64) {
        self.corners.clear();
        self.loop_ends.clear();
        (self.gradient, self.height) = (lattice.gradients[orientation], height);
    }

    fn add_loop(
        &mut self,
        chart: &Chart,
        sides: &[Side],
        mut start: impl FnMut(&Side) -> [f64; 2],
    ) {
        let first = self.corners.len();
        for side in sides {
            let position = self.lift(chart.place(start(side)));
            let neighbour = side.neighbour.index();
            let convex = side.ridge;
            self.corners.push(Corner { position, neighbour, convex, length: 0.0, held: false });
        }
        let mut end = self.corners[first].position;
        for corner in self.corners[first..].iter_mut().rev() {
            let squares = [0, 1, 2].map(|axis| (end[axis] - corner.position[axis]).powi(2));
            corner.length = (squares[0] + squares[1] + squares[2]).sqrt();
            end = corner.position;
        }
        self.loop_ends.push(self.corners.len());
    }

    fn lift(&self, [x, y]: [f64; 2]) -> [f64; 3] {
        [x, y, self.height + self.gradient[0] * x + self.gradient[1] * y]
    }

    /// All corners, loop by loop.
    pub fn corners(&self) -> &[Corner] {
        &self.corners
    }

    /// The outer loop, counter-clockwise from above, then any holes, clockwise.
    pub fn loops(&self) -> impl Iterator<Item = &[Corner]> {
        let starts = std::iter::once(&0).chain(&self.loop_ends);
        starts.zip(&self.loop_ends).map(|(&start, &end)| &self.corners[start..end])
    }

    /// The area in three dimensions.
    pub fn area(&self) -> f64 {
        let [x, y] = self.gradient;
        self.projected_area() * (1.0 + x * x + y * y).sqrt()
    }

    /// The area seen from above.
    pub fn projected_area(&self) -> f64 {
        self.moments().area()
    }

    /// The length in three dimensions of all its edges.
    pub fn perimeter(&self) -> f64 {
        self.corners.iter().map(|corner| corner.length).sum()
    }

    /// The centre of mass. Its z is the facet's mean height ⟨h⟩.
    pub fn centroid(&self) -> [f64; 3] {
        self.lift(self.moments().centroid())
    }

    /// The integral of `(h − ⟨h⟩)²` over the facet, seen from above.
    #[doc(hidden)]
    pub fn relief(&self) -> f64 {
        let centroid = self.centroid();
        let mut relief = 0.0;
        for corners in self.loops() {
            // Over a triangle with heights 0, u and v, the mean of h² is (u² + uv + v²)/6.
            let mut points = corners.iter().map(|c| [0, 1, 2].map(|i| c.position[i] - centroid[i]));
            let mut a = points.clone().next_back().unwrap_or_default();
            for b in &mut points {
                let area = (a[0] * b[1] - a[1] * b[0]) / 2.0;
                relief += area * (a[2] * a[2] + a[2] * b[2] + b[2] * b[2]) / 6.0;
                a = b;
            }
        }
        // Rounding can take a facet that is about to vanish just below zero.
        relief.max(0.0)
    }

    fn moments(&self) -> Moments {
        let flat = |corner: &Corner| [corner.position[0], corner.position[1]];
        let mut moments = Moments::about(self.corners.first().map_or([0.0; 2], flat));
        for corners in self.loops() {
            moments.add_loop(corners.iter().map(flat));
        }
        moments
    }
}

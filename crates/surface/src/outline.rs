//! A facet's shape in the user's units. Its measures are finite, and its area positive.

use facetflow_kernel::{Moments, Side};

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
    /// Whether the edge runs right round the box. The position is then any point of it and no
    /// junction, and the length is that of one period.
    pub endless: bool,
    /// Whether this is no edge of the surface, but a cut made by
    /// [`Facet::for_each_polygon`](crate::Facet::for_each_polygon). The neighbour is then the facet itself.
    pub cut: bool,
}

/// How an outline's loops bound it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Closure {
    /// By an outer loop.
    #[default]
    Polygon,
    /// By two loops that close after this move and its opposite.
    Band([f64; 2]),
    /// It is a box of this size, less its holes.
    Floor([f64; 2]),
}

/// A facet's shape, and the measures that follow from it.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub(crate) corners: Vec<Corner>,
    loop_ends: Vec<usize>,
    pub(crate) closure: Closure,
    pub(crate) gradient: [f64; 2],
    /// The plane's height over x = y = 0.
    height: f64,
}

impl Outline {
    pub(crate) fn start(&mut self, gradient: [f64; 2], height: f64) {
        self.corners.clear();
        self.loop_ends.clear();
        self.closure = Closure::Polygon;
        self.gradient = gradient;
        self.height = height;
    }

    #[inline]
    pub(crate) fn add_corner(&mut self, place: [f64; 2], side: &Side) -> &mut Corner {
        self.corners.push_mut(Corner {
            position: self.lift(place),
            neighbour: side.neighbour.index(),
            convex: side.ridge,
            length: 0.0,
            held: false,
            endless: false,
            cut: false,
        })
    }

    /// Makes a loop of the corners added since the last, and measures its edges.
    #[inline]
    pub(crate) fn end_loop(&mut self) {
        let first = self.loop_ends.last().copied().unwrap_or(0);
        let mut end = self.end_of_loop(self.loop_ends.len(), &self.corners[first]);
        for corner in self.corners[first..].iter_mut().rev() {
            let squares = [0, 1, 2].map(|axis| (end[axis] - corner.position[axis]).powi(2));
            corner.length = (squares[0] + squares[1] + squares[2]).sqrt();
            end = corner.position;
        }
        self.loop_ends.push(self.corners.len());
    }

    #[inline]
    fn end_of_loop(&self, rank: usize, first: &Corner) -> [f64; 3] {
        let [x, y, z] = first.position;
        match (self.closure, rank) {
            (Closure::Band([east, north]), 0) => [x + east, y + north, z],
            (Closure::Band([east, north]), 1) => [x - east, y - north, z],
            _ => first.position,
        }
    }

    pub(crate) fn lift(&self, [x, y]: [f64; 2]) -> [f64; 3] {
        [x, y, self.height + self.gradient[0] * x + self.gradient[1] * y]
    }

    /// All corners, loop by loop.
    pub fn corners(&self) -> &[Corner] {
        &self.corners
    }

    /// The outer loop, counter-clockwise from above, then any holes, clockwise.
    ///
    /// A facet that [wraps](crate::Facet::wraps) has no outer loop. A band starts with its two
    /// borders, which end one period from their start; see [`edges`](Self::edges).
    pub fn loops(&self) -> impl Iterator<Item = &[Corner]> {
        let starts = std::iter::once(&0).chain(&self.loop_ends);
        starts.zip(&self.loop_ends).map(|(&start, &end)| &self.corners[start..end])
    }

    /// Each corner, in order, with the point at which its edge ends.
    pub fn edges(&self) -> impl Iterator<Item = (&Corner, [f64; 3])> {
        self.loops().enumerate().flat_map(|(rank, corners)| {
            let later = corners[1..].iter().map(|corner| corner.position);
            corners.iter().zip(later.chain([self.end_of_loop(rank, &corners[0])]))
        })
    }

    /// How many of its loops are holes.
    pub fn holes(&self) -> usize {
        let borders = match self.closure {
            Closure::Polygon => 1,
            Closure::Band(_) => 2,
            Closure::Floor(_) => 0,
        };
        self.loop_ends.len().saturating_sub(borders)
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

    /// The centre of mass. Its z is the facet's mean height ⟨h⟩. Along a direction in which the facet
    /// wraps, it has no meaning.
    pub fn centroid(&self) -> [f64; 3] {
        self.lift(self.moments().centroid())
    }

    /// The integral of `(h − ⟨h⟩)²` over the facet, seen from above.
    #[doc(hidden)]
    pub fn relief(&self) -> f64 {
        let centroid = self.centroid();
        let mut relief = 0.0;
        self.walk_boundary(|from, to| {
            // Over a triangle with heights 0, u and v, the mean of h² is (u² + uv + v²)/6.
            let [a, b] = [from, to].map(|point| [0, 1, 2].map(|i| point[i] - centroid[i]));
            let area = (a[0] * b[1] - a[1] * b[0]) / 2.0;
            relief += area * (a[2] * a[2] + a[2] * b[2] + b[2] * b[2]) / 6.0;
        });
        // Rounding can take a facet that is about to vanish just below zero.
        relief.max(0.0)
    }

    fn moments(&self) -> Moments {
        let flat = |[x, y, _]: [f64; 3]| [x, y];
        let mut moments =
            Moments::about(self.corners.first().map_or([0.0; 2], |c| flat(c.position)));
        self.walk_boundary(|from, to| moments.add_edge(flat(from), flat(to)));
        moments
    }

    /// Shows segments that enclose one period of the facet, for integrals over it.
    #[inline]
    fn walk_boundary(&self, mut visit: impl FnMut([f64; 3], [f64; 3])) {
        let mut loops = self.loops();
        match self.closure {
            Closure::Polygon => {}
            Closure::Band(_) => {
                let borders = loops.by_ref().take(2).enumerate().flat_map(|(rank, corners)| {
                    let points = corners.iter().map(|corner| corner.position);
                    points.chain([self.end_of_loop(rank, &corners[0])])
                });
                walk_loop(Vec::from_iter(borders).into_iter(), &mut visit);
            }
            Closure::Floor([width, depth]) => {
                let corners = [[0.0, 0.0], [width, 0.0], [width, depth], [0.0, depth]];
                walk_loop(corners.map(|place| self.lift(place)).into_iter(), &mut visit);
            }
        }
        loops.for_each(|corners| walk_loop(corners.iter().map(|c| c.position), &mut visit));
    }
}

#[inline]
fn walk_loop(
    points: impl DoubleEndedIterator<Item = [f64; 3]> + Clone,
    visit: &mut impl FnMut([f64; 3], [f64; 3]),
) {
    let Some(mut from) = points.clone().next_back() else { return };
    points.for_each(|to| visit(std::mem::replace(&mut from, to), to));
}

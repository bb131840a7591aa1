//! The surface itself. Every public way to make one validates it, and nothing changes it afterwards.

use crate::{Error, Facet, Outline, check, import};
use facetflow_kernel::{Chart, Parts, ring};

/// A valid, periodic, completely faceted surface whose junctions are all triple.
#[derive(Clone, Debug, PartialEq)]
pub struct Surface {
    pub(crate) parts: Parts,
    pub(crate) chart: Chart,
    /// Both sides of each held edge, as indices into the sides, in order.
    pub(crate) held: Vec<u32>,
}

/// A facet as plain coordinates.
#[derive(Clone, Debug, PartialEq)]
pub struct Polygon {
    /// `[∂h/∂x, ∂h/∂y]`.
    pub gradient: [f64; 2],
    /// The outer loop, counter-clockwise, then any holes, clockwise. They may stick out of the box.
    pub loops: Vec<Vec<[f64; 3]>>,
}

impl Surface {
    /// Builds a surface from polygons that tile the periodic box, keeping their order.
    ///
    /// Corners are welded, and junctions of more than three edges are unfolded into triple ones by
    /// moving planes a negligible, fixed amount. Neighbours in one plane are joined, so a facet that
    /// wraps the box may be given in any pieces. A gap, overlap or height jump is an error.
    pub fn from_polygons(domain: [f64; 2], time: f64, polygons: &[Polygon]) -> Result<Self, Error> {
        import::from_polygons(domain, time, polygons)
    }

    /// Every facet as plain coordinates, in order. One that [wraps](Facet::wraps) the box may
    /// give several polygons.
    pub fn to_polygons(&self) -> Vec<Polygon> {
        let mut outline = Outline::default();
        let mut polygons = Vec::with_capacity(self.facet_count());
        for facet in self.facets() {
            facet.for_each_polygon(&mut outline, |outline| {
                let loops =
                    outline.loops().map(|corners| corners.iter().map(|c| c.position).collect());
                polygons.push(Polygon { gradient: facet.gradient(), loops: loops.collect() });
            });
        }
        polygons
    }

    /// Tests every invariant in exact arithmetic.
    pub fn check(&self) -> Result<(), Error> {
        check::check(&self.parts)
    }

    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.parts.time
    }

    /// The periodic box.
    pub fn domain(&self) -> [f64; 2] {
        self.parts.lattice.domain
    }

    /// The orientations that facets may have.
    pub fn gradients(&self) -> &[[f64; 2]] {
        &self.parts.lattice.gradients
    }

    /// The furthest that a given gradient was moved to make it exact.
    pub fn gradient_rounding(&self) -> f64 {
        self.parts.lattice.rounding
    }

    /// The number of facets.
    pub fn facet_count(&self) -> usize {
        self.parts.offset.len()
    }

    /// The number of edges, held ones included.
    pub fn edge_count(&self) -> usize {
        self.parts.sides.len() / 2
    }

    /// The number of triple junctions.
    pub fn junction_count(&self) -> usize {
        let rings = self.parts.wraps.0.iter().map(|(facet, _)| self.parts.ring(facet.index()));
        let endless =
            rings.flat_map(|sides| ring::loops(sides).take(2)).filter(|sides| sides.len() == 1);
        (self.parts.sides.len() - endless.count()) / 3
    }

    /// One facet.
    ///
    /// # Panics
    /// If `index` is not below [`facet_count`](Self::facet_count).
    pub fn facet(&self, index: usize) -> Facet<'_> {
        assert!(index < self.facet_count(), "there is no facet {index}");
        Facet { surface: self, index }
    }

    /// All facets, in order.
    pub fn facets(&self) -> impl ExactSizeIterator<Item = Facet<'_>> {
        (0..self.facet_count()).map(|index| Facet { surface: self, index })
    }

    /// The surface `z = −h(x, y)`.
    pub fn upside_down(&self) -> Self {
        let mut parts = self.parts.clone();
        parts.lattice.orientations.as_flattened_mut().iter_mut().for_each(|p| *p = -*p);
        parts.lattice.gradients.as_flattened_mut().iter_mut().for_each(|g| *g = 0.0 - *g);
        parts.offset.iter_mut().for_each(|c| *c = -*c);
        parts.sides.iter_mut().for_each(|side| side.ridge = !side.ridge);
        parts.datum = 0.0 - parts.datum;
        Self { held: self.held.clone(), ..Self::from_valid_parts(parts) }
    }

    /// The surface moved up by `height`.
    pub fn raised(mut self, height: f64) -> Self {
        self.parts.datum += height;
        self
    }

    #[doc(hidden)]
    pub fn from_parts(parts: Parts) -> Result<Self, Error> {
        check::check(&parts).map(|()| Self::from_valid_parts(parts))
    }

    /// For the engine, whose steps keep validity.
    #[doc(hidden)]
    pub fn from_valid_parts(parts: Parts) -> Self {
        Self { chart: parts.lattice.chart(), parts, held: Vec::new() }
    }

    #[doc(hidden)]
    pub fn parts(&self) -> &Parts {
        &self.parts
    }

    #[doc(hidden)]
    pub fn into_parts(self) -> Parts {
        self.parts
    }
}

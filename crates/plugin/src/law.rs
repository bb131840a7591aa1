use std::ops::Range;

use crate::{Plugin, Result};

/// A facet velocity law.
pub trait Law: Plugin {
    /// Writes the normal velocity of each of the first `facets.count` facets. Positive is growth.
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<()>;

    /// This batch's share of [`Totals::own`]. Called before each step if the law needs `TOTALS`.
    fn sums(&self, _facets: &Facets<'_>) -> Result<[f64; 4]> {
        Ok([0.0; 4])
    }
}

/// Sums over the whole surface at the start of the step. Zero unless `TOTALS` is needed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Totals {
    /// The number of facets.
    pub facets: f64,
    /// The true area.
    pub area: f64,
    /// The area of the periodic box.
    pub projected_area: f64,
    /// The true length of all edges, each counted once.
    pub edge_length: f64,
    /// The mean of the height over the box.
    pub mean_height: f64,
    /// The law's own sums, from [`Law::sums`].
    pub own: [f64; 4],
}

/// A batch of facets as parallel arrays. Those the law does not need are empty.
///
/// Areas and lengths are true ones, in three dimensions.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Facets<'a> {
    /// How many facets want a velocity. With `NEIGHBOURS`, the arrays from `normal` to
    /// `mean_height` run on past this to describe the facets around the batch, unless the batch
    /// is the `WHOLE_SURFACE`.
    pub count: usize,
    /// The time.
    pub time: f64,
    /// Whole-surface sums.
    pub totals: Totals,
    /// The upward unit normal. Always given.
    pub normal: &'a [[f64; 3]],
    /// The area.
    pub area: &'a [f64],
    /// The length of the boundary, holes included.
    pub perimeter: &'a [f64],
    /// The number of edges, holes included.
    pub sides: &'a [u32],
    /// The centroid's x and y, within the box.
    pub centroid: &'a [[f64; 2]],
    /// The centroid's height.
    pub mean_height: &'a [f64],
    /// A fresh uniform draw from [0, 1), fixed by the run's seed.
    pub random: &'a [f64],
    /// Facet `i` has edges `edge_start[i]..edge_start[i + 1]`, loop by loop, itself on their left.
    pub edge_start: &'a [u32],
    /// The edge's length.
    pub edge_length: &'a [f64],
    /// True for a ridge, false for a valley.
    pub edge_convex: &'a [bool],
    /// The normal of the facet across the edge.
    pub edge_normal: &'a [[f64; 3]],
    /// The edge before this one in its loop.
    pub edge_previous: &'a [u32],
    /// Whether the third edge at this edge's first junction is a ridge. That edge leads away from
    /// the facet, with the previous edge's neighbour on its right and this edge's on its left.
    pub edge_spoke_convex: &'a [bool],
    /// The facet across the edge, as an index into the arrays from `normal` to `mean_height`.
    pub edge_neighbour: &'a [u32],
}

impl Facets<'_> {
    /// The edges of one of the first `count` facets, as indices into the `edge_` arrays.
    #[inline]
    pub fn edges(&self, facet: usize) -> Range<usize> {
        self.edge_start[facet] as usize..self.edge_start[facet + 1] as usize
    }
}

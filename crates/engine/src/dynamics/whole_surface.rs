//! The one batch that a law with [`Needs::WHOLE_SURFACE`] is given: every living facet.

use facetflow_kernel::FacetId;
use facetflow_plugin::{Facets, Needs};
use rayon::prelude::*;

use super::LawEvaluator;
use super::measure::{Batch, Moment};

/// Facets measured by one thread at a time.
const PIECE: usize = 4096;

/// The arrays of all living facets, in order of id.
#[derive(Default)]
pub(super) struct WholeSurface {
    /// By facet id, its index in the arrays.
    index_of: Vec<u32>,
    pub normal: Vec<[f64; 3]>,
    pub projected_area: Vec<f64>,
    area: Vec<f64>,
    perimeter: Vec<f64>,
    sides: Vec<u32>,
    centroid: Vec<[f64; 2]>,
    mean_height: Vec<f64>,
    random: Vec<f64>,
    edge_start: Vec<u32>,
    edge_length: Vec<f64>,
    edge_convex: Vec<bool>,
    edge_normal: Vec<[f64; 3]>,
    edge_previous: Vec<u32>,
    edge_spoke_convex: Vec<bool>,
    edge_neighbour: Vec<u32>,
}

impl WholeSurface {
    /// The moment's view must hold every tile, with all of them at the moment's tick.
    pub fn measure(evaluator: &LawEvaluator<'_>, moment: Moment<'_>) -> Self {
        let living = moment.view.facets();
        let mut index_of = vec![u32::MAX; living.last().map_or(0, |&last| last.index() + 1)];
        for (index, &facet) in living.iter().enumerate() {
            index_of[facet] = index as u32;
        }
        // Neighbours are found by `index_of`, so no piece need describe those around it.
        let has_neighbours = moment.needs.any(Needs::NEIGHBOURS);
        let needs = if has_neighbours { moment.needs | Needs::EDGES } else { moment.needs };
        let needs = Needs(needs.0 & !Needs::NEIGHBOURS.0);
        let measure = |facets: &[FacetId]| {
            let mut piece = Batch::default();
            evaluator.measure(&mut piece, Moment { needs, ..moment }, facets.iter().copied());
            piece
        };
        let pieces: Vec<Batch> = living.par_chunks(PIECE).map(measure).collect();
        let mut whole = Self::joining(&pieces);
        if has_neighbours {
            let sides = living.iter().flat_map(|&facet| moment.ring(facet));
            whole.edge_neighbour = sides.map(|side| index_of[side.neighbour]).collect();
        }
        Self { index_of, ..whole }
    }

    fn joining(pieces: &[Batch]) -> Self {
        fn join<'a, T: Copy + 'a>(arrays: impl Iterator<Item = &'a [T]>) -> Vec<T> {
            arrays.collect::<Vec<_>>().concat()
        }
        let arrays = || pieces.iter().map(|piece| piece.facets(piece.normal.len()));
        let mut edge_start = Vec::new();
        let mut edge_previous = Vec::new();
        for piece in arrays() {
            // The end of the last piece's edges is the start of this one's.
            let first_edge = edge_start.pop().unwrap_or(0);
            edge_start.extend(piece.edge_start.iter().map(|edge| first_edge + edge));
            edge_previous.extend(piece.edge_previous.iter().map(|edge| first_edge + edge));
        }
        Self {
            normal: join(arrays().map(|piece| piece.normal)),
            projected_area: join(pieces.iter().map(|piece| &piece.projected_area[..])),
            area: join(arrays().map(|piece| piece.area)),
            perimeter: join(arrays().map(|piece| piece.perimeter)),
            sides: join(arrays().map(|piece| piece.sides)),
            centroid: join(arrays().map(|piece| piece.centroid)),
            mean_height: join(arrays().map(|piece| piece.mean_height)),
            random: join(arrays().map(|piece| piece.random)),
            edge_start,
            edge_length: join(arrays().map(|piece| piece.edge_length)),
            edge_convex: join(arrays().map(|piece| piece.edge_convex)),
            edge_normal: join(arrays().map(|piece| piece.edge_normal)),
            edge_previous,
            edge_spoke_convex: join(arrays().map(|piece| piece.edge_spoke_convex)),
            ..Self::default()
        }
    }

    /// Where a living facet is in the arrays.
    pub fn index_of(&self, facet: FacetId) -> usize {
        self.index_of[facet] as usize
    }

    pub fn facets(&self) -> Facets<'_> {
        let mut facets = Facets::default();
        facets.count = self.normal.len();
        facets.normal = &self.normal;
        facets.area = &self.area;
        facets.perimeter = &self.perimeter;
        facets.sides = &self.sides;
        facets.centroid = &self.centroid;
        facets.mean_height = &self.mean_height;
        facets.random = &self.random;
        facets.edge_start = &self.edge_start;
        facets.edge_length = &self.edge_length;
        facets.edge_convex = &self.edge_convex;
        facets.edge_normal = &self.edge_normal;
        facets.edge_previous = &self.edge_previous;
        facets.edge_spoke_convex = &self.edge_spoke_convex;
        facets.edge_neighbour = &self.edge_neighbour;
        facets
    }
}

//! Comparing two meshes that have performed the same interval in different orders.
//!
//! Such meshes may number their new pieces differently and start a ring at another side, so facets
//! are compared by their planes and their neighbours'.

use facetflow_kernel::{FacetId, Parts, SideId, ring, scramble};

use super::mesh::KineticMesh;
use super::view::View;

impl KineticMesh {
    /// The place of a facet that one mesh has and the other has not, in lattice coordinates. Both
    /// must be copies of one mesh, with the interval since the copy not yet closed.
    pub fn first_difference(&self, other: &Self, parts: &Parts) -> Option<[f64; 3]> {
        let is_old = |facet: &FacetId| facet.index() < self.shared.planes.len();
        let old: Vec<FacetId> = self.touched().chain(other.touched()).filter(is_old).collect();
        let [ours, theirs] = [self, other].map(|mesh| {
            let view = mesh.view(parts);
            let facets = old.iter().copied().chain(mesh.touched().filter(|facet| !is_old(facet)));
            let living = facets.filter(|&facet| view.is_living(facet));
            let mut living: Vec<FacetId> = living.collect();
            living.sort_unstable();
            living.dedup();
            let mut digests: Vec<_> =
                living.into_iter().map(|facet| (digest(view, facet), facet)).collect();
            digests.sort_unstable();
            digests
        });
        let unmatched = |mesh: &Self, own: &[(u64, FacetId)], others: &[(u64, FacetId)]| {
            let is_missing = |entry: &&(u64, FacetId)| {
                others.binary_search_by_key(&entry.0, |other| other.0).is_err()
            };
            let &(_, facet) = own.iter().find(is_missing)?;
            let view = mesh.view(parts);
            let side = SideId::all(view.ring(facet).len()).next();
            Some(side.map_or([0.0; 3], |side| view.junction(facet, side, mesh.tick.rough())))
        };
        unmatched(self, &ours, &theirs).or_else(|| unmatched(other, &theirs, &ours))
    }

    fn touched(&self) -> impl Iterator<Item = FacetId> {
        let saved = self.journals().flat_map(|journal| &journal.saved).map(|saved| saved.facet);
        saved.chain(self.linking.split_at_pause.iter().copied())
    }
}

/// A hash of a facet's motion, its sides in their cyclic order, and the time of its next failure.
fn digest(view: View<'_>, facet: FacetId) -> u64 {
    let motion = |facet: FacetId| {
        scramble(u64::from(view.orientation(facet)), view.plane(facet).rate() as u64)
    };
    let sides = view.ring(facet);
    let corner = |side: SideId| {
        let [edge, next] = [side, ring::next(sides, side)].map(|side| sides[side]);
        scramble(motion(edge.neighbour) ^ u64::from(edge.ridge), motion(next.neighbour))
    };
    let outline = SideId::all(sides.len()).map(corner).fold(0, u64::wrapping_add);
    let failure = (view.record(facet).forecast.time as f32).to_bits();
    scramble(scramble(motion(facet), outline), u64::from(failure))
}

//! Held edges: those that the law of a run pins at zero length.
//!
//! The mesh keeps such an edge, very short, so that its junctions stay triple. The mark says that
//! the two are really one junction of four facets. Both sides of an edge are marked, or neither.

use facetflow_kernel::{FacetId, Parts, SideId};

use crate::{Error, Surface};

impl Surface {
    /// How many of the edges a law was holding at zero length. See [`Corner::held`](crate::Corner::held).
    pub fn held_edge_count(&self) -> usize {
        self.held.len() / 2
    }

    /// Both sides of each held edge, as indices into the sides, in order.
    #[doc(hidden)]
    pub fn held_sides(&self) -> &[u32] {
        &self.held
    }

    /// Marks these sides as held, and no others. Each needs its twin among them.
    #[doc(hidden)]
    pub fn with_held_sides(self, mut held: Vec<u32>) -> Result<Self, Error> {
        held.sort_unstable();
        held.dedup();
        let is_paired = |&side: &u32| {
            twin(&self.parts, side).is_some_and(|twin| held.binary_search(&twin).is_ok())
        };
        match held.iter().find(|side| !is_paired(side)) {
            Some(side) => Err(Error::Invalid(format!("side {side} is held, but not its twin"))),
            None => Ok(Self { held, ..self }),
        }
    }

    /// Marks as held the edges that start nearest to these points of these facets. An edge that
    /// only one of its two facets names is left as it is.
    #[doc(hidden)]
    pub fn with_edges_held_at(self, starts: &[(usize, [f64; 2])]) -> Self {
        let domain = self.domain();
        let nearest = |&(facet, point): &(usize, [f64; 2])| {
            let outline = (facet < self.facet_count()).then(|| self.facet(facet).outline())?;
            let distance = |position: [f64; 3]| {
                let [x, y] = [0, 1].map(|axis| {
                    let boxes = (position[axis] - point[axis]) / domain[axis];
                    (boxes - boxes.round()) * domain[axis]
                });
                x.hypot(y)
            };
            let distances = outline.corners().iter().map(|corner| distance(corner.position));
            let (index, _) = distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
            Some(self.parts.first_side[facet] + index as u32)
        };
        let mut named: Vec<u32> = starts.iter().filter_map(nearest).collect();
        named.sort_unstable();
        named.dedup();
        let is_paired = |side: &u32| {
            twin(&self.parts, *side).is_some_and(|twin| named.binary_search(&twin).is_ok())
        };
        let held = named.iter().copied().filter(is_paired).collect();
        Self { held, ..self }
    }
}

/// The facet that a side belongs to, and the side's place in its ring.
pub(crate) fn owner(parts: &Parts, side: u32) -> (usize, usize) {
    let facet = parts.first_side.partition_point(|&first| first <= side) - 1;
    (facet, (side - parts.first_side[facet]) as usize)
}

fn twin(parts: &Parts, side: u32) -> Option<u32> {
    let neighbour = parts.sides.get(side as usize)?.neighbour.index();
    let (facet, index) = owner(parts, side);
    let twin = parts.twin(FacetId::new(facet), SideId::new(index))?;
    Some(parts.first_side[neighbour] + twin.0)
}

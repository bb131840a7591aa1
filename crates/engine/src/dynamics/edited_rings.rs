//! Rings as they would be after events that have not happened, laid over the mesh for the law to read.

use facetflow_kernel::{FacetId, Side, SideId, minus, ring};

use crate::kinetic::View;

/// Copies of some facets' rings, which can be edited. All other facets keep the mesh's.
#[derive(Debug, Default)]
pub(super) struct EditedRings {
    /// In order of facet. Those from `count` on are spare buffers.
    rings: Vec<(FacetId, Vec<Side>)>,
    count: usize,
}

impl EditedRings {
    pub fn clear(&mut self) {
        self.count = 0;
    }

    #[inline]
    fn find(&self, facet: FacetId) -> Result<usize, usize> {
        self.rings[..self.count].binary_search_by_key(&facet, |ring| ring.0)
    }

    #[inline]
    pub fn ring<'a>(&'a self, view: View<'a>, facet: FacetId) -> &'a [Side] {
        self.find(facet).map_or_else(|_| view.ring(facet), |index| &self.rings[index].1)
    }

    fn ring_mut(&mut self, view: View<'_>, facet: FacetId) -> &mut Vec<Side> {
        let index = self.find(facet).unwrap_or_else(|index| {
            if self.count == self.rings.len() {
                self.rings.push(Default::default());
            }
            self.count += 1;
            self.rings[index..self.count].rotate_right(1);
            self.rings[index].0 = facet;
            view.ring(facet).clone_into(&mut self.rings[index].1);
            index
        });
        &mut self.rings[index].1
    }

    /// Makes a side of `own`, and its twin, a ridge or a valley.
    pub fn set_ridge(
        &mut self,
        view: View<'_>,
        own: FacetId,
        side: SideId,
        ridge: bool,
    ) -> Option<()> {
        let sides = self.ring(view, own);
        let other = sides[side].neighbour;
        let twin = ring::twin(own, sides, side, self.ring(view, other))?;
        self.ring_mut(view, own)[side].ridge = ridge;
        self.ring_mut(view, other)[twin].ridge = ridge;
        Some(())
    }

    /// Takes a side of `own` away, and makes the facets at its two ends neighbours. None, with
    /// nothing changed, if that would leave a loop of two sides.
    pub fn switch(
        &mut self,
        view: View<'_>,
        own: FacetId,
        side: SideId,
        ridge: bool,
    ) -> Option<()> {
        let sides = self.ring(view, own);
        let before = ring::previous(sides, side);
        let [back, other, front] =
            [before, side, ring::next(sides, side)].map(|index| sides[index]);
        let other_sides = self.ring(view, other.neighbour);
        let twin = ring::twin(own, sides, side, other_sides)?;
        if is_in_triangle(sides, side) || is_in_triangle(other_sides, twin) {
            return None;
        }
        let in_back = ring::twin(own, sides, before, self.ring(view, back.neighbour))?;
        let other_before = ring::previous(other_sides, twin);
        let front_sides = self.ring(view, front.neighbour);
        let in_front = ring::twin(other.neighbour, other_sides, other_before, front_sides)?;
        for (facet, index) in [(own, side), (other.neighbour, twin)] {
            let sides = self.ring_mut(view, facet);
            if sides.remove(index.index()).ends_loop {
                sides[index.index() - 1].ends_loop = true;
            }
        }
        for (from, to, index) in [(back, front, in_back), (front, back, in_front)] {
            let facing = Side::new(to.neighbour, minus(to.image, from.image), ridge, false);
            self.ring_mut(view, from.neighbour).insert(index.index(), facing);
        }
        Some(())
    }
}

/// Whether a side's loop has only three sides.
pub(super) fn is_in_triangle(sides: &[Side], side: SideId) -> bool {
    ring::next(sides, ring::next(sides, side)) == ring::previous(sides, side)
}

//! The ring of a facet that wraps the box or has very many sides, between two pauses.
//!
//! Its sides are linked one to the next, so an event changes only those that it touches, at a cost
//! that does not depend on the rest. Loops join and part without being looked at. Pieces that split
//! off stay in the ring: they share its plane until the next pause anyway, where they are
//! [sorted out](super::relink).
//!
//! Each side has a periodic frame of its own. The frames differ only by moves along which the facet
//! is level, so its one plane serves for all.

use facetflow_kernel::torus::{Flanked, Ring};
use facetflow_kernel::{FacetId, Image, Side, SideId, minus, plus};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// One side, and those before and after it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub side: Side,
    pub previous: SideId,
    pub next: SideId,
    /// Brings the next side into this one's frame.
    pub shift: Image,
    pub is_removed: bool,
}

/// A facet's links. A [`SideId`] keeps its meaning for as long as the ring is linked.
#[derive(Clone, Debug, Default)]
pub(crate) struct LinkedRing {
    pub facet: FacetId,
    /// At the last pause, in lattice coordinates.
    pub area: f64,
    links: Vec<Link>,
    living: usize,
    /// The sides that face each neighbour, and some that once did.
    facing: FxHashMap<FacetId, SmallVec<[SideId; 2]>>,
    /// Links as they were before each change, and where each event's start among them.
    overwritten: Vec<(SideId, Link)>,
    events: Vec<usize>,
    /// Every side that has been changed, or changed back, in order.
    changed: Vec<SideId>,
}

/// The links of a ring that is stored in order, with its sides numbered as they are there.
pub(crate) fn links_of(ring: Ring<'_>) -> impl Iterator<Item = Link> {
    ring.loops().flat_map(move |(sides, winding)| {
        let [first, last] = [sides.start, sides.end - 1];
        sides.map(move |index| Link {
            side: ring.sides[index],
            previous: SideId::new(if index == first { last } else { index - 1 }),
            next: SideId::new(if index == last { first } else { index + 1 }),
            shift: if index == last { winding } else { [0, 0] },
            is_removed: false,
        })
    })
}

impl LinkedRing {
    pub(super) fn new(facet: FacetId, ring: Ring<'_>, area: f64) -> Self {
        let links: Vec<Link> = links_of(ring).collect();
        let mut facing = FxHashMap::<_, SmallVec<_>>::default();
        facing.reserve(links.len());
        for (side, link) in SideId::all(links.len()).zip(&links) {
            facing.entry(link.side.neighbour).or_default().push(side);
        }
        Self { facet, area, living: links.len(), links, facing, ..Self::default() }
    }

    /// By side, removed ones too.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    pub fn sides(&self) -> impl Iterator<Item = SideId> {
        SideId::all(self.links.len()).filter(|&side| !self.links[side].is_removed)
    }

    pub fn side_count(&self) -> usize {
        self.living
    }

    pub fn changed(&self) -> &[SideId] {
        &self.changed
    }

    /// The side after one, and the move that brings it into that one's frame.
    #[inline]
    pub fn after(&self, side: SideId) -> (SideId, Image) {
        (self.links[side].next, self.links[side].shift)
    }

    /// The same for the side before.
    #[inline]
    pub fn before(&self, side: SideId) -> (SideId, Image) {
        let previous = self.links[side].previous;
        (previous, minus([0, 0], self.links[previous].shift))
    }

    #[inline]
    pub fn flanked(&self, side: SideId) -> Flanked {
        let moved = |(other, shift): (SideId, Image)| self.links[other].side.shifted(shift);
        Flanked {
            before: moved(self.before(side)),
            side: self.links[side].side,
            after: moved(self.after(side)),
        }
    }

    /// The sides that face a neighbour.
    pub fn facing(&self, neighbour: FacetId) -> impl Iterator<Item = SideId> {
        let faces = move |side: &SideId| {
            !self.links[*side].is_removed && self.links[*side].side.neighbour == neighbour
        };
        self.facing.get(&neighbour).into_iter().flatten().copied().filter(faces)
    }

    /// The loop through a side, each side with the move into that one's frame.
    pub fn walk(&self, first: SideId) -> impl Iterator<Item = (SideId, Image)> {
        std::iter::successors(Some((first, [0, 0])), move |&(side, shift)| {
            let (next, onward) = self.after(side);
            (next != first).then(|| (next, plus(shift, onward)))
        })
    }

    /// Changes a link, in a way that can be undone.
    pub fn edit(&mut self, side: SideId, change: impl FnOnce(&mut Link)) {
        let old = self.links[side];
        let mut new = old;
        change(&mut new);
        if old.is_removed || old.side.neighbour != new.side.neighbour {
            let facing = self.facing.entry(new.side.neighbour).or_default();
            facing.retain(|known| *known != side);
            facing.push(side);
        }
        self.overwritten.push((side, old));
        self.replace(side, new);
    }

    pub fn add(&mut self, link: Link) -> SideId {
        let side = SideId::new(self.links.len());
        self.links.push(Link { is_removed: true, ..link });
        if !link.is_removed {
            self.edit(side, |added| added.is_removed = false);
        }
        side
    }

    /// Makes `next`, moved by `shift`, follow `side`.
    pub fn connect(&mut self, side: SideId, next: SideId, shift: Image) {
        self.edit(side, |link| *link = Link { next, shift, ..*link });
        self.edit(next, |link| link.previous = side);
    }

    fn replace(&mut self, side: SideId, link: Link) {
        self.living += usize::from(!link.is_removed);
        self.living -= usize::from(!self.links[side].is_removed);
        self.links[side] = link;
        self.changed.push(side);
    }

    pub(super) fn begin_event(&mut self) {
        self.events.push(self.overwritten.len());
    }

    /// Puts back all that has changed since the last event began.
    pub(super) fn undo_event(&mut self) {
        let first = self.events.pop().unwrap_or(0);
        for (side, link) in self.overwritten.split_off(first).into_iter().rev() {
            self.replace(side, link);
        }
    }
}

//! Writing an event to linked rings. Only the sides that have darts are replaced, and no loop is
//! walked, so the cost does not depend on a ring's length.
//!
//! ```text
//!      before    ... -> a -> b -> c -> d -> ...        b and c have darts
//!
//!      after     ... -> a -> x -> y -> z -> d -> ...   x, y and z are the darts that are left
//! ```
//!
//! A sheet that joins a linked one has its sides added to that ring. One that has joined its own
//! periodic image is linked here.

use facetflow_kernel::surgery::{DartId, SheetId};
use facetflow_kernel::torus::Ring;
use facetflow_kernel::{FacetId, Image, Side, SideId, minus, plus, ring};

use super::builder::PatchBuilder;
use super::regroup::{Absorbed, NewRings};
use super::state::SheetSide;
use crate::invariant::Invariant;
use crate::kinetic::{Link, LinkedRing, links_of};

impl PatchBuilder<'_, '_> {
    /// Whether the sides of a root sheet, and of those that have joined it, end up in a linked ring.
    pub fn will_be_linked(&self, root: SheetId) -> bool {
        let patch = &self.state.patch;
        let is_linked_member =
            |sheet: SheetId| self.state.sheets[sheet].is_linked && patch.root(sheet).sheet == root;
        patch[root].has_wrapped
            || (self.state.has_linked && patch.sheet_ids().any(is_linked_member))
    }

    /// How many pieces of linked rings vanish: each outer loop that is dropped whole, and each two
    /// winding ones. It only serves to name the event.
    pub fn vanished_linked_pieces(&self) -> usize {
        let state = &*self.state;
        let mut is_seen = vec![false; state.patch.darts().len()];
        let mut halves = 0;
        for SheetSide { sheet, side } in
            state.patch.dart_ids().filter_map(|d| state.side_opened_by(d))
        {
            let Some(ring) = self.linked(sheet) else { continue };
            let dropped = |(side, _): (SideId, Image)| {
                let dart = state.first_dart(sheet, side)?;
                let is_new = !std::mem::replace(&mut is_seen[dart], true);
                (is_new && state.patch[dart].is_dropped).then_some(state.patch[dart].normal)
            };
            if let Some(normals) = ring.walk(side).map(dropped).collect::<Option<Vec<_>>>() {
                halves += (1 + ring::turning_number(normals.into_iter())).max(0) as usize;
            }
        }
        halves / 2
    }

    /// Brings the linked rings up to date. Those of facets that vanish are taken off `new.linked`.
    pub fn relink(&mut self, new: &mut NewRings) {
        let patch = &self.state.patch;
        // Where each sheet's sides start in its root's ring.
        let mut bases = vec![0; patch.sheets().len()];
        for &root in &new.linked {
            if !self.state.sheets[root].is_linked {
                let facet = patch[root].facet;
                self.mesh.link(facet, self.mesh.view().area(facet, self.state.time.rough));
            }
        }
        for sheet in self.state.patch.sheet_ids() {
            if self.state.patch.root(sheet).sheet != sheet
                && new.is_linked(&self.state.patch, sheet)
            {
                bases[sheet] = self.add_to_root(sheet);
            }
        }
        let added = self.replace_touched_sides(new, &bases);
        for &root in &new.linked {
            let ring = self.root_ring(root);
            for &Absorbed { facet, into, shift } in &new.absorbed {
                for side in Vec::from_iter(ring.facing(facet)) {
                    ring.edit(side, |Link { side, .. }| {
                        *side = Side { neighbour: into, image: minus(side.image, shift), ..*side }
                    });
                }
            }
        }
        for (sheet, side) in added {
            fuse_sides_in_line(self.root_ring(sheet), side);
        }
        self.drop_vanished(new);
    }

    fn root_ring(&mut self, sheet: SheetId) -> &mut LinkedRing {
        let facet = self.state.patch[self.state.patch.root(sheet).sheet].facet;
        self.mesh.linked_mut(facet).expect("the root has been linked")
    }

    /// Adds an absorbed sheet's sides to its root's ring, and returns the number of the first.
    fn add_to_root(&mut self, sheet: SheetId) -> u32 {
        let links: Vec<Link> = match self.linked(sheet) {
            Some(ring) => ring.links().to_vec(),
            None => links_of(Ring { sides: self.ring(sheet), wrap: None }).collect(),
        };
        let shift = self.state.patch.root(sheet).image;
        let ring = self.root_ring(sheet);
        let base = ring.links().len() as u32;
        for link in links {
            let [previous, next] = [link.previous, link.next].map(|side| SideId(base + side.0));
            ring.add(Link { side: link.side.shifted(shift), previous, next, ..link });
        }
        base
    }

    /// Makes a side of each dart, and takes away those that the darts stood for. Returns the new ones.
    fn replace_touched_sides(&mut self, new: &NewRings, bases: &[u32]) -> Vec<(SheetId, SideId)> {
        let patch = &self.state.patch;
        let darts: Vec<DartId> =
            patch.dart_ids().filter(|&d| new.is_linked(patch, patch[d].sheet)).collect();
        let living: Vec<DartId> = darts.iter().copied().filter(|&d| !patch[d].is_dropped).collect();
        let mut side_of = vec![SideId(0); patch.darts().len()];
        for &dart in &living {
            let patch = &self.state.patch;
            let sheet = patch[dart].sheet;
            let side = patch.side(dart).shifted(patch.root(sheet).image);
            let link = Link {
                side,
                previous: SideId(0),
                next: SideId(0),
                shift: [0, 0],
                is_removed: false,
            };
            side_of[dart] = self.root_ring(sheet).add(link);
        }
        let mut connections = Vec::new();
        for &dart in &living {
            self.connections_of(dart, bases, &side_of, &mut connections);
        }
        for (sheet, side, next, shift) in connections {
            self.root_ring(sheet).connect(side, next, shift);
        }
        for dart in darts {
            if let Some(SheetSide { sheet, side }) = self.state.side_opened_by(dart) {
                self.root_ring(sheet)
                    .edit(SideId(bases[sheet] + side.0), |link| link.is_removed = true);
            }
        }
        living.into_iter().map(|dart| (self.state.patch[dart].sheet, side_of[dart])).collect()
    }

    /// Adds what follows a dart's new side, and what it follows if that is a side with no dart.
    fn connections_of(
        &self,
        dart: DartId,
        bases: &[u32],
        side_of: &[SideId],
        connections: &mut Vec<(SheetId, SideId, SideId, Image)>,
    ) {
        let state = &*self.state;
        let patch = &state.patch;
        let sheet = patch[dart].sheet;
        let old = |side: SideId| SideId(bases[sheet] + side.0);
        let (next, shift) = match patch[dart].next {
            Some(next) => {
                let frames = minus(patch.root(sheet).image, patch.root(patch[next].sheet).image);
                (side_of[next], plus(patch.shift_onto(dart, next), frames))
            }
            None => {
                let (next, shift) = self.next_side(sheet, state.spans[dart].side);
                (state.first_dart(sheet, next).map_or(old(next), |next| side_of[next]), shift)
            }
        };
        connections.push((sheet, side_of[dart], next, shift));
        if let Some(SheetSide { side, .. }) = state.side_opened_by(dart)
            && patch[dart].start.is_none()
        {
            let previous = match self.linked(sheet) {
                Some(ring) => ring.links()[side].previous,
                None => ring::previous(self.ring(sheet), side),
            };
            if state.first_dart(sheet, previous).is_none() {
                connections.push((
                    sheet,
                    old(previous),
                    side_of[dart],
                    self.next_side(sheet, previous).1,
                ));
            }
        }
    }

    /// A ring with no side left is that of a facet which has vanished, unless no edge is left at
    /// all. One level facet is then the whole surface: that which has just closed over the last
    /// band, or else the largest.
    fn drop_vanished(&mut self, new: &mut NewRings) {
        let patch = &self.state.patch;
        let ring = |root: SheetId| self.mesh.view().linked(patch[root].facet);
        let has_sides = |&root: &SheetId| ring(root).is_some_and(|ring| ring.side_count() > 0);
        if !new.rings.is_empty() || new.linked.iter().any(has_sides) {
            new.linked.retain(has_sides);
            return;
        }
        let is_level = |root: &SheetId| patch[*root].plane.is_parallel_to(Default::default());
        let claim =
            |root: &SheetId| (patch[*root].has_wrapped, ring(*root).map(|ring| ring.area as u128));
        new.linked = Vec::from_iter(new.linked.iter().copied().filter(is_level).max_by_key(claim));
    }

    /// The sides of linked rings that face a piece: the facet, its side, and an index into `new.rings`.
    pub fn linked_sides_facing_pieces(
        &self,
        new: &NewRings,
    ) -> Result<Vec<(FacetId, SideId, usize)>, Invariant> {
        let view = self.mesh.view();
        let mut found = Vec::new();
        for (index, piece) in new.rings.iter().enumerate().filter(|(_, ring)| ring.is_piece) {
            let ring = Ring { sides: &new.sides[piece.sides.clone()], wrap: None };
            for side in SideId::all(ring.sides.len()) {
                let neighbour = ring.sides[side].neighbour;
                if view.linked(neighbour).is_some() {
                    let (twin, _) = view
                        .twin_of(piece.facet, ring.flanked(side))
                        .ok_or(Invariant::SideHasTwin)?;
                    found.push((neighbour, twin, index));
                }
            }
        }
        Ok(found)
    }
}

/// Lengthens a side over those that follow it in line.
fn fuse_sides_in_line(ring: &mut LinkedRing, side: SideId) {
    while let Link { side: own, next, shift, is_removed: false, .. } = ring.links()[side]
        && next != side
        && let following = ring.links()[next]
        && following.side.neighbour == own.neighbour
    {
        ring.edit(next, |link| link.is_removed = true);
        ring.connect(side, following.next, plus(shift, following.shift));
    }
}

//! Sorting the loops of a sheet that has several into facets, and telling neighbours of the new ones.

use std::ops::Range;

use facetflow_kernel::torus::Ring;
use facetflow_kernel::{Line, Side, SideId, ring};

use super::{FacingPiece, Loop, NewRing, NewRings, Regrouper};
use crate::event::builder::PatchBuilder;
use crate::event::interrupt::Abort;
use crate::invariant::Invariant;
use crate::kinetic::{Change, LineJustAfter};

impl Regrouper {
    /// Sorts one sheet's loops into outer loops, each a facet, and their holes. Returns how many
    /// pieces split off.
    pub(super) fn nest(
        &mut self,
        builder: &PatchBuilder<'_, '_>,
        loops: Range<usize>,
    ) -> Result<usize, Invariant> {
        let loops = &mut self.loops[loops];
        let NewRings { sides, rings, changes, .. } = &mut self.new;
        let sheet = loops[0].sheet;
        let view = builder.mesh.view();
        let plane = builder.plane(sheet);
        let normal = |side: &Side| {
            Line::between(plane.start(), view.plane(side.neighbour).start(), side.ridge).normal
        };
        let is_outer = |found: &Loop| {
            !found.is_old_hole
                && ring::turning_number(sides[found.sides.clone()].iter().map(normal)) == 1
        };
        // Outer loops first, and the longest of them keeps the facet.
        let mut outers = 0;
        for index in 0..loops.len() {
            if is_outer(&loops[index]) {
                loops.swap(index, outers);
                outers += 1;
            }
        }
        loops[..outers].sort_by_key(|found| std::cmp::Reverse(found.sides.len()));
        let mut owners = Vec::new();
        if outers == 0 {
            return Err(Invariant::FacetHasOuterLoop);
        } else if outers > 1 && outers < loops.len() {
            let line = |side: &Side| view.line(plane, side).just_after(&builder.state.time);
            let lines: Vec<Vec<LineJustAfter<'_>>> = loops
                .iter()
                .map(|found| sides[found.sides.clone()].iter().map(line).collect())
                .collect();
            owners = ring::nest(&lines.iter().map(Vec::as_slice).collect::<Vec<_>>())
                .ok_or(Invariant::FacetHasOuterLoop)?;
        }
        let facet = builder.state.patch[sheet].facet;
        for outer in 0..outers {
            let first = sides.len();
            let holes = (outers..loops.len())
                .filter(|&hole| owners.get(hole).is_none_or(|&owner| owner == outer));
            for index in std::iter::once(outer).chain(holes) {
                sides.extend_from_within(loops[index].sides.clone());
            }
            rings.push(NewRing { sheet, sides: first..sides.len(), is_piece: outer > 0, facet });
        }
        if outers > 1 {
            changes[sheet] = Change::Region;
        }
        Ok(outers - 1)
    }

    /// Finds the twin of each side of each piece, taking in the neighbours that have them. Those in
    /// linked rings are found once these have been written.
    pub(super) fn find_sides_facing_pieces(
        &mut self,
        builder: &mut PatchBuilder<'_, '_>,
    ) -> Result<(), Abort> {
        let NewRings { sides, rings, changes, facing_pieces, linked, .. } = &mut self.new;
        for piece in 0..rings.len() {
            let NewRing { sides: own, is_piece: true, facet: parent, .. } = rings[piece].clone()
            else {
                continue;
            };
            for side in SideId::all(own.len()) {
                let neighbour = sides[own.clone()][side].neighbour;
                let sheet = builder.sheet(neighbour)?;
                if builder.linked(sheet).is_some() || linked.contains(&sheet) {
                    changes.resize(builder.state.sheets.len(), Change::Renamed);
                    continue;
                } else if sheet.index() == changes.len() {
                    let first = sides.len();
                    sides.extend(builder.ring(sheet));
                    rings.push(NewRing {
                        sheet,
                        sides: first..sides.len(),
                        is_piece: false,
                        facet: neighbour,
                    });
                    changes.push(Change::Renamed);
                }
                let candidates = &rings[rings.partition_point(|ring| ring.sheet < sheet)..];
                let flanked = Ring { sides: &sides[own.clone()], wrap: None }.flanked(side);
                let is_level = |facet, image| builder.mesh.view().is_level_along(facet, image);
                let twin =
                    candidates.iter().take_while(|ring| ring.sheet == sheet).find_map(|ring| {
                        let others = Ring { sides: &sides[ring.sides.clone()], wrap: None };
                        Some(
                            ring.sides.start + others.twin_of(parent, flanked, is_level)?.0.index(),
                        )
                    });
                facing_pieces
                    .push(FacingPiece { side: twin.ok_or(Invariant::SideHasTwin)?, piece });
            }
        }
        Ok(())
    }
}

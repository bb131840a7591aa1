//! Regroup: reading the new loops off an unfolded patch, and sorting them into facets and holes.
//!
//! The result is a ring for every facet that the event leaves, each with its outer loop first. The
//! mesh's own rings are not changed yet, and the new ones keep Euler's formula.
//!
//! ```text
//!     before: one sheet, pierced      trace: two loops          nest: both turn left, so two rings
//!
//!     +-------+   +-----+             +-------+   +-----+       +-------+   +-----+
//!     |        \ /      |             |        \ /      |       |        \ /      |
//!     | sheet   o       |      ->     | loop 0 | | loop 1|  ->  | facet  | | piece |
//!     +-----------------+             +--------+ +------+       +--------+ +------+
//! ```
//!
//! A loop that turns right is a hole, and goes to the outer loop around it. A sheet with no loop
//! has vanished, or has been absorbed by the sheet that it joined.
//!
//! Sheets that are linked, or have just wrapped the box, are left to [`relink`](super::relink).

mod pieces;

use std::ops::Range;

use facetflow_kernel::surgery::{DartId, Patch, SheetId};
use facetflow_kernel::{FacetId, Image, Side, SideId, minus, plus, ring};

use super::builder::PatchBuilder;
use super::interrupt::{Abort, Postponed};
use super::unfold::Unfolded;
use crate::invariant::{Invariant, Operation};
use crate::kinetic::Change;

/// What became of the facets.
pub(super) struct Regrouped<'a> {
    pub unfolded: &'a Unfolded,
    pub vanished: usize,
    /// How many pieces have split off.
    pub splits: usize,
    /// Whether some facet has been absorbed by another.
    pub has_absorbed: bool,
    pub rings: &'a mut NewRings,
}

/// All that is to be written to the mesh.
#[derive(Debug, Default)]
pub(super) struct NewRings {
    /// The store of loops and rings. A side that faces a piece still names the piece's parent.
    pub sides: Vec<Side>,
    /// Ordered by sheet.
    pub rings: Vec<NewRing>,
    /// By sheet.
    pub changes: Vec<Change>,
    pub facing_pieces: Vec<FacingPiece>,
    /// Ordered by facet.
    pub absorbed: Vec<Absorbed>,
    /// The root sheets whose rings are to be linked.
    pub linked: Vec<SheetId>,
}

impl NewRings {
    /// Whether a sheet's sides are to end up in a linked ring.
    #[inline]
    pub fn is_linked(&self, patch: &Patch, sheet: SheetId) -> bool {
        !self.linked.is_empty() && self.linked.binary_search(&patch.root(sheet).sheet).is_ok()
    }
}

#[derive(Clone, Debug)]
pub(super) struct NewRing {
    pub sheet: SheetId,
    pub sides: Range<usize>,
    /// It has split off, and needs a new facet.
    pub is_piece: bool,
    /// Whose ring it is; for a piece, its parent until it is committed.
    pub facet: FacetId,
}

/// A side that must be given a piece's id, as indices into `sides` and `rings`.
#[derive(Clone, Copy, Debug)]
pub(super) struct FacingPiece {
    pub side: usize,
    pub piece: usize,
}

#[derive(Clone, Debug)]
struct Loop {
    /// The root sheet.
    sheet: SheetId,
    sides: Range<usize>,
    /// A hole that the event has not touched.
    is_old_hole: bool,
}

/// A facet that has joined a larger one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Absorbed {
    pub facet: FacetId,
    pub into: FacetId,
    /// The move into that one's frame.
    pub shift: Image,
}

#[derive(Debug, Default)]
pub(super) struct Regrouper {
    /// By dart.
    is_read: Vec<bool>,
    loops: Vec<Loop>,
    new: NewRings,
}

impl Regrouper {
    pub fn regroup<'a>(
        &'a mut self,
        builder: &mut PatchBuilder<'_, '_>,
        unfolded: &'a Unfolded,
    ) -> Result<Regrouped<'a>, Abort> {
        self.loops.clear();
        self.new.sides.clear();
        self.new.rings.clear();
        self.new.facing_pieces.clear();
        self.list_absorbed(builder)?;
        self.list_linked(builder)?;
        let patch = &builder.state.patch;
        self.new.changes.clear();
        self.new.changes.resize(patch.sheets().len(), Change::Edges);
        self.trace(builder)?;
        let euler_sum_before = self.copy_untouched(builder);
        self.loops.sort_by_key(|found| found.sheet);

        let mut vanished =
            if self.new.linked.is_empty() { 0 } else { builder.vanished_linked_pieces() };
        let mut splits = 0;
        let mut first = 0;
        for sheet in patch.sheet_ids() {
            let count = self.loops[first..].iter().take_while(|found| found.sheet == sheet).count();
            match (count, patch.root(sheet).sheet) {
                (0, root) if root == sheet => {
                    vanished += usize::from(!self.new.linked.contains(&root))
                }
                (0, root) => self.new.changes[root] = Change::Region,
                (1, _) => {
                    let sides = self.loops[first].sides.clone();
                    self.new.rings.push(NewRing {
                        sheet,
                        sides,
                        is_piece: false,
                        facet: patch[sheet].facet,
                    });
                }
                _ => splits += self.nest(builder, first..first + count)?,
            }
            first += count;
        }
        let sides = self.loops.iter().map(|found| found.sides.len()).sum();
        let euler_sum = ring::euler_sum(self.new.rings.len(), self.loops.len(), sides);
        if self.new.linked.is_empty() && euler_sum != euler_sum_before {
            return Err(Invariant::EventKeepsEulerCharacteristic.into());
        }
        if splits > 0 {
            self.find_sides_facing_pieces(builder)?;
        }
        let has_absorbed = !self.new.absorbed.is_empty();
        Ok(Regrouped { unfolded, vanished, splits, has_absorbed, rings: &mut self.new })
    }

    /// Lists the absorbed facets, and takes in their neighbours, whose rings name them.
    fn list_absorbed(&mut self, builder: &mut PatchBuilder<'_, '_>) -> Result<(), Abort> {
        self.new.absorbed.clear();
        for sheet in builder.state.patch.sheet_ids() {
            let patch = &builder.state.patch;
            let root = patch.root(sheet);
            if root.sheet != sheet {
                let into = patch[root.sheet].facet;
                self.new.absorbed.push(Absorbed {
                    facet: patch[sheet].facet,
                    into,
                    shift: root.image,
                });
                if builder.linked(sheet).is_some() {
                    for side in builder.sides(sheet) {
                        builder.sheet(builder.side(sheet, side).neighbour)?;
                    }
                } else {
                    for side in 0..builder.ring(sheet).len() {
                        builder.sheet(builder.ring(sheet)[side].neighbour)?;
                    }
                }
            }
        }
        self.new.absorbed.sort_unstable_by_key(|absorbed| absorbed.facet);
        Ok(())
    }

    fn list_linked(&mut self, builder: &PatchBuilder<'_, '_>) -> Result<(), Postponed> {
        let patch = &builder.state.patch;
        self.new.linked.clear();
        for sheet in patch.sheet_ids() {
            if builder.state.sheets[sheet].is_linked || patch[sheet].has_wrapped {
                self.new.linked.push(patch.root(sheet).sheet);
            }
        }
        self.new.linked.sort_unstable();
        self.new.linked.dedup();
        match self.new.linked.is_empty() || builder.mesh.has_linked_rings() {
            true => Ok(()),
            false => Err(Postponed::OtherTile),
        }
    }

    /// Adds sides of a sheet that is `shift` from its root, as sides between roots.
    #[inline(always)]
    fn push(&mut self, sides: &[Side], shift: Image) {
        let between_roots = |side: &Side| {
            let absorbed = match &self.new.absorbed[..] {
                [only] => Some(only).filter(|only| only.facet == side.neighbour),
                all => {
                    all.binary_search_by_key(&side.neighbour, |a| a.facet).ok().map(|at| &all[at])
                }
            };
            let image = plus(side.image, shift);
            match absorbed {
                Some(&Absorbed { into, shift, .. }) => {
                    Side { neighbour: into, image: minus(image, shift), ..*side }
                }
                None => Side { image, ..*side },
            }
        };
        if self.new.absorbed.is_empty() {
            self.new.sides.extend(sides.iter().copied());
        } else {
            self.new.sides.extend(sides.iter().map(between_roots));
        }
    }

    /// Reads every loop that has a dart.
    fn trace(&mut self, builder: &PatchBuilder<'_, '_>) -> Result<(), Invariant> {
        let patch = &builder.state.patch;
        self.is_read.clear();
        self.is_read.extend(patch.darts().iter().map(|dart| dart.is_dropped));
        for start in patch.dart_ids() {
            if self.is_read[start] || self.new.is_linked(patch, patch[start].sheet) {
                continue;
            }
            let first = self.new.sides.len();
            let mut dart = start;
            while !std::mem::replace(&mut self.is_read[dart], true) {
                let shift = patch.root(patch[dart].sheet).image;
                self.push(&[patch.side(dart)], shift);
                dart = match patch[dart].next {
                    Some(next) => next,
                    None => self.follow_mesh(builder, dart, shift)?,
                };
            }
            if dart != start {
                return Err(Invariant::LoopCloses);
            }
            if !ring::close_loop(&mut self.new.sides, first) {
                return Err(Invariant::LoopHasThreeSides);
            }
            if builder.mesh.view().is_faulty(Operation::Regroup) {
                // A loop loses a side.
                self.new.sides.remove(first);
            }
            let sheet = patch.root(patch[start].sheet).sheet;
            self.loops.push(Loop { sheet, sides: first..self.new.sides.len(), is_old_hole: false });
        }
        Ok(())
    }

    /// Copies the mesh's own sides from the end of a dart up to the next dart, which it returns.
    #[inline(always)]
    fn follow_mesh(
        &mut self,
        builder: &PatchBuilder<'_, '_>,
        dart: DartId,
        shift: Image,
    ) -> Result<DartId, Invariant> {
        let sheet = builder.state.patch[dart].sheet;
        let sides = builder.ring(sheet);
        let first_darts = builder.state.first_darts(sheet);
        let span = builder.state.spans.get(dart.index()).ok_or(Invariant::LoopCloses)?;
        let mut side = ring::next(sides, span.side);
        loop {
            if let Some(dart) = first_darts[side] {
                return Ok(dart);
            }
            let first = side.index();
            let run = sides[first..].iter().zip(&first_darts[first + 1..]);
            let last =
                first + run.take_while(|(side, next)| !side.ends_loop && next.is_none()).count();
            self.push(&sides[first..=last], shift);
            side = ring::next(sides, SideId::new(last));
        }
    }

    /// Copies the loops that have no dart. Returns the sum of the old rings' terms in Euler's formula.
    fn copy_untouched(&mut self, builder: &PatchBuilder<'_, '_>) -> i64 {
        let mut old_loops = 0;
        let mut old_sides = 0;
        for sheet in builder.state.patch.sheet_ids() {
            if self.new.is_linked(&builder.state.patch, sheet) {
                continue;
            }
            let root = builder.state.patch.root(sheet);
            let sides = builder.ring(sheet);
            let first_darts = builder.state.first_darts(sheet);
            old_sides += sides.len();
            for range in ring::loops(sides) {
                old_loops += 1;
                if first_darts[range.clone()].iter().all(Option::is_none) {
                    let first = self.new.sides.len();
                    let is_old_hole = range.start > 0;
                    self.push(&sides[range], root.image);
                    self.loops.push(Loop {
                        sheet: root.sheet,
                        sides: first..self.new.sides.len(),
                        is_old_hole,
                    });
                }
            }
        }
        ring::euler_sum(builder.state.patch.sheets().len(), old_loops, old_sides)
    }
}

//! Regroup: reading the new rings off an unfolded patch, and writing them to the mesh.

use std::ops::Range;

use facetflow_kernel::surgery::{NONE, Patch};
use facetflow_kernel::{Image, Line, Side, minus, plus, ring};

use super::Interrupt;
use super::scene::Theatre;
use crate::kinetic::{Change, Forecast, Happening, Just};

/// What became of the facets.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Outcome {
    pub vanished: usize,
    pub splits: usize,
}

#[derive(Clone, Debug)]
struct Loop {
    /// The root sheet.
    sheet: u32,
    sides: Range<usize>,
    /// A hole that the event has not touched.
    is_old_hole: bool,
}

/// A ring that is ready to be written.
#[derive(Clone, Debug)]
struct Fresh {
    sheet: u32,
    sides: Range<usize>,
    /// A piece split off, which needs a new facet.
    is_piece: bool,
}

#[derive(Debug, Default)]
pub(super) struct Regrouper {
    pub outcome: Outcome,
    /// Each absorbed facet, the facet that took it, and the move into that one's frame.
    absorbed: Vec<(u32, u32, Image)>,
    is_read: Vec<bool>,
    sides: Vec<Side>,
    loops: Vec<Loop>,
    /// Ordered by sheet.
    rings: Vec<Fresh>,
    changes: Vec<Change>,
    /// Sides, each with the ring of the piece that it now faces.
    renamed: Vec<(usize, usize)>,
    facets: Vec<u32>,
}

impl Regrouper {
    pub fn has_joins(&self) -> bool {
        !self.absorbed.is_empty()
    }

    pub fn regroup(
        &mut self,
        theatre: &mut Theatre<'_, '_, '_>,
        patch: &mut Patch,
    ) -> Result<(), Interrupt> {
        self.outcome = Outcome::default();
        self.absorbed.clear();
        self.sides.clear();
        self.loops.clear();
        self.rings.clear();
        self.renamed.clear();
        for sheet in 0..patch.sheets.len() as u32 {
            let ((root, shift), facet) = (patch.root(sheet), patch.sheets[sheet as usize].facet);
            if root != sheet {
                self.absorbed.push((facet, patch.sheets[root as usize].facet, shift));
                for side in 0..theatre.mesh.view().ring(facet).len() {
                    theatre.sheet(patch, theatre.mesh.view().ring(facet)[side].neighbour)?;
                }
            }
        }
        self.absorbed.sort_unstable();
        self.changes.clear();
        self.changes.resize(patch.sheets.len(), Change::Edges);
        self.trace(theatre, patch)?;
        self.copy_untouched(theatre, patch);
        self.loops.sort_by_key(|found| found.sheet);
        let mut first = 0;
        for sheet in 0..patch.sheets.len() as u32 {
            let count = self.loops[first..].iter().take_while(|found| found.sheet == sheet).count();
            match (count, patch.root(sheet).0) {
                (0, root) if root == sheet => self.outcome.vanished += 1,
                (0, root) => self.changes[root as usize] = Change::Region,
                (1, _) => self.rings.push(Fresh {
                    sheet,
                    sides: self.loops[first].sides.clone(),
                    is_piece: false,
                }),
                _ => self.nest(theatre, patch, first..first + count)?,
            }
            first += count;
        }
        if self.outcome.splits > 0 { self.introduce_pieces(theatre, patch) } else { Ok(()) }
    }

    /// Adds sides of a sheet that is `shift` from its root, as sides between roots.
    #[inline(always)]
    fn push(&mut self, sides: &[Side], shift: Image) {
        let between_roots = |side: &Side| {
            let absorbed = match self.absorbed[..] {
                [only] => Some(only).filter(|only| only.0 == side.neighbour),
                ref all => all
                    .binary_search_by_key(&side.neighbour, |absorbed| absorbed.0)
                    .ok()
                    .map(|index| all[index]),
            };
            let (_, neighbour, other_shift) = absorbed.unwrap_or((0, side.neighbour, [0, 0]));
            Side { neighbour, image: minus(plus(side.image, shift), other_shift), ..*side }
        };
        if self.absorbed.is_empty() {
            self.sides.extend(sides.iter().copied());
        } else {
            self.sides.extend(sides.iter().map(between_roots));
        }
    }

    fn close_loop(&mut self, root: u32, first: usize) -> Result<(), Interrupt> {
        if !ring::close_loop(&mut self.sides, first) {
            return Err(Interrupt::NoFit);
        }
        self.loops.push(Loop { sheet: root, sides: first..self.sides.len(), is_old_hole: false });
        Ok(())
    }

    /// Follows the darts, and the mesh's own sides between them.
    fn trace(&mut self, theatre: &Theatre<'_, '_, '_>, patch: &Patch) -> Result<(), Interrupt> {
        self.is_read.clear();
        self.is_read.extend(patch.darts.iter().map(|dart| dart.twin == NONE));
        for start in 0..patch.darts.len() as u32 {
            let (first, mut dart) = (self.sides.len(), start);
            while !std::mem::replace(&mut self.is_read[dart as usize], true) {
                let sheet = patch.dart(dart).sheet;
                let shift = patch.root(sheet).1;
                self.push(&[patch.side(dart)], shift);
                if patch.dart(dart).next != NONE {
                    dart = patch.dart(dart).next;
                    continue;
                }
                let sides = theatre.mesh.view().ring(patch.sheets[sheet as usize].facet);
                let mut side = ring::next(sides, theatre.scene.spans[dart as usize].side as usize);
                while theatre.scene.first_dart(sheet, side) == NONE {
                    let slots = &theatre.scene.slots(sheet)[side + 1..];
                    let run = sides[side..]
                        .iter()
                        .zip(slots)
                        .take_while(|(side, next)| !side.ends_loop && **next == NONE);
                    let last = side + run.count();
                    self.push(&sides[side..=last], shift);
                    side = ring::next(sides, last);
                }
                dart = theatre.scene.first_dart(sheet, side);
            }
            if dart != start {
                return Err(Interrupt::NoFit);
            } else if self.sides.len() > first {
                self.close_loop(patch.root(patch.dart(start).sheet).0, first)?;
            }
        }
        Ok(())
    }

    /// Copies the loops that have no dart.
    fn copy_untouched(&mut self, theatre: &Theatre<'_, '_, '_>, patch: &Patch) {
        for sheet in 0..patch.sheets.len() as u32 {
            let (root, shift) = patch.root(sheet);
            let sides = theatre.mesh.view().ring(patch.sheets[sheet as usize].facet);
            let slots = theatre.scene.slots(sheet);
            for range in ring::loops(sides)
                .filter(|range| slots[range.clone()].iter().all(|&dart| dart == NONE))
            {
                let (first, is_old_hole) = (self.sides.len(), range.start > 0);
                self.push(&sides[range], shift);
                self.loops.push(Loop { sheet: root, sides: first..self.sides.len(), is_old_hole });
            }
        }
    }

    /// Sorts one sheet's loops into outer loops, each a facet, and their holes.
    fn nest(
        &mut self,
        theatre: &Theatre<'_, '_, '_>,
        patch: &Patch,
        loops: Range<usize>,
    ) -> Result<(), Interrupt> {
        let (view, sheet) = (theatre.mesh.view(), self.loops[loops.start].sheet);
        let plane = view.plane(patch.sheets[sheet as usize].facet);
        let normal = |side: &Side| {
            Line::between(plane.start(), view.plane(side.neighbour).start(), side.ridge).normal
        };
        let is_outer = |found: &Loop| {
            !found.is_old_hole
                && ring::turning_number(self.sides[found.sides.clone()].iter().map(normal)) == 1
        };
        let loops = &mut self.loops[loops];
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
            return Err(Interrupt::NoFit);
        } else if outers > 1 && outers < loops.len() {
            let line = |side: &Side| view.line(plane, side).just_after(&theatre.scene.time);
            let lines: Vec<Vec<Just<'_>>> = loops
                .iter()
                .map(|found| self.sides[found.sides.clone()].iter().map(line).collect())
                .collect();
            owners = ring::nest(&lines.iter().map(Vec::as_slice).collect::<Vec<_>>())
                .ok_or(Interrupt::NoFit)?;
        }
        for outer in 0..outers {
            let first = self.sides.len();
            let holes = (outers..loops.len())
                .filter(|&hole| owners.get(hole).is_none_or(|&owner| owner == outer));
            std::iter::once(outer)
                .chain(holes)
                .for_each(|index| self.sides.extend_from_within(loops[index].sides.clone()));
            self.rings.push(Fresh { sheet, sides: first..self.sides.len(), is_piece: outer > 0 });
        }
        if outers > 1 {
            self.outcome.splits += outers - 1;
            self.changes[sheet as usize] = Change::Region;
        }
        Ok(())
    }

    /// Finds the sides that face each new piece, taking in the neighbours that have them.
    fn introduce_pieces(
        &mut self,
        theatre: &mut Theatre<'_, '_, '_>,
        patch: &mut Patch,
    ) -> Result<(), Interrupt> {
        for piece in 0..self.rings.len() {
            let Fresh { sheet, sides, is_piece: true } = self.rings[piece].clone() else {
                continue;
            };
            let parent = patch.sheets[sheet as usize].facet;
            for index in 0..sides.len() {
                let neighbour = self.sides[sides.start + index].neighbour;
                let other = theatre.sheet(patch, neighbour)?;
                if other as usize == self.changes.len() {
                    let first = self.sides.len();
                    self.sides.extend(theatre.mesh.view().ring(neighbour));
                    self.rings.push(Fresh {
                        sheet: other,
                        sides: first..self.sides.len(),
                        is_piece: false,
                    });
                    self.changes.push(Change::Renamed);
                }
                let rings =
                    self.rings[self.rings.partition_point(|ring| ring.sheet < other)..].iter();
                let twin = rings.take_while(|ring| ring.sheet == other).find_map(|ring| {
                    let twin = ring::twin(
                        parent,
                        &self.sides[sides.clone()],
                        index,
                        &self.sides[ring.sides.clone()],
                    );
                    twin.map(|twin| ring.sides.start + twin)
                });
                self.renamed.push((twin.ok_or(Interrupt::NoFit)?, piece));
            }
        }
        Ok(())
    }

    pub fn commit(
        &mut self,
        theatre: &mut Theatre<'_, '_, '_>,
        patch: &Patch,
        happening: Happening,
    ) {
        let (mesh, scene) = (&mut *theatre.mesh, &mut *theatre.scene);
        mesh.begin(scene.time, happening);
        for (sheet, &change) in patch.sheets.iter().zip(&self.changes) {
            mesh.touch(sheet.facet, change);
            if change != Change::Renamed {
                let record = mesh.record_mut(sheet.facet);
                (record.sides, record.forecast) = (0, Forecast::NEVER);
            }
        }
        self.facets.clear();
        for ring in &self.rings {
            let mut facet = patch.sheets[ring.sheet as usize].facet;
            if ring.is_piece {
                facet = mesh.add_piece(facet);
                mesh.touch(facet, Change::Region);
            }
            self.facets.push(facet);
        }
        for &(side, piece) in &self.renamed {
            self.sides[side].neighbour = self.facets[piece];
        }
        for (ring, &facet) in self.rings.iter().zip(&self.facets) {
            let sides = &self.sides[ring.sides.clone()];
            mesh.set_ring(facet, sides);
            if self.changes[ring.sheet as usize] != Change::Renamed {
                let forecast = scene.predictor.predict_ring(
                    mesh.view(),
                    mesh.view().plane(facet),
                    sides,
                    &scene.time,
                );
                mesh.set_forecast(facet, forecast);
            }
        }
    }
}

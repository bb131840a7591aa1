//! Collapse: the surface as it stands at the instant itself.
//!
//! Afterwards no dart has zero length, junctions that coincide are one point, and no point lies
//! inside a dart.
//!
//! ```text
//!                         before                            after
//!
//!                     \    own    /                       \  own  /
//!   Failure::Edge      o--side---o              ->            o          merge_points, drop_edge
//!                     /   other   \                       / other \
//!
//!                       \ corner /                          \   /
//!   Failure::Contact        o      sheet        ->           \ /
//!                   o-------------------o side          o-----o-----o    cut
//! ```

use facetflow_kernel::ring::Bounds;
use facetflow_kernel::surgery::{Dart, DartId, PointId, PointImage, SheetId};
use facetflow_kernel::torus::{BoxChart, shifts_between};
use facetflow_kernel::{Image, MAX_IMAGE, OrientedLine, SideId, minus, plus};
use smallvec::SmallVec;

use super::builder::{PatchBuilder, StartLines};
use super::gather::Gathered;
use super::interrupt::Abort;
use super::state::{SheetSide, Span};
use crate::invariant::Operation;
use crate::kinetic::{LineAt, MovingLine};
use crate::predict::Failure;

/// An edge that has shrunk to a point.
#[derive(Clone, Copy, Debug)]
pub(super) struct VanishedEdge {
    pub point: PointId,
    pub left: SheetId,
    pub right: SheetId,
}

pub(super) struct Collapsed {
    pub vanished_edges: SmallVec<[VanishedEdge; 8]>,
    /// Whether some corner has reached a side.
    pub has_contact: bool,
}

/// Where a line crosses a side.
pub(super) enum Crossing {
    Outside,
    At(PointImage),
    Within(DartId),
}

impl PatchBuilder<'_, '_> {
    /// Merges the ends of vanished edges, and cuts every edge that a point lies on.
    #[inline]
    pub fn collapse(&mut self, gathered: &Gathered) -> Result<Collapsed, Abort> {
        let mut has_contact = false;
        for &(sheet, failure) in &gathered.failures {
            match failure {
                Failure::Edge(side) => {
                    let start = self.corner(sheet, side)?;
                    let end = self.end(sheet, side)?;
                    self.state.merge_points(start, end);
                }
                Failure::Contact { corner, side, .. } => {
                    // An endless edge gets a point of its own only if no other is put on it.
                    self.dart(sheet, corner)?;
                    if self.winding(sheet, corner).is_none() {
                        self.corner(sheet, corner)?;
                    }
                    self.dart(sheet, side)?;
                    has_contact = true;
                }
            }
        }
        // Only now does each side that a cut may have to pass through have its dart.
        for &(sheet, failure) in &gathered.failures {
            if let Failure::Contact { corner, side, shift } = failure {
                let point = self.corner(sheet, corner)?;
                let dart = self.dart(sheet, corner)?;
                let arms = self.start_lines(dart);
                let is_along_side = arms.along.is_parallel_to(&self.line(sheet, side));
                let across = if is_along_side { arms.across } else { arms.along };
                self.put_point_on_side(
                    SheetSide { sheet, side },
                    across,
                    point,
                    minus([0, 0], shift),
                )?;
            }
        }
        for dart in self.state.patch.dart_ids() {
            if let Some(start) = self.state.patch[dart].seen_start() {
                let merged = self.state.merged_point(start);
                self.state.patch[dart].set_start(merged);
            }
        }
        let mut vanished_edges = SmallVec::new();
        for &(left, failure) in &gathered.failures {
            if let Failure::Edge(side) = failure
                && let Some(dart) = self.state.first_dart(left, side)
                && let Dart { start: Some(point), is_dropped: false, .. } = self.state.patch[dart]
            {
                vanished_edges.push(VanishedEdge {
                    point,
                    left,
                    right: self.state.patch.twin(dart).sheet,
                });
                self.state.patch.drop_edge(dart);
            }
        }
        if self.mesh.view().is_faulty(Operation::Collapse) {
            // A point loses one of its spokes.
            let patch = &mut self.state.patch;
            let spoke = patch
                .dart_ids()
                .find(|&dart| !patch[dart].is_dropped && patch[dart].start.is_some());
            spoke.into_iter().for_each(|spoke| patch[spoke].start = None);
        }
        Ok(Collapsed { vanished_edges, has_contact })
    }

    /// Puts `point` on a side where `across` crosses it, and so on through any slivers behind.
    /// `shift` brings both into the side's frame.
    fn put_point_on_side(
        &mut self,
        SheetSide { sheet, side }: SheetSide,
        across: MovingLine,
        point: PointImage,
        shift: Image,
    ) -> Result<(), Abort> {
        let shift = plus(shift, self.onto_period(sheet, side, self.shifted(across, shift))?);
        let across = self.shifted(across, shift);
        let point = point.shifted(shift);
        let dart = match self.crossing(sheet, side, across)? {
            Crossing::Outside => return Ok(()),
            Crossing::At(other) => {
                self.state.merge_points(point, other);
                return Ok(());
            }
            Crossing::Within(dart) => dart,
        };
        let [_, behind] = self.cut(dart, across, point);
        let Dart { sheet, start_image, .. } = self.state.patch[behind];
        if !self.state.sheets[sheet].is_failing {
            return Ok(());
        }
        let point = PointImage { image: start_image, ..point };
        let time = self.state.time;
        let start = self.start_lines(behind);
        for (side, shift) in self.sides_in_patch_near(sheet, start) {
            let other = self.shifted(self.line(sheet, side), shift);
            let [other, line, crossing] = [other, start.along, start.across].map(|l| l.at(&time));
            if other.opposes(&line) && LineAt::determinant_sign(&line, &crossing, &other) == 0 {
                self.put_point_on_side(
                    SheetSide { sheet, side },
                    start.across,
                    point,
                    minus([0, 0], shift),
                )?;
            }
        }
        Ok(())
    }

    /// The sides of a sheet that have darts, in each image that may pass through a dart's start.
    fn sides_in_patch_near(
        &self,
        sheet: SheetId,
        start: StartLines,
    ) -> SmallVec<[(SideId, Image); 8]> {
        if self.linked(sheet).is_none() {
            let sides = SideId::all(self.ring(sheet).len());
            let in_patch = sides.filter(|&side| self.state.first_dart(sheet, side).is_some());
            return in_patch.map(|side| (side, [0, 0])).collect();
        }
        let place = self.bounds_of_crossing(&start.along, &start.across);
        let sides = self.state.patch.dart_ids().filter_map(|dart| self.state.side_opened_by(dart));
        let images = |SheetSide { side, .. }: SheetSide| {
            shifts_between(&place, &self.bounds_of_side(sheet, side))
                .map(move |shift| (side, shift))
        };
        sides.filter(|of| of.sheet == sheet).flat_map(images).collect()
    }

    /// In box coordinates, and sure to hold at the event's instant.
    pub fn bounds_of_crossing(&self, a: &MovingLine, b: &MovingLine) -> Bounds {
        let chart = BoxChart::new(&self.mesh.view().parts().lattice.periods);
        let tick = self.state.time.rough;
        let at = |tick: f64| chart.bounds(a.near(tick).meet_within(&b.near(tick)));
        at(tick - 1e-6).with(at(tick + 1e-6))
    }

    /// The same for a side.
    pub fn bounds_of_side(&self, sheet: SheetId, side: SideId) -> Bounds {
        let [from, line, to] = self.lines(sheet, side);
        self.bounds_of_crossing(&from, &line).with(self.bounds_of_crossing(&line, &to))
    }

    #[inline]
    pub fn shifted(&self, line: MovingLine, shift: Image) -> MovingLine {
        line.shifted(shift, &self.mesh.view().parts().lattice.periods)
    }

    /// The move along an endless edge after which `across` crosses the period that its darts stand for.
    pub fn onto_period(
        &mut self,
        sheet: SheetId,
        side: SideId,
        across: MovingLine,
    ) -> Result<Image, Abort> {
        let mut shift = [0, 0];
        let Some(winding) = self.winding(sheet, side) else { return Ok(shift) };
        let dart = self.dart(sheet, side)?;
        let time = &self.state.time;
        let start = self.start_lines(dart);
        let is_before = |shift: Image| {
            start.along.at(time).run(&start.across.at(time), &self.shifted(across, shift).at(time))
                < 0
        };
        for _ in 0..MAX_IMAGE {
            if is_before(shift) {
                shift = plus(shift, winding);
            } else if !is_before(minus(shift, winding)) {
                shift = minus(shift, winding);
            } else {
                break;
            }
        }
        Ok(shift)
    }

    /// Where `across` crosses a side at this instant. An end that it passes through becomes a point.
    pub fn crossing(
        &mut self,
        sheet: SheetId,
        side: SideId,
        across: MovingLine,
    ) -> Result<Crossing, Abort> {
        let time = self.state.time;
        let mut dart = self.dart(sheet, side)?;
        let winding = self.winding(sheet, side);
        if winding.is_some() && self.state.patch[dart].start.is_none() {
            return Ok(Crossing::Within(dart));
        }
        let start = self.start_lines(dart);
        let end = match winding {
            Some(winding) => self.shifted(start.across, winding),
            None => self.lines(sheet, side)[2],
        };
        let [line, from, across] = [start.along, start.across, across].map(|line| line.at(&time));
        match line.run(&from, &across) {
            ..0 => return Ok(Crossing::Outside),
            0 => return self.corner(sheet, side).map(Crossing::At),
            1.. => {}
        }
        loop {
            let later = self.state.spans[dart].later;
            let to = later.map_or(end, |later| self.start_lines(later).across);
            match (line.run(&across, &to.at(&time)), later) {
                (1.., _) => return Ok(Crossing::Within(dart)),
                (0, None) => return self.end(sheet, side).map(Crossing::At),
                (0, Some(later)) => {
                    let cut =
                        self.state.patch[later].seen_start().expect("a cut is made at a point");
                    return Ok(Crossing::At(cut));
                }
                (..0, None) => return Ok(Crossing::Outside),
                (..0, Some(later)) => dart = later,
            }
        }
    }

    /// Cuts a dart and its twin at a point. Returns their new halves, which leave the point. The
    /// first cut of an endless edge makes no new darts: it gives them their start.
    pub fn cut(&mut self, dart: DartId, across: MovingLine, point: PointImage) -> [DartId; 2] {
        let Dart { sheet, twin, start, across: image, .. } = self.state.patch[dart];
        let opening = self.winding(sheet, self.state.spans[dart].side).filter(|_| start.is_none());
        let to_twin = minus(opening.unwrap_or([0, 0]), image);
        let first_cut = self.state.cuts.len() as u32;
        self.state.cuts.extend([across, self.shifted(across, to_twin)]);
        let state = &mut *self.state;
        let mut halves = [state.patch[dart], state.patch[twin]];
        halves[0].set_start(point);
        halves[1].set_start(point.shifted(to_twin));
        if opening.is_some() {
            for (rank, old) in [dart, twin].into_iter().enumerate() {
                state.patch[old] = halves[rank];
                state.spans[old].cut = Some(first_cut + rank as u32);
            }
            return [dart, twin];
        }
        let spans = [(dart, first_cut), (twin, first_cut + 1)]
            .map(|(old, cut)| Span { cut: Some(cut), ..state.spans[old] });
        let [half, twin_half] = state.add_edge(halves, spans);
        state.spans[dart].later = Some(half);
        state.spans[twin].later = Some(twin_half);
        state.patch.pair(dart, twin_half, image);
        state.patch.pair(half, twin, image);
        [half, twin_half]
    }
}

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

use facetflow_kernel::surgery::{Dart, DartId, PointId, SheetId};
use facetflow_kernel::{OrientedLine, SideId, minus};
use smallvec::SmallVec;

use super::builder::{PatchBuilder, StartLines};
use super::gather::Gathered;
use super::interrupt::Abort;
use super::state::Span;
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
    At(PointId),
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
                    let end = self.corner(sheet, self.next_side(sheet, side))?;
                    self.state.merge_points(start, end);
                }
                Failure::Contact { corner, side } => {
                    self.corner(sheet, corner)?;
                    self.dart(sheet, side)?;
                    has_contact = true;
                }
            }
        }
        // Only now does each side that a cut may have to pass through have its dart.
        for &(sheet, failure) in &gathered.failures {
            if let Failure::Contact { corner, side } = failure {
                let dart = self.dart(sheet, corner)?;
                let arms = self.start_lines(dart);
                let is_along_side = arms.along.is_parallel_to(&self.line(sheet, side));
                let across = if is_along_side { arms.across } else { arms.along };
                let point = self.corner(sheet, corner)?;
                self.put_point_on_side(sheet, side, across, point)?;
            }
        }
        for dart in self.state.patch.dart_ids() {
            let start = self.state.patch[dart].start;
            self.state.patch[dart].start = start.map(|point| self.state.merged_point(point));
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
    fn put_point_on_side(
        &mut self,
        sheet: SheetId,
        side: SideId,
        across: MovingLine,
        point: PointId,
    ) -> Result<(), Abort> {
        let dart = match self.crossing(sheet, side, across)? {
            Crossing::Outside => return Ok(()),
            Crossing::At(other) => {
                self.state.merge_points(point, other);
                return Ok(());
            }
            Crossing::Within(dart) => dart,
        };
        let [_, behind] = self.cut(dart, across, point);
        let sheet = self.state.patch[behind].sheet;
        if !self.state.sheets[sheet].is_failing {
            return Ok(());
        }
        let time = self.state.time;
        let StartLines { along, across } = self.start_lines(behind);
        for side in SideId::all(self.ring(sheet).len()) {
            if self.state.first_dart(sheet, side).is_some() {
                let [other, line, crossing] =
                    [self.line(sheet, side), along, across].map(|l| l.at(&time));
                if other.opposes(&line) && LineAt::determinant_sign(&line, &crossing, &other) == 0 {
                    self.put_point_on_side(sheet, side, across, point)?;
                }
            }
        }
        Ok(())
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
        let start = self.start_lines(dart);
        let [line, from, across] = [start.along, start.across, across].map(|line| line.at(&time));
        match line.run(&from, &across) {
            ..0 => return Ok(Crossing::Outside),
            0 => return self.corner(sheet, side).map(Crossing::At),
            1.. => {}
        }
        let next = self.next_side(sheet, side);
        loop {
            let later = self.state.spans[dart].later;
            let to = later
                .map_or_else(|| self.line(sheet, next), |later| self.start_lines(later).across);
            match (line.run(&across, &to.at(&time)), later) {
                (1.., _) => return Ok(Crossing::Within(dart)),
                (0, None) => return self.corner(sheet, next).map(Crossing::At),
                (0, Some(later)) => {
                    let cut = self.state.patch[later].start.expect("a cut is made at a point");
                    return Ok(Crossing::At(cut));
                }
                (..0, None) => return Ok(Crossing::Outside),
                (..0, Some(later)) => dart = later,
            }
        }
    }

    /// Cuts a dart and its twin at a point. Returns their new halves, which leave the point.
    pub fn cut(&mut self, dart: DartId, across: MovingLine, point: PointId) -> [DartId; 2] {
        let state = &mut *self.state;
        let Dart { twin, across: image, .. } = state.patch[dart];
        let periods = &self.mesh.view().parts().lattice.periods;
        let first_cut = state.cuts.len() as u32;
        state.cuts.extend([across, across.shifted(minus([0, 0], image), periods)]);
        let halves = [dart, twin].map(|old| Dart { start: Some(point), ..state.patch[old] });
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

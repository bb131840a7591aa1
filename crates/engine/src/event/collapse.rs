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

use facetflow_kernel::surgery::{Dart, PointId, PointImage, SheetId};
use facetflow_kernel::torus::shifts_between;
use facetflow_kernel::{Image, OrientedLine, SideId, minus, plus};
use smallvec::SmallVec;

use super::builder::{PatchBuilder, StartLines};
use super::cut::Crossing;
use super::gather::Gathered;
use super::interrupt::Abort;
use super::state::SheetSide;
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
}

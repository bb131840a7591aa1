//! Collapse and tidy: the surface as it stands at the instant itself.
//!
//! ```text
//!        \ corner /                     \     /
//!         \      /                       \   /
//!          o          sheet     ->        \ /
//!   o-------------------o  side      o-----o-----o    both darts of the side are cut
//! ```

use facetflow_kernel::surgery::{Dart, NONE, Patch};
use facetflow_kernel::{OrientedLine, minus};

use super::Interrupt;
use super::scene::{Span, Theatre};
use crate::kinetic::{Failure, Frozen, MovingLine};

/// Where a line crosses a side.
pub(super) enum Landing {
    Outside,
    At(u32),
    Within(u32),
}

impl Theatre<'_, '_, '_> {
    /// Merges the ends of vanished edges, and cuts every edge that a point lies on.
    pub fn collapse(&mut self, patch: &mut Patch) -> Result<(), Interrupt> {
        self.scene.clear(patch);
        for index in 0..self.scene.seeds.len() {
            let seed = self.scene.seeds[index];
            // A seed from an undone event may be a piece that is no more.
            if self.mesh.view().record(seed).sides > 0 {
                self.sheet(patch, seed)?;
            }
        }
        let mut done = 0;
        while let Some(&(sheet, failure)) = self.scene.failures.get(done) {
            done += 1;
            match failure {
                Failure::Edge(side) => {
                    let start = self.corner(patch, sheet, side as usize)?;
                    let end =
                        self.corner(patch, sheet, self.next_side(patch, sheet, side as usize))?;
                    self.scene.merge_points(start, end);
                }
                Failure::Contact { corner, side } => {
                    self.corner(patch, sheet, corner as usize)?;
                    self.dart(patch, sheet, side as usize)?;
                }
            }
        }
        self.scene.is_sealed = true;
        for index in 0..done {
            if let (sheet, Failure::Contact { corner, side }) = self.scene.failures[index] {
                let dart = self.scene.first_dart(sheet, corner as usize);
                let ([arm, other_arm], target) =
                    (self.start_lines(patch, dart), self.line(patch, sheet, side as usize));
                let across = if arm.is_parallel_to(&target) { other_arm } else { arm };
                self.pin(patch, sheet, side as usize, across, patch.dart(dart).start)?;
            }
        }
        for dart in patch.darts.iter_mut().filter(|dart| dart.start != NONE) {
            dart.start = self.scene.point(dart.start);
        }
        for index in 0..done {
            if let (sheet, Failure::Edge(side)) = self.scene.failures[index] {
                let dart = self.scene.first_dart(sheet, side as usize);
                if patch.dart(dart).twin != NONE {
                    self.scene.vanished_edges.push([
                        patch.dart(dart).start,
                        sheet,
                        patch.twin(dart).sheet,
                    ]);
                    patch.drop_edge(dart);
                }
            }
        }
        Ok(())
    }

    /// Puts `point` on a side where `across` crosses it, and so on through any slivers behind.
    fn pin(
        &mut self,
        patch: &mut Patch,
        sheet: u32,
        side: usize,
        across: MovingLine,
        point: u32,
    ) -> Result<(), Interrupt> {
        let dart = match self.land(patch, sheet, side, across)? {
            Landing::Outside => return Ok(()),
            Landing::At(other) => {
                self.scene.merge_points(point, other);
                return Ok(());
            }
            Landing::Within(dart) => dart,
        };
        let behind = self.cut(patch, dart, across, point) + 1;
        let (sheet, time) = (patch.dart(behind).sheet, self.scene.time);
        if !self.scene.taken[sheet as usize].is_failing {
            return Ok(());
        }
        let [line, across] = self.start_lines(patch, behind);
        for side in 0..self.mesh.view().ring(patch.sheets[sheet as usize].facet).len() {
            if self.scene.first_dart(sheet, side) != NONE {
                let [other, line, crossing] =
                    [self.line(patch, sheet, side), line, across].map(|l| l.at(&time));
                if other.opposes(&line) && Frozen::determinant_sign(&line, &crossing, &other) == 0 {
                    self.pin(patch, sheet, side, across, point)?;
                }
            }
        }
        Ok(())
    }

    pub fn land(
        &mut self,
        patch: &mut Patch,
        sheet: u32,
        side: usize,
        across: MovingLine,
    ) -> Result<Landing, Interrupt> {
        let (time, mut dart) = (self.scene.time, self.dart(patch, sheet, side)?);
        let [line, from] = self.start_lines(patch, dart).map(|line| line.at(&time));
        let across = across.at(&time);
        match line.run(&from, &across) {
            ..0 => return Ok(Landing::Outside),
            0 => return self.corner(patch, sheet, side).map(Landing::At),
            1.. => {}
        }
        let next = self.next_side(patch, sheet, side);
        loop {
            let later = self.scene.spans[dart as usize].later;
            let to = if later == NONE {
                self.line(patch, sheet, next)
            } else {
                self.start_lines(patch, later)[1]
            };
            match (line.run(&across, &to.at(&time)), later) {
                (1.., _) => return Ok(Landing::Within(dart)),
                (0, NONE) => return self.corner(patch, sheet, next).map(Landing::At),
                (0, _) => return Ok(Landing::At(patch.dart(later).start)),
                (_, NONE) => return Ok(Landing::Outside),
                _ => dart = later,
            }
        }
    }

    /// Cuts a dart and its twin at a point. Returns the dart's new half; the twin's follows it.
    pub fn cut(&mut self, patch: &mut Patch, dart: u32, across: MovingLine, point: u32) -> u32 {
        let (twin, image) = (patch.dart(dart).twin, patch.dart(dart).across);
        let (scene, periods) = (&mut *self.scene, &self.mesh.view().parts().lattice.periods);
        let first_cut = scene.cuts.len() as u32;
        scene.cuts.extend([across, across.shifted(minus([0, 0], image), periods)]);
        let halves = [dart, twin].map(|old| Dart { start: point, ..*patch.dart(old) });
        let spans = [(dart, 0), (twin, 1)]
            .map(|(old, cut)| Span { cut: first_cut + cut, ..scene.spans[old as usize] });
        let half = scene.add_edge(patch, halves, spans);
        (scene.spans[dart as usize].later, scene.spans[twin as usize].later) = (half, half + 1);
        patch.pair(dart, half + 1, image);
        patch.pair(half, twin, image);
        half
    }

    /// Closes slivers, and joins the facets that then meet in one plane. The larger keeps its rate:
    /// the instant is no whole tick, so no other rate would be exact.
    pub fn tidy(&mut self, patch: &mut Patch) -> Result<(), Interrupt> {
        self.scene.slivers = patch.tidy(&mut self.scene.seams)?;
        self.scene.is_tidied = true;
        for &(first, second, _) in &self.scene.seams {
            for sheet in [first, second] {
                patch.sheets[sheet as usize].weight = self
                    .mesh
                    .view()
                    .area(patch.sheets[sheet as usize].facet, self.scene.time.rough);
            }
        }
        Ok(self
            .scene
            .seams
            .iter()
            .try_for_each(|&(first, second, across)| patch.join(first, second, across))?)
    }
}

//! Finding where a line crosses a side at the event's instant, and cutting the side's darts there.

use facetflow_kernel::ring::Bounds;
use facetflow_kernel::surgery::{Dart, DartId, PointImage, SheetId};
use facetflow_kernel::torus::BoxChart;
use facetflow_kernel::{Image, MAX_IMAGE, OrientedLine, SideId, minus, plus};

use super::builder::PatchBuilder;
use super::interrupt::Abort;
use super::state::Span;
use crate::kinetic::MovingLine;

/// Where a line crosses a side.
pub(super) enum Crossing {
    Outside,
    At(PointImage),
    Within(DartId),
}

impl PatchBuilder<'_, '_> {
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

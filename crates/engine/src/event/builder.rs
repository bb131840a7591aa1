//! Taking facets, sides and junctions from the mesh into an event's patch, as they are needed.
//!
//! A facet comes in as it stood at the event's instant: any later event on it is undone first, and
//! if it fails earlier the event must wait for it.

use std::cmp::Ordering;

use facetflow_kernel::surgery::{Dart, DartId, PointId, SheetId};
use facetflow_kernel::{FacetId, Line, Side, SideId, minus, ring};

use super::interrupt::{Abort, Interrupt, Postponed};
use super::state::{EventState, SheetSide, Span};
use crate::invariant::Invariant;
use crate::kinetic::{Instant, MeshMut, MovingLine, MovingPlane};

/// An event's state, with the mesh that its patch is taken from.
pub(super) struct PatchBuilder<'a, 'm> {
    pub state: &'a mut EventState,
    pub mesh: &'a mut MeshMut<'m>,
}

/// A side's line, and one that crosses it at a dart's start.
#[derive(Clone, Copy)]
pub(super) struct StartLines {
    pub along: MovingLine,
    pub across: MovingLine,
}

/// Takes a facet back to how it stood at `time`, and says whether it was touched at that instant.
#[inline]
pub(super) fn rewind(
    mesh: &mut MeshMut<'_>,
    facet: FacetId,
    time: &Instant,
) -> Result<bool, Interrupt> {
    if !mesh.view().owns(facet) {
        return Err(Postponed::OtherTile.into());
    }
    loop {
        match mesh.changed_at(facet).map_or(Ordering::Less, |changed| changed.order(time)) {
            Ordering::Greater => mesh.undo(facet)?,
            order => return Ok(order.is_eq()),
        }
    }
}

impl PatchBuilder<'_, '_> {
    /// A facet's sheet, if it is in the patch.
    #[inline]
    pub fn known_sheet(&self, facet: FacetId) -> Option<SheetId> {
        let view = self.mesh.view();
        let sheet = view.owns(facet).then(|| view.record(facet).sheet)?;
        self.state
            .patch
            .sheets()
            .get(sheet.index())
            .filter(|known| known.facet == facet)
            .map(|_| sheet)
    }

    /// Adds a facet that is not in the patch. If it is failing, the predictor holds its failures.
    pub fn take_in(&mut self, facet: FacetId) -> Result<SheetId, Interrupt> {
        let state = &mut *self.state;
        let is_just_changed = rewind(self.mesh, facet, &state.time)?;
        let forecast = self.mesh.view().record(facet).forecast;
        let order = Instant::rough_order(forecast.time, state.time.rough).unwrap_or_else(|| {
            state.predict(self.mesh, facet);
            state.predictor.earliest.time.order(&state.time)
        });
        if order.is_lt() {
            return Err(Postponed::After(facet).into());
        }
        Ok(state.add_sheet(self.mesh, facet, order.is_eq(), is_just_changed))
    }

    /// The sheet of a facet, which is taken in if need be. One that turns out to fail at this
    /// instant should have been gathered, so it becomes a seed and the event starts again.
    #[inline]
    pub fn sheet(&mut self, facet: FacetId) -> Result<SheetId, Abort> {
        if let Some(sheet) = self.known_sheet(facet) {
            return Ok(sheet);
        }
        let sheet = self.take_in(facet)?;
        if self.state.sheets[sheet].is_failing {
            self.state.seeds.push(facet);
            return Err(Abort::Restart);
        }
        Ok(sheet)
    }

    /// Undoes other events of this instant that touched the patch. If there were any, the event
    /// starts again, to be performed together with them.
    pub fn merge_simultaneous(&mut self) -> Result<(), Abort> {
        let state = &mut *self.state;
        let mut outcome = Ok(());
        let sheets = state.patch.sheets().iter().zip(&state.sheets);
        for (sheet, _) in sheets.filter(|(_, info)| info.is_just_changed) {
            while rewind(self.mesh, sheet.facet, &state.time)? {
                state.seeds.extend(self.mesh.touched_with(sheet.facet));
                self.mesh.undo(sheet.facet)?;
                outcome = Err(Abort::Restart);
            }
        }
        outcome
    }

    /// A sheet's ring in the mesh.
    #[inline(always)]
    pub fn ring(&self, sheet: SheetId) -> &[Side] {
        self.mesh.view().ring(self.state.patch[sheet].facet)
    }

    /// A sheet's plane in the mesh.
    #[inline(always)]
    pub fn plane(&self, sheet: SheetId) -> &MovingPlane {
        self.mesh.view().plane(self.state.patch[sheet].facet)
    }

    #[inline]
    pub fn line(&self, sheet: SheetId, side: SideId) -> MovingLine {
        self.mesh.view().line(self.plane(sheet), &self.ring(sheet)[side])
    }

    #[inline]
    pub fn next_side(&self, sheet: SheetId, side: SideId) -> SideId {
        ring::next(self.ring(sheet), side)
    }

    pub fn start_lines(&self, dart: DartId) -> StartLines {
        let sheet = self.state.patch[dart].sheet;
        let span = self.state.spans[dart];
        let across = match span.cut {
            Some(cut) => self.state.cuts[cut as usize],
            None => self.line(sheet, ring::previous(self.ring(sheet), span.side)),
        };
        StartLines { along: self.line(sheet, span.side), across }
    }

    /// The first dart of a side, made together with its twin if need be.
    #[inline]
    pub fn dart(&mut self, sheet: SheetId, side: SideId) -> Result<DartId, Abort> {
        match self.state.first_dart(sheet, side) {
            Some(dart) => Ok(dart),
            None => self.add_darts(SheetSide { sheet, side }),
        }
    }

    fn add_darts(&mut self, own: SheetSide) -> Result<DartId, Abort> {
        let facet = self.state.patch[own.sheet].facet;
        let Side { neighbour, image, ridge, .. } = self.mesh.view().ring(facet)[own.side];
        let other = self.sheet(neighbour)?;
        let view = self.mesh.view();
        let side = ring::twin(facet, view.ring(facet), own.side, view.ring(neighbour));
        let twin = SheetSide { sheet: other, side: side.ok_or(Invariant::SideHasTwin)? };

        let patch = &self.state.patch;
        let normal = Line::between(patch[own.sheet].plane, patch[other].plane, ridge).normal;
        let darts = [
            Dart::new(own.sheet, None, normal, image),
            Dart::new(other, None, normal.map(|x| -x), minus([0, 0], image)),
        ];
        let span =
            |of: SheetSide, twin: SheetSide| Span { side: of.side, twin, later: None, cut: None };
        let [dart, twin_dart] = self.state.add_edge(darts, [span(own, twin), span(twin, own)]);
        self.state.set_first_dart(own, dart);
        self.state.set_first_dart(twin, twin_dart);
        Ok(dart)
    }

    /// The point of the junction at the start of a side.
    pub fn corner(&mut self, sheet: SheetId, side: SideId) -> Result<PointId, Abort> {
        let first = self.dart(sheet, side)?;
        if let Some(point) = self.state.patch[first].start {
            return Ok(point);
        }
        let second = self.spoke_clockwise_of(first)?;
        let third = self.spoke_clockwise_of(second)?;
        let point = self.state.add_point();
        self.state.patch.attach(point, [third, second, first]);
        Ok(point)
    }

    #[inline]
    fn spoke_clockwise_of(&mut self, spoke: DartId) -> Result<DartId, Abort> {
        let SheetSide { sheet, side } = self.state.spans[spoke].twin;
        self.dart(sheet, self.next_side(sheet, side))
    }
}

//! Taking facets, sides and junctions from the mesh into an event's patch, as they are needed.
//!
//! A facet comes in as it stood at the event's instant: any later event on it is undone first, and
//! if it fails earlier the event must wait for it.

use std::cmp::Ordering;

use facetflow_kernel::surgery::{Dart, DartId, PointImage, SheetId};
use facetflow_kernel::torus::Flanked;
use facetflow_kernel::{FacetId, Image, Line, Side, SideId, minus, ring};

use super::interrupt::{Abort, Interrupt, Postponed};
use super::state::{EventState, SheetSide, Span};
use crate::invariant::Invariant;
use crate::kinetic::{Instant, LinkedRing, MeshMut, MovingLine, MovingPlane};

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
#[inline(always)]
pub(super) fn rewind(
    mesh: &mut MeshMut<'_>,
    facet: FacetId,
    time: &Instant,
) -> Result<bool, Interrupt> {
    if !mesh.view().owns(facet)
        || (mesh.view().record(facet).link.is_some() && !mesh.has_linked_rings())
    {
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
    #[inline(always)]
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
    #[inline(always)]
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

    /// The ring in the mesh of a sheet that is not linked.
    #[inline(always)]
    pub fn ring(&self, sheet: SheetId) -> &[Side] {
        debug_assert!(!self.state.sheets[sheet].is_linked);
        self.mesh.view().ring(self.state.patch[sheet].facet)
    }

    #[inline(always)]
    pub fn linked(&self, sheet: SheetId) -> Option<&LinkedRing> {
        let facet = self.state.patch[sheet].facet;
        if self.state.sheets[sheet].is_linked { self.mesh.view().linked(facet) } else { None }
    }

    #[inline(always)]
    pub fn side(&self, sheet: SheetId, side: SideId) -> Side {
        self.linked(sheet).map_or_else(|| self.ring(sheet)[side], |ring| ring.links()[side].side)
    }

    /// A side with those at its ends, in its own frame.
    #[inline(always)]
    pub fn flanked(&self, sheet: SheetId, side: SideId) -> Flanked {
        if let Some(ring) = self.linked(sheet) {
            return ring.flanked(side);
        }
        let sides = self.ring(sheet);
        let [before, side, after] = ring::with_ends(sides, side).map(|side| sides[side]);
        Flanked { before, side, after }
    }

    /// Every side of a sheet.
    pub fn sides(&self, sheet: SheetId) -> Vec<SideId> {
        match self.linked(sheet) {
            Some(ring) => ring.sides().collect(),
            None => SideId::all(self.ring(sheet).len()).collect(),
        }
    }

    /// The move by which a side follows itself, if it is endless.
    #[inline(always)]
    pub fn winding(&self, sheet: SheetId, side: SideId) -> Option<Image> {
        let (next, shift) = self.linked(sheet)?.after(side);
        (next == side).then_some(shift)
    }

    /// A sheet's plane in the mesh.
    #[inline(always)]
    pub fn plane(&self, sheet: SheetId) -> &MovingPlane {
        self.mesh.view().plane(self.state.patch[sheet].facet)
    }

    #[inline]
    pub fn line(&self, sheet: SheetId, side: SideId) -> MovingLine {
        self.mesh.view().line(self.plane(sheet), &self.side(sheet, side))
    }

    /// The lines of a side and of those at its ends.
    #[inline]
    pub fn lines(&self, sheet: SheetId, side: SideId) -> [MovingLine; 3] {
        self.mesh.view().lines(self.plane(sheet), &self.flanked(sheet, side))
    }

    /// The side after one, and the move that brings it into that one's frame.
    #[inline(always)]
    pub fn next_side(&self, sheet: SheetId, side: SideId) -> (SideId, Image) {
        match self.linked(sheet) {
            Some(ring) => ring.after(side),
            None => (ring::next(self.ring(sheet), side), [0, 0]),
        }
    }

    pub fn start_lines(&self, dart: DartId) -> StartLines {
        let span = self.state.spans[dart];
        let [before, along, _] = self.lines(self.state.patch[dart].sheet, span.side);
        StartLines { along, across: span.cut.map_or(before, |cut| self.state.cuts[cut as usize]) }
    }

    /// The first dart of a side, made together with its twin if need be.
    #[inline(always)]
    pub fn dart(&mut self, sheet: SheetId, side: SideId) -> Result<DartId, Abort> {
        match self.state.first_dart(sheet, side) {
            Some(dart) => Ok(dart),
            None => self.add_darts(SheetSide { sheet, side }),
        }
    }

    fn add_darts(&mut self, own: SheetSide) -> Result<DartId, Abort> {
        let facet = self.state.patch[own.sheet].facet;
        let Side { neighbour, ridge, .. } = self.side(own.sheet, own.side);
        let other = self.sheet(neighbour)?;
        let (side, image) = self.mesh.view().twin(facet, own.side).ok_or(Invariant::SideHasTwin)?;
        let twin = SheetSide { sheet: other, side };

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

    /// The point at the start of a side, in the side's frame. On an endless edge that has none, it
    /// is put anywhere.
    pub fn corner(&mut self, sheet: SheetId, side: SideId) -> Result<PointImage, Abort> {
        let first = self.dart(sheet, side)?;
        if let Some(start) = self.state.patch[first].seen_start() {
            return Ok(start);
        } else if self.winding(sheet, side).is_some() {
            let point = self.state.add_point();
            self.cut(first, self.line(sheet, side).transversal(), point);
            return Ok(point);
        }
        let first = (first, [0, 0]);
        let second = self.spoke_clockwise_of(first)?;
        let third = self.spoke_clockwise_of(second)?;
        let point = self.state.add_point();
        self.state.patch.attach(point.point, [third, second, first]);
        Ok(point)
    }

    /// The point at the end of a side, in the side's frame.
    #[inline]
    pub fn end(&mut self, sheet: SheetId, side: SideId) -> Result<PointImage, Abort> {
        let (next, shift) = self.next_side(sheet, side);
        Ok(self.corner(sheet, next)?.shifted(shift))
    }

    /// Each spoke comes with the image of the junction that it leaves.
    #[inline(always)]
    fn spoke_clockwise_of(
        &mut self,
        (spoke, image): (DartId, Image),
    ) -> Result<(DartId, Image), Abort> {
        let SheetSide { sheet, side } = self.state.spans[spoke].twin;
        let (next, shift) = self.next_side(sheet, side);
        Ok((self.dart(sheet, next)?, minus(minus(image, self.state.patch[spoke].across), shift)))
    }
}

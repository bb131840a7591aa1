//! Commit: writing an event to the mesh.
//!
//! Every facet of the patch is saved in one journal entry before it changes, so the event can be
//! undone whole. Each one whose shape has changed is predicted afresh.

use super::builder::PatchBuilder;
use super::regroup::{FacingPiece, NewRings, Regrouped};
use crate::invariant::Invariant;
use crate::kinetic::{Change, Forecast, PerformedEvent};

impl PatchBuilder<'_, '_> {
    pub fn commit(
        &mut self,
        regrouped: Regrouped<'_>,
        event: PerformedEvent,
    ) -> Result<(), Invariant> {
        let new = regrouped.rings;
        self.mesh.begin(self.state.time, event);
        for (sheet, &change) in self.state.patch.sheets().iter().zip(&new.changes) {
            self.mesh.touch(sheet.facet, change);
        }
        let mut facing_linked = Vec::new();
        if self.state.has_linked || !new.linked.is_empty() {
            self.relink(new);
            facing_linked = self.linked_sides_facing_pieces(new)?;
        }
        let Self { state, mesh } = self;
        let NewRings { sides, rings, changes, facing_pieces, linked, .. } = new;
        // A facet that gets no ring below, and keeps no linked one, is gone.
        for (index, &change) in state.patch.sheet_ids().zip(&*changes) {
            if change != Change::Renamed && !linked.contains(&index) {
                let record = mesh.record_mut(state.patch[index].facet);
                record.sides = 0;
                record.link = None;
                record.forecast = Forecast::NEVER;
            }
        }
        for ring in rings.iter_mut().filter(|ring| ring.is_piece) {
            ring.facet = mesh.add_piece(ring.facet);
            mesh.touch(ring.facet, Change::Region);
        }
        for &FacingPiece { side, piece } in &*facing_pieces {
            sides[side].neighbour = rings[piece].facet;
        }
        for (facet, side, piece) in facing_linked {
            if let Some(ring) = mesh.linked_mut(facet) {
                ring.edit(side, |link| link.side.neighbour = rings[piece].facet);
            }
        }
        for ring in &*rings {
            let sides = &sides[ring.sides.clone()];
            mesh.set_ring(ring.facet, sides);
            if changes[ring.sheet] != Change::Renamed {
                let view = mesh.view();
                let forecast =
                    state.predictor.predict_ring(view, view.plane(ring.facet), sides, &state.time);
                mesh.set_forecast(ring.facet, forecast);
            }
        }
        for facet in linked.iter().map(|&sheet| state.patch[sheet].facet) {
            let forecast = state.predictor.predict(mesh.view(), facet, &state.time);
            mesh.set_forecast(facet, forecast);
        }
        Ok(())
    }
}

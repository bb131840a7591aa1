//! Commit: writing an event to the mesh. It cannot fail.
//!
//! Every facet of the patch is saved in one journal entry before it changes, so the event can be
//! undone whole. Each one whose shape has changed is predicted afresh.

use super::builder::PatchBuilder;
use super::regroup::{FacingPiece, NewRings, Regrouped};
use crate::kinetic::{Change, Forecast, PerformedEvent};

impl PatchBuilder<'_, '_> {
    pub fn commit(&mut self, regrouped: Regrouped<'_>, event: PerformedEvent) {
        let Self { state, mesh } = self;
        let NewRings { sides, rings, changes, facing_pieces } = regrouped.rings;
        mesh.begin(state.time, event);
        // A facet that gets no ring below is gone.
        for (sheet, &change) in state.patch.sheets().iter().zip(&*changes) {
            mesh.touch(sheet.facet, change);
            if change != Change::Renamed {
                let record = mesh.record_mut(sheet.facet);
                record.sides = 0;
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
    }
}

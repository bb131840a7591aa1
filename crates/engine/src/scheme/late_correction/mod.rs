//! Method 2: move every plane by a whole step, then look for what has gone wrong and repair it.
//!
//! A facet with a flipped edge or a crossing is handed to the shared surgery, which gives it the
//! neighbours that it should have had. For a join, that moves the smaller facet to the height of
//! the larger. If two repairs share a facet (a compound event), or one leaves a facet invalid (a
//! repair-induced inconsistency), the whole step is undone and halved.

mod removal;

use std::collections::HashSet;

use facetflow_kernel::{FacetId, Inspector};
use rayon::prelude::*;

use super::{Step, Workspace};
use crate::Error;
use crate::dynamics::VelocityHistory;
use crate::event::{Context, EventHandler, Interrupt};
use crate::invariant::Invariant;
use crate::kinetic::{Forecast, Instant, Interval, MeshMut, Tick, View};
use crate::predict::Predictor;
use crate::retakes::RetakeCause;
use crate::schedule::Halt;

/// Halving cannot part events that are simultaneous. Below this share of the full step, they are
/// performed in order by method 3.
const SHORTEST: f64 = 1.0 / (1u64 << 30) as f64;

/// An edge that the law holds at zero length flips in every step, however short, and time stands
/// still. So the run is given up after `PATIENCE` steps that average under `CRAWL` of the full one.
const CRAWL: f64 = 1.0 / 4096.0;
const PATIENCE: f64 = 2000.0;

fn is_valid_at_end(view: View<'_>, inspector: &mut Inspector, facet: FacetId) -> bool {
    let plane = view.plane(facet);
    let sides = view.ring(facet);
    sides.is_empty()
        || inspector.inspect(sides, |side| view.line(plane, side).at_tick(Tick::END)).is_ok()
}

impl Step<'_> {
    pub(super) fn late_correction(&mut self, workspace: &mut Workspace) -> Result<(), Halt> {
        // The paper's repairs know only facets that are polygons.
        if !self.parts.wraps.is_empty() {
            self.histories = &[];
            return self.localized(workspace);
        }
        let full = self.control.full_dt;
        // Where the last step had to be refined, this one is what is left of its parent.
        if self.last_dt > 0.0 {
            self.count_crawling()?;
            self.control.dt = self.control.dt.min((2.0 * self.last_dt).max(2.0 * SHORTEST * full));
        }
        loop {
            workspace.event_counts.clear();
            self.set_out(workspace);
            self.remove_small_facets(workspace);
            let mut mesh = workspace.mesh.whole(self.parts);
            if self.with_context(|context| repair(&mut mesh, context))? {
                break;
            }
            workspace.mesh.reload(self.parts);
            workspace.retakes.count(RetakeCause::FailedRepair);
            self.control.dt /= 2.0;
            if self.control.dt < SHORTEST * full {
                self.histories = &[];
                return self.localized(workspace);
            }
        }
        let Workspace { mesh, histories, event_counts, changes, .. } = workspace;
        mesh.tick = Tick::END;
        mesh.close_interval(self.parts, changes);
        event_counts.add_interval(changes, &self.clock(), self.settings.log_events);
        histories.resize(mesh.planes().len(), VelocityHistory::default());
        changes.splits.iter().for_each(|split| histories[split.piece] = histories[split.parent]);
        Ok(())
    }

    fn count_crawling(&mut self) -> Result<(), Error> {
        let headway = self.last_dt / (CRAWL * self.control.full_dt);
        self.control.crawled = (self.control.crawled + 1.0 - headway).max(0.0);
        if self.control.crawled < PATIENCE {
            return Ok(());
        }
        Err(Error::Invalid(format!(
            "the scheme `late-correction` cannot get past time {:.6}: no step is short enough to \
             part the events there, as when a law holds an edge at zero length; use `localized`",
            self.parts.time
        )))
    }
}

/// Whether every event of the step could be repaired on its own.
fn repair(mesh: &mut MeshMut<'_>, context: &Context<'_>) -> Result<bool, Error> {
    let view = mesh.view();
    let start = Instant::from(Tick::START);
    let facets = (0..view.parts().offset.len()).into_par_iter().with_min_len(512).map(FacetId::new);
    // The float filter clears most facets, so that this scheme pays no more for looking than the others.
    let tools = || (Predictor::new(&view.parts().lattice), Inspector::default());
    let verdicts = facets.map_init(tools, |(predictor, inspector), facet| {
        let forecast = predictor.predict(view, facet, &start);
        (forecast.time.is_finite() && !is_valid_at_end(view, inspector, facet))
            .then_some((facet, forecast))
    });
    let invalid: Vec<(FacetId, Forecast)> = verdicts.flatten_iter().collect();

    let mut handler =
        EventHandler::new(&view.parts().lattice, Interval { start: Tick::START, end: Tick::END });
    invalid.iter().for_each(|&(facet, forecast)| mesh.set_forecast(facet, forecast));
    let mut repaired = HashSet::new();
    let mut inspector = Inspector::default();
    for (facet, _) in invalid {
        if repaired.contains(&facet) {
            continue;
        }
        match handler.perform(mesh, context, facet) {
            Ok(()) => {}
            Err(Interrupt::Failed(error)) => return Err(*error),
            // Neighbours may have been invalid since earlier in the step, so shapes can be wrong here.
            Err(
                Interrupt::Postponed(_)
                | Interrupt::Tie(_)
                | Interrupt::SixfoldJunction(_)
                | Interrupt::Broken(
                    Invariant::PointHasResolution
                    | Invariant::FacetHasOuterLoop
                    | Invariant::LoopHasThreeSides,
                ),
            ) => return Ok(false),
            Err(Interrupt::Broken(invariant)) => return Err(handler.bug(context, invariant)),
        }
        for facet in mesh.touched_with(facet) {
            if !repaired.insert(facet) || !is_valid_at_end(mesh.view(), &mut inspector, facet) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

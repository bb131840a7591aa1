//! The two passes over one interval. On success no facet fails before its end.

use facetflow_kernel::{FacetId, Parts};
use rayon::prelude::*;

use crate::error::Error;
use crate::event::{Context, EventHandler, Interrupt, Postponed};
use crate::kinetic::{Instant, Interval, KineticMesh, MeshMut, Tick};

/// Why a step could not be finished.
#[derive(Debug)]
pub(crate) enum Halt {
    /// These starting facets meet exactly at a pause, or stay concurrent for good. A nudge to
    /// their rates breaks the tie.
    Tie {
        facets: Vec<FacetId>,
        tick: f64,
        place: [f64; 3],
    },
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// Performs every event before `end`, which becomes the last pause.
pub(crate) fn advance(
    mesh: &mut KineticMesh,
    parts: &Parts,
    context: &Context<'_>,
    end: Tick,
) -> Result<(), Halt> {
    let interval = Interval { start: mesh.tick, end };
    let is_forecast = std::mem::replace(&mut mesh.is_forecast, true);
    let handler = || EventHandler::new(&parts.lattice, interval);
    mesh.par_tiles(parts).for_each_init(handler, |handler, mut tile| {
        if !is_forecast {
            let now = Instant::from(interval.start);
            let predictor = handler.predictor();
            tile.forecast_tile(|view, plane, ring| predictor.predict_ring(view, plane, ring, &now));
        }
        if !context.is_serial() {
            tile_pass(&mut tile, handler, context, end);
        }
    });
    mesh.open_cross_tile_queue(parts, end);
    let later = cross_tile_pass(&mut mesh.whole(parts), &mut handler(), context, end)?;
    mesh.close_cross_tile_queue(parts, later);
    mesh.tick = end;
    Ok(())
}

/// Performs the events that stay inside one tile, and defers the others.
fn tile_pass(tile: &mut MeshMut<'_>, handler: &mut EventHandler, context: &Context<'_>, end: Tick) {
    while let Some(entry) = tile.pop_due(end) {
        // An error here may belong to a future that the cross-tile pass will undo.
        if tile.is_current(entry) && handler.perform(tile, context, entry.facet).is_err() {
            tile.defer(entry.facet);
        }
    }
}

/// Performs all that is left, in order of time. Returns the facets that turn out to fail after `end`.
fn cross_tile_pass(
    mesh: &mut MeshMut<'_>,
    handler: &mut EventHandler,
    context: &Context<'_>,
    end: Tick,
) -> Result<Vec<FacetId>, Halt> {
    let mut at_pause = Vec::new();
    let mut later = Vec::new();
    while let Some(entry) = mesh.pop_due(end) {
        let mut facet = entry.facet;
        while mesh.is_current(entry) {
            let outcome = handler.perform(mesh, context, facet);
            if let (Ok(()), Some(audit)) = (&outcome, &context.tuning.audit) {
                audit(mesh.view(), handler.time().rough);
            }
            match outcome {
                Ok(()) if facet == entry.facet => break,
                Ok(()) => facet = entry.facet,
                // The queue's rough order was wrong.
                Err(Interrupt::Postponed(Postponed::After(earlier))) => facet = earlier,
                Err(Interrupt::Postponed(Postponed::NextInterval)) => {
                    later.push(entry.facet);
                    break;
                }
                Err(Interrupt::Postponed(Postponed::OtherTile)) => {
                    unreachable!("the cross-tile pass owns every facet")
                }
                Err(Interrupt::AtPause) => {
                    at_pause.push(mesh.view().ancestor(facet));
                    break;
                }
                Err(Interrupt::NoFit | Interrupt::Broken(_)) => {
                    let facets =
                        handler.facets().map(|facet| mesh.view().ancestor(facet)).collect();
                    return Err(Halt::Tie {
                        facets,
                        tick: handler.time().rough,
                        place: handler.place(),
                    });
                }
                Err(Interrupt::Failed(error)) => return Err(Halt::Failed(*error)),
            }
        }
    }
    if at_pause.is_empty() {
        Ok(later)
    } else {
        Err(Halt::Tie { facets: at_pause, tick: end.rough(), place: [0.0; 3] })
    }
}

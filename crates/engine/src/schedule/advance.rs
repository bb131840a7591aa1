//! The passes over one interval, level by level. On success no facet fails before its end.
//!
//! A tile that runs ahead is still a valid mesh, so a broken invariant stops the run in any pass.

use facetflow_kernel::{FacetId, MAX_IMAGE, Parts};
use rayon::prelude::*;

use super::audit::audit_facets;
use super::rates::forecast_one_by_one;
use crate::error::Error;
use crate::event::{Closing, Context, EventHandler, Interrupt, Postponed, Tie};
use crate::invariant::Invariant;
use crate::kinetic::{Instant, Interval, KineticMesh, MeshMut, Tick};
use crate::predict::Predictor;
use crate::profile::Phase;

/// Why a step could not be finished.
#[derive(Debug)]
pub(crate) enum Halt {
    /// These starting facets are tied, at a rough tick. A nudge to their rates parts them.
    Tie {
        tie: Tie,
        facets: Vec<FacetId>,
        tick: f64,
        place: [f64; 3],
    },
    /// This event has to be held off.
    SixfoldJunction {
        closing: Closing,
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
    if context.is_serial() {
        return run_passes(mesh, parts, context, end, Queues::One);
    } else if !context.tuning.compares_with_one_queue {
        return run_passes(mesh, parts, context, end, Queues::PerTile);
    }
    let mut single = mesh.clone();
    let expected = run_passes(&mut single, parts, context, end, Queues::One);
    run_passes(mesh, parts, context, end, Queues::PerTile)?;
    let place = match expected {
        Ok(()) => match mesh.first_difference(&single, parts) {
            None => return Ok(()),
            Some(place) => place,
        },
        Err(Halt::Tie { place, .. } | Halt::SixfoldJunction { place, .. }) => place,
        Err(failed) => return Err(failed),
    };
    Err(broken(context, Invariant::TilesEqualOneQueue, place, end).into())
}

#[derive(Clone, Copy, PartialEq)]
enum Queues {
    PerTile,
    /// Every event is left to the pass over the whole mesh.
    One,
}

fn run_passes(
    mesh: &mut KineticMesh,
    parts: &Parts,
    context: &Context<'_>,
    end: Tick,
    queues: Queues,
) -> Result<(), Halt> {
    let interval = Interval { start: mesh.tick, end };
    let is_forecast = std::mem::replace(&mut mesh.is_forecast, true);
    mesh.link_rings(parts, context.most_unlinked_sides);
    let handler = || EventHandler::new(&parts.lattice, interval);
    let profile = &context.tuning.profile;
    if !is_forecast {
        let now = Instant::from(interval.start);
        let timer = profile.tasks(Phase::Predicting);
        let predictor = || Predictor::new(&parts.lattice);
        mesh.par_blocks(parts, 0).for_each_init(predictor, |predictor, mut tile| {
            timer.task(|| {
                tile.forecast_tile(|view, plane, ring| {
                    predictor.predict_ring(view, plane, ring, &now)
                })
            });
        });
    }
    for level in [0].into_iter().chain(mesh.block_levels()).filter(|_| queues == Queues::PerTile) {
        let timer = profile.tasks(if level == 0 { Phase::TileEvents } else { Phase::BlockEvents });
        let blocks = mesh.par_blocks(parts, level).map_init(handler, |handler, block| {
            timer.task(|| block_pass(block, level, handler, context, end))
        });
        if let Some(bug) = blocks.find_map_first(Result::err) {
            return Err(bug.into());
        }
    }
    profile.serial(Phase::RemainingEvents, || {
        let mut handler = handler();
        let linked = mesh.linked_facets(parts);
        let mut whole = mesh.whole(parts);
        whole.take_over(end);
        for facet in linked {
            let forecast = handler.predictor().predict(whole.view(), facet, &interval.start.into());
            whole.set_forecast(facet, forecast);
        }
        let later = whole_pass(&mut whole, &mut handler, context, end)?;
        whole.hand_back(later);
        mesh.tick = end;
        let unlinked = mesh.relink_rings(parts);
        let unlinked =
            unlinked.map_err(|(invariant, place)| broken(context, invariant, place, end))?;
        forecast_one_by_one(mesh, parts, &unlinked);
        Ok(())
    })
}

/// The error for an invariant that is found broken at a pause.
fn broken(context: &Context<'_>, invariant: Invariant, place: [f64; 3], tick: Tick) -> Error {
    let [x, y, _] = context.clock.position(place, tick.rough());
    Error::Broken {
        time: context.clock.time(tick.rough()),
        place: [x, y],
        breach: invariant.breach(),
    }
}

/// Performs one event and, in a debug build, audits it. A planted fault is left to the checks that
/// every build has. Beyond `MAX_IMAGE` boxes, images overflow and a breach shows no bug.
#[inline]
fn perform(
    mesh: &mut MeshMut<'_>,
    handler: &mut EventHandler,
    context: &Context<'_>,
    facet: FacetId,
) -> Result<(), Interrupt> {
    handler.perform(mesh, context, facet)?;
    if cfg!(debug_assertions) && !mesh.view().has_planted_fault() {
        let touched = mesh.touched_with(facet);
        let view = mesh.view();
        if let Err(breach) = audit_facets(view, &touched, handler.time()) {
            let sides = touched.iter().flat_map(|&facet| view.ring(facet));
            let is_far = |boxes: i8| boxes.unsigned_abs() > MAX_IMAGE;
            return Err(match sides.flat_map(|side| side.image).any(is_far) {
                true => Error::Wrapped { time: context.clock.time(handler.time().rough) }.into(),
                false => breach.into(),
            });
        }
    }
    Ok(())
}

/// Performs the events that stay inside one tile or block, and defers the others.
fn block_pass(
    mut block: MeshMut<'_>,
    level: usize,
    handler: &mut EventHandler,
    context: &Context<'_>,
    end: Tick,
) -> Result<(), Error> {
    if level > 0 {
        block.take_over(end);
    }
    while let Some(entry) = block.pop_due(end) {
        if block.is_current(entry) {
            match perform(&mut block, handler, context, entry.facet) {
                Ok(()) => {}
                Err(Interrupt::Broken(invariant)) => return Err(handler.bug(context, invariant)),
                // A tie or an error may belong to a future that a pass above will undo.
                Err(_) => block.defer(entry.facet),
            }
        }
    }
    block.hand_back(Vec::new());
    Ok(())
}

/// Performs all that is left, in order of time. Returns the facets that turn out to fail after `end`.
fn whole_pass(
    mesh: &mut MeshMut<'_>,
    handler: &mut EventHandler,
    context: &Context<'_>,
    end: Tick,
) -> Result<Vec<FacetId>, Halt> {
    let mut at_pause = Vec::new();
    let mut place = [0.0; 3];
    let mut later = Vec::new();
    while let Some(entry) = mesh.pop_due(end) {
        let mut facet = entry.facet;
        while mesh.is_current(entry) {
            let outcome = perform(mesh, handler, context, facet);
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
                    unreachable!("the last pass owns every facet")
                }
                // All ties of this kind are collected, so that one retake parts them together.
                Err(Interrupt::Tie(Tie::AtPause)) => {
                    at_pause.push(mesh.view().ancestor(facet));
                    place = handler.place();
                    break;
                }
                Err(Interrupt::Tie(tie)) => {
                    let facets =
                        handler.facets().map(|facet| mesh.view().ancestor(facet)).collect();
                    return Err(Halt::Tie {
                        tie,
                        facets,
                        tick: handler.time().rough,
                        place: handler.place(),
                    });
                }
                Err(Interrupt::SixfoldJunction(closing)) => {
                    return Err(Halt::SixfoldJunction {
                        closing: *closing,
                        place: handler.place(),
                    });
                }
                Err(Interrupt::Broken(invariant)) => {
                    return Err(handler.bug(context, invariant).into());
                }
                Err(Interrupt::Failed(error)) => return Err(Halt::Failed(*error)),
            }
        }
    }
    if at_pause.is_empty() {
        Ok(later)
    } else {
        Err(Halt::Tie { tie: Tie::AtPause, facets: at_pause, tick: end.rough(), place })
    }
}

//! What a run says of itself beyond its frames: its balance, its retries, and a law that did nothing.

use crate::error::Result;
use facetflow_engine::Simulation;
use facetflow_format::{Reader, Stepping};
use facetflow_surface::Surface;

/// A run is off once its volume is out by this share of the roughness, and by `RELATIVE_IMBALANCE`
/// of the volume asked for. A surface may travel many times its roughness.
const IMBALANCE: f64 = 0.01;
const RELATIVE_IMBALANCE: f64 = 1e-3;

/// Facets compared to tell whether a surface has changed shape.
const COMPARED: usize = 4096;

pub(super) fn stepping_of(simulation: &Simulation) -> Stepping {
    let balance = simulation.balance();
    let retaken = simulation.retaken_steps().into_iter();
    let mut stepping = Stepping::default();
    stepping.steps = simulation.steps();
    stepping.retaken_steps = retaken.map(|(cause, count)| (cause.into(), count)).collect();
    stepping.truncated_searches = simulation.truncated_searches();
    stepping.volume_asked = balance.asked;
    stepping.volume_gained = balance.gained;
    stepping.imbalance = balance.imbalance;
    stepping
}

pub(super) fn is_off_balance(stepping: &Stepping) -> bool {
    let excess = (stepping.volume_gained - stepping.volume_asked).abs();
    stepping.imbalance.abs() > IMBALANCE
        && excess > RELATIVE_IMBALANCE * stepping.volume_asked.abs()
}

/// What a reader of a finished run under `law` should know.
pub(super) fn notes(reader: &mut Reader, law: &str) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    let frames = reader.summaries();
    let accounts =
        || frames.iter().filter_map(|frame| Some((frame.time, frame.stepping.as_ref()?)));
    let worst = accounts()
        .filter(|(_, stepping)| is_off_balance(stepping))
        .max_by(|a, b| a.1.imbalance.abs().total_cmp(&b.1.imbalance.abs()));
    if let Some((time, stepping)) = worst {
        notes.push(format!(
            "the run is off balance: by time {time} the law asked for a volume of {:.4e} and the \
             surface gained {:.4e}, which differ by {:.2} of the roughness; use a finer step, as \
             `facetflow converge` advises",
            stepping.volume_asked,
            stepping.volume_gained,
            stepping.imbalance.abs()
        ));
    }
    if let Some((_, last)) = accounts().next_back().filter(|(_, last)| last.truncated_searches > 0)
    {
        notes.push(format!(
            "at {} events the search for resolutions met its limit, so the policy may not have seen them all",
            last.truncated_searches
        ));
    }
    let has_events = frames.iter().flat_map(|frame| &frame.events).any(|(_, count)| *count > 0);
    let has_run = frames[frames.len() - 1].time > frames[0].time;
    let is_one_plane = frames[0].facets == 1;
    if has_run
        && !has_events
        && !is_one_plane
        && has_same_shape(&reader.frame(0)?.surface, &reader.last_frame()?.surface)
    {
        notes.push(format!("the law changed no facet's shape: {}", why_nothing_moves(law)));
    }
    Ok(notes)
}

/// For two frames with no event between them.
fn has_same_shape(first: &Surface, last: &Surface) -> bool {
    let stride = first.facet_count().div_ceil(COMPARED);
    first.facets().zip(last.facets()).step_by(stride).all(|(before, after)| {
        let [before, after] = [before, after].map(|facet| facet.outline());
        let rounding = 1e-9 * before.perimeter();
        // An endless edge keeps its length however it moves.
        let keeps_area = (before.area() - after.area()).abs() <= rounding * before.perimeter();
        let mut corners = before.corners().iter().zip(after.corners());
        keeps_area
            && corners.all(|(before, after)| (before.length - after.length).abs() <= rounding)
    })
}

fn why_nothing_moves(law: &str) -> &'static str {
    match law {
        "crystalline-curvature" => {
            "with one energy and one slope, or with any energies on three orientations, every \
             shape has the same energy; use a terraced surface, or unequal `energies` on four or more"
        }
        "constant" => {
            "these rates only shift the surface, as any do on three orientations, and equal ones \
             do on equal slopes"
        }
        _ => {
            "its velocities may be zero or too small for this time, only shift the surface (V/n_z \
             the same for all facets, or linear in the gradient), or be balanced by a perfect lattice"
        }
    }
}

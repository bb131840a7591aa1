//! From short edges to constraints, on all cores.

use facetflow_kernel::{FacetId, scramble};
use facetflow_plugin::Needs;
use rayon::prelude::*;

use super::carried::KeptJumps;
use super::far_side::{FarSide, FarSideFinder, Jumps, read_jumps};
use super::short_edge::ShortEdge;
use super::solve::{Constraint, Push};
use super::step::HoldingStep;
use crate::Error;
use crate::dynamics::VelocityHistory;

/// Edges examined by one thread at a time.
pub(super) const CHUNK: usize = 128;

/// A constraint, as yet with no share, for each of the edges that has a far side.
pub(super) fn examine(
    step: &HoldingStep<'_>,
    edges: &[ShortEdge],
    histories: &[VelocityHistory],
) -> Result<Vec<Constraint>, Error> {
    let examine_chunk = |edges: &[ShortEdge]| -> Result<Vec<Constraint>, Error> {
        let mut constraints = Vec::with_capacity(edges.len());
        let mut finder = FarSideFinder::default();
        let mut far_sides = Vec::new();
        for edge in edges {
            match from_kept_jumps(step, edge, histories) {
                Some(constraint) => constraints.push(constraint),
                None => far_sides.extend(finder.find(step, edge, histories, draw(step, edge))?),
            }
        }
        let jumps = read_jumps(step, &far_sides, &mut Default::default())?;
        let from_far_side = |(far, jumps): (FarSide, Jumps)| Constraint {
            kept: to_keep(step, &far, &jumps),
            far: Some(Box::new(far)),
            ..constraint(step, &far.edge, histories, jumps.into_iter())
        };
        constraints.extend(far_sides.into_iter().zip(jumps).map(from_far_side));
        Ok(constraints)
    };
    let is_whole = step.evaluator.needs.any(Needs::WHOLE_SURFACE);
    let chunks = edges.par_chunks(if is_whole { edges.len().max(1) } else { CHUNK });
    let examined: Vec<Result<_, Error>> = chunks.map(examine_chunk).collect();
    let mut constraints = Vec::with_capacity(edges.len());
    for chunk in examined {
        constraints.append(&mut chunk?);
    }
    Ok(constraints)
}

fn draw(step: &HoldingStep<'_>, edge: &ShortEdge) -> u64 {
    let place = u64::from(edge.facets[0].0) << 32 | u64::from(edge.side.0);
    step.held_before(edge).map_or_else(|| scramble(step.context.seed, place), |held| held.draw)
}

/// Jumps are kept only if they are on the four facets alone, and the totals do not need the far side.
fn to_keep(step: &HoldingStep<'_>, far: &FarSide, jumps: &Jumps) -> Option<KeptJumps> {
    let facets = far.edge.facets;
    let is_on_four =
        far.touched(step).len() == 4 && jumps.iter().all(|(facet, _)| facets.contains(facet));
    let of = |facet: FacetId| jumps.iter().find(|jump| jump.0 == facet).map_or(0.0, |jump| jump.1);
    (is_on_four && !step.evaluator.needs.any(Needs::TOTALS)).then(|| KeptJumps {
        velocities: facets.map(of),
        areas: facets.map(|facet| step.readings[facet].projected_area),
        age: 0,
    })
}

/// Where the law goes by volume, a kept jump is one in `V·A`. A fast facet changes too much for that.
fn from_kept_jumps(
    step: &HoldingStep<'_>,
    edge: &ShortEdge,
    histories: &[VelocityHistory],
) -> Option<Constraint> {
    let kept = step.held_before(edge)?.jumps?;
    let readings = edge.facets.map(|facet| step.readings[facet]);
    if readings.iter().any(|reading| step.estimate.speeds.is_fast(reading.velocity)) {
        return None;
    }
    let jump = |index: usize| {
        let shrinkage = kept.areas[index] / readings[index].projected_area;
        let scale = if step.accounting.in_volume { shrinkage } else { 1.0 };
        (edge.facets[index], kept.velocities[index] * scale)
    };
    Some(Constraint { kept: Some(kept), ..constraint(step, edge, histories, (0..4).map(jump)) })
}

fn constraint(
    step: &HoldingStep<'_>,
    edge: &ShortEdge,
    histories: &[VelocityHistory],
    jumps: impl Iterator<Item = (FacetId, f64)>,
) -> Constraint {
    let pushes: Vec<Push> = jumps.map(|jump| step.push(jump)).collect();
    let stiffness: f64 = pushes.iter().map(|push| edge.weight_of(push.facet) * push.given).sum();
    // An edge that nothing pushes open has no floor to land on.
    let allowance = if stiffness > 0.0 { step.allowance(edge) } else { edge.gap / step.dt() };
    let opening =
        |index: usize| edge.weights[index] * step.repayment(edge.facets[index], histories);
    let catching_up =
        if stiffness > 0.0 { (-(0..4).map(opening).sum::<f64>()).max(0.0) } else { 0.0 };
    let draw = draw(step, edge);
    Constraint {
        edge: *edge,
        far: None,
        kept: None,
        pushes,
        stiffness,
        allowance,
        catching_up,
        share: 0.0,
        draw,
    }
}

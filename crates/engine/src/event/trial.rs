//! Measuring a resolution that has been tried on the mesh: would the law undo it at once?
//!
//! It reads the mesh and the law, and changes neither.

use facetflow_kernel::{FacetId, OrientedLine, SideId, cross, ring};

use super::context::Context;
use crate::error::Error;
use crate::kinetic::{Instant, LineAt, View};

/// The least growth of a new edge under the law's rates, over that under the present ones.
/// `facets` are those that the event at `time` touched; one that wraps the box keeps its rate.
pub(super) fn persistence_of(
    view: View<'_>,
    context: &Context<'_>,
    mut facets: Vec<FacetId>,
    time: &Instant,
) -> Result<f64, Error> {
    facets.retain(|&facet| view.record(facet).sides > 0 && view.linked(facet).is_none());
    let Some(law) = context.law else { return Ok(1.0) };
    let wanted = law(view, &facets, time.rough)?;
    let change = |facet: FacetId| {
        let index = facets.iter().position(|&known| known == facet);
        index.map_or(0.0, |index| wanted[index] - view.plane(facet).rate() as f64)
    };
    let mut least = None::<f64>;
    for &facet in &facets {
        let plane = view.plane(facet);
        let sides = view.ring(facet);
        for side in SideId::all(sides.len()) {
            let three = ring::with_ends(sides, side).map(|side| sides[side]);
            let lines = three.map(|side| view.line(plane, &side));
            let [before, edge, after] = lines.map(|line| line.at(time));
            let is_new = LineAt::determinant_sign(&before, &edge, &after) == 0;
            if is_new {
                let weight =
                    |i: usize| cross(lines[(i + 1) % 3].normal, lines[(i + 2) % 3].normal) as f64;
                let sign = |i: usize| if three[i].ridge { 1.0 } else { -1.0 };
                let growth: f64 = (0..3).map(|i| weight(i) * lines[i].rate as f64).sum();
                let gain: f64 = (0..3)
                    .map(|i| weight(i) * sign(i) * (change(three[i].neighbour) - change(facet)))
                    .sum();
                least = Some((1.0 + gain / growth).min(least.unwrap_or(f64::INFINITY)));
            }
        }
    }
    Ok(least.filter(|ratio| ratio.is_finite()).unwrap_or(1.0))
}

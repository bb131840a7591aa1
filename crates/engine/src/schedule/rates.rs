//! Predicting at a pause. After a change of rates, every forecast is true to the new ones.

use facetflow_kernel::{FacetId, Parts};
use rayon::prelude::*;

use crate::kinetic::{Instant, KineticMesh, Tick};
use crate::predict::Predictor;

/// Changes some rates at this pause, and predicts afresh every facet that has one of the planes.
pub(crate) fn change_rates(
    mesh: &mut KineticMesh,
    parts: &Parts,
    rates: impl Iterator<Item = (FacetId, i64)>,
) {
    let tick = mesh.tick;
    let mut stale = Vec::new();
    for (facet, rate) in rates {
        let plane = &mut mesh.planes()[facet];
        if plane.rate() != rate {
            plane.set_rate(rate, tick);
            stale.push(facet);
            stale.extend(mesh.view(parts).ring(facet).iter().map(|side| side.neighbour));
        }
    }
    stale.par_sort_unstable();
    stale.dedup();
    forecast_afresh(mesh, parts, stale);
}

/// Predicts some facets at this pause. Linked rings are left to the start of the next interval.
pub(super) fn forecast_afresh(mesh: &mut KineticMesh, parts: &Parts, mut stale: Vec<FacetId>) {
    let view = mesh.view(parts);
    stale.retain(|&facet| view.record(facet).link.is_none());
    let now = Instant::from(mesh.tick);
    let predictor = || Predictor::new(&parts.lattice);
    let forecasts: Vec<_> = (stale.par_iter().with_min_len(256))
        .map_init(predictor, |predictor, &facet| predictor.predict(view, facet, &now))
        .collect();
    for (facet, forecast) in stale.into_iter().zip(forecasts) {
        mesh.set_forecast(parts, facet, forecast);
    }
}

/// The rough tick of the first failure at the present rates, if there is one in this step.
pub(crate) fn first_failure(
    mesh: &mut KineticMesh,
    parts: &Parts,
    most_unlinked_sides: usize,
) -> Option<f64> {
    mesh.link_rings(parts, most_unlinked_sides);
    let view = mesh.view(parts);
    let now = Instant::from(mesh.tick);
    let predictor = || Predictor::new(&parts.lattice);
    let facets = (0..parts.offset.len()).into_par_iter().with_min_len(1024).map(FacetId::new);
    let times =
        facets.map_init(predictor, |predictor, facet| predictor.predict(view, facet, &now).time);
    Some(times.reduce(|| f64::INFINITY, f64::min)).filter(|&time| time <= Tick::END.rough())
}

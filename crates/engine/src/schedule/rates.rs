//! Predicting at a pause. After a change of rates, every forecast is true to the new ones.

use facetflow_kernel::{FacetId, Parts};
use rayon::prelude::*;

use crate::kinetic::{Instant, KineticMesh, Tick, View};
use crate::predict::Predictor;
use crate::profile::{Phase, Profile};

/// Changes some rates at this pause, and predicts afresh every facet that has one of the planes.
/// `rates` are in order of facet.
pub(crate) fn change_rates(
    mesh: &mut KineticMesh,
    parts: &Parts,
    rates: &[(FacetId, i64)],
    profile: &Profile,
) {
    let tick = mesh.tick;
    let mut changed = Vec::with_capacity(rates.len());
    for &(facet, rate) in rates {
        let plane = &mut mesh.planes()[facet];
        if plane.rate() != rate {
            plane.set_rate(rate, tick);
            changed.push(facet);
        }
    }
    // Each tile predicts the neighbours that it has itself, and tells of the others.
    let timer = profile.tasks(Phase::Refreshing);
    let with_neighbours = |view: View<'_>, facets: &[FacetId]| {
        let neighbours =
            facets.iter().flat_map(|&facet| view.ring(facet)).map(|side| side.neighbour);
        neighbours.chain(facets.iter().copied()).collect::<Vec<FacetId>>()
    };
    let starting = mesh.tiling().0;
    let lists = mesh.par_blocks(parts, 0).map(|tile| {
        timer.task(|| {
            let stale = with_neighbours(tile.view(), tile.starting_among(&changed));
            stale
                .into_iter()
                .partition(|&facet| facet.index() < starting && tile.view().owns(facet))
        })
    });
    let (own, others): (Vec<Vec<FacetId>>, Vec<Vec<FacetId>>) = lists.unzip();
    drop(timer);
    let pieces = &changed[changed.partition_point(|facet| facet.index() < starting)..];
    let mut others = [others.concat(), with_neighbours(mesh.view(parts), pieces)].concat();
    others.sort_unstable();
    others.dedup();

    let timer = profile.tasks(Phase::Refreshing);
    let now = Instant::from(tick);
    let predictor = || Predictor::new(&parts.lattice);
    mesh.par_blocks(parts, 0).zip(own).for_each_init(
        predictor,
        |predictor, (mut tile, mut stale)| {
            timer.task(|| {
                stale.extend(tile.starting_among(&others));
                stale.sort_unstable();
                stale.dedup();
                for facet in stale {
                    if tile.view().linked(facet).is_none() {
                        tile.set_forecast(facet, predictor.predict(tile.view(), facet, &now));
                    }
                }
            });
        },
    );
    drop(timer);
    forecast_one_by_one(
        mesh,
        parts,
        &others[others.partition_point(|facet| facet.index() < starting)..],
    );
}

/// Predicts some facets at this pause. Linked rings are left to the start of the next interval.
pub(super) fn forecast_one_by_one(mesh: &mut KineticMesh, parts: &Parts, facets: &[FacetId]) {
    let now = Instant::from(mesh.tick);
    let mut predictor = Predictor::new(&parts.lattice);
    for &facet in facets {
        if mesh.view(parts).linked(facet).is_none() {
            mesh.set_forecast(parts, facet, predictor.predict(mesh.view(parts), facet, &now));
        }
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

//! Asking the law, batch by batch and on all cores.

use facetflow_kernel::{FacetId, scramble, uniform};
use facetflow_plugin::{Law, Needs, Totals};
use rayon::prelude::*;

use super::measure::{Batch, Moment};
use super::whole_surface::WholeSurface;
use crate::Error;
use crate::kinetic::{Clock, View};

/// Facets per call of the law. It is fixed, so that sums do not depend on the threads.
const BATCH: usize = 512;

/// What the law wants of a facet.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading {
    /// Its vertical velocity, `V / n_z`.
    pub velocity: f64,
    pub projected_area: f64,
}

/// A law, with what it needs to be asked during one step.
#[derive(Clone, Copy)]
pub(crate) struct Surveyor<'a> {
    pub law: &'a dyn Law,
    pub needs: Needs,
    /// By orientation.
    pub normals: &'a [[f64; 3]],
    pub totals: Totals,
    pub seed: u64,
}

impl Surveyor<'_> {
    /// Fills `readings[i]` for the facet `facet(i)`.
    pub fn read(
        &self,
        view: View<'_>,
        clock: &Clock,
        tick: f64,
        facet: impl Fn(usize) -> FacetId + Sync,
        readings: &mut [Reading],
    ) -> Result<(), Error> {
        let moment = Moment { view, clock, normals: self.normals, tick, needs: self.needs };
        if self.needs.any(Needs::WHOLE_SURFACE) && !readings.is_empty() {
            return self.read_whole_surface(moment, facet, readings).map_err(Error::Law);
        }
        let batches = readings.par_chunks_mut(BATCH).enumerate();
        let outcomes = batches.map_init(
            <(Batch, Vec<f64>)>::default,
            |(batch, velocities), (index, readings)| {
                let facets = (index * BATCH..index * BATCH + readings.len()).map(&facet);
                self.measure(batch, moment, facets);
                let mut facets = batch.facets(readings.len());
                (facets.time, facets.totals) = (clock.time(tick), self.totals);
                velocities.clear();
                velocities.resize(readings.len(), 0.0);
                self.law.velocities(&facets, velocities)?;
                for (index, reading) in readings.iter_mut().enumerate() {
                    let velocity = vertical(velocities[index], batch.normal[index], facets.time)?;
                    *reading = Reading { velocity, projected_area: batch.projected_area[index] };
                }
                Ok(())
            },
        );
        outcomes.find_map_first(Result::err).map_or(Ok(()), |message| Err(Error::Law(message)))
    }

    /// Asks the law about every living facet at once, and keeps the answers that are wanted.
    fn read_whole_surface(
        &self,
        moment: Moment<'_>,
        facet: impl Fn(usize) -> FacetId,
        readings: &mut [Reading],
    ) -> Result<(), String> {
        let whole = WholeSurface::measure(self, moment);
        let mut facets = whole.facets();
        facets.time = moment.clock.time(moment.tick);
        facets.totals = self.totals;
        let mut velocities = vec![0.0; facets.count];
        self.law.velocities(&facets, &mut velocities)?;
        for (wanted, reading) in readings.iter_mut().enumerate() {
            let index = whole.index_of(facet(wanted));
            let velocity = vertical(velocities[index], whole.normal[index], facets.time)?;
            *reading = Reading { velocity, projected_area: whole.projected_area[index] };
        }
        Ok(())
    }

    pub(super) fn measure(
        &self,
        batch: &mut Batch,
        moment: Moment<'_>,
        facets: impl Iterator<Item = FacetId> + Clone,
    ) {
        batch.measure(moment, facets.clone());
        if self.needs.any(Needs::RANDOM) {
            let seed = scramble(self.seed, moment.tick.to_bits());
            batch.random.extend(facets.map(|facet| uniform(scramble(seed, u64::from(facet.0)))));
        }
    }

    /// The whole-surface sums at the start of a step.
    pub fn sum(&self, view: View<'_>, clock: &Clock) -> Result<Totals, Error> {
        let needs = self.needs | Needs::AREA | Needs::PERIMETER | Needs::MEAN_HEIGHT;
        let (moment, count) = (
            Moment { view, clock, normals: self.normals, tick: 0.0, needs },
            view.parts().offset.len(),
        );
        let share = |batch: &mut Batch, first: usize| {
            let size = BATCH.min(count - first);
            self.measure(batch, moment, (first..first + size).map(FacetId::new));
            let mut facets = batch.facets(size);
            facets.time = clock.time(0.0);
            let [area, perimeter]: [f64; 2] =
                [&batch.area, &batch.perimeter].map(|values| values[..size].iter().sum());
            let volume: f64 =
                (0..size).map(|i| batch.projected_area[i] * batch.mean_height[i]).sum();
            let own =
                if self.needs.any(Needs::TOTALS) { self.law.sums(&facets)? } else { [0.0; 4] };
            Ok(([area, perimeter, volume], own))
        };
        let shares: Vec<Result<_, String>> =
            (0..count).into_par_iter().step_by(BATCH).map_init(Batch::default, share).collect();
        let [width, height] = view.parts().lattice.domain;
        let mut totals =
            Totals { facets: count as f64, projected_area: width * height, ..Totals::default() };
        for share in shares {
            let ([area, perimeter, volume], own) = share.map_err(Error::Law)?;
            totals.area += area;
            totals.edge_length += perimeter / 2.0;
            totals.mean_height += volume / totals.projected_area;
            totals.own = [0, 1, 2, 3].map(|index| totals.own[index] + own[index]);
        }
        Ok(totals)
    }
}

/// The vertical velocity of a facet with this normal velocity, which must be a finite number.
#[inline]
fn vertical(velocity: f64, normal: [f64; 3], time: f64) -> Result<f64, String> {
    let vertical = velocity / normal[2];
    if (-1e150..=1e150).contains(&vertical) {
        return Ok(vertical);
    }
    let [x, y] = [0, 1].map(|axis| 0.0 - normal[axis] / normal[2]);
    Err(format!(
        "it gave the velocity {velocity:?} to a facet of gradient ({x:.4}, {y:.4}) at time {time}; \
         a velocity must be a finite number"
    ))
}

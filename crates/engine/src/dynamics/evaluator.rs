//! Asking the law, batch by batch and on all cores.
//!
//! Batches are fixed by the surface, so no answer or sum depends on the threads.

use facetflow_kernel::{FacetId, scramble, uniform};
use facetflow_plugin::{Facets, Law, Needs, Totals};
use rayon::prelude::*;

use super::VelocityHistory;
use super::measure::{Batch, Moment, Rings};
use super::whole_surface::WholeSurface;
use crate::Error;
use crate::kinetic::{Clock, TICKS, View};

/// Facets per call of the law.
const BATCH: usize = 512;

/// What the law wants of a facet.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading {
    /// Its vertical velocity, `V / n_z`.
    pub velocity: f64,
    pub projected_area: f64,
}

/// A change in those of the [`Totals`] that can jump where an edge vanishes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct TotalsShift {
    pub edge_length: f64,
    pub own: [f64; 4],
}

impl TotalsShift {
    pub fn add(&mut self, weight: f64, other: &Self) {
        self.edge_length += weight * other.edge_length;
        self.own = [0, 1, 2, 3].map(|index| self.own[index] + weight * other.own[index]);
    }
}

/// What is added to the sums that are read at the start of a step, so that by the trapezoid rule
/// they stand for the whole of the step before.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct TotalsCorrection {
    /// For the far sides of short edges.
    pub far_sides: TotalsShift,
    /// For the times of events: an integral over time, which is spent over the next steps.
    pub owed: TotalsShift,
}

impl TotalsCorrection {
    /// `uncut_dt` is the time over which what is owed is spread.
    pub fn shift(&self, uncut_dt: f64) -> TotalsShift {
        let mut shift = self.far_sides;
        shift.add(if uncut_dt > 0.0 { 1.0 / uncut_dt } else { 0.0 }, &self.owed);
        shift
    }

    /// The correction after a step that has found `new`, and in which the reading with this
    /// correction had the weight of the share `spent` of `uncut_dt`.
    pub fn followed_by(&self, mut new: Self, spent: f64) -> Self {
        new.owed.add(1.0 - spent.min(2.0), &self.owed);
        new
    }
}

/// Some facets' share of the [`Totals`].
pub(super) struct Sums {
    area: f64,
    volume: f64,
    pub jumping: TotalsShift,
}

/// A law, with what it needs to be asked during one step.
#[derive(Clone, Copy)]
pub(crate) struct LawEvaluator<'a> {
    pub law: &'a dyn Law,
    pub needs: Needs,
    /// By orientation.
    pub normals: &'a [[f64; 3]],
    pub totals: Totals,
    pub seed: u64,
    /// Whether each tick has random draws of its own.
    redraws: bool,
}

impl<'a> LawEvaluator<'a> {
    pub fn new(
        law: &'a dyn Law,
        needs: Needs,
        normals: &'a [[f64; 3]],
        totals: Totals,
        seed: u64,
    ) -> Self {
        Self { law, needs, normals, totals, seed, redraws: true }
    }

    pub(super) fn moment(&self, view: View<'a>, clock: &'a Clock, tick: f64) -> Moment<'a> {
        let Self { normals, needs, .. } = *self;
        Moment { view, clock, normals, tick, needs, rings: Rings::Present, dilation: None }
    }

    pub(super) fn with_draws_of_tick_zero(&self) -> Self {
        Self { redraws: false, ..*self }
    }

    /// Fills `readings[i]` for the facet `facet(i)`.
    pub fn read(
        &self,
        view: View<'_>,
        clock: &Clock,
        tick: f64,
        facet: impl Fn(usize) -> FacetId + Sync,
        readings: &mut [Reading],
    ) -> Result<(), Error> {
        self.ask(self.moment(view, clock, tick), &facet, readings)?;
        let all = readings.par_iter().with_min_len(16 * BATCH);
        let Some(index) = all.position_first(|reading| !is_velocity(reading.velocity)) else {
            return Ok(());
        };
        let normal = self.normals[usize::from(view.orientation(facet(index)))];
        let [x, y] = [0, 1].map(|axis| 0.0 - normal[axis] / normal[2]);
        Err(Error::Law(format!(
            "it gave the velocity {:?} to a facet of gradient ({x:.4}, {y:.4}) at time {}; a \
             velocity must be a finite number",
            readings[index].velocity * normal[2],
            clock.time(tick)
        )))
    }

    /// The velocities of facets on a surface that may never come to be, so that a law is not blamed
    /// for giving no number. Such a velocity is NaN.
    pub(super) fn try_out(
        &self,
        moment: Moment<'_>,
        facets: &[FacetId],
    ) -> Result<Vec<f64>, Error> {
        let mut readings = vec![Reading::default(); facets.len()];
        self.ask(moment, &|index| facets[index], &mut readings)?;
        let velocities = readings.iter().map(|reading| reading.velocity);
        Ok(velocities
            .map(|velocity| if is_velocity(velocity) { velocity } else { f64::NAN })
            .collect())
    }

    fn ask(
        &self,
        moment: Moment<'_>,
        facet: &(impl Fn(usize) -> FacetId + Sync),
        readings: &mut [Reading],
    ) -> Result<(), Error> {
        if self.needs.any(Needs::WHOLE_SURFACE) && !readings.is_empty() {
            let whole = WholeSurface::measure(self, moment);
            let mut velocities = Vec::new();
            self.call(whole.facets(), moment, &mut velocities)?;
            for (wanted, reading) in readings.iter_mut().enumerate() {
                let index = whole.index_of(facet(wanted));
                let velocity = velocities[index] / whole.normal[index][2];
                *reading = Reading { velocity, projected_area: whole.projected_area[index] };
            }
            return Ok(());
        }
        let ask_batch = |(batch, velocities): &mut (Batch, Vec<f64>),
                         (index, readings): (usize, &mut [Reading])| {
            let first = index * BATCH;
            self.measure(batch, moment, (first..first + readings.len()).map(facet));
            self.call(batch.facets(readings.len()), moment, velocities)?;
            for (index, reading) in readings.iter_mut().enumerate() {
                let velocity = velocities[index] / batch.normal[index][2];
                *reading = Reading { velocity, projected_area: batch.projected_area[index] };
            }
            Ok(())
        };
        let outcomes =
            readings.par_chunks_mut(BATCH).enumerate().map_init(Default::default, ask_batch);
        outcomes.find_map_first(Result::err).map_or(Ok(()), Err)
    }

    fn call(
        &self,
        mut facets: Facets<'_>,
        moment: Moment<'_>,
        velocities: &mut Vec<f64>,
    ) -> Result<(), Error> {
        facets.time = moment.clock.time(moment.tick);
        facets.totals = self.totals;
        velocities.clear();
        velocities.resize(facets.count, 0.0);
        self.law.velocities(&facets, velocities).map_err(Error::Law)
    }

    pub(super) fn measure(
        &self,
        batch: &mut Batch,
        moment: Moment<'_>,
        facets: impl Iterator<Item = FacetId> + Clone,
    ) {
        batch.measure(moment, facets.clone());
        if self.needs.any(Needs::RANDOM) {
            let seed = scramble(self.seed, if self.redraws { moment.tick.to_bits() } else { 0 });
            batch.random.extend(facets.map(|facet| uniform(scramble(seed, u64::from(facet.0)))));
        }
    }

    /// The whole-surface sums at the start of a step, with what the held edges add to them.
    pub fn sum(&self, view: View<'_>, clock: &Clock, held: TotalsShift) -> Result<Totals, Error> {
        let moment = self.moment(view, clock, 0.0);
        let count = view.parts().offset.len();
        let share = |batch: &mut Batch, first: usize| {
            self.sum_over(batch, moment, (first..count.min(first + BATCH)).map(FacetId::new))
        };
        let shares: Vec<Result<Sums, Error>> =
            (0..count).into_par_iter().step_by(BATCH).map_init(Batch::default, share).collect();
        let [width, height] = view.parts().lattice.domain;
        let mut totals =
            Totals { facets: count as f64, projected_area: width * height, ..Totals::default() };
        let mut jumping = held;
        for share in shares {
            let share = share?;
            totals.area += share.area;
            totals.mean_height += share.volume / totals.projected_area;
            jumping.add(1.0, &share.jumping);
        }
        Ok(Totals { edge_length: jumping.edge_length, own: jumping.own, ..totals })
    }

    /// What the integral of the sums over the step gains if each event's jump is put at its own
    /// time, as `histories` do for the velocities, and not in the middle.
    pub fn shift_for_events(
        &self,
        view: View<'_>,
        clock: &Clock,
        histories: &[VelocityHistory],
    ) -> Result<TotalsShift, Error> {
        let at_end = self.moment(view, clock, TICKS as f64);
        let at_start = Moment { tick: 0.0, rings: Rings::Starting, ..at_end };
        let shift_of = |batch: &mut Batch, facet: FacetId| {
            let weight = histories[facet].earliness() * clock.dt;
            let mut shift = TotalsShift::default();
            if view.is_living(facet) {
                shift.add(weight, &self.sum_over(batch, at_end, [facet].into_iter())?.jumping);
            }
            if view.ancestor(facet) == facet {
                shift.add(-weight, &self.sum_over(batch, at_start, [facet].into_iter())?.jumping);
            }
            Ok(shift)
        };
        let changed: Vec<FacetId> = FacetId::all(histories.len())
            .filter(|&facet| histories[facet].change.is_some())
            .collect();
        let shifts: Vec<Result<TotalsShift, Error>> =
            changed.into_par_iter().with_min_len(64).map_init(Batch::default, shift_of).collect();
        let mut total = TotalsShift::default();
        for shift in shifts {
            total.add(1.0, &shift?);
        }
        Ok(total)
    }

    pub(super) fn sum_over(
        &self,
        batch: &mut Batch,
        moment: Moment<'_>,
        facets: impl ExactSizeIterator<Item = FacetId> + Clone,
    ) -> Result<Sums, Error> {
        let needs = self.needs | Needs::AREA | Needs::PERIMETER | Needs::MEAN_HEIGHT;
        let count = facets.len();
        self.measure(batch, Moment { needs, ..moment }, facets);
        let mut facets = batch.facets(count);
        facets.time = moment.clock.time(moment.tick);
        let own = match self.needs.any(Needs::TOTALS) {
            true => self.law.sums(&facets).map_err(Error::Law)?,
            false => [0.0; 4],
        };
        let edge_length = 0.5 * batch.perimeter[..count].iter().sum::<f64>();
        Ok(Sums {
            area: batch.area[..count].iter().sum(),
            volume: (0..count).map(|i| batch.projected_area[i] * batch.mean_height[i]).sum(),
            jumping: TotalsShift { edge_length, own },
        })
    }
}

#[inline]
fn is_velocity(number: f64) -> bool {
    (-1e150..=1e150).contains(&number)
}

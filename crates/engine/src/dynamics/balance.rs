//! The volume that the law asks for, against the volume that the surface gains.
//!
//! The two are found independently: the first from the law's readings by the trapezoid rule, the
//! second from the facets' outlines. Neither is used to correct the run.

use facetflow_kernel::Parts;
use facetflow_surface::{Outline, Surface};
use rayon::prelude::*;

use super::speeds::CHUNK;
use super::{Reading, StepEstimate, VelocityHistory};

/// A run's account of volume, from its start.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Balance {
    /// The integral over time of `Σ V·A`, held edges included.
    pub asked: f64,
    /// The change in the volume under the surface.
    pub gained: f64,
    /// Gained less asked, as a height over the box, over the present roughness.
    pub imbalance: f64,
}

/// What a run keeps of its balance. Volumes are heights over the box.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct VolumeAccount {
    pub starting_height: f64,
    pub asked: f64,
    /// The part of that which the next reading will replace: the last step's, by extrapolation.
    pub foreseen: f64,
    /// If the last step's events are to be put at their own times: what that takes off the sum
    /// for the facets as they were before.
    pub before_events: Option<f64>,
}

impl VolumeAccount {
    pub fn open(surface: &Surface) -> Self {
        Self { starting_height: Heights::of(surface, |_| 0.0).mean, ..Self::default() }
    }

    /// Enters a step of length `dt` that follows one of `last_dt`, whose mean velocity began as
    /// `last_drift`. Held edges add `held_drift` to this one's.
    pub fn enter(
        &mut self,
        estimate: &StepEstimate,
        [last_dt, dt]: [f64; 2],
        last_drift: f64,
        held_drift: f64,
    ) {
        let drift = estimate.speeds.drift;
        self.asked += 0.5 * (last_drift + drift) * last_dt - self.foreseen;
        // A trend from a far shorter step is not carried across this one.
        let reach = if last_dt > 0.0 { dt.min(4.0 * last_dt) } else { dt };
        self.foreseen = (drift + 0.5 * estimate.drift_trend * reach) * dt;
        self.asked += self.foreseen + held_drift * dt;
    }

    /// Puts the jumps of the last step's events at their own times, now that `readings` show them.
    pub fn enter_last_events(
        &mut self,
        parts: &Parts,
        readings: &[Reading],
        histories: &[VelocityHistory],
        last_dt: f64,
    ) {
        if let Some(before) = self.before_events.take() {
            self.asked += (early_flux(parts, readings, histories) - before) * last_dt;
        }
    }

    /// Notes the events of the step that began with `readings`.
    pub fn await_events(
        &mut self,
        parts: &Parts,
        readings: &[Reading],
        histories: &[VelocityHistory],
    ) {
        self.before_events = Some(early_flux(parts, readings, histories));
    }

    pub fn balance(&self, surface: &Surface) -> Balance {
        let Heights { mean, roughness } = Heights::of(surface, Outline::relief);
        let [width, depth] = surface.domain();
        let gained = mean - self.starting_height;
        Balance {
            asked: self.asked * width * depth,
            gained: gained * width * depth,
            imbalance: (gained - self.asked) / roughness.max(f64::MIN_POSITIVE),
        }
    }
}

/// The mean velocity, with each facet weighted by how early in the step its last event came.
fn early_flux(parts: &Parts, readings: &[Reading], histories: &[VelocityHistory]) -> f64 {
    let flux = |(reading, history): (&Reading, &VelocityHistory)| {
        history.earliness() * reading.velocity * reading.projected_area
    };
    let [width, depth] = parts.lattice.domain;
    readings.iter().zip(histories).map(flux).sum::<f64>() / (width * depth)
}

struct Heights {
    mean: f64,
    roughness: f64,
}

impl Heights {
    /// The roughness is right only if `relief` is.
    fn of(surface: &Surface, relief: impl Fn(&Outline) -> f64 + Sync) -> Self {
        // Heights are summed about one of them: the mean can be far larger than the roughness.
        let datum = surface.facet(0).outline().centroid()[2];
        let count = surface.facet_count();
        let moments = |outline: &mut Outline, first: usize| {
            (first..count.min(first + CHUNK)).fold([0.0; 3], |[area, volume, squares], facet| {
                surface.facet(facet).outline_into(outline);
                let own = outline.projected_area();
                let height = outline.centroid()[2] - datum;
                [
                    area + own,
                    volume + own * height,
                    squares + own * height * height + relief(outline),
                ]
            })
        };
        let chunks = (0..count).into_par_iter().step_by(CHUNK);
        let shares: Vec<[f64; 3]> = chunks.map_init(Outline::default, moments).collect();
        let [area, volume, squares] =
            [0, 1, 2].map(|index| shares.iter().map(|share| share[index]).sum::<f64>());
        let mean = volume / area;
        Self { mean: datum + mean, roughness: (squares / area - mean * mean).max(0.0).sqrt() }
    }
}

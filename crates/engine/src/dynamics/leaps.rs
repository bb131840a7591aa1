//! Telling a jump of the law's own from a change that is merely quick.

use facetflow_kernel::{FacetId, Parts};
use rayon::prelude::*;

use super::speeds::CHUNK;
use super::{LawEvaluator, Reading, Speeds, StepControl, VelocityHistory};
use crate::Error;
use crate::kinetic::{Clock, KineticMesh, TICKS, Tick};

/// Only a change by this share of a typical speed is looked into, on a facet with as large a share
/// of the mean area.
const NOTABLE: f64 = 0.5;

/// A jump has most of its change within one of the parts that so many halvings make of the step.
const HALVINGS: usize = 4;

impl LawEvaluator<'_> {
    /// Retraces the last step for the facet whose velocity it changed most, with no event.
    pub fn has_leapt(
        &self,
        mesh: &mut KineticMesh,
        parts: &Parts,
        speeds: &Speeds,
        last: &StepControl,
        readings: &[Reading],
        histories: &[VelocityHistory],
    ) -> Result<bool, Error> {
        // On a surface that has all but settled, or only drifts, any change is large for it.
        let notable =
            NOTABLE * speeds.typical.max(last.speed_at_fewest).max(1e-6 * speeds.drift.abs());
        let surprise = |(facet, (reading, history)): (usize, (&Reading, &VelocityHistory))| {
            let surprise = (reading.velocity - history.read - (speeds.drift - last.drift)).abs();
            let is_notable =
                surprise > notable && reading.projected_area > NOTABLE * speeds.mean_area;
            (is_notable && history.change.is_none() && history.at == 0)
                .then_some((surprise.to_bits(), facet))
        };
        let facets = readings.par_iter().zip(histories).enumerate().with_min_len(CHUNK);
        let Some((_, facet)) = facets.filter_map(surprise).max() else { return Ok(false) };

        let clock = Clock::new(parts, last.dt, last.drift);
        let planes = mesh.planes().par_iter_mut().zip(histories).with_min_len(CHUNK);
        planes.for_each(|(plane, history)| plane.set_rate(clock.rate(history.given), Tick::START));
        let mut ticks = [-TICKS as f64, 0.0];
        let mut velocities = [histories[facet].read, readings[facet].velocity];
        let whole = (velocities[1] - velocities[0]).abs();
        for _ in 0..HALVINGS {
            let tick = 0.5 * (ticks[0] + ticks[1]);
            let moment = self.moment(mesh.view(parts), &clock, tick);
            let between =
                self.with_draws_of_tick_zero().try_out(moment, &[FacetId::new(facet)])?[0];
            let calmer_end =
                usize::from((velocities[1] - between).abs() < (between - velocities[0]).abs());
            ticks[calmer_end] = tick;
            velocities[calmer_end] = between;
            if (velocities[1] - velocities[0]).abs() < 0.6 * whole || between.is_nan() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

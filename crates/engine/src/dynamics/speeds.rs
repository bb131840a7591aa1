//! How fast the surface is changing, and what that means for each facet.

use facetflow_kernel::Parts;
use rayon::prelude::*;

use super::{Pace, Reading};
use crate::kinetic::TICKS;

/// The shortest interval between refreshes, in ticks.
pub(crate) const FINEST: i64 = TICKS / 32;

/// Sums run over chunks of this size, in order, so that they do not depend on the threads.
const CHUNK: usize = 8192;

/// How fast the surface is changing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Speeds {
    /// The mean vertical velocity, which changes no shape.
    pub drift: f64,
    /// A typical departure from it. Weighting by area keeps it finite where small facets' diverge.
    pub typical: f64,
    pub fastest: f64,
    /// The height that a facet of average size rises across its width.
    pub rise: f64,
    mean_area: f64,
}

impl Speeds {
    pub fn of(parts: &Parts, readings: &[Reading]) -> Self {
        let [width, height] = parts.lattice.domain;
        let mean_area = width * height / readings.len() as f64;
        let weigh = |chunk: &[Reading]| {
            chunk.iter().fold([0.0; 2], |[area, flux], r| {
                [area + r.projected_area, flux + r.projected_area * r.velocity]
            })
        };
        let shares: Vec<[f64; 2]> = readings.par_chunks(CHUNK).map(weigh).collect();
        let [area, flux] = [0, 1].map(|index| shares.iter().map(|share| share[index]).sum::<f64>());
        let drift = flux / area;
        let spread = |chunk: &[Reading]| {
            chunk.iter().fold([0.0f64; 3], |[sum, peak, fastest], reading| {
                let speed = (reading.velocity - drift).abs();
                let weighted = speed * reading.projected_area.min(mean_area);
                [sum + speed * reading.projected_area, peak.max(weighted), fastest.max(speed)]
            })
        };
        let shares: Vec<[f64; 3]> = readings.par_chunks(CHUNK).map(spread).collect();
        let [peak, fastest] =
            [1, 2].map(|index| shares.iter().map(|share| share[index]).fold(0.0, f64::max));
        let mean = shares.iter().map(|share| share[0]).sum::<f64>() / area;
        let slopes = parts.lattice.gradients.iter().map(|g| g[0] * g[0] + g[1] * g[1]);
        let slope = (slopes.sum::<f64>() / parts.lattice.gradients.len() as f64).sqrt();
        // One fast facet of ordinary size among many still ones must set the step too.
        let typical = mean.max(peak / mean_area / 8.0);
        Self { drift, typical, fastest, rise: slope * mean_area.sqrt(), mean_area }
    }

    /// The speed of shape and drift together.
    pub fn scale(&self) -> f64 {
        self.typical + self.drift.abs()
    }

    /// By what share the velocities have changed since they were read a whole step ago, when the
    /// drift was `drift`. Facets whose velocity has jumped are left out.
    pub fn change(&self, readings: &[Reading], paces: &[Pace], drift: f64) -> f64 {
        let shift = self.drift - drift;
        let sum = |(readings, paces): (&[Reading], &[Pace])| {
            let smooth =
                readings.iter().zip(paces).filter(|(_, pace)| pace.at == 0 && pace.jumped == 0.0);
            smooth.map(|(r, pace)| r.projected_area * (r.velocity - pace.read - shift).abs()).sum()
        };
        let sums: Vec<f64> =
            readings.par_chunks(CHUNK).zip(paces.par_chunks(CHUNK)).map(sum).collect();
        let mean = sums.iter().sum::<f64>() / (self.mean_area * readings.len() as f64);
        // A spread far below the drift is rounding. `max` passes over the NaN of a surface at rest.
        (mean / (self.typical + 1e-6 * self.drift.abs())).max(shift.abs() / self.scale()).max(0.0)
    }

    /// The area of a facet that a typical one's edges would cross in a time.
    pub fn area_crossed_in(&self, dt: f64) -> f64 {
        self.mean_area * (self.typical * dt / self.rise).powi(2)
    }

    /// A velocity held to what the finest refresh can follow. Only facets under an eighth of the
    /// mean area can be affected.
    #[inline]
    pub fn capped(&self, velocity: f64) -> f64 {
        let limit = 64.0 * self.typical;
        if (velocity - self.drift).abs() <= limit {
            velocity
        } else {
            self.drift + limit.copysign(velocity - self.drift)
        }
    }

    /// Ticks until a facet under a stiff law is next refreshed: it may move twice as far as a
    /// typical facet does in a step, and less if it is small.
    #[inline]
    pub fn interval(&self, reading: &Reading, change: f64, tick: i64) -> i64 {
        let speed = (reading.velocity - self.drift).abs().max(2.0 * change.abs());
        let size = (reading.projected_area / self.mean_area).sqrt().min(1.0);
        let mut interval = TICKS;
        while interval > FINEST
            && speed * interval as f64 > 4.0 * size * self.typical * TICKS as f64
        {
            interval /= 2;
        }
        // Refreshes fall on multiples of their interval, so that facets share pauses.
        interval - tick % interval
    }
}

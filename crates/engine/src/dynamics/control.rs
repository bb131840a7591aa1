//! Choosing the step, and how often each facet is refreshed within it.

use facetflow_surface::exact::Parts;
use rayon::prelude::*;

use super::{Clock, Reading};
use crate::kinetic::TICKS;
use crate::{Goal, Settings};

/// The shortest interval between refreshes, in ticks.
const FINEST: i64 = TICKS / 32;

/// Sums run over chunks of this size, in order, so that they do not depend on the threads.
const CHUNK: usize = 8192;

/// How fast the surface is changing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Speeds {
    /// The mean vertical velocity, which changes no shape.
    pub drift: f64,
    /// A typical departure from it. Weighting by area keeps it finite where small facets' diverge.
    typical: f64,
    fastest: f64,
    /// The height that a facet of average size rises across its width.
    rise: f64,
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

/// What step control remembers from step to step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Control {
    /// The last step, and the one that accuracy alone asked for; zero before the first.
    pub dt: f64,
    pub natural_dt: f64,
    /// The step before any shortening for a goal or by the scheme. Not remembered.
    pub full_dt: f64,
    pub drift: f64,
    /// The facet count before the last step, and the least so far.
    pub facets: f64,
    pub fewest: f64,
    /// Natural steps since the facet count last reached a new low.
    pub idle: f64,
}

impl Control {
    /// Ticks between the pauses of a step under a stiff law.
    pub const PAUSE: i64 = FINEST;

    /// Natural steps without a new low after which a facet goal is given up.
    const PATIENCE: f64 = 3000.0;

    /// Plans the next step. The step lands on the goal's time if it equals the time left.
    pub fn plan(
        &self,
        parts: &Parts,
        speeds: &Speeds,
        settings: &Settings,
        goal: Goal,
        is_stiff: bool,
    ) -> Self {
        let natural_dt = self.natural_step(
            speeds,
            settings.accuracy,
            is_stiff,
            goal.time.map(|end| end - parts.time),
        );
        let fastest =
            if is_stiff { speeds.fastest.min(64.0 * speeds.typical) } else { speeds.fastest };
        let full = settings.dt.unwrap_or(natural_dt).min(Clock::longest_step(parts, fastest));
        let (mut dt, facets) = (full, parts.offset.len() as f64);
        if let Some(wanted) = goal.facets.filter(|_| self.facets > facets) {
            let needed = self.dt * (facets - wanted as f64 + 0.5) / (self.facets - facets);
            dt = dt.min(needed.max(full / 16.0));
        }
        if let Some(left) = goal.time.map(|end| end - parts.time) {
            if left <= 1.0001 * dt {
                dt = left;
            } else if left < 2.0 * dt && settings.dt.is_none() {
                dt = 0.5 * left;
            }
        }
        let is_new_low = self.dt == 0.0 || facets < self.fewest;
        let is_frozen = speeds.fastest <= 1e-14 * speeds.drift.abs();
        let effort = if is_frozen {
            30.0
        } else {
            dt / natural_dt * settings.accuracy / Settings::DEFAULT_ACCURACY
        };
        let (fewest, idle) =
            if is_new_low { (facets, 0.0) } else { (self.fewest, self.idle + effort) };
        Self { dt, natural_dt, full_dt: full, drift: speeds.drift, facets, fewest, idle }
    }

    pub fn has_stalled(&self) -> bool {
        self.idle > Self::PATIENCE
    }

    /// The time in which a typical facet moves `accuracy` times its own rise.
    fn natural_step(
        &self,
        speeds: &Speeds,
        accuracy: f64,
        is_stiff: bool,
        time_left: Option<f64>,
    ) -> f64 {
        let (reach, scale) = (accuracy * speeds.rise, speeds.typical + speeds.drift.abs());
        if self.dt == 0.0 {
            // The first step has no trend to go by, so it is short.
            return 0.25
                * if scale > 0.0 { reach / scale } else { accuracy * time_left.unwrap_or(1.0) };
        }
        let step = (reach / speeds.typical).min(2.0 * self.natural_dt).min(1e100);
        if is_stiff || scale == 0.0 {
            return step;
        }
        // A surface that moves as a whole must be followed too.
        let following = 2.0 * accuracy * scale * self.dt / (speeds.drift - self.drift).abs();
        step.min(following.max(0.5 * self.natural_dt))
    }
}

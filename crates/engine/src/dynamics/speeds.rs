//! How fast the surface is changing. Every figure comes from the facets that there are.

use facetflow_kernel::torus::Wrap;
use facetflow_kernel::{FacetId, Parts};
use rayon::prelude::*;

use super::Reading;

/// Sums run over chunks of this size, in order, so that they do not depend on the threads.
pub(super) const CHUNK: usize = 8192;

/// No facet of the mean area or more is faster than this many typical speeds.
const FAST: f64 = 8.0;

/// The furthest rise, over the geometric mean of a typical facet's move and its own rise.
const FURTHEST: f64 = 3.0;

/// A floor counts as sloping over at least this share, or steps would vanish with its last hillock.
const LEAST_SLOPING: f64 = 1e-3;

/// How fast the surface is changing. Velocities are vertical.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Speeds {
    /// The mean velocity, which changes no shape.
    pub drift: f64,
    /// A typical departure from it. Weighting by area keeps it finite where small facets' diverge.
    pub typical: f64,
    pub fastest: f64,
    /// The height that a facet of average size rises across its width.
    pub rise: f64,
    /// The same without a floor that wraps the box.
    sloping_rise: f64,
    pub mean_area: f64,
}

impl Speeds {
    pub fn of(parts: &Parts, readings: &[Reading]) -> Self {
        let [width, height] = parts.lattice.domain;
        let mean_area = width * height / readings.len() as f64;
        let slopes: Vec<f64> = parts.lattice.gradients.iter().map(|g| g[0].hypot(g[1])).collect();
        let weigh = |(readings, orientations): (&[Reading], &[u16])| {
            let facets = readings.iter().zip(orientations);
            facets.fold([0.0; 3], |[area, flux, steepness], (reading, &orientation)| {
                let weight = reading.projected_area;
                let slope = slopes[usize::from(orientation)];
                [area + weight, flux + weight * reading.velocity, steepness + weight * slope]
            })
        };
        let chunks = readings.par_chunks(CHUNK).zip(parts.orientation.par_chunks(CHUNK));
        let shares: Vec<[f64; 3]> = chunks.map(weigh).collect();
        let [area, flux, steepness] =
            [0, 1, 2].map(|index| shares.iter().map(|share| share[index]).sum::<f64>());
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
        // One fast facet of ordinary size among many still ones must set the step too.
        let typical = mean.max(peak / mean_area / FAST);
        let steepest = slopes.iter().copied().fold(0.0, f64::max);
        let width = mean_width(parts, mean_area);
        // A lone plane has no slope to measure heights by.
        let rise = if steepness > 0.0 { steepness / area * width } else { width };
        let speeds = Self { drift, typical, fastest, rise, sloping_rise: rise, mean_area };
        if parts.wraps.is_empty() {
            return speeds;
        }
        let rise = rise.max(LEAST_SLOPING * steepest * width);
        Self { rise, sloping_rise: (steepest * steepness / area).sqrt() * width, ..speeds }
    }

    /// The speed of shape and drift together.
    pub fn scale(&self) -> f64 {
        self.typical + self.drift.abs()
    }

    /// The speed, against the drift, that only a facet below the mean area can exceed.
    #[inline]
    pub fn fast(&self) -> f64 {
        FAST * self.typical
    }

    #[inline]
    pub fn is_fast(&self, velocity: f64) -> bool {
        (velocity - self.drift).abs() > self.fast()
    }

    /// How far a facet that goes by swept volume may rise in a time, lest it plough on after an event
    /// has changed its shape. It owes the rest. As a speed, this grows without bound as `dt` shrinks.
    pub fn furthest_rise(&self, dt: f64) -> f64 {
        let on_floor = (self.sloping_rise / self.rise).max(1.0);
        (FURTHEST * on_floor * (self.rise * self.typical * dt).sqrt()).max(self.fast() * dt)
    }

    /// The area of a facet that a typical one's edges would cross in a time.
    pub fn area_crossed_in(&self, dt: f64) -> f64 {
        self.mean_area * (self.typical * dt / self.rise).powi(2)
    }
}

/// The width of a facet of the mean area. A band is as long as its winding.
fn mean_width(parts: &Parts, mean_area: f64) -> f64 {
    let [width, depth] = parts.lattice.domain;
    let narrowing = |&(_, wrap): &(FacetId, Wrap)| match wrap {
        Wrap::Along([i, j]) => {
            let length = (f64::from(i) * width).hypot(f64::from(j) * depth);
            (mean_area.sqrt() - mean_area / length).max(0.0)
        }
        Wrap::Both => 0.0,
    };
    mean_area.sqrt() - parts.wraps.0.iter().map(narrowing).sum::<f64>() / parts.offset.len() as f64
}

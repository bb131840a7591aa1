//! Tests whether a fitted law of growth follows its curve.
//!
//! An interval says how well the runs agree on the law's parameter. They can agree closely on a
//! law that all of them miss in the same way.

use crate::fit::{Growth, clock};
use crate::interval::mean;

/// A gap that still counts as none, as a share of the range of ln L. A curve whose rate drifts
/// by 6% either way across the window leaves this gap.
const TOLERANCE: f64 = 0.01;
/// What chance can add, in units of the counting noise. `docs/statistics.md` has its calibration.
const NOISE_FACTOR: f64 = 2.0;
const ROUNDING: f64 = 1e-6;

/// A frame that a law was fitted to.
#[derive(Clone, Copy, Debug)]
pub struct Observed {
    pub time: f64,
    pub length: f64,
    pub facets: f64,
}

/// How far a law lies from its curve, in ln L.
#[derive(Clone, Copy, Debug)]
pub struct Misfit {
    /// The largest residual, after averaging each frame's over the runs.
    pub gap: f64,
    /// The tolerance, plus what chance can give.
    pub limit: f64,
}

impl Misfit {
    /// Of each run's own fit to its frames. None if no run has a frame to spare.
    pub fn of<'a>(runs: impl Iterator<Item = (&'a Growth, &'a [Observed])>) -> Option<Misfit> {
        let runs: Vec<_> = runs.filter(|run| run.0.freedom > 0).map(Residuals::new).collect();
        let places = runs.iter().map(|run| run.values.len()).max()?;
        let mean_at =
            |place: usize| mean(runs.iter().map(|run| run.at(place as f64 / (places - 1) as f64)));
        let gap = (0..places).filter_map(mean_at).map(f64::abs).fold(0.0, f64::max);
        let range = mean(runs.iter().map(|run| run.range))?;
        let noise = runs.iter().map(|run| run.variance).sum::<f64>().sqrt() / runs.len() as f64;
        Some(Misfit { gap, limit: TOLERANCE * range + NOISE_FACTOR * noise + ROUNDING })
    }

    pub fn is_too_large(self) -> bool {
        self.gap > self.limit
    }
}

struct Residuals {
    values: Vec<f64>,
    /// Of ln L over the frames.
    range: f64,
    /// What ln L would gather over the frames if facets came and went independently.
    variance: f64,
}

impl Residuals {
    fn new((growth, frames): (&Growth, &[Observed])) -> Residuals {
        let fitted = |frame: &&Observed| frame.time >= growth.span[0] && frame.length > 0.0;
        let frames: Vec<&Observed> = frames.iter().filter(fitted).collect();
        let logs = || frames.iter().map(|frame| frame.length.ln());
        let law = |time: f64| {
            let elapsed = clock(time, growth.origin) - clock(growth.span[0], growth.origin);
            growth.start.ln() + growth.slope.value * elapsed
        };
        // Thinning N₁ facets to N₂ gives ln N the variance 1/N₂ − 1/N₁, and L goes as N^(−1/2).
        let thinning = |pair: &[&Observed]| (1.0 / pair[1].facets - 1.0 / pair[0].facets).abs();
        Residuals {
            values: logs().zip(&frames).map(|(log, frame)| log - law(frame.time)).collect(),
            range: logs().fold(f64::MIN, f64::max) - logs().fold(f64::MAX, f64::min),
            variance: frames.windows(2).map(thinning).sum::<f64>() / 4.0,
        }
    }

    /// At a share of the way from the first frame to the last; runs may differ in their frames.
    fn at(&self, share: f64) -> f64 {
        let place = share * (self.values.len() - 1) as f64;
        let before = (place as usize).min(self.values.len() - 2);
        let past = place - before as f64;
        self.values[before] * (1.0 - past) + self.values[before + 1] * past
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::fit;
    use crate::options::GrowthLaw;

    fn misfit(facets: f64, runs: usize, log_length: fn(f64) -> f64) -> Misfit {
        let frames: Vec<_> = (0..=20)
            .map(|step| f64::from(step) / 20.0)
            .map(|time| (time, log_length(time).exp()))
            .map(|(time, length)| Observed { time, length, facets: facets / (length * length) })
            .collect();
        let points: Vec<_> = frames.iter().map(|frame| [frame.time, frame.length]).collect();
        let growth = fit(GrowthLaw::Exponential, &points).unwrap();
        Misfit::of(std::iter::repeat_n((&growth, &frames[..]), runs)).unwrap()
    }

    #[test]
    fn a_bend_counts_once_it_exceeds_both_the_tolerance_and_the_noise() {
        assert!(misfit(1e9, 1, |t| t).gap < 1e-12);
        // The residual of t² about its line is (1 − 1/20)/6 at the ends.
        let slight = misfit(1e9, 1, |t| t + 0.03 * t * t);
        assert!((slight.gap - 0.03 * 0.95 / 6.0).abs() < 1e-12 && !slight.is_too_large());
        assert!(misfit(1e9, 1, |t| t + 0.3 * t * t).is_too_large());
        assert!(!misfit(1e3, 1, |t| t + 0.3 * t * t).is_too_large());
        assert!(misfit(1e3, 100, |t| t + 0.3 * t * t).is_too_large());
    }
}

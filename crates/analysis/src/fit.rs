//! Fits a law of growth to one run, by least squares on the logarithm of the length.

use crate::interval::mean;
use crate::{ErrorKind, Estimate, GrowthLaw};

/// A fitted law.
#[derive(Clone, Copy, Debug)]
pub struct Growth {
    pub law: GrowthLaw,
    /// The exponential's rate, or the power's exponent.
    pub slope: Estimate,
    /// The times of the first and last frame fitted.
    pub span: [f64; 2],
    /// The fitted length at the first of them.
    pub start: f64,
    /// t₀ of a power.
    pub origin: Option<f64>,
    /// Standard deviation of ln L about the fit, where there are frames to spare.
    pub residual: Option<f64>,
    /// The frames to spare.
    pub freedom: u64,
}

/// The variable in which ln L is a straight line.
pub fn clock(time: f64, origin: Option<f64>) -> f64 {
    origin.map_or(time, |origin| (time - origin).ln())
}

/// Fits `[time, length]` pairs with rising times. None if they are too few or do not suit the law.
pub fn fit(law: GrowthLaw, points: &[[f64; 2]]) -> Option<Growth> {
    let usable =
        |&&[time, length]: &&[f64; 2]| length > 0.0 && (law != GrowthLaw::Power || time > 0.0);
    let (times, logs): (Vec<f64>, Vec<f64>) =
        points.iter().filter(usable).map(|&[time, length]| (time, length.ln())).unzip();
    let origin = match law {
        _ if times.len() < 2 => return None,
        GrowthLaw::Exponential => None,
        GrowthLaw::Power => Some(0.0),
        GrowthLaw::ShiftedPower => Some(best_origin(&times, &logs)?),
    };
    let x: Vec<f64> = times.iter().map(|&time| clock(time, origin)).collect();
    let (slope, residuals) = regress(&x, &logs)?;

    // The slope is a weighted sum of the ln L, with weights along the part of x that the other
    // parameters cannot imitate.
    let (parameters, lever) = match (law, origin) {
        (GrowthLaw::ShiftedPower, Some(origin)) => {
            let shift: Vec<f64> = times.iter().map(|time| 1.0 / (time - origin)).collect();
            (3, regress(&shift, &x)?.1)
        }
        _ => (2, centred(&x)?),
    };
    let freedom = times.len() - parameters;
    let mut slope = Estimate::bare(slope);
    if freedom > 0 {
        let error = increment_error(&lever, &residuals, freedom);
        slope = slope.with_error(error, ErrorKind::Increments, freedom as u64);
    }
    Some(Growth {
        law,
        slope,
        span: [times[0], times[times.len() - 1]],
        start: (logs[0] - residuals[0]).exp(),
        origin,
        freedom: freedom as u64,
        residual: (freedom > 0).then(|| (dot(&residuals, &residuals) / freedom as f64).sqrt()),
    })
}

/// A run that gets ahead stays ahead, so its residuals wander like a random walk and the textbook
/// error is far too small. Their increments are what is independent.
fn increment_error(lever: &[f64], residuals: &[f64], freedom: usize) -> f64 {
    let norm = dot(lever, lever);
    let (mut weight, mut variance) = (0.0, 0.0);
    for (pair, lever) in residuals.windows(2).zip(lever) {
        weight -= lever / norm;
        variance += (weight * (pair[1] - pair[0])).powi(2);
    }
    (variance * (residuals.len() - 1) as f64 / freedom as f64).sqrt()
}

/// The t₀ of least residual, unless it runs off to either end of what the data can tell.
fn best_origin(times: &[f64], logs: &[f64]) -> Option<f64> {
    const STEPS: usize = 120;
    let (&first, &last) = (times.first()?, times.last()?);
    if times.len() < 4 || logs.iter().all(|log| (log - logs[0]).abs() < 1e-9) {
        return None;
    }
    // From 10⁻⁹ to 10³ of the span before the first frame.
    let origin = |step: f64| first - (last - first) * 10f64.powf(step / 10.0 - 9.0);
    let misfit = |step: f64| {
        let x: Vec<f64> = times.iter().map(|&time| clock(time, Some(origin(step)))).collect();
        regress(&x, logs).map_or(f64::INFINITY, |(_, residuals)| dot(&residuals, &residuals))
    };
    let misfits = (0..=STEPS).map(|step| (step, misfit(step as f64)));
    let (best, _) = misfits.min_by(|a, b| a.1.total_cmp(&b.1))?;
    if best == 0 || best == STEPS {
        return None;
    }
    let [mut low, mut high] = [best as f64 - 1.0, best as f64 + 1.0];
    for _ in 0..60 {
        let third = (high - low) / 3.0;
        if misfit(low + third) < misfit(high - third) { high -= third } else { low += third }
    }
    Some(origin(low))
}

/// The slope of y on x, and the residuals.
fn regress(x: &[f64], y: &[f64]) -> Option<(f64, Vec<f64>)> {
    let (x, y) = (centred(x)?, centred(y)?);
    let slope = dot(&x, &y) / dot(&x, &x);
    slope.is_finite().then(|| (slope, x.iter().zip(y).map(|(x, y)| y - slope * x).collect()))
}

fn centred(values: &[f64]) -> Option<Vec<f64>> {
    let mean = mean(values.iter().copied())?;
    Some(values.iter().map(|value| value - mean).collect())
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use GrowthLaw::*;

    fn series(frames: u32, mut length: impl FnMut(f64) -> f64) -> Vec<[f64; 2]> {
        (0..frames).map(f64::from).map(|time| [time, length(time)]).collect()
    }

    #[test]
    fn each_law_recovers_its_own_parameters() {
        let growth = fit(Exponential, &series(9, |t| 2.0 * (0.45 * t).exp())).unwrap();
        assert!((growth.slope.value - 0.45).abs() < 1e-12 && (growth.start - 2.0).abs() < 1e-12);

        let growth = fit(Power, &series(9, |t| 1e-9 + 3.0 * t.sqrt())).unwrap();
        assert!((growth.slope.value - 0.5).abs() < 1e-8 && (growth.start - 3.0).abs() < 1e-8);
        assert_eq!(growth.span, [1.0, 8.0]);

        let growth = fit(ShiftedPower, &series(9, |t| (8.0 + 5.0 * t).cbrt())).unwrap();
        assert!((growth.slope.value - 1.0 / 3.0).abs() < 1e-7);
        assert!((growth.origin.unwrap() + 1.6).abs() < 1e-6);
    }

    #[test]
    fn data_that_cannot_fix_a_law_give_none() {
        assert!(fit(Exponential, &series(1, |_| 1.0)).is_none());
        assert!(fit(Power, &series(2, |_| 1.0)).is_none());
        assert!(fit(ShiftedPower, &series(3, |t| 1.0 + t)).is_none());
        assert!(fit(ShiftedPower, &series(9, |_| 2.0)).is_none());
        assert!(fit(ShiftedPower, &series(9, f64::exp)).is_none());
        assert_eq!(fit(Exponential, &series(2, f64::exp)).unwrap().slope.error, None);
        let constant = fit(Exponential, &series(9, |_| 0.1)).unwrap().slope;
        assert_eq!((constant.value, constant.error), (0.0, Some(0.0)));
    }

    #[test]
    fn the_interval_covers_the_truth_when_the_noise_accumulates() {
        let mut state = 1u64;
        let mut noise = move || {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (state >> 11) as f64 / (1u64 << 53) as f64 - 0.5
        };
        for (law, origin) in [(Exponential, None), (ShiftedPower, Some(-8.0))] {
            let covered = (0..500).filter(|_| {
                let mut walk = 0.0;
                let points = series(20, |t| {
                    walk += 0.004 * noise();
                    (0.4 * clock(t, origin) + walk).exp()
                });
                let [low, high] = fit(law, &points).unwrap().slope.interval.unwrap();
                (low..high).contains(&0.4)
            });
            let covered = covered.count();
            assert!((455..=492).contains(&covered), "{law:?}: {covered} of 500");
        }
    }
}

//! Fits a law to a distribution by maximum likelihood.
//!
//! The errors do not assume that the law is true. Each value's influence on the parameters is
//! found, and the errors come from the scatter of those influences: between runs if there are
//! several, and otherwise between facets.

use serde::Serialize;

use super::counts::Distribution;
use super::law::DistributionLaw;
use crate::bins::edge;
use crate::error::Error;
use crate::interval::{ErrorKind, Estimate, KOLMOGOROV_99};

const FEWEST_VALUES: f64 = 10.0;
/// A standard deviation of ln x that spans only a few fine bins.
const NARROWEST: f64 = 0.02;
/// The step of the differences, in the logarithm of a parameter.
const STEP: f64 = 1e-4;
const CONVERGED: f64 = 1e-6;
const MOST_ITERATIONS: usize = 200;

/// A law fitted to a [`Distribution`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DistributionFit {
    /// Which law.
    pub law: DistributionLaw,
    /// Its shape.
    pub shape: Estimate,
    /// Its scale, in units of the mean size.
    pub scale: Estimate,
    /// How many values were fitted.
    pub count: u64,
    /// The mean log-likelihood of a value. Of two laws, the higher fits better.
    pub log_likelihood: f64,
    /// The largest gap between the cumulative distributions of the law and of the data.
    pub distance: f64,
    /// Sampling alone exceeds this distance less than once in a hundred times.
    pub distance_limit: f64,
}

impl DistributionFit {
    /// The law's density at a positive `x`.
    pub fn density(&self, x: f64) -> f64 {
        self.law.log_density([self.shape.value, self.scale.value])(x, x.ln()).exp()
    }

    /// Whether the data lie further from the law than sampling can explain.
    pub fn misses(&self) -> bool {
        self.distance > self.distance_limit
    }
}

impl Distribution {
    /// Fits a law to sizes that were each divided by the mean of their frame.
    ///
    /// Too few values, or values that are all but equal, are an error.
    pub fn fit(&self, law: DistributionLaw) -> Result<DistributionFit, Error> {
        let refuse = |why: &str| Error::Invalid(format!("no {law} law can be fitted: {why}"));
        if self.total() < FEWEST_VALUES {
            return Err(refuse(&format!("it needs at least {FEWEST_VALUES} values")));
        }
        if self.counts[0].0 < 0 {
            return Err(refuse("some values are negative"));
        }
        let likelihood = Likelihood::new(self, law);
        let start =
            likelihood.first_guess().ok_or_else(|| refuse("the values are all but equal"))?;
        let best = likelihood.maximum(start).ok_or_else(|| refuse("no maximum was found"))?;
        let parameters = best.map(f64::exp);
        let influences =
            likelihood.influences(best).ok_or_else(|| refuse("no maximum was found"))?;
        let [shape, scale] = [0, 1].map(|i| self.estimate(parameters[i], &influences[i]));
        Ok(DistributionFit {
            law,
            shape,
            scale,
            count: self.total() as u64,
            log_likelihood: likelihood.at(best),
            distance: self.distance_to_law(|x| law.cumulative(parameters, x)),
            distance_limit: KOLMOGOROV_99 / self.independent().sqrt(),
        })
    }

    /// A parameter with its error, from the influence of each fine bin's values on its logarithm.
    fn estimate(&self, value: f64, influences: &[f64]) -> Estimate {
        let (total, runs) = (self.total(), self.runs.len());
        let (variance, kind, freedom) = if runs > 1 {
            let pull = |&(key, count): &(i32, u64)| {
                count as f64 * influences[self.counts.partition_point(|bin| bin.0 < key)] / total
            };
            let pulls = self.runs.iter().map(|run| run.counts.iter().map(pull).sum::<f64>());
            let squares: f64 = pulls.map(|pull| pull * pull).sum();
            (squares * runs as f64 / (runs - 1) as f64, ErrorKind::Runs, runs as u64 - 1)
        } else {
            let squares = self.counts.iter().zip(influences).map(|(bin, i)| bin.1 as f64 * i * i);
            let variance = squares.sum::<f64>() / (total - 1.0) / self.independent();
            (variance, ErrorKind::Counting, (self.independent() as u64).max(2) - 1)
        };
        // The interval is even about the logarithm, so that it stays above zero.
        let logarithm = Estimate::bare(value.ln()).with_error(variance.sqrt(), kind, freedom);
        Estimate {
            value,
            error: Some(value * variance.sqrt()),
            interval: logarithm.interval.map(|ends| ends.map(f64::exp)),
            error_kind: kind,
            runs: runs as u32,
        }
    }
}

/// The logarithms of the shape and the scale.
type Parameters = [f64; 2];

struct Bin {
    middle: f64,
    log_middle: f64,
    share: f64,
    starts_at_zero: bool,
}

/// The mean log-likelihood of a value, as a function of the [`Parameters`].
struct Likelihood {
    law: DistributionLaw,
    bins: Vec<Bin>,
}

impl Likelihood {
    fn new(distribution: &Distribution, law: DistributionLaw) -> Likelihood {
        let bin = |&(key, count): &(i32, u64)| {
            let middle = (edge(key) + edge(key + 1)) / 2.0;
            let share = count as f64 / distribution.total();
            Bin { middle, log_middle: middle.ln(), share, starts_at_zero: key == 0 }
        };
        Likelihood { law, bins: distribution.counts.iter().map(bin).collect() }
    }

    fn mean(&self, value: impl Fn(&Bin) -> f64) -> f64 {
        self.bins.iter().map(|bin| bin.share * value(bin)).sum()
    }

    fn first_guess(&self) -> Option<Parameters> {
        let mean_log = self.mean(|bin| bin.log_middle);
        let deviation = self.mean(|bin| (bin.log_middle - mean_log).powi(2)).sqrt();
        let mean = self.mean(|bin| bin.middle);
        (deviation >= NARROWEST)
            .then(|| self.law.first_guess(mean, mean_log, deviation).map(f64::ln))
    }

    /// The log-likelihood of one value of a bin. A density may be infinite at zero, so the bin
    /// that starts there counts by the share that it holds.
    fn of_value(&self, at: Parameters) -> impl Fn(&Bin) -> f64 {
        let (law, parameters) = (self.law, at.map(f64::exp));
        let log_density = law.log_density(parameters);
        move |bin| {
            if bin.starts_at_zero {
                let width = 2.0 * bin.middle;
                let share = law.cumulative(parameters, width);
                // Too small for a float, it is far out where the law rises steeply.
                if share.is_normal() {
                    return (share / width).ln();
                }
            }
            log_density(bin.middle, bin.log_middle)
        }
    }

    fn at(&self, parameters: Parameters) -> f64 {
        self.mean(self.of_value(parameters))
    }

    /// The gradient, and the curvature with the sign that is positive at a maximum.
    fn derivatives(&self, [a, b]: Parameters) -> ([f64; 2], Curvature) {
        let at = |i: f64, j: f64| self.at([a + i * STEP, b + j * STEP]);
        let centre = at(0.0, 0.0);
        let pairs = [(1.0, 0.0), (0.0, 1.0), (1.0, 1.0)].map(|(i, j)| (at(i, j), at(-i, -j)));
        let [first, second, both] =
            pairs.map(|(up, down)| (2.0 * centre - up - down) / STEP / STEP);
        let gradient = [0, 1].map(|i| (pairs[i].0 - pairs[i].1) / (2.0 * STEP));
        (gradient, Curvature { diagonal: [first, second], cross: (both - first - second) / 2.0 })
    }

    /// Newton's method. It goes straight uphill where the curvature is wrong, and never downhill.
    fn maximum(&self, mut parameters: Parameters) -> Option<Parameters> {
        for _ in 0..MOST_ITERATIONS {
            let (gradient, curvature) = self.derivatives(parameters);
            let step = curvature.solve(gradient).unwrap_or(gradient);
            let length = step[0].hypot(step[1]);
            let moved = |share: f64| [0, 1].map(|i| parameters[i] + share * step[i]);
            if length < CONVERGED {
                return Some(moved(1.0));
            }
            let here = self.at(parameters);
            let mut trials = (0..40).map(|halvings| moved(0.5f64.powi(halvings) / length.max(1.0)));
            match trials.find(|&trial| self.at(trial) > here) {
                Some(better) => parameters = better,
                // Within the reach of the differences, rounding decides which way is up.
                None => return (length < STEP).then_some(parameters),
            }
        }
        None
    }

    /// For each parameter and bin, how far one more value there would move the maximum, times the
    /// number of values.
    fn influences(&self, best @ [a, b]: Parameters) -> Option<[Vec<f64>; 2]> {
        let curvature = self.derivatives(best).1;
        let sides = [(STEP, 0.0), (0.0, STEP)]
            .map(|(i, j)| (self.of_value([a + i, b + j]), self.of_value([a - i, b - j])));
        let mean = self.mean(|bin| bin.middle);
        let mut influences = [Vec::new(), Vec::new()];
        for bin in &self.bins {
            let score = sides.each_ref().map(|(up, down)| (up(bin) - down(bin)) / (2.0 * STEP));
            let [on_shape, on_scale] = curvature.solve(score)?;
            influences[0].push(on_shape);
            // A value also moves the mean that all were divided by, and the scale with it.
            influences[1].push(on_scale - (bin.middle / mean - 1.0));
        }
        influences.iter().flatten().all(|influence| influence.is_finite()).then_some(influences)
    }
}

/// A symmetric matrix of two rows.
struct Curvature {
    diagonal: [f64; 2],
    cross: f64,
}

impl Curvature {
    /// Its inverse times a vector, if it is positive definite.
    fn solve(&self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        let ([first, second], cross) = (self.diagonal, self.cross);
        let determinant = first * second - cross * cross;
        (first > 0.0 && determinant > 0.0).then(|| {
            [(second * x - cross * y) / determinant, (first * y - cross * x) / determinant]
        })
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use super::*;
    use crate::bins::Histogram;
    use crate::distribution::counts::RunCounts;
    use DistributionLaw::*;

    struct Random(u64);

    impl Random {
        fn uniform(&mut self) -> f64 {
            self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            ((self.0 >> 11) as f64 + 0.5) / (1u64 << 53) as f64
        }

        fn normal(&mut self) -> f64 {
            (-2.0 * self.uniform().ln()).sqrt() * (TAU * self.uniform()).cos()
        }

        /// A size from the law with the shape that [`truth`] gives.
        fn size(&mut self, law: DistributionLaw) -> f64 {
            match law {
                Gamma => self.normal().powi(2),
                LogNormal => (0.8 * self.normal()).exp(),
                Weibull => (-self.uniform().ln()).sqrt(),
            }
        }

        /// A run of one frame, stored `repeats` times.
        fn run(&mut self, law: DistributionLaw, facets: usize, repeats: usize) -> RunCounts {
            let sizes: Vec<f64> = (0..facets).map(|_| self.size(law)).collect();
            run_of(&sizes, repeats)
        }
    }

    fn run_of(sizes: &[f64], repeats: usize) -> RunCounts {
        let mean = sizes.iter().sum::<f64>() / sizes.len() as f64;
        let frame = Histogram::by_class::<1>(sizes.iter().map(|size| (0, size / mean)));
        let mut run = RunCounts::default();
        (0..repeats).for_each(|_| run.add_frame(&frame));
        run
    }

    /// The shape, and the scale that gives a mean of 1.
    fn truth(law: DistributionLaw) -> [f64; 2] {
        match law {
            Gamma => [0.5, 2.0],
            LogNormal => [0.8, (-0.32f64).exp()],
            Weibull => [2.0, 2.0 / PI.sqrt()],
        }
    }

    #[test]
    fn each_law_recovers_its_own_parameters_and_misses_the_others_data() {
        for law in DistributionLaw::ALL {
            let distribution = Distribution::of(vec![Random(1).run(law, 200_000, 1)]);
            let own = distribution.fit(law).unwrap();
            for (estimate, truth) in [own.shape, own.scale].into_iter().zip(truth(law)) {
                let error = estimate.error.unwrap();
                assert!((estimate.value - truth).abs() < 4.0 * error, "{own:?}");
                assert!(error < 0.004 * truth, "{own:?}");
            }
            assert!(!own.misses(), "{own:?}");
            let area: f64 = (-4000..400)
                .map(|i| (f64::from(i) / 100.0).exp())
                .map(|x| own.density(x) * x / 100.0)
                .sum();
            assert!((area - 1.0).abs() < 1e-5, "{law}: {area}");
            for other in DistributionLaw::ALL.into_iter().filter(|&other| other != law) {
                let fit = distribution.fit(other).unwrap();
                assert!(fit.misses() && fit.log_likelihood < own.log_likelihood, "{law}: {fit:?}");
            }
        }
    }

    #[test]
    fn the_intervals_cover_the_truth_nineteen_times_in_twenty() {
        let mut random = Random(7);
        for law in DistributionLaw::ALL {
            for (runs, facets, repeats) in [(1, 1000, 1), (1, 1000, 3), (4, 400, 2)] {
                let mut covered = [0, 0];
                for _ in 0..600 {
                    let runs = (0..runs).map(|_| random.run(law, facets, repeats)).collect();
                    let fit = Distribution::of(runs).fit(law).unwrap();
                    for (i, estimate) in [fit.shape, fit.scale].into_iter().enumerate() {
                        let [low, high] = estimate.interval.unwrap();
                        covered[i] += i32::from((low..high).contains(&truth(law)[i]));
                    }
                }
                println!("{law}, {runs} runs, {repeats} repeats: {covered:?} of 600");
                // 570, with a standard deviation of 5.3.
                assert!(
                    covered.iter().all(|count| (553..=587).contains(count)),
                    "{law}: {covered:?}"
                );
            }
        }
    }

    #[test]
    fn sizes_of_zero_are_fitted_and_degenerate_ones_are_refused() {
        let mut sizes: Vec<f64> = (0..5000).map(|i| 1.0 + f64::from(i) / 25_000.0).collect();
        sizes[0] = 0.0;
        for law in DistributionLaw::ALL {
            let fit = |sizes: &[f64]| Distribution::of(vec![run_of(sizes, 1)]).fit(law);
            assert!(fit(&sizes).unwrap().misses());
            assert!(fit(&[2.0; 50]).unwrap_err().to_string().contains("all but equal"));
            assert!(fit(&[1.0, 2.0]).unwrap_err().to_string().contains("at least 10"));
        }
    }
}

//! Three laws for a positive size, each with a shape and a scale, as SciPy defines them.

use std::f64::consts::{PI, SQRT_2, TAU};
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use statrs::function::erf::erfc;
use statrs::function::gamma::{checked_gamma_lr, ln_gamma};

/// A law for the distribution of a size x. Below, k is its shape and u is x over its scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum DistributionLaw {
    /// Density ∝ u^(k−1) exp(−u)
    Gamma,
    /// ln u is normal about zero, with standard deviation k
    #[serde(alias = "lognormal")]
    #[cfg_attr(feature = "clap", value(alias = "lognormal"))]
    LogNormal,
    /// Density ∝ u^(k−1) exp(−u^k)
    Weibull,
}

impl DistributionLaw {
    pub(crate) const ALL: [DistributionLaw; 3] = [Self::Gamma, Self::LogNormal, Self::Weibull];

    /// Its name in options and tables.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Gamma => "gamma",
            Self::LogNormal => "log-normal",
            Self::Weibull => "weibull",
        }
    }

    /// The shape and scale that roughly give these moments.
    pub(super) fn first_guess(self, mean: f64, mean_log: f64, log_deviation: f64) -> [f64; 2] {
        const EULER: f64 = 0.577_215_664_9;
        match self {
            Self::Gamma => {
                // Thom's approximation to the most likely shape.
                let gap = mean.ln() - mean_log;
                let shape = (1.0 + (1.0 + 4.0 * gap / 3.0).sqrt()) / (4.0 * gap);
                [shape, mean / shape]
            }
            Self::LogNormal => [log_deviation, mean_log.exp()],
            Self::Weibull => {
                let shape = PI / 6f64.sqrt() / log_deviation;
                [shape, (mean_log + EULER / shape).exp()]
            }
        }
    }

    /// The logarithm of the density, as a function of x and ln x.
    pub(super) fn log_density(self, [shape, scale]: [f64; 2]) -> impl Fn(f64, f64) -> f64 {
        let log_scale = scale.ln();
        let constant = match self {
            Self::Gamma => -ln_gamma(shape),
            Self::LogNormal => -(shape * TAU.sqrt()).ln(),
            Self::Weibull => shape.ln(),
        };
        move |x, log_x| {
            let log_u = log_x - log_scale;
            let varying = match self {
                Self::Gamma => shape * log_u - x / scale,
                Self::LogNormal => -0.5 * (log_u / shape).powi(2),
                Self::Weibull => shape * log_u - (shape * log_u).exp(),
            };
            constant + varying - log_x
        }
    }

    /// The share below a positive x.
    pub(super) fn cumulative(self, [shape, scale]: [f64; 2], x: f64) -> f64 {
        let u = x / scale;
        match self {
            Self::Gamma => checked_gamma_lr(shape, u).unwrap_or(f64::NAN),
            Self::LogNormal => erfc(-u.ln() / (shape * SQRT_2)) / 2.0,
            Self::Weibull => -(-u.powf(shape)).exp_m1(),
        }
    }
}

/// Its name in a sentence.
impl fmt::Display for DistributionLaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Weibull { "Weibull" } else { self.name() })
    }
}

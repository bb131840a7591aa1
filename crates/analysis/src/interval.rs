//! Values with their errors and confidence intervals.

use serde::Serialize;

/// The 99% point of Kolmogorov's distribution.
pub(crate) const KOLMOGOROV_99: f64 = 1.63;

/// Where an error bar comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// The scatter of independent runs.
    Runs,
    /// One run: facets taken as independent, and frames as fully correlated.
    Counting,
    /// One run: the scatter about a fit of the changes from frame to frame.
    Increments,
    /// One run, and no honest estimate.
    None,
}

impl ErrorKind {
    /// A sentence for a caption.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Runs => "one standard error, from the scatter of independent runs",
            Self::Counting => "counting error of a single run, taking its facets as independent",
            Self::Increments => "error of a single run, from its frame-to-frame scatter",
            Self::None => "no error bars: they need two or more independent runs",
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Runs => "runs",
            Self::Counting => "counting",
            Self::Increments => "increments",
            Self::None => "none",
        }
    }

    pub(crate) fn named(name: &str) -> ErrorKind {
        let known = [Self::Runs, Self::Counting, Self::Increments];
        known.into_iter().find(|kind| kind.name() == name).unwrap_or(Self::None)
    }
}

/// A measured number.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The best value.
    pub value: f64,
    /// One standard error.
    pub error: Option<f64>,
    /// The 95% confidence interval.
    pub interval: Option<[f64; 2]>,
    /// Where the error comes from.
    pub error_kind: ErrorKind,
    /// How many runs had a value.
    pub runs: u32,
}

impl Estimate {
    /// A value of one run, with no error.
    pub(crate) fn bare(value: f64) -> Estimate {
        Estimate { value, error: None, interval: None, error_kind: ErrorKind::None, runs: 1 }
    }

    pub(crate) fn with_error(self, error: f64, kind: ErrorKind, freedom: u64) -> Estimate {
        let reach = student_95(freedom) * error;
        let interval = Some([self.value - reach, self.value + reach]);
        Estimate { error: Some(error), interval, error_kind: kind, ..self }
    }

    /// The mean of one value from each run.
    pub(crate) fn across_runs(values: &[f64]) -> Option<Estimate> {
        let runs = values.len();
        let value = mean(values.iter().copied())?;
        let estimate = Estimate { runs: runs as u32, ..Estimate::bare(value) };
        if runs == 1 {
            return Some(estimate);
        }
        let squares: f64 = values.iter().map(|each| (each - value).powi(2)).sum();
        let error = (squares / (runs * (runs - 1)) as f64).sqrt();
        Some(estimate.with_error(error, ErrorKind::Runs, runs as u64 - 1))
    }

    pub(crate) fn scaled(self, factor: f64) -> Estimate {
        Estimate {
            value: self.value * factor,
            error: self.error.map(|error| error * factor),
            interval: self.interval.map(|ends| ends.map(|end| end * factor)),
            ..self
        }
    }
}

/// Summed about the first value, so that equal values give exactly that value.
pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values = values.into_iter();
    let first = values.next()?;
    let (sum, count) = values.fold((0.0, 1.0), |(sum, n), value| (sum + (value - first), n + 1.0));
    Some(first + sum / count)
}

/// The 97.5% point of Student's t.
pub(crate) fn student_95(freedom: u64) -> f64 {
    const FEW: [f64; 6] = [12.706205, 4.302653, 3.182446, 2.776445, 2.570582, 2.446912];
    if let Some(&t) = FEW.get(freedom.saturating_sub(1) as usize) {
        return t;
    }
    // The Cornish-Fisher series about the normal's point; good to 1e-4 from here on.
    let v = 1.0 / freedom as f64;
    1.959964 + v * (2.372271 + v * (2.822499 + v * (2.555850 + v * 1.589534)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn students_t_leaves_two_and_a_half_percent_in_each_tail() {
        for freedom in [1, 2, 3, 4, 5, 6, 7, 10, 29, 1000] {
            // With t = √ν tan θ, the density is proportional to cos^(ν−1) θ.
            let integral = |end: f64| -> f64 {
                let step = end / 2e4;
                (0..20_000).map(|i| ((i as f64 + 0.5) * step).cos().powi(freedom - 1) * step).sum()
            };
            let end = (student_95(freedom as u64) / f64::from(freedom).sqrt()).atan();
            let held = integral(end) / integral(std::f64::consts::FRAC_PI_2);
            assert!((held - 0.95).abs() < 1e-5, "{freedom}: {held}");
        }
    }

    #[test]
    fn the_error_across_runs_is_the_standard_error_of_the_mean() {
        let estimate = Estimate::across_runs(&[1.0, 2.0, 6.0]).unwrap();
        assert_eq!((estimate.value, estimate.runs), (3.0, 3));
        assert!((estimate.error.unwrap() - (7.0f64 / 3.0).sqrt()).abs() < 1e-12);
        assert_eq!(Estimate::across_runs(&[4.0]).unwrap().error, None);
        assert_eq!(Estimate::across_runs(&[]), None);
    }
}

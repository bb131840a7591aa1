//! The fine histogram of each run behind a curve.

use std::collections::BTreeMap;

use crate::bins::{Histogram, edge, key};

/// The fine counts of one run, over one frame or several.
#[derive(Clone, Debug, Default)]
pub struct RunCounts {
    /// In rising order of key.
    pub(super) counts: Vec<(i32, u64)>,
    /// The sum over frames of √n, as in a [`Tally`](crate::tally::Tally).
    spread: f64,
}

impl RunCounts {
    /// Adds a frame, given as the histograms that make it up.
    pub fn add_frame<'a>(&mut self, parts: impl IntoIterator<Item = &'a Histogram>) {
        let before = self.total();
        let added = parts.into_iter().flat_map(|part| &part.0);
        self.counts = merged(self.counts.iter().chain(added));
        self.spread += (self.total() - before).sqrt();
    }

    pub(super) fn total(&self) -> f64 {
        self.counts.iter().map(|&(_, count)| count as f64).sum()
    }
}

fn merged<'a>(counts: impl Iterator<Item = &'a (i32, u64)>) -> Vec<(i32, u64)> {
    let mut sums = BTreeMap::<i32, u64>::new();
    counts.for_each(|&(key, count)| *sums.entry(key).or_default() += count);
    sums.into_iter().collect()
}

/// The values behind a [`Curve`](crate::Curve) of a density, each to three significant digits.
#[derive(Clone, Debug)]
pub struct Distribution {
    pub(super) runs: Vec<RunCounts>,
    /// Of all the runs together.
    pub(super) counts: Vec<(i32, u64)>,
    /// How many values lie before each of `counts`, and last how many there are.
    before: Vec<f64>,
}

impl Distribution {
    pub(crate) fn of(mut runs: Vec<RunCounts>) -> Distribution {
        runs.retain(|run| !run.counts.is_empty());
        let counts = merged(runs.iter().flat_map(|run| &run.counts));
        let mut before = vec![0.0];
        for (index, &(_, count)) in counts.iter().enumerate() {
            before.push(before[index] + count as f64);
        }
        Distribution { runs, counts, before }
    }

    pub(super) fn total(&self) -> f64 {
        self.before[self.counts.len()]
    }

    /// How many independent values they are worth, if a run's frames are fully correlated.
    pub(super) fn independent(&self) -> f64 {
        self.total().powi(2) / self.runs.iter().map(|run| run.spread.powi(2)).sum::<f64>()
    }

    /// The share of the values in the fine bins before `key`.
    fn share_before(&self, key: i32) -> f64 {
        self.before[self.counts.partition_point(|&(other, _)| other < key)] / self.total()
    }

    /// The share of the values below `x`, taking those of a fine bin to be spread evenly over it.
    pub fn cumulative(&self, x: f64) -> f64 {
        let bin = key(x);
        let within = ((x - edge(bin)) / (edge(bin + 1) - edge(bin))).clamp(0.0, 1.0);
        self.share_before(bin) * (1.0 - within) + self.share_before(bin + 1) * within
    }

    /// The largest gap between its cumulative distribution and that of `values`, which are taken
    /// to three significant digits too. This is the Kolmogorov-Smirnov distance.
    pub fn distance_to(&self, values: &[f64]) -> f64 {
        let mut keys: Vec<i32> = values.iter().map(|&value| key(value)).collect();
        keys.sort_unstable();
        let theirs = |key| keys.partition_point(|&other| other < key) as f64 / keys.len() as f64;
        let edges = keys.chunk_by(i32::eq).flat_map(|equal| [equal[0], equal[0] + 1]);
        edges.map(|key| (self.share_before(key) - theirs(key)).abs()).fold(0.0, f64::max)
    }

    /// The same distance, to a cumulative distribution of positive values.
    pub(super) fn distance_to_law(&self, cumulative: impl Fn(f64) -> f64) -> f64 {
        let mut edges: Vec<i32> = self.counts.iter().flat_map(|&(key, _)| [key, key + 1]).collect();
        edges.dedup();
        let gap = |key: i32| (self.share_before(key) - cumulative(edge(key))).abs();
        edges.into_iter().filter(|&key| key > 0).map(gap).fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_and_distances_are_those_of_the_values() {
        let mut run = RunCounts::default();
        run.add_frame(&Histogram::by_class::<1>([-1.0, 1.0, 2.0, 3.0].into_iter().map(|x| (0, x))));
        let distribution = Distribution::of(vec![run]);
        let shares = [-2.0, 0.0, 2.0, 2.005, 9.0].map(|x| distribution.cumulative(x));
        for (found, expected) in shares.into_iter().zip([0.0, 0.25, 0.5, 0.625, 1.0]) {
            assert!((found - expected).abs() < 1e-9, "{shares:?}");
        }
        assert_eq!(distribution.distance_to(&[3.0, 2.0, 1.0, -1.0]), 0.0);
        assert_eq!(distribution.distance_to(&[2.5, 7.0]), 0.75);
        assert_eq!(distribution.distance_to(&[-5.0]), 1.0);
    }
}

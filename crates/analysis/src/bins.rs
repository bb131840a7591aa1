//! Fine histograms, from which any coarser one follows exactly.
//!
//! The fine bins' edges are the numbers of three significant digits, so round edges such as 0.25
//! or 1.2 never cut one, on linear or logarithmic axes. A bin is known by an integer key that
//! rises with its position; key 0 starts at zero.

use std::collections::BTreeMap;

use crate::tally::Tally;

/// Under the first of these, bins keep its width; over the last, values fall in the last bin.
const DECADES: [f64; 16] =
    [1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10];
const KEYS: i32 = 100 + 900 * (DECADES.len() as i32 - 1);

/// The fine bin that holds `x`.
pub fn key(x: f64) -> i32 {
    // Equal facets scale to 1 ± rounding, and must not straddle the edge there.
    let x = x + 1e-9 * x.abs().max(1e-3);
    let decade = DECADES.partition_point(|&start| start <= x.abs()).saturating_sub(1);
    let digits = ((x.abs() * 100.0 / DECADES[decade]) as i32).min(999);
    let key = (900 * decade as i32 + digits).min(KEYS - 1);
    if x < 0.0 { -1 - key } else { key }
}

/// Where a fine bin starts.
pub fn edge(key: i32) -> f64 {
    let decade = (key.abs() - 100).max(0) / 900;
    let digits = f64::from(key - key.signum() * 900 * decade);
    // Dividing by a whole power of ten gives the float that the decimal would parse to.
    if decade < 7 {
        digits / DECADES[12 - decade as usize]
    } else {
        digits * 10f64.powi(decade - 7)
    }
}

/// Dividing by a whole power of ten rounds once, where multiplying by its inverse would twice.
pub fn times_ten_to(x: f64, power: i32) -> f64 {
    let factor = (0..power.abs()).fold(1.0, |factor, _| factor * 10.0);
    if power < 0 { x / factor } else { x * factor }
}

/// The fine edge nearest to `x`.
fn nearest(x: f64) -> i32 {
    let below = key(x);
    if x - edge(below) <= edge(below + 1) - x { below } else { below + 1 }
}

/// Counts in the fine bins that hold any.
#[derive(Clone, Debug, Default)]
pub struct Histogram(pub Vec<(i32, u64)>);

impl Histogram {
    /// One histogram for each class, of values given with their class.
    pub fn by_class<const N: usize>(values: impl Iterator<Item = (usize, f64)>) -> [Histogram; N] {
        let mut counts = [(); N].map(|()| vec![0u32; 2 * KEYS as usize]);
        values.for_each(|(class, x)| counts[class][(key(x) + KEYS) as usize] += 1);
        counts.map(|counts| {
            let filled = (-KEYS..).zip(counts).filter(|&(_, count)| count > 0);
            Histogram(filled.map(|(key, count)| (key, count.into())).collect())
        })
    }
}

/// Coarse bins, as the fine keys of their edges.
#[derive(Clone, Debug)]
pub struct Bins(Vec<i32>);

impl Bins {
    /// The bins of `curves.parquet`: 0.1 wide up to 10, then of two significant digits.
    pub fn standard() -> Bins {
        let ten = key(10.0);
        let upwards = (0..100).map(|i| key(f64::from(i) / 10.0)).chain((ten..=KEYS).step_by(10));
        let downwards = upwards.clone().map(|key| -key);
        Bins::from_keys(upwards.chain(downwards).collect())
    }

    /// The bins whose edges are nearest to these. Edges that meet are merged.
    pub fn near(edges: impl Iterator<Item = f64>) -> Bins {
        Bins::from_keys(edges.map(nearest).collect())
    }

    fn from_keys(mut keys: Vec<i32>) -> Bins {
        keys.sort_unstable();
        keys.dedup();
        Bins(keys)
    }

    pub fn len(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn bounds(&self, bin: i32) -> [f64; 2] {
        [edge(self.0[bin as usize]), edge(self.0[bin as usize + 1])]
    }

    /// The share in each bin of all that the histograms hold, inside the bins or not.
    pub fn tally<'a>(&self, histograms: impl IntoIterator<Item = &'a Histogram>) -> Tally {
        let mut counts = BTreeMap::new();
        let mut total = 0;
        for &(key, count) in histograms.into_iter().flat_map(|histogram| &histogram.0) {
            total += count;
            let after = self.0.partition_point(|&edge| edge <= key);
            if (1..self.0.len()).contains(&after) {
                *counts.entry(after as i32 - 1).or_default() += count;
            }
        }
        Tally::counts(counts, total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bin_holds_its_own_start_and_middle() {
        for k in -KEYS..KEYS {
            assert!(edge(k) < edge(k + 1), "{k}");
            assert_eq!(key(edge(k)), k);
            assert_eq!(key((edge(k) + edge(k + 1)) / 2.0), k);
        }
    }

    #[test]
    fn edges_are_the_decimals_that_users_type() {
        for x in [0.0, 0.1, 0.3, 0.007, 1.25, -2.7, 45.6, 1230.0] {
            assert_eq!(edge(key(x)), x);
        }
        assert_eq!(key(1.0 - 1e-15), key(1.0));
        assert_eq!(key(-1e-15), 0);
        assert_eq!([key(-1e300), key(1e300)], [-KEYS, KEYS - 1]);
    }
}

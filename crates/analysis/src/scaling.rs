//! When the scaled distributions stop changing.

use std::collections::BTreeMap;

use crate::Statistic;
use crate::ensemble::Ensemble;
use crate::interval::KOLMOGOROV_99;

/// A drift that still counts as none.
const TOLERANCE: f64 = 0.01;
/// A test that would pass a larger drift than this shows nothing.
const WIDEST_THRESHOLD: f64 = 0.1;
/// Half, with room for frames that land a little off their goals.
const HALF: f64 = 0.525;

/// The distributions of scaled area and side count of one frame, pooled over runs.
#[derive(Debug, Default)]
pub struct Profile {
    pub time: f64,
    pub fraction: f64,
    facets: u64,
    shares: [Vec<(i32, f64)>; 2],
}

impl Profile {
    pub fn new(time: f64, fraction: f64, frame: &Ensemble) -> Profile {
        let shares = [Statistic::Area, Statistic::Sides]
            .map(|statistic| frame.values(statistic).map(|v| (v.key, v.y.value)).collect());
        let facets = frame.values(Statistic::Sides).map(|value| value.count).sum();
        Profile { time, fraction, facets, shares }
    }
}

/// How far a frame is from the first later one with half its facets.
#[derive(Clone, Copy, Debug)]
pub struct Drift {
    pub frame: usize,
    pub area: f64,
    pub sides: f64,
    /// The tolerance, plus what sampling alone can give.
    pub threshold: f64,
}

pub fn drifts(frames: &[Profile]) -> Vec<Drift> {
    let drift = |(frame, now): (usize, &Profile)| {
        let later = frames[frame + 1..].iter().find(|f| f.fraction <= HALF * now.fraction)?;
        let [area, sides] = [0, 1].map(|i| distance(&now.shares[i], &later.shares[i]));
        let noise = KOLMOGOROV_99 * (1.0 / now.facets as f64 + 1.0 / later.facets as f64).sqrt();
        noise.is_finite().then_some(Drift { frame, area, sides, threshold: TOLERANCE + noise })
    };
    frames.iter().enumerate().filter_map(drift).collect()
}

/// The first drift from which none exceeds its threshold, if the test there is a sharp one.
pub fn onset(drifts: &[Drift]) -> Option<Drift> {
    let settled = drifts.iter().rev().take_while(|d| d.area.max(d.sides) <= d.threshold);
    settled.last().copied().filter(|drift| drift.threshold <= WIDEST_THRESHOLD)
}

/// The largest gap between two cumulative distributions.
fn distance(a: &[(i32, f64)], b: &[(i32, f64)]) -> f64 {
    let mut excess: BTreeMap<i32, f64> = a.iter().copied().collect();
    b.iter().for_each(|&(key, share)| *excess.entry(key).or_default() -= share);
    let gaps = excess.values().scan(0.0, |gap, share| {
        *gap += share;
        Some(f64::abs(*gap))
    });
    gaps.fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Frames that each halve the facets, with this share of them in the lower of two bins.
    fn run(facets: u64, shares: &[f64]) -> Vec<Drift> {
        let profile = |(i, &share): (usize, &f64)| Profile {
            time: i as f64,
            fraction: 0.5f64.powi(i as i32),
            facets: facets >> i,
            shares: [vec![(0, share), (3, 1.0 - share)], vec![(6, 1.0)]],
        };
        drifts(&shares.iter().enumerate().map(profile).collect::<Vec<_>>())
    }

    #[test]
    fn the_onset_is_where_the_drift_dies_for_good() {
        let drifts = run(1 << 20, &[0.1, 0.1, 0.3, 0.4, 0.405, 0.404]);
        assert_eq!(drifts.len(), 5);
        assert!((drifts[1].area - 0.2).abs() < 1e-12 && drifts[1].sides == 0.0);
        assert_eq!(onset(&drifts).unwrap().frame, 3);
    }

    #[test]
    fn no_onset_is_claimed_while_drifting_or_from_a_few_facets() {
        assert!(onset(&run(1 << 20, &[0.1, 0.2, 0.3, 0.4])).is_none());
        assert!(onset(&run(200, &[0.4, 0.4, 0.4])).is_none());
        assert!(onset(&run(1 << 20, &[0.4])).is_none());
    }
}

//! The peaks of the distribution of local gradients.

use super::Slopes;
use crate::options::MOST_ORIENTATIONS;
use crate::{Vector, dot, length, minus, quantile};

/// The least width of the smoothing kernel, as a share of the typical slope.
const BANDWIDTH: f64 = 0.04;
const BINS_PER_BANDWIDTH: f64 = 1.5;
const MOST_BINS: usize = 800;
/// A peak stands this many times higher than the pass to any higher one.
const PROMINENCE: f64 = 3.0;
/// Less is asked of a peak at least [`MAJOR`] as high as the highest, since chance does not make those.
const MAJOR_PROMINENCE: f64 = 1.4;
const MAJOR: f64 = 0.3;
/// The least weight near a peak.
const FAINTEST: f64 = 0.002;
/// A peak within this share of the typical slope from the floor, on the way to a steeper one, is
/// the rounded foot of the hills.
const FOOT: f64 = 0.5;
/// Where there are few samples off the floor, this many can gather by chance.
const FEWEST_SAMPLES: f64 = 25.0;

/// The distinct peaks, in order of angle.
pub(crate) fn peaks(slopes: &Slopes) -> Vec<Vector> {
    let bandwidth = (BANDWIDTH * slopes.typical).max(slopes.blur);
    let bin = bandwidth / BINS_PER_BANDWIDTH;
    let steepest = quantile(slopes.relief().map(|sample| length(sample.0)), 0.998).unwrap_or(0.0);
    let half = ((steepest / bin) as usize + 8).min(MOST_BINS / 2);
    let side = 2 * half + 1;
    let mut density = vec![0.0; side * side];
    for &(gradient, weight) in slopes.relief() {
        let [i, j] = gradient.map(|g| (g / bin).round() + half as f64);
        if i.min(j) >= 1.0 && i.max(j) < (side - 1) as f64 {
            density[j as usize * side + i as usize] += weight;
        }
    }
    // Each pass of (1, 2, 1)/4 adds a variance of half a bin squared.
    for step in [1, side].repeat((2.0 * BINS_PER_BANDWIDTH * BINS_PER_BANDWIDTH) as usize) {
        let at = |index: usize| density.get(index).copied().unwrap_or(0.0);
        density = (0..side * side)
            .map(|i| (at(i.wrapping_sub(step)) + 2.0 * at(i) + at(i + step)) / 4.0)
            .collect();
    }
    let gradient =
        |index: usize| [index % side, index / side].map(|i| (i as f64 - half as f64) * bin);
    let relief = slopes.samples_of_relief();
    let is_sparse = 4 * relief < slopes.samples.len();
    let faintest =
        if is_sparse { (FEWEST_SAMPLES / relief as f64).clamp(FAINTEST, 0.03) } else { FAINTEST };
    let mut peaks: Vec<Vector> = Vec::from_iter(slopes.floor());
    for summit in summits(&density, side).into_iter().take(4 * MOST_ORIENTATIONS) {
        let peak = climb(slopes, gradient(summit), bandwidth);
        let apart = peaks.iter().all(|&other| length(minus(other, peak)) > 2.0 * bandwidth);
        if apart && slopes.share(&[peak]) >= faintest && peaks.len() < MOST_ORIENTATIONS {
            peaks.push(peak);
        }
    }
    if let Some(floor) = slopes.floor() {
        let rises: Vec<Vector> = peaks.iter().map(|&peak| minus(peak, floor)).collect();
        let is_foot = |own: Vector| {
            let leads_to = |&other: &Vector| {
                length(other) > 1.5 * length(own)
                    && dot(own, other) > 0.95 * length(own) * length(other)
            };
            length(own) < FOOT * slopes.typical && rises.iter().any(leads_to)
        };
        peaks.retain(|&peak| !is_foot(minus(peak, floor)));
    }
    peaks.sort_by(|a, b| a[1].atan2(a[0]).total_cmp(&b[1].atan2(b[0])));
    peaks
}

/// The prominent maxima, highest first, found by lowering a water level over the density.
fn summits(density: &[f64], side: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..density.len()).filter(|&index| density[index] > 0.0).collect();
    order.sort_by(|&a, &b| density[b].total_cmp(&density[a]));
    // Each dry bin points toward the summit of its island.
    let mut toward = vec![usize::MAX; density.len()];
    let mut prominent = vec![true; density.len()];
    for &index in &order {
        toward[index] = index;
        let mut own = index;
        for neighbour in [1, side - 1, side, side + 1]
            .into_iter()
            .flat_map(|step| [index.wrapping_sub(step), index + step])
        {
            if toward.get(neighbour).is_none_or(|&next| next == usize::MAX) {
                continue;
            }
            let mut other = neighbour;
            while toward[other] != other {
                toward[other] = toward[toward[other]];
                other = toward[other];
            }
            if other != own {
                let (lower, higher) =
                    if density[own] > density[other] { (other, own) } else { (own, other) };
                let is_major = density[lower] >= MAJOR * density[order[0]];
                let needed = if is_major { MAJOR_PROMINENCE } else { PROMINENCE };
                prominent[lower] = density[lower] >= needed * density[index];
                toward[lower] = higher;
                own = higher;
            }
        }
    }
    order.retain(|&index| prominent[index]);
    order
}

/// Mean shift, to place a peak more finely than its bin.
fn climb(slopes: &Slopes, mut peak: Vector, bandwidth: f64) -> Vector {
    let reach = (2.5 * bandwidth).powi(2);
    let distance = |a: Vector, b: Vector| dot(minus(a, b), minus(a, b));
    let near: Vec<_> =
        slopes.samples.iter().filter(|sample| distance(sample.0, peak) < 4.0 * reach).collect();
    for _ in 0..12 {
        let mut sums = [0.0; 3];
        for &&(gradient, weight) in &near {
            let weight = weight * (1.0 - distance(gradient, peak) / reach).max(0.0);
            sums =
                [sums[0] + weight * gradient[0], sums[1] + weight * gradient[1], sums[2] + weight];
        }
        if sums[2] > 0.0 {
            peak = [sums[0] / sums[2], sums[1] / sums[2]];
        }
    }
    peak
}

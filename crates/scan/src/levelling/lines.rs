//! Guesses line offsets by lining up the slopes between each pair of lines with all the others'.
//!
//! An offset adds the same amount to every step from one line to the next, and nothing to the slopes
//! along them. So each pair of lines shows the map's few gradients, all shifted across by one amount.

use super::distortion::Lines;
use crate::grid::Grid;
use crate::{Vector, median, quantile};

/// A gradient is measured over this many points along the lines.
const SPAN: usize = 5;
const MOST_SAMPLES: usize = 96;
/// A shorter line may lie along one narrow facet, which looks just like a jump.
const SHORTEST_WITH_JUMP: usize = 100;
/// The largest gradient that is told apart, in bins. Shifts are sought as far.
const HALF: usize = 48;
/// Bins along the lines, and across them, where there is room for any shift.
const SIDES: [usize; 2] = [2 * HALF + 3, 4 * HALF + 3];

pub(super) struct Aligned {
    pub offsets: Vec<f64>,
    /// How much more closely the gradients gather without them.
    pub gain: f64,
    /// Whether one step stands out. That hardly shows in the gain, and still splits facets.
    pub has_jump: bool,
}

/// The gradients between a line and the one before, along and across.
struct Pair {
    samples: Vec<Vector>,
    /// The median across, which has been taken out of the samples.
    middle: f64,
}

pub(super) fn aligned(grid: &Grid, lines: Lines) -> Aligned {
    let [along, across] =
        if lines == Lines::Rows { grid.pitch } else { [grid.pitch[1], grid.pitch[0]] };
    let pairs: Vec<Pair> =
        (0..lines.count(grid)).map(|line| Pair::new(grid, lines, line, [along, across])).collect();
    let samples = || pairs.iter().flat_map(|pair| &pair.samples);
    let changes = pairs
        .iter()
        .flat_map(|pair| pair.samples.windows(2).map(|two| (two[1][1] - two[0][1]).abs()));
    let noise = 2.0 * quantile(changes, 0.3).unwrap_or(0.0);
    let steep = quantile(samples().map(|sample| sample[0].abs().max(sample[1].abs())), 0.9);
    let bin = noise.max(0.04 * steep.unwrap_or(0.0)).max(1e-4 * grid.roughness([0.0; 2]) / across);
    let in_bins = |value: f64| (value / bin).round().clamp(-(HALF as f64), HALF as f64) as isize;
    let binned: Vec<Vec<[isize; 2]>> = pairs
        .iter()
        .map(|pair| pair.samples.iter().map(|sample| sample.map(in_bins)).collect())
        .collect();

    let usual = median(pairs.iter().map(|pair| pair.middle));
    let mut shifts: Vec<isize> = pairs.iter().map(|pair| in_bins(pair.middle - usual)).collect();
    let unaligned = Density::of(&binned, &shifts).mean_score(&binned, &shifts);
    // First each pair is lined up with those before it, and then with all the others.
    let mut density = Density::of(&[], &[]);
    for round in 0..2 {
        for (samples, shift) in binned.iter().zip(&mut shifts) {
            density.add(samples, *shift, if round == 0 { 0.0 } else { -1.0 });
            *shift = density.best_shift(samples, if round == 0 { 0 } else { *shift });
            density.add(samples, *shift, 1.0);
        }
    }
    let steps: Vec<Option<f64>> = (pairs.iter().zip(&shifts))
        .map(|(pair, &shift)| {
            (!pair.samples.is_empty()).then_some(pair.middle - shift as f64 * bin)
        })
        .collect();
    let usual = steps.iter().flatten().sum::<f64>() / steps.iter().flatten().count() as f64;
    let mut offset = 0.0;
    let offsets = steps.iter().map(|step| {
        offset += step.map_or(0.0, |step| (step - usual) * across);
        offset
    });
    let typical = median(steps.iter().flatten().copied());
    let is_jump = |line: usize| {
        let is_far =
            |line: usize| steps[line].is_some_and(|step| (step - typical).abs() > 6.0 * bin);
        is_far(line) && !(is_far(line - 1) && is_far(line + 1))
    };
    let has_jump = lines.length(grid) >= SHORTEST_WITH_JUMP && (1..steps.len() - 1).any(is_jump);
    let gain = density.mean_score(&binned, &shifts) - unaligned;
    Aligned { offsets: offsets.collect(), gain: if gain.is_nan() { 0.0 } else { gain }, has_jump }
}

impl Pair {
    fn new(grid: &Grid, lines: Lines, line: usize, [along, across]: Vector) -> Pair {
        let sample = |start: usize| {
            let (mut sums, middle) = ([0.0; 3], (SPAN - 1) as f64 / 2.0);
            for k in 0..SPAN {
                let [before, own] =
                    [line.wrapping_sub(1), line].map(|line| lines.height(grid, line, start + k));
                let x = k as f64 - middle;
                sums =
                    [sums[0] + x * (before + own) / 2.0, sums[1] + x * x, sums[2] + own - before];
            }
            [sums[0] / sums[1] / along, sums[2] / SPAN as f64 / across]
        };
        let stride = (lines.length(grid) / MOST_SAMPLES + 1).max(SPAN / 2);
        let starts = (0..=lines.length(grid) - SPAN).step_by(stride);
        let mut samples: Vec<Vector> =
            starts.map(sample).filter(|sample| !sample[1].is_nan()).collect();
        let middle = median(samples.iter().map(|sample| sample[1]));
        samples.iter_mut().for_each(|sample| sample[1] -= middle);
        Pair { samples, middle }
    }
}

/// A smoothed histogram of gradients.
struct Density(Vec<f64>);

impl Density {
    fn of(pairs: &[Vec<[isize; 2]>], shifts: &[isize]) -> Density {
        let mut density = Density(vec![0.0; SIDES[0] * SIDES[1]]);
        pairs.iter().zip(shifts).for_each(|(samples, &shift)| density.add(samples, shift, 1.0));
        density
    }

    fn index([along, across]: [isize; 2], shift: isize) -> usize {
        (SIDES[0] / 2).wrapping_add_signed(along) * SIDES[1]
            + (SIDES[1] / 2).wrapping_add_signed(across + shift)
    }

    fn add(&mut self, samples: &[[isize; 2]], shift: isize, weight: f64) {
        const KERNEL: [(isize, f64); 3] = [(-1, 0.5), (0, 1.0), (1, 0.5)];
        for &[along, across] in samples {
            for ((i, u), (j, v)) in KERNEL.into_iter().flat_map(|a| KERNEL.map(|b| (a, b))) {
                self.0[Self::index([along + i, across + j], shift)] += weight * u * v;
            }
        }
    }

    /// The square root counts agreement with a rare orientation too.
    fn best_shift(&self, samples: &[[isize; 2]], preferred: isize) -> isize {
        let score = |shift: isize| {
            samples.iter().map(|&at| self.0[Self::index(at, shift)].sqrt()).sum::<f64>()
        };
        let scores = (-(HALF as isize)..=HALF as isize).map(|shift| (shift, score(shift)));
        scores
            .fold(
                (preferred, score(preferred)),
                |best, next| if next.1 > best.1 { next } else { best },
            )
            .0
    }

    fn mean_score(&self, pairs: &[Vec<[isize; 2]>], shifts: &[isize]) -> f64 {
        let indices = pairs
            .iter()
            .zip(shifts)
            .flat_map(|(samples, &shift)| samples.iter().map(move |&at| Self::index(at, shift)));
        indices.clone().map(|index| self.0[index].ln()).sum::<f64>() / indices.count() as f64
    }
}

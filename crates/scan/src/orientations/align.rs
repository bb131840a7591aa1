//! Turns, scales and tilts a given orientation set onto a map's local gradients.

use std::f64::consts::TAU;

use super::Slopes;
use crate::{Vector, dot, length, minus};

const SAMPLES: usize = 4000;
const ANGLES: u32 = 90;

/// The map g ↦ factor · g + shift, with `factor` a complex number.
#[derive(Clone, Copy)]
struct Motion {
    factor: Vector,
    shift: Vector,
}

fn times([a, b]: Vector, [x, y]: Vector) -> Vector {
    [a * x - b * y, a * y + b * x]
}

/// The set, turned and scaled as far as is allowed, and what the local gradients have on top of it.
/// The search starts from each of `shifts`; a later one must do clearly better than those before.
pub(crate) fn align(
    slopes: &Slopes,
    set: &[Vector],
    shifts: &[Vector],
    turn: bool,
    scale: bool,
) -> (Vec<Vector>, Vector) {
    let samples = by_weight(&slopes.samples);
    // Each sample's nearest orientation, and a weight that fades with the distance to it.
    let matches = |Motion { factor, shift }: Motion, width: f64| {
        samples.iter().map(move |&(sample, weight)| {
            let miss = |g: Vector| minus(minus(sample, shift), times(factor, g));
            let nearest = set.iter().map(|&g| (g, dot(miss(g), miss(g))));
            let (g, square) =
                nearest.fold(([0.0; 2], f64::INFINITY), |a, b| if b.1 < a.1 { b } else { a });
            (g, sample, weight / (1.0 + square / (width * width)).powi(2))
        })
    };
    let steepest = set.iter().map(|&g| length(g)).fold(0.0, f64::max);
    // With terraces, the typical slope is less than the facets'.
    let sizes = if scale {
        [1.0, 1.5, 2.5].map(|x| x * slopes.typical / steepest).to_vec()
    } else {
        vec![1.0]
    };
    let mut best = (Motion { factor: [1.0, 0.0], shift: [0.0; 2] }, 0.0);
    for (index, &shift) in shifts.iter().enumerate() {
        if shifts[..index].iter().any(|&tried| length(minus(tried, shift)) < 0.03 * slopes.typical)
        {
            continue;
        }
        best.1 *= 1.02;
        for &size in &sizes {
            for step in 0..if turn { ANGLES } else { 1 } {
                let (sine, cosine) = (TAU * f64::from(step) / f64::from(ANGLES)).sin_cos();
                let motion = Motion { factor: [size * cosine, size * sine], shift };
                let score: f64 =
                    matches(motion, 0.3 * slopes.typical).map(|(.., weight)| weight).sum();
                if score > best.1 * (1.0 + 1e-9) {
                    best = (motion, score);
                }
            }
        }
    }
    let mut motion = best.0;
    for round in 0..40 {
        // Narrowing the match sheds the samples on edges, which would pull the set inward.
        let width = (0.3 * 0.9_f64.powi(round) * slopes.typical).max(2.0 * slopes.blur);
        let pairs: Vec<_> = matches(motion, width).collect();
        let total: f64 = pairs.iter().map(|pair| pair.2).sum();
        let average = |term: &dyn Fn(Vector, Vector) -> Vector| {
            [0, 1].map(|axis| {
                pairs.iter().map(|&(g, sample, weight)| weight * term(g, sample)[axis]).sum::<f64>()
                    / total
            })
        };
        let (from, to) = (average(&|g, _| g), average(&|_, sample| sample));
        let product =
            average(&|g, sample| times([g[0] - from[0], from[1] - g[1]], minus(sample, to)));
        let [spread, _] = average(&|g, _| [dot(minus(g, from), minus(g, from)), 0.0]);
        if turn && spread > 1e-6 * steepest * steepest {
            motion.factor = product.map(|x| x / if scale { spread } else { length(product) });
        }
        motion.shift = minus(to, times(motion.factor, from));
    }
    (set.iter().map(|&g| times(motion.factor, g)).collect(), motion.shift)
}

/// About `SAMPLES` of the samples, each picked as often as its weight deserves.
fn by_weight(samples: &[(Vector, f64)]) -> Vec<(Vector, f64)> {
    let mut due = 0.0;
    let pick = |&(gradient, weight): &(Vector, f64)| {
        due += weight * SAMPLES as f64;
        let times = due.floor();
        due -= times;
        (times > 0.0).then_some((gradient, times))
    };
    samples.iter().filter_map(pick).collect()
}

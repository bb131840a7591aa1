//! Rounding the box to whole lattice units.
//!
//! A facet can wrap the box only along a direction in which it is exactly level. So lengths that
//! stand in a simple ratio, but for the last bits of a sine or a root, are rounded to that ratio.

use crate::Periods;

/// The largest number in a simple ratio, and the relative error that it may have.
const LARGEST: i64 = 12;
const TOLERANCE: f64 = 1e-12;

/// The box's two sides, from their lengths along X and Y in lattice units.
pub(crate) fn whole_periods(sides: [[f64; 2]; 2]) -> Periods {
    let lengths = sides.as_flattened();
    let mut whole = [None; 4];
    for (index, &length) in lengths.iter().enumerate() {
        let [x, y] = sides[index / 2];
        if length.abs() <= TOLERANCE * x.hypot(y) {
            whole[index] = Some(0);
        }
    }
    for (first, &length) in lengths.iter().enumerate() {
        if whole[first].is_some() {
            continue;
        }
        let ratios: Vec<(usize, Ratio)> = (first..4)
            .filter(|&other| whole[other].is_none())
            .filter_map(|other| Some((other, Ratio::of(lengths[other] / length)?)))
            .collect();
        let common = ratios.iter().fold(1, |common, (_, ratio)| multiple(common, ratio.below));
        let part = (length / common as f64).round() as i64;
        for (other, ratio) in ratios {
            whole[other] = Some(part.saturating_mul(common / ratio.below * ratio.above));
        }
    }
    [0, 2].map(|first| [first, first + 1].map(|index| whole[index].unwrap_or(0)))
}

struct Ratio {
    above: i64,
    below: i64,
}

impl Ratio {
    fn of(value: f64) -> Option<Self> {
        (1..=LARGEST).find_map(|below| {
            let scaled = value * below as f64;
            let is_whole = (scaled - scaled.round()).abs() <= TOLERANCE * scaled.abs();
            (is_whole && scaled.abs() < LARGEST as f64 + 0.5)
                .then(|| Self { above: scaled.round() as i64, below })
        })
    }
}

/// The least common multiple, of which `b` is the small factor.
fn multiple(a: i64, b: i64) -> i64 {
    (1..b).map(|count| count * a).find(|product| product % b == 0).unwrap_or(a * b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn simple_ratios_survive_the_last_bits_and_others_are_only_rounded() {
        let long = 2f64.powi(54) * 1.234;
        let noisy = 1.0 + 2.0 * f64::EPSILON;
        let [[a, b], [c, d]] =
            whole_periods([[long, 3.0], [-long / 3.0 * noisy, long * 0.5f64.sqrt()]]);
        assert_eq!((b, a + 3 * c), (0, 0));
        assert_eq!(d, (long * 0.5f64.sqrt()).round() as i64);
    }
}

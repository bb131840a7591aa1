//! Restores the exact relations between measured gradients, since those decide which events exist.

use crate::{Vector, length, minus};

/// How far a gradient may move, as a share of the steepest slope.
const REACH: f64 = 0.01;
const LARGEST_DENOMINATOR: u8 = 4;

/// The nearest gradients that are small whole multiples of two vectors, if there are such close by.
pub(crate) fn snap(gradients: &[Vector]) -> Option<Vec<Vector>> {
    let wedge = |a: Vector, b: Vector| a[0] * b[1] - a[1] * b[0];
    let pairs = gradients.iter().flat_map(|&a| gradients.iter().map(move |&b| (a, b)));
    let (first, second) = pairs.max_by(|a, b| wedge(a.0, a.1).total_cmp(&wedge(b.0, b.1)))?;
    let steepest = gradients.iter().map(|&g| length(g)).fold(0.0, f64::max);
    (1..=LARGEST_DENOMINATOR).find_map(|denominator| {
        let scale = f64::from(denominator) / wedge(first, second);
        let whole =
            |&g: &Vector| [wedge(g, second), wedge(first, g)].map(|area| (area * scale).round());
        let wholes: Vec<Vector> = gradients.iter().map(whole).collect();
        // The two vectors by least squares.
        let sum = |i: usize, of: &[Vector], j: usize| {
            wholes.iter().zip(of).map(|(a, b)| a[i] * b[j]).sum::<f64>()
        };
        let [pp, pq, qq] = [sum(0, &wholes, 0), sum(0, &wholes, 1), sum(1, &wholes, 1)];
        let basis = [0, 1].map(|axis| {
            let (p, q) = (sum(0, gradients, axis), sum(1, gradients, axis));
            [p * qq - q * pq, q * pp - p * pq].map(|x| x / (pp * qq - pq * pq))
        });
        let snapped: Vec<Vector> =
            wholes.iter().map(|&[p, q]| basis.map(|[a, b]| p * a + q * b)).collect();
        let close =
            gradients.iter().zip(&snapped).all(|(&a, &b)| length(minus(a, b)) < REACH * steepest);
        let distinct = (0..wholes.len()).all(|i| !wholes[..i].contains(&wholes[i]));
        (close && distinct).then_some(snapped)
    })
}

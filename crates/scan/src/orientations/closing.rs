//! The orientations that a periodic surface needs and a map may not show, such as ridges' ends.

use std::f64::consts::TAU;

use crate::{Vector, dot, length, median, steepest};

/// A set surrounds zero if it climbs in every direction by this share of its median slope,
/// and by a 25th as much of its steepest.
const LEAST_CLIMB: f64 = 0.05;
const DIRECTIONS: u32 = 720;

/// Gradients as steep as the steepest given, with which the set surrounds zero. Usually none.
pub(crate) fn closing(gradients: &[Vector]) -> Vec<Vector> {
    let slope = steepest(gradients);
    let lengths = gradients.iter().map(|&g| length(g)).filter(|&own| own > LEAST_CLIMB * slope);
    let least = LEAST_CLIMB * median(lengths).max(slope / 25.0);
    let mut all = gradients.to_vec();
    loop {
        let climbs = (0..DIRECTIONS).map(|step| {
            let (sine, cosine) = (TAU * f64::from(step) / f64::from(DIRECTIONS)).sin_cos();
            let climb = all.iter().map(|&g| dot(g, [cosine, sine])).fold(f64::MIN, f64::max);
            ([slope * cosine, slope * sine], climb)
        });
        match climbs.min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((lacking, climb)) if climb < least => all.push(lacking),
            _ => return all.split_off(gradients.len()),
        }
    }
}

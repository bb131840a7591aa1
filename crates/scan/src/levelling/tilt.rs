//! Which plane is level.
//!
//! The map's best plane is only a rough guide, since it follows whichever hills the scan happens
//! to hold. A floor, or the centre of a symmetric set of gradients, is exact. Each is used if the
//! best plane allows it, and the best plane itself only where chance cannot explain it.

use std::f64::consts::TAU;

use super::Survey;
use crate::grid::Grid;
use crate::orientations::closing;
use crate::{Vector, distance, dot, length, mean, minus, moved, plus, steepest};

/// Drift shears a symmetric set by up to this share of its slope.
const SYMMETRIC: f64 = 0.08;
/// A tilt under this share of the slope needs no support from the best plane.
const SLIGHT: f64 = 0.03;
/// A floor is a patch of at least this share of the map, amid the other orientations.
const FLOOR: f64 = 0.15;
/// Fewer facets than this of two orientations may be one edge of a pyramid, and not ridges.
const FEWEST_IN_RIDGES: usize = 5;

pub(crate) struct BestPlane {
    pub gradient: Vector,
    /// How far from the true tilt chance can put it: three standard errors.
    doubt: f64,
    slope: f64,
}

impl BestPlane {
    /// `level` is the map less its distortion and less a plane of the gradient `removed`.
    pub fn new(level: &Grid, removed: Vector, survey: &Survey) -> BestPlane {
        let rest = level.sums().scatter().gradient().unwrap_or([0.0; 2]);
        let slope = survey.slopes.typical;
        let relief = level.roughness(rest);
        let [width, depth] = minus(level.middle(), level.origin).map(|half| 2.0 * half);
        // Heights agree over about the width of a hill, and ridges over their whole length.
        let hill = 5.0 * relief / slope;
        let share = match survey.gradients.len() {
            ..=2 => hill / width.min(depth),
            _ => hill * hill / (width * depth),
        };
        let error = relief * (12.0 * share).sqrt() / width.min(depth);
        BestPlane { gradient: plus(removed, rest), doubt: 3.0 * error, slope }
    }

    pub fn allows(&self, tilt: Vector) -> bool {
        distance(tilt, self.gradient) < self.doubt + SLIGHT * self.slope
            || length(tilt) < SLIGHT * self.slope
    }

    /// The tilt if nothing better is known.
    pub fn tilt(&self) -> Vector {
        if length(self.gradient) > self.doubt { self.gradient } else { [0.0; 2] }
    }

    /// The tilt of a map of `points` points, whose survey found these gradients.
    pub fn tilt_of(&self, gradients: &[Vector], survey: &Survey, points: usize) -> Vector {
        let largest = survey.patches.iter().max_by_key(|patch| patch.points.len());
        if let Some(patch) =
            largest.filter(|patch| patch.points.len() as f64 > FLOOR * points as f64)
            && is_amid(patch.orientation, gradients)
        {
            return gradients[patch.orientation];
        }
        if let [first, second] = *gradients {
            return match survey.patches.len() >= FEWEST_IN_RIDGES {
                true => self.tilt_of_ridges(first, second),
                false => [0.0; 2],
            };
        }
        centre(gradients).filter(|&centre| self.allows(centre)).unwrap_or(self.tilt())
    }

    /// Ridges run level, whatever is known across them.
    fn tilt_of_ridges(&self, first: Vector, second: Vector) -> Vector {
        let middle = mean(&[first, second]);
        if self.allows(middle) {
            return middle;
        }
        let across = minus(first, second);
        let shift = dot(minus(self.tilt(), middle), across) / dot(across, across);
        plus(middle, across.map(|x| shift * x))
    }
}

/// Whether the other gradients surround this one, or lie on both sides of it.
fn is_amid(orientation: usize, gradients: &[Vector]) -> bool {
    let mut others: Vec<Vector> =
        gradients.iter().map(|&g| minus(g, gradients[orientation])).collect();
    others.remove(orientation);
    match others[..] {
        [] | [_] => false,
        [a, b] => dot(a, b) < -0.99 * length(a) * length(b),
        _ => closing(&others).is_empty(),
    }
}

/// The point about which a half or a third of a turn leaves the set as it is. None if the set is
/// too irregular to tell that point from zero.
fn centre(gradients: &[Vector]) -> Option<Vector> {
    let middle = mean(gradients);
    let slope = steepest(&moved(gradients, minus([0.0; 2], middle)));
    let error = asymmetry(gradients, 2.0).min(asymmetry(gradients, 3.0));
    if error < SYMMETRIC * slope {
        let terrace = gradients.iter().copied().find(|&g| distance(g, middle) < SLIGHT * slope);
        return terrace.or(Some(middle).filter(|&middle| length(middle) > error));
    }
    // A small scan may show three faces of a square pyramid.
    let &[a, b, c] = gradients else { return None };
    let squares =
        [[a, b, c], [b, c, a], [c, a, b]].map(|[a, b, c]| [a, b, c, minus(plus(a, b), c)]);
    squares
        .iter()
        .find(|square| asymmetry(*square, 4.0) < SYMMETRIC * slope)
        .map(|square| mean(square))
}

/// How far from the set a gradient can land, when turned about their mean by one of so many turns.
fn asymmetry(set: &[Vector], turns: f64) -> f64 {
    let about = moved(set, minus([0.0; 2], mean(set)));
    let (sine, cosine) = (TAU / turns).sin_cos();
    let miss = |&[x, y]: &Vector| {
        let turned = [cosine * x - sine * y, sine * x + cosine * y];
        about.iter().map(|&other| distance(other, turned)).fold(f64::MAX, f64::min)
    };
    about.iter().map(miss).fold(0.0, f64::max)
}

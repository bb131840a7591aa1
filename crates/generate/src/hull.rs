//! The convex hull of some gradients, and the footprint of a pyramid made of them.

use crate::error::{Error, invalid};

type Vector = [f64; 2];

/// How near zero may come to the hull's edge, as a share of the steepest slope. A pyramid's
/// footprint is about the inverse of this times longer than it is wide.
const CLEARANCE: f64 = 1e-3;

/// The convex hull of gradients that surround zero.
pub struct Hull {
    /// Counter-clockwise.
    corners: Vec<Vector>,
    /// The corners of the pyramid min(g·x) one unit below its apex.
    footprint: Vec<Vector>,
}

impl Hull {
    /// Fails, naming the uncovered direction, unless the gradients surround zero.
    pub fn new(gradients: &[Vector]) -> Result<Hull, Error> {
        let corners = convex_hull(gradients);
        let steepest = corners.iter().map(|&g| length(g)).fold(0.0, f64::max);
        let edges = || (0..corners.len()).map(|i| (corners[i], corners[(i + 1) % corners.len()]));
        // The direction in which the best climb is least, and that climb.
        let (direction, climb) = match corners[..] {
            [] => ([1.0, 0.0], 0.0),
            [g] if length(g) == 0.0 => ([1.0, 0.0], 0.0),
            [g] => (g.map(|x| -x / length(g)), -length(g)),
            _ => edges()
                .map(|(a, b)| {
                    let span = length(minus(b, a));
                    ([(b[1] - a[1]) / span, (a[0] - b[0]) / span], cross(a, b) / span)
                })
                .fold(
                    ([1.0, 0.0], f64::INFINITY),
                    |best, next| if next.1 < best.1 { next } else { best },
                ),
        };
        if climb <= CLEARANCE * steepest {
            let [x, y] = direction.map(|x| (x * 1e3).round() / 1e3 + 0.0);
            let angle =
                direction[1].atan2(direction[0]).to_degrees().round().rem_euclid(360.0) + 0.0;
            let how = if climb > 1e-12 * steepest {
                format!(" by more than {CLEARANCE} of the steepest slope")
            } else {
                String::new()
            };
            return invalid(format!(
                "the gradients do not surround zero: none rises{how} in the direction ({x}, {y}), \
                 {angle}° from the x axis; add one that points that way"
            ));
        }
        let footprint =
            edges().map(|(a, b)| [a[1] - b[1], b[0] - a[0]].map(|x| x / cross(a, b))).collect();
        Ok(Hull { corners, footprint })
    }

    /// The gradients at the hull's corners, counter-clockwise.
    pub fn corners(&self) -> &[Vector] {
        &self.corners
    }

    /// How far below its apex the pyramid covers unit area: the height scale of a surface with
    /// one pyramid per unit area.
    pub fn depth(&self) -> f64 {
        let next = self.footprint.iter().cycle().skip(1);
        let area: f64 = self.footprint.iter().zip(next).map(|(&a, &b)| cross(a, b) / 2.0).sum();
        area.sqrt().recip()
    }

    /// The least and greatest x, then y, of the pyramid one unit below its apex.
    pub fn extent(&self) -> [[f64; 2]; 2] {
        [0, 1].map(|axis| {
            let values = self.footprint.iter().map(|corner| corner[axis]);
            [values.clone().fold(0.0, f64::min), values.fold(0.0, f64::max)]
        })
    }
}

/// Andrew's monotone chain. Points within rounding of an edge are not corners.
fn convex_hull(points: &[Vector]) -> Vec<Vector> {
    let mut sorted: Vec<Vector> = points.iter().map(|g| g.map(|x| x + 0.0)).collect();
    sorted.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    sorted.dedup();
    if sorted.len() < 3 {
        return sorted;
    }
    let mut hull: Vec<Vector> = Vec::new();
    for _ in 0..2 {
        let start = hull.len();
        for &point in &sorted {
            while let [.., a, b] = hull[start..]
                && cross(minus(b, a), minus(point, b)) <= 0.0
            {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        sorted.reverse();
    }
    let count = hull.len();
    let is_corner = |&i: &usize| {
        let before = minus(hull[i], hull[(i + count - 1) % count]);
        let after = minus(hull[(i + 1) % count], hull[i]);
        let onward = before[0] * after[0] + before[1] * after[1];
        cross(before, after) > 1e-12 * onward
    };
    (0..count).filter(is_corner).map(|i| hull[i]).collect()
}

fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1]]
}

fn cross(a: Vector, b: Vector) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// Unlike `hypot`, this rounds the same way on every platform.
pub(crate) fn length(a: Vector) -> f64 {
    (a[0] * a[0] + a[1] * a[1]).sqrt()
}

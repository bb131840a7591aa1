//! Edges as lines seen from above, and the exact predicates on them. All come down to the sign
//! of one [`determinant`].

use std::cmp::Ordering;

use crate::bounds::Bounds;
use crate::plane::{Image, Periods, Plane, rise};

/// Positive if `b` points to the left of `a`.
#[inline]
pub fn cross(a: [i32; 2], b: [i32; 2]) -> i64 {
    i64::from(a[0]) * i64::from(b[1]) - i64::from(a[1]) * i64::from(b[0])
}

/// The one predicate: zero exactly when three lines, and so four planes, share a point.
#[inline]
pub fn determinant(normals: [[i32; 2]; 3], offsets: [i64; 3]) -> i128 {
    let [a, b, c] = normals;
    i128::from(offsets[0]) * i128::from(cross(b, c))
        + i128::from(offsets[1]) * i128::from(cross(c, a))
        + i128::from(offsets[2]) * i128::from(cross(a, b))
}

/// An edge's line seen from above: `normal · X + offset` is positive on its left, inside the facet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Line {
    /// Points to the line's left.
    pub normal: [i32; 2],
    /// The value at the origin.
    pub offset: i64,
}

impl Line {
    /// The ridge or valley with `facet` on its left and `neighbour` on its right.
    #[inline]
    pub fn between(facet: Plane, neighbour: Plane, ridge: bool) -> Self {
        let sign = if ridge { 1 } else { -1 };
        Self {
            normal: [sign * (neighbour.p - facet.p), sign * (neighbour.q - facet.q)],
            offset: i64::from(sign).wrapping_mul(neighbour.c.wrapping_sub(facet.c)),
        }
    }

    /// The same line moved by `image` boxes.
    #[inline]
    pub fn shifted(self, image: Image, periods: &Periods) -> Self {
        Self { offset: self.offset.wrapping_sub(rise(self.normal, image, periods)), ..self }
    }

    /// Whether the lines run opposite ways with no room between them.
    #[inline]
    pub fn shuts_against(&self, other: &Self) -> bool {
        let size = |line: &Self| i128::from(line.normal[0].abs() + line.normal[1].abs());
        self.opposes(other)
            && i128::from(self.offset) * size(other) + i128::from(other.offset) * size(self) <= 0
    }

    /// Where two lines cross, in floats. Never used to decide topology without an error bound.
    #[inline]
    pub fn meet(&self, other: &Self) -> [f64; 2] {
        let ([a, b], [c, d]) = (self.normal.map(f64::from), other.normal.map(f64::from));
        let (k, l) = (self.offset as f64, other.offset as f64);
        let scale = 1.0 / (a * d - b * c);
        [(b * l - d * k) * scale, (c * k - a * l) * scale]
    }

    /// A box that is sure to hold the crossing of two lines.
    #[inline]
    pub fn meet_within(&self, other: &Self) -> Bounds {
        let size = |line: &Self| f64::from(line.normal[0].abs().max(line.normal[1].abs()));
        let terms =
            size(self) * (other.offset as f64).abs() + size(other) * (self.offset as f64).abs();
        let slack = 8.0 * f64::EPSILON * terms / cross(self.normal, other.normal).abs() as f64;
        Bounds::around(self.meet(other), slack)
    }

    /// A line that crosses this one from its right to its left, whatever its offset. It marks a
    /// start on an endless edge.
    #[inline]
    pub fn transversal(&self) -> Self {
        Self { normal: [-self.normal[1], self.normal[0]], offset: 0 }
    }
}

/// A directed line whose determinant with two others has an exact sign.
///
/// Lines at rest and lines at an instant of their motion share all their geometry through this.
pub trait OrientedLine {
    /// Points to the line's left.
    fn normal(&self) -> [i32; 2];

    /// The sign of the three lines' [`determinant`].
    fn determinant_sign(a: &Self, b: &Self, c: &Self) -> i64;

    /// The sign of the turn from this line into `next`: positive at a convex corner.
    #[inline]
    fn turn_to(&self, next: &Self) -> i64 {
        cross(self.normal(), next.normal()).signum()
    }

    /// Whether the lines are parallel and run opposite ways.
    #[inline]
    fn opposes(&self, other: &Self) -> bool {
        let (a, b) = (self.normal(), other.normal());
        cross(a, b) == 0 && cross(a, [-b[1], b[0]]) < 0
    }

    /// Positive if the crossing of `a` and `b` lies on this line's left.
    #[inline]
    fn side_of(&self, a: &Self, b: &Self) -> i64 {
        Self::determinant_sign(a, b, self) * a.turn_to(b)
    }

    /// The sign of the way along this line from its crossing with `from` to that with `to`.
    #[inline]
    fn run(&self, from: &Self, to: &Self) -> i64 {
        to.side_of(from, self) * self.turn_to(to)
    }
}

impl OrientedLine for Line {
    #[inline]
    fn normal(&self) -> [i32; 2] {
        self.normal
    }

    #[inline]
    fn determinant_sign(a: &Self, b: &Self, c: &Self) -> i64 {
        determinant([a.normal, b.normal, c.normal], [a.offset, b.offset, c.offset]).signum() as i64
    }
}

/// Twice the signed area of the triangle of gradients; zero where the planes have no junction.
#[inline]
pub fn turn(a: Plane, b: Plane, c: Plane) -> i64 {
    cross([b.p - a.p, b.q - a.q], [c.p - a.p, c.q - a.q])
}

/// Whether `other` passes above (`Greater`), through or below the junction of three planes.
#[inline]
pub fn above([a, b, c]: [Plane; 3], other: Plane) -> Ordering {
    let line = |plane| Line::between(a, plane, true);
    line(other).side_of(&line(b), &line(c)).cmp(&0)
}

//! Box coordinates (u, v), which run from 0 to 1, with heights in the lattice's integer units.

use facetflow_kernel::{Chart, Lattice, Plane};

/// Float positions are good to well within this, in box coordinates.
pub(super) const MARGIN: f64 = 1e-11;

/// A lattice as seen in box coordinates.
pub(crate) struct Frame {
    chart: Chart,
    domain: [f64; 2],
    /// For each orientation, what its height gains along u and along v.
    pub slopes: Vec<[f64; 2]>,
    /// The most that any plane gains across the box.
    pub rise: f64,
}

impl Frame {
    pub fn new(lattice: &Lattice) -> Frame {
        let gain = |&[p, q]: &[i32; 2]| {
            [[-1, 0], [0, -1]].map(|image| lattice.shifted(Plane { p, q, c: 0 }, image).c as f64)
        };
        let slopes: Vec<_> = lattice.orientations.iter().map(gain).collect();
        let rise = slopes.iter().map(|[a, b]| a.abs() + b.abs()).fold(0.0, f64::max);
        Frame { chart: lattice.chart(), domain: lattice.domain, slopes, rise }
    }

    /// Where three planes meet. Rounding comes last, so nearly collinear gradients are no worse.
    pub fn meet(&self, [a, b, c]: [Plane; 3]) -> [f64; 2] {
        let [[p1, q1, c1], [p2, q2, c2]] = [b, c].map(|plane| {
            [
                i128::from(plane.p - a.p),
                i128::from(plane.q - a.q),
                i128::from(plane.c) - i128::from(a.c),
            ]
        });
        let turn = (p1 * q2 - p2 * q1) as f64;
        let [x, y] = self
            .chart
            .place([c2 * q1 - c1 * q2, c1 * p2 - c2 * p1].map(|value| value as f64 / turn));
        [x / self.domain[0], y / self.domain[1]]
    }
}

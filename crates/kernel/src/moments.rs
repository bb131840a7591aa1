//! Areas and centroids in floats. They stay finite and positive for facets thinner than rounding.

/// The area and centroid of a polygon with holes, summed about one of its own corners.
#[derive(Clone, Copy, Debug)]
pub struct Moments {
    origin: [f64; 2],
    twice_area: f64,
    moment: [f64; 2],
    reach: f64,
}

impl Moments {
    /// An empty sum. `origin` should be a corner, so that rounding scales with the polygon.
    #[inline]
    pub fn about(origin: [f64; 2]) -> Self {
        Self { origin, twice_area: 0.0, moment: [0.0; 2], reach: 0.0 }
    }

    /// Adds an edge that has the polygon on its left.
    #[inline(always)]
    pub fn add_edge(&mut self, from: [f64; 2], to: [f64; 2]) {
        let from = [from[0] - self.origin[0], from[1] - self.origin[1]];
        let to = [to[0] - self.origin[0], to[1] - self.origin[1]];
        let twice_area = from[0] * to[1] - from[1] * to[0];
        self.twice_area += twice_area;
        self.moment[0] += twice_area * (from[0] + to[0]);
        self.moment[1] += twice_area * (from[1] + to[1]);
        self.reach = larger(to[0].abs() + to[1].abs(), self.reach);
    }

    /// Adds every edge of a closed loop.
    #[inline]
    pub fn add_loop(&mut self, corners: impl DoubleEndedIterator<Item = [f64; 2]> + Clone) {
        let Some(mut from) = corners.clone().next_back() else { return };
        corners.for_each(|to| self.add_edge(std::mem::replace(&mut from, to), to));
    }

    /// Negative for a clockwise loop.
    #[inline]
    pub fn signed_area(&self) -> f64 {
        0.5 * self.twice_area
    }

    /// Positive even for a facet thinner than rounding, since laws divide by it.
    #[inline]
    pub fn area(&self) -> f64 {
        let resolution = f64::EPSILON * (self.origin[0].abs() + self.origin[1].abs());
        let least = (self.reach + resolution) * (f64::EPSILON * self.reach + resolution);
        larger(self.signed_area(), least + f64::MIN_POSITIVE)
    }

    /// Kept near the corners even for a facet thinner than rounding.
    #[inline]
    pub fn centroid(&self) -> [f64; 2] {
        let scale = 1.0 / (6.0 * self.area());
        let offset =
            |axis: usize| -larger(-larger(self.moment[axis] * scale, -self.reach), -self.reach);
        [self.origin[0] + offset(0), self.origin[1] + offset(1)]
    }
}

/// One instruction, where `f64::max` is several. A NaN on the left gives the right.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

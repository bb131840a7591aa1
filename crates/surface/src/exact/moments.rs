/// The area and centroid of a polygon with holes, summed about one of its own corners.
#[derive(Clone, Copy, Debug)]
pub struct Moments {
    origin: [f64; 2],
    twice_area: f64,
    moment: [f64; 2],
    reach: f64,
}

impl Moments {
    #[inline]
    pub fn about(origin: [f64; 2]) -> Self {
        Self { origin, twice_area: 0.0, moment: [0.0; 2], reach: 0.0 }
    }

    #[inline]
    pub fn add_loop(&mut self, corners: impl DoubleEndedIterator<Item = [f64; 2]> + Clone) {
        let origin = self.origin;
        let corners = corners.map(|[x, y]| [x - origin[0], y - origin[1]]);
        let Some(mut from) = corners.clone().next_back() else { return };
        for to in corners {
            let twice_area = from[0] * to[1] - from[1] * to[0];
            self.twice_area += twice_area;
            self.moment[0] += twice_area * (from[0] + to[0]);
            self.moment[1] += twice_area * (from[1] + to[1]);
            let reach = to[0].abs() + to[1].abs();
            self.reach = if reach > self.reach { reach } else { self.reach };
            from = to;
        }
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
        self.signed_area().max(least).max(f64::MIN_POSITIVE)
    }

    /// Kept near the corners even for a facet thinner than rounding.
    #[inline]
    pub fn centroid(&self) -> [f64; 2] {
        let scale = 1.0 / (6.0 * self.area());
        let offset = |axis: usize| (self.moment[axis] * scale).max(-self.reach).min(self.reach);
        [self.origin[0] + offset(0), self.origin[1] + offset(1)]
    }
}

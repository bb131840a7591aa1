//! Moving a small facet by the volume that it sweeps.
//!
//! Where `V = F/A`, a facet's velocity diverges as it vanishes, but `V·A·dt` stays finite. The facet
//! is raised until it has swept that volume, with its neighbours taken to stand still. As the step
//! shrinks this becomes `V·dt`, so nothing is changed at a fixed strength.

use facetflow_kernel::{Parts, Plane, Side};

/// A facet that vanishes within the step goes on at its speed, but no further than this many times
/// the distance in which a growing facet would sweep the volume. A triangle needs 3.85.
const OVERRUN: f64 = 4.0;

const NEWTON_STEPS: usize = 6;

/// A facet's projected area as it alone is raised by `s`: `area + gain·s + bend·s²`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AreaCurve {
    area: f64,
    gain: f64,
    bend: f64,
}

impl AreaCurve {
    /// Measures the curve over a rise of about `span`, which only has to be well above rounding.
    pub fn of(parts: &Parts, facet: usize, area: f64, span: f64) -> Self {
        let lattice = &parts.lattice;
        let units = (span / lattice.unit).clamp(1e9, 1e15) as i64;
        let area_at = |rise: i64| {
            let plane = Plane { c: parts.offset[facet] + rise, ..parts.plane(facet) };
            let line = |side: &Side| parts.line(plane, side);
            let moments = parts.closed_ring(facet).trace(&lattice.periods, line, |_, _| {});
            moments.signed_area() * lattice.chart().area()
        };
        let [lowered, level, raised] = [-units, 0, units].map(area_at);
        let span = units as f64 * lattice.unit;
        let gain = (raised - lowered) / (2.0 * span);
        Self { area, gain, bend: (raised + lowered - 2.0 * level) / (2.0 * span * span) }
    }

    /// The rise, of either sign, in which the facet sweeps this volume.
    pub fn rise_for(&self, volume: f64) -> f64 {
        let forwards = Self { gain: self.gain * volume.signum(), ..*self };
        let growing = self.rise_if_growing(volume.abs());
        let rise = if forwards.gain < 0.0 {
            forwards.rise_while_shrinking(volume.abs()).min(OVERRUN * growing)
        } else {
            growing
        };
        rise.copysign(volume)
    }

    /// The rise in which the facet would sweep this volume if it grew as fast as it can.
    pub fn rise_if_growing(&self, volume: f64) -> f64 {
        let growing = Self { area: self.area, gain: self.gain.abs(), bend: self.bend.abs() };
        let each_term_alone = (volume / growing.area)
            .min((2.0 * volume / growing.gain).sqrt())
            .min((3.0 * volume / growing.bend).cbrt());
        growing.refine(each_term_alone, volume)
    }

    /// The rise at which a shrinking facet's area is zero, or else least.
    fn end(&self) -> f64 {
        let Self { area, gain, bend } = *self;
        match gain * gain - 4.0 * area * bend {
            discriminant if discriminant > 0.0 => 2.0 * area / (discriminant.sqrt() - gain),
            _ => -gain / (2.0 * bend),
        }
    }

    fn rise_while_shrinking(&self, volume: f64) -> f64 {
        let end = self.end();
        let all = self.swept(end);
        if volume < all {
            self.refine(volume / self.area, volume).min(end)
        } else {
            end * volume / all
        }
    }

    /// Newton's method, which cannot overshoot from either start that it is given.
    fn refine(&self, mut rise: f64, volume: f64) -> f64 {
        for _ in 0..NEWTON_STEPS {
            let area = self.area + rise * (self.gain + rise * self.bend);
            if area > 0.0 {
                rise -= (self.swept(rise) - volume) / area;
            }
        }
        rise
    }

    fn swept(&self, rise: f64) -> f64 {
        rise * (self.area + rise * (self.gain / 2.0 + rise * self.bend / 3.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A triangle of area 1 that vanishes on being raised by 1, having swept a third.
    const TRIANGLE: AreaCurve = AreaCurve { area: 1.0, gain: -2.0, bend: 1.0 };

    #[test]
    fn a_triangle_sweeps_the_volume_of_its_frustum() {
        for rise in [-30.0, -1.0, -1e-9, 1e-9, 0.2, 0.7] {
            let volume = rise * (1.0 - rise + rise * rise / 3.0);
            assert!((TRIANGLE.rise_for(volume) / rise - 1.0).abs() < 1e-6, "{rise}");
        }
    }

    #[test]
    fn a_triangle_that_is_asked_for_more_than_it_has_vanishes_on_time() {
        assert!((TRIANGLE.rise_for(1.02 / 3.0) - 1.02).abs() < 1e-12);
        assert!((1.0..600.0).contains(&TRIANGLE.rise_for(1e6)));
    }
}

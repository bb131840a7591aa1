//! The widening of hills, and narrowing of pits, by a probe's tip.
//!
//! A paraboloid of radius R rides R·|g|²/2 above a plane of gradient g, so slopes stand out further
//! than the floor does. It also rounds each ridge, and leaves each valley sharp. That measures R.

use super::Envelope;
use crate::{Vector, dot, minus};

/// An edge is looked for this many points around a point.
const REACH: isize = 3;
/// Valleys that are rounded by more than this share of the radius were blurred, and not by a tip.
const ONE_SIDED: f64 = 0.3;
/// What the rounding must remove from the squared misfit, in variances.
const SIGNIFICANT: f64 = 30.0;

/// A point near one edge.
struct Sample {
    /// How far the plane across the edge is from the point's own.
    gap: f64,
    /// The square of the difference of their gradients.
    bend: f64,
    /// How far the map lies from the plane, to the side on which a rounded edge would.
    depth: f64,
}

impl Envelope {
    /// The tip's radius, if the map has a floor and shows one. `up` is -1 if it is upside down.
    pub(super) fn tip_radius(&self, up: f64) -> Option<f64> {
        self.rounding.as_ref()?;
        self.model.floor()?;
        let [ridges, valleys] = self.edge_samples(up);
        let largest = 2.0 * REACH as f64 * self.grid.step() / self.model.steepest();
        let (radius, gain) = best_radius(&ridges, largest);
        let is_tip = gain > SIGNIFICANT * self.misfit() / self.count
            && best_radius(&valleys, largest).0 < ONE_SIDED * radius;
        is_tip.then_some(radius)
    }

    /// Moves every plane from where a tip of this radius rode to where it touched.
    pub(super) fn remove_tip(&mut self, radius: f64, up: f64) {
        for plane in &mut self.model.planes {
            let gradient = self.model.gradients[plane.orientation];
            plane.height -= up * radius * dot(gradient, gradient) / 2.0;
        }
        self.redraw();
    }

    /// Those of ridges, and those of valleys.
    fn edge_samples(&self, up: f64) -> [Vec<Sample>; 2] {
        let grid = &self.grid;
        let mut planes = vec![None; grid.heights.len()];
        for (point, top) in self.points() {
            planes[point.index(grid)] = top.owner().map(|(_, plane)| plane);
        }
        let mut samples = [Vec::new(), Vec::new()];
        for (point, top) in self.points() {
            let index = point.index(grid);
            let Some(own) = planes[index] else { continue };
            if grid.is_near_border(index, REACH as usize) {
                continue;
            }
            let around = (-REACH..=REACH)
                .flat_map(|j| (-REACH..=REACH).map(move |i| j * grid.columns as isize + i));
            let mut others = around
                .filter_map(|step| planes[index.wrapping_add_signed(step)])
                .filter(|&plane| plane != own);
            let Some(other) = others.next().filter(|&first| others.all(|next| next == first))
            else {
                continue;
            };
            let [own, other] = [own, other].map(|plane| self.model.linear(plane));
            let turn: Vector = minus(other.gradient, own.gradient);
            let gap = other.at(point.place) - top.height;
            let depth = gap.signum() * (top.height - grid.heights[index]);
            samples[usize::from(up * gap < 0.0)].push(Sample {
                gap: gap.abs(),
                bend: dot(turn, turn),
                depth,
            });
        }
        samples
    }
}

/// The radius whose rounding fits the samples best, and the squared misfit that it removes.
fn best_radius(samples: &[Sample], largest: f64) -> (f64, f64) {
    const STEPS: u32 = 120;
    let gain = |radius: f64| {
        let gain = |&Sample { gap, bend, depth }: &Sample| {
            let widest_gap = radius * bend / 2.0;
            let rounding = if gap < widest_gap {
                (widest_gap - gap).powi(2) / (4.0 * widest_gap)
            } else {
                0.0
            };
            rounding * (2.0 * depth - rounding)
        };
        (radius, samples.iter().map(gain).sum::<f64>())
    };
    let radii = (1..=STEPS).map(|step| largest * f64::from(step) / f64::from(STEPS));
    radii.map(gain).fold((0.0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
}

//! Least squares on the planes' heights and gradients.

use super::Envelope;
use crate::grid::{Scatter, Sums};
use crate::{dot, minus};

impl Envelope {
    /// Gauss-Newton steps: each plane moves to the mean of the points it shows at, and if `free`,
    /// the planes of an orientation turn together. Points then change planes, so it is repeated.
    pub(super) fn polish(&mut self, free: bool, most_steps: usize) {
        let mut damping = 1.0;
        for _ in 0..most_steps {
            let (model, before) = (self.model.clone(), self.misfit());
            self.step(free, damping);
            self.redraw();
            if self.misfit() > before {
                self.model = model;
                self.redraw();
                damping /= 3.0;
            } else if self.misfit() >= 0.997 * before {
                break;
            }
        }
        self.sharpen();
    }

    fn step(&mut self, free: bool, damping: f64) {
        let mut sums = vec![Sums::default(); self.model.planes.len()];
        for (point, top) in self.points() {
            if let Some((_, plane)) = top.owner() {
                sums[plane].add(
                    minus(point.place, self.model.planes[plane].anchor),
                    point.height - top.height,
                );
            }
        }
        let mut pooled = vec![(Scatter::default(), 0.0); self.model.gradients.len()];
        for (plane, sums) in self.model.planes.iter_mut().zip(&sums) {
            let [x, y, misfit] = sums.mean();
            plane.height += dot(self.model.gradients[plane.orientation], [x, y]) + damping * misfit;
            plane.anchor = [plane.anchor[0] + x, plane.anchor[1] + y];
            let (scatter, count) = &mut pooled[plane.orientation];
            scatter.add(sums.scatter());
            *count += sums.count;
        }
        let commonest = pooled.iter().map(|(_, count)| *count).fold(0.0, f64::max);
        let least = (0.005 * (self.count - commonest)).max(8.0);
        for (gradient, (scatter, count)) in self.model.gradients.iter_mut().zip(pooled) {
            // An orientation that hardly shows would wander.
            if let Some(turn) = scatter.gradient().filter(|_| free && count > least) {
                *gradient = [0, 1].map(|axis| gradient[axis] + damping * turn[axis]);
            }
        }
    }
}

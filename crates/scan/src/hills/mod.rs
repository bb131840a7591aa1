//! Fits the upper envelope of convex hills to a map. Pits are hills of the map upside down.
//!
//! Rounds of falling tolerance add hills where the map stands above the envelope ([`grow`]), move
//! the planes by least squares ([`polish`]), and take away what does not pay its price in squared
//! misfit ([`simplify`]).

mod border;
mod envelope;
mod grow;
mod model;
mod polish;
mod simplify;

pub(crate) use envelope::Envelope;

use crate::grid::Grid;
use crate::orientations::snap;
use crate::{Vector, mean, minus};

const MOST_ROUNDS: usize = 16;
/// Misfits below this share of the roughness are not pursued.
const EXACT: f64 = 1e-3;
/// What a plane must remove, in mean squared misfits per patch of correlated points.
const PRICE: f64 = 10.0;

impl Envelope {
    /// Fits hills to `grid`. If `free`, the gradients are refined too.
    pub fn fit(grid: &Grid, gradients: Vec<Vector>, free: bool, detail: f64) -> Envelope {
        let mut envelope = Envelope::new(grid, gradients);
        let roughness = envelope.roughness;
        let mut tolerance = 0.4 * roughness;
        envelope.price = tolerance * tolerance;
        for round in 0..MOST_ROUNDS {
            let before = envelope.misfit();
            envelope.grow(tolerance);
            envelope.polish(free && round > 0, 6);
            envelope.price = envelope.fair_price() / detail;
            envelope.simplify();
            envelope.polish(free, 3);
            let misfit = envelope.misfit();
            let least = (1.5 * (misfit / envelope.count).sqrt()).max(2.0 * EXACT * roughness);
            if tolerance < 1.5 * least && misfit > 0.95 * before {
                break;
            }
            tolerance = least.max(tolerance / 2.5).min(tolerance);
        }
        envelope.simplify();
        envelope.polish(free, 20);
        envelope
    }

    /// A plane's price. Smooth misfit, as of rounded tips, could be cut without end by small
    /// facets that are not there, so neighbouring misfits that agree count as one.
    fn fair_price(&self) -> f64 {
        let variance = (self.misfit() / self.count).max((EXACT * self.roughness).powi(2));
        let points_per_plane = self.count / self.plane_count().max(1) as f64;
        variance * (PRICE * self.correlated_points()).min(points_per_plane).max(PRICE)
    }

    /// Takes `tilt` out of the map and the hills alike.
    pub fn untilt(&mut self, tilt: Vector) {
        let mut grid = self.grid.clone();
        grid.subtract(0.0, tilt);
        let mut model = self.model.clone();
        model.gradients.iter_mut().for_each(|gradient| *gradient = minus(*gradient, tilt));
        model.planes.iter_mut().for_each(|plane| plane.height -= crate::dot(tilt, plane.anchor));
        let price = self.price;
        *self = Envelope::new(&grid, Vec::new());
        (self.model, self.price) = (model, price);
        self.redraw();
    }

    /// The middle of the gradients, which is zero for a level symmetric set.
    pub fn centre(&self) -> Vector {
        mean(&self.model.gradients)
    }

    /// Makes the gradients exactly related if they nearly are and the fit hardly suffers.
    pub fn snap_gradients(&mut self) {
        let Some(snapped) = snap(&self.model.gradients) else { return };
        let (model, misfit) = (self.model.clone(), self.misfit());
        self.model.gradients = snapped;
        self.redraw();
        self.polish(false, 10);
        if self.misfit() > 1.1 * misfit + self.count * (EXACT * self.roughness).powi(2) {
            self.model = model;
            self.redraw();
        }
    }
}

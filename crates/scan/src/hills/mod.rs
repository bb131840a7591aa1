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

use facetflow_generate::internal::Hull;

use crate::grid::Grid;
use crate::orientations::snap;
use crate::{Vector, mean, minus};

const MOST_ROUNDS: usize = 16;
/// Misfits below this share of the roughness are not pursued.
const EXACT: f64 = 1e-3;
/// What a plane must remove, in mean squared misfits per patch of correlated points.
const PRICE: f64 = 10.0;

/// One per cent more planes is worth having if it lowers the squared misfit by this many per cent.
const THRIFT: f64 = 1.5;
const LAVISH: f64 = 8.0;
/// An orientation is rare if it covers less than this share of an equal part.
const RARE: f64 = 0.5;

impl Envelope {
    /// Fits hills to `grid`. If `free`, the gradients are refined too.
    pub fn fit(grid: &Grid, gradients: Vec<Vector>, free: bool, detail: f64) -> Envelope {
        let mut envelope = Envelope::new(grid, gradients);
        let tolerance = 0.4 * envelope.roughness;
        envelope.price = tolerance * tolerance;
        envelope.improve(tolerance, free, detail, MOST_ROUNDS);
        // Many small features, each too cheap to add while the others are missing, can stall the
        // fit of a sharp map. If they are there, a spell of low prices removes most of the misfit.
        if envelope.deviation() > 3.0 * EXACT * envelope.roughness
            && envelope.correlated_points() > 1.5
        {
            let mut lavish = envelope.clone();
            lavish.price /= LAVISH;
            lavish.improve(envelope.deviation(), free, LAVISH * detail, 2);
            if lavish.deviation() < 0.4 * envelope.deviation() {
                lavish.improve(2.0 * lavish.deviation(), free, detail, MOST_ROUNDS);
                envelope = lavish;
            }
        }
        envelope.simplify();
        envelope.polish(free, 20);
        envelope
    }

    fn improve(&mut self, mut tolerance: f64, free: bool, detail: f64, most_rounds: usize) {
        for round in 0..most_rounds {
            let before = self.misfit();
            self.grow(tolerance);
            self.polish(free && round > 0, 6);
            self.price = self.fair_price() / detail;
            self.simplify();
            self.polish(free, 3);
            let least = (1.5 * self.deviation()).max(2.0 * EXACT * self.roughness);
            let is_exact = self.deviation() < 0.1 * EXACT * self.roughness;
            if is_exact || tolerance < 1.5 * least && self.misfit() >= 0.9 * before {
                break;
            }
            tolerance = least.max(tolerance / 2.5).min(tolerance);
        }
    }

    /// The root-mean-square misfit.
    fn deviation(&self) -> f64 {
        (self.misfit() / self.count).sqrt()
    }

    /// A plane's price. Smooth misfit, as of rounded tips, could be cut without end by small
    /// facets that are not there, so neighbouring misfits that agree count as one.
    fn fair_price(&self) -> f64 {
        let variance = (self.misfit() / self.count).max((EXACT * self.roughness).powi(2));
        let points_per_plane = self.count / self.plane_count().max(1) as f64;
        variance
            * (PRICE * self.correlated_points().powi(2)).min(THRIFT * points_per_plane).max(PRICE)
    }

    /// Fits again without the orientations that hardly show, and keeps that fit if it is nearly as
    /// good. Noise and rounded edges make faint peaks that are no orientation.
    pub fn without_rare_orientations(self, detail: f64) -> Envelope {
        let mut areas = vec![0.0; self.model.gradients.len()];
        for (plane, area) in self.model.planes.iter().zip(self.areas()) {
            areas[plane.orientation] += area as f64;
        }
        let least = RARE * self.count / areas.len() as f64;
        let common: Vec<_> = self
            .model
            .gradients
            .iter()
            .zip(&areas)
            .filter(|(_, area)| **area >= least)
            .map(|(g, _)| *g)
            .collect();
        if common.len() == areas.len() || Hull::new(&common).is_err() {
            return self;
        }
        let simpler = Envelope::fit(&self.grid, common, true, detail);
        if simpler.cost() < self.cost() + 0.2 && simpler.misfit() < 1.3 * self.misfit() {
            simpler.without_rare_orientations(detail)
        } else {
            self
        }
    }

    /// What decides between hills and pits. Planes and facets should also match one to one: a
    /// lattice of pyramids can be cut from crossed grooves, which would chain its facets together.
    pub fn cost(&self) -> f64 {
        let variance = self.misfit() / self.count + (EXACT * self.roughness).powi(2);
        let (regions, planes) = (self.region_count(), self.plane_count());
        variance.ln()
            + 2.0
                * THRIFT
                * ((2 * (regions + self.model.hills.len()) + regions.abs_diff(planes)) as f64).ln()
    }

    /// How many separate patches, each over two points wide, lie on one plane.
    fn region_count(&self) -> usize {
        let columns = self.grid.columns;
        let mut planes = vec![None; self.grid.heights.len()];
        for (point, top) in self.points() {
            planes[point.cell[1] as usize * columns + point.cell[0] as usize] =
                top.owner().map(|(_, plane)| plane);
        }
        let around = |index: usize| {
            [index.wrapping_sub(1), index + 1, index.wrapping_sub(columns), index + columns]
        };
        let is_inner = |index: usize| {
            around(index).iter().all(|&other| {
                planes.get(other).copied().flatten().is_none_or(|p| Some(p) == planes[index])
            })
        };
        let mut unseen: Vec<bool> =
            (0..planes.len()).map(|index| planes[index].is_some() && is_inner(index)).collect();
        let mut regions = 0;
        for start in 0..unseen.len() {
            regions += usize::from(unseen[start]);
            let mut front = vec![start];
            while let Some(index) = front.pop() {
                if unseen.get_mut(index).is_some_and(std::mem::take) {
                    front.extend(around(index));
                }
            }
        }
        regions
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

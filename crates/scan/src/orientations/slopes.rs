//! Local gradients, each weighted by how plane the map is there.

use super::Window;
use crate::grid::Grid;
use crate::{Error, Vector, distance, median, quantile};

/// The widest window reaches this many points from its centre.
const WIDEST: usize = 8;
/// Windows grow until noise moves a gradient by less than this share of the typical slope.
const PRECISION: f64 = 0.09;
/// A local gradient belongs to an orientation within this share of the typical slope.
const NEAR: f64 = 0.15;
/// The most weight that a floor keeps, so that sparse hills on it still make peaks.
const FLOOR_WEIGHT: f64 = 0.25;
/// Fewer points or windows than this that stand out from a plane are taken for chance.
const FEWEST_IN_RELIEF: usize = 20;

pub(crate) struct Slopes {
    /// Gradients and their weights, which add up to 1.
    pub samples: Vec<(Vector, f64)>,
    /// The root-mean-square slope, of what stands on the floor if there is one.
    pub typical: f64,
    /// How far noise moves a sample.
    pub blur: f64,
    /// The standard deviation of the heights' noise.
    pub noise: f64,
    /// How many points a window reaches from its centre.
    pub radius: usize,
    /// The largest misfit of a window that counts as plane.
    pub flatness: f64,
    floor: Option<Floor>,
}

/// One gradient that over half of the map has.
#[derive(Clone, Copy)]
struct Floor {
    gradient: Vector,
    /// Noise hardly ever moves a sample further from it than this.
    reach: f64,
}

impl Floor {
    fn holds(&self, gradient: Vector) -> bool {
        distance(gradient, self.gradient) <= self.reach
    }
}

impl Slopes {
    /// Measures a map whose best plane has been subtracted.
    pub fn new(grid: &Grid) -> Result<Slopes, Error> {
        let misfit = |windows: &[Window], share: f64| {
            quantile(windows.iter().map(|window| window.misfit), share).ok_or_else(|| {
                Error::Invalid("too few neighbouring points have heights to measure a slope".into())
            })
        };
        let mut windows = Window::sample(grid, 1);
        // Edges raise many misfits. The lowest tenth are noise's alone, and are 0.6 of it.
        let noise = misfit(&windows, 0.1)? / 0.6;
        let usual = misfit(&windows, 0.5)?;
        let in_relief = grid.points().filter(|(_, height)| height.abs() > 7.0 * usual).count();
        if usual > 0.7 * grid.roughness([0.0; 2]) && in_relief < FEWEST_IN_RELIEF {
            return Err(Error::Flat(
                "its heights differ only by noise from one point to the next".into(),
            ));
        }
        let blur = |radius: usize| {
            let side = (2 * radius + 1) as f64;
            noise / (side * ((side * side - 1.0) / 12.0).sqrt() * grid.pitch[0].min(grid.pitch[1]))
        };
        let widest = WIDEST.min(grid.columns.min(grid.rows) / 8);
        let mut radius = 1;
        let (mut typical, mut floor) = typical_slope(&windows, blur(radius));
        while radius < widest && blur(radius) > PRECISION * typical {
            radius += 1;
            windows = Window::sample(grid, radius);
            misfit(&windows, 0.0)?;
            (typical, floor) = typical_slope(&windows, blur(radius));
        }
        if typical == 0.0 {
            return Err(Error::Flat("hardly any of its points lie on a slope".into()));
        }
        let flatness =
            2.0 * misfit(&windows, 0.25)?.min(2.0 * noise) + 0.01 * typical * grid.step();
        let samples = weighted(&windows, flatness, floor);
        Ok(Slopes { samples, typical, blur: blur(radius), noise, radius, flatness, floor })
    }

    /// The one of `gradients` that a local gradient belongs to.
    pub fn orientation_of(&self, sample: Vector, gradients: &[Vector]) -> Option<usize> {
        let distances = gradients.iter().map(|&gradient| distance(gradient, sample)).enumerate();
        let (nearest, distance) = distances.min_by(|a, b| a.1.total_cmp(&b.1))?;
        (distance < NEAR * self.typical).then_some(nearest)
    }

    /// The weight of the samples that belong to one of `gradients`.
    pub fn share(&self, gradients: &[Vector]) -> f64 {
        let near = self.samples.iter().filter(|s| self.orientation_of(s.0, gradients).is_some());
        near.map(|sample| sample.1).sum()
    }

    /// The gradient that over half of the map has, if any does.
    pub fn floor(&self) -> Option<Vector> {
        self.floor.map(|floor| floor.gradient)
    }

    /// The samples that are not floor.
    pub fn relief(&self) -> impl Iterator<Item = &(Vector, f64)> {
        self.samples.iter().filter(|sample| !self.floor.is_some_and(|floor| floor.holds(sample.0)))
    }

    pub fn samples_of_relief(&self) -> usize {
        self.relief().count()
    }

    /// As `share`, but with every sample counting the same, on an edge or not.
    pub fn plain_share(&self, gradients: &[Vector]) -> f64 {
        let near = self.samples.iter().filter(|s| self.orientation_of(s.0, gradients).is_some());
        near.count() as f64 / self.samples.len() as f64
    }

    /// As `share`, but of what is not floor.
    pub fn share_of_relief(&self, gradients: &[Vector]) -> f64 {
        let near = self.relief().filter(|s| self.orientation_of(s.0, gradients).is_some());
        near.map(|s| s.1).sum::<f64>() / self.relief().map(|s| s.1).sum::<f64>()
    }
}

fn typical_slope(windows: &[Window], blur: f64) -> (f64, Option<Floor>) {
    let root_mean_square = |slopes: &[f64]| {
        // The steepest hundredth may be spikes.
        let most = quantile(slopes.iter().copied(), 0.99).unwrap_or(0.0);
        let squares = slopes.iter().map(|slope| slope.min(most).powi(2));
        (squares.sum::<f64>() / slopes.len() as f64).sqrt()
    };
    let from = |centre: Vector| -> Vec<f64> {
        windows.iter().map(|window| distance(window.gradient, centre)).collect()
    };
    let gradient = [0, 1].map(|axis| median(windows.iter().map(|window| window.gradient[axis])));
    let mut relief = from(gradient);
    let spread = median(relief.iter().copied());
    let steepest = quantile(relief.iter().copied(), 0.9995).unwrap_or(0.0);
    let floor = Floor { gradient, reach: (4.5 * spread).max(0.05 * steepest) };
    relief.retain(|&slope| slope > floor.reach);
    if relief.len() >= FEWEST_IN_RELIEF {
        let typical = root_mean_square(&relief);
        if spread < 4.0 * blur + 0.1 * typical {
            // Around sparse hills, the floor's own tails would outnumber them.
            let tails = if 4 * relief.len() < windows.len() { 2.0 * NEAR } else { NEAR };
            return (typical, Some(Floor { reach: floor.reach.max(tails * typical), ..floor }));
        }
    }
    (root_mean_square(&from([0.0; 2])), None)
}

fn weighted(windows: &[Window], flatness: f64, floor: Option<Floor>) -> Vec<(Vector, f64)> {
    let weight = |window: &Window| 1.0 / (1.0 + (window.misfit / flatness).powi(4));
    let is_floor = |window: &Window| floor.is_some_and(|floor| floor.holds(window.gradient));
    let mut totals = [0.0; 2];
    windows.iter().for_each(|window| totals[usize::from(is_floor(window))] += weight(window));
    let floor_share = (totals[1] / (totals[0] + totals[1])).min(FLOOR_WEIGHT);
    let scales = [(1.0 - floor_share) / totals[0], floor_share / totals[1]];
    let scaled = |window: &Window| weight(window) * scales[usize::from(is_floor(window))];
    windows.iter().map(|window| (window.gradient, scaled(window))).collect()
}

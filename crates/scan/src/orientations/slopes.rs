//! Local gradients, each weighted by how plane the map is there.

use rayon::prelude::*;

use crate::grid::{Grid, Sums};
use crate::{Error, Vector, dot, length, minus, quantile};

/// The most local gradients that are kept.
const MOST: usize = 1 << 17;
/// The widest window reaches this many points from its centre.
const WIDEST: usize = 8;
/// Windows grow until noise moves a gradient by less than this share of the typical slope.
const PRECISION: f64 = 0.09;
/// A local gradient belongs to an orientation within this share of the typical slope.
const NEAR: f64 = 0.15;

pub(crate) struct Slopes {
    /// Gradients and their weights, which add up to 1.
    pub samples: Vec<(Vector, f64)>,
    /// The root-mean-square slope.
    pub typical: f64,
    /// How far noise moves a sample.
    pub blur: f64,
}

impl Slopes {
    /// Measures a map that has been levelled.
    pub fn new(grid: &Grid) -> Result<Slopes, Error> {
        let sparse =
            || Error::Invalid("too few neighbouring points have heights to measure a slope".into());
        let mut planes = local_planes(grid, 1);
        // Edges raise many misfits. The lowest tenth are noise's alone, and are 0.6 of it.
        let noise = quantile(planes.iter().map(|plane| plane.1), 0.1).ok_or_else(sparse)? / 0.6;
        if quantile(planes.iter().map(|plane| plane.1), 0.5) > Some(0.7 * grid.roughness([0.0; 2]))
        {
            return Err(Error::Flat(
                "its heights differ only by noise from one point to the next".into(),
            ));
        }
        let typical = |planes: &[(Vector, f64)]| {
            // The steepest hundredth may be spikes.
            let most = quantile(planes.iter().map(|plane| length(plane.0)), 0.99).unwrap_or(0.0);
            let squares = planes.iter().map(|plane| dot(plane.0, plane.0).min(most * most));
            (squares.sum::<f64>() / planes.len() as f64).sqrt()
        };
        let blur = |radius: usize| {
            let side = (2 * radius + 1) as f64;
            noise / (side * ((side * side - 1.0) / 12.0).sqrt() * grid.pitch[0].min(grid.pitch[1]))
        };
        let (mut radius, widest) = (1, WIDEST.min(grid.columns.min(grid.rows) / 8));
        while radius < widest && blur(radius) > PRECISION * typical(&planes) {
            radius += 1;
            planes = local_planes(grid, radius);
        }
        let usual = quantile(planes.iter().map(|plane| plane.1), 0.25).ok_or_else(sparse)?;
        let typical = typical(&planes);
        if typical == 0.0 {
            return Err(Error::Flat("fewer than one point in a hundred lies on a slope".into()));
        }
        let scale = 2.0 * usual.min(2.0 * noise) + 0.01 * typical * grid.step();
        let weight = |misfit: f64| 1.0 / (1.0 + (misfit / scale).powi(4));
        let total: f64 = planes.iter().map(|plane| weight(plane.1)).sum();
        let samples = planes
            .into_iter()
            .map(|(gradient, misfit)| (gradient, weight(misfit) / total))
            .collect();
        Ok(Slopes { samples, typical, blur: blur(radius) })
    }

    /// The weight of the samples that belong to one of `gradients`.
    pub fn share(&self, gradients: &[Vector]) -> f64 {
        let near = |sample: Vector| {
            gradients.iter().any(|&g| length(minus(g, sample)) < NEAR * self.typical)
        };
        self.samples.iter().filter(|sample| near(sample.0)).map(|sample| sample.1).sum()
    }
}

/// The gradient and the standard misfit of the best plane in square windows across the map.
fn local_planes(grid: &Grid, radius: usize) -> Vec<(Vector, f64)> {
    let side = 2 * radius + 1;
    let plane = |column: usize, row: usize| {
        let mut sums = Sums::default();
        for (i, j) in (0..side).flat_map(|j| (0..side).map(move |i| (i, j))) {
            let height = grid.height(column + i, row + j);
            if !height.is_nan() {
                sums.add([i as f64 * grid.pitch[0], j as f64 * grid.pitch[1]], height);
            }
        }
        let scatter = sums.scatter();
        let gradient = scatter.gradient().filter(|_| sums.count > 0.6 * (side * side) as f64)?;
        Some((gradient, (scatter.misfit(gradient) / (sums.count - 3.0)).sqrt()))
    };
    let stride = (grid.heights.len() as f64 / MOST as f64).sqrt().ceil() as usize;
    let row = |row: usize| {
        (0..=grid.columns - side).step_by(stride).filter_map(move |column| plane(column, row))
    };
    (0..grid.rows + 1 - side).into_par_iter().step_by(stride).flat_map_iter(row).collect()
}

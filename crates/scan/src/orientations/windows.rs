//! The best plane in small square windows of a map.

use rayon::prelude::*;

use crate::Vector;
use crate::grid::{Grid, Sums};

/// The most windows in a sample of the map.
const MOST: usize = 1 << 17;

#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub centre: Vector,
    pub gradient: Vector,
    /// The standard deviation of the heights about the plane.
    pub misfit: f64,
}

impl Window {
    /// The window that reaches `radius` points around a point, moved inward if that is near the
    /// border. There is none if too many of its points are missing.
    pub fn around(grid: &Grid, column: usize, row: usize, radius: usize) -> Option<Window> {
        let side = 2 * radius + 1;
        let left = column.saturating_sub(radius).min(grid.columns - side);
        let bottom = row.saturating_sub(radius).min(grid.rows - side);
        let mut sums = Sums::default();
        for j in 0..side {
            let heights = &grid.heights[(bottom + j) * grid.columns + left..][..side];
            for (i, &height) in heights.iter().enumerate().filter(|(_, height)| !height.is_nan()) {
                sums.add([i as f64 * grid.pitch[0], j as f64 * grid.pitch[1]], height);
            }
        }
        let scatter = sums.scatter();
        let gradient = scatter.gradient().filter(|_| sums.count > 0.6 * (side * side) as f64)?;
        let misfit = (scatter.misfit(gradient) / (sums.count - 3.0)).sqrt();
        Some(Window { centre: grid.place(left + radius, bottom + radius), gradient, misfit })
    }

    /// Windows spread evenly across the map.
    pub fn sample(grid: &Grid, radius: usize) -> Vec<Window> {
        let stride = (grid.heights.len() as f64 / MOST as f64).sqrt().ceil() as usize;
        let row = |row: usize| {
            let columns = (radius..grid.columns - radius).step_by(stride);
            columns.filter_map(move |column| Window::around(grid, column, row, radius))
        };
        (radius..grid.rows - radius).into_par_iter().step_by(stride).flat_map_iter(row).collect()
    }
}

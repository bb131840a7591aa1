//! The inner parts of facets: connected points whose windows are plane and of one orientation.

use rayon::prelude::*;

use super::{Slopes, Window};
use crate::Vector;
use crate::grid::Grid;

const FEWEST_POINTS: usize = 3;

pub(crate) struct Patch {
    pub orientation: usize,
    /// Indices into the grid's heights.
    pub points: Vec<usize>,
}

pub(crate) fn patches(grid: &Grid, slopes: &Slopes, gradients: &[Vector]) -> Vec<Patch> {
    let columns = grid.columns;
    let orientation = |index: usize| {
        let window = Window::around(grid, index % columns, index / columns, slopes.radius)?;
        let is_plane = window.misfit < slopes.flatness && !grid.heights[index].is_nan();
        slopes.orientation_of(window.gradient, gradients).filter(|_| is_plane)
    };
    let mut unclaimed: Vec<Option<usize>> =
        (0..grid.heights.len()).into_par_iter().map(orientation).collect();
    let mut patches = Vec::new();
    for start in 0..unclaimed.len() {
        let Some(orientation) = unclaimed[start].take() else { continue };
        let mut points = vec![start];
        let mut visited = 0;
        while let Some(&index) = points.get(visited) {
            visited += 1;
            for next in grid.neighbours(index) {
                points.extend(unclaimed[next].take_if(|own| *own == orientation).map(|_| next));
            }
        }
        if points.len() >= FEWEST_POINTS {
            points.sort_unstable();
            patches.push(Patch { orientation, points });
        }
    }
    patches
}

//! What a scanner adds to the heights, other than a plane.

use crate::grid::Grid;
use crate::{Vector, minus};

/// Which lines of the grid the probe ran along.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lines {
    Rows,
    Columns,
}

impl Lines {
    pub fn count(self, grid: &Grid) -> usize {
        if self == Lines::Rows { grid.rows } else { grid.columns }
    }

    pub fn length(self, grid: &Grid) -> usize {
        grid.heights.len() / self.count(grid)
    }

    /// The line that holds one of the grid's points.
    pub fn of(self, grid: &Grid, index: usize) -> usize {
        if self == Lines::Rows { index / grid.columns } else { index % grid.columns }
    }

    pub fn height(self, grid: &Grid, line: usize, along: usize) -> f64 {
        if self == Lines::Rows { grid.height(along, line) } else { grid.height(line, along) }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Distortion {
    /// The coefficients of x², xy and y², about the middle of the map.
    pub bow: [f64; 3],
    /// A height for each line.
    pub offsets: Option<(Lines, Vec<f64>)>,
}

/// The terms that a bow's coefficients multiply.
pub(super) fn bow_terms([x, y]: Vector) -> [f64; 3] {
    [x * x, x * y, y * y]
}

impl Distortion {
    pub fn is_none(&self) -> bool {
        self.bow == [0.0; 3] && self.offsets.is_none()
    }

    fn bow_at(&self, from_middle: Vector) -> f64 {
        bow_terms(from_middle).iter().zip(self.bow).map(|(term, factor)| term * factor).sum()
    }

    pub fn removed_from(&self, grid: &Grid) -> Grid {
        self.removed_about(grid, grid.middle())
    }

    /// For a grid whose middle is not that of the one surveyed.
    pub fn removed_about(&self, grid: &Grid, middle: Vector) -> Grid {
        let height = |index: usize| {
            let offset = self.offsets.as_ref().map(|(lines, all)| all[lines.of(grid, index)]);
            let bow = self.bow_at(minus(grid.place_of(index), middle));
            grid.heights[index] - bow - offset.unwrap_or(0.0)
        };
        Grid { heights: (0..grid.heights.len()).map(height).collect(), ..*grid }
    }

    /// From the bow's lowest point on the map to its highest.
    pub fn bow_height(&self, grid: &Grid) -> f64 {
        let [x, y] = minus(grid.middle(), grid.origin);
        let steps = || (-8..=8).map(|step| f64::from(step) / 8.0);
        let heights = || steps().flat_map(|i| steps().map(move |j| self.bow_at([i * x, j * y])));
        heights().fold(0.0, f64::max) - heights().fold(0.0, f64::min)
    }

    /// The root-mean-square slope that the offsets keep up over a facet's width of lines.
    pub fn lasting_slope(&self, grid: &Grid) -> f64 {
        const WIDTH: usize = 8;
        let Some((lines, all)) = &self.offsets else { return 0.0 };
        let run = WIDTH as f64 * grid.pitch[usize::from(*lines == Lines::Rows)];
        let squares = all.iter().zip(&all[WIDTH..]).map(|(a, b)| ((b - a) / run).powi(2));
        (squares.sum::<f64>() / (all.len() - WIDTH) as f64).sqrt()
    }

    /// Gives each line that has no measured offset the step from its neighbour that `guess` has.
    pub fn fill_from(&mut self, guess: &Distortion, is_measured: &[bool]) {
        let (Some((lines, own)), Some((same, guessed))) = (&mut self.offsets, &guess.offsets)
        else {
            return;
        };
        let measured: Vec<usize> = (0..own.len()).filter(|&line| is_measured[line]).collect();
        for line in (0..own.len()).filter(|&line| lines == same && !is_measured[line]) {
            let after = measured.partition_point(|&other| other < line);
            let beside = measured.iter().skip(after.saturating_sub(1)).take(2);
            if let Some(&nearest) = beside.min_by_key(|other| other.abs_diff(line)) {
                own[line] = own[nearest] + guessed[line] - guessed[nearest];
            }
        }
    }

    /// The root mean square of the lines' offsets.
    pub fn offset_size(&self) -> f64 {
        let Some((_, all)) = &self.offsets else { return 0.0 };
        (all.iter().map(|offset| offset * offset).sum::<f64>() / all.len() as f64).sqrt()
    }
}

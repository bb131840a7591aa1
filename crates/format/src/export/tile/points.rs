//! Points in a rectangle, no two of which are closer from above than a resolution.

use std::ops::RangeInclusive;

/// The points, filed in a grid.
pub(super) struct Points {
    positions: Vec<[f64; 3]>,
    cells: Vec<Vec<u32>>,
    window: [f64; 4],
    /// Cells along each side.
    count: usize,
    resolution: f64,
}

impl Points {
    pub fn new(window: [f64; 4], resolution: f64, expected: usize) -> Points {
        let count = (expected / 2).isqrt().max(1);
        let cells = vec![Vec::new(); count * count];
        Points { positions: Vec::new(), cells, window, count, resolution }
    }

    pub fn into_positions(self) -> Vec<[f64; 3]> {
        self.positions
    }

    /// The nearest point within the resolution, or else a new one.
    pub fn merge(&mut self, position: [f64; 3]) -> u32 {
        let distance = |point: u32| {
            let [x, y, _] = self.positions[point as usize];
            (x - position[0]).hypot(y - position[1])
        };
        let close = self.near(position, position).filter(|&p| distance(p) < self.resolution);
        if let Some(point) = close.min_by(|&a, &b| distance(a).total_cmp(&distance(b))) {
            return point;
        }
        let [column, row] = [0, 1].map(|axis| self.cell(position[axis], axis));
        self.cells[row * self.count + column].push(self.positions.len() as u32);
        self.positions.push(position);
        self.positions.len() as u32 - 1
    }

    /// The point nearest to a segment, if one lies beside it within the resolution. It is nearer
    /// to each end than they are to each other.
    pub fn beside(&self, ends: [u32; 2]) -> Option<u32> {
        let [a, b] = ends.map(|end| self.positions[end as usize]);
        let offset = |point: u32| {
            let c = self.positions[point as usize];
            let [u, v] = [a, b].map(|end| [end[0] - c[0], end[1] - c[1]]);
            let offset = (u[0] * v[1] - u[1] * v[0]).abs() / (b[0] - a[0]).hypot(b[1] - a[1]);
            (u[0] * v[0] + u[1] * v[1] < 0.0 && offset < self.resolution).then_some((offset, point))
        };
        self.near(a, b)
            .filter_map(offset)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, point)| point)
    }

    /// At least the points within the resolution of the box with these opposite corners.
    fn near(&self, a: [f64; 3], b: [f64; 3]) -> impl Iterator<Item = u32> {
        let span = |axis: usize| -> RangeInclusive<usize> {
            let low = a[axis].min(b[axis]) - self.resolution;
            let high = a[axis].max(b[axis]) + self.resolution;
            self.cell(low, axis)..=self.cell(high, axis)
        };
        let (columns, rows) = (span(0), span(1));
        rows.flat_map(move |row| &self.cells[row * self.count..][columns.clone()])
            .flatten()
            .copied()
    }

    fn cell(&self, coordinate: f64, axis: usize) -> usize {
        let share = (coordinate - self.window[axis]) / (self.window[axis + 2] - self.window[axis]);
        ((share * self.count as f64) as usize).min(self.count - 1)
    }
}

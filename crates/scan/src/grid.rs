//! A height map as the fit sees it, and least-squares planes.

use facetflow_format::HeightMap;

use crate::{Error, Vector, dot, mean, quantile};

const FEWEST_ACROSS: usize = 16;
/// Larger maps are thinned to about this many points for the fit.
const MOST_POINTS: usize = 1 << 20;

/// Heights at `origin + (column, row) · pitch`; NaN where missing.
#[derive(Clone)]
pub(crate) struct Grid {
    pub columns: usize,
    pub rows: usize,
    pub origin: Vector,
    pub pitch: Vector,
    pub heights: Vec<f64>,
}

impl Grid {
    pub fn new(map: &HeightMap) -> Result<Grid, Error> {
        let (columns, rows, [width, depth]) = (map.columns, map.rows, map.size);
        let measured = map.heights.iter().filter(|height| height.is_finite()).count();
        let cause = if columns.checked_mul(rows) != Some(map.heights.len()) {
            format!("{} heights do not make a map of {columns} by {rows}", map.heights.len())
        } else if columns.min(rows) < FEWEST_ACROSS {
            format!("the map has {columns} by {rows} points; a fit needs {FEWEST_ACROSS} each way")
        } else if !map.size.iter().all(|side| (1e-20..=1e20).contains(side)) {
            format!(
                "the map measures {width:e} by {depth:e}; each side must lie between 1e-20 and 1e20"
            )
        } else if !(0.02..=50.0).contains(&(map.pitch()[0] / map.pitch()[1])) {
            format!(
                "{columns} by {rows} points over {width:e} by {depth:e} are over 50 times closer one way; check the units"
            )
        } else if 4 * measured < map.heights.len() {
            format!(
                "only {measured} of the map's {} points have a height; a fit needs a quarter",
                map.heights.len()
            )
        } else {
            let heights =
                map.heights.iter().map(|&z| if z.is_finite() { z } else { f64::NAN }).collect();
            return Ok(Grid {
                columns,
                rows,
                origin: map.position(0, 0),
                pitch: map.pitch(),
                heights,
            });
        };
        Err(Error::Invalid(cause))
    }

    /// Every how many points to keep along each axis.
    pub fn stride(&self) -> usize {
        let needed = (self.heights.len() as f64 / MOST_POINTS as f64).sqrt().ceil() as usize;
        needed.min(self.columns.min(self.rows) / FEWEST_ACROSS)
    }

    /// Every `stride`th point each way. Unlike averaging, that leaves edges sharp.
    pub fn thinned(&self, stride: usize) -> Grid {
        let rows = self.heights.chunks(self.columns).step_by(stride);
        Grid {
            columns: self.columns.div_ceil(stride),
            rows: self.rows.div_ceil(stride),
            origin: self.origin,
            pitch: self.pitch.map(|pitch| pitch * stride as f64),
            heights: rows.flat_map(|row| row.iter().copied().step_by(stride)).collect(),
        }
    }

    /// The middle of the grid, at most `side` points each way.
    pub fn cropped(&self, side: usize) -> Grid {
        let (columns, rows) = (self.columns.min(side), self.rows.min(side));
        let (left, bottom) = ((self.columns - columns) / 2, (self.rows - rows) / 2);
        let lines = self.heights.chunks(self.columns).skip(bottom).take(rows);
        let heights = lines.flat_map(|line| &line[left..left + columns]).copied().collect();
        Grid { columns, rows, origin: self.place(left, bottom), pitch: self.pitch, heights }
    }

    pub fn place(&self, column: usize, row: usize) -> Vector {
        [
            self.origin[0] + column as f64 * self.pitch[0],
            self.origin[1] + row as f64 * self.pitch[1],
        ]
    }

    pub fn place_of(&self, index: usize) -> Vector {
        self.place(index % self.columns, index / self.columns)
    }

    pub fn middle(&self) -> Vector {
        mean(&[self.origin, self.place(self.columns - 1, self.rows - 1)])
    }

    /// Whether a point is in the outermost `width` rows or columns.
    pub fn is_near_border(&self, index: usize, width: usize) -> bool {
        let (column, row) = (index % self.columns, index / self.columns);
        column.min(row) < width || column + width >= self.columns || row + width >= self.rows
    }

    /// The up to four points beside one.
    pub fn neighbours(&self, index: usize) -> impl Iterator<Item = usize> + use<> {
        let (column, row) = (index % self.columns, index / self.columns);
        let beside = [
            (column > 0).then(|| index - 1),
            (column + 1 < self.columns).then_some(index + 1),
            (row > 0).then(|| index - self.columns),
            (row + 1 < self.rows).then_some(index + self.columns),
        ];
        beside.into_iter().flatten()
    }

    /// NaN if missing or beyond the border.
    pub fn height(&self, column: usize, row: usize) -> f64 {
        if column < self.columns && row < self.rows {
            self.heights[row * self.columns + column]
        } else {
            f64::NAN
        }
    }

    /// The larger pitch.
    pub fn step(&self) -> f64 {
        self.pitch[0].max(self.pitch[1])
    }

    /// The places and heights of the points that are not missing.
    pub fn points(&self) -> impl Iterator<Item = (Vector, f64)> {
        let present = self.heights.iter().enumerate().filter(|(_, height)| !height.is_nan());
        present.map(|(index, &height)| {
            (self.place(index % self.columns, index / self.columns), height)
        })
    }

    pub fn sums(&self) -> Sums {
        let mut sums = Sums::default();
        self.points().for_each(|(place, height)| sums.add(place, height));
        sums
    }

    /// The standard deviation of the heights, once `tilt` is taken out.
    pub fn roughness(&self, tilt: Vector) -> f64 {
        let level = || self.points().map(|(place, height)| height - dot(tilt, place));
        let count = level().count() as f64;
        let mean = level().sum::<f64>() / count;
        (level().map(|height| (height - mean) * (height - mean)).sum::<f64>() / count).sqrt()
    }

    /// Subtracts the plane `offset + tilt · (x, y)`.
    pub fn subtract(&mut self, offset: f64, tilt: Vector) {
        for index in 0..self.heights.len() {
            self.heights[index] -=
                offset + dot(tilt, self.place(index % self.columns, index / self.columns));
        }
    }

    /// Subtracts the plane of this tilt that leaves a mean of zero, and returns its offset.
    pub fn subtract_tilt(&mut self, tilt: Vector) -> f64 {
        let [x, y, height] = self.sums().mean();
        let offset = height - dot(tilt, [x, y]);
        self.subtract(offset, tilt);
        offset
    }

    /// Marks as missing, and counts, the points that stand far above or below all their neighbours.
    pub fn remove_spikes(&mut self) -> usize {
        let columns = self.columns;
        let steps = [1, columns]
            .into_iter()
            .flat_map(|step| self.heights.iter().zip(&self.heights[step..]));
        let steps = steps.map(|(a, b)| (a - b).abs()).filter(|&step| step > 0.0);
        let limit = 3.0 * quantile(steps, 0.95).unwrap_or(f64::INFINITY);
        let is_spike = |&index: &usize| {
            let (i, j) = (index % columns, index / columns);
            let out = |[di, dj]: [isize; 2], steps: isize| {
                self.height(i.wrapping_add_signed(steps * di), j.wrapping_add_signed(steps * dj))
            };
            // The tip of a hill on a wide floor stands out too, but its slopes go on.
            let rises = [[-1, 0], [1, 0], [0, -1], [0, 1]].map(|way| {
                let rise = self.heights[index] - out(way, 1);
                if (out(way, 1) - out(way, 2)) / rise > 0.5 { 0.0 } else { rise }
            });
            let count = |sign: f64| rises.iter().filter(|&&rise| sign * rise > limit).count();
            // One neighbour may be a spike too.
            count(1.0).max(count(-1.0))
                >= rises.iter().filter(|rise| !rise.is_nan()).count().clamp(2, 3)
        };
        let spikes: Vec<usize> = (0..self.heights.len()).filter(is_spike).collect();
        spikes.iter().for_each(|&index| self.heights[index] = f64::NAN);
        spikes.len()
    }

    pub fn upside_down(&self) -> Grid {
        Grid { heights: self.heights.iter().map(|height| -height).collect(), ..*self }
    }
}

/// Running sums of points (x, y, z) and of their products.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sums {
    pub count: f64,
    first: [f64; 3],
    second: [f64; 6],
}

/// The sums of xx, xy, yy, xz, yz and zz about the mean. Those of parallel planes can be added up.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scatter([f64; 6]);

fn products([x, y, z]: [f64; 3]) -> [f64; 6] {
    [x * x, x * y, y * y, x * z, y * z, z * z]
}

impl Sums {
    #[inline]
    pub fn add(&mut self, [x, y]: Vector, z: f64) {
        self.count += 1.0;
        self.first.iter_mut().zip([x, y, z]).for_each(|(sum, term)| *sum += term);
        self.second.iter_mut().zip(products([x, y, z])).for_each(|(sum, term)| *sum += term);
    }

    pub fn mean(&self) -> [f64; 3] {
        self.first.map(|sum| sum / self.count.max(1.0))
    }

    pub fn scatter(&self) -> Scatter {
        let means = products(self.mean());
        Scatter(std::array::from_fn(|i| self.second[i] - self.count * means[i]))
    }
}

impl Scatter {
    pub fn add(&mut self, other: Scatter) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, term)| *sum += term);
    }

    /// The gradient of the best plane, unless the points lie along a line.
    pub fn gradient(&self) -> Option<Vector> {
        let [xx, xy, yy, xz, yz, _] = self.0;
        let determinant = xx * yy - xy * xy;
        (determinant > 1e-6 * (xx + yy) * (xx + yy))
            .then(|| [xz * yy - yz * xy, yz * xx - xz * xy].map(|x| x / determinant))
    }

    /// The sum of squares that the best plane, of the given gradient, leaves.
    pub fn misfit(&self, gradient: Vector) -> f64 {
        (self.0[5] - dot(gradient, [self.0[3], self.0[4]])).max(0.0)
    }
}

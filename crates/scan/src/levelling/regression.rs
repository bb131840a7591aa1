//! Least squares for the gradients, bow and line offsets that make every patch a plane.
//!
//! Each patch has a height of its own, which drops out when its mean is subtracted. The other
//! unknowns are found by conjugate gradients, so the work grows only with the number of points.

use std::ops::Range;

use super::distortion::{Distortion, Lines, bow_terms};
use crate::grid::{Grid, Sums};
use crate::orientations::Patch;
use crate::{Vector, dot, minus};

const MOST_POINTS: usize = 1 << 17;
const MOST_STEPS: usize = 200;
/// Each offset is drawn to zero with the weight of this many points. That leaves a trend across the
/// lines, which cannot be told from tilt or bow, to those.
const OFFSET_PRIOR: f64 = 0.05;

struct Point {
    index: usize,
    /// x, y and the bow's terms, each less its mean over the patch.
    terms: [f64; 5],
    height: f64,
}

pub(super) struct Regression<'a> {
    grid: &'a Grid,
    points: Vec<Point>,
    /// Each patch's orientation and points.
    patches: Vec<(usize, Range<usize>)>,
    orientations: usize,
}

pub(super) struct Solution {
    pub gradients: Vec<Vector>,
    pub distortion: Distortion,
    residuals: Vec<f64>,
}

impl Solution {
    pub fn misfit(&self) -> f64 {
        inner(&self.residuals, &self.residuals)
    }

    fn variance(&self) -> f64 {
        self.misfit() / self.residuals.len() as f64
    }
}

/// The columns of one problem. The unknowns are the bow, the gradients and the offsets, in turn.
struct Design<'a> {
    regression: &'a Regression<'a>,
    bowed: bool,
    /// The unknown that is each point's offset. Empty if there are none.
    offsets: Vec<usize>,
    unknowns: usize,
}

const BOW_TERMS: usize = 3;

impl<'a> Regression<'a> {
    pub fn new(grid: &'a Grid, patches: &[Patch], orientations: usize) -> Self {
        let mut regression = Self { grid, points: Vec::new(), patches: Vec::new(), orientations };
        // Thinning along diagonals keeps every row and column.
        let stride = grid.heights.len().div_ceil(MOST_POINTS);
        for patch in patches {
            let stride = stride.min(patch.points.len() / 64 + 1);
            let is_kept = |index: &&usize| {
                (*index % grid.columns + *index / grid.columns).is_multiple_of(stride)
            };
            let point = |&index: &usize| {
                let [x, y] = minus(grid.place_of(index), grid.middle());
                let [xx, xy, yy] = bow_terms([x, y]);
                Point { index, terms: [x, y, xx, xy, yy], height: grid.heights[index] }
            };
            let start = regression.points.len();
            regression.points.extend(patch.points.iter().filter(is_kept).map(point));
            let own = &mut regression.points[start..];
            let mean =
                |of: &dyn Fn(&Point) -> f64| own.iter().map(of).sum::<f64>() / own.len() as f64;
            let terms: [f64; 5] = std::array::from_fn(|k| mean(&|point| point.terms[k]));
            let height = mean(&|point| point.height);
            for point in own {
                point.terms.iter_mut().zip(terms).for_each(|(term, mean)| *term -= mean);
                point.height -= height;
            }
            regression.patches.push((patch.orientation, start..regression.points.len()));
        }
        regression
    }

    /// A gradient that the patches leave undetermined stays as in `start`.
    pub fn solve(&self, start: &[Vector], bowed: bool, lines: Option<Lines>) -> Solution {
        let first_offset = BOW_TERMS + 2 * self.orientations;
        let offset = |lines: Lines| {
            self.points.iter().map(move |point| first_offset + lines.of(self.grid, point.index))
        };
        let design = Design {
            regression: self,
            bowed,
            offsets: lines.into_iter().flat_map(offset).collect(),
            unknowns: first_offset + lines.map_or(0, |lines| lines.count(self.grid)),
        };
        let mut unknowns = vec![0.0; design.unknowns];
        unknowns[BOW_TERMS..first_offset].copy_from_slice(start.as_flattened());
        design.minimise(&mut unknowns);
        Solution {
            gradients: unknowns[BOW_TERMS..first_offset].as_chunks().0.to_vec(),
            distortion: Distortion {
                bow: [unknowns[0], unknowns[1], unknowns[2]],
                offsets: lines.map(|lines| (lines, unknowns[first_offset..].to_vec())),
            },
            residuals: design.residuals(&unknowns),
        }
    }

    /// How much of the misfit an offset for each line would remove, for each line, in variances.
    /// That is 1 for white noise.
    pub fn striping(&self, solution: &Solution, lines: Lines) -> f64 {
        let mut sums = vec![(0.0, 0.0); lines.count(self.grid)];
        for (point, residual) in self.points.iter().zip(&solution.residuals) {
            let (sum, count) = &mut sums[lines.of(self.grid, point.index)];
            *sum += residual;
            *count += 1.0;
        }
        sums.retain(|&(_, count)| count > 0.0);
        let removed: f64 = sums.iter().map(|(sum, count)| sum * sum / count).sum();
        removed / sums.len() as f64 / solution.variance()
    }

    /// How much of the misfit one more unknown removes by chance. Real facets are not quite
    /// parallel, which makes this more than the variance.
    pub fn chance_gain(&self, solution: &Solution) -> f64 {
        let gain = |(_, range): &(usize, Range<usize>)| {
            let mut sums = Sums::default();
            for (point, &residual) in
                self.points[range.clone()].iter().zip(&solution.residuals[range.clone()])
            {
                sums.add([point.terms[0], point.terms[1]], residual);
            }
            let scatter = sums.scatter();
            scatter.gradient().map(|own| scatter.misfit([0.0; 2]) - scatter.misfit(own))
        };
        let gains: Vec<f64> = self.patches.iter().filter_map(gain).collect();
        let freedom = 2 * gains.len().saturating_sub(self.orientations + 1).max(1);
        (gains.iter().sum::<f64>() / freedom as f64).max(solution.variance())
    }
}

impl Design<'_> {
    /// The unknowns that a patch's five terms multiply.
    fn columns(&self, orientation: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        let gradient = BOW_TERMS + 2 * orientation;
        [gradient, gradient + 1, 0, 1, 2]
            .into_iter()
            .take(if self.bowed { 5 } else { 2 })
            .enumerate()
    }

    /// The heights that the unknowns give, each less its patch's mean.
    fn heights(&self, unknowns: &[f64]) -> Vec<f64> {
        let points = &self.regression.points;
        let mut heights: Vec<f64> = self.offsets.iter().map(|&offset| unknowns[offset]).collect();
        heights.resize(points.len(), 0.0);
        for (orientation, range) in &self.regression.patches {
            let mut factors = [0.0; 5];
            self.columns(*orientation)
                .for_each(|(term, unknown)| factors[term] = unknowns[unknown]);
            let own = &mut heights[range.clone()];
            let mean = own.iter().sum::<f64>() / own.len() as f64;
            for (height, Point { terms: [x, y, xx, xy, yy], .. }) in
                own.iter_mut().zip(&points[range.clone()])
            {
                let bow = factors[2] * xx + factors[3] * xy + factors[4] * yy;
                *height += dot([factors[0], factors[1]], [*x, *y]) + bow - mean;
            }
        }
        heights
    }

    fn residuals(&self, unknowns: &[f64]) -> Vec<f64> {
        let fitted = self.heights(unknowns);
        self.regression.points.iter().zip(fitted).map(|(point, fit)| point.height - fit).collect()
    }

    /// For each unknown, the sum over the points of `product(its column, the point's index)`.
    fn gather(&self, product: impl Fn(f64, usize) -> f64) -> Vec<f64> {
        let mut totals = vec![0.0; self.unknowns];
        for (orientation, range) in &self.regression.patches {
            let mut sums = [0.0; 5];
            for at in range.clone() {
                let terms = self.regression.points[at].terms;
                sums = std::array::from_fn(|term| sums[term] + product(terms[term], at));
            }
            self.columns(*orientation).for_each(|(term, unknown)| totals[unknown] += sums[term]);
        }
        self.offsets
            .iter()
            .enumerate()
            .for_each(|(at, &offset)| totals[offset] += product(1.0, at));
        totals
    }

    /// Conjugate gradients on the normal equations, scaled by their diagonal.
    fn minimise(&self, unknowns: &mut [f64]) {
        let first_offset = BOW_TERMS + 2 * self.regression.orientations;
        let diagonal = self.gather(|column, _| column * column);
        let scaled = |descent: &[f64]| -> Vec<f64> {
            descent.iter().zip(&diagonal).map(|(x, &d)| if d > 0.0 { x / d } else { 0.0 }).collect()
        };
        let residuals = self.residuals(unknowns);
        let mut descent = self.gather(|column, at| column * residuals[at]);
        let mut direction = scaled(&descent);
        let mut size = inner(&descent, &direction);
        let mut misfit = inner(&residuals, &residuals);
        for _ in 0..MOST_STEPS {
            // What is left to gain is then far below one point's variance.
            if size <= 1e-4 * misfit.abs() / residuals.len() as f64 {
                break;
            }
            let heights = self.heights(&direction);
            let mut response = self.gather(|column, at| column * heights[at]);
            (first_offset..self.unknowns).for_each(|k| response[k] += OFFSET_PRIOR * direction[k]);
            let curvature = inner(&direction, &response);
            // Along a direction that the points leave open, rounding alone would steer.
            if curvature < 1e-9 * size {
                break;
            }
            let step = size / curvature;
            unknowns.iter_mut().zip(&direction).for_each(|(x, along)| *x += step * along);
            descent.iter_mut().zip(&response).for_each(|(x, along)| *x -= step * along);
            misfit -= step * size;
            let steepest = scaled(&descent);
            let before = std::mem::replace(&mut size, inner(&descent, &steepest));
            direction.iter_mut().zip(steepest).for_each(|(x, new)| *x = new + size / before * *x);
        }
    }
}

fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

//! Sums that add up over frames, and then over runs to give values with errors.
//!
//! Every point of a curve is a ratio of two sums: a count over a total, or a sum over a count.
//! The frames of a run are merged first, so that a run is one observation however many it has.

use std::collections::BTreeMap;

use crate::{ErrorKind, Estimate};

/// The sums behind one point, within one run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cell {
    pub count: u64,
    pub sum: f64,
    pub squares: f64,
    pub x_sum: f64,
}

impl Cell {
    pub fn add(&mut self, x: f64, y: f64) {
        self.merge(&Cell { count: 1, sum: y, squares: y * y, x_sum: x });
    }

    pub fn merge(&mut self, other: &Cell) {
        self.count += other.count;
        self.sum += other.sum;
        self.squares += other.squares;
        self.x_sum += other.x_sum;
    }
}

/// One curve of one run, over one frame or several.
///
/// Each `spread` is the sum over frames of √n. Dividing by the sum of n gives the error of the
/// mean for a unit variance if frames are fully correlated, so more frames cannot shrink it.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// For shares of a whole: its size and spread.
    whole: Option<(f64, f64)>,
    cells: BTreeMap<i32, (Cell, f64)>,
}

impl Tally {
    /// The mean of y in each cell.
    pub fn means(cells: impl IntoIterator<Item = (i32, Cell)>) -> Tally {
        let filled = cells.into_iter().filter(|(_, cell)| cell.count > 0);
        let cells = filled.map(|(key, cell)| (key, (cell, (cell.count as f64).sqrt())));
        Tally { whole: None, cells: cells.collect() }
    }

    /// Each cell's `sum` as a share of `total`, drawn from `independent` observations.
    pub fn shares(
        cells: impl IntoIterator<Item = (i32, Cell)>,
        total: f64,
        independent: f64,
    ) -> Tally {
        Tally { whole: Some((total, total / independent.sqrt())), ..Tally::means(cells) }
    }

    /// Each count as a share of `total`.
    pub fn counts(counts: impl IntoIterator<Item = (i32, u64)>, total: u64) -> Tally {
        let cell = |count| Cell { count, sum: count as f64, ..Cell::default() };
        let cells = counts.into_iter().map(|(key, count)| (key, cell(count)));
        Tally::shares(cells, total as f64, total as f64)
    }

    /// For values that are not independent draws, where a counting error would mean nothing.
    pub fn without_counting_error(mut self) -> Tally {
        self.cells.values_mut().for_each(|(_, spread)| *spread = 0.0);
        self
    }

    pub fn mean(&self, key: i32) -> Option<f64> {
        self.cells.get(&key).map(|(cell, _)| cell.sum / cell.count as f64)
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// Adds another frame of the same run.
    pub fn merge(&mut self, frame: &Tally) {
        if let Some((total, spread)) = frame.whole {
            let whole = self.whole.get_or_insert_default();
            *whole = (whole.0 + total, whole.1 + spread);
        }
        for (&key, (cell, spread)) in &frame.cells {
            let ours = self.cells.entry(key).or_default();
            ours.0.merge(cell);
            ours.1 += spread;
        }
    }
}

/// Sums over runs of a ratio's denominator.
#[derive(Clone, Copy, Debug, Default)]
struct Weight {
    runs: u32,
    sum: f64,
    squares: f64,
    spread: f64,
}

impl Weight {
    fn add(&mut self, weight: f64, spread: f64) {
        self.runs += 1;
        self.sum += weight;
        self.squares += weight * weight;
        self.spread += spread;
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Pooled {
    cell: Cell,
    weight: Weight,
    sum_squared: f64,
    sum_by_weight: f64,
}

/// One curve over independent runs.
#[derive(Clone, Debug, Default)]
pub struct Pool {
    runs: u32,
    whole: Option<Weight>,
    cells: BTreeMap<i32, Pooled>,
}

/// One point of a [`Pool`].
#[derive(Clone, Copy, Debug)]
pub struct Value {
    pub key: i32,
    pub x: f64,
    pub count: u64,
    pub y: Estimate,
}

impl Pool {
    pub fn add(&mut self, run: &Tally) {
        self.runs += 1;
        if let Some((total, spread)) = run.whole {
            self.whole.get_or_insert_default().add(total, spread);
        }
        for (&key, (cell, spread)) in &run.cells {
            let weight = run.whole.map_or(cell.count as f64, |(total, _)| total);
            let pooled = self.cells.entry(key).or_default();
            pooled.cell.merge(cell);
            pooled.weight.add(weight, *spread);
            pooled.sum_squared += cell.sum * cell.sum;
            pooled.sum_by_weight += cell.sum * weight;
        }
    }

    /// The share at a key, which is zero if nothing was ever counted there.
    pub fn share(&self, key: i32) -> Estimate {
        self.estimate(&self.cells.get(&key).copied().unwrap_or_default())
    }

    /// The points that hold anything, in the order of their keys.
    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.cells.iter().map(|(&key, pooled)| {
            let Cell { count, x_sum, .. } = pooled.cell;
            Value { key, x: x_sum / count as f64, count, y: self.estimate(pooled) }
        })
    }

    fn estimate(&self, pooled: &Pooled) -> Estimate {
        // A run with nothing in a bin has still observed a share there: zero.
        let weight = self.whole.unwrap_or(pooled.weight);
        let y = pooled.cell.sum / weight.sum;
        let estimate = Estimate { runs: weight.runs, ..Estimate::bare(y) };
        if weight.runs > 1 {
            let runs = f64::from(weight.runs);
            let squares =
                pooled.sum_squared - 2.0 * y * pooled.sum_by_weight + y * y * weight.squares;
            let error = (squares.max(0.0) * runs / (runs - 1.0)).sqrt() / weight.sum;
            return estimate.with_error(error, ErrorKind::Runs, u64::from(weight.runs) - 1);
        }
        // One curve never mixes two kinds of error bar.
        if self.runs > 1 || weight.sum < 2.0 || weight.spread == 0.0 {
            return estimate;
        }
        let variance = match self.whole {
            Some(_) => y * (1.0 - y),
            None => (pooled.cell.squares - y * pooled.cell.sum) / (weight.sum - 1.0),
        };
        let error = variance.max(0.0).sqrt() * weight.spread / weight.sum;
        estimate.with_error(error, ErrorKind::Counting, weight.sum as u64 - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first(runs: &[Tally]) -> Estimate {
        let mut pool = Pool::default();
        runs.iter().for_each(|run| pool.add(run));
        pool.values().next().unwrap().y
    }

    #[test]
    fn a_run_with_an_empty_bin_counts_as_zero() {
        let runs = [vec![(0, 3)], vec![(0, 6)], vec![]].map(|bins| Tally::counts(bins, 10));
        let expected = Estimate::across_runs(&[0.3, 0.6, 0.0]).unwrap();
        let pooled = first(&runs);
        assert_eq!((pooled.runs, pooled.error_kind), (3, ErrorKind::Runs));
        assert!((pooled.value - expected.value).abs() < 1e-12);
        assert!((pooled.error.unwrap() - expected.error.unwrap()).abs() < 1e-12);
    }

    #[test]
    fn repeating_a_frame_does_not_shrink_the_counting_error() {
        let frame = Tally::counts([(0, 20)], 100);
        let mut run = Tally::default();
        for _ in 0..9 {
            run.merge(&frame);
            let estimate = first(std::slice::from_ref(&run));
            assert_eq!(estimate.error_kind, ErrorKind::Counting);
            assert!((estimate.error.unwrap() - 0.04).abs() < 1e-12);
        }
    }

    #[test]
    fn the_counting_error_of_a_mean_is_its_standard_error() {
        let mut cell = Cell::default();
        [1.0, 2.0, 6.0].into_iter().for_each(|y| cell.add(0.0, y));
        let estimate = first(&[Tally::means([(0, cell)])]);
        assert!((estimate.error.unwrap() - (7.0f64 / 3.0).sqrt()).abs() < 1e-12);
    }
}

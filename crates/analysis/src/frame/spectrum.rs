//! Height correlation and structure factor, from exact heights on a grid.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use facetflow_format::{HeightMap, sample, sample_window};
use facetflow_surface::Surface;
use rayon::prelude::*;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;
use rustfft::FftPlanner;

use super::{Name, Totals};
use crate::Statistic;
use crate::interval::mean;
use crate::tally::{Cell, Tally};

const POINTS_PER_LENGTH: f64 = 6.0;
/// Ridges lie in one row, so a few thousand outrun the grid, and would give nothing but aliases.
const LEAST_POINTS_PER_WIDTH: f64 = 2.0;
const DEFAULT_GRID: [f64; 2] = [256.0, 2048.0];
/// The reach of the correlation and the width of its bins, in units of L.
const REACH: f64 = 10.0;
const LAG_BIN: f64 = 0.25;
const WAVE_BINS_PER_DECADE: f64 = 10.0;

pub fn measure(
    surface: &Surface,
    window: Option<[f64; 4]>,
    totals: &Totals,
    grid: Option<usize>,
) -> Vec<(Name, Tally)> {
    if totals.is_flat() && window.is_none() {
        return Vec::new();
    }
    let [width, depth] = surface.domain();
    let window = window.map(|[x0, y0, x1, y1]| [x0, y0, x1.min(x0 + width), y1.min(y0 + depth)]);
    let size = window.map_or([width, depth], |[x0, y0, x1, y1]| [x1 - x0, y1 - y0]);
    let (side, length) = ((size[0] * size[1]).sqrt(), totals.length());
    let [least, most] = DEFAULT_GRID;
    let grid = grid.map_or((POINTS_PER_LENGTH * side / length).clamp(least, most), |n| n as f64);
    if totals.bands == totals.facets && grid < LEAST_POINTS_PER_WIDTH * side / length {
        return Vec::new();
    }
    let [columns, rows] =
        size.map(|extent| fast_size((grid * (extent / side)).clamp(8.0, grid * grid / 8.0)));
    let map = match window {
        Some(window) => sample_window(surface, window, columns, rows),
        None => sample(surface, columns, rows),
    };
    of_map(map, window.is_none(), length, totals.facets)
}

/// The next size that transforms quickly.
fn fast_size(least: f64) -> usize {
    let least = least.round() as usize;
    let step = (least.next_power_of_two() / 16).max(1);
    let quick = |n: &usize| [8, 9, 10, 12, 15, 16].contains(&(n / step));
    (least.next_multiple_of(step)..).step_by(step).find(quick).unwrap_or(least)
}

fn of_map(mut map: HeightMap, periodic: bool, length: f64, facets: u64) -> Vec<(Name, Tally)> {
    let level = mean(map.heights.iter().copied()).unwrap_or_default();
    let variance = mean(map.heights.iter().map(|h| (h - level).powi(2))).unwrap_or_default();
    if !variance.is_normal() {
        return Vec::new();
    }
    let scale = variance.sqrt().recip();
    map.heights.iter_mut().for_each(|h| *h = (*h - level) * scale);

    let shape = [map.columns, map.rows];
    let pitch = [0, 1].map(|axis| map.size[axis] / shape[axis] as f64 / length);
    let (correlation, factor) = if periodic {
        let power = Power::of(map.heights, shape, shape);
        (power.correlation(shape, pitch, facets), power.structure_factor(pitch))
    } else {
        // Padding keeps the far border from wrapping round; tapering keeps its jump out of S.
        let padded = Power::of(map.heights.clone(), shape, shape.map(|n| 2 * n));
        let correlation = padded.correlation(shape, pitch, facets);
        drop(padded);
        let hann = |i, n| (8.0f64 / 3.0).sqrt() * (PI * (i as f64 + 0.5) / n as f64).sin().powi(2);
        for (j, row) in map.heights.chunks_mut(shape[0]).enumerate() {
            (0..shape[0]).for_each(|i| row[i] *= hann(i, shape[0]) * hann(j, shape[1]));
        }
        (correlation, Power::of(map.heights, shape, shape).structure_factor(pitch))
    };
    vec![
        ((Statistic::HeightCorrelation, ""), correlation),
        ((Statistic::StructureFactor, ""), factor),
    ]
}

/// |ĥ|² on the half plane k_x ≥ 0, a column for each k_x.
struct Power {
    columns: Vec<Vec<f64>>,
    shape: [usize; 2],
}

impl Power {
    /// Transforms heights of shape `filled`, padded with zeros to `shape`.
    fn of(heights: Vec<f64>, filled: [usize; 2], shape: [usize; 2]) -> Power {
        let along = RealFftPlanner::new().plan_fft_forward(shape[0]);
        let rows = heights.par_chunks(filled[0]).map(|row| {
            let (mut input, mut output) = (along.make_input_vec(), along.make_output_vec());
            input[..row.len()].copy_from_slice(row);
            along.process(&mut input, &mut output).expect("the plan made the buffers");
            output
        });
        let rows: Vec<_> = rows.collect();
        drop(heights);
        let across = FftPlanner::new().plan_fft_forward(shape[1]);
        let columns = (0..=shape[0] / 2).into_par_iter().map(|i| {
            let mut column: Vec<_> = rows.iter().map(|row| row[i]).collect();
            column.resize(shape[1], Complex64::default());
            across.process(&mut column);
            column.iter().map(Complex64::norm_sqr).collect()
        });
        Power { columns: columns.collect(), shape }
    }

    /// Stops at half the Nyquist wavenumber, where aliasing is still about 1%.
    fn structure_factor(&self, pitch: [f64; 2]) -> Tally {
        let step = [0, 1].map(|axis| TAU / (self.shape[axis] as f64 * pitch[axis]));
        let limit = PI / 2.0 / pitch[0].max(pitch[1]);
        let scale = pitch[0] * pitch[1] / (self.shape[0] * self.shape[1]) as f64;
        let mut cells = BTreeMap::<i32, Cell>::new();
        for (i, j, k) in half_disc(step, limit) {
            let power = self.columns[i][j.rem_euclid(self.shape[1] as isize) as usize];
            let key = (k.log10() * WAVE_BINS_PER_DECADE).floor() as i32;
            cells.entry(key).or_default().add(k, power * scale);
        }
        Tally::means(cells)
    }

    fn correlation(&self, filled: [usize; 2], pitch: [f64; 2], facets: u64) -> Tally {
        let half = |axis: usize| filled[axis] as f64 * pitch[axis] / 2.0;
        let reach = REACH.min(half(0)).min(half(1));
        let products = self.products((reach / pitch[1]) as usize);
        let mut cells = BTreeMap::<i32, Cell>::new();
        for (j, i, r) in half_disc([pitch[1], pitch[0]], reach).chain([(0, 0, 0.0)]) {
            let pairs = match filled == self.shape {
                true => filled[0] * filled[1],
                false => (filled[0] - i.unsigned_abs()) * (filled[1] - j),
            };
            let product = products[j][i.rem_euclid(self.shape[0] as isize) as usize];
            cells.entry((r / LAG_BIN).ceil() as i32).or_default().add(r, product / pairs as f64);
        }
        // As in every other curve, a frame weighs as much as it has facets.
        let weighed = cells.into_iter().map(|(key, cell)| {
            let scale = facets as f64 / cell.count as f64;
            let (sum, x_sum) = (cell.sum * scale, cell.x_sum * scale);
            (key, Cell { count: facets, sum, x_sum, squares: 0.0 })
        });
        Tally::means(weighed).without_counting_error()
    }

    /// Σ h(x)·h(x + lag) for every lag in x, and lags in y from 0 to `last_row`.
    fn products(&self, last_row: usize) -> Vec<Vec<f64>> {
        let across = FftPlanner::new().plan_fft_inverse(self.shape[1]);
        let scale = ((self.shape[0] * self.shape[1]) as f64).recip();
        let columns = self.columns.par_iter().map(|column| {
            let mut column: Vec<_> = column.iter().map(|&p| Complex64::from(p * scale)).collect();
            across.process(&mut column);
            column[..=last_row].to_vec()
        });
        let columns: Vec<_> = columns.collect();
        let along = RealFftPlanner::new().plan_fft_inverse(self.shape[0]);
        let rows = (0..=last_row).into_par_iter().map(|j| {
            let mut row: Vec<_> = columns.iter().map(|column| column[j]).collect();
            // These two are real but for rounding, and the transform insists on it.
            row[0].im = 0.0;
            if self.shape[0].is_multiple_of(2) {
                row[self.shape[0] / 2].im = 0.0;
            }
            let mut output = along.make_output_vec();
            along.process(&mut row, &mut output).expect("the buffers have the plan's sizes");
            output
        });
        rows.collect()
    }
}

/// One of each pair ±(i, j) of lattice points within `radius`, with its distance.
fn half_disc(step: [f64; 2], radius: f64) -> impl Iterator<Item = (usize, isize, f64)> {
    let most = (radius / step[1]) as isize;
    let points = (0..=(radius / step[0]) as usize).flat_map(move |i| {
        let distance =
            move |j| ((i as f64 * step[0]).powi(2) + (j as f64 * step[1]).powi(2)).sqrt();
        (if i == 0 { 1 } else { -most }..=most).map(move |j| (i, j, distance(j)))
    });
    points.filter(move |&(.., distance)| distance <= radius)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tally::{Pool, Value};

    /// A plane wave in a box of 60 × 40, with L = 2.
    fn wave(k: [f64; 2], periodic: bool) -> [Vec<Value>; 2] {
        let (columns, rows) = (240, 135);
        let height = |index: usize| {
            let x = (index % columns) as f64 * 60.0 / columns as f64;
            let y = (index / columns) as f64 * 40.0 / rows as f64;
            7.0 + 3.0 * (k[0] * x + k[1] * y).cos()
        };
        let heights = (0..columns * rows).map(height).collect();
        let curves = of_map(HeightMap::new(columns, rows, [60.0, 40.0], heights), periodic, 2.0, 9);
        [0, 1].map(|curve| {
            let mut pool = Pool::default();
            pool.add(&curves[curve].1);
            pool.values().collect()
        })
    }

    /// The wave's correlation is cos k·r; this is its mean over the grid's lags in one bin.
    fn ring(k: [f64; 2], bin: i32) -> f64 {
        let lags = (-99..=99).flat_map(|i| (-99..=99).map(move |j| [i, j].map(f64::from)));
        let lags = lags.map(|[i, j]| [i * 60.0 / 240.0, j * 40.0 / 135.0]);
        let inside = lags.filter(|[x, y]| (x.hypot(*y) / 2.0 / LAG_BIN).ceil() as i32 == bin);
        mean(inside.map(|[x, y]| (k[0] * x + k[1] * y).cos())).unwrap()
    }

    #[test]
    fn a_plane_wave_has_a_cosine_correlation_and_one_peak_that_holds_all_the_variance() {
        for (waves, periodic) in [([4.0, -3.0], true), ([4.3, -2.6], false)] {
            let k = [TAU * waves[0] / 60.0, TAU * waves[1] / 40.0];
            let scaled = 2.0 * k[0].hypot(k[1]);
            let [correlation, factor] = wave(k, periodic);
            assert_eq!(correlation.len(), 41);
            assert!((correlation[0].y.value - 1.0).abs() < 1e-9);
            for point in correlation {
                let miss = (point.y.value - ring(k, point.key)).abs();
                assert!(miss < if periodic { 1e-9 } else { 0.005 }, "{miss} at {point:?}");
            }
            // ∫ S d²k/(2π)² = W², and a mode of the half plane stands for two.
            let held = |point: &Value| 2.0 * point.count as f64 * point.y.value / (30.0 * 20.0);
            let total: f64 = factor.iter().map(held).sum();
            assert!((total - 1.0).abs() < if periodic { 1e-9 } else { 0.01 }, "{total}");
            let centre: f64 = factor.iter().map(|point| held(point) * point.x).sum();
            assert!((centre / scaled - 1.0).abs() < 0.13, "{centre} for {scaled}");
        }
    }

    #[test]
    fn sizes_are_rounded_up_a_little() {
        for n in 8..5000 {
            assert!((n..=n + n / 4).contains(&fast_size(n as f64)), "{n}");
        }
    }
}

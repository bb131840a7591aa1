//! Takes the probe's rounding of edges out of the map, so that it is not fitted with facets.
//!
//! A tip rounds ridges, and an optical probe valleys too, in a way that depends on its shape. The
//! shape is not known, but the rounding is the same at like edges. So the misfit is regressed on how
//! sharply the envelope bends near each point, up and down and over several distances.

use super::Envelope;
use super::envelope::Drawing;
use crate::grid::Grid;

/// The distances, in points, over which bends are measured.
const LAGS: [isize; 3] = [1, 2, 4];
/// What they are multiplied by, for rounding that is many points wide.
const SPACINGS: [usize; 3] = [1, 2, 4];
const RIM: usize = 2;
const DIRECTIONS: [[isize; 2]; 4] = [[1, 0], [0, 1], [1, 1], [1, -1]];
/// For each lag, the bends up and down, and their squares.
const TERMS: usize = 4 * LAGS.len();
/// The least share of the misfit beyond noise that rounding must explain.
const LEAST_EXPLAINED: f64 = 0.3;
/// And the least that it must explain for each term, in variances.
const SIGNIFICANT: f64 = 10.0;

type Terms = [f64; TERMS];

#[derive(Clone, Copy)]
struct Scale {
    spacing: usize,
    /// A height that makes the bends about 1.
    rise: f64,
}

/// The best factors at one scale.
struct Regression {
    scale: Scale,
    factors: Terms,
    /// What they remove from the squared misfit.
    explained: f64,
    misfit: f64,
    count: f64,
}

impl Regression {
    fn new(grid: &Grid, drawn: &Grid, scale: Scale) -> Regression {
        let (mut normal, mut right) = ([[0.0; TERMS]; TERMS], [0.0; TERMS]);
        let (mut misfit, mut count) = (0.0, 0.0);
        let is_inner = |&at: &usize| !drawn.heights[at].is_nan() && !drawn.is_near_border(at, RIM);
        for at in (0..drawn.heights.len()).filter(is_inner) {
            let miss = grid.heights[at] - drawn.heights[at];
            count += 1.0;
            misfit += miss * miss;
            let Some(terms) = bends(drawn, at, scale) else { continue };
            for (k, &term) in terms.iter().enumerate().filter(|(_, term)| **term != 0.0) {
                right[k] += term * miss;
                normal[k].iter_mut().zip(&terms).for_each(|(sum, other)| *sum += term * other);
            }
        }
        let factors = solve(normal, right);
        Regression { scale, factors, explained: inner(&factors, &right), misfit, count }
    }
}

#[derive(Clone)]
pub(super) struct Rounding {
    factors: Terms,
    scale: Scale,
    /// The share of the misfit beyond noise that it explains.
    pub share: f64,
    /// The envelope at every point.
    drawn: Grid,
    /// The map less the rounding of the envelope's edges.
    sharpened: Vec<f64>,
}

impl Rounding {
    /// A point of the map, less the rounding there.
    fn sharpen(&self, grid: &Grid, index: usize) -> f64 {
        let height = grid.heights[index];
        // Near the border, the rounding depends on edges that were not seen.
        if grid.is_near_border(index, RIM * self.scale.spacing) {
            let Scale { rise, .. } = self.scale;
            return height - (height - self.drawn.heights[index]).clamp(-rise, rise);
        }
        height
            - bends(&self.drawn, index, self.scale)
                .map_or(0.0, |terms| inner(&self.factors, &terms))
    }
}

impl Envelope {
    fn drawn(&self) -> Grid {
        let mut drawn = Grid { heights: vec![f64::NAN; self.grid.heights.len()], ..self.grid };
        for (point, top) in self.points() {
            drawn.heights[point.index(&self.grid)] = top.height;
        }
        drawn
    }

    /// Measures how the map rounds the envelope's edges, and from then on allows for that if it does.
    pub(super) fn measure_rounding(&mut self, noise: f64) {
        if !self.may_be_rounded {
            return;
        }
        let drawn = self.drawn();
        let regression = |spacing: usize| {
            let rise = self.rise() * spacing as f64;
            Regression::new(&self.grid, &drawn, Scale { spacing, rise })
        };
        let mut best = regression(SPACINGS[0]);
        for wider in SPACINGS[1..].iter().map(|&spacing| regression(spacing)) {
            if wider.explained < 1.03 * best.explained {
                break;
            }
            best = wider;
        }
        let Regression { scale, factors, explained, misfit, count } = best;
        let excess = (misfit - count * noise * noise).max(explained);
        let is_rounded = explained > LEAST_EXPLAINED * excess
            && explained > SIGNIFICANT * TERMS as f64 * misfit / count
            && explained > count * (super::search::EXACT * self.roughness).powi(2);
        if is_rounded {
            let share = explained / excess;
            self.rounding = Some(Rounding { factors, scale, share, drawn, sharpened: Vec::new() });
            self.sharpen();
        } else {
            self.forget_rounding();
        }
    }

    /// Goes back to the map as measured.
    pub(super) fn forget_rounding(&mut self) {
        if self.rounding.take().is_some() {
            self.blocks.iter_mut().for_each(|block| block.aim_at(&self.grid.heights, &self.grid));
        }
    }

    /// Sharpens the map where the envelope has its edges now.
    pub(super) fn sharpen(&mut self) {
        let Some(mut rounding) = self.rounding.take() else { return };
        rounding.drawn = self.drawn();
        rounding.sharpened =
            (0..self.grid.heights.len()).map(|index| rounding.sharpen(&self.grid, index)).collect();
        self.blocks.iter_mut().for_each(|block| block.aim_at(&rounding.sharpened, &self.grid));
        self.rounding = Some(rounding);
    }

    /// Takes some blocks' new drawings, unless that adds more than `allowance` to the misfit once
    /// their own edges are rounded in place of the old ones.
    pub(super) fn try_rounded(&mut self, drawings: Vec<(usize, Drawing)>, allowance: f64) -> bool {
        let Some(rounding) = &mut self.rounding else { return false };
        let grid = &self.grid;
        let reach = LAGS[LAGS.len() - 1] as usize * rounding.scale.spacing;
        let mut changes = Vec::new();
        let mut near = Vec::new();
        for (block, drawing) in &drawings {
            let (mut low, mut high) = ([usize::MAX; 2], [0; 2]);
            for (point, top) in self.blocks[*block].points.iter().zip(&drawing.tops) {
                if top.height != rounding.drawn.heights[point.index(grid)] {
                    changes.push((point.index(grid), top.height));
                    low = [0, 1].map(|axis| low[axis].min(point.cell[axis] as usize));
                    high = [0, 1].map(|axis| high[axis].max(point.cell[axis] as usize));
                }
            }
            let span = |axis: usize, count: usize| {
                low[axis].saturating_sub(reach)..count.min(high[axis] + reach + 1)
            };
            near.extend(
                span(1, grid.rows)
                    .flat_map(|j| span(0, grid.columns).map(move |i| j * grid.columns + i)),
            );
        }
        near.sort_unstable();
        near.dedup();
        near.retain(|&index| !grid.heights[index].is_nan());
        let before: f64 = near
            .iter()
            .map(|&at| (rounding.sharpened[at] - rounding.drawn.heights[at]).powi(2))
            .sum();
        let mut swap = |drawn: &mut Grid| {
            changes
                .iter_mut()
                .for_each(|(at, height)| std::mem::swap(&mut drawn.heights[*at], height));
        };
        swap(&mut rounding.drawn);
        let sharpened: Vec<f64> = near.iter().map(|&at| rounding.sharpen(grid, at)).collect();
        let after: f64 = near
            .iter()
            .zip(&sharpened)
            .map(|(&at, z)| (z - rounding.drawn.heights[at]).powi(2))
            .sum();
        if after - before > allowance {
            swap(&mut rounding.drawn);
            return false;
        }
        near.iter().zip(sharpened).for_each(|(&at, height)| rounding.sharpened[at] = height);
        let mut blocks: Vec<usize> =
            near.iter().map(|&at| super::envelope::block_of(grid, at)).collect();
        blocks.sort_unstable();
        blocks.dedup();
        drawings.into_iter().for_each(|(index, drawing)| self.blocks[index].drawing = drawing);
        blocks.into_iter().for_each(|index| self.blocks[index].aim_at(&rounding.sharpened, grid));
        true
    }
}

/// None far from any edge.
fn bends(drawn: &Grid, at: usize, Scale { spacing, rise }: Scale) -> Option<Terms> {
    let (column, row) = (at % drawn.columns, at / drawn.columns);
    let height = |i: isize, j: isize| {
        drawn.height(column.wrapping_add_signed(i), row.wrapping_add_signed(j))
    };
    let mut terms = [0.0; TERMS];
    for (lag, terms) in LAGS.into_iter().zip(terms.as_chunks_mut::<4>().0) {
        for [i, j] in DIRECTIONS.map(|way| way.map(|step| step * lag * spacing as isize)) {
            let bend =
                (height(i, j) + height(-i, -j) - 2.0 * drawn.heights[at]) / (rise * lag as f64);
            if bend.abs() > 1e-6 {
                let sign = usize::from(bend > 0.0);
                terms[sign] += bend;
                terms[2 + sign] += bend * bend;
            }
        }
    }
    (terms != [0.0; TERMS]).then_some(terms)
}

fn inner(a: &Terms, b: &Terms) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Gauss-Jordan elimination on normal equations, damped so that a term that repeats others is idle.
fn solve(mut normal: [Terms; TERMS], mut right: Terms) -> Terms {
    for (k, row) in normal.iter_mut().enumerate() {
        row[k] += 1e-4 * row[k] + 1e-9;
    }
    for pivot in 0..TERMS {
        let (own, own_right) = (normal[pivot], right[pivot]);
        for row in (0..TERMS).filter(|&row| row != pivot) {
            let factor = normal[row][pivot] / own[pivot];
            normal[row].iter_mut().zip(own).for_each(|(entry, own)| *entry -= factor * own);
            right[row] -= factor * own_right;
        }
    }
    std::array::from_fn(|k| right[k] / normal[k][k])
}

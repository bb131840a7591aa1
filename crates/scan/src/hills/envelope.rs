//! The hills drawn over the map, in small blocks so that a change can be tried locally.

use rayon::prelude::*;

use super::model::{Linear, Model, footprint};
use super::rounding::Rounding;
use crate::grid::Grid;
use crate::{Vector, dot};

const SIDE: usize = 8;
/// The owner of a point that no hill lifts above the bottom.
const BARE: u32 = u32::MAX;

/// A measured point of the map.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub place: Vector,
    pub height: f64,
    /// Its column and row.
    pub cell: [u32; 2],
}

impl Point {
    pub fn index(&self, grid: &Grid) -> usize {
        self.cell[1] as usize * grid.columns + self.cell[0] as usize
    }
}

/// The envelope at a point.
#[derive(Clone, Copy)]
pub(super) struct Top {
    pub height: f64,
    hill: u32,
    plane: u32,
}

impl Top {
    /// The hill and the plane that show.
    pub fn owner(&self) -> Option<(usize, usize)> {
        (self.hill != BARE).then_some((self.hill as usize, self.plane as usize))
    }
}

#[derive(Clone, Default)]
pub(super) struct Drawing {
    pub tops: Vec<Top>,
    pub lowest: f64,
    misfit: f64,
}

#[derive(Clone)]
pub(super) struct Block {
    pub points: Vec<Point>,
    /// The lowest of the points.
    pub lowest: f64,
    pub drawing: Drawing,
    centre: Vector,
    /// At least every hill that rises above the bottom here.
    hills: Vec<usize>,
}

impl Block {
    /// Takes other heights to fit, out of one for each point of the grid.
    pub fn aim_at(&mut self, heights: &[f64], grid: &Grid) {
        self.points.iter_mut().for_each(|point| point.height = heights[point.index(grid)]);
        self.lowest = self.points.iter().map(|point| point.height).fold(f64::INFINITY, f64::min);
        self.drawing.misfit = self.misfit(&self.drawing.tops);
    }

    fn misfit(&self, tops: &[Top]) -> f64 {
        self.points.iter().zip(tops).map(|(point, top)| (point.height - top.height).powi(2)).sum()
    }
}

/// The block that holds one of the grid's points.
pub(super) fn block_of(grid: &Grid, index: usize) -> usize {
    index / grid.columns / SIDE * grid.columns.div_ceil(SIDE) + index % grid.columns / SIDE
}

#[derive(Clone)]
pub(super) struct Envelope {
    /// The map as measured. The blocks hold the heights that are fitted.
    pub grid: Grid,
    /// How those differ from it, if the probe rounds edges.
    pub rounding: Option<Rounding>,
    /// False once rounding has proved a poor account of the misfit.
    pub may_be_rounded: bool,
    /// The share of the map that a floor covers, if one was laid.
    pub floor_share: f64,
    pub(super) model: Model,
    pub(super) blocks: Vec<Block>,
    /// How many points are not missing.
    pub(super) count: f64,
    pub(super) roughness: f64,
    /// A height below the whole map. Hills are ignored where they are lower.
    pub(super) bottom: f64,
    /// The squared misfit that a plane must remove to be kept.
    pub price: f64,
    /// From a block's centre to its farthest point.
    half: Vector,
}

impl Envelope {
    pub(super) fn new(grid: &Grid, gradients: Vec<Vector>) -> Envelope {
        let block = |(column, row): (usize, usize)| {
            let cells = (0..SIDE * SIDE).map(|i| (column + i % SIDE, row + i / SIDE));
            let points = cells.map(|(i, j)| Point {
                place: grid.place(i, j),
                height: grid.height(i, j),
                cell: [i as u32, j as u32],
            });
            let points: Vec<_> = points.filter(|point| !point.height.is_nan()).collect();
            let corners = [grid.place(column, row), grid.place(column + SIDE - 1, row + SIDE - 1)];
            let lowest = points.iter().map(|point| point.height).fold(f64::INFINITY, f64::min);
            Block {
                points,
                lowest,
                drawing: Drawing::default(),
                centre: crate::mean(&corners),
                hills: Vec::new(),
            }
        };
        let corners = (0..grid.rows)
            .step_by(SIDE)
            .flat_map(|j| (0..grid.columns).step_by(SIDE).map(move |i| (i, j)));
        let blocks: Vec<Block> = corners.map(block).collect();
        let roughness = grid.roughness([0.0; 2]);
        let mut envelope = Envelope {
            grid: grid.clone(),
            rounding: None,
            floor_share: 0.0,
            may_be_rounded: true,
            model: Model::new(gradients),
            count: blocks.iter().map(|block| block.points.len() as f64).sum(),
            bottom: blocks.iter().map(|block| block.lowest).fold(f64::INFINITY, f64::min)
                - 0.5 * roughness,
            blocks,
            roughness,
            price: 0.0,
            half: grid.pitch.map(|pitch| pitch * (SIDE - 1) as f64 / 2.0),
        };
        envelope.redraw();
        envelope
    }

    /// What the steepest facet rises from one point to the next.
    pub fn rise(&self) -> f64 {
        self.model.steepest() * self.grid.step()
    }

    /// The sum of squared differences from the map.
    pub fn misfit(&self) -> f64 {
        self.blocks.iter().map(|block| block.drawing.misfit).sum()
    }

    pub(super) fn points(&self) -> impl Iterator<Item = (&Point, &Top)> {
        self.blocks.iter().flat_map(|block| block.points.iter().zip(&block.drawing.tops))
    }

    /// How many points each plane shows at.
    pub(super) fn areas(&self) -> Vec<usize> {
        let mut areas = vec![0; self.model.planes.len()];
        self.points().filter_map(|(_, top)| top.owner()).for_each(|(_, plane)| areas[plane] += 1);
        areas
    }

    /// How many planes show.
    pub fn plane_count(&self) -> usize {
        self.areas().iter().filter(|&&area| area > 0).count()
    }

    /// About how many neighbouring points share one misfit: 1 for white noise.
    pub(super) fn correlated_points(&self) -> f64 {
        let (mut differences, mut squares) = (0.0, 0.0);
        for ((a, top_a), (b, top_b)) in self.points().zip(self.points().skip(1)) {
            if b.cell == [a.cell[0] + 1, a.cell[1]] {
                let (a, b) = (a.height - top_a.height, b.height - top_b.height);
                (differences, squares) = (differences + (a - b) * (a - b), squares + a * a + b * b);
            }
        }
        if differences > 0.0 { squares / differences } else { 1.0 }
    }

    /// At least the greatest height of a hill over a block.
    #[inline]
    fn bound(&self, planes: impl Iterator<Item = Linear>, block: &Block) -> f64 {
        let bounds = planes
            .map(|plane| plane.at(block.centre) + dot(plane.gradient.map(f64::abs), self.half));
        bounds.fold(f64::INFINITY, f64::min) + 1e-9 * self.roughness
    }

    /// Whether a plane is higher than `height` all over a block.
    #[inline]
    fn is_above(&self, plane: Linear, block: &Block, height: f64) -> bool {
        plane.at(block.centre) - dot(plane.gradient.map(f64::abs), self.half) > height
    }

    /// The blocks where a hill may rise above the bottom, each with a bound on its height there.
    pub(super) fn reach<'a>(
        &'a self,
        planes: &'a [Linear],
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        let grid = &self.grid;
        let map = [grid.origin, grid.place(grid.columns - 1, grid.rows - 1)];
        let bounds = footprint(planes, self.bottom, map).filter(|_| !planes.is_empty());
        let blocks = bounds.into_iter().flat_map(move |bounds| {
            let [low, high] = bounds.map(|corner| {
                [0, 1].map(|axis| {
                    ((corner[axis] - grid.origin[axis]) / grid.pitch[axis] + 0.5) as usize / SIDE
                })
            });
            (low[1]..=high[1]).flat_map(move |j| {
                (low[0]..=high[0]).map(move |i| j * grid.columns.div_ceil(SIDE) + i)
            })
        });
        let bounded =
            blocks.map(|index| (index, self.bound(planes.iter().copied(), &self.blocks[index])));
        bounded.filter(|&(_, bound)| bound > self.bottom)
    }

    fn draw(&self, block: &Block) -> Drawing {
        let planes =
            |hill: usize| self.model.hills[hill].iter().map(|&plane| self.model.linear(plane));
        let standing = block.hills.iter().filter(|&&hill| !self.model.hills[hill].is_empty());
        let mut hills: Vec<_> =
            standing.map(|&hill| (self.bound(planes(hill), block), hill)).collect();
        hills.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let mut tops =
            vec![Top { height: self.bottom, hill: BARE, plane: BARE }; block.points.len()];
        let mut lowest = self.bottom;
        for (bound, hill) in hills {
            if bound <= lowest {
                break;
            }
            let mut own = [(f64::INFINITY, 0); SIDE * SIDE];
            for (linear, &plane) in planes(hill).zip(&self.model.hills[hill]) {
                if self.is_above(linear, block, bound) {
                    continue;
                }
                for (own, point) in own.iter_mut().zip(&block.points) {
                    let height = linear.at(point.place);
                    *own = if height < own.0 { (height, plane as u32) } else { *own };
                }
            }
            lowest = f64::INFINITY;
            for (top, (height, plane)) in tops.iter_mut().zip(own) {
                if height > top.height {
                    *top = Top { height, hill: hill as u32, plane };
                }
                lowest = lowest.min(top.height);
            }
        }
        Drawing { misfit: block.misfit(&tops), tops, lowest }
    }

    /// Draws everything anew, after the model has changed.
    pub(super) fn redraw(&mut self) {
        let reach = |faces: &Vec<usize>| {
            self.reach(&self.model.linears(faces)).map(|(block, _)| block).collect()
        };
        let reaches: Vec<Vec<usize>> = self.model.hills.par_iter().map(reach).collect();
        self.blocks.iter_mut().for_each(|block| block.hills.clear());
        for (hill, blocks) in reaches.into_iter().enumerate() {
            blocks.into_iter().for_each(|block| self.blocks[block].hills.push(hill));
        }
        let drawings: Vec<_> = self.blocks.par_iter().map(|block| self.draw(block)).collect();
        self.blocks.iter_mut().zip(drawings).for_each(|(block, drawing)| block.drawing = drawing);
    }

    /// Gives some hills other planes, unless that adds more than `allowance` to the misfit.
    pub(super) fn try_edit(&mut self, mut edits: Vec<(usize, Vec<usize>)>, allowance: f64) -> bool {
        let mut touched = Vec::new();
        for (hill, faces) in &mut edits {
            std::mem::swap(&mut self.model.hills[*hill], faces);
            let (old, new) = (&*faces, &self.model.hills[*hill]);
            let differs = |plane: &&usize| old.contains(plane) != new.contains(plane);
            let changed: Vec<_> = old
                .iter()
                .chain(new)
                .filter(differs)
                .map(|&plane| self.model.linear(plane))
                .collect();
            for planes in [old, new].map(|faces| self.model.linears(faces)) {
                for (index, bound) in self.reach(&planes).collect::<Vec<_>>() {
                    let block = &mut self.blocks[index];
                    if !block.hills.contains(hill) {
                        block.hills.push(*hill);
                    }
                    let block = &self.blocks[index];
                    let is_clear =
                        || changed.iter().all(|&plane| self.is_above(plane, block, bound));
                    touched.extend((bound >= block.drawing.lowest && !is_clear()).then_some(index));
                }
            }
        }
        touched.sort_unstable();
        touched.dedup();
        let drawings: Vec<_> =
            touched.into_iter().map(|index| (index, self.draw(&self.blocks[index]))).collect();
        let added: f64 = drawings
            .iter()
            .map(|(index, new)| new.misfit - self.blocks[*index].drawing.misfit)
            .sum();
        let is_taken = if self.rounding.is_some() {
            // Rounding cannot make up for more than a fraction of a pixel's rise at each point.
            let rise = self.rise();
            let excusable = 0.1 * (drawings.len() * SIDE * SIDE) as f64 * rise * rise;
            added <= allowance + excusable && self.try_rounded(drawings, allowance)
        } else if added <= allowance {
            drawings.into_iter().for_each(|(index, drawing)| self.blocks[index].drawing = drawing);
            true
        } else {
            false
        };
        if !is_taken {
            edits.into_iter().for_each(|(hill, faces)| self.model.hills[hill] = faces);
        }
        is_taken
    }
}

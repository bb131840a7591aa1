//! Cuts the box into tiles, and hands each the solids that can reach it.
//!
//! Solids extend without end, so each tile assumes that its surface stays within a band of
//! heights. That leaves only nearby solids. If the surface leaves the band, the band is widened.

use std::ops::RangeInclusive;

use facetflow_kernel::Image;
use rayon::prelude::*;

use super::junctions::{Junction, Search, Stop};
use super::prune::{Candidate, Patch};
use super::{Relief, Scene};
use crate::error::{Error, invalid};

const TILES_PER_TASK: usize = 256;
/// The first guess at the range of the surface's heights, in depths.
const FIRST_BAND: f64 = 2.3;
/// How many boxes away a solid may stand, so that differences of images fit their type.
const FARTHEST: f64 = 45.0;

struct Tiles<'a> {
    scene: &'a Scene,
    counts: [usize; 2],
    /// The solids in order of the tile they are centred in, and where each tile's begin.
    members: Vec<u32>,
    first: Vec<u32>,
    /// For hills, then pits, and each axis: how far a centre can lie before and after a point
    /// that the solid covers, for each unit of height between that point and its tip.
    spread: [[[f64; 2]; 2]; 2],
}

/// A solid's turn, its index, and an image of it.
type Near = (u32, u32, Image);

/// Every junction of the surface. One within rounding of a cut may be listed more than once.
pub(super) fn junctions(scene: &Scene) -> Result<Vec<Junction>, Error> {
    let ([width, height], solids) = (scene.lattice.domain, scene.solids.len() as f64);
    let spacing = (width * height / solids).sqrt();
    // Where hills and pits cut into each other most are hidden, and a tile can take more.
    let tiles = Tiles::new(scene, spacing * scene.extreme_tips().count() as f64);
    let depth = spacing * scene.depths / solids;
    let stray = (FIRST_BAND * depth - (scene.heights[1] - scene.heights[0])).max(0.5 * depth);
    let count = tiles.first.len() - 1;
    let task = |task: usize| {
        let (mut search, mut near) = (Search::new(scene), Vec::new());
        for tile in task * TILES_PER_TASK..count.min((task + 1) * TILES_PER_TASK) {
            tiles.search(&mut search, &mut near, tile, stray)?;
        }
        Ok(search.into_junctions())
    };
    let found: Vec<Result<_, Error>> =
        (0..count.div_ceil(TILES_PER_TASK)).into_par_iter().map(task).collect();
    let mut junctions = Vec::with_capacity(found.iter().flatten().map(Vec::len).sum());
    for task in found {
        junctions.extend(task?);
    }
    Ok(junctions)
}

impl<'a> Tiles<'a> {
    fn new(scene: &'a Scene, side: f64) -> Self {
        let domain = scene.lattice.domain;
        let counts = domain.map(|length| ((length / side).round() as usize).max(1));
        let tile = |index: usize| {
            let centre = scene.solids[index].centre;
            let [i, j] = [0, 1]
                .map(|axis| ((centre[axis] * counts[axis] as f64) as usize).min(counts[axis] - 1));
            j * counts[0] + i
        };
        let (members, first) =
            super::sort::by_bucket(scene.solids.len(), counts[0] * counts[1], tile);
        let pit = [0, 1].map(|axis| scene.extent[axis].map(|x| x / domain[axis]));
        Tiles { scene, counts, members, first, spread: [pit.map(|[low, high]| [-high, -low]), pit] }
    }

    fn search(
        &self,
        search: &mut Search,
        near: &mut Vec<Near>,
        tile: usize,
        mut stray: f64,
    ) -> Result<(), Error> {
        let (scene, counts) = (self.scene, self.counts);
        let place = [tile % counts[0], tile / counts[0]];
        let half = counts.map(|count| 0.5 / count as f64);
        let patch =
            Patch { centre: [0, 1].map(|axis| (2 * place[axis] + 1) as f64 * half[axis]), half };
        loop {
            let band = [scene.heights[0] - stray, scene.heights[1] + stray];
            self.gather(patch, band, near)?;
            self.list_planes(near, &mut search.candidates);
            match search.run(patch, band.map(|height| height / scene.lattice.unit)) {
                Ok(()) => return Ok(()),
                Err(Stop::LeftBand) => stray *= 1.5,
                Err(Stop::Tie) => {
                    return Err(Error::Degenerate(
                        "a facet wraps the box, or four planes always meet".into(),
                    ));
                }
            }
        }
    }

    /// Where along each axis a solid must be centred to enter the band over a patch.
    #[inline]
    fn window(&self, patch: Patch, band: [f64; 2], relief: Relief, tip: f64) -> [[f64; 2]; 2] {
        let height = relief.sign() * (tip - band[relief as usize]);
        let along = |axis: usize| {
            let [before, after] = self.spread[relief as usize][axis];
            let (centre, half) = (patch.centre[axis], patch.half[axis]);
            [centre - half + before * height, centre + half + after * height]
        };
        [along(0), along(1)]
    }

    /// The tiles, counted on through the box's images, in which such solids can be centred.
    fn surroundings(
        &self,
        patch: Patch,
        band: [f64; 2],
    ) -> Result<[RangeInclusive<i32>; 2], Error> {
        let mut ranges = [[i32::MAX, i32::MIN]; 2];
        for (relief, tip) in self.scene.extreme_tips() {
            for (axis, ends) in self.window(patch, band, relief, tip).into_iter().enumerate() {
                if !ends.iter().all(|end| end.abs() < FARTHEST) {
                    return invalid("the solids are too broad for the box");
                }
                let [low, high] = ends.map(|end| (end * self.counts[axis] as f64).floor() as i32);
                ranges[axis] = [ranges[axis][0].min(low), ranges[axis][1].max(high)];
            }
        }
        Ok(ranges.map(|[low, high]| low..=high))
    }

    /// Lists, in their turn, the solid images that may enter the band over a patch.
    fn gather(&self, patch: Patch, band: [f64; 2], near: &mut Vec<Near>) -> Result<(), Error> {
        let ([across, down], [columns, rows]) =
            (self.surroundings(patch, band)?, self.counts.map(|count| count as i32));
        near.clear();
        for i in across.start().div_euclid(columns)..=across.end().div_euclid(columns) {
            let run = [*across.start(), across.end() + 1]
                .map(|end| (end - i * columns).clamp(0, columns));
            for row in down.clone() {
                let image = [i as i8, row.div_euclid(rows) as i8];
                let [start, end] = run
                    .map(|column| self.first[(row.rem_euclid(rows) * columns + column) as usize]);
                for &index in &self.members[start as usize..end as usize] {
                    let solid = &self.scene.solids[index as usize];
                    let [x, y] = self.window(patch, band, solid.relief, solid.tip);
                    let [u, v] = [0, 1].map(|axis| solid.centre[axis] + f64::from(image[axis]));
                    if (x[0] <= u) & (u <= x[1]) & (y[0] <= v) & (v <= y[1]) {
                        near.push((solid.turn, index, image));
                    }
                }
            }
        }
        // Solids of one relief commute.
        if self.scene.extreme_tips().count() > 1 {
            near.sort_unstable_by_key(|&(turn, index, _)| u64::from(turn) << 32 | u64::from(index));
        }
        Ok(())
    }

    fn list_planes(&self, near: &[Near], candidates: &mut Vec<Candidate>) {
        let scene = self.scene;
        candidates.clear();
        for &(_, index, image) in near {
            let solid = &scene.solids[index as usize];
            candidates.extend(solid.planes.clone().map(|own| {
                let (plane, image) = scene.resolve(own, image);
                let slope = scene.frame.slopes[scene.orientation[plane as usize] as usize];
                let shift = slope[0] * f64::from(image[0]) + slope[1] * f64::from(image[1]);
                let offset = scene.offset[plane as usize] as f64 - shift;
                Candidate {
                    slope,
                    offset,
                    plane,
                    image,
                    relief: solid.relief,
                    ends_solid: own + 1 == solid.planes.end,
                }
            }));
        }
    }
}

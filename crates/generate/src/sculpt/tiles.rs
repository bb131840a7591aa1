//! Cuts the box into tiles, and hands each the solids that can reach it.
//!
//! Solids extend without end, so each tile assumes that its surface stays within a band of
//! heights. That leaves only nearby solids. If the surface leaves the band, the band is widened.

use rayon::prelude::*;

use super::junctions::{Junction, Search, Stop};
use super::prune::{Candidate, Patch};
use super::{Relief, Scene};
use crate::error::{Error, invalid};

const SOLIDS_PER_TILE: f64 = 64.0;
/// The first guess at how far the surface strays beyond the solids' tips, in depths.
const FIRST_BAND: f64 = 3.0;
/// How many boxes away a solid may stand, so that differences of images fit their type.
const FARTHEST: f64 = 45.0;

struct Tiles<'a> {
    scene: &'a Scene,
    counts: [usize; 2],
    /// The solids centred in each tile.
    members: Vec<Vec<u32>>,
}

/// Every junction of the surface. One within rounding of a cut may be listed more than once.
pub(super) fn junctions(scene: &Scene) -> Result<Vec<Junction>, Error> {
    let domain = scene.lattice.domain;
    let spacing = (domain[0] * domain[1] / scene.solids.len() as f64).sqrt();
    let most = scene.solids.len();
    let counts = domain
        .map(|side| ((side / spacing / SOLIDS_PER_TILE.sqrt()).round() as usize).clamp(1, most));
    let mut members = vec![Vec::new(); counts[0] * counts[1]];
    for (index, solid) in (0..).zip(&scene.solids) {
        let [i, j] = [0, 1].map(|axis| {
            ((solid.centre[axis] * counts[axis] as f64) as usize).min(counts[axis] - 1)
        });
        members[j * counts[0] + i].push(index);
    }
    let tiles = Tiles { scene, counts, members };
    let stray = FIRST_BAND * spacing * scene.depths / scene.solids.len() as f64;
    let found: Vec<_> = (0..tiles.members.len())
        .into_par_iter()
        .map_init(|| Search::new(scene), |search, tile| tiles.search(search, tile, stray))
        .collect();
    let mut junctions = Vec::with_capacity(found.iter().flatten().map(Vec::len).sum());
    for tile in found {
        junctions.extend(tile?);
    }
    Ok(junctions)
}

impl Tiles<'_> {
    fn search(
        &self,
        search: &mut Search,
        tile: usize,
        mut stray: f64,
    ) -> Result<Vec<Junction>, Error> {
        let (scene, counts) = (self.scene, self.counts);
        let place = [tile % counts[0], tile / counts[0]];
        let half = counts.map(|count| 0.5 / count as f64);
        let patch =
            Patch { centre: [0, 1].map(|axis| (2 * place[axis] + 1) as f64 * half[axis]), half };
        loop {
            let band = [scene.heights[0] - stray, scene.heights[1] + stray];
            self.gather(patch, band, &mut search.candidates)?;
            match search.run(patch, band.map(|height| height / scene.lattice.unit)) {
                Ok(junctions) => return Ok(junctions),
                Err(Stop::LeftBand) => stray *= 1.5,
                Err(Stop::Tie) => {
                    return Err(Error::Degenerate(
                        "a facet wraps the box, or four planes always meet".into(),
                    ));
                }
            }
        }
    }

    /// Lists, in their turn, the planes of every solid image that may enter the band over a patch.
    fn gather(
        &self,
        patch: Patch,
        band: [f64; 2],
        candidates: &mut Vec<Candidate>,
    ) -> Result<(), Error> {
        let scene = self.scene;
        // Where the centre of a solid must lie, for it to span `height` and still touch the patch.
        let window = |axis: usize, relief: Relief, height: f64| {
            let [low, high] = scene.extent[axis].map(|x| x * height / scene.lattice.domain[axis]);
            let [low, high] = if relief == Relief::Hill { [low, high] } else { [-high, -low] };
            [
                patch.centre[axis] - patch.half[axis] - high,
                patch.centre[axis] + patch.half[axis] - low,
            ]
        };
        let height = |relief: Relief, tip: f64| {
            if relief == Relief::Hill { tip - band[0] } else { band[1] - tip }
        };
        let mut ranges = [[i64::MAX, i64::MIN]; 2];
        for (relief, tip) in scene.extreme_tips() {
            for (axis, range) in ranges.iter_mut().enumerate() {
                let ends = window(axis, relief, height(relief, tip));
                if !ends.iter().all(|end| end.abs() < FARTHEST) {
                    return invalid("the solids are too broad for the box");
                }
                let [low, high] = ends.map(|end| (end * self.counts[axis] as f64).floor() as i64);
                *range = [range[0].min(low), range[1].max(high)];
            }
        }
        let [columns, rows] = self.counts.map(|count| count as i64);
        let mut near = Vec::new();
        for j in ranges[1][0]..=ranges[1][1] {
            for i in ranges[0][0]..=ranges[0][1] {
                let image = [i.div_euclid(columns) as i8, j.div_euclid(rows) as i8];
                for &index in
                    &self.members[(j.rem_euclid(rows) * columns + i.rem_euclid(columns)) as usize]
                {
                    let solid = &scene.solids[index as usize];
                    let reaches = |axis: usize| {
                        let [low, high] =
                            window(axis, solid.relief, height(solid.relief, solid.tip));
                        (low..=high).contains(&(solid.centre[axis] + f64::from(image[axis])))
                    };
                    if reaches(0) && reaches(1) {
                        near.push((solid.turn, index, image));
                    }
                }
            }
        }
        near.sort_unstable();
        candidates.clear();
        for (_, index, image) in near {
            let solid = &scene.solids[index as usize];
            candidates.extend(solid.planes.clone().map(|own| {
                let (plane, image) = scene.resolve(own, image);
                Candidate {
                    slope: scene.frame.slopes[scene.orientation[plane as usize] as usize],
                    offset: scene.plane(plane, image).c as f64,
                    plane,
                    image,
                    relief: solid.relief,
                    ends_solid: own + 1 == solid.planes.end,
                }
            }));
        }
        Ok(())
    }
}

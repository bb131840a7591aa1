//! Turns junctions into a mesh.

use facetflow_kernel::{FacetId, Image, Parts, Side};
use rayon::prelude::*;

use super::Scene;
use super::junctions::Junction;
use super::loops::{Corner, Facets, Tracer};
use crate::error::Error;

const PLANES_PER_TASK: usize = 2048;

pub(super) fn link(scene: &Scene, junctions: Vec<Junction>) -> Result<Parts, Error> {
    let blocks = trace(scene, &junctions)?;
    let count = blocks.iter().map(|block| block.ends.len()).sum();
    let mut parts = Parts {
        lattice: scene.lattice.clone(),
        time: 0.0,
        datum: 0.0,
        orientation: Vec::with_capacity(count),
        offset: Vec::with_capacity(count),
        first_side: Vec::with_capacity(count + 1),
        sides: Vec::with_capacity(blocks.iter().map(|block| block.corners.len()).sum()),
        wraps: Default::default(),
    };
    // A facet takes the image of its plane that puts its first corner in the box.
    let mut homes: Vec<Image> = Vec::with_capacity(count);
    let mut facet_at = vec![0u32; 3 * junctions.len()];
    let mut sides = 0;
    for block in &blocks {
        let mut start = 0;
        for &end in &block.ends {
            let first = block.corners[start].0;
            let (plane, home) = (first.plane(&junctions), first.image(&junctions));
            for (corner, _) in &block.corners[start..end] {
                facet_at[corner.index()] = homes.len() as u32;
            }
            homes.push(home);
            parts.orientation.push(scene.orientation[plane as usize]);
            parts.offset.push(scene.plane(plane, home).c);
            parts.first_side.push((sides + start) as u32);
            start = end;
        }
        sides += start;
    }
    parts.first_side.push(sides as u32);
    let away = |corner: Corner| {
        let (image, home) = (corner.image(&junctions), homes[facet_at[corner.index()] as usize]);
        [image[0] - home[0], image[1] - home[1]]
    };
    for block in blocks {
        parts.sides.extend(block.corners.into_iter().map(|(corner, ends_loop)| {
            let (own, other) = (away(corner), away(corner.across()));
            let image = [other[0].saturating_sub(own[0]), other[1].saturating_sub(own[1])];
            let neighbour = FacetId(facet_at[corner.across().index()]);
            Side::new(neighbour, image, corner.ridge(&junctions), ends_loop)
        }));
    }
    Ok(parts)
}

/// Sorts the corners by plane and traces each plane's facets.
fn trace(scene: &Scene, junctions: &[Junction]) -> Result<Vec<Facets>, Error> {
    let planes = scene.orientation.len();
    let plane = |corner: usize| Corner(corner as u32).plane(junctions) as usize;
    let (corners, first) = super::sort::by_bucket(3 * junctions.len(), planes, plane);
    let block = |task: usize| {
        let (mut tracer, mut facets) = (Tracer::new(scene, junctions), Facets::default());
        let bounds = &first[task * PLANES_PER_TASK..=planes.min((task + 1) * PLANES_PER_TASK)];
        facets.corners.reserve((bounds[bounds.len() - 1] - bounds[0]) as usize);
        for pair in bounds.windows(2) {
            tracer.trace(&corners[pair[0] as usize..pair[1] as usize], &mut facets)?;
        }
        Ok(facets)
    };
    (0..planes.div_ceil(PLANES_PER_TASK)).into_par_iter().map(block).collect()
}

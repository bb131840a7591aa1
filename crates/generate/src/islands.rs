//! Separate hillocks or pits on a level floor.

use facetflow_surface::{Island, IslandShape, Surface};

use crate::error::{Error, invalid};
use crate::hull::Hull;
use crate::options::{Options, Start};
use crate::random::Random;

/// The share of the floor that the islands' bounding boxes would cover at their mean height.
const COVER: f64 = 0.05;
/// The most of the box's width that an island of the mean height spans.
const WIDEST: f64 = 0.4;

/// Draws places and heights in turn, and keeps each island that is clear of those before it.
pub(crate) fn scatter(options: &Options, gradients: &[[f64; 2]]) -> Result<Surface, Error> {
    let hull = Hull::new(gradients)?;
    let count = options.count.map_or_else(|| count_for(options.facets, &hull), Ok)?;
    let side = options.size.map_or((count.max(1) as f64).sqrt(), |size| size.value());
    let floor = Surface::level([side; 2], gradients)?;
    let shape = IslandShape::of(&floor, options.start == Start::EtchPits)?;

    let [width, depth] = hull.extent().map(|[low, high]| high - low);
    let sparse = (COVER / (count as f64 * width * depth)).sqrt();
    let mean_height = side * sparse.min(WIDEST / width.max(depth));
    let mut random = Random::new(options.seed, 0);
    let mut islands = Vec::new();
    // About one in ten is lost to an overlap.
    for drawn in [count + count / 4 + 8, 4 * count + 64] {
        islands.resize_with(drawn, || Island {
            place: [(); 2].map(|()| side * random.uniform()),
            height: mean_height * (1.0 + random.centred()),
        });
        let (_, floors) = floor.with_islands(&shape, &islands);
        let apart = islands.iter().zip(floors).filter_map(|(&island, floor)| floor.map(|_| island));
        let kept: Vec<Island> = apart.take(count).collect();
        if kept.len() == count {
            let surface = floor.with_islands(&shape, &kept).0.in_spatial_order();
            surface.check()?;
            return Ok(surface);
        }
    }
    Err(Error::Degenerate(format!("{count} islands could not be kept apart")))
}

/// How many islands make so many facets, with the floor.
fn count_for(facets: usize, hull: &Hull) -> Result<usize, Error> {
    let faces = hull.corners().len();
    let count = (facets - 1 + faces / 2) / faces;
    if 20 * (count * faces + 1).abs_diff(facets) > facets {
        return invalid(format!(
            "pyramids of {faces} faces cannot make {facets} facets to within 5%; give their `count`"
        ));
    }
    Ok(count)
}

//! A random surface with the number of facets asked for.

use facetflow_kernel::Lattice;
use facetflow_surface::{Outline, Surface};
use rayon::prelude::*;

use crate::error::{Error, invalid};
use crate::islands;
use crate::layout::Layout;
use crate::options::{Options, Start};
use crate::random::Random;
use crate::ridges::Ridges;
use crate::sculpt::Scene;
use crate::shapes::Shapes;

const DEFAULT_PERTURBATION: f64 = 0.1;
/// The size of the trial surface that tells how many facets a cell yields.
const PILOT_FACETS: usize = 2000;

/// Builds a random periodic surface whose mean height is zero, or whose floor is at zero.
///
/// Without a floor, every orientation appears. The facet count is within 5% of the one asked
/// for, and the result does not depend on the number of threads.
/// Time and memory are linear in the facet count.
pub fn generate(options: &Options) -> Result<Surface, Error> {
    options.validate()?;
    let gradients = options.orientations()?;
    if options.start.has_floor() {
        return islands::scatter(options, &gradients);
    }
    let disorder = match options.start {
        Start::Lattice => options.perturbation.unwrap_or(DEFAULT_PERTURBATION),
        _ => 1.0,
    };
    if let [first, second] = gradients[..] {
        let surface = Ridges::new([first, second])?.build(options, disorder)?;
        let mean = mean_height(&surface);
        return Ok(surface.raised(-mean));
    }
    let shapes = Shapes::new(&gradients)?;
    let wanted = options.facets;
    let layout = |cells: f64| match options.start {
        Start::Lattice => Layout::lattice(cells, shapes.hull.corners().len().is_multiple_of(3)),
        _ => Layout::square((cells.round() as usize).max(2)),
    };
    // Small surfaces scatter widely, and are cheap to draw again.
    let attempts = (400_000 / wanted).clamp(4, 400);
    let mut pilot = wanted > 2 * PILOT_FACETS;
    // Facets per cell, as a running ratio that starts from a weak guess.
    let mut tally = [0.1 * gradients.len().min(32) as f64, 0.1];
    let (mut nearest, mut missing, mut failure) = (None::<usize>, None, None);
    for attempt in 0..attempts {
        let mut random = Random::new(options.seed, attempt as u64);
        // Some small counts are no multiple of a solid's faces: hide a few by uneven heights.
        let stubborn = attempt >= 12;
        let [crowding, spread] =
            [0.3, 3.0].map(|most| 1.0 + f64::from(stubborn) * most * random.uniform());
        let size = if pilot { PILOT_FACETS } else { wanted };
        let crowding = if options.start == Start::Lattice { 1.0 } else { crowding };
        let layout = layout(crowding * size as f64 * tally[1] / tally[0]);
        let layout = options.size.map_or(layout, |size| layout.with_width(size.value()));
        let mut scene = Scene::new(Lattice::new(&gradients, layout.domain())?, random.bits());
        layout.fill(&mut scene, &shapes, options.start, [disorder, spread], &mut random)?;
        let surface = match scene.carve() {
            Ok(surface) => surface,
            Err(error) => {
                failure = Some(error);
                continue;
            }
        };
        let count = surface.facet_count();
        if !stubborn {
            tally = [tally[0] + count as f64, tally[1] + layout.cells as f64];
        }
        if std::mem::take(&mut pilot) {
            continue;
        }
        if 20 * count.abs_diff(wanted) > wanted {
            nearest = nearest.into_iter().chain([count]).min_by_key(|n| n.abs_diff(wanted));
        } else if let Some(orientation) = absent_orientation(&surface) {
            missing = Some(gradients[orientation]);
        } else {
            let mean = mean_height(&surface);
            return Ok(surface.raised(-mean));
        }
    }
    match (missing, nearest, failure) {
        (Some([x, y]), ..) => invalid(format!(
            "no facet of gradient ({x}, {y}) appeared among {wanted} facets; ask for more, or drop \
             gradients that nearly coincide"
        )),
        (_, Some(count), _) => invalid(format!(
            "this start cannot be made with {wanted} facets to within 5%; the nearest was {count}"
        )),
        (.., failure) => invalid(format!(
            "{wanted} facets are too few for these gradients{}; ask for more",
            failure.map_or(String::new(), |error| format!(" ({error})"))
        )),
    }
}

fn absent_orientation(surface: &Surface) -> Option<usize> {
    let mut seen = vec![false; surface.gradients().len()];
    surface.facets().for_each(|facet| seen[facet.orientation()] = true);
    seen.iter().position(|&seen| !seen)
}

/// Summed in fixed blocks, so that the thread count cannot change the rounding.
fn mean_height(surface: &Surface) -> f64 {
    const BLOCK: usize = 4096;
    let count = surface.facet_count();
    let volume = |block: usize| {
        let mut outline = Outline::default();
        let volumes = (block * BLOCK..count.min((block + 1) * BLOCK)).map(|index| {
            surface.facet(index).outline_into(&mut outline);
            outline.projected_area() * outline.centroid()[2]
        });
        volumes.sum::<f64>()
    };
    let volumes: Vec<f64> = (0..count.div_ceil(BLOCK)).into_par_iter().map(volume).collect();
    volumes.iter().sum::<f64>() / surface.domain().iter().product::<f64>()
}

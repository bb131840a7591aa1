//! From polygons in floats to an exact surface.
//!
//! Tolerances only propose a mesh. It is accepted when the exact validator passes it.

mod assemble;
mod weld;

use std::collections::HashMap;

use crate::{Error, Polygon, Surface};
use facetflow_kernel::{Lattice, MAX_ORIENTATIONS, Moments, Plane, scramble, steepest};

/// Welding distances, and how far planes are moved to break ties, in facet widths. The first
/// suits surfaces written in full with triple junctions, and moves nothing.
const ATTEMPTS: [(f64, f64); 12] = [
    (0.0, 0.0),
    (1e-9, 0.0),
    (1e-9, 0.0),
    (1e-9, 0.0),
    (1e-8, 1e-10),
    (1e-8, 1e-10),
    (1e-7, 1e-9),
    (1e-6, 1e-8),
    (1e-6, 1e-8),
    (1e-5, 1e-7),
    (4e-5, 1e-6),
    (4e-5, 1e-6),
];

/// The least shake, in lattice units. It is too small to change a plane's integer rate, so a
/// perfect lattice stays perfect for as long as its law keeps it so.
const LEAST_SHAKE: u64 = 4000;

/// Heights that differ by more than this share of a facet's rise are a fault, not rounding.
const HEIGHT_TOLERANCE: f64 = 1e-4;

/// The furthest that a facet may stretch, in boxes.
const MAX_SPAN: f64 = 16.0;

/// The polygons with their planes, each moved by whole boxes to start inside the box.
struct Tiling {
    lattice: Lattice,
    time: f64,
    datum: f64,
    loops: Vec<Vec<Vec<[f64; 3]>>>,
    orientations: Vec<usize>,
    planes: Vec<Plane>,
    height_tolerance: f64,
}

pub(crate) fn from_polygons(
    domain: [f64; 2],
    time: f64,
    polygons: &[Polygon],
) -> Result<Surface, Error> {
    let (gradients, orientations) = orientations(polygons)?;
    let lattice = Lattice::new(&gradients, domain)?;
    let width = (domain[0] * domain[1] / polygons.len() as f64).sqrt();
    // A level plane has no slope to measure heights by.
    let steepest = Some(steepest(&gradients)).filter(|&slope| slope > 0.0).unwrap_or(1.0);
    let height_tolerance = HEIGHT_TOLERANCE * width * steepest;
    let loops = polygons
        .iter()
        .enumerate()
        .map(|(facet, polygon)| checked_loops(facet, polygon, domain, height_tolerance));
    let loops = loops.collect::<Result<Vec<_>, Error>>()?;

    let (level, rise) = (loops[0][0][0][2], steepest * (domain[0] + domain[1]));
    let datum = if level.abs() > rise { level } else { 0.0 };
    let mut planes = Vec::with_capacity(loops.len());
    for (facet, (loops, &orientation)) in loops.iter().zip(&orientations).enumerate() {
        let [x, y, z] = loops[0][0];
        if (z - datum).abs() > 4.0 * rise {
            return Err(Error::at(
                facet,
                Some([x, y]),
                "the height jumps: it lies far from facet 0",
            ));
        }
        let through = |&[x, y, z]: &[f64; 3]| lattice.plane_through(orientation, [x, y, z - datum]);
        let sum: i128 = loops[0].iter().map(|corner| i128::from(through(corner).c)).sum();
        planes.push(Plane { c: (sum / loops[0].len() as i128) as i64, ..through(&loops[0][0]) });
    }
    let tiling = Tiling { lattice, time, datum, loops, orientations, planes, height_tolerance };

    let mut last = Err(Error::Invalid("the surface has no facets".into()));
    for (attempt, (distance, shake)) in ATTEMPTS.into_iter().enumerate() {
        let distance = (distance * width).max(2e-14 * (domain[0] + domain[1]));
        let reach = (shake * width * steepest / tiling.lattice.unit) as u64;
        let reach = if attempt == 0 { 0 } else { reach.max(LEAST_SHAKE) };
        let shaken = |facet: usize| {
            (scramble(attempt as u64, facet as u64) % (2 * reach + 1)) as i64 - reach as i64
        };
        last = weld::weld(&tiling, distance, shaken)
            .and_then(|welded| assemble::assemble(&tiling, welded, reach > 0));
        if last.is_ok() {
            break;
        }
    }
    last
}

/// The distinct gradients, and each polygon's. Those within rounding of one another are the same.
fn orientations(polygons: &[Polygon]) -> Result<(Vec<[f64; 2]>, Vec<usize>), Error> {
    if polygons.is_empty() {
        return Err(Error::Invalid("the surface has no facets".into()));
    }
    let steepest = polygons.iter().map(|p| p.gradient[0].hypot(p.gradient[1])).fold(0.0, f64::max);
    let (mut gradients, mut known) = (Vec::<[f64; 2]>::new(), HashMap::new());
    let mut orientations = Vec::with_capacity(polygons.len());
    for (facet, &Polygon { gradient: [x, y], .. }) in polygons.iter().enumerate() {
        if !(x.is_finite() && y.is_finite()) {
            return Err(Error::at(facet, None, "its gradient is not a finite number"));
        }
        orientations.push(*known.entry([x.to_bits(), y.to_bits()]).or_insert_with(|| {
            let same = gradients.iter().position(|g| (g[0] - x).hypot(g[1] - y) <= 3e-6 * steepest);
            same.unwrap_or_else(|| {
                gradients.push([x, y]);
                gradients.len() - 1
            })
        }));
        if gradients.len() > MAX_ORIENTATIONS {
            let cause = format!(
                "its gradient is one more than the limit of {MAX_ORIENTATIONS} orientations"
            );
            return Err(Error::at(facet, None, cause));
        }
    }
    Ok((gradients, orientations))
}

fn checked_loops(
    facet: usize,
    polygon: &Polygon,
    domain: [f64; 2],
    tolerance: f64,
) -> Result<Vec<Vec<[f64; 3]>>, Error> {
    if polygon.loops.is_empty() || polygon.loops.iter().any(|corners| corners.len() < 3) {
        return Err(Error::at(
            facet,
            None,
            "it needs an outer loop, and three corners in each loop",
        ));
    }
    let (first, [p, q]) = (polygon.loops[0][0], polygon.gradient);
    for &[x, y, z] in polygon.loops.iter().flatten() {
        let (east, north) = (x - first[0], y - first[1]);
        let off = z - first[2] - p * east - q * north;
        let cause = if !off.is_finite() {
            return Err(Error::at(facet, None, "a corner is not a finite number"));
        } else if east.abs() > MAX_SPAN * domain[0] || north.abs() > MAX_SPAN * domain[1] {
            format!("it stretches over more than {MAX_SPAN} boxes")
        } else if x.abs() > 1e6 * domain[0] || y.abs() > 1e6 * domain[1] {
            "it lies more than a million boxes away".into()
        } else if off.abs() > tolerance {
            format!("the height jumps: this corner lies {off:.3e} off the plane of its gradient")
        } else {
            continue;
        };
        return Err(Error::at(facet, Some([x, y]), cause));
    }
    let away = [0, 1].map(|axis| (first[axis] / domain[axis]).floor() * domain[axis]);
    let home = |corners: &Vec<[f64; 3]>| {
        corners.iter().map(|&[x, y, z]| [x - away[0], y - away[1], z]).collect()
    };
    for (index, corners) in polygon.loops.iter().enumerate() {
        let mut moments = Moments::about([first[0], first[1]]);
        moments.add_loop(corners.iter().map(|corner| [corner[0], corner[1]]));
        let (area, least) = (moments.signed_area(), 1e-9 * domain[0] * domain[1]);
        let place = Some([corners[0][0], corners[0][1]]);
        if index == 0 && area < -least {
            return Err(Error::at(facet, place, "its outer loop runs clockwise"));
        } else if index > 0 && area > least {
            return Err(Error::at(facet, place, "a hole runs counter-clockwise"));
        }
    }
    Ok(polygon.loops.iter().map(home).collect())
}

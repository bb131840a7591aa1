//! Fits a valid faceted surface to a measured height map.
//!
//! The orientations are the peaks of the map's distribution of local gradients, unless they are
//! given. Tilt, scanner bow and line offsets are whatever keeps its facets from being parallel
//! planes. The surface is the envelope of convex hills, or of pits, with those orientations; a
//! plane is kept only if it removes enough of the misfit. A margin around the scan, where the
//! outermost hills run on until they meet their periodic images, closes the border.
//!
//! ```no_run
//! use facetflow_format::{MapOptions, read_height_map, write_surface};
//!
//! let map = read_height_map("scan.gsf", &MapOptions::default())?;
//! let fit = facetflow_scan::fit(&map, &facetflow_scan::Options::default())?;
//! println!("{}", fit.report);
//! write_surface("scan.facets", &fit.provenance("{}"), &fit.surface)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod fit;
mod grid;
mod hills;
mod levelling;
mod options;
mod orient;
mod orientations;
mod report;

pub use error::Error;
pub use fit::{Fit, fit, fit_with_progress};
pub use options::{Level, Options};
pub use report::Report;

/// A gradient, or a place in the plane.
type Vector = [f64; 2];

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1]]
}

fn plus(a: Vector, b: Vector) -> Vector {
    [a[0] + b[0], a[1] + b[1]]
}

fn distance(a: Vector, b: Vector) -> f64 {
    length(minus(a, b))
}

fn moved(gradients: &[Vector], by: Vector) -> Vec<Vector> {
    gradients.iter().map(|&gradient| plus(gradient, by)).collect()
}

fn steepest(gradients: &[Vector]) -> f64 {
    gradients.iter().map(|&gradient| length(gradient)).fold(0.0, f64::max)
}

fn length(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

fn mean(vectors: &[Vector]) -> Vector {
    [0, 1].map(|axis| vectors.iter().map(|v| v[axis]).sum::<f64>() / vectors.len() as f64)
}

/// Zero if there are no values.
fn median(values: impl Iterator<Item = f64>) -> f64 {
    quantile(values, 0.5).unwrap_or(0.0)
}

fn quantile(values: impl Iterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    let rank = (values.len().checked_sub(1)? as f64 * share) as usize;
    Some(*values.select_nth_unstable_by(rank, f64::total_cmp).1)
}

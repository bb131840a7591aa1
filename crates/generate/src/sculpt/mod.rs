//! A surface from convex solids, each added to what is there or cut out of it.
//!
//! The box is cut into tiles ([`tiles`]). In each, a quadtree discards the planes that cannot
//! show ([`prune`]) until so few are left that every triple can be tried ([`junctions`]). A
//! junction is named by its three planes, so the loops link up without comparing coordinates
//! ([`link`]). Floats only discard what is far from mattering; close calls are exact.

mod frame;
mod junctions;
mod link;
mod loops;
mod prune;
mod scene;
mod sort;
mod tiles;

use facetflow_kernel::Lattice;
use facetflow_surface::Surface;

use crate::error::Error;
pub(crate) use scene::Scene;

/// Whether a solid is added to the surface or cut out of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relief {
    /// The least of its planes. The surface rises to it wherever it was lower.
    Hill,
    /// The greatest of its planes. The surface sinks to it wherever it was higher.
    Pit,
}

impl Relief {
    pub(crate) fn sign(self) -> f64 {
        match self {
            Relief::Hill => 1.0,
            Relief::Pit => -1.0,
        }
    }
}

/// One plane of a solid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Face {
    orientation: usize,
    point: [f64; 3],
    label: Option<usize>,
}

impl Face {
    /// The plane through `point` whose gradient is number `orientation` of the set. The point
    /// should be near the solid's tip.
    pub fn new(orientation: usize, point: [f64; 3]) -> Face {
        Face { orientation, point, label: None }
    }

    pub(crate) fn scaled(self, factor: f64) -> Face {
        Face { point: self.point.map(|coordinate| coordinate * factor), ..self }
    }

    /// Makes this the same plane as the first face that was given this label, so that one facet
    /// can run over several solids.
    pub fn shared(self, label: usize) -> Face {
        Face { label: Some(label), ..self }
    }
}

/// A convex hill or pit, repeated in every periodic image of the box.
#[derive(Clone, Debug, PartialEq)]
pub struct Solid {
    relief: Relief,
    faces: Vec<Face>,
}

impl Solid {
    /// A solid of the given faces, whose gradients must surround zero.
    pub fn new(relief: Relief, faces: impl IntoIterator<Item = Face>) -> Solid {
        Solid { relief, faces: faces.into_iter().collect() }
    }

    /// A solid whose faces, one of each of `orientations`, all pass through `apex`.
    pub fn pointed(
        relief: Relief,
        apex: [f64; 3],
        orientations: impl IntoIterator<Item = usize>,
    ) -> Solid {
        Solid::new(relief, orientations.into_iter().map(|orientation| Face::new(orientation, apex)))
    }
}

/// Builds the periodic surface that starts as the first solid and takes the others in turn.
///
/// Each plane is first moved by about 10⁻⁹ of the box, the same way on every call, so that no
/// four meet in a point. Heights are otherwise as given. No facet may wrap the box.
///
/// ```
/// use facetflow_generate::{Relief, Solid, Symmetry, sculpt};
///
/// let gradients = Symmetry::Threefold.gradients(None);
/// let hills = [[1.0, 0.9], [3.1, 1.2], [0.8, 3.0], [2.9, 3.3]]
///     .map(|[x, y]| Solid::pointed(Relief::Hill, [x, y, 0.0], 0..3));
/// assert_eq!(sculpt(&gradients, [4.0, 4.0], &hills)?.facet_count(), 12);
/// # Ok::<(), facetflow_generate::Error>(())
/// ```
pub fn sculpt(
    gradients: &[[f64; 2]],
    domain: [f64; 2],
    solids: &[Solid],
) -> Result<Surface, Error> {
    const ATTEMPTS: u64 = 8;
    let mut nudge = 0;
    loop {
        let mut scene = Scene::new(Lattice::new(gradients, domain)?, nudge);
        for (turn, solid) in (0..).zip(solids) {
            scene.add(solid.relief, turn, solid.faces.iter().copied())?;
        }
        nudge += 1;
        match scene.carve() {
            Err(Error::Degenerate(_)) if nudge < ATTEMPTS => {}
            result => return result,
        }
    }
}

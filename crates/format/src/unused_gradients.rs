//! Orientations that no facet has. Polygons cannot show them, but nuclei are made of them.

use facetflow_kernel::Lattice;
use facetflow_surface::{Error, Surface};

/// Those of a surface with a level facet. Nothing can nucleate on any other.
pub(crate) fn for_nuclei(surface: &Surface) -> Vec<[f64; 2]> {
    let mut is_used = vec![false; surface.gradients().len()];
    surface.facets().for_each(|facet| is_used[facet.orientation()] = true);
    let all = || surface.gradients().iter().copied().zip(&is_used);
    let has_floor = all().any(|(gradient, &is_used)| is_used && gradient == [0.0; 2]);
    all().filter(|(_, is_used)| has_floor && !**is_used).map(|(gradient, _)| gradient).collect()
}

/// The same surface, whose facets may also have these gradients.
pub(crate) fn add(surface: Surface, unused: &[[f64; 2]]) -> Result<Surface, Error> {
    let mut gradients = surface.gradients().to_vec();
    gradients.extend(unused.iter().filter(|gradient| !surface.gradients().contains(gradient)));
    if gradients.len() == surface.gradients().len() {
        return Ok(surface);
    }
    let mut parts = surface.into_parts();
    let mut lattice = Lattice::new(&gradients, parts.lattice.domain)?;
    lattice.rounding = lattice.rounding.max(parts.lattice.rounding);
    // An offset is a height over the origin, in a unit that is a power of two.
    let doublings = (parts.lattice.unit / lattice.unit).log2().round() as i32;
    for offset in &mut parts.offset {
        *offset = match doublings {
            ..0 => *offset >> (-doublings).min(63),
            _ => offset.saturating_mul(2_i64.saturating_pow(doublings as u32)),
        };
    }
    parts.lattice = lattice;
    Surface::from_parts(parts)
}

//! Facets that wrap the box one way.

use facetflow_surface::Outline;

/// The move along x and y after which a band repeats.
pub fn period(band: &Outline) -> [f64; 2] {
    let border = band.loops().next().unwrap_or_default();
    let end = band.edges().take(border.len()).last();
    end.map_or([0.0; 2], |(_, end)| [0, 1].map(|axis| end[axis] - border[0].position[axis]))
}

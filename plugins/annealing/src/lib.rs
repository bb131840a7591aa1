//! Gradient flow of edge energy: `Vᵢ = −(mobility / Aᵢ) · ∂E/∂dᵢ`, where `E` is the total length of
//! the edges and `dᵢ` the facet's offset along its normal.
//!
//! Moving a facet slides each of its junctions along the spoke, the edge between its two
//! neighbours there. That changes the length of the three edges that meet at the junction.

use facetflow_plugin::{Facets, Law, Needs, Parameter, Parameters, Plugin, Result};

type Vector = [f64; 3];

struct Annealing {
    mobility: f64,
}

impl Plugin for Annealing {
    fn needs(&self) -> Needs {
        Needs::AREA | Needs::EDGES
    }
}

impl Law for Annealing {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<()> {
        for (facet, velocity) in velocities.iter_mut().enumerate() {
            *velocity = self.mobility * tension(facets, facet) / facets.area[facet];
        }
        Ok(())
    }
}

/// `−∂E/∂d`: the work that the edges' unit tensions do on the facet's junctions.
fn tension(facets: &Facets<'_>, facet: usize) -> f64 {
    let normal = facets.normal[facet];
    let along = |edge: usize| tangent(normal, facets.edge_normal[edge], facets.edge_convex[edge]);
    let (mut work, mut size) = (0.0, 0.0);
    for edge in facets.edges(facet) {
        let previous = facets.edge_previous[edge] as usize;
        let (left, right) = (facets.edge_normal[edge], facets.edge_normal[previous]);
        let spoke = tangent(left, right, facets.edge_spoke_convex[edge]);
        let pull = 1.0 + dot(spoke, along(edge)) - dot(spoke, along(previous));
        let term = pull / dot(spoke, normal);
        work += term;
        size += term.abs();
    }
    // On many shapes the terms cancel. Their rounding, over a tiny area, would pass for a speed.
    if work.abs() <= 1e-12 * size { 0.0 } else { work }
}

/// The unit tangent of the edge between facets with these normals.
fn tangent([a, b, c]: Vector, [x, y, z]: Vector, ridge: bool) -> Vector {
    let cross = [b * z - c * y, c * x - a * z, a * y - b * x];
    let scale = if ridge { 1.0 } else { -1.0 } / dot(cross, cross).sqrt();
    cross.map(|component| component * scale)
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

facetflow_plugin::export!(Law {
    name: "annealing",
    help: "Gradient flow of the total edge length E: V = -(mobility / area) dE/d(offset).",
    parameters: [Parameter::new("mobility", "1", "Mobility times energy per length of edge.")],
    create: |given: &Parameters| Ok(Annealing { mobility: given.positive("mobility")? }),
});

//! Gradient flow of edge energy: `Vᵢ = −(mobility / Aᵢ) · ∂E/∂dᵢ`, where `E` sums each edge's length
//! times its energy, and `dᵢ` is the facet's offset along its normal.
//!
//! Moving a facet slides each of its junctions along the spoke, the edge between its two
//! neighbours there. That changes the length of the three edges that meet at the junction.

use facetflow_anisotropy::{
    C_OVER_A, CRYSTAL, MISCUT, MISCUT_DIRECTION, PairTable, ROTATION, SUBSTRATE,
};
use facetflow_plugin::{Facets, Law, Needs, Parameter, Parameters, Plugin, Result};

type Vector = [f64; 3];

struct Annealing {
    energies: PairTable,
    mobility: f64,
}

impl Plugin for Annealing {
    fn needs(&self) -> Needs {
        Needs::AREA | Needs::EDGES
    }
}

impl Law for Annealing {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<()> {
        let mut tensions = Vec::new();
        for (facet, velocity) in velocities.iter_mut().enumerate() {
            let force = self.force(facets, facet, &mut tensions)?;
            *velocity = self.mobility * force / facets.area[facet];
        }
        Ok(())
    }
}

impl Annealing {
    fn new(given: &Parameters) -> Result<Self> {
        let energies = PairTable::new("energies", given.text("energies")?, given)?;
        if let Some(energy) = energies.values().find(|&energy| energy <= 0.0) {
            return Err(format!("parameter `energies` must be above zero, not {energy}"));
        }
        Ok(Self { energies, mobility: given.positive("mobility")? })
    }

    /// `−∂E/∂d`: the work that the edges' tensions do on the facet's junctions.
    fn force(&self, facets: &Facets<'_>, facet: usize, tensions: &mut Vec<Vector>) -> Result<f64> {
        let normal = facets.normal[facet];
        let edges = facets.edges(facet);
        tensions.clear();
        for edge in edges.clone() {
            let energy = self.energies.at(normal, facets.edge_normal[edge])?;
            let along = tangent(normal, facets.edge_normal[edge], facets.edge_convex[edge]);
            tensions.push(along.map(|component| energy * component));
        }
        let (mut work, mut size) = (0.0, 0.0);
        for edge in edges.clone() {
            let previous = facets.edge_previous[edge] as usize;
            // An endless edge has no junction, and keeps its length.
            if previous == edge {
                continue;
            }
            let (left, right) = (facets.edge_normal[edge], facets.edge_normal[previous]);
            let spoke = tangent(left, right, facets.edge_spoke_convex[edge]);
            let along_spoke = |edge: usize| dot(spoke, tensions[edge - edges.start]);
            let pull = self.energies.at(left, right)? + along_spoke(edge) - along_spoke(previous);
            let term = pull / dot(spoke, normal);
            work += term;
            size += term.abs();
        }
        // On many shapes the terms cancel. Their rounding, over a tiny area, would pass for a speed.
        Ok(if work.abs() <= 1e-12 * size { 0.0 } else { work })
    }
}

/// The unit tangent of the edge between facets with these normals.
fn tangent([a, b, c]: Vector, [x, y, z]: Vector, ridge: bool) -> Vector {
    let cross = [b * z - c * y, c * x - a * z, a * y - b * x];
    // Ridges and valleys come in no order, so the sign must not become a branch.
    let scale = (2.0 * f64::from(u8::from(ridge)) - 1.0) / dot(cross, cross).sqrt();
    cross.map(|component| component * scale)
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

facetflow_plugin::export!(Law {
    name: "annealing",
    help: "Gradient flow of the edges' energy E: V = -(mobility / area) dE/d(offset).",
    parameters: [
        Parameter::new("mobility", "1", "Velocity per unit of driving force."),
        Parameter::new(
            "energies",
            "1",
            "Energy per length of edge: one number, or a table by pair of orientations such as \
             \"opposite=2; *=1\" or \"{111}|{100}=0.5; *=1\"."
        ),
        SUBSTRATE,
        CRYSTAL,
        C_OVER_A,
        ROTATION,
        MISCUT,
        MISCUT_DIRECTION,
    ],
    create: Annealing::new,
});

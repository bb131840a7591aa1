//! Gradient flow of surface energy: `Vᵢ = mobility · (drive − κᵢ)`.
//!
//! The crystalline curvature is `κᵢ = (1/Aᵢ) · ∂E/∂dᵢ`, where `E = Σ γᵢ·Aᵢ` and `dᵢ` is the facet's
//! offset along its normal. At constant volume, the drive is the area-weighted mean of `κ`.

use facetflow_anisotropy::{
    C_OVER_A, CRYSTAL, MISCUT, MISCUT_DIRECTION, ROTATION, SUBSTRATE, Table, gradient,
};
use facetflow_plugin::{Facets, Law, Needs, Parameter, Parameters, Plugin, Result};

/// Slopes this close, relatively, are equal: an orientation set may be rounded by about 1e-6.
const SAME_SLOPE: f64 = 1e-5;
/// A sum this far below its terms is their rounding.
const CANCELLED: f64 = 1e-9;

struct CrystallineCurvature {
    energies: Table,
    mobility: f64,
    /// None at constant volume.
    drive: Option<f64>,
}

impl CrystallineCurvature {
    fn new(given: &Parameters) -> Result<Self> {
        let energies = Table::new("energies", given.text("energies")?, given)?;
        if let Some(energy) = energies.values().find(|&energy| energy <= 0.0) {
            return Err(format!("parameter `energies` must be above zero, not {energy}"));
        }
        let (drive, conserved) = (given.number("drive")?, given.flag("constant-volume")?);
        if conserved && drive != 0.0 {
            return Err("`constant-volume` sets the drive itself; leave `drive` out".into());
        }
        let mobility = given.positive("mobility")?;
        Ok(Self { energies, mobility, drive: (!conserved).then_some(drive) })
    }

    /// `∂E/∂d`. Raising a facet hands a strip along each ridge to the neighbour, and takes one
    /// along each valley; the energy changes by the difference in energy per projected area.
    fn force(&self, facets: &Facets<'_>, facet: usize) -> Result<f64> {
        let normal = facets.normal[facet];
        let (own, [p, q]) = (self.energies.at(normal)? / normal[2], gradient(normal));
        let equal = own * (SAME_SLOPE * (1.0 - normal[2] * normal[2]) + 4.0 * f64::EPSILON);
        let (mut force, mut size) = (0.0, 0.0);
        for edge in facets.edges(facet) {
            let across = facets.edge_normal[edge];
            let excess = self.energies.at(across)? / across[2] - own;
            if excess.abs() > equal {
                let [r, s] = gradient(across);
                // The edge's projected length over the jump in gradient is the strip's area.
                let tangent = [s - q, p - r, p * s - q * r];
                let strip =
                    facets.edge_length[edge] / tangent.iter().map(|t| t * t).sum::<f64>().sqrt();
                force += if facets.edge_convex[edge] { excess } else { -excess } * strip;
                size += excess.abs() * strip;
            }
        }
        // Where no shape has less energy than another, rounding must not pass for a force.
        Ok(if force.abs() <= CANCELLED * size { 0.0 } else { force / normal[2] })
    }
}

impl Plugin for CrystallineCurvature {
    fn needs(&self) -> Needs {
        let totals = if self.drive.is_none() { Needs::TOTALS } else { Needs::NOTHING };
        Needs::AREA | Needs::EDGES | totals
    }
}

impl Law for CrystallineCurvature {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<()> {
        let drive = self.drive.unwrap_or(facets.totals.own[0] / facets.totals.area);
        for (facet, velocity) in velocities.iter_mut().enumerate() {
            *velocity = self.mobility * (drive - self.force(facets, facet)? / facets.area[facet]);
        }
        Ok(())
    }

    fn sums(&self, facets: &Facets<'_>) -> Result<[f64; 4]> {
        let forces = (0..facets.count).map(|facet| self.force(facets, facet));
        Ok([forces.sum::<Result<f64>>()?, 0.0, 0.0, 0.0])
    }
}

facetflow_plugin::export!(Law {
    name: "crystalline-curvature",
    help: "Gradient flow of surface energy: V = mobility * (drive - crystalline curvature).\n\
           With one energy and one slope for all facets, every shape has the same energy and the \
           curvature is zero. Use a terraced surface, or give unequal energies.",
    parameters: [
        Parameter::new(
            "energies",
            "1",
            "Energy per area: one number, or a table such as \"{100}=1; {111}=0.9\" or \
             \"0,0=0.8; *=1\"."
        ),
        Parameter::new("mobility", "1", "Velocity per unit of driving force."),
        Parameter::new("drive", "0", "Energy gained per volume grown; negative dissolves."),
        Parameter::new("constant-volume", "false", "Set the drive so that the volume is kept."),
        SUBSTRATE,
        CRYSTAL,
        C_OVER_A,
        ROTATION,
        MISCUT,
        MISCUT_DIRECTION,
    ],
    create: CrystallineCurvature::new,
});

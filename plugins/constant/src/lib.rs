//! One constant normal velocity for each orientation: van der Drift growth and anisotropic etching.

use facetflow_anisotropy::{C_OVER_A, CRYSTAL, ROTATION, SUBSTRATE, Table};
use facetflow_plugin::{Facets, Law, Parameter, Parameters, Plugin, Result};

/// Silicon in 30% KOH at 70 °C, in µm/min. Etching is negative growth.
const KOH: &str = "{100}=-0.797; {110}=-1.455; {111}=-0.005";

struct Constant {
    rates: Table,
}

impl Constant {
    fn new(given: &Parameters) -> Result<Self> {
        let text = given.text("rates")?;
        let koh = text.trim().eq_ignore_ascii_case("koh");
        Ok(Self { rates: Table::new("rates", if koh { KOH } else { text }, given)? })
    }
}

impl Plugin for Constant {}

impl Law for Constant {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<()> {
        for (velocity, &normal) in velocities.iter_mut().zip(facets.normal) {
            *velocity = self.rates.at(normal)?;
        }
        Ok(())
    }
}

facetflow_plugin::export!(Law {
    name: "constant",
    help: "One constant velocity for each orientation: van der Drift growth, anisotropic etching.",
    parameters: [
        Parameter::new(
            "rates",
            "1",
            "Normal velocities, negative for etching: one number, a table such as \
             \"{111}=1; {100}=1.5\" or \"1,0=2; *=1\", or koh for silicon in 30% KOH at 70 °C, \
             in µm/min."
        ),
        SUBSTRATE,
        CRYSTAL,
        C_OVER_A,
        ROTATION,
    ],
    create: Constant::new,
});

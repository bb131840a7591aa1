//! One constant normal velocity for each orientation: van der Drift growth and anisotropic etching.

use facetflow_anisotropy::{
    C_OVER_A, CRYSTAL, LENGTH_UNIT, MISCUT, MISCUT_DIRECTION, MeasuredRates, ROTATION, SUBSTRATE,
    TIME_UNIT, Table,
};
use facetflow_plugin::{Facets, Law, Parameter, Parameters, Plugin, Result};

struct Constant {
    rates: Table,
}

impl Constant {
    fn new(given: &Parameters) -> Result<Self> {
        let text = given.text("rates")?;
        let rates = match MeasuredRates::named(text) {
            Some(measured) => measured.table("rates", given)?,
            None => Table::new("rates", text, given)?,
        };
        Ok(Self { rates })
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
             in the surface's units, or else µm/min."
        ),
        SUBSTRATE,
        CRYSTAL,
        C_OVER_A,
        ROTATION,
        MISCUT,
        MISCUT_DIRECTION,
        LENGTH_UNIT,
        TIME_UNIT,
    ],
    create: Constant::new,
});

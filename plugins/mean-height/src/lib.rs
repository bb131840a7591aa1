//! The paper's law of directional solidification: `V = rate · (⟨h⟩ − isotherm)`.

use facetflow_plugin::{Facets, Law, Needs, Parameter, Parameters, Plugin, Result};

struct MeanHeight {
    rate: f64,
    isotherm: f64,
}

impl MeanHeight {
    fn new(given: &Parameters) -> Result<Self> {
        Ok(Self { rate: given.number("rate")?, isotherm: given.number("isotherm")? })
    }
}

impl Plugin for MeanHeight {
    fn needs(&self) -> Needs {
        Needs::MEAN_HEIGHT
    }
}

impl Law for MeanHeight {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<()> {
        for (velocity, height) in velocities.iter_mut().zip(facets.mean_height) {
            *velocity = self.rate * (height - self.isotherm);
        }
        Ok(())
    }
}

facetflow_plugin::export!(Law {
    name: "mean-height",
    help: "Directional solidification: V = rate * (mean height - isotherm).",
    parameters: [
        Parameter::new("rate", "1", "Positive drives facets from the isotherm, negative to it."),
        Parameter::new("isotherm", "0", "The height at which a facet stands still."),
    ],
    create: MeanHeight::new,
});

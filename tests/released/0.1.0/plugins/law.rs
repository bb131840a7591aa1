//! A facet velocity law for facetflow.

use facetflow_plugin::{Facets, Law, Needs, Parameter, Parameters, Plugin, Result};

struct MyLaw {
    rate: f64,
}

impl MyLaw {
    fn new(given: &Parameters) -> Result<Self> {
        Ok(Self { rate: given.number("rate")? })
    }
}

impl Plugin for MyLaw {
    // Arrays not asked for here are empty. Combine several with |.
    fn needs(&self) -> Needs {
        Needs::MEAN_HEIGHT
    }
}

impl Law for MyLaw {
    // The normal velocity of each facet of a batch. Positive is growth.
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<()> {
        for (i, velocity) in velocities.iter_mut().enumerate() {
            *velocity = self.rate * facets.mean_height[i];
        }
        Ok(())
    }
}

facetflow_plugin::export!(Law {
    name: "my-plugin",
    help: "V = rate * mean height.",
    parameters: [Parameter::new("rate", "1", "Velocity per unit of height.")],
    create: MyLaw::new,
});

//! The paper's energy-informed choice: undercooling energy falls with distance from the isotherm,
//! so take the most volume above it and the least below.

use facetflow_plugin::{Event, Parameter, Parameters, Plugin, Policy, Result};

struct Energy {
    isotherm: f64,
}

impl Plugin for Energy {}

impl Policy for Energy {
    fn choose(&self, event: &Event<'_>) -> Result<usize> {
        let away = if event.position[2] >= self.isotherm { 1.0 } else { -1.0 };
        Ok(event.best(|resolution| away * resolution.volume))
    }
}

facetflow_plugin::export!(Policy {
    name: "energy",
    help: "The most volume if the event lies above the isotherm, the least if below.",
    parameters: [Parameter::new("isotherm", "0", "The isotherm's height; give the law the same.")],
    create: |given: &Parameters| Ok(Energy { isotherm: given.number("isotherm")? }),
});

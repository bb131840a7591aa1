//! Takes the resolution that encloses the most volume, as growth from a vapour would.

use facetflow_plugin::{Event, Plugin, Policy, Result};

struct Highest;

impl Plugin for Highest {}

impl Policy for Highest {
    fn choose(&self, event: &Event<'_>) -> Result<usize> {
        Ok(event.best(|resolution| resolution.volume))
    }
}

facetflow_plugin::export!(Policy {
    name: "highest",
    help: "The resolution that encloses the most volume.",
    parameters: [],
    create: |_| Ok(Highest),
});

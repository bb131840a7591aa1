//! Takes the resolution that encloses the least volume, as etching would.

use facetflow_plugin::{Event, Plugin, Policy, Result};

struct Lowest;

impl Plugin for Lowest {}

impl Policy for Lowest {
    fn choose(&self, event: &Event<'_>) -> Result<usize> {
        Ok(event.best(|resolution| -resolution.volume))
    }
}

facetflow_plugin::export!(Policy {
    name: "lowest",
    help: "The resolution that encloses the least volume.",
    parameters: [],
    create: |_| Ok(Lowest),
});

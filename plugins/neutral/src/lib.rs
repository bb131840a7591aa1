//! Takes the neutral pass. Where there is none, it takes the resolution with fewest strips.

use facetflow_plugin::{Event, Plugin, Policy, Result};

struct Neutral;

impl Plugin for Neutral {}

impl Policy for Neutral {
    fn choose(&self, event: &Event<'_>) -> Result<usize> {
        Ok(event.best(|resolution| (resolution.keeps_neighbours, -i64::from(resolution.strips))))
    }
}

facetflow_plugin::export!(Policy {
    name: "neutral",
    help: "The resolution that keeps the old neighbours, where there is one.",
    parameters: [],
    create: |_| Ok(Neutral),
});

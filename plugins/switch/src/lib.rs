//! Changes neighbours where it can. Among several ways to, it takes the one with fewest strips.

use facetflow_plugin::{Event, Plugin, Policy, Result};

struct Switch;

impl Plugin for Switch {}

impl Policy for Switch {
    fn choose(&self, event: &Event<'_>) -> Result<usize> {
        Ok(event.best(|resolution| (!resolution.keeps_neighbours, -i64::from(resolution.strips))))
    }
}

facetflow_plugin::export!(Policy {
    name: "switch",
    help: "A resolution that changes neighbours, where there is one.",
    parameters: [],
    create: |_| Ok(Switch),
});

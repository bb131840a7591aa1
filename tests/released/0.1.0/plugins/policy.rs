//! A policy for facetflow's ambiguous events.

use facetflow_plugin::{Event, Parameter, Parameters, Plugin, Policy, Result};

struct MyPolicy {
    chance: f64,
}

impl MyPolicy {
    fn new(given: &Parameters) -> Result<Self> {
        match given.number("chance")? {
            chance if (0.0..=1.0).contains(&chance) => Ok(Self { chance }),
            chance => Err(format!("parameter `chance` must be from 0 to 1, not {chance}")),
        }
    }
}

impl Plugin for MyPolicy {}

impl Policy for MyPolicy {
    // The index of one of `event.resolutions`.
    fn choose(&self, event: &Event<'_>) -> Result<usize> {
        let switch = event.random < self.chance;
        Ok(event.best(|resolution| resolution.keeps_neighbours != switch))
    }
}

facetflow_plugin::export!(Policy {
    name: "my-plugin",
    help: "Changes neighbours with a given chance, and otherwise keeps them.",
    parameters: [Parameter::new("chance", "0.5", "The chance of a switch.")],
    create: MyPolicy::new,
});

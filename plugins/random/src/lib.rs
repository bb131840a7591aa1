//! Takes any resolution with equal chance, by the host's seeded draw.

use facetflow_plugin::{Event, Plugin, Policy, Result};

struct Random;

impl Plugin for Random {}

impl Policy for Random {
    fn choose(&self, event: &Event<'_>) -> Result<usize> {
        Ok((event.random * event.resolutions.len() as f64) as usize)
    }
}

facetflow_plugin::export!(Policy {
    name: "random",
    help: "Any resolution with equal chance, fixed by the run's seed.",
    parameters: [],
    create: |_| Ok(Random),
});

//! The rule of the paper's appendix: prefer the resolution that the law does not at once undo.

use facetflow_plugin::{Event, Needs, Parameter, Parameters, Plugin, Policy, Result};

struct SelfReinforcing {
    margin: f64,
}

impl SelfReinforcing {
    fn new(given: &Parameters) -> Result<Self> {
        match given.number("margin")? {
            margin if margin >= 0.0 => Ok(Self { margin }),
            margin => Err(format!("parameter `margin` must be zero or more, not {margin}")),
        }
    }
}

impl Plugin for SelfReinforcing {
    fn needs(&self) -> Needs {
        Needs::PERSISTENCE
    }
}

impl Policy for SelfReinforcing {
    fn choose(&self, event: &Event<'_>) -> Result<usize> {
        // A law that ignores neighbours rates all candidates alike but for the error of the step.
        // The margin keeps that error from making the choice.
        Ok(event.best(|resolution| {
            let bonus = if resolution.keeps_neighbours { self.margin } else { 0.0 };
            let persistence = resolution.persistence;
            (persistence > 0.0, persistence + bonus, resolution.keeps_neighbours)
        }))
    }
}

facetflow_plugin::export!(Policy {
    name: "self-reinforcing",
    help: "The resolution that the law reinforces most, and does not at once undo.",
    parameters: [Parameter::new(
        "margin",
        "0.1",
        "How much more persistent than the neutral pass another resolution must be to win."
    )],
    create: SelfReinforcing::new,
});

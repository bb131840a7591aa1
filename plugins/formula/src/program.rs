//! An expression in postfix order, and the stack machine that runs it.

use facetflow_plugin::{Facets, Needs};

use super::names::{Read, unless_nan};

#[derive(Clone, Copy)]
pub(super) enum Step {
    Number(f64),
    Variable(Read),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    If,
}

impl Step {
    /// How many values it takes from the stack. Every step leaves one.
    pub(super) fn arguments(self) -> usize {
        match self {
            Step::Number(_) | Step::Variable(_) => 0,
            Step::Unary(_) => 1,
            Step::Binary(_) => 2,
            Step::If => 3,
        }
    }
}

#[derive(Default)]
pub(super) struct Program {
    pub(super) steps: Vec<Step>,
    pub(super) needs: Needs,
}

impl Program {
    pub(super) fn run(&self, facets: &Facets<'_>, values: &mut [f64]) {
        let mut stack = vec![0.0; self.steps.len()];
        for (facet, value) in values.iter_mut().enumerate() {
            let mut top = 0;
            for &step in &self.steps {
                top -= step.arguments();
                let given = &stack[top..];
                stack[top] = match step {
                    Step::Number(number) => number,
                    Step::Variable(read) => read(facets, facet),
                    Step::Unary(function) => function(given[0]),
                    Step::Binary(function) => function(given[0], given[1]),
                    Step::If => {
                        unless_nan(given[0], 0.0, given[if given[0] != 0.0 { 1 } else { 2 }])
                    }
                };
                top += 1;
            }
            *value = stack[0];
        }
    }
}

//! A law from the user's expression, such as `mean_height - 0.1*perimeter/area`.

mod constants;
mod names;
mod parser;
mod program;

use facetflow_plugin::{Facets, Law, Needs, Parameter, Parameters, Plugin, Result};

use program::Program;

struct Formula(Program);

impl Plugin for Formula {
    fn needs(&self) -> Needs {
        self.0.needs
    }
}

impl Law for Formula {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<()> {
        self.0.run(facets, velocities);
        Ok(())
    }
}

facetflow_plugin::export!(Law {
    name: "formula",
    help: "The velocity is your own expression, with no compiler needed.\n\
           Of the facet: area, projected_area, perimeter, sides, x, y, mean_height, normal_x, \
           normal_y, normal_z, gradient_x, gradient_y, slope, ridge_length, valley_length, \
           neighbour_height, random.\n\
           Of the surface: time, facets, total_area, total_edge_length, surface_height.\n\
           Operators: + - * / ^ < <= > >= == != and parentheses. Constant: pi.\n\
           Functions: abs, sign, sqrt, exp, ln, log10, sin, cos, tan, atan, tanh, min(a, b), \
           max(a, b), if(condition, then, otherwise).",
    parameters: [
        Parameter::required(
            "expression",
            "The normal velocity, such as \"mean_height - 0.1*perimeter/area\"."
        ),
        Parameter::new(
            "constants",
            "",
            "Names of your own for numbers in the expression, such as \"k=0.1; m=2\"."
        ),
    ],
    create: |given: &Parameters| {
        parser::parse(given.text("expression")?, given.text("constants")?).map(Formula)
    },
});

//! An expression is refused, or runs on just the measures that it says it needs.

#![no_main]

// The parser is private to its plugin.
#[path = "../../plugins/formula/src/constants.rs"]
mod constants;
#[path = "../../plugins/formula/src/names.rs"]
mod names;
#[path = "../../plugins/formula/src/parser.rs"]
mod parser;
#[path = "../../plugins/formula/src/program.rs"]
mod program;

use facetflow_plugin::{Facets, Needs};

/// One triangle that is its own neighbour, with only the arrays that are needed.
fn triangle(needs: Needs) -> Facets<'static> {
    fn given<T>(is_needed: bool, values: &[T]) -> &[T] {
        if is_needed { values } else { &[] }
    }
    let has_edges = needs.any(Needs::EDGES | Needs::NEIGHBOURS);
    let mut facets = Facets::default();
    facets.count = 1;
    facets.normal = &[[0.6, 0.0, 0.8]];
    facets.area = given(needs.any(Needs::AREA), &[6.0]);
    facets.perimeter = given(needs.any(Needs::PERIMETER), &[12.0]);
    facets.sides = given(needs.any(Needs::SIDES), &[3]);
    facets.centroid = given(needs.any(Needs::CENTROID), &[[1.0, 2.0]]);
    facets.mean_height = given(needs.any(Needs::MEAN_HEIGHT), &[-0.5]);
    facets.random = given(needs.any(Needs::RANDOM), &[0.25]);
    facets.edge_start = given(has_edges, &[0, 3]);
    facets.edge_length = given(has_edges, &[3.0, 4.0, 5.0]);
    facets.edge_convex = given(has_edges, &[true, false, true]);
    facets.edge_normal = given(has_edges, &[[0.0, 0.0, 1.0]; 3]);
    facets.edge_previous = given(has_edges, &[2, 0, 1]);
    facets.edge_spoke_convex = given(has_edges, &[true; 3]);
    facets.edge_neighbour = given(needs.any(Needs::NEIGHBOURS), &[0; 3]);
    facets
}

libfuzzer_sys::fuzz_target!(|input: &str| {
    let (expression, constants) = input.split_once('\n').unwrap_or((input, ""));
    if let Ok(program) = parser::parse(expression, constants) {
        program.run(&triangle(program.needs), &mut [0.0]);
    }
});

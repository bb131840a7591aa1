//! The names that an expression may use.

use facetflow_plugin::{Facets, Needs};

use super::program::Step;

pub(super) type Read = fn(&Facets<'_>, usize) -> f64;

const AROUND: Needs = Needs(Needs::MEAN_HEIGHT.0 | Needs::EDGES.0 | Needs::NEIGHBOURS.0);

pub(super) const VARIABLES: &[(&str, Needs, Read)] = &[
    ("area", Needs::AREA, |f, i| f.area[i]),
    ("projected_area", Needs::AREA, |f, i| f.area[i] * f.normal[i][2]),
    ("perimeter", Needs::PERIMETER, |f, i| f.perimeter[i]),
    ("sides", Needs::SIDES, |f, i| f.sides[i].into()),
    ("x", Needs::CENTROID, |f, i| f.centroid[i][0]),
    ("y", Needs::CENTROID, |f, i| f.centroid[i][1]),
    ("mean_height", Needs::MEAN_HEIGHT, |f, i| f.mean_height[i]),
    ("normal_x", Needs::NOTHING, |f, i| f.normal[i][0]),
    ("normal_y", Needs::NOTHING, |f, i| f.normal[i][1]),
    ("normal_z", Needs::NOTHING, |f, i| f.normal[i][2]),
    ("gradient_x", Needs::NOTHING, |f, i| -f.normal[i][0] / f.normal[i][2]),
    ("gradient_y", Needs::NOTHING, |f, i| -f.normal[i][1] / f.normal[i][2]),
    ("slope", Needs::NOTHING, |f, i| f.normal[i][0].hypot(f.normal[i][1]) / f.normal[i][2]),
    ("ridge_length", Needs::EDGES, |f, i| length(f, i, true)),
    ("valley_length", Needs::EDGES, |f, i| length(f, i, false)),
    ("neighbour_height", AROUND, neighbour_height),
    ("random", Needs::RANDOM, |f, i| f.random[i]),
    ("time", Needs::NOTHING, |f, _| f.time),
    ("facets", Needs::TOTALS, |f, _| f.totals.facets),
    ("total_area", Needs::TOTALS, |f, _| f.totals.area),
    ("total_edge_length", Needs::TOTALS, |f, _| f.totals.edge_length),
    ("surface_height", Needs::TOTALS, |f, _| f.totals.mean_height),
    ("pi", Needs::NOTHING, |_, _| std::f64::consts::PI),
];

/// Each keeps a NaN, so that a mistake is reported instead of becoming a plausible speed.
pub(super) const FUNCTIONS: &[(&str, Step)] = &[
    ("abs", Step::Unary(f64::abs)),
    ("sign", Step::Unary(|a| if a == 0.0 { 0.0 } else { a.signum() })),
    ("sqrt", Step::Unary(f64::sqrt)),
    ("exp", Step::Unary(f64::exp)),
    ("ln", Step::Unary(f64::ln)),
    ("log10", Step::Unary(f64::log10)),
    ("sin", Step::Unary(f64::sin)),
    ("cos", Step::Unary(f64::cos)),
    ("tan", Step::Unary(f64::tan)),
    ("atan", Step::Unary(f64::atan)),
    ("tanh", Step::Unary(f64::tanh)),
    ("min", Step::Binary(|a, b| unless_nan(a, b, a.min(b)))),
    ("max", Step::Binary(|a, b| unless_nan(a, b, a.max(b)))),
    ("if", Step::If),
];

pub(super) fn unless_nan(a: f64, b: f64, value: impl Into<f64>) -> f64 {
    if a.is_nan() || b.is_nan() { f64::NAN } else { value.into() }
}

fn length(facets: &Facets<'_>, facet: usize, convex: bool) -> f64 {
    let edges = facets.edges(facet).filter(|&edge| facets.edge_convex[edge] == convex);
    edges.fold(0.0, |sum, edge| sum + facets.edge_length[edge])
}

/// The neighbours' mean heights, weighted by the length of edge shared.
fn neighbour_height(facets: &Facets<'_>, facet: usize) -> f64 {
    let (mut weighted, mut perimeter) = (0.0, 0.0);
    for edge in facets.edges(facet) {
        let length = facets.edge_length[edge];
        weighted += length * facets.mean_height[facets.edge_neighbour[edge] as usize];
        perimeter += length;
    }
    if perimeter > 0.0 { weighted / perimeter } else { facets.mean_height[facet] }
}

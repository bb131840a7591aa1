//! A surface's facets, edges, junctions and polygons as columns.

use arrow::array::AsArray;
use arrow::datatypes::{Float64Type, Int32Type, Int64Type};
use facetflow::analysis;
use facetflow::format::Provenance;
use facetflow::surface::{Outline, Surface};

use crate::arrays::Arrays;

/// The numeric columns of `facets.parquet`, and whether each facet lies within a scan's window.
pub fn facets(surface: &Surface, provenance: &Provenance) -> Arrays {
    let table = analysis::facet_table(surface);
    let mut arrays = Arrays::default();
    for (field, column) in table.schema().fields().iter().zip(table.columns()) {
        let name = field.name();
        if name == "run" || name == "frame" {
            continue;
        }
        if let Some(values) = column.as_primitive_opt::<Float64Type>() {
            arrays.add(name, values.iter().map(|value| value.unwrap_or(f64::NAN)));
        } else if let Some(values) = column.as_primitive_opt::<Int32Type>() {
            arrays.add(name, values.values().iter().map(|&value| i64::from(value)));
        } else if let Some(values) = column.as_primitive_opt::<Int64Type>() {
            arrays.add_slice(name, values.values());
        } else if let Some(values) = column.as_boolean_opt() {
            arrays.add(name, values.values());
        }
    }
    let is_measured = |outline: Outline| provenance.is_measured(&outline, surface.domain());
    arrays.add("measured", surface.facets().map(|facet| is_measured(facet.outline())));
    arrays
}

/// The rows of `edges.parquet`, with the two ends of each edge.
pub fn edges(surface: &Surface) -> Arrays {
    let mut edges = Vec::with_capacity(surface.edge_count());
    let mut outline = Outline::default();
    for facet in surface.facets() {
        facet.outline_into(&mut outline);
        let own =
            outline.edges().filter(|(start, _)| facet.index() < start.neighbour && !start.held);
        edges.extend(own.map(|(start, end)| (facet.index(), *start, end)));
    }
    let mut arrays = Arrays::default();
    arrays.add("facet", edges.iter().map(|(facet, ..)| *facet));
    arrays.add("neighbour", edges.iter().map(|(_, start, _)| start.neighbour));
    arrays.add("length", edges.iter().map(|(_, start, _)| start.length));
    arrays.add("convex", edges.iter().map(|(_, start, _)| start.convex));
    arrays.add("endless", edges.iter().map(|(_, start, _)| start.endless));
    for (axis, name) in ["start_x", "start_y", "start_z"].into_iter().enumerate() {
        arrays.add(name, edges.iter().map(|(_, start, _)| start.position[axis]));
    }
    for (axis, name) in ["end_x", "end_y", "end_z"].into_iter().enumerate() {
        arrays.add(name, edges.iter().map(|(.., end)| end[axis]));
    }
    arrays
}

/// Each triple junction within the box, with its facets counter-clockwise from the lowest index.
pub fn junctions(surface: &Surface) -> Arrays {
    let mut junctions = Vec::with_capacity(surface.junction_count());
    let mut outline = Outline::default();
    for facet in surface.facets() {
        facet.outline_into(&mut outline);
        for corners in outline.loops() {
            for (corner, next) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                if !corner.endless && facet.index() < corner.neighbour.min(next.neighbour) {
                    junctions
                        .push((next.position, [facet.index(), corner.neighbour, next.neighbour]));
                }
            }
        }
    }
    let [width, depth] = surface.domain();
    let mut arrays = Arrays::default();
    arrays.add("x", junctions.iter().map(|([x, ..], _)| x.rem_euclid(width)));
    arrays.add("y", junctions.iter().map(|([_, y, _], _)| y.rem_euclid(depth)));
    arrays.add("z", junctions.iter().map(|([.., z], _)| *z));
    for (place, name) in ["facet_a", "facet_b", "facet_c"].into_iter().enumerate() {
        arrays.add(name, junctions.iter().map(|(_, facets)| facets[place]));
    }
    arrays
}

/// All vertices in one array, with where each loop starts in it, and each polygon among the loops.
pub fn polygons(surface: &Surface) -> Arrays {
    let polygons = surface.to_polygons();
    let loops = || polygons.iter().flat_map(|polygon| &polygon.loops);
    let mut arrays = Arrays::default();
    let mut owners = Vec::with_capacity(polygons.len());
    let mut outline = Outline::default();
    for facet in surface.facets() {
        facet.for_each_polygon(&mut outline, |_| owners.push(facet.index()));
    }
    arrays.add("facet", owners);
    arrays.add("gradient", polygons.iter().map(|polygon| polygon.gradient));
    arrays.add("vertices", loops().flatten().copied());
    arrays.add("loop_start", starts(loops().map(Vec::len)));
    arrays.add("polygon_start", starts(polygons.iter().map(|polygon| polygon.loops.len())));
    arrays
}

/// Where each of a row of runs with these lengths starts, and then where the last one ends.
fn starts(lengths: impl Iterator<Item = usize>) -> impl Iterator<Item = usize> {
    let ends = lengths.scan(0, |total, length| {
        *total += length;
        Some(*total)
    });
    std::iter::once(0).chain(ends)
}

//! Triangles that are too thin, in a mesh whose unit of length is the resolution.
//!
//! One is left where three junctions of a narrow facet lie nearly in line. A point inside the
//! facet, next to the middle one, gives each of the two sides a triangle of its own.

use std::collections::BTreeMap;

use spade::handles::{FixedDirectedEdgeHandle, FixedVertexHandle};
use spade::{InsertionError, Point2, Triangulation};

use super::Constrained;

/// The least altitude that single precision is sure to keep.
const THINNEST: f64 = 0.25;
/// How far from a junction the new point lies. No edge passes within twice this.
const OFFSET: f64 = 0.5;

/// The longest side of each thin triangle, which is on its left.
pub(super) fn longest_sides(mesh: &Constrained) -> impl Iterator<Item = FixedDirectedEdgeHandle> {
    mesh.inner_faces().filter_map(|face| {
        let sides = face.adjacent_edges().into_iter();
        let longest = sides.max_by(|a, b| a.length_2().total_cmp(&b.length_2()))?;
        (2.0 * face.area() < THINNEST * longest.length_2().sqrt()).then_some(longest.fix())
    })
}

/// Adds a point beside each thin triangle. Returns each with the junction that it is next to.
pub(super) fn widen(mesh: &mut Constrained) -> Result<Vec<[FixedVertexHandle; 2]>, InsertionError> {
    let beside = |side| {
        let side = mesh.directed_edge(side);
        let (middle, [from, to]) = (side.opposite_vertex()?, side.positions());
        let step = OFFSET / side.length_2().sqrt();
        let Point2 { x, y } = middle.position();
        let place = Point2::new(x + step * (to.y - from.y), y - step * (to.x - from.x));
        Some((middle.fix(), place))
    };
    let places: BTreeMap<_, _> = longest_sides(mesh).filter_map(beside).collect();
    let mut added = Vec::new();
    for (middle, place) in places {
        if matches!(mesh.locate(place), spade::PositionInTriangulation::OnFace(_)) {
            added.push([mesh.insert(place)?, middle]);
        }
    }
    Ok(added)
}

//! One polygon as triangles.

use std::collections::HashSet;

use earcut::Earcut;
use facetflow_surface::Outline;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

/// Ear clipping takes time as the square of the holes, which on a floor may be millions.
const MANY_HOLES: usize = 256;

/// Keeps its buffers from one polygon to the next.
#[derive(Default)]
pub(super) struct Triangulator {
    earcut: Earcut<f64>,
    holes: Vec<u32>,
    corners: Vec<u32>,
}

impl Triangulator {
    /// Counter-clockwise from above, as places among the polygon's corners.
    pub fn triangles(&mut self, polygon: &Outline) -> &[[u32; 3]] {
        let [x0, y0, _] = polygon.corners()[0].position;
        let plan = polygon.corners().iter().map(|c| [c.position[0] - x0, c.position[1] - y0]);
        if polygon.holes() > MANY_HOLES
            && let Some(corners) = constrained_delaunay(polygon, plan.clone())
        {
            self.corners = corners;
        } else {
            let ends = polygon.loops().scan(0, |end, corners| {
                *end += corners.len() as u32;
                Some(*end)
            });
            self.holes.clear();
            self.holes.extend(ends.take(polygon.holes()));
            self.earcut.earcut(plan, &self.holes, &mut self.corners);
        }
        self.corners.as_chunks().0
    }
}

/// None if rounding has made two corners one, or two edges cross. Ear clipping copes with that.
fn constrained_delaunay(
    polygon: &Outline,
    plan: impl Iterator<Item = [f64; 2]>,
) -> Option<Vec<u32>> {
    let points = plan.map(|[x, y]| spade::mitigate_underflow(Point2::new(x, y))).collect();
    let mut edges = Vec::new();
    for corners in polygon.loops() {
        let first = edges.len();
        edges.extend((0..corners.len()).map(|at| [first + at, first + (at + 1) % corners.len()]));
    }
    let mut is_crossed = false;
    let mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::try_bulk_load_cdt(
        points,
        edges.clone(),
        |_| is_crossed = true,
    );
    let mesh = mesh.ok()?;
    if is_crossed || mesh.num_vertices() != edges.len() || mesh.num_constraints() != edges.len() {
        return None;
    }
    // The polygon lies on the left of each of its edges, and spreads from there.
    let edges: HashSet<[usize; 2]> = edges.into_iter().collect();
    let borders =
        mesh.directed_edges().filter(|e| edges.contains(&e.vertices().map(|v| v.index())));
    let mut pending: Vec<_> = borders.map(|edge| edge.face()).collect();
    let mut is_taken = vec![false; mesh.num_all_faces()];
    let mut corners = Vec::new();
    while let Some(face) = pending.pop() {
        let face = face.as_inner()?;
        if !std::mem::replace(&mut is_taken[face.index()], true) {
            corners.extend(face.vertices().map(|vertex| vertex.index() as u32));
            let open = face.adjacent_edges().into_iter().filter(|side| !side.is_constraint_edge());
            pending.extend(open.map(|side| side.rev().face()));
        }
    }
    Some(corners)
}

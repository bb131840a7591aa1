//! A surface cut to a rectangle, as triangles that a ray tracer or a mesher can take.
//!
//! The edges are clipped, their ends are merged where they nearly meet, and the whole rectangle
//! is triangulated with the edges as constraints. So the triangles cover it exactly and share
//! whole sides, whatever the facets' shapes.

mod plan;
mod points;
mod solid;
mod thin;

use std::collections::{HashMap, VecDeque};

use facetflow_surface::Surface;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use plan::Plan;

type Constrained = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// What is closer than this share of the tile's longer side is merged. It is some ten steps of
/// single precision, so no triangle collapses in an STL file.
const RESOLUTION: f64 = 1e-6;

/// Triangles over shared points, counter-clockwise from outside.
pub(super) struct Tile {
    pub points: Vec<[f64; 3]>,
    /// The surface's come first, facet by facet; then a solid's sides and bottom.
    pub triangles: Vec<[u32; 3]>,
    /// The facet of each of the surface's triangles.
    pub owners: Vec<u32>,
    pub notes: Vec<String>,
    /// The points on the border, counter-clockwise from above.
    rim: Vec<u32>,
    /// `[x0, y0, x1, y1]`.
    window: [f64; 4],
}

impl Tile {
    pub fn cut(surface: &Surface, window: [f64; 4]) -> Result<Tile, String> {
        let resolution = RESOLUTION * longer_side(window);
        if (window[2] - window[0]).min(window[3] - window[1]) < 10.0 * resolution {
            return Err(format!("the window {window:?} is too narrow for a tile"));
        }
        let plan = Plan::of(surface, window, resolution);
        let mut points = plan.points.into_positions();
        // From the corner, in units of the resolution.
        let flat = |&[x, y, _]: &[f64; 3]| {
            Point2::new((x - window[0]) / resolution, (y - window[1]) / resolution)
        };
        let failed = |cause| format!("the tile cannot be triangulated: {cause}");
        let mut mesh = Constrained::bulk_load_cdt(points.iter().map(flat).collect(), Vec::new())
            .map_err(failed)?;

        let mut left_of = HashMap::<[usize; 2], u32>::new();
        let mut lost = 0;
        for edge in plan.edges {
            let [from, to] = edge.ends.map(|end| FixedVertexHandle::from_index(end as usize));
            let pieces = mesh.try_add_constraint(from, to);
            lost += usize::from(pieces.is_empty());
            for piece in pieces {
                let [from, to] = mesh.directed_edge(piece).vertices().map(|end| end.index());
                left_of.insert([from, to], edge.left);
                left_of.insert([to, from], edge.right);
            }
        }

        let added = thin::widen(&mut mesh).map_err(failed)?;
        let owners = spread_owners(&mesh, &left_of, plan.central_facet);
        for [new, beside] in added {
            let new = mesh.vertex(new);
            let facet = new.out_edge().map_or(0, |edge| owners[edge.face().index()]);
            let [p, q] = surface.facet(facet as usize).gradient();
            let [x, y, z] = points[beside.index()];
            let new_x = window[0] + new.position().x * resolution;
            let new_y = window[1] + new.position().y * resolution;
            points.push([new_x, new_y, z + p * (new_x - x) + q * (new_y - y)]);
        }
        let corners = mesh.inner_faces().map(|face| face.vertices().map(|v| v.index() as u32));
        let owners = mesh.inner_faces().map(|face| owners[face.index()]);
        let mut owned: Vec<(u32, [u32; 3])> = owners.zip(corners).collect();
        owned.sort_unstable();
        let (owners, triangles) = owned.into_iter().unzip();
        // The hull's edges have the outside on their left, and come clockwise.
        let mut rim: Vec<u32> = mesh.convex_hull().map(|edge| edge.from().index() as u32).collect();
        rim.reverse();
        let notes = flaws(&mesh, lost);
        Ok(Tile { points, triangles, owners, notes, rim, window })
    }
}

fn longer_side([x0, y0, x1, y1]: [f64; 4]) -> f64 {
    (x1 - x0).max(y1 - y0)
}

/// The facet of each face: that of an edge beside it, or else that of a neighbour.
fn spread_owners(mesh: &Constrained, left_of: &HashMap<[usize; 2], u32>, only: u32) -> Vec<u32> {
    let mut owners = vec![None; mesh.num_all_faces()];
    let mut queue = VecDeque::new();
    for face in mesh.inner_faces() {
        let mut sides = face.adjacent_edges().into_iter();
        let owner = sides.find_map(|side| left_of.get(&side.vertices().map(|end| end.index())));
        owners[face.index()] = owner.copied();
        queue.extend(owner.map(|_| face));
    }
    while let Some(face) = queue.pop_front() {
        for side in face.adjacent_edges().into_iter().filter(|side| !side.is_constraint_edge()) {
            if let Some(next) = side.rev().face().as_inner().filter(|f| owners[f.index()].is_none())
            {
                owners[next.index()] = owners[face.index()];
                queue.push_back(next);
            }
        }
    }
    owners.into_iter().map(|owner| owner.unwrap_or(only)).collect()
}

/// What merging has left wrong, where many edges crowd within the resolution.
fn flaws(mesh: &Constrained, lost_edges: usize) -> Vec<String> {
    let counts = [
        (
            thin::longest_sides(mesh).count(),
            "triangles are thinner than a quarter of a millionth of the tile",
        ),
        (
            lost_edges,
            "edges are left out, since they pass within a millionth of the tile of others",
        ),
    ];
    let found = counts.into_iter().filter(|&(count, _)| count > 0);
    found.map(|(count, flaw)| format!("{count} {flaw}")).collect()
}

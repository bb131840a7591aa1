//! The edges within a rectangle, with nothing finer than a resolution.

use std::collections::BTreeMap;

use facetflow_surface::{Outline, Surface};

use super::points::Points;
use crate::map::sample_window;

/// A stretch of edge, and the facets on either side of it.
#[derive(Clone, Copy)]
pub(super) struct Edge<End> {
    pub ends: [End; 2],
    pub left: u32,
    pub right: u32,
}

/// The surface from above. Edges meet only at their ends.
pub(super) struct Plan {
    pub points: Points,
    pub edges: Vec<Edge<u32>>,
    /// The facet in the middle, which is the only one if there is no edge.
    pub central_facet: u32,
}

impl Plan {
    pub fn of(surface: &Surface, window: [f64; 4], resolution: f64) -> Plan {
        let border = Border { window, resolution };
        let (clipped, central_facet) = border.edges_within(surface);
        let mut points = Points::new(window, resolution, clipped.len());
        // A point keeps its place and later ones join it, so the border goes in first.
        for corner in border.corners(surface) {
            points.merge(corner);
        }
        for end in clipped.iter().flat_map(|edge| edge.ends).filter(|end| border.holds(end)) {
            points.merge(end);
        }
        let merge = |&Edge { ends, left, right }: &Edge<[f64; 3]>| Edge {
            ends: ends.map(|end| points.merge(end)),
            left,
            right,
        };
        let merged: Vec<Edge<u32>> = clipped.iter().map(merge).collect();
        Plan { edges: without_slivers(merged, &points), points, central_facet }
    }
}

/// Bends each edge through the points beside it, and makes one of edges that then coincide.
fn without_slivers(mut pending: Vec<Edge<u32>>, points: &Points) -> Vec<Edge<u32>> {
    let mut sides = BTreeMap::<[u32; 2], Vec<[u32; 2]>>::new();
    while let Some(edge @ Edge { ends: [from, to], left, right }) = pending.pop() {
        if from == to {
            continue;
        }
        match points.beside(edge.ends) {
            Some(via) => pending.extend([[from, via], [via, to]].map(|ends| Edge { ends, ..edge })),
            None if from < to => sides.entry([from, to]).or_default().push([left, right]),
            None => sides.entry([to, from]).or_default().push([right, left]),
        }
    }
    // A facet that is on the left of one edge and on the right of another has no width there.
    let outermost = |pairs: &[[u32; 2]], side: usize| {
        let count = |facet: u32, side: usize| pairs.iter().filter(|p| p[side] == facet).count();
        pairs.iter().map(|pair| pair[side]).find(|&f| count(f, side) > count(f, 1 - side))
    };
    let edge = |(ends, pairs): ([u32; 2], Vec<[u32; 2]>)| {
        Some(Edge { ends, left: outermost(&pairs, 0)?, right: outermost(&pairs, 1)? })
    };
    sides.into_iter().filter_map(edge).collect()
}

struct Border {
    window: [f64; 4],
    resolution: f64,
}

impl Border {
    /// Every image of every edge, clipped, and the facet that covers the middle.
    fn edges_within(&self, surface: &Surface) -> (Vec<Edge<[f64; 3]>>, u32) {
        let domain = surface.domain();
        let middle = [0, 1].map(|axis| (self.window[axis] + self.window[axis + 2]) / 2.0);
        let mut edges = Vec::new();
        let mut nearest_above = (f64::INFINITY, 0);
        let mut outline = Outline::default();
        for facet in surface.facets() {
            facet.outline_into(&mut outline);
            for (corner, end) in outline.edges().filter(|(c, _)| facet.index() < c.neighbour) {
                let (left, right) = (facet.index() as u32, corner.neighbour as u32);
                let ends = [corner.position, end];
                let images = self.images(ends, domain).filter_map(|ends| self.clip(ends));
                edges.extend(images.map(|ends| Edge { ends, left, right }));
                if let Some(gap) = gap_to(middle, ends, domain).filter(|&gap| gap < nearest_above.0)
                {
                    nearest_above = (gap, if end[0] < corner.position[0] { left } else { right });
                }
            }
        }
        (edges, nearest_above.1)
    }

    /// The periodic images of a segment that may reach the rectangle.
    fn images(&self, ends: [[f64; 3]; 2], domain: [f64; 2]) -> impl Iterator<Item = [[f64; 3]; 2]> {
        let [along_x, along_y] = [0, 1].map(|axis| {
            let [a, b] = ends.map(|end| end[axis]);
            let first = (self.window[axis] - self.resolution - a.max(b)) / domain[axis];
            let last = (self.window[axis + 2] + self.resolution - a.min(b)) / domain[axis];
            (first.ceil() as i64..=last.floor() as i64).map(move |n| n as f64 * domain[axis])
        });
        along_x.flat_map(move |dx| {
            along_y.clone().map(move |dy| ends.map(|[x, y, z]| [x + dx, y + dy, z]))
        })
    }

    fn clip(&self, ends: [[f64; 3]; 2]) -> Option<[[f64; 3]; 2]> {
        let mut ends = ends.map(|end| self.snap(end));
        for (side, limit) in self.window.into_iter().enumerate() {
            let axis = side % 2;
            let outside =
                ends.map(|end| if side < 2 { end[axis] < limit } else { end[axis] > limit });
            let Some(out) = outside.iter().position(|&outside| outside) else { continue };
            if outside[1 - out] {
                return None;
            }
            let [a, b] = ends;
            let share = (limit - a[axis]) / (b[axis] - a[axis]);
            ends[out] = self.snap([0, 1, 2].map(|k| a[k] + share * (b[k] - a[k])));
        }
        Some(ends)
    }

    /// Puts a point on the lines of the border that it is close to.
    fn snap(&self, mut point: [f64; 3]) -> [f64; 3] {
        for (side, limit) in self.window.into_iter().enumerate() {
            if (point[side % 2] - limit).abs() < self.resolution {
                point[side % 2] = limit;
            }
        }
        point
    }

    fn holds(&self, point: &[f64; 3]) -> bool {
        (0..4).any(|side| point[side % 2] == self.window[side])
    }

    fn corners(&self, surface: &Surface) -> [[f64; 3]; 4] {
        let [x0, y0, x1, y1] = self.window;
        let reach = 1000.0 * self.resolution;
        [[x0, y0], [x1, y0], [x1, y1], [x0, y1]].map(|[x, y]| {
            let pixel = [x - reach, y - reach, x + reach, y + reach];
            [x, y, sample_window(surface, pixel, 1, 1).heights[0]]
        })
    }
}

/// How far along y from a point some periodic image of a segment is first met.
fn gap_to([x, y]: [f64; 2], [a, b]: [[f64; 3]; 2], domain: [f64; 2]) -> Option<f64> {
    let [west, east] = if a[0] < b[0] { [a, b] } else { [b, a] };
    let share = (x - west[0]).rem_euclid(domain[0]) / (east[0] - west[0]);
    (share < 1.0).then(|| (west[1] + share * (east[1] - west[1]) - y).rem_euclid(domain[1]))
}

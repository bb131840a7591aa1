//! Following a ray round the periodic box to the first loop in its way. The order of what it
//! touches is exact.

use super::boundary::{Boundary, Edge};
use super::grid::PeriodicGrid;
use crate::ring::Bounds;
use crate::{Image, Line, MAX_IMAGE, OrientedLine};

/// Half a line.
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    /// The line, in its direction.
    pub course: Line,
    /// Crosses it at the ray's start.
    pub origin: Line,
}

/// Where a ray first touches a loop.
#[derive(Clone, Copy, Debug)]
pub struct Touch {
    /// The loop's index.
    pub owner: usize,
    /// The move that brings it into the ray's frame.
    pub shift: Image,
    /// Whether the ray comes from the side's left, which is inside the facet. That says nothing if
    /// it touches a junction.
    pub is_from_inside: bool,
}

/// Casts rays among the loops of a boundary.
pub struct RayCaster<'a> {
    boundary: &'a Boundary,
    /// No ray need go further, in box coordinates.
    reach: f64,
    grid: PeriodicGrid<usize>,
}

impl<'a> RayCaster<'a> {
    /// Its rays go far enough to leave any band, and any loop whose index `may_hold` them.
    pub fn new(boundary: &'a Boundary, may_hold: impl Fn(usize) -> bool) -> Self {
        let furthest = f64::from(MAX_IMAGE);
        let extents = boundary.loops.iter().enumerate().filter_map(|(index, found)| {
            if found.winding != [0, 0] {
                return Some(furthest);
            }
            let edges = boundary.edges[found.edges.clone()].iter().take_while(|_| may_hold(index));
            edges.map(|edge| boundary.bounds(edge)).reduce(Bounds::with).map(extent)
        });
        Self { boundary, reach: extents.fold(0.0, f64::max).min(furthest), grid: boundary.grid() }
    }

    /// The first side that a ray touches after its start.
    pub fn first_touch(&self, Ray { course, origin }: &Ray) -> Option<Touch> {
        let Boundary { chart, edges, periods, .. } = self.boundary;
        let start = chart.bounds(course.meet_within(origin));
        let direction = self.boundary.direction(course);
        let after = |distance: f64| {
            let moved =
                |at: [f64; 2]| [0, 1].map(|i| at[i] + direction[i] / size(direction) * distance);
            Bounds { low: moved(start.low), high: moved(start.high) }
        };
        let stride = self.grid.cell_width();
        let mut nearest: Option<(Edge, Image)> = None;
        let mut distance = 0.0;
        while distance <= self.reach + stride {
            let stretch = after(distance).with(after(distance + stride));
            self.grid.search(&stretch, |side, shift| {
                let edge = edges[side].shifted(shift, periods);
                if course.turn_to(&edge.line) != 0
                    && course.run(origin, &edge.line) > 0
                    && nearest.is_none_or(|(known, _)| course.run(&edge.line, &known.line) > 0)
                    && edge.segment().is_reached_by(course)
                {
                    nearest = Some((edge, shift));
                }
            });
            distance += stride;
            let way_to =
                |edge: &Edge| extent(chart.bounds(course.meet_within(&edge.line)).with(start));
            // Until the ray has come that far, something nearer may yet be found.
            if let Some((edge, shift)) = nearest.filter(|(edge, _)| way_to(edge) < distance) {
                let is_from_inside = edge.line.turn_to(course) < 0;
                return Some(Touch { owner: edge.owner, shift, is_from_inside });
            }
        }
        None
    }

    /// Whether no side can reach into the convex polygon that these lines bound, in their order.
    /// It may say no where a side ends just short of the polygon.
    pub fn is_clear_of(&self, polygon: &[Line]) -> bool {
        let Boundary { chart, edges, periods, .. } = self.boundary;
        let corners = || polygon.iter().zip(polygon.iter().cycle().skip(1));
        let boxes = corners().map(|(a, b)| chart.bounds(a.meet_within(b)));
        let Some(bounds) = boxes.reduce(Bounds::with) else { return true };
        let mut is_clear = true;
        self.grid.search(&bounds, |side, shift| {
            let line = edges[side].line.shifted(shift, periods);
            let sum: i64 = corners().map(|(a, b)| line.side_of(a, b)).sum();
            is_clear &= sum.unsigned_abs() as usize == polygon.len();
        });
        is_clear
    }
}

impl Boundary {
    /// The way that a line runs, in box coordinates.
    pub(super) fn direction(&self, line: &Line) -> [f64; 2] {
        self.chart.place([f64::from(line.normal[1]), -f64::from(line.normal[0])])
    }
}

pub(super) fn size([x, y]: [f64; 2]) -> f64 {
    x.abs().max(y.abs())
}

fn extent(Bounds { low, high }: Bounds) -> f64 {
    size([high[0] - low[0], high[1] - low[1]])
}

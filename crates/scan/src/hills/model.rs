//! Hills, as lists of planes.

use facetflow_generate::internal::Hull;
use facetflow_generate::{Face, Relief, Solid};

use crate::orientations::closing;
use crate::{Vector, dot, minus, steepest};

#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub orientation: usize,
    /// A place on or near its facet, about which it turns when its gradient is refined.
    pub anchor: Vector,
    pub height: f64,
}

/// A plane ready to evaluate.
#[derive(Clone, Copy)]
pub(super) struct Linear {
    pub gradient: Vector,
    pub offset: f64,
}

impl Linear {
    #[inline]
    pub fn at(&self, place: Vector) -> f64 {
        dot(self.gradient, place) + self.offset
    }
}

/// The least of some planes.
#[inline]
pub(super) fn least(planes: &[Linear], place: Vector) -> f64 {
    planes.iter().fold(f64::INFINITY, |least, plane| least.min(plane.at(place)))
}

#[derive(Clone)]
pub(super) struct Model {
    pub gradients: Vec<Vector>,
    /// What the gradients lack to surround zero. No hill has these until the border is closed.
    pub closing: Vec<Vector>,
    pub planes: Vec<Plane>,
    /// Each hill is the least of its planes, which other hills may share. A removed one is empty.
    pub hills: Vec<Vec<usize>>,
}

impl Model {
    pub fn new(gradients: Vec<Vector>) -> Model {
        Model { closing: closing(&gradients), gradients, planes: Vec::new(), hills: Vec::new() }
    }

    #[inline]
    pub fn linear(&self, plane: usize) -> Linear {
        let Plane { orientation, anchor, height } = self.planes[plane];
        let gradient = self.gradients[orientation];
        Linear { gradient, offset: height - dot(gradient, anchor) }
    }

    pub fn linears(&self, faces: &[usize]) -> Vec<Linear> {
        faces.iter().map(|&plane| self.linear(plane)).collect()
    }

    pub fn steepest(&self) -> f64 {
        steepest(&self.gradients)
    }

    fn hull(&self, gradients: &[Vector]) -> Option<Hull> {
        Hull::new(&[gradients, &self.closing].concat()).ok()
    }

    /// The orientations at the corners of the set's hull, which alone can bound any hill.
    pub fn corners(&self) -> Vec<usize> {
        let hull = self.hull(&self.gradients);
        let is_corner = |&i: &usize| {
            hull.as_ref().is_none_or(|hull| hull.corners().contains(&self.gradients[i]))
        };
        (0..self.gradients.len()).filter(is_corner).collect()
    }

    /// Whether a hill of these planes falls away on every side about as fast as a full one.
    pub fn is_compact(&self, faces: &[usize]) -> bool {
        let depth = |gradients: &[Vector]| self.hull(gradients).map_or(0.0, |hull| hull.depth());
        let own: Vec<_> = faces.iter().map(|&plane| self.linear(plane).gradient).collect();
        depth(&own) > 0.6 * depth(&self.gradients)
    }

    /// The hill that is a floor, until the border is closed.
    pub fn floor(&self) -> Option<usize> {
        self.hills.iter().position(|faces| faces.len() == 1)
    }

    /// The least hill that holds two others, if its faces are within `reach` of those of one.
    pub fn enclosing(&self, first: usize, second: usize, reach: f64) -> Option<Vec<usize>> {
        let [first, second] = [first, second].map(|hill| &self.hills[hill]);
        let higher = |&own: &usize| {
            let orientation = self.planes[own].orientation;
            let &other =
                second.iter().find(|&&other| self.planes[other].orientation == orientation)?;
            Some(if self.linear(other).offset > self.linear(own).offset { other } else { own })
        };
        let faces: Vec<usize> = first.iter().filter_map(higher).collect();
        let is_near = |hill: &Vec<usize>| {
            let is_under = |&own: &usize, &face: &usize| {
                self.planes[own].orientation == self.planes[face].orientation
                    && self.linear(face).offset - self.linear(own).offset > reach
            };
            !hill.iter().any(|own| faces.iter().any(|face| is_under(own, face)))
        };
        let is_fit =
            faces.len() > 1 && (is_near(first) || is_near(second)) && self.is_compact(&faces);
        is_fit.then_some(faces)
    }

    /// The hills as solids, turned over if they are to be pits. Planes stay shared if they are
    /// given labels, from `first_label` on.
    pub fn solids(&self, relief: Relief, first_label: Option<usize>) -> Vec<Solid> {
        let users = self.users();
        let face = |&number: &usize| {
            let Plane { orientation, anchor: [x, y], height } = self.planes[number];
            let face = Face::new(
                orientation,
                [x, y, if relief == Relief::Hill { height } else { -height }],
            );
            first_label
                .filter(|_| users[number].len() > 1)
                .map_or(face, |first| face.shared(first + number))
        };
        self.hills.iter().map(|faces| Solid::new(relief, faces.iter().map(face))).collect()
    }

    /// For each plane, the hills that have it.
    pub fn users(&self) -> Vec<Vec<usize>> {
        let mut users = vec![Vec::new(); self.planes.len()];
        for (hill, faces) in self.hills.iter().enumerate() {
            faces.iter().for_each(|&plane| users[plane].push(hill));
        }
        users
    }
}

/// The bounds of the part of a rectangle where every plane is above `level`.
pub(super) fn footprint(
    planes: &[Linear],
    level: f64,
    [low, high]: [Vector; 2],
) -> Option<[Vector; 2]> {
    let mut polygon = vec![low, [high[0], low[1]], high, [low[0], high[1]]];
    let mut clipped = Vec::new();
    for plane in planes {
        let mut from = *polygon.last()?;
        for to in polygon.drain(..) {
            let (a, b) = (plane.at(from) - level, plane.at(to) - level);
            if (a > 0.0) != (b > 0.0) {
                clipped.push([0, 1].map(|axis| from[axis] + minus(to, from)[axis] * a / (a - b)));
            }
            if b > 0.0 {
                clipped.push(to);
            }
            from = to;
        }
        std::mem::swap(&mut polygon, &mut clipped);
    }
    let bounds = polygon.into_iter().map(|corner| [corner; 2]);
    bounds.reduce(|[low, high], [corner, _]| {
        [
            [0, 1].map(|axis| low[axis].min(corner[axis])),
            [0, 1].map(|axis| high[axis].max(corner[axis])),
        ]
    })
}

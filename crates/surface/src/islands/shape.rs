//! The pyramid that a surface's orientations make, as planes and neighbours.

use facetflow_kernel::ring::points_up;
use facetflow_kernel::surgery::{Forests, Sector};
use facetflow_kernel::{Lattice, Plane, cross, scramble};

use super::Island;
use crate::{Error, Surface};

/// How far the planes of a tip are moved, and the least height of an island, in lattice units.
const SHAKE: u64 = 4000;
const LEAST_HEIGHT: f64 = 1e8;

/// The pyramid that a surface's orientations make.
#[derive(Clone, Debug)]
pub struct IslandShape {
    pub(super) is_pit: bool,
    /// Counter-clockwise.
    pub(super) faces: Vec<Face>,
}

#[derive(Clone, Debug)]
pub(super) struct Face {
    pub orientation: u16,
    /// Through the tip, but for its shake.
    plane: Plane,
    /// The faces along its ring, from its base round by the tip.
    pub beside: Vec<usize>,
}

impl IslandShape {
    /// Fails unless the surface has a level orientation, with others all round it.
    pub fn of(surface: &Surface, is_pit: bool) -> Result<Self, Error> {
        let all = &surface.parts.lattice.orientations;
        let corners = hull_round_zero(all).filter(|_| all.contains(&[0, 0])).ok_or_else(|| {
            Error::Invalid(
                "a hillock or a pit needs a level floor and faces that slope every way, and the \
                 surface's orientations do not include those"
                    .into(),
            )
        })?;
        let plane = |&orientation: &usize| {
            let [p, q] = all[orientation];
            Plane { p, q, c: (scramble(0, orientation as u64) % SHAKE) as i64 }
        };
        let sector = |plane: Plane| Sector { plane, ridge: !is_pit, must_rejoin: false };
        let mut forests = Forests::default();
        forests.find(corners.iter().map(plane).map(sector), 1);
        if forests.is_empty() {
            return Err(Error::Invalid(
                "the faces of a pyramid cannot be parted at its tip".into(),
            ));
        }
        let count = corners.len();
        let mut chain = Vec::new();
        let face = |(index, orientation): (usize, &usize)| {
            forests.get(0).chain(index, &mut chain);
            let tip = chain.iter().map(|link| link.across);
            let beside =
                [(index + 1) % count].into_iter().chain(tip).chain([(index + count - 1) % count]);
            Face {
                orientation: *orientation as u16,
                plane: plane(orientation),
                beside: beside.collect(),
            }
        };
        Ok(Self { is_pit, faces: corners.iter().enumerate().map(face).collect() })
    }

    /// How many facets an island has.
    pub fn face_count(&self) -> usize {
        self.faces.len()
    }

    /// The faces of an island on a floor at `Z = 0`.
    pub(super) fn planes(&self, lattice: &Lattice, island: &Island) -> Vec<Plane> {
        let height = (island.height / lattice.unit).max(LEAST_HEIGHT) as i64;
        let tip = if self.is_pit { -height } else { height };
        let [x, y] = [0, 1].map(|axis| {
            let along = |side: usize| {
                lattice.periods[side][axis] as f64 * (island.place[side] / lattice.domain[side])
            };
            (along(0) + along(1)) as i64
        });
        let through_tip = |&Face { plane: Plane { p, q, c }, .. }: &Face| Plane {
            p,
            q,
            c: c + tip - i64::from(p) * x - i64::from(q) * y,
        };
        self.faces.iter().map(through_tip).collect()
    }
}

/// The corners of the gradients' convex hull, counter-clockwise, if zero lies strictly inside it.
fn hull_round_zero(all: &[[i32; 2]]) -> Option<Vec<usize>> {
    let step = |from: usize, to: usize| [all[to][0] - all[from][0], all[to][1] - all[from][1]];
    let first = (0..all.len()).min_by_key(|&index| (all[index][1], all[index][0]))?;
    let mut corners = vec![first];
    loop {
        let last = corners[corners.len() - 1];
        let length = |to: usize| step(last, to).map(i32::abs).iter().sum::<i32>();
        let next = (0..all.len()).filter(|&index| index != last).reduce(|best, other| {
            let turn = cross(step(last, best), step(last, other));
            let is_further = points_up(step(last, best)) == points_up(step(last, other))
                && length(other) > length(best);
            if turn < 0 || (turn == 0 && is_further) { other } else { best }
        })?;
        if cross(all[last], all[next]) <= 0 {
            return None;
        } else if next == first {
            return Some(corners);
        }
        corners.push(next);
    }
}

//! One plane of a crystal, and its names.

use std::fmt;

use crate::indices::{LARGEST, spell};
use crate::{Crystal, Vector, cross, dot};

/// The largest index tried, and the angle in radians within which such a plane is taken. The
/// second try allows for gradients that were rounded beside a near-vertical one.
const TRIES: [(i32, f64); 2] = [(LARGEST, 1e-5), (6, 1e-3)];

/// A plane of a crystal. It displays as `(1-11)` or `(10-11)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    pub(crate) crystal: Crystal,
    pub(crate) indices: [i32; 3],
}

impl Plane {
    /// The plane of lowest indices with this unit normal, given in the crystal's frame.
    pub(crate) fn with_normal(crystal: Crystal, normal: Vector) -> Option<Plane> {
        let ratios = crystal.lattice_vectors().map(|vector| dot(vector, normal));
        let largest = ratios.iter().fold(0.0, |most, ratio| ratio.abs().max(most));
        let scaled = |to: i32| ratios.map(|ratio| (ratio / largest * f64::from(to)).round() as i32);
        let indices = TRIES.into_iter().find_map(|(most, angle)| {
            (1..=most).map(scaled).find(|&indices| {
                let miss = cross(crystal.normal(indices), normal);
                dot(miss, miss) < angle * angle
            })
        })?;
        Some(Plane { crystal, indices })
    }

    /// The name of its family, which is the same for all members: `{111}`, `{311}` or `{10-11}`.
    pub fn family(&self) -> String {
        let members = self.crystal.family(self.indices).into_iter();
        let usual = members.filter(|indices| indices.iter().all(|&index| index >= 0)).max();
        format!("{{{}}}", spell(usual.unwrap_or(self.indices), self.crystal))
    }
}

impl fmt::Display for Plane {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The third of four indices can pass the limit on what is read.
        let [h, k, l] = self.indices;
        if (h + k).abs() > LARGEST {
            return write!(f, "({h} {k} {l})");
        }
        write!(f, "({})", spell(self.indices, self.crystal))
    }
}

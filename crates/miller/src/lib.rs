//! Miller families of cubic and hexagonal crystals, as gradients of a surface z = h(x, y).
//!
//! The z axis is the substrate's normal. The x axis is the crystal's a axis, \[100\] or
//! \[2-1-10\], projected onto the substrate, or its b axis where a is the normal itself.
//!
//! ```
//! use facetflow_miller::{Crystal, Wafer};
//!
//! let wafer = Wafer::new(Crystal::Cubic, "001")?;
//! assert_eq!(wafer.gradients("{111}")?.len(), 4);
//! # Ok::<(), facetflow_miller::Error>(())
//! ```

mod indices;

use std::fmt;

use indices::parse;

type Vector = [f64; 3];

/// Indices or a crystal that make no sense. Always the user's input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl Error {
    /// Whether the user's input is at fault, which here it always is.
    pub fn is_input_error(&self) -> bool {
        true
    }
}

/// A crystal system, with its full point symmetry.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Crystal {
    /// Point group m-3m.
    Cubic,
    /// Point group 6/mmm.
    Hexagonal {
        /// The ratio of the lattice constants.
        c_over_a: f64,
    },
}

impl Crystal {
    /// The c/a of ideal close packing, √(8/3).
    pub const IDEAL_C_OVER_A: f64 = 1.632_993_161_855_452;

    /// The unit normal of a plane, with x along a and z along c.
    fn normal(self, [h, k, l]: [i32; 3]) -> Vector {
        let [h, k, l] = [h, k, l].map(f64::from);
        unit(match self {
            Crystal::Cubic => [h, k, l],
            Crystal::Hexagonal { c_over_a } => [h, (h + 2.0 * k) / 3f64.sqrt(), l / c_over_a],
        })
    }

    /// The distinct planes equivalent to one.
    fn family(self, [h, k, l]: [i32; 3]) -> Vec<[i32; 3]> {
        let permutations =
            |a, b, c| [[a, b, c], [a, c, b], [b, a, c], [b, c, a], [c, a, b], [c, b, a]];
        let mut planes = Vec::new();
        for (s, t) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
            match self {
                Crystal::Cubic => {
                    planes.extend(permutations(s * h, t * k, l));
                    planes.extend(permutations(s * h, t * k, -l));
                }
                Crystal::Hexagonal { .. } => {
                    planes.extend(permutations(h, k, -h - k).map(|[a, b, _]| [s * a, s * b, t * l]))
                }
            }
        }
        planes.sort_unstable();
        planes.dedup();
        planes
    }
}

/// A crystal cut along a substrate plane.
#[derive(Clone, Debug)]
pub struct Wafer {
    crystal: Crystal,
    /// The surface's x, y and z axes in the crystal's frame.
    axes: [Vector; 3],
}

/// Direction cosines below this are rounding: small indices give nothing so close to zero.
const ROUNDING: f64 = 1e-12;

impl Wafer {
    /// Cuts `crystal` along a plane written as `001`, `(1-10)`, `0001` or `(5 5 12)`.
    pub fn new(crystal: Crystal, substrate: &str) -> Result<Wafer, Error> {
        if let Crystal::Hexagonal { c_over_a } = crystal
            && !(0.01..=100.0).contains(&c_over_a)
        {
            return Err(Error(format!("c/a must be between 0.01 and 100, not {c_over_a}")));
        }
        let z = crystal.normal(parse(substrate, crystal)?);
        let along = if z[1].hypot(z[2]) < ROUNDING { [0.0, 1.0, 0.0] } else { [1.0, 0.0, 0.0] };
        let y = unit(cross(z, along));
        Ok(Wafer { crystal, axes: [cross(y, z), y, z] })
    }

    /// The gradients of the members of a family, written as `111` or `{10-11}`, that face upward.
    ///
    /// They come in order of slope, then counter-clockwise from the x axis. The list is empty
    /// when every member is vertical, as {10-10} is on (0001).
    pub fn gradients(&self, family: &str) -> Result<Vec<[f64; 2]>, Error> {
        let mut gradients = Vec::new();
        for plane in self.crystal.family(parse(family, self.crystal)?) {
            let [x, y, z] = self.axes.map(|axis| dot(axis, self.crystal.normal(plane)));
            if z > ROUNDING {
                gradients.push([x, y].map(|n| if n.abs() < ROUNDING { 0.0 } else { -n / z }));
            }
        }
        gradients.sort_by_key(|&[x, y]| {
            [x.hypot(y), y.atan2(x).rem_euclid(std::f64::consts::TAU)]
                .map(|key| (key * 1e6).round() as i64)
        });
        Ok(gradients)
    }
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn unit(a: Vector) -> Vector {
    a.map(|x| x / dot(a, a).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The inclinations of a family to the substrate, in hundredths of a degree.
    fn angles(crystal: Crystal, substrate: &str, family: &str) -> Vec<i32> {
        let gradients = Wafer::new(crystal, substrate).unwrap().gradients(family).unwrap();
        gradients
            .iter()
            .map(|g| (g[0].hypot(g[1]).atan().to_degrees() * 100.0).round() as i32)
            .collect()
    }

    #[test]
    fn cubic_angles_match_the_tables() {
        assert_eq!(angles(Crystal::Cubic, "001", "111"), [5474; 4]);
        assert_eq!(angles(Crystal::Cubic, "100", "110"), [4500; 4]);
        assert_eq!(
            angles(Crystal::Cubic, "001", "113"),
            [[2524; 4], [7245; 4], [7245; 4]].concat()
        );
        assert_eq!(angles(Crystal::Cubic, "111", "111"), [0, 7053, 7053, 7053]);
        assert_eq!(angles(Crystal::Cubic, "111", "001"), [5474; 3]);
        assert_eq!(angles(Crystal::Cubic, "110", "111"), [3526; 2]);
    }

    #[test]
    fn gallium_nitride_angles_match_the_tables() {
        let crystal = Crystal::Hexagonal { c_over_a: 1.626 };
        assert_eq!(angles(crystal, "0001", "10-11"), [6196; 6]);
        assert_eq!(angles(crystal, "0001", "11-22"), [5841; 6]);
        assert_eq!(angles(crystal, "0001", "10-10"), []);
        assert_eq!(angles(crystal, "10-10", "10-10"), [0, 6000, 6000]);
    }

    #[test]
    fn x_runs_along_the_a_axis() {
        let wafer = Wafer::new(Crystal::Cubic, "001").unwrap();
        assert_eq!(wafer.gradients("011").unwrap(), [[1., 0.], [0., 1.], [-1., 0.], [0., -1.]]);
        let wafer = Wafer::new(Crystal::Hexagonal { c_over_a: 1.5 }, "0001").unwrap();
        let [x, y] = wafer.gradients("11-22").unwrap()[0];
        assert!((x - 1.5).abs() < 1e-14 && y == 0.0);
    }
}

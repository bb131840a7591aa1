//! Miller families of cubic and hexagonal crystals, as gradients of a surface z = h(x, y).
//!
//! The z axis is the substrate's normal. The x axis is the crystal's a axis, \[100\] or
//! \[2-1-10\], projected onto the substrate, or its b axis where a is the normal itself. A miscut
//! then tilts these axes, and a rotation turns the crystal about z.
//!
//! ```
//! use facetflow_miller::{Crystal, Wafer};
//!
//! let wafer = Wafer::new(Crystal::Cubic, "001")?;
//! assert_eq!(wafer.gradients("{111}")?.len(), 4);
//! # Ok::<(), facetflow_miller::Error>(())
//! ```

mod indices;
mod plane;
mod wafer;

use std::fmt;

pub use plane::Plane;
pub use wafer::Wafer;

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

    /// `cubic` or `hexagonal`.
    pub fn name(self) -> &'static str {
        match self {
            Crystal::Cubic => "cubic",
            Crystal::Hexagonal { .. } => "hexagonal",
        }
    }

    /// The ratio of the lattice constants, if the crystal is hexagonal.
    pub fn c_over_a(self) -> Option<f64> {
        match self {
            Crystal::Cubic => None,
            Crystal::Hexagonal { c_over_a } => Some(c_over_a),
        }
    }

    /// The lattice vectors a₁, a₂ and c, with x along a₁ and z along c.
    fn lattice_vectors(self) -> [Vector; 3] {
        match self {
            Crystal::Cubic => [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
            Crystal::Hexagonal { c_over_a } => {
                [[1.0, 0.0, 0.0], [-0.5, 3f64.sqrt() / 2.0, 0.0], [0.0, 0.0, c_over_a]]
            }
        }
    }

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

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The sum of three vectors, each times its weight.
fn combine(weights: Vector, vectors: [Vector; 3]) -> Vector {
    [0, 1, 2].map(|axis| dot(weights, vectors.map(|vector| vector[axis])))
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
    fn a_miscut_tilts_the_terraces_up_towards_its_direction() {
        let wafer = Wafer::new(Crystal::Cubic, "001").unwrap().with_miscut(4.0, "[110]").unwrap();
        let [x, y] = wafer.gradient("(001)").unwrap().unwrap();
        let rise = 4f64.to_radians().tan() / 2f64.sqrt();
        assert!((x - rise).abs() < 1e-15 && (y - rise).abs() < 1e-15);
        let tilt = |plane| {
            let [x, y] = wafer.gradient(plane).unwrap().unwrap();
            (x.hypot(y).atan().to_degrees() * 100.0).round()
        };
        assert_eq!([tilt("111"), tilt("-1-11"), tilt("110")], [5074.0, 5874.0, 8600.0]);
        assert_eq!(wafer.gradient("-1-10"), Ok(None));

        let basal = Wafer::new(Crystal::Hexagonal { c_over_a: 1.626 }, "0001").unwrap();
        for (direction, azimuth) in [("[2-1-10]", 0), ("10-10", 30), ("[110]", 60), ("-7°", -7)] {
            let [_, found] = basal.clone().with_miscut(1.0, direction).unwrap().miscut();
            assert!((found - f64::from(azimuth)).abs() < 1e-12, "{direction}");
        }
        for (angle, direction) in [(1.0, "[0001]"), (1.0, "45"), (1.0, "(100)"), (46.0, "0deg")] {
            assert!(basal.clone().with_miscut(angle, direction).is_err(), "{direction}");
        }
    }

    #[test]
    fn a_gradient_is_named_by_the_plane_that_has_it() {
        let hexagonal = Crystal::Hexagonal { c_over_a: 1.626 };
        for (crystal, substrate, plane, family) in [
            (Crystal::Cubic, "001", "(1-11)", "{111}"),
            (Crystal::Cubic, "111", "(-113)", "{311}"),
            (Crystal::Cubic, "110", "(5 5 12)", "{12 5 5}"),
            (hexagonal, "0001", "(0-111)", "{10-11}"),
            (hexagonal, "10-10", "(2-1-1-2)", "{11-22}"),
            (hexagonal, "0001", "(0001)", "{0001}"),
        ] {
            let wafer = Wafer::new(crystal, substrate).unwrap().with_miscut(3.0, "20deg").unwrap();
            let wafer = wafer.with_rotation(-71.0).unwrap();
            let [x, y] = wafer.gradient(plane).unwrap().unwrap();
            let named = wafer.plane_of([x + 3e-7, y]).unwrap();
            assert_eq!([named.to_string(), named.family()], [plane, family]);
        }
        let wafer = Wafer::new(Crystal::Cubic, "001").unwrap();
        assert_eq!(wafer.plane_of([0.0025, 0.0]), None);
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

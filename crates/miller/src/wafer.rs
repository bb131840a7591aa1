//! How a crystal lies under a surface.

use std::fmt;

use crate::indices::{parse, parse_direction};
use crate::{Crystal, Error, Plane, Vector, combine, cross, dot, unit};

/// Direction cosines below this are rounding: small indices give nothing so close to zero.
const ROUNDING: f64 = 1e-12;
/// In degrees. Beyond it, another plane is the substrate.
const LARGEST_MISCUT: f64 = 45.0;

/// A crystal cut along a substrate plane, or a few degrees off it, and turned about the vertical.
#[derive(Clone, Debug, PartialEq)]
pub struct Wafer {
    substrate: Plane,
    miscut: [f64; 2],
    rotation: f64,
    /// The surface's x, y and z axes in the crystal's frame.
    axes: [Vector; 3],
}

impl Wafer {
    /// Cuts `crystal` along a plane written as `001`, `(1-10)`, `0001` or `(5 5 12)`.
    pub fn new(crystal: Crystal, substrate: &str) -> Result<Wafer, Error> {
        if let Crystal::Hexagonal { c_over_a } = crystal
            && !(0.01..=100.0).contains(&c_over_a)
        {
            return Err(Error(format!("c/a must be between 0.01 and 100, not {c_over_a}")));
        }
        let substrate = Plane { crystal, indices: parse(substrate, crystal)? };
        Ok(Wafer::assemble(substrate, [0.0; 2], 0.0))
    }

    /// Tilts the cut by `degrees` towards a direction, in which the substrate plane then rises.
    ///
    /// The direction is the crystal's, as `[110]` or `[1-100]`, or an angle counter-clockwise from
    /// its a axis, as `30deg`. If empty, it is the a axis.
    pub fn with_miscut(self, degrees: f64, direction: &str) -> Result<Wafer, Error> {
        if !(0.0..=LARGEST_MISCUT).contains(&degrees) {
            return Err(Error(format!(
                "a miscut must be from 0 to {LARGEST_MISCUT} degrees, not {degrees}"
            )));
        }
        Ok(Wafer::assemble(self.substrate, [degrees, self.azimuth(direction)?], self.rotation))
    }

    /// Turns the crystal so that its a axis lies `degrees` counter-clockwise of the x axis.
    pub fn with_rotation(self, degrees: f64) -> Result<Wafer, Error> {
        if !degrees.is_finite() {
            return Err(Error(format!("a rotation must be a number of degrees, not {degrees}")));
        }
        Ok(Wafer::assemble(self.substrate, self.miscut, degrees))
    }

    /// The crystal system.
    pub fn crystal(&self) -> Crystal {
        self.substrate.crystal
    }

    /// The plane that is level but for the miscut.
    pub fn substrate(&self) -> Plane {
        self.substrate
    }

    /// The miscut's angle, and its direction counter-clockwise from the a axis, in degrees.
    pub fn miscut(&self) -> [f64; 2] {
        self.miscut
    }

    /// The degrees counter-clockwise from the x axis to the crystal's a axis.
    pub fn rotation(&self) -> f64 {
        self.rotation
    }

    /// The gradients of the members of a family, written as `111` or `{10-11}`, that face upward.
    ///
    /// They come in order of slope, then counter-clockwise from the x axis. The list is empty
    /// when every member is vertical, as {10-10} is on (0001).
    pub fn gradients(&self, family: &str) -> Result<Vec<[f64; 2]>, Error> {
        let members = self.crystal().family(parse(family, self.crystal())?);
        let mut gradients: Vec<_> =
            members.into_iter().filter_map(|plane| self.upward_gradient(plane)).collect();
        gradients.sort_by_key(|&[x, y]| {
            [x.hypot(y), y.atan2(x).rem_euclid(std::f64::consts::TAU)]
                .map(|key| (key * 1e6).round() as i64)
        });
        Ok(gradients)
    }

    /// The gradient of one plane, written as `(1-11)`, if it faces upward.
    pub fn gradient(&self, plane: &str) -> Result<Option<[f64; 2]>, Error> {
        Ok(self.upward_gradient(parse(plane, self.crystal())?))
    }

    /// The plane that has this gradient, if one with indices up to 99 does.
    pub fn plane_of(&self, [x, y]: [f64; 2]) -> Option<Plane> {
        Plane::with_normal(self.crystal(), unit(combine([-x, -y, 1.0], self.axes)))
    }

    fn upward_gradient(&self, plane: [i32; 3]) -> Option<[f64; 2]> {
        let [x, y, z] = self.axes.map(|axis| dot(axis, self.crystal().normal(plane)));
        (z > ROUNDING).then(|| [x, y].map(|n| if n.abs() < ROUNDING { 0.0 } else { -n / z }))
    }

    fn assemble(substrate: Plane, miscut: [f64; 2], rotation: f64) -> Wafer {
        let z = substrate.crystal.normal(substrate.indices);
        let along = if z[1].hypot(z[2]) < ROUNDING { [0.0, 1.0, 0.0] } else { [1.0, 0.0, 0.0] };
        let y = unit(cross(z, along));
        let mut axes = [cross(y, z), y, z];
        let [tilt, azimuth] = miscut;
        if tilt != 0.0 {
            turn(&mut axes, [0, 1], azimuth);
            turn(&mut axes, [2, 0], tilt);
            turn(&mut axes, [0, 1], -azimuth);
        }
        if rotation != 0.0 {
            turn(&mut axes, [0, 1], -rotation);
        }
        Wafer { substrate, miscut, rotation, axes }
    }

    /// The degrees from the a axis to a direction, both projected onto the substrate.
    fn azimuth(&self, direction: &str) -> Result<f64, Error> {
        let direction = direction.trim();
        if direction.is_empty() {
            return Ok(0.0);
        }
        let angle = ["deg", "degrees", "°"].iter().find_map(|unit| direction.strip_suffix(unit));
        if let Some(angle) = angle {
            let angle = angle.trim().parse().ok().filter(|angle: &f64| angle.is_finite());
            return angle.ok_or_else(|| Error(format!("{direction:?} is not an angle like 30deg")));
        }
        let indices = parse_direction(direction, self.crystal()).map_err(|cause| {
            Error(format!("{cause}. A direction is written like [110], or as an angle like 30deg"))
        })?;
        let vector = unit(combine(indices.map(f64::from), self.crystal().lattice_vectors()));
        let [x, y, _] = Wafer::assemble(self.substrate, [0.0; 2], 0.0).axes.map(|a| dot(a, vector));
        if x.hypot(y) < ROUNDING {
            let substrate = self.substrate;
            return Err(Error(format!("the direction {direction} is the normal of {substrate}")));
        }
        Ok(y.atan2(x).to_degrees())
    }
}

/// Turns two of the axes in their plane, the first towards the second.
fn turn(axes: &mut [Vector; 3], [first, second]: [usize; 2], degrees: f64) {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let (a, b) = (axes[first], axes[second]);
    axes[first] = [0, 1, 2].map(|k| cos * a[k] + sin * b[k]);
    axes[second] = [0, 1, 2].map(|k| cos * b[k] - sin * a[k]);
}

/// Such as `cubic (001), miscut by 4° towards 45°, turned by 12.5°`.
impl fmt::Display for Wafer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = |degrees: f64| (degrees * 1e3).round() / 1e3 + 0.0;
        write!(f, "{} {}", self.crystal().name(), self.substrate)?;
        if let Some(c_over_a) = self.crystal().c_over_a() {
            write!(f, ", c/a = {c_over_a}")?;
        }
        if self.miscut[0] != 0.0 {
            write!(f, ", miscut by {}° towards {}°", self.miscut[0], short(self.miscut[1]))?;
        }
        if self.rotation != 0.0 {
            write!(f, ", turned by {}°", short(self.rotation))?;
        }
        Ok(())
    }
}

//! From the user's gradients and box to integers. A lattice that passes [`Lattice::check`] keeps
//! every plane within the bit budget.

use std::collections::HashSet;

use crate::periods::whole_periods;
use crate::{Image, Periods, Plane, cross};

/// The most orientations one surface may have.
pub const MAX_ORIENTATIONS: usize = 4096;

const MAX_GRADIENT: i32 = 1 << 20;
const MAX_RISE: f64 = (1u64 << 55) as f64;

/// Relative errors within which gradients count as rational, with the largest denominator tried:
/// for numbers given in full, and for numbers typed to seven decimals.
const IN_FULL: (f64, i32) = (2e-12, 1 << 17);
const AS_TYPED: (f64, i32) = (4e-7, 256);

/// Why a box and its gradients cannot be held in exact integers. The text is for the user.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct LatticeError(String);

/// The coordinates in which gradients are integers.
///
/// Orientation `[p, q]` has the gradient `p·basis[0] + q·basis[1]`. Lattice coordinates are
/// `X = basis[0]·(x, y) / unit`, `Y = basis[1]·(x, y) / unit` and `Z = z / unit`.
#[derive(Clone, Debug, PartialEq)]
pub struct Lattice {
    /// The gradients of orientations `[1, 0]` and `[0, 1]`.
    pub basis: [[f64; 2]; 2],
    /// Each orientation's `[p, q]`.
    pub orientations: Vec<[i32; 2]>,
    /// Each orientation's `[∂h/∂x, ∂h/∂y]`.
    pub gradients: Vec<[f64; 2]>,
    /// The furthest that a gradient was moved to make it an integer.
    pub rounding: f64,
    /// The box's width and height, in the user's units.
    pub domain: [f64; 2],
    /// The height of one unit of Z; a power of two.
    pub unit: f64,
    /// The box in lattice coordinates.
    pub periods: Periods,
}

impl Lattice {
    /// Finds small integers where the gradients have them, since exact collinearity decides which
    /// events exist, and rounds to 20 bits otherwise.
    pub fn new(gradients: &[[f64; 2]], domain: [f64; 2]) -> Result<Self, LatticeError> {
        check_ranges(gradients, domain)?;
        let basis = integer_basis(gradients);
        let orientations: Vec<[i32; 2]> =
            shares(gradients, basis).iter().map(|share| share.map(|s| s.round() as i32)).collect();
        let rounded: Vec<[f64; 2]> = orientations.iter().map(|&o| gradient(&basis, o)).collect();
        let rounding = std::iter::zip(gradients, &rounded)
            .map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1]))
            .fold(0.0, f64::max);
        let is_exact = rounding <= 1e-13 * steepest(gradients);

        let sides = [0, 1].map(|side| [0, 1].map(|axis| basis[axis][side] * domain[side]));
        let rise = largest_rise(&orientations, sides).max(largest_rise(&[[1, 0], [0, 1]], sides));
        let unit = power_of_two_above(rise / MAX_RISE * 1.001);
        let lattice = Self {
            basis,
            orientations,
            gradients: if is_exact { gradients.to_vec() } else { rounded },
            rounding: if is_exact { 0.0 } else { rounding },
            domain,
            unit,
            periods: whole_periods(sides.map(|side| side.map(|x| x / unit))),
        };
        lattice.check().map(|()| lattice)
    }

    /// Enforces the bit budget, and that the floats describe the integers.
    pub fn check(&self) -> Result<(), LatticeError> {
        check_ranges(&self.gradients, self.domain)?;
        let periods = self.periods.map(|side| side.map(|x| x as f64));
        let is_near = |a: f64, b: f64, scale: f64| (a - b).abs() <= 1e-7 * scale;
        let steepest = steepest(&self.gradients);
        let holds = self.orientations.len() == self.gradients.len()
            && self.orientations.as_flattened().iter().all(|p| p.unsigned_abs() <= 1 << 20)
            && (0.0..=MAX_RISE).contains(&largest_rise(&self.orientations, periods))
            && periods.as_flattened().iter().all(|x| x.abs() <= MAX_RISE)
            && self.unit > 0.0
            && self.rounding >= 0.0
            && wedge(periods[0], periods[1]) > 0.0
            && (0..2).all(|side| {
                let length = periods[side][0].hypot(periods[side][1]);
                let period = |axis: usize| self.basis[axis][side] * self.domain[side] / self.unit;
                (0..2).all(|axis| is_near(period(axis), periods[side][axis], length))
            })
            && std::iter::zip(&self.orientations, &self.gradients).all(|(&orientation, given)| {
                let implied = gradient(&self.basis, orientation);
                (0..2).all(|axis| is_near(implied[axis], given[axis], steepest))
            });
        if !holds {
            return Err(LatticeError("the box and gradients do not fit exact integers".into()));
        }
        let mut seen = HashSet::new();
        for (orientation, given) in std::iter::zip(&self.orientations, &self.gradients) {
            if !seen.insert(orientation) {
                return Err(LatticeError(format!(
                    "the gradient ({}, {}) is given twice, or within a millionth of another",
                    given[0], given[1]
                )));
            }
        }
        Ok(())
    }

    /// The plane of an orientation through a point, whose height is measured from the datum.
    pub fn plane_through(&self, orientation: usize, point: [f64; 3]) -> Plane {
        let [p, q] = self.orientations[orientation];
        let rise = |side: usize| {
            let [x, y] = self.periods[side];
            (i64::from(p) * x + i64::from(q) * y) as f64 * (point[side] / self.domain[side])
        };
        Plane { p, q, c: (point[2] / self.unit - rise(0) - rise(1)).round() as i64 }
    }

    /// The plane moved by `image` boxes.
    #[inline]
    pub fn shifted(&self, plane: Plane, image: Image) -> Plane {
        plane.shifted(image, &self.periods)
    }

    /// False only where no three gradients lie in line, which rules out the irregular events.
    pub fn has_collinear_gradients(&self) -> bool {
        let all = &self.orientations;
        let step = |a: usize, b: usize| [all[b][0] - all[a][0], all[b][1] - all[a][1]];
        let is_in_line =
            |a: usize| (0..a).any(|b| (0..b).any(|c| cross(step(a, b), step(a, c)) == 0));
        all.len() > 256 || (0..all.len()).any(is_in_line)
    }

    /// The upward unit normal of an orientation.
    pub fn normal(&self, orientation: usize) -> [f64; 3] {
        normal(self.gradients[orientation])
    }

    /// The upward unit normal of a plane.
    #[inline]
    pub fn normal_of(&self, plane: Plane) -> [f64; 3] {
        normal(gradient(&self.basis, [plane.p, plane.q]))
    }

    /// The map back to x and y. It goes through the periods, so that the box closes exactly.
    pub fn chart(&self) -> Chart {
        let [a, b] = self.periods.map(|side| side.map(|x| x as f64));
        let [width, height] = self.domain.map(|length| length / wedge(a, b));
        Chart([[b[1] * width, -b[0] * width], [-a[1] * height, a[0] * height]])
    }
}

/// The linear map from lattice coordinates to x and y.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chart([[f64; 2]; 2]);

impl Chart {
    /// The x and y of a point given by X and Y.
    #[inline]
    pub fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        self.0.map(|row| row[0] * x + row[1] * y)
    }

    /// The projected area of a unit square of the lattice.
    pub fn area(&self) -> f64 {
        wedge(self.0[0], self.0[1])
    }
}

#[inline]
fn normal([x, y]: [f64; 2]) -> [f64; 3] {
    let up = 1.0 / (1.0 + x * x + y * y).sqrt();
    [-x * up, -y * up, up]
}

fn wedge(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

#[inline]
fn gradient(basis: &[[f64; 2]; 2], [p, q]: [i32; 2]) -> [f64; 2] {
    [0, 1].map(|axis| f64::from(p) * basis[0][axis] + f64::from(q) * basis[1][axis])
}

fn largest_rise(orientations: &[[i32; 2]], sides: [[f64; 2]; 2]) -> f64 {
    let span = |axis: usize| sides[0][axis].abs() + sides[1][axis].abs();
    let rise = |o: &[i32; 2]| f64::from(o[0]).abs() * span(0) + f64::from(o[1]).abs() * span(1);
    orientations.iter().map(rise).fold(0.0, f64::max)
}

fn power_of_two_above(value: f64) -> f64 {
    f64::from_bits(((value.to_bits() >> 52) + 1) << 52)
}

fn check_ranges(gradients: &[[f64; 2]], domain: [f64; 2]) -> Result<(), LatticeError> {
    let [width, height] = domain;
    let cause = if !domain.iter().all(|length| (1e-30..=1e30).contains(length)) {
        format!("the box is {width} by {height}; each side must lie between 1e-30 and 1e30")
    } else if width.max(height) > 1e4 * width.min(height) {
        format!("the box is {width} by {height}; one side may be at most 10,000 times the other")
    } else if gradients.len() > MAX_ORIENTATIONS {
        format!("there are {} orientations; the limit is {MAX_ORIENTATIONS}", gradients.len())
    } else if let Some([x, y]) = gradients.iter().find(|g| !(0.0..=1e6).contains(&g[0].hypot(g[1])))
    {
        format!("the gradient ({x}, {y}) is not a number of magnitude at most 1e6")
    } else {
        return Ok(());
    };
    Err(LatticeError(cause))
}

/// The two gradients that span the most area, counter-clockwise: all others are at most 1 of each.
/// None if all lie on one line through zero.
fn widest_pair(gradients: &[[f64; 2]]) -> Option<[[f64; 2]; 2]> {
    let mut widest = ([[0.0; 2]; 2], 0.0);
    for &a in gradients {
        for &b in gradients {
            if wedge(a, b) > widest.1 {
                widest = ([a, b], wedge(a, b));
            }
        }
    }
    (widest.1 > 1e-6 * steepest(gradients).powi(2) && widest.1 >= 1e-18).then_some(widest.0)
}

/// The least number of parts into which one vector of a pair must be divided for all shares of it
/// to be whole.
fn denominator(shares: &[[f64; 2]], axis: usize, (tolerance, largest): (f64, i32)) -> Option<i32> {
    let is_whole = |share: f64, scale: f64| {
        (share * scale - (share * scale).round()).abs() <= tolerance * scale
    };
    (1..=largest).find(|&parts| shares.iter().all(|share| is_whole(share[axis], f64::from(parts))))
}

fn divided(vector: [f64; 2], parts: i32) -> [f64; 2] {
    vector.map(|x| x / f64::from(parts))
}

/// For a level plane, or ridges that all run one way: a vector across them and one along them.
fn basis_of_ridges(gradients: &[[f64; 2]]) -> [[f64; 2]; 2] {
    let slope = |gradient: &[f64; 2]| gradient[0].hypot(gradient[1]);
    let steepest = gradients.iter().max_by(|a, b| slope(a).total_cmp(&slope(b)));
    let [x, y] = steepest.copied().filter(|gradient| slope(gradient) > 0.0).unwrap_or([1.0, 0.0]);
    let pair = [[x, y], [-y, x]];
    let shares = shares(gradients, pair);
    let parts = [IN_FULL, AS_TYPED].into_iter().find_map(|limits| denominator(&shares, 0, limits));
    pair.map(|vector| divided(vector, parts.unwrap_or(MAX_GRADIENT)))
}

/// Each gradient in terms of two vectors.
fn shares(gradients: &[[f64; 2]], [first, second]: [[f64; 2]; 2]) -> Vec<[f64; 2]> {
    let share =
        |&g: &[f64; 2]| [wedge(g, second), wedge(first, g)].map(|area| area / wedge(first, second));
    gradients.iter().map(share).collect()
}

/// Two vectors of which every gradient is, or is near, a sum of whole multiples.
fn integer_basis(gradients: &[[f64; 2]]) -> [[f64; 2]; 2] {
    let Some(widest) = widest_pair(gradients) else { return basis_of_ridges(gradients) };
    let extent = |axis: usize| gradients.iter().map(|g| g[axis].abs()).fold(0.0, f64::max);
    let pairs = [widest, [[extent(0), 0.0], [0.0, extent(1)]]];
    let rational = |&limits: &(f64, i32), pair: [[f64; 2]; 2]| {
        let shares = shares(gradients, pair);
        let vector = |axis: usize| Some(divided(pair[axis], denominator(&shares, axis, limits)?));
        Some([vector(0)?, vector(1)?])
    };
    let found = |limits: &(f64, i32)| pairs.into_iter().find_map(|pair| rational(limits, pair));
    // Rounding is to a binary grid, so that what was rounded once reads back unchanged.
    let step = |axis: usize| power_of_two_above(extent(axis).next_down()) / f64::from(MAX_GRADIENT);
    let grid = [[step(0), 0.0], [0.0, step(1)]];
    let is_on_grid =
        shares(gradients, grid).as_flattened().iter().all(|s| (s - s.round()).abs() < 1e-7);
    found(&IN_FULL).or_else(|| if is_on_grid { None } else { found(&AS_TYPED) }).unwrap_or(grid)
}

/// The largest magnitude among the gradients.
pub fn steepest(gradients: &[[f64; 2]]) -> f64 {
    gradients.iter().map(|g| g[0].hypot(g[1])).fold(0.0, f64::max)
}

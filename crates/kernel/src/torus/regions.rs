//! Sorting the loops of one plane into facets, exactly.
//!
//! ```text
//!     -----------<-------------x------------      upper loop of a band
//!                             /
//!          +--+      +--------+                   From its highest corner, a hole or a lower
//!          x--+      +--------+                   loop sends a ray along one of its own sides.
//!         /                                       The first loop that the ray touches bounds
//!     ---/\------>--------------------------      the same facet, and reaches higher.
//! ```
//!
//! *Higher* means further to the left of the winding, which all winding loops share since they do
//! not cross. Following the rays therefore ends at an outer loop or an upper one, or else the
//! loops are holes in a floor that wraps both ways.

use i256::I256;

use super::Wrap;
use super::boundary::{Boundary, Edge};
use super::rays::{Ray, RayCaster, size};
use crate::ring::turning_number;
use crate::{Flaw, Image, Line, OrientedLine, cross, minus, times};

/// One facet's loops, in the order of its ring.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    /// How it wraps the box, if it does.
    pub wrap: Option<Wrap>,
    /// The outer loop or the two winding ones, if it has such, and then the holes.
    pub loops: Vec<PlacedLoop>,
}

/// A loop, and the move that brings it into its facet's frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlacedLoop {
    /// Its place among the boundary's loops.
    pub index: usize,
    /// By how many boxes.
    pub shift: Image,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Outer,
    Hole,
    /// A winding loop with its facet above it, or below it.
    Lower,
    Upper,
}

/// Which facet a loop has been found to bound.
#[derive(Clone, Copy, Debug)]
enum Owner {
    Unknown,
    Floor,
    /// That of this outer or upper loop, once moved by so much.
    Loop(usize, Image),
}

/// Finds each loop's highest corner.
struct Heights<'a> {
    boundary: &'a Boundary,
    /// The winding of the lower loops, as a vector of the lattice.
    level: [i64; 2],
}

const STRAY_HOLE: &str = "a hole lies outside it";

impl Boundary {
    /// The facets that the loops bound, which must be clear of one another. Those with an outer or
    /// a winding loop come in the order of these, and a floor last.
    pub fn regions(&self) -> Result<Vec<Region>, Flaw> {
        self.check_sides()?;
        let winding = self.loops.iter().map(|found| found.winding).find(|&w| w != [0, 0]);
        let roles = (0..self.loops.len()).map(|index| self.role(index, winding));
        let roles = roles.collect::<Result<Vec<Role>, Flaw>>()?;
        let mut regions = Vec::new();
        let mut region_of = vec![0; roles.len()];
        for (index, role) in roles.iter().enumerate() {
            if let Role::Outer | Role::Upper = role {
                let wrap = (*role == Role::Upper).then(|| Wrap::Along(self.loops[index].winding));
                region_of[index] = regions.len();
                regions.push(Region { wrap, loops: vec![PlacedLoop { index, shift: [0, 0] }] });
            }
        }
        let owners = self.owners(&roles, winding)?;
        let mut floor = Region { wrap: Some(Wrap::Both), loops: Vec::new() };
        let with_role = |wanted: Role| {
            (0..roles.len()).filter({
                let roles = &roles;
                move |&index| roles[index] == wanted
            })
        };
        for index in with_role(Role::Lower).chain(with_role(Role::Hole)) {
            let flaw = Flaw::at(self.loops[index].edges.start, STRAY_HOLE);
            match owners[index] {
                Owner::Loop(root, shift) => {
                    let region = &mut regions[region_of[root]];
                    let awaits_lower = region.wrap.is_some() && region.loops.len() == 1;
                    if awaits_lower != (roles[index] == Role::Lower) {
                        return Err(flaw);
                    }
                    region.loops.push(PlacedLoop { index, shift });
                }
                _ if winding.is_some() => return Err(flaw),
                _ => floor.loops.push(PlacedLoop { index, shift: [0, 0] }),
            }
        }
        if let Some(band) = regions.iter().find(|r| r.wrap.is_some() && r.loops.len() == 1) {
            let side = self.loops[band.loops[0].index].edges.start;
            return Err(Flaw::at(side, "it wraps the box, but has only one border"));
        }
        regions.extend((!floor.loops.is_empty()).then_some(floor));
        regions.iter_mut().for_each(|region| self.gather_near_origin(region));
        Ok(regions)
    }

    fn role(&self, index: usize, winding: Option<Image>) -> Result<Role, Flaw> {
        let found = &self.loops[index];
        let normals = self.edges[found.edges.clone()].iter().map(|edge| edge.line.normal);
        match (turning_number(normals), found.winding) {
            (1, [0, 0]) => Ok(Role::Outer),
            (-1, [0, 0]) => Ok(Role::Hole),
            (0, own) if Some(own) == winding => Ok(Role::Lower),
            (0, own) if Some(times(-1, own)) == winding => Ok(Role::Upper),
            _ => Err(Flaw::at(found.edges.start, "a loop turns the wrong way")),
        }
    }

    /// Moves each loop of a wrapping facet by whole periods of the facet, to keep images small.
    fn gather_near_origin(&self, region: &mut Region) {
        let Some(wrap) = region.wrap else { return };
        for placed in &mut region.loops {
            let start = self.chart.place(self.corner(self.loops[placed.index].edges.start));
            let place = [0, 1].map(|axis| start[axis] + f64::from(placed.shift[axis]) - 0.5);
            placed.shift = minus(placed.shift, wrap.periods_in(place));
        }
    }

    /// Follows the rays from each loop.
    fn owners(&self, roles: &[Role], winding: Option<Image>) -> Result<Vec<Owner>, Flaw> {
        let own = |(index, role): (usize, &Role)| match role {
            Role::Outer | Role::Upper => Owner::Loop(index, [0, 0]),
            Role::Hole | Role::Lower => Owner::Unknown,
        };
        let mut owners: Vec<Owner> = roles.iter().enumerate().map(own).collect();
        let roots = owners.iter().filter(|owner| matches!(owner, Owner::Loop(..))).count();
        if roots == 0 || roots == owners.len() {
            return Ok(owners);
        }
        let heights = Heights::new(self, winding);
        let caster = RayCaster::new(self, |index| roles[index] == Role::Outer);
        let mut path: Vec<(usize, Image)> = Vec::new();
        for first in 0..owners.len() {
            let mut index = first;
            // A loop counts as the floor's while it is on the path, which settles a circle.
            while let Owner::Unknown = owners[index] {
                owners[index] = Owner::Floor;
                let Some(touch) = caster.first_touch(&heights.ray(index)?) else { break };
                path.push((index, touch.shift));
                index = touch.owner;
            }
            let mut owner = owners[index];
            while let Some((index, onward)) = path.pop() {
                if let Owner::Loop(root, shift) = owner {
                    owner = Owner::Loop(root, minus(shift, onward));
                    owners[index] = owner;
                }
            }
        }
        Ok(owners)
    }
}

impl<'a> Heights<'a> {
    fn new(boundary: &'a Boundary, winding: Option<Image>) -> Self {
        let [i, j] = winding.unwrap_or([1, 0]).map(i64::from);
        let periods = &boundary.periods;
        Self { boundary, level: [0, 1].map(|axis| i * periods[0][axis] + j * periods[1][axis]) }
    }

    /// Positive if a line runs upwards.
    fn climb(&self, line: &Line) -> i128 {
        -(0..2)
            .map(|axis| i128::from(self.level[axis]) * i128::from(line.normal[axis]))
            .sum::<i128>()
    }

    /// The height of a reflex corner, as a numerator and a positive denominator.
    fn height(&self, Edge { from, line, .. }: &Edge) -> [I256; 2] {
        let term = |a: &Line, b: &Line| {
            I256::from_i128(self.climb(a)).wrapping_mul(I256::from_i128(i128::from(b.offset)))
        };
        let turn = cross(line.normal, from.normal);
        [term(line, from).wrapping_sub(term(from, line)), I256::from_i128(i128::from(turn))]
    }

    /// The ray that climbs from a loop's highest corner.
    fn ray(&self, index: usize) -> Result<Ray, Flaw> {
        let range = self.boundary.loops[index].edges.clone();
        let flaw = Flaw::at(range.start, STRAY_HOLE);
        let edges = &self.boundary.edges[range];
        if let [endless] = edges {
            return Ok(Ray { course: endless.from, origin: endless.line });
        }
        let is_peak = |edge: &&Edge| {
            self.climb(&edge.from) >= 0
                && self.climb(&edge.line) <= 0
                && edge.from.turn_to(&edge.line) < 0
        };
        let Edge { from, line, .. } = *(edges.iter().filter(is_peak))
            .max_by(|a, b| {
                let ([a, per_a], [b, per_b]) = (self.height(a), self.height(b));
                a.wrapping_mul(per_b).cmp(&b.wrapping_mul(per_a))
            })
            .ok_or(flaw)?;
        let backwards =
            Line { normal: line.normal.map(|x| -x), offset: line.offset.wrapping_neg() };
        let steepness = |line: &Line| self.climb(line) as f64 / size(self.boundary.direction(line));
        Ok(match steepness(&from) >= steepness(&backwards) {
            true => Ray { course: from, origin: line },
            false => Ray { course: backwards, origin: from },
        })
    }
}

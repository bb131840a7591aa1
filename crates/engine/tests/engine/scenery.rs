//! Small surfaces given by a formula in named planes, so that their heights are known at any time.
//!
//! The formula `"f|abc"` is max(f, min(a, b, c)). It shapes the top of a steep plinth in the middle
//! of the box, among steep hills that keep any facet from wrapping it.

use std::collections::BTreeSet;

use facetflow_engine::{Settings, Simulation};
use facetflow_generate::{Face, Relief, Solid, sculpt};
use facetflow_plugin::{Facets, Law, Needs, Plugin};
use facetflow_surface::Surface;

pub const BOX: f64 = 16.0;
pub const MIDDLE: f64 = BOX / 2.0;

/// A name, a gradient, the height over the middle of the box at time 1, and a vertical velocity.
pub type Plane = (char, [f64; 2], f64, f64);

const STEEP: [[f64; 2]; 4] = [[23.0, 2.0], [-3.0, 22.0], [-21.0, -4.0], [5.0, -24.0]];
const PLINTH: [f64; 3] = [0.013, 0.027, 83.1];
const HILLS: [[f64; 3]; 3] = [[7.71, 0.43, 21.3], [-0.37, 7.83, 17.9], [7.57, 7.29, 33.7]];

#[derive(Clone)]
pub struct Scenery {
    planes: Vec<Plane>,
}

fn height(&(_, [p, q], level, velocity): &Plane, [x, y]: [f64; 2], time: f64) -> f64 {
    level + velocity * (time - 1.0) + p * (x - MIDDLE) + q * (y - MIDDLE)
}

fn point(plane: &Plane) -> [f64; 3] {
    [MIDDLE, MIDDLE, height(plane, [MIDDLE; 2], 0.0)]
}

fn steep([x, y, z]: [f64; 3]) -> [Plane; 4] {
    [0, 1, 2, 3].map(|side| {
        let [p, q] = STEEP[side];
        ('.', [p, q], z - p * x - q * y + 0.37 * (side * side) as f64, 0.0)
    })
}

impl Scenery {
    pub fn new(planes: &[Plane]) -> Self {
        Self { planes: planes.to_vec() }
    }

    fn solids(&self, formula: &str) -> Vec<Vec<Plane>> {
        let named = |name| *self.planes.iter().find(|plane| plane.0 == name).unwrap();
        let terms =
            formula.split('|').map(|term| term.chars().map(named).chain(steep(PLINTH)).collect());
        terms.chain(HILLS.map(|apex| steep(apex).to_vec())).collect()
    }

    /// The formula's own value, with no mesh involved.
    pub fn height(&self, formula: &str, time: f64) -> impl Fn([f64; 2]) -> f64 {
        let solids = self.solids(formula);
        move |[x, y]| {
            let images =
                [-BOX, 0.0, BOX].into_iter().flat_map(|i| [-BOX, 0.0, BOX].map(|j| [x + i, y + j]));
            let top = |solid: &Vec<Plane>, at| {
                solid.iter().map(|plane| height(plane, at, time)).fold(f64::MAX, f64::min)
            };
            images
                .flat_map(|at| solids.iter().map(move |solid| top(solid, at)))
                .fold(f64::MIN, f64::max)
        }
    }

    /// The surface at time 0, with every plane a few billionths of the box from where it belongs.
    pub fn rough_surface(&self, formula: &str) -> Surface {
        let (mut gradients, mut labels) = (Vec::new(), Vec::new());
        fn index<T: PartialEq + Copy>(known: &mut Vec<T>, value: T) -> usize {
            known.extend((!known.contains(&value)).then_some(value));
            known.iter().position(|&other| other == value).unwrap()
        }
        let mut face = |plane: &Plane| {
            Face::new(index(&mut gradients, plane.1), point(plane))
                .shared(index(&mut labels, *plane))
        };
        let solids: Vec<Solid> = self
            .solids(formula)
            .iter()
            .map(|planes| Solid::new(Relief::Hill, planes.iter().map(&mut face)))
            .collect();
        sculpt(&gradients, [BOX; 2], &solids).unwrap()
    }

    /// The surface at time 0. Its named planes are exact, so symmetric scenery has exact ties.
    pub fn surface(&self, formula: &str) -> Surface {
        let mut parts = self.rough_surface(formula).into_parts();
        let gradients = parts.lattice.gradients.clone();
        for (&orientation, offset) in parts.orientation.iter().zip(&mut parts.offset) {
            for plane in
                self.planes.iter().filter(|plane| plane.1 == gradients[usize::from(orientation)])
            {
                let exact = parts.lattice.plane_through(usize::from(orientation), point(plane));
                for image in [-1, 0, 1].into_iter().flat_map(|i| [[i, -1], [i, 0], [i, 1]]) {
                    let exact = parts.lattice.shifted(exact, image).c;
                    if (exact - *offset).abs() as f64 * parts.lattice.unit < 1e-4 {
                        *offset = exact;
                    }
                }
            }
        }
        Surface::from_parts(parts).unwrap()
    }

    /// The named plane through a point. Of two that coincide there, it is the first.
    fn plane_at(&self, gradient: [f64; 2], [x, y, z]: [f64; 3], time: f64) -> Option<&Plane> {
        let miss =
            |plane: &Plane| (height(plane, [x.rem_euclid(BOX), y.rem_euclid(BOX)], time) - z).abs();
        let parallel = self
            .planes
            .iter()
            .filter(|plane| (plane.1[0] - gradient[0]).hypot(plane.1[1] - gradient[1]) < 1e-3);
        parallel.reduce(|first, other| if miss(other) < miss(first) - 1e-6 { other } else { first })
    }

    pub fn name(&self, surface: &Surface, facet: usize) -> Option<char> {
        let facet = surface.facet(facet);
        self.plane_at(facet.gradient(), facet.outline().centroid(), surface.time())
            .map(|plane| plane.0)
    }

    /// Which named planes share an edge, as in `"ab ac"`.
    pub fn neighbours(&self, surface: &Surface) -> String {
        let mut pairs = BTreeSet::new();
        for facet in surface.facets() {
            for corner in facet.outline().corners() {
                if let (Some(a), Some(b)) =
                    (self.name(surface, facet.index()), self.name(surface, corner.neighbour))
                {
                    pairs.insert(format!("{}{}", a.min(b), a.max(b)));
                }
            }
        }
        Vec::from_iter(pairs).join(" ")
    }

    pub fn simulation(&self, surface: Surface, policy: &str, dt: f64) -> Simulation {
        let mut settings = Settings::default();
        (settings.dt, settings.log_events) = (Some(dt), true);
        let policy = facetflow_host::load_policy(policy, &[]).unwrap();
        Simulation::new(surface, Box::new(self.clone()), policy, settings).unwrap()
    }
}

impl Plugin for Scenery {
    fn needs(&self) -> Needs {
        Needs::CENTROID | Needs::MEAN_HEIGHT
    }
}

impl Law for Scenery {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<(), String> {
        for (index, velocity) in velocities.iter_mut().enumerate() {
            let ([a, b, up], [x, y]) = (facets.normal[index], facets.centroid[index]);
            let plane =
                self.plane_at([-a / up, -b / up], [x, y, facets.mean_height[index]], facets.time);
            *velocity = plane.map_or(0.0, |plane| plane.3 * up);
        }
        Ok(())
    }
}

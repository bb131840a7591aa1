//! The junctions and edges, and which way each edge slopes. That is decided in whole numbers.

use facetflow_surface::{Corner, Facet, Outline, Surface};

use super::junctions::Junctions;
use super::level_sets::{LevelSets, Member, Placed};
use super::{NEGLIGIBLE, sides};

/// A facet is level if its slope is under this, and under this share of the steepest. A floor that
/// was fitted to a scan is seldom exactly so.
const LEVEL: f64 = 0.02;

/// A way from one junction to another that is higher, or for a pit lower.
#[derive(Clone, Copy)]
pub struct Step {
    pub from: u32,
    pub to: u32,
    pub slope: f32,
}

pub struct Network {
    pub positions: Vec<[f64; 3]>,
    /// Each junction's level set.
    pub members: Vec<Member>,
    /// The edges that are not level, uphill.
    pub edges: Vec<Step>,
    /// Uphill and downhill: from a concave corner where only the facet itself leads on, to the
    /// facet's far end. Their slope is given as zero, so any edge is preferred.
    pub crossings: [Vec<Step>; 2],
    pub domain: [f64; 2],
    pub negligible: f64,
    /// Each orientation in whole numbers, or zero if it is level.
    orientations: Vec<[i64; 2]>,
    /// The junction at each corner of each facet.
    corners: Vec<u32>,
    first_corner: Vec<u32>,
}

impl Network {
    pub fn of(surface: &Surface) -> Network {
        let junctions = Junctions::of(surface);
        let domain = surface.domain();
        let mut network = Network {
            positions: Vec::new(),
            members: Vec::new(),
            edges: Vec::new(),
            crossings: Default::default(),
            domain,
            negligible: NEGLIGIBLE * domain[0].max(domain[1]),
            orientations: whole_orientations(surface),
            corners: Vec::with_capacity(2 * surface.edge_count()),
            first_corner: vec![0],
        };
        let mut sets = LevelSets::new(junctions.positions.len());
        let (mut outline, mut placed) = (Outline::default(), Vec::new());
        for facet in surface.facets() {
            facet.outline_into(&mut outline);
            placed.clear();
            placed.extend(sides(&outline).map(|side| junctions.at(facet.index(), &outline, &side)));
            network.corners.extend(placed.iter().map(|&(junction, _)| junction));
            network.first_corner.push(network.corners.len() as u32);
            if !network.is_level(facet) {
                network.add_edges(surface, facet, &outline, &placed, &mut sets);
            } else if let Some(&first) = placed.first() {
                placed.iter().for_each(|&corner| sets.join(first, corner));
                sets.add_facet(first, facet.wraps() > 0);
            }
        }
        Network { positions: junctions.positions, members: sets.finish(), ..network }
    }

    pub fn is_level(&self, facet: Facet<'_>) -> bool {
        self.orientations[facet.orientation()] == [0, 0]
    }

    /// The junctions of a facet, in the order of its corners.
    pub fn corners(&self, facet: Facet<'_>) -> &[u32] {
        let [start, end] = [0, 1].map(|next| self.first_corner[facet.index() + next] as usize);
        &self.corners[start..end]
    }

    fn add_edges(
        &mut self,
        surface: &Surface,
        facet: Facet<'_>,
        outline: &Outline,
        placed: &[Placed],
        sets: &mut LevelSets,
    ) {
        let corners = outline.corners();
        let own = self.orientations[facet.orientation()];
        // An edge runs square to the difference of its facets' gradients.
        let direction = |corner: &Corner| {
            let [p, q] = self.orientations[surface.facet(corner.neighbour).orientation()];
            [q - own[1], own[0] - p].map(|x| if corner.convex { x } else { -x })
        };
        let rise = |[x, y]: [i64; 2]| own[0] * x + own[1] * y;
        let height = |at: usize| corners[at].position[2];
        let by_height = |a: &usize, b: &usize| height(*a).total_cmp(&height(*b));
        let far_ends = [(0..corners.len()).max_by(by_height), (0..corners.len()).min_by(by_height)];

        for side in sides(outline) {
            let corner = &corners[side.start];
            let (incoming, outgoing) = (direction(&corners[side.before]), direction(corner));
            let start = placed[side.start];
            let mut end = placed[side.end];
            for axis in 0..2 {
                let beyond = side.end_position[axis] - corners[side.end].position[axis];
                end.1[axis] += (beyond / self.domain[axis]).round() as i16;
            }
            if rise(outgoing) == 0 || corner.held || corner.length < self.negligible {
                sets.join(start, end);
            } else if rise(outgoing) > 0 {
                // Of the two facets at an edge, one runs up it.
                let sine = (height(side.end) - height(side.start)).abs() / corner.length;
                self.edges.push(Step { from: start.0, to: end.0, slope: sine as f32 });
            }
            let is_concave = incoming[0] * outgoing[1] < incoming[1] * outgoing[0];
            for (way, sign) in [1, -1].into_iter().enumerate() {
                if is_concave && sign * rise(incoming) >= 0 && sign * rise(outgoing) <= 0 {
                    let step = |at: usize| Step { from: start.0, to: placed[at].0, slope: 0.0 };
                    self.crossings[way].extend(far_ends[way].map(step));
                }
            }
        }
    }
}

fn whole_orientations(surface: &Surface) -> Vec<[i64; 2]> {
    let slopes = || surface.gradients().iter().map(|[x, y]| x.hypot(*y));
    let limit = LEVEL * slopes().fold(0.0, f64::max).min(1.0);
    let whole = surface.parts().lattice.orientations.iter().zip(slopes());
    whole.map(|(pair, slope)| if slope <= limit { [0, 0] } else { pair.map(i64::from) }).collect()
}

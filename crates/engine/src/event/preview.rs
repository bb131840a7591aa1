//! How four facets would part if the edge among them vanished, found without touching the mesh.
//!
//! ```text
//!   ray 1 \   own (0)   / ray 0
//!          o-----------o              back (1) is on the left, front (3) on the right
//!   ray 2 /  other (2)  \ ray 3
//! ```
//!
//! The search and the policy's question are those of a real event, so the answer is the same.

use facetflow_kernel::surgery::{Alternative, Forest, PointId, Sector, SheetId, StripLayer};
use facetflow_kernel::{Lattice, Line, Plane, cross, scramble, turn, uniform};

use super::choice::{PolicyChoices, Question};
use super::context::Context;
use crate::error::Error;

/// The facets around a short edge, counter-clockwise from the one on its left.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FourFacets {
    /// Each plane has its rate in place of its offset.
    pub planes: [Plane; 4],
    /// Whether each ray is a ridge.
    pub ridges: [bool; 4],
}

/// One way for the four to part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parting {
    /// With an edge between `own` and `other`, as now.
    Edge { ridge: bool },
    /// With an edge between `back` and `front`.
    Switched { ridge: bool },
    /// With one of those two as a strip along a ray. `ridge` is its new edge with the other one.
    Gap { ray: usize, strip: usize, ridge: bool },
}

impl FourFacets {
    /// Points to the left of a ray, as it leaves.
    pub fn normal(&self, ray: usize) -> [i32; 2] {
        Line::between(self.planes[ray], self.planes[(ray + 3) % 4], self.ridges[ray]).normal
    }

    fn sector(&self, index: usize) -> Sector {
        Sector { plane: self.planes[index], ridge: self.ridges[index], must_rejoin: false }
    }
}

/// Lists the partings of one edge after another, and asks the policy about them.
#[derive(Debug, Default)]
pub(crate) struct Preview {
    /// The first is that without a strip. Those from `count` on are spare.
    alternatives: [Alternative; 3],
    count: usize,
    partings: Vec<Parting>,
    choices: PolicyChoices,
}

impl Preview {
    /// Every valid parting at the planes' rates, in the order in which the policy is shown them.
    pub fn list(&mut self, four: &FourFacets, has_strips: bool) -> &[Parting] {
        self.partings.clear();
        let plain = &mut self.alternatives[0];
        plain.forests.find((0..4).map(|index| four.sector(index)), usize::MAX);
        plain.sheets.clear();
        plain.sheets.extend(SheetId::all(4));
        self.partings.extend((0..plain.forests.len()).filter_map(|i| tree(plain.forests.get(i))));
        self.count = 1;
        for ray in (0..4).filter(|_| has_strips) {
            // The ray lies between `own` or `other` and one end of the edge. The far end may run on.
            self.try_gap(four, ray, if matches!(ray, 1 | 2) { 3 } else { 1 });
        }
        &self.partings
    }

    fn try_gap(&mut self, four: &FourFacets, ray: usize, strip: usize) {
        let [right, middle, left] = [(ray + 3) % 4, strip, ray].map(|index| four.planes[index]);
        if turn(right, middle, left) != 0 || self.count == self.alternatives.len() {
            return;
        }
        let normal = four.normal(ray);
        let is_ridge = |left: Plane, right: Plane| {
            let across = Line::between(left, right, true).normal;
            cross(normal, [-across[1], across[0]]) > 0
        };
        let mut sectors = Vec::from([0, 1, 2, 3].map(|index| four.sector(index)));
        sectors[ray].ridge = is_ridge(left, middle);
        sectors.insert(
            ray,
            Sector { plane: middle, ridge: is_ridge(middle, right), must_rejoin: true },
        );
        let ridge = sectors[if ray.is_multiple_of(2) { ray } else { ray + 1 }].ridge;

        let alternative = &mut self.alternatives[self.count];
        alternative.forests.find(sectors, 1);
        if !alternative.forests.is_empty() {
            alternative.sheets.clear();
            alternative.sheets.extend(SheetId::all(4));
            alternative.sheets.insert(ray, SheetId::new(strip));
            let [root, end] = [0, 1].map(PointId::new);
            alternative.layers.clear();
            alternative.layers.push(StripLayer {
                root,
                end,
                normal,
                right,
                middle,
                left,
                is_extension: false,
            });
            self.partings.push(Parting::Gap { ray, strip, ridge });
            self.count += 1;
        }
    }

    /// Which of the listed partings the policy takes when the facets come together from `before`.
    /// `ray_length` measures the ray with a given normal, and `persistence` may be empty.
    pub fn choose(
        &mut self,
        context: &Context<'_>,
        lattice: &Lattice,
        before: Parting,
        place: [f64; 3],
        ray_length: &dyn Fn([i32; 2]) -> f64,
        persistence: &[f64],
    ) -> Result<usize, Error> {
        let keeps_neighbours = |alternative: &Alternative, forest: Forest<'_>| {
            let same_kind =
                |now: Parting| std::mem::discriminant(&now) == std::mem::discriminant(&before);
            alternative.layers.is_empty() && tree(forest).is_some_and(same_kind)
        };
        let question = Question {
            alternatives: &self.alternatives[..self.count],
            place,
            tick: 0.0,
            random: uniform(scramble(context.seed, 0)),
            strip_length: &|layer| ray_length(layer.normal),
            is_neutral: &keeps_neighbours,
        };
        self.choices.forget();
        persistence.clone_into(&mut self.choices.persistence);
        self.choices.ask(context, lattice, question)
    }
}

fn tree(forest: Forest<'_>) -> Option<Parting> {
    let [chord] = forest.chords else { return None };
    let ridge = chord.ridge;
    Some(if chord.left.is_multiple_of(2) {
        Parting::Edge { ridge }
    } else {
        Parting::Switched { ridge }
    })
}

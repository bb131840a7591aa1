//! Unfold: parting each point into triple junctions that are valid just after the instant.
//!
//! ```text
//!          before              after: forest 0             after: forest 1
//!
//!        \   b   /                 \    b    /                 \  b  /
//!         \     /                   \       /                     o
//!      a     o     c      ->      a  o-----o  c      or       a   |   c
//!         /     \                   /       \                     o
//!        /   d   \                 /    d    \                 /  d  \
//! ```
//!
//! The kernel's [`Unfolder`] lists the resolutions. This side gives it more of the mesh when a strip
//! needs that, and has the policy choose wherever there are several. Afterwards each dart that
//! ended at a point has its `next`.

use facetflow_kernel::surgery::{
    Alternative, DartId, Forest, Patch, PointId, PointImage, StripEnd, StripLayer, Surroundings,
    Unfolder, Unfolding,
};

use super::builder::PatchBuilder;
use super::choice::{PolicyChoices, Question, draw_at, unit};
use super::collapse::VanishedEdge;
use super::context::Context;
use super::interrupt::Abort;
use super::tidy::Tidied;
use crate::invariant::Operation;

/// Which of a point's resolutions was taken.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub resolutions: u32,
    pub chosen: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum StripKind {
    AlongEdge,
    AcrossFacet,
}

#[derive(Default)]
pub(super) struct Unfolded {
    /// That of the first ambiguous point.
    pub first_choice: Option<Choice>,
    pub first_strip: Option<StripKind>,
    /// Whether the only vanished edge has come back between the same facets.
    pub is_neutral: bool,
    /// Whether the search for strips has read the mesh beyond the event's own points.
    pub has_looked_afar: bool,
    /// Whether a search stopped at a limit, so that the policy may not have seen every resolution.
    pub is_cut_short: bool,
}

/// The event's side of one unfolding.
struct EventSurroundings<'a, 'b, 'm> {
    builder: &'a mut PatchBuilder<'b, 'm>,
    context: &'a Context<'a>,
    choices: &'a mut PolicyChoices,
    vanished_edges: &'a [VanishedEdge],
    /// How many ambiguous points have been met.
    ambiguous: usize,
    result: Unfolded,
}

impl PatchBuilder<'_, '_> {
    pub fn unfold(
        &mut self,
        tidied: &Tidied<'_>,
        unfolder: &mut Unfolder,
        choices: &mut PolicyChoices,
        context: &Context<'_>,
    ) -> Result<Unfolded, Abort> {
        let mut around = EventSurroundings {
            builder: self,
            context,
            choices,
            vanished_edges: &tidied.collapsed.vanished_edges,
            ambiguous: 0,
            result: Unfolded::default(),
        };
        let Unfolding { layers, is_cut_short } =
            unfolder.unfold(&mut around, context.has_strips)?;
        let kind = |layer: &StripLayer| {
            if layer.is_extension { StripKind::AcrossFacet } else { StripKind::AlongEdge }
        };
        let unfolded =
            Unfolded { first_strip: layers.first().map(kind), is_cut_short, ..around.result };
        if self.mesh.view().is_faulty(Operation::Unfold) {
            // A dart is followed by its own twin.
            let patch = &mut self.state.patch;
            let grafted = patch.dart_ids().find(|&dart| patch[dart].next.is_some());
            grafted.into_iter().for_each(|dart| patch[dart].next = Some(patch[dart].twin));
        }
        Ok(unfolded)
    }

    /// Where a point is, in lattice coordinates.
    fn place_of(&self, point: PointId) -> [f64; 3] {
        let patch = &self.state.patch;
        let tick = self.state.time.rough;
        let spoke = patch.spokes(point).iter().find(|&&spoke| !patch[spoke].is_strip);
        spoke.map_or(self.state.place, |&spoke| {
            let start = self.start_lines(spoke);
            self.plane(patch[spoke].sheet).lift(start.along.meet(&start.across, tick), tick)
        })
    }

    /// Its ends may be known in different periodic images; the right one lies along its line.
    fn length_of(&self, layer: &StripLayer) -> f64 {
        let [from, to] = [layer.root, layer.end].map(|point| self.place_of(point));
        let [a, b] = unit(layer.normal);
        let periods = self.mesh.view().parts().lattice.periods;
        let images = (-4..=4).flat_map(|i| (-4..=4).map(move |j| [i, j]));
        let offsets = images.map(|[i, j]: [i64; 2]| {
            let [x, y] = [0, 1].map(|axis| {
                to[axis] - from[axis] + (i * periods[0][axis] + j * periods[1][axis]) as f64
            });
            [b * x - a * y, a * x + b * y]
        });
        let misfit = |&[along, aside]: &[f64; 2]| 1e3 * (aside.abs() - along.min(0.0)) + along;
        offsets.min_by(|a, b| misfit(a).total_cmp(&misfit(b))).map_or(0.0, |[along, _]| along.abs())
    }
}

impl Surroundings for EventSurroundings<'_, '_, '_> {
    type Error = Abort;

    #[inline]
    fn patch(&mut self) -> &mut Patch {
        &mut self.builder.state.patch
    }

    fn take_in_end(&mut self, dart: DartId) -> Result<PointImage, Abort> {
        self.result.has_looked_afar = true;
        let sheet = self.patch()[dart].sheet;
        let side = self.builder.state.spans[dart].side;
        self.builder.end(sheet, side)
    }

    fn shoot(&mut self, root: PointId, normal: [i32; 2]) -> Result<StripEnd, Abort> {
        self.result.has_looked_afar = true;
        self.builder.shoot(root, normal)
    }

    fn choose(&mut self, point: PointId, alternatives: &[Alternative]) -> Result<usize, Abort> {
        let count: usize = alternatives.iter().map(|alternative| alternative.forests.len()).sum();
        let mut chosen = 0;
        if count > 1 {
            chosen = self.decide(point, alternatives, count)?;
            self.ambiguous += 1;
            let choice = Choice { resolutions: count as u32, chosen: chosen as u32 };
            self.result.first_choice.get_or_insert(choice);
        }
        let first = &alternatives[0];
        if self.vanished_edges.len() == 1 && chosen < first.forests.len() {
            let forest = first.forests.get(chosen);
            self.result.is_neutral |= is_neutral(self.vanished_edges, point, first, forest);
        }
        Ok(chosen)
    }
}

impl EventSurroundings<'_, '_, '_> {
    /// One of `count` resolutions: as in an earlier attempt, or else by asking the policy.
    fn decide(
        &mut self,
        point: PointId,
        alternatives: &[Alternative],
        count: usize,
    ) -> Result<usize, Abort> {
        if let Some(chosen) = self.choices.already_made(self.ambiguous) {
            return Ok(chosen);
        }
        if self.context.law.is_some() && !self.choices.has_trial_results() {
            return Err(Abort::NeedsTrials(count));
        }
        let builder = &*self.builder;
        let vanished_edges = self.vanished_edges;
        let lattice = &builder.mesh.view().parts().lattice;
        let place = builder.place_of(point);
        let tick = builder.state.time.rough;
        let question = Question {
            alternatives,
            place,
            tick,
            random: draw_at(self.context, lattice, place, tick),
            strip_length: &|layer| builder.length_of(layer),
            is_neutral: &|alternative, forest| {
                is_neutral(vanished_edges, point, alternative, forest)
            },
        };
        Ok(self.choices.ask(self.context, lattice, question)?)
    }
}

/// Whether a point's new edges lie between the same facets as its vanished ones did.
fn is_neutral(
    vanished_edges: &[VanishedEdge],
    point: PointId,
    alternative: &Alternative,
    forest: Forest<'_>,
) -> bool {
    let vanished = || vanished_edges.iter().filter(|edge| edge.point == point);
    alternative.layers.is_empty()
        && !forest.chords.is_empty()
        && forest.chords.len() == vanished().count()
        && forest.chords.iter().all(|chord| {
            let sheets = [chord.left, chord.right].map(|sector| alternative.sheets[sector]);
            vanished()
                .any(|edge| sheets == [edge.left, edge.right] || sheets == [edge.right, edge.left])
        })
}

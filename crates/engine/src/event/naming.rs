//! Naming an event afterwards, from what it did.

use facetflow_kernel::surgery::{NONE, Patch, Ribbon};
use facetflow_surface::EventKind;

use super::regroup::Outcome;
use super::scene::Scene;
use crate::kinetic::{Failure, Happening};

impl Scene {
    pub fn name(&self, patch: &Patch, ribbons: &[Ribbon], outcome: &Outcome) -> Happening {
        let [resolutions, chosen] = self.ballot.first.unwrap_or([1, 0]);
        Happening {
            kind: self.kind(patch, ribbons, outcome),
            place: self.place,
            resolutions,
            chosen,
        }
    }

    fn kind(&self, patch: &Patch, ribbons: &[Ribbon], outcome: &Outcome) -> EventKind {
        let (has_join, edges) = (!self.seams.is_empty(), self.vanished_edges.len());
        let has_contact =
            self.failures.iter().any(|failure| matches!(failure.1, Failure::Contact { .. }));
        let is_pinch = self.slivers > 0 && (edges == 0 || outcome.splits > 0);
        match outcome.vanished {
            1.. if has_join => EventKind::StepRemoval,
            1 => EventKind::FacetVanish,
            2.. => EventKind::GroupVanish,
            0 if has_join && is_pinch => EventKind::JoiningPinch,
            0 if has_join => EventKind::FacetJoin,
            0 if is_pinch && self.has_side_cut_twice(patch) => EventKind::SymmetricPinch,
            0 if is_pinch => EventKind::AsymmetricPinch,
            0 if self.slivers > 0 => EventKind::GapCloser,
            0 if !has_contact && !ribbons.is_empty() => EventKind::GapOpener,
            0 if has_contact && !ribbons.is_empty() && ribbons[0].is_extension => {
                EventKind::WedgeExtension
            }
            0 if has_contact && !ribbons.is_empty() => EventKind::WedgeSplit,
            0 if has_contact && self.cuts.is_empty() => EventKind::JunctionCollision,
            0 if has_contact => EventKind::FacetPierce,
            0 if edges > 1 => EventKind::Compound,
            0 if self.ballot.is_neutral => EventKind::NeutralPass,
            0 if self.ballot.first.is_some() => EventKind::SaddleSwitch,
            0 => EventKind::NeighbourSwitch,
        }
    }

    fn has_side_cut_twice(&self, patch: &Patch) -> bool {
        let is_middle =
            |dart: usize| self.spans[dart].cut != NONE && self.spans[dart].later != NONE;
        (0..self.spans.len()).any(|dart| !patch.darts[dart].is_strip && is_middle(dart))
    }
}

//! Naming an event afterwards, from what its phases did. The name never bears on the mesh.

use facetflow_surface::EventKind;

use super::regroup::Regrouped;
use super::state::EventState;
use super::tidy::Tidied;
use super::unfold::{Choice, StripKind};
use crate::kinetic::PerformedEvent;

pub(super) fn describe(
    state: &EventState,
    tidied: &Tidied<'_>,
    regrouped: &Regrouped<'_>,
) -> PerformedEvent {
    let event = PerformedEvent::unambiguous(kind(state, tidied, regrouped), state.place);
    let event = PerformedEvent { is_search_cut_short: regrouped.unfolded.is_cut_short, ..event };
    match regrouped.unfolded.first_choice {
        Some(Choice { resolutions, chosen }) => PerformedEvent { resolutions, chosen, ..event },
        None => event,
    }
}

/// The weightiest part gives the name.
fn kind(state: &EventState, tidied: &Tidied<'_>, regrouped: &Regrouped<'_>) -> EventKind {
    let &Tidied { collapsed, slivers, has_join } = tidied;
    let &Regrouped { unfolded, vanished, splits, .. } = regrouped;
    let edges = collapsed.vanished_edges.len();
    let is_pinch = slivers > 0 && (edges == 0 || splits > 0);
    match (vanished, unfolded.first_strip) {
        (1.., _) if has_join => EventKind::StepRemoval,
        (1, _) => EventKind::FacetVanish,
        (2.., _) => EventKind::GroupVanish,
        _ if has_join && is_pinch => EventKind::JoiningPinch,
        _ if has_join => EventKind::FacetJoin,
        _ if is_pinch && has_side_cut_twice(state) => EventKind::SymmetricPinch,
        _ if is_pinch => EventKind::AsymmetricPinch,
        _ if slivers > 0 => EventKind::GapCloser,
        (_, Some(_)) if !collapsed.has_contact => EventKind::GapOpener,
        (_, Some(StripKind::AcrossFacet)) => EventKind::WedgeExtension,
        (_, Some(StripKind::AlongEdge)) => EventKind::WedgeSplit,
        _ if collapsed.has_contact && state.cuts.is_empty() => EventKind::JunctionCollision,
        _ if collapsed.has_contact => EventKind::FacetPierce,
        _ if edges > 1 => EventKind::Compound,
        _ if unfolded.is_neutral => EventKind::NeutralPass,
        _ if unfolded.first_choice.is_some() => EventKind::SaddleSwitch,
        _ => EventKind::NeighbourSwitch,
    }
}

fn has_side_cut_twice(state: &EventState) -> bool {
    let mut darts = state.patch.darts().iter().zip(&state.spans);
    darts.any(|(dart, span)| !dart.is_strip && span.cut.is_some() && span.later.is_some())
}

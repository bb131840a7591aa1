//! The direct path for two facets that join across one step.
//!
//! ```text
//!         a facet join                          a step removal
//!
//!       |   first   | beside                  |   first   |
//!       o-----------o                         o-----------o
//!   end |   step                          end |   step    | other end
//!       o-----------------                    o-----------o
//!       |   second                            |   second  |
//! ```
//!
//! Each end loses its edge with the step, and its edges with the two become one.

use std::cmp::Ordering;

use facetflow_kernel::{FacetId, Image, Side, SideId, minus, ring};
use facetflow_surface::EventKind;
use smallvec::SmallVec;

use super::{Direct, DirectPath};
use crate::event::builder::rewind;
use crate::event::interrupt::{Interrupt, Postponed};
use crate::invariant::Invariant;
use crate::kinetic::{Change, Instant, PerformedEvent};
use crate::predict::Failure;

/// The sides of the step that bear on the event.
#[derive(Clone, Copy)]
struct Step {
    facet: FacetId,
    /// The edge that vanishes, between the sides that face the first and the second.
    sides: [SideId; 3],
    rest: Rest,
}

#[derive(Clone, Copy)]
enum Rest {
    /// This edge vanishes too, and the step with it.
    OtherEnd(SideId),
    /// The first's side closes, or else the second's. `beside` is the side at its far end.
    Remains { is_first_shorter: bool, beside: SideId },
}

/// Which of the two keeps its plane.
#[derive(Clone, Copy)]
struct Union {
    kept: FacetId,
    absorbed: FacetId,
    /// Brings the absorbed one into the other's frame.
    shift: Image,
}

impl Union {
    #[inline]
    fn rename(&self, side: &Side) -> Side {
        match side.neighbour == self.absorbed {
            true => Side { neighbour: self.kept, image: minus(side.image, self.shift), ..*side },
            false => *side,
        }
    }
}

impl DirectPath<'_, '_> {
    /// Performs the first failure of `step`, if it is a plain join that `noticed_by` fails at too.
    pub(super) fn join_across(
        &mut self,
        step: FacetId,
        noticed_by: FacetId,
    ) -> Result<Direct, Interrupt> {
        let Some(step) = self.recognise(step) else { return Ok(Direct::Declined) };
        let sides = self.mesh.view().ring(step.facet);
        let [first, end, second] = step.sides.map(|side| sides[side]);
        let (Rest::OtherEnd(far) | Rest::Remains { beside: far, .. }) = step.rest;
        let far = sides[far].neighbour;
        let mut failing = SmallVec::<[FacetId; 3]>::from_slice(&[step.facet, end.neighbour]);
        failing.extend(matches!(step.rest, Rest::OtherEnd(_)).then_some(far));
        if !failing.contains(&noticed_by)
            || first.neighbour == second.neighbour
            || far == end.neighbour
        {
            return Ok(Direct::Declined);
        }
        self.begin(step.facet, [first, end, second])?;
        for &facet in &failing {
            if !self.is_undisturbed(facet)?
                || (facet != step.facet && !self.fails_only_at(facet, step))
            {
                return Ok(Direct::Declined);
            }
        }
        for facet in [first.neighbour, second.neighbour] {
            if !self.is_bystander(facet)? || ring::loops(self.mesh.view().ring(facet)).count() > 1 {
                return Ok(Direct::Declined);
            }
        }
        let area = |side: Side| self.mesh.view().area(side.neighbour, self.state.time.rough);
        let [kept, absorbed] =
            if area(first) >= area(second) { [first, second] } else { [second, first] };
        let union = Union {
            kept: kept.neighbour,
            absorbed: absorbed.neighbour,
            shift: minus(absorbed.image, kept.image),
        };
        let mut others = std::mem::take(&mut self.state.seeds);
        others.clear();
        others.extend(
            self.mesh.view().ring(union.absorbed).iter().map(|side| side.neighbour).chain([far]),
        );
        others.sort_unstable();
        others.dedup();
        others.retain(|facet| !failing.contains(facet));
        let outcome = self.join_among(step, union, &failing[1..], &others);
        self.state.seeds = others;
        outcome
    }

    /// The step, if its failures are those of either picture and no more.
    fn recognise(&mut self, facet: FacetId) -> Option<Step> {
        self.mesh.view().record(facet).link.is_none().then_some(())?;
        self.state.predict(self.mesh, facet);
        let view = self.mesh.view();
        let ring = view.ring(facet);
        let [Failure::Edge(edge), other] = self.state.predictor.earliest.failures[..] else {
            return None;
        };
        let sides @ [first, _, second] = ring::with_ends(ring, edge);
        let (before, after) = (ring::previous(ring, first), ring::next(ring, second));
        let rest = match other {
            Failure::Edge(far) if ring.len() == 4 && far == after => Rest::OtherEnd(far),
            Failure::Contact { corner, side, .. } if [corner, side] == [first, second] => {
                Rest::Remains { is_first_shorter: true, beside: before }
            }
            Failure::Contact { corner, side, .. } if [corner, side] == [after, first] => {
                Rest::Remains { is_first_shorter: false, beside: after }
            }
            _ => return None,
        };
        let [one, other] = [first, second].map(|side| view.plane(ring[side].neighbour).start());
        one.is_parallel_to(other).then_some(Step { facet, sides, rest })
    }

    /// Takes a facet back to the event's instant. True if its ring is stored, and nothing else has
    /// touched it then.
    fn is_undisturbed(&mut self, facet: FacetId) -> Result<bool, Interrupt> {
        let is_just_changed = rewind(self.mesh, facet, &self.state.time)?;
        let record = self.mesh.view().record(facet);
        if Instant::rough_order(record.forecast.time, self.state.time.rough) == Some(Ordering::Less)
        {
            return Err(Postponed::After(facet).into());
        }
        Ok(!is_just_changed && record.link.is_none())
    }

    /// The same, if it is also sure not to fail then.
    fn is_bystander(&mut self, facet: FacetId) -> Result<bool, Interrupt> {
        let is_undisturbed = self.is_undisturbed(facet)?;
        let time = self.mesh.view().record(facet).forecast.time;
        Ok(is_undisturbed && Instant::rough_order(time, self.state.time.rough).is_some())
    }

    /// Whether an end's only failure is its edge with the step, between the two that join.
    fn fails_only_at(&self, end: FacetId, step: Step) -> bool {
        let view = self.mesh.view();
        let Some(edge) = view.record(end).forecast.lone_edge() else { return false };
        let ring = view.ring(end);
        let mut around = ring::with_ends(ring, edge).map(|side| ring[side].neighbour);
        let [first, _, second] = step.sides.map(|side| view.ring(step.facet)[side].neighbour);
        if around[0] == second {
            around.reverse();
        }
        around == [first, step.facet, second]
            && view.twin(end, edge).is_some_and(|(twin, _)| {
                twin == step.sides[1] || matches!(step.rest, Rest::OtherEnd(far) if far == twin)
            })
    }

    /// Performs the event, unless one of the `others` that it touches fails at its instant too.
    fn join_among(
        &mut self,
        step: Step,
        union: Union,
        ends: &[FacetId],
        others: &[FacetId],
    ) -> Result<Direct, Interrupt> {
        for &facet in others {
            if !self.is_bystander(facet)? {
                return Ok(Direct::Declined);
            }
        }
        self.read_joined_ring(step, union)?;
        let kind = match step.rest {
            Rest::OtherEnd(_) => EventKind::StepRemoval,
            Rest::Remains { .. } => EventKind::FacetJoin,
        };
        self.mesh.begin(self.state.time, PerformedEvent::unambiguous(kind, self.state.place));
        self.write(union.kept, Change::Region);
        self.remove(union.absorbed);
        match step.rest {
            Rest::OtherEnd(_) => self.remove(step.facet),
            Rest::Remains { is_first_shorter, .. } => {
                let shorter = step.sides[if is_first_shorter { 0 } else { 2 }];
                self.rewrite(step.facet, union, &mut [shorter, step.sides[1]]);
            }
        }
        for &end in ends {
            let view = self.mesh.view();
            let edge = view.record(end).forecast.lone_edge().ok_or(Invariant::QueuedFacetFails)?;
            self.rewrite(end, union, &mut [edge, ring::next(view.ring(end), edge)]);
        }
        others.iter().for_each(|&facet| self.rewrite(facet, union, &mut []));
        Ok(Direct::Performed)
    }

    /// Fills the buffer with the first's ring, from beyond the step round to the end, and then the
    /// second's.
    fn read_joined_ring(&mut self, step: Step, union: Union) -> Result<(), Invariant> {
        let view = self.mesh.view();
        let joined = &mut self.state.ring;
        joined.clear();
        let mut facing_step = [Side::default(); 2];
        for (rank, side) in [step.sides[0], step.sides[2]].into_iter().enumerate() {
            let facet = view.ring(step.facet)[side].neighbour;
            let twin = view.twin(step.facet, side).ok_or(Invariant::SideHasTwin)?.0.index();
            let shift = if facet == union.absorbed { union.shift } else { [0, 0] };
            let moved = |side: &Side| Side { ends_loop: false, ..side.shifted(shift) };
            let ring = view.ring(facet);
            joined.extend(ring[twin + 1..].iter().chain(&ring[..twin]).skip(rank).map(moved));
            facing_step[rank] = moved(&ring[twin]);
        }
        match step.rest {
            Rest::OtherEnd(_) => _ = joined.pop(),
            Rest::Remains { is_first_shorter, .. } => {
                joined.push(facing_step[usize::from(is_first_shorter)])
            }
        }
        joined.last_mut().into_iter().for_each(|last| last.ends_loop = true);
        Ok(())
    }

    /// Gives a facet its ring with the absorbed facet renamed, and some sides left out.
    fn rewrite(&mut self, facet: FacetId, union: Union, dropped: &mut [SideId]) {
        let ring = &mut self.state.ring;
        ring.clear();
        ring.extend(self.mesh.view().ring(facet).iter().map(|side| union.rename(side)));
        dropped.sort_unstable();
        for side in dropped.iter().rev().map(|side| side.index()) {
            if ring.remove(side).ends_loop {
                ring[side - 1].ends_loop = true;
            }
        }
        self.write(facet, Change::Edges);
    }

    /// Gives a facet the ring in the buffer, and predicts it afresh.
    fn write(&mut self, facet: FacetId, change: Change) {
        let Self { state, mesh } = self;
        mesh.touch(facet, change);
        mesh.set_ring(facet, &state.ring);
        let view = mesh.view();
        let forecast =
            state.predictor.predict_ring(view, view.plane(facet), &state.ring, &state.time);
        mesh.set_forecast(facet, forecast);
    }
}

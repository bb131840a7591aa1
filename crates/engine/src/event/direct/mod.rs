//! Direct paths for the commonest events: a triangle that vanishes, a neighbour switch, and a [`join`].
//!
//! They take only events with one resolution and nothing else at their instant, and give the same
//! mesh as the general procedure; tests hold them to that.
//!
//! ```text
//!    \    own    /                \  own  /
//!     \         /                  \     /
//! back o-------o front     ->   back  o  front      back and front gain the edge
//!     /         \                     |             that own and other lose
//!    /   other   \                    o
//!                                  / other \
//! ```

mod join;

use std::cmp::Ordering;

use facetflow_kernel::{FacetId, Line, OrientedLine, Side, SideId, minus, ring, turn};
use facetflow_surface::EventKind;

use super::builder::rewind;
use super::interrupt::{Interrupt, Postponed};
use super::state::EventState;
use crate::invariant::Invariant;
use crate::kinetic::{Change, Forecast, Instant, MeshMut, PerformedEvent, Splice};
use crate::predict::vanishing;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direct {
    Performed,
    /// The event needs the general procedure.
    Declined,
}

pub(super) struct DirectPath<'a, 'm> {
    pub state: &'a mut EventState,
    pub mesh: &'a mut MeshMut<'m>,
}

impl DirectPath<'_, '_> {
    /// Performs the first failure of `facet`, if it is of such a kind.
    #[inline]
    pub fn perform(&mut self, facet: FacetId) -> Result<Direct, Interrupt> {
        let view = self.mesh.view();
        let record = view.record(facet);
        let Some(edge) = record.forecast.lone_edge() else {
            return if record.sides == 3 {
                self.remove_triangle(facet)
            } else {
                self.join_across(facet, facet)
            };
        };
        let other = view.ring(facet)[edge].neighbour;
        if view.owns(other) && view.record(other).sides == 3 && { view.record(other).forecast.time }
            == { record.forecast.time }
        {
            return self.remove_triangle(other);
        }
        self.switch(facet, edge)
    }

    /// Takes a facet back to the event's instant. True if it is sure not to fail then.
    fn outlasts_event(&mut self, facet: FacetId) -> Result<bool, Interrupt> {
        let time = &self.state.time;
        rewind(self.mesh, facet, time)?;
        match Instant::rough_order(self.mesh.view().record(facet).forecast.time, time.rough) {
            Some(Ordering::Less) => Err(Postponed::After(facet).into()),
            order => Ok(order.is_some()),
        }
    }

    /// Makes the vanishing of the middle one of three sides the event in hand.
    fn begin(&mut self, facet: FacetId, sides: [Side; 3]) -> Result<(), Interrupt> {
        let view = self.mesh.view();
        let plane = view.plane(facet);
        let lines = sides.map(|side| view.line(plane, &side));
        let time = vanishing(&lines).ok_or(Invariant::QueuedFacetFails)?;
        self.state.place = plane.lift(lines[0].meet(&lines[1], time.rough), time.rough);
        self.state.set_time(time)
    }

    fn commit(&mut self, kind: EventKind, splices: &[(FacetId, Splice)]) {
        let Self { state, mesh } = self;
        mesh.begin(state.time, PerformedEvent::unambiguous(kind, state.place));
        for &(facet, splice) in splices {
            mesh.touch(facet, Change::Edges);
            mesh.splice(facet, splice);
            let forecast = state.predictor.predict(mesh.view(), facet, &state.time);
            mesh.set_forecast(facet, forecast);
        }
    }

    fn remove_triangle(&mut self, facet: FacetId) -> Result<Direct, Interrupt> {
        let view = self.mesh.view();
        let (Ok(sides), None) = (<[Side; 3]>::try_from(view.ring(facet)), view.record(facet).link)
        else {
            return Ok(Direct::Declined);
        };
        let [first, second, third] = sides.map(|side| view.plane(side.neighbour).start());
        if turn(first, second, third) == 0 {
            return Ok(Direct::Declined);
        }
        self.begin(facet, sides)?;
        let mut splices = sides.map(|side| (side.neighbour, Splice::Remove(SideId(0))));
        for (neighbour, splice) in &mut splices {
            self.outlasts_event(*neighbour)?;
            let view = self.mesh.view();
            match view.record(*neighbour).forecast.lone_edge() {
                Some(edge) if view.ring(*neighbour)[edge].neighbour == facet => {
                    *splice = Splice::Remove(edge)
                }
                _ => return Ok(Direct::Declined),
            }
        }
        self.commit(EventKind::FacetVanish, &splices);
        self.remove(facet);
        Ok(Direct::Performed)
    }

    /// Takes a facet away, as part of the event that was last begun.
    fn remove(&mut self, facet: FacetId) {
        self.mesh.touch(facet, Change::Edges);
        self.mesh.set_ring(facet, &[]);
        self.mesh.set_forecast(facet, Forecast::NEVER);
    }

    fn switch(&mut self, own: FacetId, edge: SideId) -> Result<Direct, Interrupt> {
        let view = self.mesh.view();
        let sides = view.ring(own);
        let [before, _, after] = ring::with_ends(sides, edge);
        let [back, other, front] = [before, edge, after].map(|side| sides[side]);
        let facets = [own, back.neighbour, other.neighbour, front.neighbour];
        let [own_plane, back_plane, other_plane, front_plane] =
            facets.map(|facet| view.plane(facet).motion());
        if back_plane.is_parallel_to(front_plane) {
            self.begin(own, [back, other, front])?;
            let is_tied = !self.outlasts_event(other.neighbour)?;
            return if is_tied {
                self.join_across(other.neighbour, own)
            } else {
                Ok(Direct::Declined)
            };
        } else if turn(back_plane, front_plane, own_plane) == 0
            || turn(back_plane, front_plane, other_plane) == 0
        {
            return Ok(Direct::Declined);
        }
        self.begin(own, [back, other, front])?;
        self.outlasts_event(other.neighbour)?;
        if !self.outlasts_event(back.neighbour)? || !self.outlasts_event(front.neighbour)? {
            return Ok(Direct::Declined);
        }
        let view = self.mesh.view();
        if facets.iter().any(|&facet| view.record(facet).link.is_some()) {
            return Ok(Direct::Declined);
        }
        let [sides, back_sides, other_sides, front_sides] = facets.map(|facet| view.ring(facet));
        let twin = ring::twin(own, sides, edge, other_sides).ok_or(Invariant::SideHasTwin)?;
        if view.record(other.neighbour).forecast.lone_edge() != Some(twin) {
            return Ok(Direct::Declined);
        }
        let [other_before, _, other_after] = ring::with_ends(other_sides, twin);
        // Only where ridges and valleys alternate can the edge also pass neutrally.
        let is_saddle = back.ridge != other_sides[other_after].ridge
            && front.ridge != other_sides[other_before].ridge;
        if is_saddle && back.ridge != front.ridge {
            return Ok(Direct::Declined);
        }
        let line = |across| Line::between(back_plane, across, true);
        let ridge = line(front_plane).run(&line(other_plane), &line(own_plane)) > 0;
        let in_back = ring::twin(own, sides, before, back_sides).ok_or(Invariant::SideHasTwin)?;
        let in_front = ring::twin(other.neighbour, other_sides, other_before, front_sides)
            .ok_or(Invariant::SideHasTwin)?;
        let facing = |to: Side, from: Side| {
            Side::new(to.neighbour, minus(to.image, from.image), ridge, false)
        };
        let splices = [
            (own, Splice::Remove(edge)),
            (other.neighbour, Splice::Remove(twin)),
            (back.neighbour, Splice::Insert { side: facing(front, back), before: in_back }),
            (front.neighbour, Splice::Insert { side: facing(back, front), before: in_front }),
        ];
        self.commit(EventKind::NeighbourSwitch, &splices);
        Ok(Direct::Performed)
    }
}

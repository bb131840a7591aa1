//! Direct paths for the commonest events. Tests hold them equal to the general procedure.
//!
//! ```text
//!    \    own    /                \  own  /
//!     \         /                  \     /
//! back o-------o front     ->   back  o  front      back and front gain the edge
//!     /         \                     |             that own and other lose
//!    /   other   \                    o
//!                                  / other \
//! ```

use std::cmp::Ordering;

use facetflow_kernel::{Line, OrientedLine, Side, minus, ring, turn};
use facetflow_surface::EventKind;

use super::scene::rewind;
use super::{Interrupt, Surgeon};
use crate::kinetic::{Change, Forecast, Happening, Instant, Mesh, MovingLine, vanishing};

/// A facet, an index into its ring, and the side to put there, or none to take one out.
type Edit = (u32, usize, Option<Side>);

/// How a facet's own first failure compares with an event, or None if that is too close to tell.
fn readiness(
    mesh: &mut Mesh<'_>,
    facet: u32,
    time: &Instant,
) -> Result<Option<Ordering>, Interrupt> {
    rewind(mesh, facet, time)?;
    match Instant::rough_order(mesh.view().record(facet).forecast.time, time.rough) {
        Some(Ordering::Less) => Err(Interrupt::After(facet)),
        order => Ok(order),
    }
}

impl Surgeon {
    /// False if the event needs the general procedure.
    pub(super) fn perform_directly(
        &mut self,
        mesh: &mut Mesh<'_>,
        facet: u32,
    ) -> Result<bool, Interrupt> {
        let record = mesh.view().record(facet);
        match record.forecast.lone_edge {
            u32::MAX if record.sides == 3 => self.remove_triangle(mesh, facet),
            u32::MAX => Ok(false),
            edge => {
                let other = mesh.view().ring(facet)[edge as usize].neighbour;
                if mesh.view().owns(other)
                    && mesh.view().record(other).sides == 3
                    && mesh.view().record(other).forecast.time == record.forecast.time
                {
                    return self.remove_triangle(mesh, other);
                }
                self.switch(mesh, facet, edge as usize)
            }
        }
    }

    /// Sets the event's time and place from the edge between the first and last of three lines.
    fn time_edge(
        &mut self,
        mesh: &Mesh<'_>,
        facet: u32,
        sides: [Side; 3],
    ) -> Result<Instant, Interrupt> {
        let plane = mesh.view().plane(facet);
        let lines: [MovingLine; 3] = sides.map(|side| mesh.view().line(plane, &side));
        let time = vanishing(&lines).ok_or(Interrupt::NoFit)?;
        self.scene.place = plane.lift(lines[0].meet(&lines[1], time.rough), time.rough);
        self.scene.set_time(time).map(|()| time)
    }

    fn rewrite(&mut self, mesh: &mut Mesh<'_>, kind: EventKind, edits: &[Edit]) {
        let time = self.scene.time;
        mesh.begin(time, Happening { kind, place: self.scene.place, resolutions: 1, chosen: 0 });
        for &(facet, index, side) in edits {
            mesh.touch(facet, Change::Edges);
            mesh.splice(facet, index, side);
            let forecast = self.scene.predictor.predict(mesh.view(), facet, &time);
            mesh.set_forecast(facet, forecast);
        }
    }

    fn remove_triangle(&mut self, mesh: &mut Mesh<'_>, facet: u32) -> Result<bool, Interrupt> {
        let &[a, b, c] = mesh.view().ring(facet) else { return Ok(false) };
        let [first, second, third] =
            [a, b, c].map(|side| mesh.view().plane(side.neighbour).start());
        if turn(first, second, third) == 0 {
            return Ok(false);
        }
        let time = self.time_edge(mesh, facet, [a, b, c])?;
        let mut edits = [a, b, c].map(|side| (side.neighbour, 0, None));
        for (neighbour, index, _) in &mut edits {
            readiness(mesh, *neighbour, &time)?;
            let (sides, edge) = (
                mesh.view().ring(*neighbour),
                mesh.view().record(*neighbour).forecast.lone_edge as usize,
            );
            if sides.get(edge).is_none_or(|side| side.neighbour != facet) {
                return Ok(false);
            }
            *index = edge;
        }
        self.rewrite(mesh, EventKind::FacetVanish, &edits);
        mesh.touch(facet, Change::Edges);
        mesh.set_ring(facet, &[]);
        mesh.set_forecast(facet, Forecast::NEVER);
        Ok(true)
    }

    fn switch(&mut self, mesh: &mut Mesh<'_>, own: u32, edge: usize) -> Result<bool, Interrupt> {
        let sides = mesh.view().ring(own);
        let before = ring::previous(sides, edge);
        let [back, other, front] =
            [before, edge, ring::next(sides, edge)].map(|index| sides[index]);
        let [own_plane, back_plane, other_plane, front_plane] =
            [own, back.neighbour, other.neighbour, front.neighbour]
                .map(|facet| mesh.view().plane(facet).motion());
        if turn(back_plane, front_plane, own_plane) == 0
            || turn(back_plane, front_plane, other_plane) == 0
        {
            return Ok(false);
        }
        let time = self.time_edge(mesh, own, [back, other, front])?;
        readiness(mesh, other.neighbour, &time)?;
        if readiness(mesh, back.neighbour, &time)?.is_none()
            || readiness(mesh, front.neighbour, &time)?.is_none()
        {
            return Ok(false);
        }
        let view = mesh.view();
        let [sides, back_sides, other_sides, front_sides] =
            [own, back.neighbour, other.neighbour, front.neighbour].map(|facet| view.ring(facet));
        let twin = view.record(other.neighbour).forecast.lone_edge as usize;
        if ring::twin(own, sides, edge, other_sides) != Some(twin) {
            return Ok(false);
        }
        let (other_before, other_after) =
            (ring::previous(other_sides, twin), ring::next(other_sides, twin));
        // Only where ridges and valleys alternate can the edge also pass neutrally.
        let is_saddle = back.ridge != other_sides[other_after].ridge
            && front.ridge != other_sides[other_before].ridge;
        if is_saddle && back.ridge != front.ridge {
            return Ok(false);
        }
        let line = |across| Line::between(back_plane, across, true);
        let ridge = line(front_plane).run(&line(other_plane), &line(own_plane)) > 0;
        let in_back = ring::twin(own, sides, before, back_sides).ok_or(Interrupt::NoFit)?;
        let in_front = ring::twin(other.neighbour, other_sides, other_before, front_sides)
            .ok_or(Interrupt::NoFit)?;
        let facing = |to: Side, from: Side| {
            Side::new(to.neighbour, minus(to.image, from.image), ridge, false)
        };
        let edits = [
            (own, edge, None),
            (other.neighbour, twin, None),
            (back.neighbour, in_back, Some(facing(front, back))),
            (front.neighbour, in_front, Some(facing(back, front))),
        ];
        self.rewrite(mesh, EventKind::NeighbourSwitch, &edits);
        Ok(true)
    }
}

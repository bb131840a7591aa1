//! What lies on the far side of a short edge's vanishing: the parting that the policy would take,
//! and the velocities that the law would then give.

use facetflow_kernel::{FacetId, Line, OrientedLine, Plane, SideId, cross, ring};
use facetflow_plugin::Needs;

use super::short_edge::ShortEdge;
use super::step::HoldingStep;
use crate::Error;
use crate::dynamics::edited_rings::{EditedRings, is_in_triangle};
use crate::dynamics::measure::Batch;
use crate::dynamics::{TotalsShift, VelocityHistory};
use crate::event::{Context, FourFacets, Parting, Preview};

/// The far side's velocity less the present one, for each facet that it differs for.
pub(super) type Jumps = Vec<(FacetId, f64)>;

/// A short edge and one way for its facets to part.
#[derive(Clone, Copy, Debug)]
pub(super) struct FarSide {
    pub edge: ShortEdge,
    parting: Parting,
    four: FourFacets,
    /// The edge's place in the ring of the facet across it.
    twin: SideId,
}

impl FarSide {
    /// The facet that a ray is a side of, among the two that share the edge, and its place there.
    fn ray_side(&self, step: &HoldingStep<'_>, ray: usize) -> (FacetId, SideId) {
        let (facet, side) = match ray {
            0 | 1 => (self.edge.facets[0], self.edge.side),
            _ => (self.edge.facets[2], self.twin),
        };
        let sides = step.view.ring(facet);
        (
            facet,
            if ray.is_multiple_of(2) {
                ring::next(sides, side)
            } else {
                ring::previous(sides, side)
            },
        )
    }

    /// The facet at the far end of a ray.
    fn beyond(&self, step: &HoldingStep<'_>, ray: usize) -> FacetId {
        let (facet, side) = self.ray_side(step, ray);
        let sides = step.view.ring(facet);
        let beyond = if ray.is_multiple_of(2) {
            ring::next(sides, side)
        } else {
            ring::previous(sides, side)
        };
        sides[beyond].neighbour
    }

    /// The facets whose rings the parting changes.
    pub fn touched(&self, step: &HoldingStep<'_>) -> Vec<FacetId> {
        let mut facets = self.edge.facets.to_vec();
        if let Parting::Gap { ray, .. } = self.parting {
            facets.push(self.beyond(step, ray));
        }
        facets
    }

    /// The facets whose velocities it can change, in order.
    pub fn footprint(&self, step: &HoldingStep<'_>) -> Vec<FacetId> {
        let mut facets = self.touched(step);
        let needs = step.evaluator.needs;
        if needs.any(Needs::NEIGHBOURS) && needs.any(Needs::SIDES | Needs::PERIMETER) {
            let rings = facets.clone().into_iter().flat_map(|facet| step.view.ring(facet));
            facets.extend(rings.map(|side| side.neighbour));
        }
        facets.sort_unstable();
        facets.dedup();
        facets
    }

    /// Gives the facets their rings of the far side.
    pub fn edit(&self, step: &HoldingStep<'_>, edits: &mut EditedRings) -> Option<()> {
        let (view, own, side) = (step.view, self.edge.facets[0], self.edge.side);
        let (ray, strip, ridge) = match self.parting {
            Parting::Edge { ridge } => return edits.set_ridge(view, own, side, ridge),
            Parting::Switched { ridge } => return edits.switch(view, own, side, ridge),
            Parting::Gap { ray, strip, ridge } => (ray, strip, ridge),
        };
        // A gap opens as two switches: of the edge, and then of the ray that the strip runs along.
        let (host, along) = self.ray_side(step, ray);
        let removed = if host == own { side } else { self.twin };
        let end = Line::between(
            self.four.planes[strip],
            view.plane(self.beyond(step, ray)).start(),
            true,
        );
        edits.switch(view, own, side, ridge)?;
        let end_is_ridge = cross(self.four.normal(ray), end.normal) > 0;
        edits.switch(view, host, SideId(along.0 - u32::from(along > removed)), end_is_ridge)
    }

    /// Whether its rings can be edited: a strip must end at a fifth facet, and leave its host a loop.
    fn is_plain(&self, step: &HoldingStep<'_>) -> bool {
        let Parting::Gap { ray, .. } = self.parting else { return true };
        let (_, along) = self.ray_side(step, ray);
        let (host, opposite) = self.ray_side(step, ray ^ 1);
        let sides = step.view.ring(host);
        let is_two_on = |from: SideId, to: SideId| ring::next(sides, ring::next(sides, from)) == to;
        let has_four_sides = is_two_on(along, opposite) && is_two_on(opposite, along);
        !has_four_sides && !self.edge.facets.contains(&self.beyond(step, ray))
    }

    /// What the parting adds to the whole-surface sums.
    pub fn totals_shift(
        &self,
        step: &HoldingStep<'_>,
        (batch, edits): &mut (Batch, EditedRings),
    ) -> Result<TotalsShift, Error> {
        edits.clear();
        self.edit(step, edits);
        let facets = self.footprint(step);
        let moment = step.moment();
        let near = step.evaluator.sum_over(batch, moment, facets.iter().copied())?;
        let mut far =
            step.evaluator.sum_over(batch, moment.edited(edits), facets.iter().copied())?;
        far.jumping.add(-1.0, &near.jumping);
        Ok(far.jumping)
    }
}

/// Finds far sides. It keeps its buffers from edge to edge.
#[derive(Default)]
pub(super) struct FarSideFinder {
    preview: Preview,
    partings: Vec<Parting>,
    edits: EditedRings,
}

impl FarSideFinder {
    /// The far side that the policy would take, if it would then bring the edge back as it is now.
    /// Otherwise the edge has to pass once, and can be held in the shape that it returns in.
    ///
    /// `velocities` are the four facets' own, and `draw` seeds the policy.
    pub fn find(
        &mut self,
        step: &HoldingStep<'_>,
        edge: &ShortEdge,
        histories: &[VelocityHistory],
        draw: u64,
    ) -> Result<Option<FarSide>, Error> {
        let Some(near) = near_side(step, edge) else { return Ok(None) };
        // At least this fast, so that rounding the rates cannot turn it over.
        let closing = (-edge.growth(histories)).max(step.least_speed());
        let approach = moving(step, near, histories, -closing);
        let Some((far, growth)) = self.chosen(step, approach, -closing, closing, draw)? else {
            return Ok(None);
        };
        if matches!(far.parting, Parting::Gap { .. }) {
            // A gap closes in one way only.
            return Ok(far.is_plain(step).then_some(far));
        }
        let opening = growth.abs().max(step.least_speed());
        let retreat = FarSide { parting: far.parting, ..moving(step, near, histories, opening) };
        let back = self.chosen(step, retreat, opening, closing, !draw)?;
        Ok(back
            .is_some_and(|(back, _)| matches!(back.parting, Parting::Edge { .. }))
            .then_some(far))
    }

    /// The parting that the policy takes as the facets come together from `from`, with the gap
    /// growing at `growth`. With it comes the gap's growth in that parting, if the policy asks for
    /// persistence, given that the present rings have it close at `closing`.
    fn chosen(
        &mut self,
        step: &HoldingStep<'_>,
        from: FarSide,
        growth: f64,
        closing: f64,
        draw: u64,
    ) -> Result<Option<(FarSide, f64)>, Error> {
        self.preview.list(&from.four, step.context.has_strips).clone_into(&mut self.partings);
        let mut growths = Vec::new();
        if step.context.law.is_some() {
            for &parting in &self.partings {
                let far = FarSide { parting, ..from };
                let jumps = read_jumps(step, &[far], &mut self.edits)?.pop().unwrap_or_default();
                let gain = jumps.iter().map(|&(facet, jump)| from.edge.weight_of(facet) * jump);
                growths.push(gain.sum::<f64>() - closing);
            }
        }
        let index = if self.partings.len() > 1 {
            let view = step.view;
            let ray_length = |normal: [i32; 2]| {
                let ray = (0..4).find(|&ray| from.four.normal(ray) == normal).unwrap_or(0);
                let (facet, side) = from.ray_side(step, ray);
                let ends = [side, ring::next(view.ring(facet), side)];
                let [start, end] = ends.map(|side| view.junction(facet, side, 0.0));
                (end[0] - start[0]).hypot(end[1] - start[1])
            };
            let persistence: Vec<f64> = growths.iter().map(|after| after / growth).collect();
            let context = Context { seed: draw, ..*step.context };
            let place = view.junction(from.edge.facets[0], from.edge.side, 0.0);
            let lattice = &view.parts().lattice;
            self.preview.choose(
                &context,
                lattice,
                from.parting,
                place,
                &ray_length,
                &persistence,
            )?
        } else {
            0
        };
        let growth = growths.get(index).copied().unwrap_or(growth);
        Ok(self.partings.get(index).map(|&parting| (FarSide { parting, ..from }, growth)))
    }
}

/// The edge as it is. None if it cannot be held: its vanishing ends a facet, or closes a gap, which
/// is held once it is shut.
fn near_side(step: &HoldingStep<'_>, edge: &ShortEdge) -> Option<FarSide> {
    let [own, back, other, front] = edge.facets;
    let (sides, other_sides) = (step.view.ring(own), step.view.ring(other));
    let twin = ring::twin(own, sides, edge.side, other_sides)?;
    let rays = [
        sides[ring::next(sides, edge.side)],
        sides[ring::previous(sides, edge.side)],
        other_sides[ring::next(other_sides, twin)],
        other_sides[ring::previous(other_sides, twin)],
    ];
    let planes = edge.facets.map(|facet| step.view.plane(facet).start());
    let closes_gap = |host: Plane, [one, another]: [usize; 2]| {
        let line = |ray: usize| {
            Line::between(host, step.view.plane(rays[ray].neighbour).start(), rays[ray].ridge)
        };
        line(one).opposes(&line(another))
    };
    if back == front
        || is_in_triangle(other_sides, twin)
        || closes_gap(planes[0], [0, 1])
        || closes_gap(planes[2], [2, 3])
    {
        return None;
    }
    let four = FourFacets { planes, ridges: rays.map(|ray| ray.ridge) };
    Some(FarSide {
        edge: *edge,
        parting: Parting::Edge { ridge: sides[edge.side].ridge },
        four,
        twin,
    })
}

/// Gives the planes the rates nearest to their own at which the gap grows by `growth`.
fn moving(
    step: &HoldingStep<'_>,
    mut side: FarSide,
    histories: &[VelocityHistory],
    growth: f64,
) -> FarSide {
    let ShortEdge { facets, weights, .. } = side.edge;
    let push = (growth - side.edge.growth(histories)) / weights.iter().map(|w| w * w).sum::<f64>();
    for (index, plane) in side.four.planes.iter_mut().enumerate() {
        let velocity = histories[facets[index]].given + push * weights[index];
        plane.c = step.context.clock.rate(velocity);
    }
    side
}

/// The jumps of each far side. Those that share no facet are shown to the law together.
///
/// A far side has none if the law gives no number there, or if it is a whole-surface law whose jump
/// reaches other facets too. The edge then passes as an ordinary event.
pub(super) fn read_jumps(
    step: &HoldingStep<'_>,
    far_sides: &[FarSide],
    edits: &mut EditedRings,
) -> Result<Vec<Jumps>, Error> {
    let footprints: Vec<Vec<FacetId>> = far_sides.iter().map(|far| far.footprint(step)).collect();
    let mut jumps = vec![Jumps::new(); far_sides.len()];
    let mut waiting: Vec<usize> = (0..far_sides.len()).collect();
    let mut taken: Vec<FacetId> = Vec::new();
    while !waiting.is_empty() {
        edits.clear();
        taken.clear();
        let mut shown = Vec::new();
        waiting.retain(|&index| {
            if footprints[index].iter().any(|facet| taken.binary_search(facet).is_ok()) {
                return true;
            }
            for &facet in &footprints[index] {
                taken.insert(taken.partition_point(|&known| known < facet), facet);
            }
            shown.extend(far_sides[index].edit(step, edits).map(|()| index));
            false
        });
        let mut facets: Vec<FacetId> =
            shown.iter().flat_map(|&index| &footprints[index]).copied().collect();
        let inside = facets.len();
        let is_whole = step.evaluator.needs.any(Needs::WHOLE_SURFACE);
        if is_whole {
            facets.extend(
                FacetId::all(step.readings.len())
                    .filter(|facet| taken.binary_search(facet).is_err()),
            );
        }
        let velocities = step.evaluator.try_out(step.moment().edited(edits), &facets)?;
        let jump = |(&facet, far): (&FacetId, &f64)| (facet, far - step.readings[facet].velocity);
        let all: Jumps = facets.iter().zip(&velocities).map(jump).collect();
        let (mut inside, outside) = all.split_at(inside);
        let is_rounding =
            |&(_, jump): &(FacetId, f64)| jump.abs() <= 1e-9 * step.estimate.speeds.typical;
        // Each call of a whole-surface law is dear, and one round shows if the rest are of any use.
        if is_whole && (!outside.iter().all(is_rounding) || inside.iter().all(is_rounding)) {
            break;
        }
        for index in shown {
            let own = inside.split_off(..footprints[index].len()).unwrap_or_default();
            if own.iter().all(|(_, jump)| !jump.is_nan()) {
                jumps[index].extend(own.iter().filter(|jump| !is_rounding(jump)));
            }
        }
    }
    Ok(jumps)
}

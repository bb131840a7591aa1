//! Held edges: where the law pins an edge at zero length, its facets slide together.
//!
//! Let `w` be the velocities now, and `w'` those on the far side of the edge's vanishing. If `w`
//! shortens the edge and `w'` brings it back, the true motion is Filippov's, `w + θ(w' − w)`, with
//! the θ in [0, 1] that keeps its length. Each step asks that such an edge ends no shorter than a
//! floor, which shrinks with the step, so the mesh keeps triple junctions and no event happens.
//!
//! [`short_edge`] lists the edges that could vanish, [`examine`] has [`far_side`] find `w'`, and
//! [`solve`] finds all θ together.
//! An edge that the far side does not bring back passes as an ordinary event. Its θ is the share of
//! the step left after that, so its jump is on time and nothing is owed for it. Were it made up a
//! step late, that would throw a pinned neighbour to and fro for good.

mod carried;
mod examine;
mod far_side;
mod short_edge;
mod solve;
mod step;

use facetflow_kernel::{FacetId, Parts};
use facetflow_plugin::Needs;
use rayon::prelude::*;

use super::{Accounting, Speeds, TotalsShift, VelocityHistory};
use crate::Error;
use crate::kinetic::Change;
pub(crate) use carried::{HeldEdge, KeptJumps};
use examine::{CHUNK, examine};
use short_edge::ShortEdge;
use solve::{Constraint, Push, Solver};
pub(crate) use step::HoldingStep;

/// Only an edge within this many floors of vanishing is looked for among those held before.
const STILL_HELD: f64 = 4.0;

/// What holding did to a step.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Holding {
    /// What it adds to the mean velocity.
    pub drift: f64,
    /// The share of the typical speed that it takes away.
    pub restraint: f64,
    /// How many far sides the law was read on, and the sum of their `|jump in V·A|` over its
    /// typical size.
    pub examined: usize,
    pub jump_sum: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fate {
    Held,
    /// It is to vanish in an event that changes so many facets.
    Passes(usize),
    /// It has done so.
    Passed,
    Stays,
}

/// The held edges of the step in hand, and those that are foreseen to pass in it.
#[derive(Debug, Default)]
pub(crate) struct HeldEdges {
    /// In order of facet, once solved.
    constraints: Vec<Constraint>,
    /// What becomes of each.
    fates: Vec<Fate>,
    /// By facet, whether it takes part in one. Empty if none does.
    is_involved: Vec<bool>,
    pub holding: Holding,
}

impl HeldEdges {
    /// Whether no edge is held or foreseen to pass.
    pub fn is_empty(&self) -> bool {
        self.constraints.is_empty()
    }

    pub fn clear(&mut self) {
        *self = Self::default();
    }

    /// Whether a facet's velocity must stay as it is through the step.
    pub fn involves(&self, facet: FacetId) -> bool {
        self.is_involved.get(facet.index()) == Some(&true)
    }

    /// Changes the given velocities so that no pinned edge vanishes in the step.
    pub fn hold(
        &mut self,
        step: &HoldingStep<'_>,
        histories: &mut [VelocityHistory],
    ) -> Result<(), Error> {
        self.clear();
        // Areas and centroids are the same on both sides of an event that only changes edges.
        let sees_edges = Needs::SIDES | Needs::PERIMETER | Needs::EDGES | Needs::NEIGHBOURS;
        if !step.evaluator.needs.any(sees_edges) {
            return Ok(());
        }
        let speeds = &step.estimate.speeds;
        let mut waiting =
            short_edge::find(step.view.parts(), histories, speeds, step.dt(), step.floor());
        let mut solver = Solver::new(0.125 * step.floor() / step.full_dt);
        let is_closing = |edge: &ShortEdge, histories: &[VelocityHistory]| {
            -edge.growth(histories) > step.allowance(edge)
        };
        let was_held = |edge: &ShortEdge| {
            edge.gap < STILL_HELD * step.floor() && step.held_before(edge).is_some()
        };
        let mut due: Vec<ShortEdge> =
            waiting.extract_if(.., |edge| was_held(edge) || is_closing(edge, histories)).collect();
        // Holding some edges moves their facets, which may close others.
        while !due.is_empty() {
            for mut constraint in examine(step, &due, histories)? {
                self.holding.examined += 1;
                if !constraint.pushes.is_empty() {
                    let flux =
                        |push: &Push| step.readings[push.facet].projected_area * push.asked.abs();
                    self.holding.jump_sum += constraint.pushes.iter().map(flux).sum::<f64>()
                        / (speeds.typical * speeds.mean_area);
                    constraint.set_share(
                        step.held_before(&constraint.edge).map_or(0.0, |held| held.share),
                        histories,
                    );
                    self.constraints.push(constraint);
                }
            }
            solver.solve(&mut self.constraints, histories);
            due = waiting.extract_if(.., |edge| is_closing(edge, histories)).collect();
        }
        self.constraints.retain(|constraint| constraint.share > 0.0);
        self.constraints.sort_by_key(|constraint| constraint.edge.facets[0]);
        let fate = |constraint: &Constraint| {
            let edge = &constraint.edge;
            if edge.gap + edge.growth(histories) * step.dt() < 0.0 {
                Fate::Passes(constraint.far.as_ref().map_or(4, |far| far.touched(step).len()))
            } else if constraint.is_holding(histories) {
                Fate::Held
            } else {
                Fate::Stays
            }
        };
        self.fates = self.constraints.iter().map(fate).collect();
        self.enter(step, histories);
        Ok(())
    }

    /// If an event that changed these facets was foreseen, enters its jump in their histories.
    pub fn note_if_foreseen(
        &mut self,
        changed: &[(FacetId, Change)],
        histories: &mut [VelocityHistory],
        dt: f64,
        accounting: &Accounting,
    ) -> bool {
        if self.constraints.is_empty()
            || changed.iter().any(|&(_, change)| change == Change::Region)
        {
            return false;
        }
        let of_facet = |&(facet, _): &(FacetId, Change)| {
            let before = |bound: usize| {
                self.constraints.partition_point(|c| c.edge.facets[0].index() < bound)
            };
            before(facet.index())..before(facet.index() + 1)
        };
        let is_this_event = |&index: &usize| {
            let is_changed = |facet: &FacetId| changed.iter().any(|changed| changed.0 == *facet);
            self.fates[index] == Fate::Passes(changed.len())
                && self.constraints[index].edge.facets.iter().all(is_changed)
        };
        let Some(index) = changed.iter().flat_map(of_facet).find(is_this_event) else {
            return false;
        };
        self.fates[index] = Fate::Passed;
        for push in &self.constraints[index].pushes {
            histories[push.facet].note_foreseen(push.asked, dt, accounting);
        }
        true
    }

    /// Each constraint with the weight of its far side, in a sum by the trapezoid rule over readings
    /// at the two ends of the step. An edge that passes is on its far side in the second already.
    fn weighted(&self) -> impl Iterator<Item = (&Constraint, f64)> {
        self.constraints.iter().zip(&self.fates).map(|(constraint, fate)| {
            let is_read_on_far_side = matches!(fate, Fate::Passes(_) | Fate::Passed);
            (constraint, constraint.share - if is_read_on_far_side { 0.5 } else { 0.0 })
        })
    }

    fn held(&self) -> impl Iterator<Item = &Constraint> {
        let all = self.constraints.iter().zip(&self.fates);
        all.filter_map(|(constraint, &fate)| (fate == Fate::Held).then_some(constraint))
    }

    /// Enters what the law asks on the far sides, as something that each facet owes.
    fn enter(&mut self, step: &HoldingStep<'_>, histories: &mut [VelocityHistory]) {
        if self.constraints.is_empty() {
            return;
        }
        self.is_involved.resize(histories.len(), false);
        for constraint in &self.constraints {
            constraint.edge.facets.into_iter().for_each(|facet| self.is_involved[facet] = true);
            for push in &constraint.pushes {
                histories[push.facet]
                    .owe(constraint.share * push.asked * step.dt(), step.accounting);
                self.is_involved[push.facet] = true;
            }
        }

        let flux = |(constraint, weight): (&Constraint, f64)| {
            let of_push = |push: &Push| step.readings[push.facet].projected_area * push.asked;
            weight * constraint.pushes.iter().map(of_push).sum::<f64>()
        };
        self.holding.drift = self.weighted().map(flux).sum::<f64>() / step.accounting.box_area;
        let mut net = step.readings.to_vec();
        for constraint in self.held() {
            for push in &constraint.pushes {
                net[push.facet].velocity += constraint.share * push.asked;
            }
        }
        let net_speed = Speeds::of(step.view.parts(), &net).typical;
        self.holding.restraint = (1.0 - net_speed / step.estimate.speeds.typical).max(0.0);
    }

    /// What the held edges add to the whole-surface sums, each by its share of its far side.
    pub fn totals_shift(&self, step: &HoldingStep<'_>) -> Result<TotalsShift, Error> {
        let constraints = self.constraints.par_iter().with_min_len(CHUNK);
        let shifts: Vec<Result<TotalsShift, Error>> = constraints
            .map_init(Default::default, |buffers, held| {
                held.far
                    .as_ref()
                    .map_or(Ok(TotalsShift::default()), |far| far.totals_shift(step, buffers))
            })
            .collect();
        let mut total = TotalsShift::default();
        for ((_, weight), shift) in self.weighted().zip(shifts) {
            total.add(weight, &shift?);
        }
        Ok(total)
    }

    /// The held edges that are still there in `next`, the surface at the end of the step, in order.
    /// `renumbered` gives a facet's id in it, unless the facet is gone. `histories` are by those ids.
    pub fn carried_to(
        &self,
        next: &Parts,
        histories: &[VelocityHistory],
        renumbered: impl Fn(FacetId) -> Option<FacetId> + Sync,
    ) -> Vec<HeldEdge> {
        let passed =
            self.constraints.iter().zip(&self.fates).filter(|(_, fate)| **fate == Fate::Passed);
        let mut passed: Vec<FacetId> =
            passed.flat_map(|(constraint, _)| constraint.edge.facets).collect();
        passed.sort_unstable();
        let is_disturbed = |facet: FacetId| {
            renumbered(facet).is_none_or(|new| histories[new].change.is_some())
                || passed.binary_search(&facet).is_ok()
        };
        let all = self.constraints.par_iter().zip(&self.fates).with_min_len(CHUNK);
        let mut held: Vec<HeldEdge> = all
            .filter(|(_, fate)| **fate == Fate::Held)
            .filter_map(|(constraint, _)| {
                HeldEdge::carried(constraint, next, &renumbered, is_disturbed)
            })
            .collect();
        held.sort_by_key(|edge| (edge.facet, edge.side));
        held
    }
}

//! What holding needs to know of a step, and the lengths and speeds that follow from it.

use facetflow_kernel::FacetId;

use super::carried::HeldEdge;
use super::short_edge::ShortEdge;
use super::solve::Push;
use crate::dynamics::measure::Moment;
use crate::dynamics::swept_volume::AreaCurve;
use crate::dynamics::{
    Accounting, Changeover, LawEvaluator, Reading, StepEstimate, VelocityHistory,
};
use crate::event::Context;
use crate::kinetic::View;

/// A held edge's gap, as a share of a typical facet's move in the finest step.
const FLOOR: f64 = 1.0 / 64.0;

/// The least floor, in lattice units: well above the rounding of a plane's move.
const LEAST_FLOOR: f64 = (1 << 20) as f64;

pub(crate) struct HoldingStep<'a> {
    /// The mesh at the start of the step.
    pub view: View<'a>,
    pub evaluator: &'a LawEvaluator<'a>,
    pub context: &'a Context<'a>,
    pub estimate: &'a StepEstimate,
    pub accounting: &'a Accounting,
    pub changeover: &'a Changeover,
    pub readings: &'a [Reading],
    /// The facets that go by swept volume, in order, with the share of the law's speed that they get.
    pub slowed: &'a [(FacetId, f64)],
    pub held_before: &'a [HeldEdge],
    /// The step's length before it was shortened for a goal or an event.
    pub full_dt: f64,
    /// The shortest that that could have been.
    pub finest_dt: f64,
    /// The typical speed, held edges allowed for.
    pub net_speed: f64,
}

impl<'a> HoldingStep<'a> {
    pub(super) fn moment(&self) -> Moment<'a> {
        self.evaluator.moment(self.view, &self.context.clock, 0.0)
    }

    pub(super) fn dt(&self) -> f64 {
        self.context.clock.dt
    }

    /// The least growth of a gap that rounding the rates cannot turn over.
    pub(super) fn least_speed(&self) -> f64 {
        LEAST_FLOOR * self.accounting.unit / self.dt()
    }

    pub(super) fn floor(&self) -> f64 {
        (FLOOR * self.net_speed * self.finest_dt).max(LEAST_FLOOR * self.accounting.unit)
    }

    /// The edge as the last step left it, if that held it.
    pub(super) fn held_before(&self, edge: &ShortEdge) -> Option<&'a HeldEdge> {
        let key = (edge.facets[0], edge.side);
        let found = self.held_before.binary_search_by_key(&key, |held| (held.facet, held.side));
        found.ok().map(|index| &self.held_before[index])
    }

    /// How fast an edge may close. One below its floor is eased back up, over a few full steps.
    pub(super) fn allowance(&self, edge: &ShortEdge) -> f64 {
        let slack = edge.gap - self.floor();
        if slack >= 0.0 { slack / self.dt() } else { 0.5 * slack / self.full_dt }
    }

    /// The share of the speed asked of it that a facet is given.
    fn share_given(&self, facet: FacetId) -> f64 {
        let slowed = self.slowed.binary_search_by_key(&facet, |slowed| slowed.0);
        slowed.map_or(1.0, |index| self.slowed[index].1)
    }

    /// The part of a facet's given velocity that makes up what it owes.
    pub(super) fn repayment(&self, facet: FacetId, histories: &[VelocityHistory]) -> f64 {
        self.share_given(facet) * histories[facet].repayment(self.changeover, self.accounting)
    }

    /// The part of a jump that a facet is given at once. It owes the rest.
    pub(super) fn push(&self, (facet, asked): (FacetId, f64)) -> Push {
        let mut share = self.share_given(facet);
        if self.accounting.in_volume && asked.abs() > self.estimate.speeds.fast() {
            let area = self.readings[facet].projected_area;
            let rise = asked.abs() * self.dt();
            let curve = AreaCurve::of(self.view.parts(), facet.index(), area, self.floor());
            let most = self.estimate.speeds.furthest_rise(self.dt());
            share = share.min((2.0 * curve.rise_if_growing(rise * area)).min(most) / rise);
        }
        Push { facet, asked, given: share * asked }
    }
}

//! Finding every short edge's share of its far side together, by projected Gauss-Seidel.

use std::collections::VecDeque;
use std::num::NonZeroU32;

use facetflow_kernel::FacetId;

use super::carried::KeptJumps;
use super::far_side::FarSide;
use super::short_edge::ShortEdge;
use crate::dynamics::VelocityHistory;

/// Updates of one constraint in one step. An edge that is left unsettled passes as an event.
const MOST_UPDATES: u32 = 256;

/// One facet's part in a constraint.
#[derive(Clone, Copy, Debug)]
pub(super) struct Push {
    pub facet: FacetId,
    /// The law's jump in velocity.
    pub asked: f64,
    /// The jump that the plane is given: less, if the facet goes by swept volume.
    pub given: f64,
}

/// A short edge whose far side the law treats differently.
#[derive(Debug)]
pub(super) struct Constraint {
    pub edge: ShortEdge,
    /// None if the jumps were kept from an earlier step.
    pub far: Option<Box<FarSide>>,
    /// The jumps, if they may be kept for a later one.
    pub kept: Option<KeptJumps>,
    pub pushes: Vec<Push>,
    /// The gap's growth on the far side less that on this one.
    pub stiffness: f64,
    /// How fast the gap may close and still end the step at its floor.
    pub allowance: f64,
    /// The part of its closing that only makes up what the planes owe; zero or more.
    pub catching_up: f64,
    /// Filippov's θ: the share of the step spent on the far side.
    pub share: f64,
    pub draw: u64,
}

impl Constraint {
    pub fn set_share(&mut self, share: f64, histories: &mut [VelocityHistory]) {
        for push in &self.pushes {
            histories[push.facet].given += (share - self.share) * push.given;
        }
        self.share = share;
    }

    /// How fast the gap would close without this constraint.
    fn closing(&self, histories: &[VelocityHistory]) -> f64 {
        self.share * self.stiffness - self.edge.growth(histories)
    }

    /// How fast the law alone would close it.
    fn driven_closing(&self, histories: &[VelocityHistory]) -> f64 {
        self.closing(histories) - self.catching_up
    }

    /// The share that lands the gap on its floor. If the far side too would close the gap, it is
    /// the share of the step that is left when the edge has passed.
    fn best_share(&self, histories: &[VelocityHistory]) -> f64 {
        let excess = self.closing(histories) - self.allowance;
        if excess <= 0.0 {
            return 0.0;
        }
        (excess / self.stiffness.max(self.driven_closing(histories))).min(self.most_share())
    }

    /// What the planes owe was due in the step before, in which the edge could have been held too.
    fn most_share(&self) -> f64 {
        if self.catching_up > 0.0 {
            1.0 + (self.catching_up / self.stiffness).min(1.0)
        } else {
            1.0
        }
    }

    /// Whether the edge ends the step on its floor, and would not without its far side.
    pub fn is_holding(&self, histories: &[VelocityHistory]) -> bool {
        self.share > 0.0
            && self.share < self.most_share()
            && self.driven_closing(histories) < self.stiffness
    }
}

/// Solves a list of constraints that grows from call to call.
pub(super) struct Solver {
    /// How far a gap's growth may be from what it should be.
    tolerance: f64,
    /// The constraints on each facet's edges, as linked lists: by facet the latest link, and by link
    /// the one before. A constraint has four links, from four times its index.
    latest: Vec<Option<Link>>,
    earlier: Vec<Option<Link>>,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    updates: Vec<u32>,
}

/// Counted from one.
type Link = NonZeroU32;

impl Solver {
    pub fn new(tolerance: f64) -> Self {
        let (latest, earlier, queue, is_queued, updates) = Default::default();
        Self { tolerance, latest, earlier, queue, is_queued, updates }
    }

    /// Sets the shares, and the velocities with them.
    pub fn solve(&mut self, constraints: &mut [Constraint], histories: &mut [VelocityHistory]) {
        let first_new = self.updates.len();
        if constraints.len() == first_new {
            return;
        }
        self.latest.resize(histories.len(), None);
        self.is_queued.resize(constraints.len(), false);
        self.updates.resize(constraints.len(), 0);
        for (index, constraint) in constraints.iter().enumerate().skip(first_new) {
            for facet in constraint.edge.facets {
                self.earlier.push(self.latest[facet]);
                self.latest[facet] = Link::new(self.earlier.len() as u32);
            }
            self.enqueue(index);
        }
        for constraint in
            constraints[first_new..].iter().filter(|new| first_new > 0 && new.share > 0.0)
        {
            self.enqueue_those_pushed_by(constraint);
        }
        while let Some(index) = self.queue.pop_front() {
            let constraint = &mut constraints[index as usize];
            let share = constraint.best_share(histories);
            if (share - constraint.share).abs() * constraint.stiffness.abs() > self.tolerance {
                constraint.set_share(share, histories);
                self.enqueue_those_pushed_by(constraint);
            }
            self.is_queued[index as usize] = false;
        }
    }

    #[inline]
    fn enqueue(&mut self, index: usize) {
        if !self.is_queued[index] && self.updates[index] < MOST_UPDATES {
            self.updates[index] += 1;
            self.is_queued[index] = true;
            self.queue.push_back(index as u32);
        }
    }

    fn enqueue_those_pushed_by(&mut self, constraint: &Constraint) {
        for push in &constraint.pushes {
            let mut link = self.latest[push.facet];
            while let Some(place) = link.map(|link| link.get() as usize - 1) {
                self.enqueue(place / 4);
                link = self.earlier[place];
            }
        }
    }
}

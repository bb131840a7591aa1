//! What events need to know of the step that they happen in. None of it changes during the step.

use facetflow_kernel::FacetId;
use facetflow_plugin::Policy;

use crate::error::Error;
use crate::kinetic::{Clock, View};
use crate::tuning::Tuning;

/// Gives the rates, in lattice units per tick, that the law wants for some facets at a rough tick.
pub(crate) type LawRates<'a> =
    dyn Fn(View<'_>, &[FacetId], f64) -> Result<Vec<f64>, Error> + Sync + 'a;

pub(crate) struct Context<'a> {
    pub policy: &'a dyn Policy,
    /// Present if the policy asks how the law would treat each resolution.
    pub law: Option<&'a LawRates<'a>>,
    pub clock: Clock,
    pub seed: u64,
    /// False only where no three gradients are collinear.
    pub has_strips: bool,
    /// A ring of more sides is linked.
    pub most_unlinked_sides: usize,
    pub tuning: &'a Tuning,
}

impl Context<'_> {
    /// Whether all events go through one queue, in order of time. A trial lets the law
    /// see facets that the event does not touch, so none of them may have run ahead.
    pub fn is_serial(&self) -> bool {
        self.law.is_some() || self.tuning.audit.is_some()
    }
}

//! From the law's velocities to the constant velocities of one step.
//!
//! The law is read once, on the whole surface, at the start of a step ([`LawEvaluator`]). What that
//! shows ([`StepEstimate`]) sets the step's length ([`StepControl`]). Each plane's velocity is then
//! made in three passes:
//!
//! 1. [`VelocityHistory`] extrapolates it to the middle of the step, and adds what the plane owes.
//! 2. A small facet whose velocity diverges is moved by the volume that it sweeps ([`swept_volume`]).
//! 3. [`HeldEdges`] makes the facets of each pinned edge slide together.
//!
//! Whatever the passes leave undone is owed to the next step, so none of them changes the law. What
//! a law [`Needs`](facetflow_plugin::Needs) only saves work: it never changes a result.

mod balance;
mod control;
mod edited_rings;
mod estimate;
mod evaluator;
mod held;
mod history;
mod leaps;
mod measure;
mod nucleation;
mod speeds;
mod swept_floor;
pub(crate) mod swept_volume;
mod whole_surface;

pub use balance::Balance;
pub(crate) use balance::VolumeAccount;
pub(crate) use control::StepControl;
pub(crate) use estimate::StepEstimate;
pub(crate) use evaluator::{LawEvaluator, Reading, TotalsCorrection, TotalsShift};
pub(crate) use held::{HeldEdge, HeldEdges, HoldingStep, KeptJumps};
pub(crate) use history::{Accounting, Changeover, VelocityHistory};
pub(crate) use nucleation::{Births, Nucleation};
pub(crate) use speeds::Speeds;

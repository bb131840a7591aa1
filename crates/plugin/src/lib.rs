//! Facet velocity laws and policies for ambiguous events.
//!
//! Implement [`Plugin`] and either [`Law`] or [`Policy`], name the type in [`export!`], and build
//! the crate as a `cdylib`. `facetflow plugin new` writes such a crate.

pub mod abi;
#[doc(hidden)]
pub mod export;
mod law;
mod needs;
mod panics;
mod parameters;
mod policy;
#[doc(hidden)]
pub mod sources;

pub use law::{Facets, Law, Totals};
pub use needs::Needs;
pub use parameters::{Parameter, Parameters};
pub use policy::{Event, NewEdge, Policy, Resolution};

/// What a law or policy returns. The message reaches the user as written.
pub type Result<T> = std::result::Result<T, String>;

/// What laws and policies have in common.
///
/// Velocities and choices are asked for from several threads, in no fixed order, and sometimes
/// twice, so they must depend on their arguments and `&self` alone. State changes in `begin_step`.
pub trait Plugin: Send + Sync {
    /// The inputs to compute. Asked once, before the run.
    fn needs(&self) -> Needs {
        Needs::NOTHING
    }

    /// Called once before each step, on one thread.
    fn begin_step(&mut self, _time: f64, _totals: &Totals) -> Result<()> {
        Ok(())
    }

    /// The state to store with a checkpoint.
    fn save(&self) -> Result<Vec<u8>> {
        Ok(Vec::new())
    }

    /// Takes back what `save` gave, when a run resumes.
    fn restore(&mut self, _state: &[u8]) -> Result<()> {
        Ok(())
    }
}

//! The Slurm executor: job arrays for each stage, and a last job that writes the manifest.
//!
//! Arrays wait for their inputs to end in any way, not to succeed, and each task looks for its own
//! inputs. So one failed run blocks only what reads it, and nothing waits in the queue for ever.
//!
//! A study larger than the queue may hold goes in by rounds. The receipt says what Slurm has taken
//! and what it has yet to be offered, so any later process can go on from there.

mod commands;
mod part;
mod receipt;
mod resources;
mod submit;
mod task;
mod watch;

pub(crate) use resources::Resources;
pub(super) use submit::Submitter;
pub use task::run_slurm_task;
pub(super) use watch::{describe, require_idle, wait};

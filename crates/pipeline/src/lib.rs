//! The stages of a study, and pipelines that chain, sweep and cache them.
//!
//! Each function in [`stage`] is both a `facetflow` subcommand and a kind of pipeline stage.
//! A [`Pipeline`] reads a TOML file of such stages and runs whatever is not up to date.
//!
//! ```no_run
//! use facetflow_pipeline::{Pipeline, RunOptions};
//!
//! let pipeline = Pipeline::load("study.toml".as_ref(), None)?;
//! let report = pipeline.run(&RunOptions::default(), &())?;
//! println!("{report}");
//! report.require_success()?;
//! # Ok::<(), facetflow_pipeline::Error>(())
//! ```

mod error;
mod file;
mod files;
mod job;
mod lock;
mod monitor;
mod program;
mod report;
mod run;
mod simulate;
pub mod stage;
mod store;

pub use error::Error;
pub use file::schema;
pub use monitor::Monitor;
#[doc(hidden)]
pub use program::set_program;
pub use report::{JobReport, Report, State};
pub use run::{Executor, Pipeline, RunOptions, slurm::run_slurm_task};

/// A commented pipeline file to start from.
pub const STARTER: &str = include_str!("starter.toml");

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The version with a digest of the sources. Work that one build cached, queued or began is never
/// taken for another's.
const BUILD: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("FACETFLOW_SOURCE_DIGEST"));

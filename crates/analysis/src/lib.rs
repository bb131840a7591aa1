//! The statistics of dynamic scaling, from `.facets` files to Parquet tables.
//!
//! [`analyze`] streams the frames of one or many runs and writes the tables; [`Tables`] reads
//! them back as [`Curve`]s that are ready to draw. `docs/statistics.md` defines every column.
//!
//! ```no_run
//! use facetflow_analysis::{Options, Query, Statistic, Tables, analyze};
//!
//! let summary = analyze(&["a.facets".into(), "b.facets".into()], "out".as_ref(), &Options::default())?;
//! println!("{summary}");
//! let curves = Tables::open("out".as_ref())?.curves(Statistic::Area, &Query::default())?;
//! # Ok::<(), facetflow_analysis::Error>(())
//! ```

mod analyze;
mod band;
mod bins;
mod distribution;
mod ensemble;
mod error;
mod fit;
mod frame;
mod group;
mod growth;
mod hills;
mod history;
mod interval;
mod misfit;
mod options;
mod output;
mod read;
mod recipe;
mod repeats;
mod run;
mod scaling;
mod statistic;
mod summary;
mod table;
mod tally;
mod warnings;

pub use analyze::{analyze, analyze_with_progress};
pub use distribution::{Distribution, DistributionFit, DistributionLaw};
pub use error::Error;
pub use interval::{ErrorKind, Estimate};
pub use options::{BigTable, GrowthLaw, Options};
#[doc(hidden)]
pub use output::facet_table;
pub use read::{Curve, Fit, Model, Point, Query, Tables};
pub use statistic::Statistic;
pub use summary::Summary;
pub use table::{EventLog, table_to_csv};

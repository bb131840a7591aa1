//! Starting surfaces: random ones from [`generate`], and made-to-order ones from [`sculpt`].
//!
//! ```
//! use facetflow_generate::{Options, Symmetry, generate};
//!
//! let mut options = Options::default();
//! options.symmetry = Some(Symmetry::Threefold);
//! options.facets = 300;
//! let surface = generate(&options)?;
//! assert!(surface.facet_count().abs_diff(300) <= 15);
//! # Ok::<(), facetflow_generate::Error>(())
//! ```

mod error;
mod families;
mod hull;
mod islands;
mod layout;
mod lists;
mod options;
mod orientation_options;
mod orientations;
mod random;
mod ridges;
mod sculpt;
mod shapes;
mod start;

pub use error::Error;
pub use lists::{Families, Gradients};
pub use options::{Options, Start};
pub use orientations::{Crystal, Symmetry};
pub use sculpt::{Face, Relief, Solid, sculpt};
pub use start::generate;

/// Shared with the scan fitter; not a stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::hull::Hull;
    pub use crate::orientations::Choice;
    pub use crate::random::Random;
}

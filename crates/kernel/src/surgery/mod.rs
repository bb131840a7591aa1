//! Unfolding points of high order into triple junctions.
//!
//! Events, imports and far-field reconnection all come down to this. What is unfolded is each
//! plane's `c`: its rate at an event, and its offset otherwise. Every resolution that is offered
//! has triple junctions only, edges of positive length, and no boundary that meets itself.
//!
//! | word | meaning |
//! |---|---|
//! | [`Patch`] | a scratch copy of the part of the mesh that is operated on |
//! | [`Sheet`] | a facet in the patch; several sheets may join into one facet, or one split |
//! | [`Dart`] | a half-edge in the patch: a side, or a stretch of one |
//! | point | a place where darts start; its *spokes* are those darts, counter-clockwise |
//! | [`Sector`] | the part of a sheet between two spokes |
//! | [`Forest`] | the new edges and junctions that replace a point |
//! | strip | a facet that runs on, with no width as yet, where three gradients are collinear |
//!
//! The caller fills a patch, calls [`Patch::tidy`] and then [`Unfolder::unfold`], and reads the
//! new loops off the darts' `next`.

mod degeneracy;
mod forest;
mod forest_search;
mod graft;
mod patch;
mod strip_search;
mod strips;
mod surroundings;
mod tidy;
mod unfold;

pub use crate::handle::{DartId, PointId, SheetId};
pub use forest::{ChainLink, Chord, Forest, Sector};
pub use forest_search::Forests;
pub use patch::{Dart, Obstruction, Patch, PointImage, Sheet, SheetImage};
pub use strips::StripLayer;
pub use surroundings::{Alternative, StripEnd, Surroundings};
pub use tidy::CoplanarJoin;
pub use unfold::{Unfolder, Unfolding};

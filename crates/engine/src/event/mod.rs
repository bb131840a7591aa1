//! Events: one procedure performs them all, on the geometry of their exact instant.
//!
//! [`EventHandler::perform`] either makes the mesh valid again just after the instant, or returns
//! an [`Interrupt`] and writes no new ring. The phases work on a *patch*, a scratch copy of the
//! facets involved (see [`facetflow_kernel::surgery`] for its words). Each takes the result of the
//! one before, and only the last changes the mesh.
//!
//! | phase | result | does |
//! |---|---|---|
//! | [`gather`] | `Gathered` | takes in all that fails at the instant and is connected |
//! | [`collapse`] | `Collapsed` | merges the ends of vanished edges, and cuts edges at contacts |
//! | [`tidy`] | `Tidied` | closes slivers, and joins facets that meet in one plane |
//! | [`unfold`] | `Unfolded` | parts each point into triple junctions, as the policy chooses |
//! | [`regroup`] | `Regrouped` | reads the new loops, and sorts them into facets and holes |
//! | [`commit`] | | journals the event, writes the rings or [`relink`]s them, and predicts afresh |
//!
//! The commonest events have a [`direct`] path that needs no patch. [`preview`] tells how an
//! edge would vanish without performing anything.

mod builder;
mod choice;
mod collapse;
mod commit;
mod context;
mod cut;
mod direct;
mod gather;
mod handler;
mod interrupt;
mod naming;
mod preview;
mod regroup;
mod relink;
mod shoot;
mod state;
mod tidy;
mod trial;
mod unfold;

pub(crate) use context::Context;
pub(crate) use handler::EventHandler;
pub(crate) use interrupt::{Closing, Interrupt, Postponed, Tie};
pub(crate) use preview::{FourFacets, Parting, Preview};

//! Unfolding points of high order into triple junctions. Not a stable interface.
//!
//! Events, imports and far-field reconnection all come down to this. What is unfolded is each
//! plane's `c`: its rate at an event, and its offset otherwise.

mod forest;
mod patch;
mod strips;
mod tidy;
mod unfold;

pub use forest::{Chord, Forest, Forests, Sector};
pub use patch::{Dart, NONE, Patch, Sheet};
pub use strips::Ribbon;
pub use unfold::{Alternative, Surroundings, Unfolder};

/// Why a patch could not be finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stuck {
    /// This sheet would join its own periodic image.
    Wraps(u32),
    /// The facets at this point fit together in no way.
    NoFit(u32),
}

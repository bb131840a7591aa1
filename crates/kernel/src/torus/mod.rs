//! Facets seen on the periodic box itself, and not unwrapped in the plane.
//!
//! ```text
//!     Wrap::Both                 Wrap::Along([0, 1])            with endless edges
//!
//!   + - - - - - - +            + - -^- - -|- - +              + - -^- -|- - - +
//!   :   +--+      :            :    \  [] |    :              :    |   |      :
//!   :   +--+  /\  :            :    /      \   :              :    |   |      :
//!   + - - - - - - +            + - -|- - -v- - +              + - -|- -v- - - +
//! ```
//!
//! A facet *wraps* if it is joined to its own periodic image, which it can be only along a direction
//! in which it is level. A loop may then close only after a move by whole boxes, its *winding*. A
//! winding loop of one side is an *endless edge*, and has no junction.
//!
//! | to | use |
//! |---|---|
//! | walk or measure a ring whose loops may wind | [`Ring`] |
//! | find what lies near a side, in any image | [`PeriodicGrid`] |
//! | validate any number of loops, or sort them into facets | [`Boundary`] |
//! | find which of its loops a point lies within | [`RayCaster`] |

mod boundary;
mod grid;
mod rays;
mod regions;
mod ring;
mod wrap;

pub use boundary::Boundary;
pub use grid::{BoxChart, PeriodicGrid, shifts_between};
pub use rays::{Ray, RayCaster, Touch};
pub use regions::{PlacedLoop, Region};
pub use ring::{Flanked, Ring};
pub use wrap::{Wrap, Wraps};

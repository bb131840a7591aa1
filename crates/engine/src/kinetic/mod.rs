//! The kinetic mesh: a surface during one step, with every plane moving at a whole rate per tick.
//!
//! It overlays the surface that the step started from, which it never changes, with the rings that
//! events have rewritten. Every event since the last pause can be undone. This layer stores and
//! reads; it neither predicts events nor performs them.
//!
//! | type | role |
//! |---|---|
//! | [`KineticMesh`] | owns the storage, and is changed as a whole only at pauses |
//! | [`View`] | reads rings and planes |
//! | [`MeshMut`] | rewrites rings, within one tile, a block of them, or all |
//! | [`LinkedRing`] | holds a ring that wraps the box or is very long, to be changed side by side |
//! | [`Tick`], [`Instant`] | a whole tick, at which rates may change; the exact time of an event |
//! | [`Clock`] | converts ticks and lattice units to the user's |
//!
//! A facet's future follows from its own ring alone, because planes do not change between pauses
//! and a join renames the absorbed facet in each neighbour's ring. Events therefore depend on one
//! another only through the rings that they rewrite. That lets tiles of facets run ahead on
//! separate threads, to be put right afterwards where they meet.

mod buffer;
mod clock;
mod compact;
mod compare;
mod journal;
mod linked;
mod mesh;
mod mesh_mut;
mod motion;
mod queue;
mod record;
mod relink;
mod tile;
mod time;
mod trace;
mod undo;
mod view;

pub(crate) use buffer::par_resize;
pub(crate) use clock::Clock;
pub(crate) use journal::{Change, PerformedEvent};
pub(crate) use linked::{Link, LinkedRing, links_of};
pub(crate) use mesh::{IntervalChanges, JournalChanges, KineticMesh};
pub(crate) use mesh_mut::{MeshMut, Splice};
pub(crate) use motion::{LineAt, LineJustAfter, MovingLine, MovingPlane, RoughPlane};
pub(crate) use record::{Forecast, LinkId};
pub(crate) use time::{Instant, Interval, TICKS, Tick};
pub(crate) use view::View;

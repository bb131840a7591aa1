//! Scheduling: performing all events up to a pause, on many threads, as one queue would.
//!
//! Each tile first performs, on its own thread, the events that stay inside it. Blocks of ever more
//! tiles then do the same with the rest, and a last pass has the whole mesh. Each goes in order of
//! time, and undoes any event that it finds to have come too early.
//! The tiles are fixed by the surface, so the result is the same on any number of threads.

mod advance;
mod audit;
mod rates;

pub(crate) use advance::{Halt, advance};
pub(crate) use rates::{change_rates, first_failure};

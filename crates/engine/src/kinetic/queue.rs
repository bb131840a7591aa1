//! The event queue: facets by the rough time of their first failure, and then by id.
//!
//! The order in which entries come out does not depend on the order in which they went in. An entry
//! is never removed when its facet is predicted afresh, so it may be stale.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use facetflow_kernel::FacetId;

use super::record::Forecast;
use super::time::{Instant, Tick};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Queued {
    /// Positive floats are in the order of their bits.
    time_bits: u64,
    pub facet: FacetId,
}

impl Queued {
    /// Whether the entry was made for this forecast, and so is not stale.
    #[inline]
    pub fn is_for(&self, forecast: &Forecast) -> bool {
        forecast.time.to_bits() == self.time_bits
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct EventQueue(BinaryHeap<Reverse<Queued>>);

impl EventQueue {
    /// Queues a facet, unless it does not fail in this step.
    #[inline]
    pub fn push(&mut self, facet: FacetId, forecast: Forecast) {
        if forecast.time.is_finite() {
            self.0.push(Reverse(Queued { time_bits: forecast.time.to_bits(), facet }));
        }
    }

    /// Takes the next entry that may be due by `end`.
    #[inline]
    pub fn pop_due(&mut self, end: Tick) -> Option<Queued> {
        let time = f64::from_bits(self.0.peek()?.0.time_bits);
        let is_late = Instant::rough_order(time, end.rough()) == Some(Ordering::Greater);
        if is_late { None } else { self.0.pop().map(|entry| entry.0) }
    }

    /// Empties the queue, in no particular order.
    pub fn drain(&mut self) -> impl Iterator<Item = FacetId> {
        self.0.drain().map(|entry| entry.0.facet)
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

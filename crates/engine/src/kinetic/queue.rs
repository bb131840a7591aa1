//! The event queue: facets by the rough time of their first failure, and then by id.
//!
//! The order in which entries come out does not depend on the order in which they went in. An entry
//! is never removed when its facet is predicted afresh, so it may be stale.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use facetflow_kernel::FacetId;

use super::record::Forecast;
use super::time::{Instant, Tick};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

    #[inline]
    fn may_be_due(&self, end: Tick) -> bool {
        Instant::rough_order(f64::from_bits(self.time_bits), end.rough()) != Some(Ordering::Greater)
    }
}

impl Ord for Queued {
    /// As one number, which takes no branch.
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |entry: &Self| u128::from(entry.time_bits) << 64 | u128::from(entry.facet.0);
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Queued {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Only what is due before the next pause is kept in order, so the heap stays small.
#[derive(Clone, Debug, Default)]
pub(super) struct EventQueue {
    due: BinaryHeap<Reverse<Queued>>,
    later: Vec<Queued>,
    /// The pause that the two are divided by, once there is one.
    end: Option<Tick>,
}

impl EventQueue {
    /// Queues a facet, unless it does not fail in this step.
    #[inline]
    pub fn push(&mut self, facet: FacetId, forecast: Forecast) {
        if forecast.time.is_finite() {
            let entry = Queued { time_bits: forecast.time.to_bits(), facet };
            match self.end.is_some_and(|end| entry.may_be_due(end)) {
                true => self.due.push(Reverse(entry)),
                false => self.later.push(entry),
            }
        }
    }

    /// Takes the next entry that may be due by `end`.
    #[inline]
    pub fn pop_due(&mut self, end: Tick) -> Option<Queued> {
        self.divide_at(end);
        self.due.pop().map(|entry| entry.0)
    }

    #[inline]
    fn divide_at(&mut self, end: Tick) {
        if self.end.replace(end) != Some(end) {
            self.later.extend(self.due.drain().map(|entry| entry.0));
            self.due.extend(self.later.extract_if(.., |entry| entry.may_be_due(end)).map(Reverse));
        }
    }

    /// Empties the queue, in no particular order.
    pub fn drain(&mut self) -> impl Iterator<Item = FacetId> {
        self.due.drain().map(|entry| entry.0).chain(self.later.drain(..)).map(|entry| entry.facet)
    }

    pub fn clear(&mut self) {
        self.due.clear();
        self.later.clear();
        self.end = None;
    }
}

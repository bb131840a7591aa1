//! Counting the steps that had to be taken again. None is retaken without being counted here.

/// Why a step was taken again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RetakeCause {
    /// A tie: an event fell exactly on a pause, where rates change.
    EventAtPause,
    /// A tie: an event had no resolution, and some of its planes stay concurrent for good.
    ConcurrentPlanes,
    /// `late-correction` could not repair the step's events one by one, and halved it.
    FailedRepair,
    /// An event had to be held off, since three facets would have met twice at one point.
    SixfoldJunction,
}

impl RetakeCause {
    /// In the order of their discriminants.
    pub const ALL: [Self; 4] =
        [Self::EventAtPause, Self::ConcurrentPlanes, Self::FailedRepair, Self::SixfoldJunction];

    /// The name used in files and reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::EventAtPause => "event-at-pause",
            Self::ConcurrentPlanes => "concurrent-planes",
            Self::FailedRepair => "failed-repair",
            Self::SixfoldJunction => "sixfold-junction",
        }
    }
}

/// Retaken steps by cause. A step that is retaken twice counts twice.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RetakeCounts(pub [u64; RetakeCause::ALL.len()]);

impl RetakeCounts {
    pub fn count(&mut self, cause: RetakeCause) {
        self.0[cause as usize] += 1;
    }

    pub fn add(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(total, count)| *total += count);
    }

    pub fn by_name(self) -> Vec<(&'static str, u64)> {
        RetakeCause::ALL.into_iter().map(RetakeCause::name).zip(self.0).collect()
    }
}

//! What the kinetic mesh keeps for each facet. A record is all that an undo has to restore, since
//! a ring, once written, stays where it is until the step ends.

use std::num::NonZeroU32;
use std::ops::Range;

use facetflow_kernel::surgery::SheetId;
use facetflow_kernel::{Parts, SideId};

/// Set in `Record::first_side` when the ring is in the tile's own store.
const REWRITTEN: u32 = 1 << 31;

/// The most sides that a tile's store can index.
pub(super) const MAX_STORED_SIDES: usize = REWRITTEN as usize;

/// The little that is kept of a prediction.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
pub(crate) struct Forecast {
    /// The rough time of the first failure; infinite if there is none in this step.
    pub time: f64,
    lone_edge: u32,
}

impl Forecast {
    pub const NEVER: Self = Self::new(f64::INFINITY, None);

    #[inline]
    pub const fn new(time: f64, lone_edge: Option<SideId>) -> Self {
        Self { time, lone_edge: if let Some(side) = lone_edge { side.0 } else { u32::MAX } }
    }

    /// The side that vanishes then, if nothing else fails with it and the ring is not linked.
    #[inline]
    pub fn lone_edge(&self) -> Option<SideId> {
        (self.lone_edge != u32::MAX).then_some(SideId(self.lone_edge))
    }
}

/// A [`LinkedRing`](super::LinkedRing)'s place in its tile, counted from one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LinkId(NonZeroU32);

impl LinkId {
    pub(super) fn new(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    pub(super) fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// Which journal entry last touched a facet since the last pause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stamp(u32);

impl Stamp {
    pub const UNTOUCHED: Self = Self(0);
    const LEVEL_BITS: u32 = 3;

    /// The stamp of the last of so many entries, in the journal of a block of this level.
    #[inline]
    pub fn latest(entries: usize, level: usize) -> Self {
        Self((entries as u32) << Self::LEVEL_BITS | level as u32)
    }

    #[inline]
    pub fn entry(self) -> Option<usize> {
        (self.0 >> Self::LEVEL_BITS).checked_sub(1).map(|entry| entry as usize)
    }

    #[inline]
    pub fn level(self) -> usize {
        (self.0 & ((1 << Self::LEVEL_BITS) - 1)) as usize
    }
}

/// What is known of one facet. A facet with no sides is gone, unless it is the only one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    first_side: u32,
    pub sides: u32,
    pub forecast: Forecast,
    /// While it has one, its stored ring stays as it was when it was linked.
    pub link: Option<LinkId>,
    pub(super) stamp: Stamp,
    /// Scratch: its sheet in the latest patch that took it in.
    pub sheet: SheetId,
}

impl Record {
    #[inline]
    pub(super) fn gone() -> Self {
        Self {
            first_side: 0,
            sides: 0,
            forecast: Forecast::NEVER,
            link: None,
            stamp: Stamp::UNTOUCHED,
            sheet: SheetId::new(0),
        }
    }

    #[inline]
    pub(super) fn unchanged(parts: &Parts, facet: usize) -> Self {
        let first_side = parts.first_side[facet];
        Self { first_side, sides: parts.first_side[facet + 1] - first_side, ..Self::gone() }
    }

    /// Whether its ring is in the tile's store, and not the starting surface's.
    #[inline(always)]
    pub(super) fn is_rewritten(&self) -> bool {
        self.first_side & REWRITTEN != 0
    }

    /// Where its ring lies in that store.
    #[inline(always)]
    pub(super) fn ring(&self) -> Range<usize> {
        let first = (self.first_side & !REWRITTEN) as usize;
        first..first + self.sides as usize
    }

    /// Points it at a ring in the tile's store.
    #[inline]
    pub(super) fn rewrite(&mut self, ring: Range<usize>) {
        debug_assert!(ring.end <= MAX_STORED_SIDES);
        self.first_side = ring.start as u32 | REWRITTEN;
        self.sides = (ring.end - ring.start) as u32;
    }
}

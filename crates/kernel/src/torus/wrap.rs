//! Which facets wrap the box, and how.

use crate::{FacetId, Image, times};

/// How a facet is joined to its own periodic images.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    /// A band. Its first loop has this winding and its second the opposite; the rest are holes.
    Along(Image),
    /// A level floor. All its loops are holes, and it may have none.
    Both,
}

impl Wrap {
    /// The whole number of the facet's periods that is nearest to a vector in box coordinates.
    pub fn periods_in(self, [x, y]: [f64; 2]) -> Image {
        match self {
            Self::Both => [x, y].map(|boxes| boxes.round() as i8),
            Self::Along(winding) => {
                let [i, j] = winding.map(f64::from);
                times(((x * i + y * j) / (i * i + j * j)).round() as i8, winding)
            }
        }
    }

    /// The winding of the loop with this place in the ring.
    #[inline]
    pub fn winding(self, rank: usize) -> Image {
        match (self, rank) {
            (Self::Along(winding), 0) => winding,
            (Self::Along(winding), 1) => times(-1, winding),
            _ => [0, 0],
        }
    }
}

/// The facets of a mesh that wrap, in order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Wraps(pub Vec<(FacetId, Wrap)>);

impl Wraps {
    /// Whether no facet wraps, as on most surfaces.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// How a facet wraps, if it does.
    #[inline(always)]
    pub fn of(&self, facet: FacetId) -> Option<Wrap> {
        if self.is_empty() { None } else { self.search(facet) }
    }

    #[inline(never)]
    fn search(&self, facet: FacetId) -> Option<Wrap> {
        self.0.binary_search_by_key(&facet, |entry| entry.0).ok().map(|index| self.0[index].1)
    }

    /// The same facets under new numbers. Those that are given none are left out.
    pub fn renumbered(&self, number: impl Fn(FacetId) -> Option<FacetId>) -> Self {
        self.0.iter().filter_map(|&(facet, wrap)| Some((number(facet)?, wrap))).collect()
    }
}

impl FromIterator<(FacetId, Wrap)> for Wraps {
    fn from_iter<I: IntoIterator<Item = (FacetId, Wrap)>>(entries: I) -> Self {
        let mut entries = Vec::from_iter(entries);
        entries.sort_unstable_by_key(|entry| entry.0);
        Self(entries)
    }
}

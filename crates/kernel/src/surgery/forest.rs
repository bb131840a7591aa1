//! The ways in which the facets around one point can part.
//!
//! ```text
//!   ray 1 \  sector 0  / ray 0           \    0    /
//!          \          /                   \       /
//!  sector 1     o       sector 3   ->   1  o-----o  3     chord (0, 2)
//!          /          \                   /       \
//!   ray 2 /  sector 2  \ ray 3           /    2    \
//! ```
//!
//! Usually all rays join in one tree. Sectors that lie in one plane may instead rejoin, which
//! leaves a tree on either side of them: a forest.

use crate::Plane;

/// A facet at the point, with the ray on its clockwise side.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sector {
    /// Its plane, in the frame of the point.
    pub plane: Plane,
    /// Whether the ray is a ridge.
    pub ridge: bool,
    /// A strip that starts here must rejoin the facet that it grows from.
    pub must_rejoin: bool,
}

/// A new edge between two sectors.
#[derive(Clone, Copy, Debug)]
pub struct Chord {
    /// The sector on its left.
    pub left: usize,
    /// The sector on its right.
    pub right: usize,
    /// The third sector at its start.
    pub behind: usize,
    /// The third sector at its end.
    pub ahead: usize,
    /// Whether it is a ridge.
    pub ridge: bool,
}

/// A new edge as one of its two sectors sees it.
#[derive(Clone, Copy, Debug)]
pub struct ChainLink {
    /// An index into the forest's chords.
    pub chord: usize,
    /// The sector on its other side.
    pub across: usize,
}

/// One consistent way to part.
#[derive(Clone, Copy, Debug)]
pub struct Forest<'a> {
    /// The next ray counter-clockwise in the same tree: the one along which sector `i` comes in.
    pub next_ray: &'a [usize],
    /// The new edges.
    pub chords: &'a [Chord],
    /// Each junction's sectors, counter-clockwise.
    pub junctions: &'a [[usize; 3]],
}

impl Forest<'_> {
    /// Lists the new edges that bound `sector`, in order.
    pub fn chain(&self, sector: usize, chain: &mut Vec<ChainLink>) {
        let order = self.next_ray.len();
        chain.clear();
        for (index, chord) in self.chords.iter().enumerate() {
            if chord.left == sector || chord.right == sector {
                chain.push(ChainLink { chord: index, across: chord.left + chord.right - sector });
            }
        }
        if chain.len() > 1 {
            chain.sort_unstable_by_key(|link| (link.across + order - sector) % order);
        }
    }

    /// The sector that continues `sector`'s facet: itself, unless it has rejoined another.
    pub fn rejoined(&self, sector: usize) -> usize {
        self.next_ray[sector].checked_sub(1).unwrap_or(self.next_ray.len() - 1)
    }
}

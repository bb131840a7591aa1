//! How the kinetic mesh is divided among threads.
//!
//! Between pauses a thread changes one [`Tile`] and only reads what is [`Shared`]. Tiles are fixed
//! by the surface and number their new pieces in turn, so no id depends on another thread.
//!
//! Events that cross a tile's border are left to its *block* of eight tiles, those that cross that
//! to a block of 64, and so on. Level 0 is a tile alone, and the last level is the whole mesh.

use facetflow_kernel::torus::Wraps;
use facetflow_kernel::{FacetId, Parts, Side};

use super::journal::Journal;
use super::linked::LinkedRing;
use super::motion::MovingPlane;
use super::queue::EventQueue;
use super::record::Record;
use crate::invariant::PlantedFault;

/// A block has `1 << BLOCK_BITS` of the level below.
pub(super) const BLOCK_BITS: usize = 3;

/// The level of the pass over the whole mesh. Those below it serve for any number of tiles.
pub(super) const WHOLE: usize = 7;

/// Where a facet's record is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Home {
    pub tile: usize,
    pub slot: usize,
}

/// A facet that has split off since the last pause.
#[derive(Clone, Copy, Debug)]
pub(super) struct NewPiece {
    pub plane: MovingPlane,
    pub parent: FacetId,
}

/// A facet that split off before the last pause.
#[derive(Clone, Copy, Debug)]
pub(super) struct OldPiece {
    pub home: Home,
    /// The starting facet that it comes from.
    pub ancestor: FacetId,
}

impl OldPiece {
    /// Stands for an id that no tile has used.
    pub const UNUSED: Self =
        Self { home: Home { tile: usize::MAX, slot: 0 }, ancestor: FacetId(0) };
}

/// A run of facets that lie close together, with all that one thread may change.
#[derive(Clone, Debug, Default)]
pub(super) struct Tile {
    /// By slot: the facets it started with, then the pieces split from them.
    pub records: Vec<Record>,
    /// The store of rewritten rings.
    pub sides: Vec<Side>,
    /// Only the pass over the whole mesh changes these. An undo can leave one that no record names.
    pub linked: Vec<LinkedRing>,
    pub old_pieces: Vec<FacetId>,
    pub new_pieces: Vec<NewPiece>,
    pub queue: EventQueue,
    /// Failing facets whose events were left to a higher level.
    pub deferred: Vec<FacetId>,
    /// By level: its own, and those of the blocks that it is the first tile of.
    pub journals: [Journal; WHOLE + 1],
}

impl Tile {
    #[inline(always)]
    pub fn ring<'a>(&'a self, parts: &'a Parts, slot: usize) -> &'a [Side] {
        self.ring_of(parts, &self.records[slot])
    }

    /// The ring of a record of this tile, present or saved.
    #[inline(always)]
    pub fn ring_of<'a>(&'a self, parts: &'a Parts, record: &Record) -> &'a [Side] {
        let store = if record.is_rewritten() { &self.sides } else { &parts.sides };
        &store[record.ring()]
    }
}

/// How rings are linked in this step.
#[derive(Clone, Debug, Default)]
pub(super) struct Linking {
    /// The most sides that a ring may have and not be linked. None before any is.
    pub most_sides: Option<usize>,
    /// The pieces, old and new, of the linked rings that were found at this pause to have split.
    pub split_at_pause: Vec<FacetId>,
}

/// What all threads read and none changes between pauses.
#[derive(Clone, Debug, Default)]
pub(super) struct Shared {
    /// By facet: the starting facets' planes, then those of the old pieces, with gaps.
    pub planes: Vec<MovingPlane>,
    /// By facet, counted from the first after the starting ones.
    pub old_pieces: Vec<OldPiece>,
    /// As of the last pause.
    pub wraps: Wraps,
    /// How many facets the step started with.
    pub starting: usize,
    pub tile_bits: u32,
    pub tile_count: usize,
    pub fault: PlantedFault,
}

impl Shared {
    /// The id of a tile's new piece number `rank`.
    pub fn new_piece_id(&self, tile: usize, rank: usize) -> FacetId {
        FacetId::new(self.planes.len() + rank * self.tile_count + tile)
    }

    /// The inverse of `new_piece_id`, with the tile counted from `first_tile`.
    fn tile_and_rank(&self, facet: FacetId, first_tile: usize) -> (usize, usize) {
        let serial = facet.index() - self.planes.len();
        (serial % self.tile_count - first_tile, serial / self.tile_count)
    }

    /// A piece's home among `tiles`, which start at `first_tile`. Only its own tile knows of a new one.
    #[cold]
    pub fn home_of_piece(&self, facet: FacetId, tiles: &[Tile], first_tile: usize) -> Home {
        if let Some(OldPiece { home, .. }) = self.old_pieces.get(facet.index() - self.starting) {
            return Home { tile: home.tile.wrapping_sub(first_tile), slot: home.slot };
        }
        let (tile, rank) = self.tile_and_rank(facet, first_tile);
        let Tile { records, new_pieces, .. } = &tiles[tile];
        Home { tile, slot: records.len() - new_pieces.len() + rank }
    }

    #[cold]
    pub fn new_piece<'a>(
        &self,
        facet: FacetId,
        tiles: &'a [Tile],
        first_tile: usize,
    ) -> &'a NewPiece {
        let (tile, rank) = self.tile_and_rank(facet, first_tile);
        &tiles[tile].new_pieces[rank]
    }
}

//! Writing the end of a step out as a surface, with no gaps and in the same spatial order.

use facetflow_kernel::{Parts, Side};
use rayon::prelude::*;

use super::{Stage, TICKS};

/// Cuts a slice into consecutive parts of the given lengths.
fn cut<T>(mut all: &mut [T], lengths: impl Iterator<Item = usize>) -> Vec<&mut [T]> {
    lengths.filter_map(|length| all.split_off_mut(..length)).collect()
}

/// The surviving facets of one tile, in their new order: each piece follows its ancestor.
#[derive(Default)]
struct Roll {
    /// Ids and slots.
    facets: Vec<(u32, u32)>,
    sides: usize,
}

impl Stage {
    /// Fills the arrays of `next`, and `carried` with each new facet's entry of `values`. Returns
    /// the largest offset and the largest image.
    pub fn compact<T: Copy + Default + Send + Sync>(
        &self,
        parts: &Parts,
        next: &mut Parts,
        values: &[T],
        carried: &mut Vec<T>,
    ) -> (u64, u8) {
        let rolls: Vec<Roll> =
            (0..self.tiles.len()).into_par_iter().map(|tile| self.roll(parts, tile)).collect();
        let counts = || rolls.iter().map(|roll| roll.facets.len());
        let mut starts = vec![(0, 0)];
        for roll in &rolls {
            let (facets, sides) = starts[starts.len() - 1];
            starts.push((facets + roll.facets.len(), sides + roll.sides));
        }
        let (count, side_count) = starts[rolls.len()];
        let renumbered = self.renumbering(parts, &rolls, &starts);

        next.orientation.resize(count, 0);
        next.offset.resize(count, 0);
        next.first_side.resize(count + 1, 0);
        next.first_side[count] = side_count as u32;
        next.sides.resize(side_count, Side::default());
        carried.resize(count, T::default());
        let outputs = (
            cut(&mut next.orientation, counts()),
            cut(&mut next.offset, counts()),
            cut(&mut next.first_side, counts()),
            cut(&mut next.sides, rolls.iter().map(|roll| roll.sides)),
            cut(carried, counts()),
        );
        let view = self.view(parts);
        let extremes = outputs.into_par_iter().enumerate().map(
            |(tile, (orientation, offset, first_side, sides, carried))| {
                let mut written = 0;
                for (index, &(facet, slot)) in rolls[tile].facets.iter().enumerate() {
                    let plane = &self.shared.planes[facet as usize];
                    orientation[index] = view.orientation(facet);
                    offset[index] = plane.start().c + plane.rate() * TICKS;
                    first_side[index] = (starts[tile].1 + written) as u32;
                    carried[index] = values[facet as usize];
                    let ring = self.tiles[tile].ring(parts, slot as usize);
                    sides[written..][..ring.len()].copy_from_slice(ring);
                    written += ring.len();
                }
                let mut image = 0;
                for side in sides {
                    side.neighbour = renumbered[side.neighbour as usize];
                    if side.image != [0, 0] {
                        image = image
                            .max(side.image[0].unsigned_abs())
                            .max(side.image[1].unsigned_abs());
                    }
                }
                (offset.iter().map(|c| c.unsigned_abs()).max().unwrap_or(0), image)
            },
        );
        extremes.reduce(|| (0, 0), |a, b| (a.0.max(b.0), a.1.max(b.1)))
    }

    fn roll(&self, parts: &Parts, index: usize) -> Roll {
        let (tile, first) = (&self.tiles[index], (index << self.shared.tile_bits) as u32);
        let starting = (tile.records.len() - tile.pieces.len()) as u32;
        let ancestor = |piece: u32| self.shared.ancestors[piece as usize - parts.offset.len()];
        let mut pieces: Vec<_> = tile
            .pieces
            .iter()
            .zip(starting..)
            .map(|(&id, slot)| (ancestor(id), id, slot))
            .collect();
        pieces.sort_unstable();
        let mut pieces = pieces.into_iter().peekable();
        let mut roll = Roll { facets: Vec::with_capacity(tile.records.len()), sides: 0 };
        let mut add = |facet: u32, slot: u32| {
            let sides = tile.records[slot as usize].sides as usize;
            if sides > 0 {
                roll.facets.push((facet, slot));
                roll.sides += sides;
            }
        };
        for slot in 0..starting {
            add(first + slot, slot);
            while let Some((_, piece, slot)) = pieces.next_if(|piece| piece.0 == first + slot) {
                add(piece, slot);
            }
        }
        roll
    }

    fn renumbering(&self, parts: &Parts, rolls: &[Roll], starts: &[(usize, usize)]) -> Vec<u32> {
        let mut renumbered = vec![0; self.shared.planes.len()];
        let tiles =
            renumbered[..parts.offset.len()].par_chunks_mut(1 << self.shared.tile_bits).enumerate();
        let pieces: Vec<Vec<(u32, u32)>> = tiles
            .map(|(tile, renumbered)| {
                let mut pieces = Vec::new();
                for (&(facet, slot), new) in rolls[tile].facets.iter().zip(starts[tile].0 as u32..)
                {
                    match renumbered.get_mut(slot as usize) {
                        Some(number) => *number = new,
                        None => pieces.push((facet, new)),
                    }
                }
                pieces
            })
            .collect();
        for &(piece, new) in pieces.iter().flatten() {
            renumbered[piece as usize] = new;
        }
        renumbered
    }
}

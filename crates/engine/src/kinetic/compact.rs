//! Writing the end of a step out as a surface. It has no gaps, and keeps the spatial order: facets
//! stay in their order, and each piece follows its ancestor.

use facetflow_kernel::{FacetId, Parts};
use rayon::prelude::*;

use super::buffer::par_resize;
use super::mesh::KineticMesh;
use super::time::Tick;
use super::view::View;

/// Cuts a slice into consecutive parts of the given lengths.
fn cut<T>(mut all: &mut [T], lengths: impl Iterator<Item = usize>) -> Vec<&mut [T]> {
    lengths.filter_map(|length| all.split_off_mut(..length)).collect()
}

#[derive(Clone, Copy)]
struct Survivor {
    facet: FacetId,
    slot: u32,
}

/// The surviving facets of one tile, in their new order.
struct Survivors {
    facets: Vec<Survivor>,
    sides: usize,
    /// Where they go in the new surface.
    first_facet: usize,
    first_side: usize,
}

/// How far a surface has strayed from its box and its datum.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extremes {
    pub offset: u64,
    pub image: u8,
}

/// Where each surviving facet goes in the new surface.
pub(crate) struct Compaction<'a> {
    view: View<'a>,
    tiles: Vec<Survivors>,
    /// The new ids, by the present ones.
    renumbered: Vec<FacetId>,
}

impl Compaction<'_> {
    /// A facet's id in the new surface, unless it is gone.
    pub fn new_id(&self, facet: FacetId) -> Option<FacetId> {
        self.view.is_living(facet).then(|| self.renumbered[facet])
    }

    /// Makes `carried` as long as the new surface, and cuts it by tile.
    fn by_tile<'v, T: Copy + Default + Send>(&self, carried: &'v mut Vec<T>) -> Vec<&'v mut [T]> {
        let counts = self.tiles.iter().map(|tile| tile.facets.len());
        par_resize(carried, counts.clone().sum());
        cut(carried, counts)
    }

    /// Fills `carried` with each new facet's entry of `values`.
    pub fn carry<T: Copy + Default + Send + Sync>(&self, values: &[T], carried: &mut Vec<T>) {
        self.by_tile(carried).into_par_iter().zip(&self.tiles).for_each(|(carried, tile)| {
            for (value, survivor) in carried.iter_mut().zip(&tile.facets) {
                *value = values[survivor.facet];
            }
        });
    }

    /// Fills the arrays of `next`.
    pub fn write(&self, next: &mut Parts) -> Extremes {
        let Self { view, tiles, renumbered } = self;
        let side_count = tiles.iter().map(|tile| tile.sides).sum();
        let count: usize = tiles.iter().map(|tile| tile.facets.len()).sum();
        next.wraps = view.shared.wraps.renumbered(|facet| Some(renumbered[facet]));
        par_resize(&mut next.first_side, count + 1);
        next.first_side[count] = side_count as u32;
        par_resize(&mut next.sides, side_count);
        let outputs = (
            self.by_tile(&mut next.orientation),
            self.by_tile(&mut next.offset),
            cut(&mut next.first_side, tiles.iter().map(|tile| tile.facets.len())),
            cut(&mut next.sides, tiles.iter().map(|tile| tile.sides)),
        );
        let extremes = outputs.into_par_iter().enumerate().map(
            |(tile, (orientation, offset, first_side, sides))| {
                let mut written = 0;
                let mut image = 0;
                for (index, &Survivor { facet, slot }) in tiles[tile].facets.iter().enumerate() {
                    orientation[index] = view.orientation(facet);
                    offset[index] = view.shared.planes[facet].offset_at(Tick::END);
                    first_side[index] = (tiles[tile].first_side + written) as u32;
                    let ring = view.tiles[tile].ring(view.parts, slot as usize);
                    for (new, old) in sides[written..][..ring.len()].iter_mut().zip(ring) {
                        *new = *old;
                        new.neighbour = renumbered[old.neighbour];
                        if old.image != [0, 0] {
                            image =
                                old.image.map(i8::unsigned_abs).into_iter().fold(image, u8::max);
                        }
                    }
                    written += ring.len();
                }
                Extremes {
                    offset: offset.iter().map(|c| c.unsigned_abs()).max().unwrap_or(0),
                    image,
                }
            },
        );
        extremes.reduce(Extremes::default, |a, b| Extremes {
            offset: a.offset.max(b.offset),
            image: a.image.max(b.image),
        })
    }
}

impl KineticMesh {
    pub fn compaction<'a>(&'a self, parts: &'a Parts) -> Compaction<'a> {
        let mut tiles: Vec<Survivors> =
            (0..self.tiles.len()).into_par_iter().map(|tile| self.survivors(parts, tile)).collect();
        let mut count = 0;
        let mut side_count = 0;
        for tile in &mut tiles {
            tile.first_facet = count;
            tile.first_side = side_count;
            count += tile.facets.len();
            side_count += tile.sides;
        }
        Compaction { view: self.view(parts), renumbered: self.renumbering(&tiles), tiles }
    }

    fn survivors(&self, parts: &Parts, index: usize) -> Survivors {
        let tile = &self.tiles[index];
        let first = index << self.shared.tile_bits;
        let starting = (tile.records.len() - tile.old_pieces.len()) as u32;
        let view = self.view(parts);
        let piece = |(&facet, slot)| (view.ancestor(facet), Survivor { facet, slot });
        let mut pieces: Vec<_> = tile.old_pieces.iter().zip(starting..).map(piece).collect();
        pieces.sort_unstable_by_key(|&(ancestor, piece)| (ancestor, piece.facet));
        let mut pieces = pieces.into_iter().peekable();
        let mut facets = Vec::with_capacity(tile.records.len());
        let mut sides = 0;
        let mut add = |survivor: Survivor| {
            let count = tile.records[survivor.slot as usize].sides as usize;
            if count > 0 || view.wrap(survivor.facet).is_some() {
                facets.push(survivor);
                sides += count;
            }
        };
        for slot in 0..starting {
            let facet = FacetId::new(first + slot as usize);
            add(Survivor { facet, slot });
            while let Some((_, piece)) = pieces.next_if(|&(ancestor, _)| ancestor == facet) {
                add(piece);
            }
        }
        Survivors { facets, sides, first_facet: 0, first_side: 0 }
    }

    /// Each surviving facet's id in the new surface, by its present one.
    fn renumbering(&self, tiles: &[Survivors]) -> Vec<FacetId> {
        let mut renumbered = vec![FacetId(0); self.shared.planes.len()];
        let starting =
            renumbered[..self.shared.starting].par_chunks_mut(1 << self.shared.tile_bits);
        let renumber = |(renumbered, tile): (&mut [FacetId], &Survivors)| {
            let mut pieces = Vec::new();
            for (index, survivor) in tile.facets.iter().enumerate() {
                let new = FacetId::new(tile.first_facet + index);
                match renumbered.get_mut(survivor.slot as usize) {
                    Some(id) => *id = new,
                    None => pieces.push((survivor.facet, new)),
                }
            }
            pieces
        };
        let pieces: Vec<Vec<_>> = starting.zip(tiles).map(renumber).collect();
        for &(piece, new) in pieces.iter().flatten() {
            renumbered[piece] = new;
        }
        renumbered
    }
}

//! The storage of a step, and what is done to it while no events run.

use facetflow_kernel::Parts;
use rayon::prelude::*;

use super::mesh::{Record, Seams, Tile};
use super::view::Shared;
use super::{Change, Happening, Instant, Mesh, MovingPlane, Predictor, View};

/// Reused from step to step, so that steps allocate next to nothing.
#[derive(Debug, Default)]
pub(crate) struct Stage {
    pub(super) shared: Shared,
    pub(super) tiles: Vec<Tile>,
    pub(super) seams: Seams,
    pub(super) is_forecast: bool,
    /// The tick of the last pause.
    pub tick: i64,
}

/// What happened between two pauses.
#[derive(Debug, Default)]
pub(crate) struct Harvest {
    /// Events with their rough times, in no particular order.
    pub events: Vec<(f64, Happening)>,
    /// Facets that changed at least as much as was asked for, with the rough time.
    pub changed: Vec<(u32, f64)>,
    /// New pieces and their parents, each parent before its own pieces.
    pub pieces: Vec<(u32, u32)>,
}

impl Stage {
    /// Lays out a surface at rest, in tiles of `1 << tile_bits` facets.
    pub fn load(&mut self, parts: &Parts, tile_bits: u32) {
        let (count, size) = (parts.offset.len(), 1usize << tile_bits);
        (self.tick, self.is_forecast) = (0, false);
        let shared = &mut self.shared;
        (shared.starting, shared.tile_bits, shared.tile_count) =
            (count, tile_bits, count.div_ceil(size));
        shared.planes.reserve_exact((count + count / 16).saturating_sub(shared.planes.len()));
        shared.planes.resize(count, MovingPlane::default());
        self.tiles.resize_with(count.div_ceil(size), Tile::default);
        shared.ancestors.clear();
        shared.homes.clear();
        self.seams.queue.clear();
        self.seams.journal.clear();
        let tiles = self.tiles.par_iter_mut().zip(shared.planes.par_chunks_mut(size)).enumerate();
        tiles.for_each(|(index, (tile, planes))| {
            let facets = index * size..index * size + planes.len();
            for (plane, facet) in planes.iter_mut().zip(facets.clone()) {
                *plane = MovingPlane::at_rest(parts.plane(facet));
            }
            tile.records.clear();
            tile.records.reserve_exact(planes.len() + planes.len() / 8);
            tile.records.extend(facets.map(|facet| Record::unchanged(parts, facet)));
            tile.sides.clear();
            tile.new_pieces.clear();
            tile.pieces.clear();
            tile.queue.clear();
            tile.deferred.clear();
            tile.journal.clear();
        });
    }

    /// By facet id.
    pub fn planes(&mut self) -> &mut [MovingPlane] {
        &mut self.shared.planes
    }

    pub fn view<'a>(&'a self, parts: &'a Parts) -> View<'a> {
        View { parts, shared: &self.shared, tiles: &self.tiles, first_tile: 0 }
    }

    /// Write access to the whole mesh.
    pub fn mesh<'a>(&'a mut self, parts: &'a Parts) -> Mesh<'a> {
        Mesh {
            parts,
            shared: &self.shared,
            tiles: &mut self.tiles,
            first_tile: 0,
            seams: Some(&mut self.seams),
        }
    }

    /// Makes the events since the last pause final, and their pieces known to all tiles.
    pub fn harvest(&mut self, parts: &Parts, least: Change, harvest: &mut Harvest) {
        harvest.events.clear();
        harvest.changed.clear();
        harvest.pieces.clear();
        let journals = self.tiles.iter().map(|tile| &tile.journal).chain([&self.seams.journal]);
        for journal in journals {
            for (index, entry) in journal.entries.iter().enumerate() {
                let Some(happening) = entry.happening else { continue };
                harvest.events.push((entry.time.rough, happening));
                let changed = journal.saved(index).iter().filter(|saved| saved.1 >= least);
                harvest.changed.extend(changed.map(|saved| (saved.0, entry.time.rough)));
            }
        }
        self.publish_pieces(parts.offset.len(), &mut harvest.pieces);
        if self.tick == super::TICKS {
            return;
        }
        let mut touched = Vec::new();
        for journal in
            self.tiles.iter_mut().map(|tile| &mut tile.journal).chain([&mut self.seams.journal])
        {
            touched.extend(
                (0..journal.entries.len()).flat_map(|i| journal.saved(i)).map(|saved| saved.0),
            );
            journal.clear();
        }
        for facet in touched {
            let (tile, slot) = self.view(parts).home(facet);
            self.tiles[tile].records[slot].stamp = 0;
        }
    }

    fn publish_pieces(&mut self, starting: usize, pieces: &mut Vec<(u32, u32)>) {
        let (first, tile_count) = (self.shared.planes.len(), self.tiles.len());
        let ranks = self.tiles.iter().map(|tile| tile.new_pieces.len()).max().unwrap_or(0);
        self.shared.planes.resize(first + ranks * tile_count, MovingPlane::default());
        self.shared.homes.resize(self.shared.planes.len() - starting, [u32::MAX; 2]);
        self.shared.ancestors.resize(self.shared.homes.len(), 0);
        for (index, tile) in self.tiles.iter_mut().enumerate() {
            let first_slot = tile.records.len() - tile.new_pieces.len();
            for (rank, (plane, parent)) in tile.new_pieces.drain(..).enumerate() {
                let piece = first + rank * tile_count + index;
                self.shared.planes[piece] = plane;
                self.shared.homes[piece - starting] = [index as u32, (first_slot + rank) as u32];
                let older = (parent as usize).checked_sub(starting);
                self.shared.ancestors[piece - starting] =
                    older.map_or(parent, |piece| self.shared.ancestors[piece]);
                tile.pieces.push(piece as u32);
                pieces.push((piece as u32, parent));
            }
        }
    }

    /// Changes some rates at this pause, and predicts afresh every facet that has one of the planes.
    pub fn change_rates(&mut self, parts: &Parts, rates: impl Iterator<Item = (u32, i64)>) {
        let mut stale = Vec::new();
        for (facet, rate) in rates {
            if self.shared.planes[facet as usize].rate() != rate {
                self.shared.planes[facet as usize].set_rate(rate, self.tick);
                stale.push(facet);
                stale.extend(self.view(parts).ring(facet).iter().map(|side| side.neighbour));
            }
        }
        stale.par_sort_unstable();
        stale.dedup();
        let (view, now) = (self.view(parts), Instant::tick(self.tick));
        let predictor = || Predictor::new(&parts.lattice);
        let stale = stale.par_iter().with_min_len(256);
        let forecasts: Vec<_> = stale
            .map_init(predictor, |predictor, &facet| {
                (facet, view.home(facet), predictor.predict(view, facet, &now))
            })
            .collect();
        for (facet, (tile, slot), forecast) in forecasts {
            self.tiles[tile].records[slot].forecast = forecast;
            self.tiles[tile].schedule(facet, forecast);
        }
    }
}

//! Linking rings at the start of a step, and sorting them back into facets at each pause.
//!
//! At a pause every ring is therefore stored in order and true, linked or not, and each edge has
//! images that are each other's opposite. The work is in proportion to the linked rings' sides.

use facetflow_kernel::torus::{Boundary, Region, Wrap};
use facetflow_kernel::{FacetId, Image, Line, Parts, Side, SideId, minus, plus};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::linked::LinkedRing;
use super::mesh::KineticMesh;
use super::record::Forecast;
use super::time::Tick;
use super::view::View;
use crate::invariant::Invariant;

/// A broken invariant, and where it was noticed, in lattice coordinates.
pub(crate) type Breach = (Invariant, [f64; 3]);

/// A linked ring's sides, sorted into facets.
struct Sorted {
    facet: FacetId,
    /// The first keeps the facet's id.
    pieces: Vec<Piece>,
    /// By side.
    placements: Vec<Placement>,
}

struct Piece {
    wrap: Option<Wrap>,
    /// In the order of its ring, each with whether it ends a loop.
    sides: Vec<(SideId, bool)>,
}

#[derive(Clone, Copy)]
struct Placement {
    side: Side,
    piece: usize,
    /// Brings the side into its piece's frame.
    shift: Image,
    twin: SideId,
    /// How it wraps, if it is endless.
    endless: Option<Wrap>,
}

impl KineticMesh {
    /// Links each ring that wraps or has over `most_sides` sides, unless that has been done.
    pub fn link_rings(&mut self, parts: &Parts, most_sides: usize) {
        if self.linking.most_sides.replace(most_sides).is_some() {
            return;
        }
        let size = 1 << self.shared.tile_bits;
        let is_large = |&facet: &usize| parts.ring(facet).len() > most_sides;
        let mut facets: Vec<FacetId> = parts.wraps.0.iter().map(|entry| entry.0).collect();
        facets.par_extend(
            (0..self.shared.starting)
                .into_par_iter()
                .with_min_len(size)
                .filter(is_large)
                .map(FacetId::new),
        );
        facets.sort_unstable();
        facets.dedup();
        self.link(parts, &facets);
    }

    fn link(&mut self, parts: &Parts, facets: &[FacetId]) {
        let tick = self.tick.rough();
        let mut mesh = self.whole(parts);
        for &facet in facets {
            mesh.link(facet, mesh.view().area(facet, tick));
        }
    }

    /// The facets whose rings are linked.
    pub fn linked_facets(&self, parts: &Parts) -> Vec<FacetId> {
        let view = self.view(parts);
        let is_current = |ring: &&LinkedRing| {
            view.linked(ring.facet).is_some_and(|current| std::ptr::eq(*ring, current))
        };
        let rings = self.tiles.iter().flat_map(|tile| &tile.linked);
        rings.filter(is_current).map(|ring| ring.facet).collect()
    }

    /// At a pause, stores the linked rings in order, and links afresh those that still need it.
    /// Returns the facets that no longer do, which have no forecast.
    pub fn relink_rings(&mut self, parts: &Parts) -> Result<Vec<FacetId>, Breach> {
        let is_edited = |ring: &LinkedRing| !ring.changed().is_empty();
        if !self.tiles.iter().flat_map(|tile| &tile.linked).any(is_edited) {
            return Ok(Vec::new());
        }
        let view = self.view(parts);
        let sorted =
            (self.linked_facets(parts).into_par_iter()).map(|facet| sort(view, facet, self.tick));
        let sorted =
            Vec::from_par_iter(sorted).into_iter().collect::<Result<Vec<Sorted>, Breach>>()?;
        let facets = self.store(parts, &sorted);
        self.shared.wraps =
            facets.iter().filter_map(|&(facet, wrap)| Some((facet, wrap?))).collect();
        self.tiles.iter_mut().for_each(|tile| tile.linked.clear());
        if self.tick == Tick::END {
            return Ok(Vec::new());
        }
        let view = self.view(parts);
        let most_sides = self.linking.most_sides.unwrap_or(usize::MAX);
        let (linked, others): (Vec<FacetId>, Vec<FacetId>) = (facets.iter().map(|entry| entry.0))
            .partition(|&facet| view.wrap(facet).is_some() || view.ring(facet).len() > most_sides);
        self.link(parts, &linked);
        Ok(others)
    }

    /// Writes the pieces' rings, and puts right their neighbours'. Returns the pieces.
    fn store(&mut self, parts: &Parts, sorted: &[Sorted]) -> Vec<(FacetId, Option<Wrap>)> {
        let mut mesh = self.whole(parts);
        let mut ids: FxHashMap<FacetId, (&Sorted, Vec<FacetId>)> = FxHashMap::default();
        for ring in sorted {
            let pieces = (1..ring.pieces.len()).map(|_| mesh.add_piece(ring.facet));
            ids.insert(ring.facet, (ring, [ring.facet].into_iter().chain(pieces).collect()));
        }
        let mut facets = Vec::new();
        let mut split = Vec::new();
        let mut sides = Vec::new();
        for ring in sorted {
            let own_ids = &ids[&ring.facet].1;
            split.extend(own_ids.iter().filter(|_| own_ids.len() > 1));
            for (piece, &facet) in ring.pieces.iter().zip(own_ids) {
                sides.clear();
                for &(side, ends_loop) in &piece.sides {
                    let Placement { side, shift, twin, endless, .. } = ring.placements[side];
                    let mut side = Side { ends_loop, ..side.shifted(shift) };
                    if let Some((other, other_ids)) = ids.get(&side.neighbour) {
                        let twin = other.placements[twin];
                        // An endless edge has many images that fit, and both sides must take one.
                        if other.facet < ring.facet {
                            side.image = minus(shift, twin.side.image);
                        }
                        side.neighbour = other_ids[twin.piece];
                        side.image = minus(side.image, twin.shift);
                        let periods =
                            endless.map(|band| band.periods_in(side.image.map(f64::from)));
                        side.image = minus(side.image, periods.unwrap_or([0, 0]));
                    } else {
                        mesh.set_neighbour(side.neighbour, twin, facet, minus([0, 0], side.image));
                    }
                    sides.push(side);
                }
                mesh.set_ring(facet, &sides);
                let record = mesh.record_mut(facet);
                record.link = None;
                record.forecast = Forecast::NEVER;
                facets.push((facet, piece.wrap));
            }
        }
        self.linking.split_at_pause = split;
        facets
    }
}

fn sort(view: View<'_>, facet: FacetId, tick: Tick) -> Result<Sorted, Breach> {
    let ring = view.linked(facet).expect("the facet is listed as linked");
    let plane = view.plane(facet);
    let breach =
        |invariant: Invariant, side: SideId| (invariant, view.junction(facet, side, tick.rough()));
    let unplaced = Placement {
        side: Side::default(),
        piece: usize::MAX,
        shift: [0, 0],
        twin: SideId(0),
        endless: None,
    };
    let mut placements = vec![unplaced; ring.links().len()];
    let mut boundary = Boundary::new(&view.parts().lattice.periods);
    let mut walked: Vec<SideId> = Vec::with_capacity(ring.side_count());
    let mut loops = Vec::new();
    let mut lines: Vec<Line> = Vec::new();
    for first in ring.sides() {
        if placements[first].piece == 0 {
            continue;
        }
        lines.clear();
        let mut winding = [0, 0];
        for (side, shift) in ring.walk(first) {
            let link = ring.links()[side];
            if link.is_removed || placements[side].piece == 0 {
                return Err(breach(Invariant::LoopCloses, first));
            }
            let (twin, image) =
                view.twin(facet, side).ok_or_else(|| breach(Invariant::SideHasTwin, side))?;
            let endless = (link.next == side).then_some(Wrap::Along(link.shift));
            placements[side] =
                Placement { side: Side { image, ..link.side }, piece: 0, shift, twin, endless };
            lines.push(view.line(plane, &link.side.shifted(shift)).at_tick(tick));
            walked.push(side);
            winding = plus(shift, link.shift);
        }
        boundary.add_loop(&lines, winding);
        loops.push(walked.len() - lines.len()..walked.len());
    }
    let regions = boundary.regions();
    let regions = regions.map_err(|flaw| breach(Invariant::LoopsBoundFacets, walked[flaw.side]))?;
    let piece = |Region { wrap, loops: placed }: Region| {
        let mut sides = Vec::new();
        for placed in placed {
            let own = &walked[loops[placed.index].clone()];
            for (rank, &side) in own.iter().enumerate() {
                placements[side].shift = plus(placements[side].shift, placed.shift);
                sides.push((side, rank + 1 == own.len()));
            }
        }
        Piece { wrap, sides }
    };
    let mut pieces: Vec<Piece> = regions.into_iter().map(piece).collect();
    if pieces.is_empty() {
        pieces.push(Piece { wrap: Some(Wrap::Both), sides: Vec::new() });
    }
    // The longest keeps the id, so that the fewest neighbours are renamed.
    pieces.sort_by_key(|piece| std::cmp::Reverse(piece.sides.len()));
    for (index, piece) in pieces.iter().enumerate() {
        piece.sides.iter().for_each(|&(side, _)| placements[side].piece = index);
    }
    Ok(Sorted { facet, pieces, placements })
}

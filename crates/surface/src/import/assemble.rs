//! Unfolds a welded patch and reads the surface off it. The result has passed the validator.

use facetflow_kernel::surgery::{
    Alternative, CoplanarJoin, DartId, Obstruction, Patch, PointId, PointImage, StripEnd,
    Surroundings, Unfolder,
};
use facetflow_kernel::torus::{Boundary, PlacedLoop, Region, Wrap};
use facetflow_kernel::{FacetId, Image, Line, Parts, Side, minus, plus};

use super::Tiling;
use super::weld::Welded;
use crate::{Error, Surface};

/// The patch is the whole surface, and any consistent unfolding will do.
struct Whole<'a>(&'a mut Patch);

impl Surroundings for Whole<'_> {
    type Error = Obstruction;

    fn patch(&mut self) -> &mut Patch {
        self.0
    }

    fn take_in_end(&mut self, _: DartId) -> Result<PointImage, Obstruction> {
        unreachable!("every corner of an import is a point already")
    }

    fn shoot(&mut self, _: PointId, _: [i32; 2]) -> Result<StripEnd, Obstruction> {
        Ok(StripEnd::Nowhere)
    }

    fn choose(&mut self, _: PointId, _: &[Alternative]) -> Result<usize, Obstruction> {
        Ok(0)
    }
}

pub(super) fn assemble(
    tiling: &Tiling,
    welded: Welded,
    may_unfold: bool,
) -> Result<Surface, Error> {
    let Welded { mut patch, places, mut coplanar_joins } = welded;
    let mut unfold = |patch: &mut Patch| {
        patch.tidy(&mut coplanar_joins)?;
        for &CoplanarJoin { first, second, across } in &coplanar_joins {
            patch.join(first, second, across);
        }
        // Unshaken planes would part by rounding errors, into edges a few units long.
        if !may_unfold && let Some(point) = patch.point_ids().find(|&p| patch.spokes(p).len() > 3) {
            return Err(Obstruction::NoFit(point));
        }
        let has_strips = tiling.lattice.has_collinear_gradients();
        Unfolder::default().unfold(&mut Whole(patch), has_strips).map(drop)
    };
    unfold(&mut patch).map_err(|(Obstruction::Overlap(point) | Obstruction::NoFit(point))| {
        let facet = patch.spokes(point).first().map_or(0, |&dart| patch[dart].sheet.index());
        let cause = "the facets that meet here overlap, or cannot be parted into triple junctions";
        Error::at(facet, Some(places[point]), cause)
    })?;
    fuse_straight_edges(&mut patch);
    read_surface(tiling, &patch)
}

/// Makes one edge of two that meet at a point with no third.
fn fuse_straight_edges(patch: &mut Patch) {
    for dart in patch.dart_ids() {
        while !patch[dart].is_dropped
            && let Some(next) = patch[dart].next.filter(|&next| next != dart)
            && patch.twin(next).next == Some(patch[dart].twin)
        {
            let [twin, next_twin] = [dart, next].map(|dart| patch[dart].twin);
            let across = plus(patch.shift_onto(dart, next), patch[next].across);
            patch[dart].next = patch[next].next;
            patch[next_twin].next = patch[twin].next;
            patch[next].is_dropped = true;
            patch[twin].is_dropped = true;
            patch.pair(dart, next_twin, across);
        }
    }
}

/// A loop's darts, each with the move that brings it into the frame of their root sheet.
#[derive(Clone, Default)]
struct DartLoop {
    darts: Vec<(DartId, Image)>,
    winding: Image,
}

/// The loops of each root sheet.
fn trace(patch: &Patch) -> Result<Vec<Vec<DartLoop>>, Error> {
    let mut loops = vec![Vec::new(); patch.sheets().len()];
    let mut is_read: Vec<bool> = patch.darts().iter().map(|dart| dart.is_dropped).collect();
    let root_of = |dart: DartId| patch.root(patch[dart].sheet);
    for first in patch.dart_ids() {
        let root = root_of(first);
        let mut darts = Vec::new();
        let mut shift = root.image;
        let mut next = Some(first);
        while let Some(dart) =
            next.filter(|&dart| !is_read[dart] && root_of(dart).sheet == root.sheet)
        {
            is_read[dart] = true;
            darts.push((dart, shift));
            next = patch[dart].next;
            shift = next.map_or(shift, |next| plus(shift, patch.shift_onto(dart, next)));
        }
        if next != Some(first) {
            return Err(Error::at(root.sheet.index(), None, "it overlaps a neighbour"));
        } else if !darts.is_empty() {
            loops[root.sheet].push(DartLoop { darts, winding: minus(shift, root.image) });
        }
    }
    Ok(loops)
}

/// Sorts the loops of one root sheet into facets.
fn regions(tiling: &Tiling, patch: &Patch, loops: &[DartLoop]) -> Option<Vec<Region>> {
    if let [DartLoop { darts, winding: [0, 0] }] = loops
        && !patch[patch.root(patch[darts[0].0].sheet).sheet].has_wrapped
    {
        return Some(vec![Region {
            wrap: None,
            loops: vec![PlacedLoop { index: 0, shift: [0, 0] }],
        }]);
    }
    let line = |&(dart, shift): &(DartId, Image)| {
        let own = patch.plane(patch[dart].sheet, shift);
        let other = patch.plane(patch.twin(dart).sheet, plus(shift, patch[dart].across));
        Line::between(own, other, patch.is_ridge(dart))
    };
    let mut boundary = Boundary::new(&tiling.lattice.periods);
    for DartLoop { darts, winding } in loops {
        boundary.add_loop(&Vec::from_iter(darts.iter().map(line)), *winding);
    }
    boundary.regions().ok()
}

fn read_surface(tiling: &Tiling, patch: &Patch) -> Result<Surface, Error> {
    let loops = trace(patch)?;
    // Each with its root sheet. Sheets are numbered as the polygons are.
    let mut facets: Vec<(usize, Region)> = Vec::new();
    for (sheet, loops) in loops.iter().enumerate().filter(|(_, loops)| !loops.is_empty()) {
        let misfit = || Error::at(sheet, None, "its loops do not bound a region");
        let regions = regions(tiling, patch, loops).ok_or_else(misfit)?;
        facets.extend(regions.into_iter().map(|region| (sheet, region)));
    }
    if facets.is_empty() {
        check_one_plane(patch)?;
        facets.push((0, Region { wrap: Some(Wrap::Both), loops: Vec::new() }));
    }
    // Each dart's facet, and the move into that facet's frame.
    let mut homes = vec![(FacetId(u32::MAX), [0, 0]); patch.darts().len()];
    for (facet, (sheet, region)) in facets.iter().enumerate() {
        for placed in &region.loops {
            for &(dart, shift) in &loops[*sheet][placed.index].darts {
                homes[dart] = (FacetId::new(facet), plus(shift, placed.shift));
            }
        }
    }
    let mut sides = Vec::with_capacity(patch.darts().len());
    let mut first_side = vec![0];
    for (sheet, region) in &facets {
        for placed in &region.loops {
            let darts = &loops[*sheet][placed.index].darts;
            sides.extend(darts.iter().enumerate().map(|(rank, &(dart, _))| {
                let (neighbour, its_shift) = homes[patch[dart].twin];
                let image = minus(plus(patch[dart].across, homes[dart].1), its_shift);
                Side::new(neighbour, image, patch.is_ridge(dart), rank + 1 == darts.len())
            }));
        }
        first_side.push(sides.len() as u32);
    }
    let wraps = FacetId::all(facets.len()).filter_map(|facet| Some((facet, facets[facet].1.wrap?)));
    let parts = Parts {
        lattice: tiling.lattice.clone(),
        time: tiling.time,
        datum: tiling.datum,
        orientation: facets.iter().map(|(sheet, _)| tiling.orientations[*sheet] as u16).collect(),
        offset: facets.iter().map(|(sheet, _)| patch.sheets()[*sheet].plane.c).collect(),
        first_side,
        sides,
        wraps: wraps.collect(),
    };
    Surface::from_parts(parts).map_err(|error| match error {
        Error::Facet { facet, place, cause } => {
            Error::Facet { facet: facets[facet].0, place, cause }
        }
        error => error,
    })
}

/// With no edge left, all polygons must have joined into one.
fn check_one_plane(patch: &Patch) -> Result<(), Error> {
    match patch.sheet_ids().find(|&sheet| patch.root(sheet).sheet.index() > 0) {
        Some(sheet) => Err(Error::at(sheet.index(), None, "it overlaps facet 0")),
        None => Ok(()),
    }
}

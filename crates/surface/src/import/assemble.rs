//! Unfolds a welded patch and reads the surface off it. The result has passed the validator.

use facetflow_kernel::surgery::{
    Alternative, CoplanarJoin, DartId, Obstruction, Patch, PointId, SheetId, StripEnd,
    Surroundings, Unfolder,
};
use facetflow_kernel::{FacetId, Line, Parts, Side, minus, plus, ring};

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

    fn take_in_end(&mut self, _: DartId) -> Result<PointId, Obstruction> {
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
            patch.join(first, second, across)?;
        }
        // Unshaken planes would part by rounding errors, into edges a few units long.
        if !may_unfold && let Some(point) = patch.point_ids().find(|&p| patch.spokes(p).len() > 3) {
            return Err(Obstruction::NoFit(point));
        }
        let has_strips = tiling.lattice.has_collinear_gradients();
        Unfolder::default().unfold(&mut Whole(patch), has_strips).map(drop)
    };
    unfold(&mut patch).map_err(|obstruction| match obstruction {
        Obstruction::Wraps(sheet) => {
            Error::at(sheet.index(), None, "it meets its own periodic image, so it wraps the box")
        }
        Obstruction::Overlap(point) | Obstruction::NoFit(point) => {
            let facet = patch.spokes(point).first().map_or(0, |&dart| patch[dart].sheet.index());
            let cause =
                "the facets that meet here overlap, or cannot be parted into triple junctions";
            Error::at(facet, Some(places[point]), cause)
        }
    })?;
    read_surface(tiling, &patch)
}

/// The loops of darts of each root sheet.
fn trace(patch: &Patch) -> Result<Vec<Vec<Vec<DartId>>>, Error> {
    let mut loops = vec![Vec::new(); patch.sheets().len()];
    let mut is_read: Vec<bool> = patch.darts().iter().map(|dart| dart.is_dropped).collect();
    let root_of = |dart: DartId| patch.root(patch[dart].sheet).sheet;
    for first in patch.dart_ids() {
        let root = root_of(first);
        let mut darts = Vec::new();
        let mut next = Some(first);
        while let Some(dart) = next.filter(|&dart| !is_read[dart] && root_of(dart) == root) {
            is_read[dart] = true;
            darts.push(dart);
            next = patch[dart].next;
        }
        if next != Some(first) {
            return Err(Error::at(root.index(), None, "it overlaps a neighbour"));
        } else if !darts.is_empty() {
            loops[root].push(darts);
        }
    }
    Ok(loops)
}

fn read_surface(tiling: &Tiling, patch: &Patch) -> Result<Surface, Error> {
    // A dart as a side between root sheets, which are numbered as the polygons are.
    let side = |dart: DartId| {
        let own = patch.root(patch[dart].sheet);
        let other = patch.root(patch.twin(dart).sheet);
        let image = minus(plus(patch[dart].across, own.image), other.image);
        Side::new(patch[other.sheet].facet, image, patch.is_ridge(dart), false)
    };
    let mut facets: Vec<(usize, Vec<Vec<DartId>>)> = Vec::new();
    for (sheet, mut loops) in trace(patch)?.into_iter().enumerate() {
        if loops.len() < 2 {
            facets.extend(loops.pop().map(|outer| (sheet, vec![outer])));
            continue;
        }
        let misfit = || Error::at(sheet, None, "its loops do not bound a region");
        let lines = |darts: &Vec<DartId>| {
            let mut sides = darts.iter().map(|&dart| side(dart)).collect();
            let plane = patch.sheets()[sheet].plane;
            let line = |side: &Side| {
                Line::between(
                    plane,
                    patch.plane(SheetId::new(side.neighbour.index()), side.image),
                    side.ridge,
                )
            };
            ring::close_loop(&mut sides, 0).then(|| sides.iter().map(line).collect())
        };
        let lines: Vec<Vec<Line>> =
            loops.iter().map(lines).collect::<Option<_>>().ok_or_else(misfit)?;
        let owners =
            ring::nest(&lines.iter().map(Vec::as_slice).collect::<Vec<_>>()).ok_or_else(misfit)?;
        for outer in (0..loops.len()).filter(|&index| owners[index] == index) {
            let holes = (0..loops.len()).filter(|&hole| hole != outer && owners[hole] == outer);
            facets.push((
                sheet,
                std::iter::once(outer).chain(holes).map(|i| loops[i].clone()).collect(),
            ));
        }
    }
    let mut facet_of = vec![FacetId(u32::MAX); patch.darts().len()];
    for (facet, (_, loops)) in facets.iter().enumerate() {
        loops.iter().flatten().for_each(|&dart| facet_of[dart] = FacetId::new(facet));
    }
    let (mut sides, mut first_side) = (Vec::with_capacity(patch.darts().len()), vec![0]);
    for (_, loops) in &facets {
        for darts in loops {
            let first = sides.len();
            let neighbour = |dart: DartId| facet_of[patch[dart].twin];
            sides.extend(
                darts.iter().map(|&dart| Side { neighbour: neighbour(dart), ..side(dart) }),
            );
            ring::close_loop(&mut sides, first);
        }
        first_side.push(sides.len() as u32);
    }
    let parts = Parts {
        lattice: tiling.lattice.clone(),
        time: tiling.time,
        datum: tiling.datum,
        orientation: facets.iter().map(|(sheet, _)| tiling.orientations[*sheet] as u16).collect(),
        offset: facets.iter().map(|(sheet, _)| patch.sheets()[*sheet].plane.c).collect(),
        first_side,
        sides,
    };
    Surface::from_parts(parts).map_err(|error| match error {
        Error::Facet { facet, place, cause } => {
            Error::Facet { facet: facets[facet].0, place, cause }
        }
        error => error,
    })
}

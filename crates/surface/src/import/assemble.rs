//! Unfolds a welded patch and reads the surface off it.

use super::Tiling;
use super::weld::Welded;
use crate::{Error, Surface};
use facetflow_kernel::surgery::{Alternative, NONE, Patch, Stuck, Surroundings, Unfolder};
use facetflow_kernel::{Line, Parts, Side, minus, plus, ring};

/// The patch is the whole surface, and any consistent unfolding will do.
struct Whole;

impl Surroundings for Whole {
    type Error = Stuck;

    fn take_in_end(&mut self, patch: &mut Patch, dart: u32) -> Result<u32, Stuck> {
        Ok(patch.twin(dart).start)
    }

    fn shoot(&mut self, _: &mut Patch, _: u32, _: [i32; 2]) -> Result<Option<u32>, Stuck> {
        Ok(None)
    }

    fn choose(&mut self, _: &Patch, _: u32, _: &[Alternative]) -> Result<usize, Stuck> {
        Ok(0)
    }
}

pub(super) fn assemble(
    tiling: &Tiling,
    welded: Welded,
    may_unfold: bool,
) -> Result<Surface, Error> {
    let Welded { mut patch, places, mut seams } = welded;
    let mut unfold = |patch: &mut Patch| {
        patch.tidy(&mut seams)?;
        seams.iter().try_for_each(|&(a, b, across)| patch.join(a, b, across))?;
        // Unshaken planes would part by rounding errors, into edges a few units long.
        match patch.spokes.iter().position(|spokes| spokes.len() > 3) {
            Some(point) if !may_unfold => Err(Stuck::NoFit(point as u32)),
            _ => Unfolder::default().unfold(
                patch,
                &mut Whole,
                tiling.lattice.has_collinear_gradients(),
            ),
        }
    };
    unfold(&mut patch).map_err(|stuck| match stuck {
        Stuck::Wraps(sheet) => {
            Error::at(sheet as usize, None, "it meets its own periodic image, so it wraps the box")
        }
        Stuck::NoFit(point) => {
            let facet =
                patch.spokes[point as usize].first().map_or(0, |&dart| patch.dart(dart).sheet);
            let cause =
                "the facets that meet here overlap, or cannot be parted into triple junctions";
            Error::at(facet as usize, Some(places[point as usize]), cause)
        }
    })?;
    read_surface(tiling, &patch)
}

/// The loops of darts of each root sheet.
fn trace(patch: &Patch) -> Result<Vec<Vec<Vec<u32>>>, Error> {
    let mut loops = vec![Vec::new(); patch.sheets.len()];
    let mut is_read: Vec<bool> = patch.darts.iter().map(|dart| dart.twin == NONE).collect();
    for first in 0..patch.darts.len() as u32 {
        let (root, mut dart, mut darts) =
            (patch.root(patch.dart(first).sheet).0, first, Vec::new());
        while is_read.get(dart as usize) == Some(&false)
            && patch.root(patch.dart(dart).sheet).0 == root
        {
            is_read[dart as usize] = true;
            darts.push(dart);
            dart = patch.dart(dart).next;
        }
        if dart != first {
            return Err(Error::at(root as usize, None, "it overlaps a neighbour"));
        } else if !darts.is_empty() {
            loops[root as usize].push(darts);
        }
    }
    Ok(loops)
}

fn read_surface(tiling: &Tiling, patch: &Patch) -> Result<Surface, Error> {
    // A dart as a side between root sheets.
    let side = |dart: u32| {
        let ((_, own), (neighbour, other)) =
            (patch.root(patch.dart(dart).sheet), patch.root(patch.twin(dart).sheet));
        Side::new(
            neighbour,
            minus(plus(patch.dart(dart).across, own), other),
            patch.is_ridge(dart),
            false,
        )
    };
    let mut facets: Vec<(usize, Vec<Vec<u32>>)> = Vec::new();
    for (sheet, mut loops) in trace(patch)?.into_iter().enumerate() {
        if loops.len() < 2 {
            facets.extend(loops.pop().map(|outer| (sheet, vec![outer])));
            continue;
        }
        let misfit = || Error::at(sheet, None, "its loops do not bound a region");
        let lines = |darts: &Vec<u32>| {
            let mut sides = darts.iter().map(|&dart| side(dart)).collect();
            let plane = patch.sheets[sheet].plane;
            let line = |side: &Side| {
                Line::between(plane, patch.plane(side.neighbour, side.image), side.ridge)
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
    let mut facet_of = vec![NONE; patch.darts.len()];
    for (facet, (_, loops)) in facets.iter().enumerate() {
        loops.iter().flatten().for_each(|&dart| facet_of[dart as usize] = facet as u32);
    }
    let (mut sides, mut first_side) = (Vec::with_capacity(patch.darts.len()), vec![0]);
    for (_, loops) in &facets {
        for darts in loops {
            let first = sides.len();
            let neighbour = |dart: u32| facet_of[patch.dart(dart).twin as usize];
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
        offset: facets.iter().map(|(sheet, _)| patch.sheets[*sheet].plane.c).collect(),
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

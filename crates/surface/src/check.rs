//! The validator. Simple, counter-clockwise facets that agree on their edges cover the box a whole
//! number of times; their area then shows that number to be one.

use rayon::prelude::*;

use crate::Error;
use facetflow_kernel::torus::{Boundary, Flanked, Ring, Wrap};
use facetflow_kernel::{
    FacetId, Flaw, Image, Inspector, Line, MAX_IMAGE, MAX_OFFSET, Parts, Side, SideId, cross,
    minus, ring,
};

const BATCH: usize = 4096;

/// A ring of more sides than this is searched through a grid, as one that wraps is.
const MANY_SIDES: usize = 1024;

pub(crate) fn check(parts: &Parts) -> Result<(), Error> {
    check_ranges(parts)?;
    let count = parts.offset.len();
    let add = |sum: (f64, usize), part: Result<(f64, usize), Error>| {
        part.map(|part| (sum.0 + part.0, sum.1 + part.1))
    };
    let batch = |first: usize| {
        let mut inspector = Inspector::default();
        let facets = first..count.min(first + BATCH);
        facets.map(|facet| check_facet(parts, &mut inspector, facet)).try_fold((0.0, 0), add)
    };
    let batches: Vec<_> = (0..count).into_par_iter().step_by(BATCH).map(batch).collect();
    let (area, paired) = batches.into_iter().try_fold((0.0, 0), add)?;
    if 2 * paired != parts.sides.len() {
        return Err(Error::Invalid("some edge is known to only one of its facets".into()));
    }
    let [width, height] = parts.lattice.domain;
    let cover = area * parts.lattice.chart().area() / (width * height);
    if cover.round() != 1.0 {
        return Err(Error::Invalid(format!("the facets cover the box {cover:.0} times")));
    }
    Ok(())
}

/// Everything that indexing and the bit budget rely on.
fn check_ranges(parts: &Parts) -> Result<(), Error> {
    parts.lattice.check()?;
    let count = parts.offset.len();
    let is_laid_out = count > 0
        && parts.orientation.len() == count
        && parts.first_side.len() == count + 1
        && parts.first_side[0] == 0
        && parts.first_side[count] as usize == parts.sides.len()
        && parts.first_side.is_sorted()
        && parts.wraps.0.is_sorted_by(|a, b| a.0 < b.0)
        && parts.wraps.0.last().is_none_or(|last| last.0.index() < count);
    if !is_laid_out {
        return Err(Error::Invalid("the lists of facets and edges do not fit together".into()));
    }
    if !(parts.time.is_finite() && parts.datum.is_finite()) {
        return Err(Error::Invalid("the time or the height is not a finite number".into()));
    }
    let side_fits = |side: &Side| {
        side.neighbour.index() < count && side.image.iter().all(|i| i.unsigned_abs() <= MAX_IMAGE)
    };
    let fault = |facet: usize| {
        let sides = parts.ring(facet);
        let cause = if usize::from(parts.orientation[facet]) >= parts.lattice.orientations.len() {
            "its orientation is not in the set"
        } else if !(-MAX_OFFSET..=MAX_OFFSET).contains(&parts.offset[facet]) {
            "it lies too far from the box"
        } else if !sides.iter().all(side_fits) {
            "a neighbour is out of range"
        } else if !has_whole_loops(parts.closed_ring(facet)) {
            "a loop has fewer than three edges"
        } else if parts.wrap(facet).is_some_and(|wrap| !can_wrap(parts, facet, wrap)) {
            "it wraps the box along a direction in which it is not level"
        } else {
            return None;
        };
        Some(Error::at(facet, None, cause))
    };
    (0..count).into_par_iter().find_map_first(fault).map_or(Ok(()), Err)
}

/// Only a winding loop may have one side or two, and only a floor no loop.
fn has_whole_loops(ring: Ring<'_>) -> bool {
    let least = match ring.wrap {
        None => 1,
        Some(Wrap::Along(_)) => 2,
        Some(Wrap::Both) => 0,
    };
    ring.sides.last().is_none_or(|side| side.ends_loop)
        && ring.loops().all(|(sides, winding)| sides.len() >= 3 || winding != [0, 0])
        && ring.loops().take(least).count() == least
}

fn can_wrap(parts: &Parts, facet: usize, wrap: Wrap) -> bool {
    let is_level = |image: Image| parts.is_level_along(FacetId::new(facet), image);
    match wrap {
        Wrap::Along(winding) => {
            winding != [0, 0]
                && winding.iter().all(|boxes| boxes.unsigned_abs() <= MAX_IMAGE / 2)
                && is_level(winding)
        }
        Wrap::Both => is_level([1, 0]) && is_level([0, 1]),
    }
}

/// A facet's area, and how many of its edges were found in its neighbours' rings. Each edge is
/// looked up once, in the shorter of its two rings.
fn check_facet(
    parts: &Parts,
    inspector: &mut Inspector,
    facet: usize,
) -> Result<(f64, usize), Error> {
    let plane = parts.plane(facet);
    let ring = parts.closed_ring(facet);
    let line = |side: &Side| parts.line(plane, side);
    let fault = |side: SideId, cause: &str| {
        let Flanked { before, side, .. } = ring.flanked(side);
        let place = parts.lattice.chart().place(line(&before).meet(&line(&side)));
        Error::at(facet, Some(place).filter(|p| p[0].is_finite() && p[1].is_finite()), cause)
    };
    let shape = match ring.wrap.is_some() || ring.sides.len() > MANY_SIDES {
        true => inspect_on_torus(parts, ring, line),
        false => inspector.inspect(ring.sides, line),
    };
    let area = shape.map_err(|flaw| fault(flaw.side, flaw.cause))?;
    let mut paired = 0;
    for (index, side) in SideId::all(ring.sides.len()).zip(ring.sides) {
        let other = parts.ring(side.neighbour.index());
        if (other.len(), side.neighbour.index()) > (ring.sides.len(), facet) {
            continue;
        }
        if !is_shared(parts, FacetId::new(facet), index) {
            let cause = format!("facet {} does not share its edge", side.neighbour.0);
            return Err(fault(index, &cause));
        }
        paired += 1;
    }
    Ok((area, paired))
}

/// The facet's area, if its loops are simple and are all that one facet has, each in its place.
fn inspect_on_torus(
    parts: &Parts,
    ring: Ring<'_>,
    line: impl Fn(&Side) -> Line,
) -> Result<f64, Flaw> {
    let periods = &parts.lattice.periods;
    let lines: Vec<Line> = ring.sides.iter().map(&line).collect();
    let mut boundary = Boundary::new(periods);
    ring.loops().for_each(|(sides, winding)| boundary.add_loop(&lines[sides], winding));
    boundary.check()?;
    let is_period = |[i, j]: Image| match ring.wrap {
        None => [i, j] == [0, 0],
        Some(Wrap::Along(winding)) => cross([i, j].map(i32::from), winding.map(i32::from)) == 0,
        Some(Wrap::Both) => true,
    };
    let is_in_place = match &boundary.regions()?[..] {
        [] => true,
        [region] => {
            region.wrap.is_some() == ring.wrap.is_some()
                && (region.wrap.is_some() || region.loops[0].index == 0)
                && region.loops.iter().all(|placed| is_period(placed.shift))
        }
        _ => false,
    };
    if !is_in_place {
        return Err(Flaw { side: SideId(0), cause: "a hole lies outside it" });
    }
    Ok(ring.trace(periods, line, |_, _| {}).signed_area())
}

/// Whether the neighbour has the same edge, between the same two junctions.
fn is_shared(parts: &Parts, facet: FacetId, index: SideId) -> bool {
    let ring = parts.closed_ring(facet.index());
    let side = ring.sides[index];
    let others = parts.closed_ring(side.neighbour.index());
    let Some(twin) = parts.twin(facet, index) else { return false };
    if parts.wraps.is_empty() {
        let before = ring.sides[ring::previous(ring.sides, index)];
        let onward = others.sides[ring::next(others.sides, twin)];
        return others.sides[twin].ridge == side.ridge
            && onward.faces(before.neighbour, minus(before.image, side.image));
    }
    let [own, other] = [ring.flanked(index), others.flanked(twin)];
    let is_level = |facet: FacetId, image: Image| parts.is_level_along(facet, image);
    other.side.image == minus([0, 0], side.image)
        && own.move_of_twin(facet, &other, is_level) == Some(side.image)
        && other.move_of_twin(side.neighbour, &own, is_level) == Some(other.side.image)
}

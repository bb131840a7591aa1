//! The validator. Simple, counter-clockwise facets that agree on their edges cover the box a whole
//! number of times; their area then shows that number to be one.

use rayon::prelude::*;

use crate::Error;
use facetflow_kernel::{
    FacetId, Inspector, MAX_IMAGE, MAX_OFFSET, Parts, Side, SideId, minus, ring,
};

const BATCH: usize = 4096;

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
        && parts.first_side.is_sorted();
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
        } else if !sides.last().is_some_and(|s| s.ends_loop)
            || ring::loops(sides).any(|l| l.len() < 3)
        {
            "a loop has fewer than three edges"
        } else {
            return None;
        };
        Some(Error::at(facet, None, cause))
    };
    (0..count).into_par_iter().find_map_first(fault).map_or(Ok(()), Err)
}

/// A facet's area, and how many of its edges were found in its neighbours' rings. Each edge is
/// looked up once, in the shorter of its two rings.
fn check_facet(
    parts: &Parts,
    inspector: &mut Inspector,
    facet: usize,
) -> Result<(f64, usize), Error> {
    let (plane, sides) = (parts.plane(facet), parts.ring(facet));
    let shape = inspector.inspect(sides, |side| parts.line(plane, side));
    let fault = |side: SideId, cause: &str| {
        let place = parts.lattice.chart().place(inspector.corner(side));
        Error::at(facet, Some(place).filter(|p| p[0].is_finite() && p[1].is_finite()), cause)
    };
    let (area, mut paired) = (shape.map_err(|flaw| fault(flaw.side, flaw.cause))?, 0);
    for (index, side) in SideId::all(sides.len()).zip(sides) {
        let other = parts.ring(side.neighbour.index());
        if (other.len(), side.neighbour.index()) > (sides.len(), facet) {
            continue;
        }
        let before = sides[ring::previous(sides, index)];
        let agrees = ring::twin(FacetId::new(facet), sides, index, other).is_some_and(|twin| {
            let onward = other[ring::next(other, twin)];
            other[twin].ridge == side.ridge
                && onward.faces(before.neighbour, minus(before.image, side.image))
        });
        if !agrees {
            return Err(fault(
                index,
                &format!("facet {} does not share its edge", side.neighbour.0),
            ));
        }
        paired += 1;
    }
    Ok((area, paired))
}

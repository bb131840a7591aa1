//! The validator. Simple, counter-clockwise facets that agree on their edges cover the box a whole
//! number of times; their area then shows that number to be one.

use rayon::prelude::*;

use crate::Error;
use crate::exact::ring::{self, Bounds, Segment};
use crate::exact::{Line, MAX_IMAGE, MAX_OFFSET, Moments, Parts, Ruled, Side, cross, minus};

const BATCH: usize = 4096;

pub(crate) fn check(parts: &Parts) -> Result<(), Error> {
    check_ranges(parts)?;
    let count = parts.offset.len();
    let batches: Vec<Result<Checker<'_>, Error>> = (0..count.div_ceil(BATCH))
        .into_par_iter()
        .map(|batch| {
            let mut checker = Checker::new(parts);
            (batch * BATCH..count.min((batch + 1) * BATCH)).try_for_each(|f| checker.facet(f))?;
            Ok(checker)
        })
        .collect();
    let (mut area, mut paired) = (0.0, 0);
    for checker in batches {
        let checker = checker?;
        area += checker.area;
        paired += checker.paired;
    }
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
        (side.neighbour as usize) < count
            && side.image.iter().all(|i| i.unsigned_abs() <= MAX_IMAGE)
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

struct Checker<'a> {
    parts: &'a Parts,
    area: f64,
    paired: usize,
    lines: Vec<Line>,
    /// The sides before and after each side.
    links: Vec<[usize; 2]>,
    corners: Vec<[f64; 2]>,
    boxes: Vec<Bounds>,
    order: Vec<u32>,
}

impl<'a> Checker<'a> {
    fn new(parts: &'a Parts) -> Self {
        let (lines, links, corners, boxes, order) = Default::default();
        Self { parts, area: 0.0, paired: 0, lines, links, corners, boxes, order }
    }

    fn fault(&self, facet: usize, side: usize, cause: &str) -> Error {
        let place = self.parts.lattice.chart().place(self.corners[side]);
        Error::at(facet, Some(place).filter(|p| p[0].is_finite() && p[1].is_finite()), cause)
    }

    fn facet(&mut self, facet: usize) -> Result<(), Error> {
        let (plane, sides) = (self.parts.plane(facet), self.parts.ring(facet));
        self.lines.clear();
        self.lines.extend(sides.iter().map(|side| self.parts.line(plane, side)));
        self.links.clear();
        self.links
            .extend((0..sides.len()).map(|i| [ring::previous(sides, i), ring::next(sides, i)]));
        self.corners.clear();
        let starts = self.links.iter().zip(&self.lines);
        self.corners.extend(starts.map(|(link, line)| self.lines[link[0]].meet(line)));

        let mut is_convex = true;
        for (index, &[before, after]) in self.links.iter().enumerate() {
            let (before, line, after) =
                (&self.lines[before], &self.lines[index], &self.lines[after]);
            if before.turn_to(line) == 0 || line.turn_to(after) == 0 {
                return Err(self.fault(facet, index, "three of the planes have no junction"));
            }
            if line.run(before, after) <= 0 {
                return Err(self.fault(facet, index, "an edge is flipped or has no length"));
            }
            is_convex &= before.turn_to(line) > 0;
        }
        let mut moments = Moments::about(self.corners[0]);
        for range in ring::loops(sides) {
            let turns = ring::turning_number(self.lines[range.clone()].iter().map(Ruled::normal));
            if turns != if range.start == 0 { 1 } else { -1 } {
                return Err(self.fault(facet, range.start, "a loop turns the wrong way"));
            }
            moments.add_loop(self.corners[range].iter().copied());
        }
        self.area += moments.signed_area();
        if !is_convex {
            self.check_simple(facet)?;
            self.check_holes(facet)?;
        }
        self.check_twins(facet)
    }

    fn check_simple(&mut self, facet: usize) -> Result<(), Error> {
        let (lines, links) = (&self.lines, &self.links);
        let corner = |index: usize| {
            let (a, b) = (lines[links[index][0]], lines[index]);
            let size = |line: Line| f64::from(line.normal[0].abs().max(line.normal[1].abs()));
            let terms = size(a) * (b.offset as f64).abs() + size(b) * (a.offset as f64).abs();
            let slack = 8.0 * f64::EPSILON * terms / cross(a.normal, b.normal).abs() as f64;
            Bounds::around(self.corners[index], slack)
        };
        self.boxes.clear();
        self.boxes.extend((0..lines.len()).map(|i| corner(i).with(corner(links[i][1]))));
        let segment = |i: usize| Segment {
            from: Some(&lines[links[i][0]]),
            line: &lines[i],
            to: Some(&lines[links[i][1]]),
        };
        let mut crossing = None;
        ring::meeting_pairs(&self.boxes, &mut self.order, |a, b| {
            if !links[a].contains(&b) && segment(a).touches(&segment(b)) {
                crossing = Some(a);
            }
        });
        crossing.map_or(Ok(()), |side| Err(self.fault(facet, side, "its boundary meets itself")))
    }

    fn check_holes(&mut self, facet: usize) -> Result<(), Error> {
        let sides = self.parts.ring(facet);
        if ring::loops(sides).nth(1).is_none() {
            return Ok(());
        }
        let loops: Vec<_> = ring::loops(sides).collect();
        let holds = |outer: usize, inner: usize| {
            let probe = [&self.lines[loops[inner].start], &self.lines[loops[inner].start + 1]];
            ring::surrounds(&self.lines[loops[outer].clone()], probe)
        };
        let mut stray = (1..loops.len()).find(|&hole| !holds(0, hole));
        let boxes: Vec<Bounds> = loops
            .iter()
            .filter_map(|range| self.boxes[range.clone()].iter().copied().reduce(Bounds::with))
            .collect();
        ring::meeting_pairs(&boxes, &mut self.order, |a, b| {
            if a != 0 && b != 0 && (holds(a, b) || holds(b, a)) {
                stray = Some(a);
            }
        });
        let outside = |hole: usize| self.fault(facet, loops[hole].start, "a hole lies outside it");
        stray.map(outside).map_or(Ok(()), Err)
    }

    /// Each edge is looked up once, in the shorter of its two rings.
    fn check_twins(&mut self, facet: usize) -> Result<(), Error> {
        let sides = self.parts.ring(facet);
        for (index, side) in sides.iter().enumerate() {
            let other = self.parts.ring(side.neighbour as usize);
            if (other.len(), side.neighbour as usize) > (sides.len(), facet) {
                continue;
            }
            let before = sides[self.links[index][0]];
            let agrees = ring::twin(facet as u32, sides, index, other).is_some_and(|twin| {
                let onward = other[ring::next(other, twin)];
                other[twin].ridge == side.ridge
                    && onward.faces(before.neighbour, minus(before.image, side.image))
            });
            if !agrees {
                let cause = format!("facet {} does not share its edge", side.neighbour);
                return Err(self.fault(facet, index, &cause));
            }
            self.paired += 1;
        }
        Ok(())
    }
}

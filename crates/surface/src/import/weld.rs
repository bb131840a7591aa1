//! Finds which corners are one point and which sides are one edge.

use std::collections::HashMap;

use smallvec::SmallVec;

use super::Tiling;
use crate::Error;
use facetflow_kernel::surgery::{CoplanarJoin, Dart, Patch, PointId, PointImage, SheetId};
use facetflow_kernel::{FacetId, Image, Line, Plane, minus};

/// The most sides of endless edges that share no corner with their twins. Each is tried against all.
const MOST_STAGGERED: usize = 20_000;

/// A patch of the whole surface, with the place of each of its points.
pub(super) struct Welded {
    pub patch: Patch,
    pub places: Vec<[f64; 2]>,
    /// Edges between facets of one orientation, which join.
    pub coplanar_joins: Vec<CoplanarJoin>,
}

/// A point as one facet sees it, moved by whole boxes.
type End = (u32, Image);

#[derive(Clone, Copy)]
struct Side {
    facet: usize,
    from: End,
    to: End,
}

/// The points found so far, on a periodic grid.
struct Points<'a> {
    tiling: &'a Tiling,
    distance: f64,
    cells: [f64; 2],
    grid: HashMap<[i64; 2], SmallVec<[u32; 2]>>,
    /// Each point within the box, and the first facet to name it.
    found: Vec<([f64; 3], usize)>,
}

impl Points<'_> {
    fn place(&self, (point, image): End) -> [f64; 2] {
        let domain = self.tiling.lattice.domain;
        [0, 1]
            .map(|axis| self.found[point as usize].0[axis] + f64::from(image[axis]) * domain[axis])
    }

    fn weld(&mut self, facet: usize, corner: [f64; 3]) -> Result<End, Error> {
        let domain = self.tiling.lattice.domain;
        let cell = |axis: usize, shift: f64| {
            let index = ((corner[axis] + shift) / domain[axis] * self.cells[axis]).floor();
            (index as i64).rem_euclid(self.cells[axis] as i64)
        };
        let near = |axis: usize| {
            let [low, high] = [cell(axis, -self.distance), cell(axis, self.distance)];
            [low, high].into_iter().take(1 + usize::from(low != high))
        };
        let cells = near(0).flat_map(|x| near(1).map(move |y| [x, y]));
        for &point in cells.filter_map(|cell| self.grid.get(&cell)).flatten() {
            let (known, other) = self.found[point as usize];
            let image =
                [0, 1].map(|axis| ((corner[axis] - known[axis]) / domain[axis]).round() as i8);
            let [x, y] = self.place((point, image));
            if (x - corner[0]).hypot(y - corner[1]) <= self.distance {
                check_height(self.tiling, [facet, other], corner, known[2])?;
                return Ok((point, image));
            }
        }
        let image = [0, 1].map(|axis| (corner[axis] / domain[axis]).floor());
        let home = [corner[0] - image[0] * domain[0], corner[1] - image[1] * domain[1], corner[2]];
        let point = self.found.len() as u32;
        self.grid.entry([cell(0, 0.0), cell(1, 0.0)]).or_default().push(point);
        self.found.push((home, facet));
        Ok((point, image.map(|boxes| boxes as i8)))
    }

    /// How far along `side` the end `middle` lies, if strictly inside it.
    fn share_along(&self, side: &Side, middle: End) -> Option<f64> {
        let [from, to, middle] = [side.from, side.to, middle].map(|end| self.place(end));
        let ([a, b], [x, y]) =
            ([to[0] - from[0], to[1] - from[1]], [middle[0] - from[0], middle[1] - from[1]]);
        let (share, length) = ((a * x + b * y) / (a * a + b * b), a.hypot(b));
        (0.0 < share && share < 1.0 && (a * y - b * x).abs() <= 2.0 * self.distance * length)
            .then_some(share)
    }
}

fn check_height(
    tiling: &Tiling,
    facets: [usize; 2],
    corner: [f64; 3],
    height: f64,
) -> Result<(), Error> {
    let jump = corner[2] - height;
    if jump.abs() <= tiling.height_tolerance {
        return Ok(());
    }
    let cause = format!("the height jumps by {jump:.3e} between it and facet {}", facets[1]);
    Err(Error::at(facets[0], Some([corner[0], corner[1]]), cause))
}

pub(super) fn weld(
    tiling: &Tiling,
    distance: f64,
    shake: impl Fn(usize) -> i64,
) -> Result<Welded, Error> {
    let cells = tiling.lattice.domain.map(|length| (length / (16.0 * distance)).floor().max(1.0));
    let mut points = Points { tiling, distance, cells, grid: HashMap::new(), found: Vec::new() };
    let mut patch = Patch::periodic(tiling.lattice.periods);
    let mut sides = Vec::new();
    for (facet, loops) in tiling.loops.iter().enumerate() {
        let plane = tiling.planes[facet];
        patch.add_sheet(
            FacetId::new(facet),
            Plane { c: plane.c + shake(facet), ..plane },
            -(facet as f64),
        );
        for corners in loops {
            let ends = corners.iter().map(|&corner| points.weld(facet, corner));
            let ends = ends.collect::<Result<Vec<End>, Error>>()?;
            let pairs =
                ends.iter().zip(ends.iter().cycle().skip(1)).filter(|(from, to)| from != to);
            sides.extend(pairs.map(|(&from, &to)| Side { facet, from, to }));
        }
    }
    for _ in &points.found {
        patch.add_point();
    }
    let start = |side: &Side| {
        Some(PointImage { point: PointId::new(side.from.0 as usize), image: side.from.1 })
    };
    let mut coplanar_joins = Vec::new();
    for [side, twin] in pair(&points, sides, true)? {
        let [first, second] = [side.facet, twin.facet].map(SheetId::new);
        let across = minus(side.from.1, twin.to.1);
        let [left, right] = [side.facet, twin.facet].map(|facet| tiling.planes[facet]);
        if left.is_parallel_to(right) {
            coplanar_joins.push(CoplanarJoin { first, second, across });
            continue;
        }
        let gradient = |facet: usize| tiling.lattice.gradients[tiling.orientations[facet]];
        let (from, to) = (points.place(side.from), points.place(side.to));
        let rise = [0, 1].map(|axis| gradient(twin.facet)[axis] - gradient(side.facet)[axis]);
        let ridge = rise[1] * (to[0] - from[0]) > rise[0] * (to[1] - from[1]);
        patch.add_edge(
            Dart::new(first, start(&side), Line::between(left, right, ridge).normal, across),
            Dart::new(
                second,
                start(&twin),
                Line::between(right, left, ridge).normal,
                minus([0, 0], across),
            ),
        );
    }
    let places = points.found.iter().map(|(home, _)| [home[0], home[1]]).collect();
    Ok(Welded { patch, places, coplanar_joins })
}

/// Pairs each side with the one that runs back along it, cutting sides where a corner lies on them.
fn pair(
    points: &Points<'_>,
    mut waiting: Vec<Side>,
    may_be_staggered: bool,
) -> Result<Vec<[Side; 2]>, Error> {
    let mut pairs = Vec::with_capacity(waiting.len() / 2);
    let mut arriving: Vec<SmallVec<[Side; 2]>> = vec![SmallVec::new(); points.found.len()];
    // The start of a side that arrives where `side` starts, in the frame of `side`.
    let seen_from = |side: &Side, other: &Side| {
        (other.from.0, minus(other.from.1, minus(other.to.1, side.from.1)))
    };
    for side in waiting.drain(..) {
        let others = &mut arriving[side.from.0 as usize];
        match others.iter().position(|other| seen_from(&side, other) == side.to) {
            Some(twin) => pairs.push([side, others.remove(twin)]),
            None => arriving[side.to.0 as usize].push(side),
        }
    }
    waiting.extend(arriving.iter().flatten());
    let mut leaving: HashMap<u32, Vec<Side>> = HashMap::new();
    waiting.iter().for_each(|side| leaving.entry(side.from.0).or_default().push(*side));
    while let Some(side) = waiting.pop() {
        let is_side =
            |other: &Side| (other.facet, other.from, other.to) == (side.facet, side.from, side.to);
        let fits = |other: &Side| {
            let middle = seen_from(&side, other);
            !is_side(other) && (middle == side.to || points.share_along(&side, middle).is_some())
        };
        let (start, end) = (side.from.0 as usize, side.to.0 as usize);
        let Some(twin) = arriving[start]
            .iter()
            .copied()
            .find(fits)
            .filter(|_| arriving[end].iter().any(is_side))
        else {
            continue;
        };
        arriving[end].retain(|other| !is_side(other));
        arriving[start].retain(|other| {
            (other.facet, other.from, other.to) != (twin.facet, twin.from, twin.to)
        });
        let middle = seen_from(&side, &twin);
        pairs.push([Side { to: middle, ..side }, twin]);
        if let Some(share) = points.share_along(&side, middle).filter(|_| middle != side.to) {
            let [from, to, (known, other)] =
                [side.from, side.to, middle].map(|end| points.found[end.0 as usize]);
            let height = from.0[2] + share * (to.0[2] - from.0[2]);
            check_height(
                points.tiling,
                [side.facet, other],
                [known[0], known[1], height],
                known[2],
            )?;
            let rest = Side { from: middle, ..side };
            arriving[end].push(rest);
            // What is left may in turn be the short twin of a side that starts at its end.
            waiting.extend(leaving.get(&side.to.0).into_iter().flatten());
            leaving.entry(middle.0).or_default().push(rest);
            waiting.push(rest);
        }
    }
    let mut left: Vec<Side> = arriving.into_iter().flatten().collect();
    if may_be_staggered && cut_endless_edges(points, &mut left) {
        pairs.extend(pair(points, std::mem::take(&mut left), false)?);
    }
    match left.iter().min_by_key(|side| side.facet) {
        None => Ok(pairs),
        Some(side) => Err(unmatched(points, side, left.iter())),
    }
}

/// Pairing starts from a shared corner, and the two facets at an endless edge need have none. So
/// if all these sides could be parts of such edges, each is cut at the others' corners.
fn cut_endless_edges(points: &Points<'_>, sides: &mut Vec<Side>) -> bool {
    let domain = points.tiling.lattice.domain;
    let vector = |side: &Side| {
        let [from, to] = [side.from, side.to].map(|end| points.place(end));
        [to[0] - from[0], to[1] - from[1]]
    };
    let Some([a, b]) = sides.first().map(vector) else { return false };
    // Endless edges cannot cross, so all are parallel.
    let is_parallel = |[x, y]: [f64; 2]| (a * y - b * x).abs() <= 1e-3 * a.hypot(b) * x.hypot(y);
    if sides.len() > MOST_STAGGERED || !sides.iter().map(vector).all(is_parallel) {
        return false;
    }
    let corners: Vec<u32> = sides.iter().map(|side| side.from.0).collect();
    for side in std::mem::take(sides) {
        let [from, to] = [side.from, side.to].map(|end| points.place(end));
        let mut cuts: Vec<(f64, End)> = Vec::new();
        for &point in &corners {
            let home = points.place((point, [0, 0]));
            let [across, up] = [0, 1].map(|axis| {
                let boxes = |place: f64| (place - home[axis]) / domain[axis];
                let slack = 2.0 * points.distance;
                boxes(from[axis].min(to[axis]) - slack).ceil() as i8
                    ..=boxes(from[axis].max(to[axis]) + slack).floor() as i8
            });
            let ends = across.flat_map(|i| up.clone().map(move |j| (point, [i, j])));
            let others = ends.filter(|&end| end != side.from && end != side.to);
            cuts.extend(others.filter_map(|end| Some((points.share_along(&side, end)?, end))));
        }
        cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
        cuts.dedup_by_key(|cut| cut.1);
        let mut from = side.from;
        for to in cuts.into_iter().map(|cut| cut.1).chain([side.to]) {
            sides.push(Side { from: std::mem::replace(&mut from, to), to, ..side });
        }
    }
    true
}

/// Names the facet with most unmatched sides, since a misplaced one also strands its neighbours'.
fn unmatched<'a>(
    points: &Points<'_>,
    first: &'a Side,
    all: impl Iterator<Item = &'a Side> + Clone,
) -> Error {
    let mut counts = vec![0u32; points.tiling.loops.len()];
    all.clone().for_each(|side| counts[side.facet] += 1);
    let side = all.fold(
        first,
        |best, side| if counts[side.facet] > counts[best.facet] { side } else { best },
    );
    let (from, to) = (points.place(side.from), points.place(side.to));
    let middle = [0, 1].map(|axis| 0.5 * (from[axis] + to[axis]));
    Error::at(
        side.facet,
        Some(middle),
        "no facet fits the other side of this edge: there is a gap or an overlap",
    )
}

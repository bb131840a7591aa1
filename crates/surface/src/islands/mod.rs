//! Setting pyramids on a level floor, or sinking them into it.
//!
//! ```text
//!      +---------------+        Each island is a hole in its floor, and one facet for each corner
//!      | \    face   / |        of the hull of the gradients. Its tip is opened into triple
//!      |   o-------o   |        junctions by moving the planes a negligible, fixed amount.
//!      | /           \ |
//!      +---------------+
//! ```

mod shape;

use facetflow_kernel::ring::Bounds;
use facetflow_kernel::torus::{Boundary, BoxChart, PeriodicGrid, Ray, RayCaster, Wrap};
use facetflow_kernel::{FacetId, Image, Lattice, Line, Parts, Plane, Side, minus};

use crate::{Error, Surface};
pub use shape::IslandShape;

/// Where an island is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Island {
    /// The x and y of its tip, within the box.
    pub place: [f64; 2],
    /// Of the tip above the floor, or below it for a pit. Zero gives the least that can be held.
    pub height: f64,
}

/// An island that fits.
struct Placed {
    floor: FacetId,
    /// Brings the floor to it.
    shift: Image,
    planes: Vec<Plane>,
}

impl Surface {
    /// The plane z = 0, on which facets of these gradients may appear.
    #[doc(hidden)]
    pub fn level(domain: [f64; 2], gradients: &[[f64; 2]]) -> Result<Self, Error> {
        let mut gradients = gradients.to_vec();
        let floor =
            gradients.iter().position(|&gradient| gradient == [0.0; 2]).unwrap_or_else(|| {
                gradients.push([0.0; 2]);
                gradients.len() - 1
            });
        Self::from_parts(Parts {
            lattice: Lattice::new(&gradients, domain)?,
            time: 0.0,
            datum: 0.0,
            orientation: vec![floor as u16],
            offset: vec![0],
            first_side: vec![0, 0],
            sides: Vec::new(),
            wraps: [(FacetId(0), Wrap::Both)].into_iter().collect(),
        })
    }

    /// Adds each island that lies wholly on a level facet, and whose bounding box is clear of those
    /// of the ones before it. Their faces follow the old facets, island by island.
    ///
    /// With the surface comes each island's floor, if it was added.
    #[doc(hidden)]
    pub fn with_islands(
        &self,
        shape: &IslandShape,
        islands: &[Island],
    ) -> (Self, Vec<Option<usize>>) {
        let placed = place(&self.parts, shape, islands);
        let floors = placed.iter().map(|placed| Some(placed.as_ref()?.floor.index())).collect();
        let placed: Vec<Placed> = placed.into_iter().flatten().collect();
        (Self::from_valid_parts(add(&self.parts, shape, &placed)), floors)
    }
}

fn place(parts: &Parts, shape: &IslandShape, islands: &[Island]) -> Vec<Option<Placed>> {
    let lattice = &parts.lattice;
    let mut boundary = Boundary::new(&lattice.periods);
    let mut floor_of_loop = Vec::new();
    let mut winding = None;
    for facet in
        (0..parts.offset.len()).filter(|&f| parts.plane(f).is_parallel_to(Plane::default()))
    {
        let ring = parts.closed_ring(facet);
        let lines: Vec<Line> =
            ring.sides.iter().map(|s| parts.line(parts.plane(facet), s)).collect();
        for (sides, own_winding) in ring.loops() {
            boundary.add_loop(&lines[sides], own_winding);
            floor_of_loop.push(FacetId::new(facet));
            winding = winding.or((own_winding != [0, 0]).then_some(own_winding));
        }
    }
    let caster = RayCaster::new(&boundary, |_| true);
    let endless_floor =
        parts.wraps.0.iter().find(|(_, wrap)| *wrap == Wrap::Both).map(|entry| entry.0);
    let chart = BoxChart::new(&lattice.periods);
    // A ray must not run along a band.
    let steepness = |line: &Line| {
        let [x, y] = chart.place([f64::from(line.normal[1]), -f64::from(line.normal[0])]);
        let [i, j] = winding.unwrap_or([0, 1]).map(f64::from);
        (x * j - y * i).abs() / x.hypot(y)
    };
    let candidates: Vec<(Bounds, Option<Placed>)> = (islands.iter())
        .map(|island| {
            let mut planes = shape.planes(lattice, island);
            let base: Vec<Line> = planes
                .iter()
                .map(|&face| Line::between(face, Plane::default(), shape.is_pit))
                .collect();
            let corners = || base.iter().zip(base.iter().cycle().skip(1));
            let boxes = corners().map(|(a, b)| chart.bounds(a.meet_within(b)));
            let bounds = boxes.reduce(Bounds::with).expect("a pyramid has faces");
            let (&origin, &course) = (corners()
                .max_by(|a, b| steepness(a.1).total_cmp(&steepness(b.1))))
            .expect("a pyramid has faces");
            let floor = match caster.first_touch(&Ray { course, origin }) {
                Some(touch) => {
                    touch.is_from_inside.then(|| (floor_of_loop[touch.owner], touch.shift))
                }
                None => endless_floor.map(|floor| (floor, [0, 0])),
            };
            let placed = floor.filter(|_| caster.is_clear_of(&base)).map(|(floor, shift)| {
                planes.iter_mut().for_each(|plane| plane.c += parts.offset[floor]);
                Placed { floor, shift, planes }
            });
            (bounds, placed)
        })
        .collect();
    keep_apart(candidates)
}

/// Drops each island whose box meets that of one kept before it, or its own image.
fn keep_apart(candidates: Vec<(Bounds, Option<Placed>)>) -> Vec<Option<Placed>> {
    let fitting = candidates.iter().enumerate().filter(|(_, candidate)| candidate.1.is_some());
    let grid =
        PeriodicGrid::new(&Vec::from_iter(fitting.map(|(index, (bounds, _))| (*bounds, index))));
    let mut kept: Vec<Option<Placed>> = Vec::with_capacity(candidates.len());
    for (index, (bounds, mut placed)) in candidates.into_iter().enumerate() {
        if placed.is_some() {
            grid.search(&bounds, |other, shift| {
                if kept.get(other).is_some_and(Option::is_some)
                    || (other == index && shift != [0, 0])
                {
                    placed = None;
                }
            });
        }
        kept.push(placed);
    }
    kept
}

fn add(old: &Parts, shape: &IslandShape, placed: &[Placed]) -> Parts {
    let count = shape.faces.len();
    let face = |island: usize, face: usize| FacetId::new(old.offset.len() + island * count + face);
    let mut by_floor: Vec<usize> = (0..placed.len()).collect();
    by_floor.sort_by_key(|&island| placed[island].floor);
    let mut by_floor = by_floor.into_iter().peekable();
    let mut sides = Vec::with_capacity(old.sides.len() + 6 * count * placed.len());
    let mut first_side = vec![0];
    for facet in FacetId::all(old.offset.len()) {
        sides.extend_from_slice(old.ring(facet.index()));
        while let Some(island) = by_floor.next_if(|&island| placed[island].floor == facet) {
            let image = minus([0, 0], placed[island].shift);
            let hole = (0..count).rev();
            sides.extend(
                hole.map(|index| Side::new(face(island, index), image, shape.is_pit, index == 0)),
            );
        }
        first_side.push(sides.len() as u32);
    }
    let mut orientation = old.orientation.clone();
    let mut offset = old.offset.clone();
    for (island, Placed { floor, shift, planes }) in placed.iter().enumerate() {
        for (own, plane) in shape.faces.iter().zip(planes) {
            sides.push(Side::new(*floor, *shift, shape.is_pit, false));
            sides.extend(own.beside.iter().enumerate().map(|(rank, &other)| {
                Side::new(face(island, other), [0, 0], !shape.is_pit, rank + 1 == own.beside.len())
            }));
            first_side.push(sides.len() as u32);
            orientation.push(own.orientation);
            offset.push(plane.c);
        }
    }
    Parts {
        lattice: old.lattice.clone(),
        wraps: old.wraps.clone(),
        orientation,
        offset,
        first_side,
        sides,
        ..*old
    }
}

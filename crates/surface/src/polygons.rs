//! Cutting a facet that wraps the box open, into ordinary polygons.
//!
//! The cuts are the border of one *window*, a rectangle of the box's size that passes through no
//! junction. Its corner is the box's own wherever that will do.
//!
//! ```text
//!   + - -^- - -|- +          +----+     +--+
//!   :    |     |  :          |    |     |  |       Each stretch of a loop that leaves the window
//!   :    /     \  :    ->    |    /     \  |       is followed, counter-clockwise along the
//!   :   |       | :          |   |       | |       border, by the next that enters it.
//!   + - |- - - -v +          +---+       +-+
//! ```

use crate::outline::Closure;
use crate::{Corner, Outline};

/// The box's border is not cut along if a junction lies nearer, as a share of the box.
const CLEARANCE: f64 = 1e-5;

/// Places on the border that are nearer than this may be in the wrong order.
const ROUNDING: f64 = 1e-12;

/// The window, in which places run from 0 to 1 along each axis.
struct Window {
    origin: [f64; 2],
    domain: [f64; 2],
}

/// Part of a loop, from where it enters the window to where it leaves.
struct Stretch {
    corners: Vec<Corner>,
    /// Where it leaves.
    end: [f64; 3],
    /// Both as distances round the border, from 0 to 4.
    entry: f64,
    exit: f64,
}

/// The polygons of the facet with this index and outline.
pub(crate) fn cut_open(outline: &Outline, facet: usize, domain: [f64; 2]) -> Vec<Outline> {
    let window = Window::clear_of(outline.corners(), domain);
    let mut stretches = Vec::new();
    let mut holes = Vec::new();
    let mut edges = outline.edges();
    for corners in outline.loops() {
        holes.extend(window.cut_loop(edges.by_ref().take(corners.len()), &mut stretches));
    }
    let template = Corner {
        position: outline.lift([0.0; 2]),
        neighbour: facet,
        convex: false,
        length: 0.0,
        held: false,
        endless: false,
        cut: true,
    };
    let mut borders = if stretches.is_empty() {
        debug_assert!(matches!(outline.closure, Closure::Floor(_)));
        vec![(0..4).map(|rank| window.corner(rank, template, outline.gradient)).collect()]
    } else {
        // Two crossings that rounding cannot part have a thin piece or a thin gap between them.
        let wanted = outline.projected_area() - holes.iter().map(|hole| area(hole)).sum::<f64>();
        let misfit = |borders: &Vec<Vec<Corner>>| {
            (borders.iter().map(|border| area(border)).sum::<f64>() - wanted).abs()
        };
        let [pieces, gaps] = [ROUNDING, -ROUNDING]
            .map(|lead| window.link(&stretches, lead, template, outline.gradient));
        if misfit(&pieces) <= misfit(&gaps) { pieces } else { gaps }
    };
    // The longest border takes the holes that the others leave, so it is never walked.
    borders.sort_by_key(|border| std::cmp::Reverse(border.len()));
    let mut polygons: Vec<Outline> = borders.iter().map(|b| polygon(b, outline.gradient)).collect();
    let extents: Vec<_> = borders.iter().map(|border| extent(border)).collect();
    for hole in holes {
        let point = hole[0].position;
        let holds = |&index: &usize| {
            (0..2).all(|axis| {
                (extents[index][0][axis]..=extents[index][1][axis]).contains(&point[axis])
            }) && surrounds(&borders[index], point)
        };
        let polygon = &mut polygons[(1..borders.len()).find(holds).unwrap_or(0)];
        polygon.corners.extend(hole);
        polygon.end_loop();
    }
    polygons
}

impl Window {
    fn clear_of(corners: &[Corner], domain: [f64; 2]) -> Self {
        let origin = |axis: usize| {
            let share = |corner: &Corner| (corner.position[axis] / domain[axis]).rem_euclid(1.0);
            let mut shares: Vec<f64> = corners.iter().map(share).collect();
            if shares.iter().all(|share| (CLEARANCE..1.0 - CLEARANCE).contains(share)) {
                return 0.0;
            }
            shares.sort_by(f64::total_cmp);
            shares.push(shares[0] + 1.0);
            let gaps = shares.array_windows().map(|[low, high]| (*low, high - low));
            let (low, width) = gaps.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
            // Unlike shares, lest a diagonal edge pass through the window's corner.
            (low + [0.5, 0.41][axis] * width) * domain[axis]
        };
        Self { origin: [0, 1].map(origin), domain }
    }

    fn place(&self, point: [f64; 3]) -> [f64; 2] {
        [0, 1].map(|axis| (point[axis] - self.origin[axis]) / self.domain[axis])
    }

    fn point(&self, place: [f64; 2], height: f64) -> [f64; 3] {
        let [x, y] = [0, 1].map(|axis| self.origin[axis] + place[axis] * self.domain[axis]);
        [x, y, height]
    }

    /// The window's corner with this rank, counter-clockwise, on the plane through `beside`.
    fn corner(&self, rank: usize, beside: Corner, [p, q]: [f64; 2]) -> Corner {
        let [x, y, _] = self.point([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]][rank % 4], 0.0);
        let [east, north, height] = beside.position;
        Corner { position: [x, y, height + p * (x - east) + q * (y - north)], ..beside }
    }

    /// Adds a loop's stretches, each moved into the window. Returns a loop that is not cut.
    fn cut_loop<'a>(
        &self,
        edges: impl Iterator<Item = (&'a Corner, [f64; 3])>,
        stretches: &mut Vec<Stretch>,
    ) -> Option<Vec<Corner>> {
        let first = stretches.len();
        let mut corners = Vec::new();
        let mut entry = 0.0;
        for (&corner, end) in edges {
            let [from, to] = [corner.position, end].map(|point| self.place(point));
            let mut cell = from.map(f64::floor);
            let inside = |place: [f64; 2], cell: [f64; 2]| [0, 1].map(|i| place[i] - cell[i]);
            if !corner.endless {
                let position = self.point(inside(from, cell), corner.position[2]);
                corners.push(Corner { position, ..corner });
            }
            let last = to.map(f64::floor);
            while cell != last {
                let onward = [0, 1].map(|axis| f64::from(u8::from(last[axis] > cell[axis])));
                let share = |axis: usize| match cell[axis] == last[axis] {
                    true => f64::INFINITY,
                    false => (cell[axis] + onward[axis] - from[axis]) / (to[axis] - from[axis]),
                };
                let axis = usize::from(share(1) < share(0));
                let along = |from: f64, to: f64| from + share(axis) * (to - from);
                let height = along(corner.position[2], end[2]);
                let mut place =
                    inside([0, 1].map(|i| along(from[i], to[i])), cell).map(|x| x.clamp(0.0, 1.0));
                place[axis] = onward[axis];
                stretches.push(Stretch {
                    corners: std::mem::take(&mut corners),
                    end: self.point(place, height),
                    entry,
                    exit: round_border(place, axis),
                });
                place[axis] = 1.0 - onward[axis];
                cell[axis] += 2.0 * onward[axis] - 1.0;
                entry = round_border(place, axis);
                corners.push(Corner {
                    position: self.point(place, height),
                    endless: false,
                    ..corner
                });
            }
        }
        // The loop did not start on the border, so its last stretch runs on into its first.
        let Some(opening) = stretches.get_mut(first) else { return Some(corners) };
        opening.corners.splice(..0, corners);
        opening.entry = entry;
        None
    }

    /// Joins stretches into outer loops. Each entry counts as `lead` further round the border.
    fn link(
        &self,
        stretches: &[Stretch],
        lead: f64,
        cut: Corner,
        gradient: [f64; 2],
    ) -> Vec<Vec<Corner>> {
        let mut entries: Vec<usize> = (0..stretches.len()).collect();
        entries.sort_by(|&a, &b| stretches[a].entry.total_cmp(&stretches[b].entry));
        let mut is_used = vec![false; stretches.len()];
        let mut borders = Vec::new();
        for mut index in 0..stretches.len() {
            let mut border = Vec::new();
            while !std::mem::replace(&mut is_used[index], true) {
                let Stretch { corners, end, exit, .. } = &stretches[index];
                let leaving = Corner { position: *end, ..cut };
                border.extend(corners);
                border.push(leaving);
                let rank = entries.partition_point(|&next| stretches[next].entry + lead < *exit);
                index = entries[rank % entries.len()];
                let entry = stretches[index].entry + if rank == entries.len() { 4.0 } else { 0.0 };
                let passed = *exit as usize + 1..entry.ceil() as usize;
                border.extend(passed.map(|rank| self.corner(rank, leaving, gradient)));
            }
            borders.extend((border.len() >= 3).then_some(border));
        }
        borders
    }
}

/// How far round the border a place lies, given the axis across which it is on it.
fn round_border([x, y]: [f64; 2], axis: usize) -> f64 {
    match (axis, [x, y][axis] == 0.0) {
        (1, true) => x,
        (0, false) => 1.0 + y,
        (1, false) => 3.0 - x,
        _ => 4.0 - y,
    }
}

fn polygon(border: &[Corner], [p, q]: [f64; 2]) -> Outline {
    let [x, y, z] = border[0].position;
    let mut outline = Outline::default();
    outline.start([p, q], z - p * x - q * y);
    outline.corners.extend(border);
    outline.end_loop();
    outline
}

fn sides(corners: &[Corner]) -> impl Iterator<Item = [[f64; 3]; 2]> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(a, b)| [a.position, b.position])
}

/// Negative for a hole.
fn area(corners: &[Corner]) -> f64 {
    sides(corners).map(|[a, b]| 0.5 * (a[0] - b[0]) * (a[1] + b[1])).sum()
}

/// The least and the greatest x and y.
fn extent(corners: &[Corner]) -> [[f64; 2]; 2] {
    let along = |axis: usize| corners.iter().map(move |corner| corner.position[axis]);
    [
        [0, 1].map(|axis| along(axis).fold(f64::INFINITY, f64::min)),
        [0, 1].map(|axis| along(axis).fold(f64::NEG_INFINITY, f64::max)),
    ]
}

fn surrounds(corners: &[Corner], [x, y, _]: [f64; 3]) -> bool {
    let crosses = |[a, b]: &[[f64; 3]; 2]| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    sides(corners).filter(crosses).count() % 2 == 1
}

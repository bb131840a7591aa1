//! Strips of no width, which three collinear gradients need when no tree fits.
//!
//! ```text
//!    along a spoke (gap opener, wedge split)      across a sector (wedge extension)
//!
//!           l                l                        m                  m
//!    root o----o   ->   root o====o  s         root o        ->   root o====o  s, t
//!           r                r                        m                  m
//! ```
//!
//! Only strips that will gain width are offered, and closing the latest one restores the patch.

use std::ops::Range;

use smallvec::SmallVec;

use super::forest::Sector;
use super::patch::{Dart, Patch, PointImage, SheetImage};
use crate::handle::{DartId, PointId};
use crate::{Image, Line, Plane, cross, minus, plus, turn};

/// One way to open strips at a point. Its sheets come with the move that brings them to the root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Strip {
    pub root: PointId,
    /// Points to the strip's left.
    pub normal: [i32; 2],
    /// The sector on its left.
    pub host: SheetImage,
    pub course: Course,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Course {
    /// `source` runs on between the two sides of the root's spoke number `slot`.
    Along { slot: usize, source: SheetImage },
    /// Two sheets run on side by side, across the host.
    Across { right: SheetImage, left: SheetImage },
}

impl Strip {
    pub fn is_extension(&self) -> bool {
        matches!(self.course, Course::Across { .. })
    }

    /// The sheets that run on, from right to left.
    pub fn sources(&self) -> impl ExactSizeIterator<Item = SheetImage> + use<> {
        match self.course {
            Course::Along { source, .. } => [source; 2].into_iter().take(1),
            Course::Across { right, left } => [right, left].into_iter().take(2),
        }
    }
}

/// A strip, and the point that it reaches.
#[derive(Clone, Copy, Debug)]
pub(super) struct PlacedStrip {
    pub strip: Strip,
    /// In the frame of the host.
    pub end: PointImage,
}

impl PlacedStrip {
    /// Whether the same sheets run between the same points.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let sheets = |strip: &Strip| strip.sources().map(|source| source.sheet);
        self.strip.root == other.strip.root
            && self.end.point == other.end.point
            && sheets(&self.strip).eq(sheets(&other.strip))
    }
}

/// One plane of a strip, laid between two others from point to point.
#[derive(Clone, Copy, Debug)]
pub struct StripLayer {
    /// The point that it grows from.
    pub root: PointId,
    /// The point that it reaches.
    pub end: PointId,
    /// Points to its left.
    pub normal: [i32; 2],
    /// The plane on its right.
    pub right: Plane,
    /// Its own plane.
    pub middle: Plane,
    /// The plane on its left.
    pub left: Plane,
    /// Whether it runs across a facet, and not along an edge.
    pub is_extension: bool,
}

/// Whether `middle` has room between two planes whose gradients are in line with its own.
fn has_room(right: Plane, middle: Plane, left: Plane, normal: [i32; 2]) -> bool {
    let wall = |other: Plane, inward: [i32; 2]| {
        let is_ridge = dot(Line::between(middle, other, true).normal, inward) > 0;
        Line::between(middle, other, is_ridge)
    };
    !middle.is_parallel_to(right)
        && !middle.is_parallel_to(left)
        && !wall(right, normal).shuts_against(&wall(left, opposite(normal)))
}

fn dot(a: [i32; 2], b: [i32; 2]) -> i64 {
    cross(a, [-b[1], b[0]])
}

fn opposite(normal: [i32; 2]) -> [i32; 2] {
    normal.map(|x| -x)
}

/// Whether direction `middle` lies strictly within the counter-clockwise sweep from `from` to `to`.
fn is_within(from: [i32; 2], middle: [i32; 2], to: [i32; 2]) -> bool {
    let ascents = [(from, middle), (middle, to), (to, from)].map(|(a, b)| Patch::by_angle(a, b));
    ascents.iter().filter(|order| order.is_lt()).count() == 2 && !ascents.iter().any(|o| o.is_eq())
}

/// A sector at a strip's root.
#[derive(Clone, Copy)]
struct RootSector {
    sheet: SheetImage,
    plane: Plane,
    /// That of the spoke on its clockwise side.
    normal: [i32; 2],
}

impl Patch {
    /// Every strip that has room to start at a point.
    pub(super) fn strips_from(&self, root: PointId) -> SmallVec<[Strip; 4]> {
        let sector = |(spoke, image): (DartId, Image)| {
            let Dart { sheet, normal, .. } = self[spoke];
            RootSector {
                sheet: SheetImage { sheet, image },
                plane: self.plane(sheet, image),
                normal,
            }
        };
        let around: SmallVec<[RootSector; 8]> = self.around(root).map(sector).collect();
        let order = around.len();
        let is_new =
            |&index: &usize| around[..index].iter().all(|a| a.plane != around[index].plane);
        let distinct: SmallVec<[&RootSector; 8]> =
            (0..order).filter(is_new).map(|index| &around[index]).collect();
        let mut strips = SmallVec::new();
        for (slot, host) in around.iter().enumerate() {
            let before = around[(slot + order - 1) % order].plane;
            let next_normal = around[(slot + 1) % order].normal;
            for first in distinct.iter().filter(|first| !first.plane.is_parallel_to(host.plane)) {
                if turn(before, first.plane, host.plane) == 0
                    && has_room(before, first.plane, host.plane, host.normal)
                {
                    let course = Course::Along { slot, source: first.sheet };
                    strips.push(Strip { root, normal: host.normal, host: host.sheet, course });
                }
                for second in
                    distinct.iter().filter(|s| turn(host.plane, first.plane, s.plane) == 0)
                {
                    let line = Line::between(host.plane, first.plane, true).normal;
                    for normal in [line, opposite(line)] {
                        if has_room(first.plane, second.plane, host.plane, normal)
                            && has_room(host.plane, first.plane, second.plane, normal)
                            && is_within(host.normal, normal, next_normal)
                        {
                            let course = Course::Across { right: first.sheet, left: second.sheet };
                            strips.push(Strip { root, normal, host: host.sheet, course });
                        }
                    }
                }
            }
        }
        strips
    }

    /// Where a new spoke would go among a point's, if it is not along one of them.
    pub fn slot(&self, point: PointId, normal: [i32; 2]) -> Option<usize> {
        let spokes = self.spokes(point);
        let at = |index: usize| self[spokes[index % spokes.len()]].normal;
        (0..spokes.len()).find(|&i| is_within(at(i), normal, at(i + 1))).map(|index| index + 1)
    }

    /// Opens a strip, and adds one layer for each of its sources.
    /// Returns the indices of the darts that it adds.
    pub(super) fn open(
        &mut self,
        PlacedStrip { strip, end }: PlacedStrip,
        layers: &mut Vec<StripLayer>,
    ) -> Range<usize> {
        let Strip { root, normal, host, course } = strip;
        let first = self.darts.len();
        let spoke = match course {
            Course::Along { slot, .. } => self.spokes(root)[slot],
            Course::Across { .. } => self.slit(strip, end),
        };
        for source in strip.sources() {
            layers.push(StripLayer {
                root,
                end: end.point,
                normal,
                right: self.plane(self.twin(spoke).sheet, plus(host.image, self[spoke].across)),
                middle: self.plane(source.sheet, source.image),
                left: self.plane(host.sheet, host.image),
                is_extension: strip.is_extension(),
            });
            self.widen(spoke, host.image, source);
        }
        first..self.darts.len()
    }

    /// Whether more edges now lie side by side along an open strip than can ever gain width. Each
    /// would need a line of its own, and two of the planes at its ends make only one.
    pub(super) fn is_overfull(&self, PlacedStrip { strip, end }: PlacedStrip) -> bool {
        let runs_along =
            |spoke: &&DartId| Self::by_angle(self[**spoke].normal, strip.normal).is_eq();
        let edges = self.spokes(strip.root).iter().filter(runs_along).count();
        if edges <= 3 {
            return false;
        }
        let host = self[strip.host.sheet].plane;
        let mut planes: SmallVec<[Plane; 8]> = SmallVec::new();
        let mut lines = 0;
        for Sector { plane, .. } in self.sectors(strip.root).chain(self.sectors(end.point)) {
            let is_in_line = cross(Line::between(host, plane, true).normal, strip.normal) == 0;
            if is_in_line && !planes.contains(&plane) {
                lines += planes.iter().filter(|known| !known.is_parallel_to(plane)).count();
                planes.push(plane);
            }
        }
        edges > lines
    }

    /// Undoes the latest `open`.
    pub(super) fn close(&mut self, darts: Range<usize>) {
        for first in darts.step_by(2).rev() {
            let [outward, inward] = [first, first + 1].map(DartId::new);
            if self[outward].twin != inward {
                let across = minus(self[outward].across, self[inward].across);
                self.pair(self[inward].twin, self[outward].twin, across);
            }
            for dart in [outward, inward] {
                self[dart].is_dropped = true;
                if let Some(start) = self[dart].start {
                    self.spokes[start].retain(|spoke| *spoke != dart);
                }
            }
        }
    }

    /// Adds an edge with the strip's host on both sides, and returns its dart that leaves the root.
    fn slit(&mut self, strip: Strip, end: PointImage) -> DartId {
        let root = PointImage { point: strip.root, image: minus([0, 0], strip.host.image) };
        let dart = |start: PointImage, normal: [i32; 2]| Dart {
            is_strip: true,
            ..Dart::new(strip.host.sheet, Some(start), normal, [0, 0])
        };
        let [outward, inward] =
            self.add_edge(dart(root, strip.normal), dart(end, opposite(strip.normal)));
        for (dart, start) in [(outward, strip.root), (inward, end.point)] {
            let slot = self.slot(start, self[dart].normal).unwrap_or(0);
            self.spokes[start].insert(slot, dart);
        }
        outward
    }

    /// Lays `source` between a spoke, whose sheet is moved by `image`, and its twin.
    fn widen(&mut self, spoke: DartId, image: Image, source: SheetImage) {
        let old = self[spoke];
        let across = minus(source.image, image);
        let strip = |start: Option<PointImage>, normal: [i32; 2]| {
            let start = start.map(|start| start.shifted(minus([0, 0], across)));
            Dart { is_strip: true, ..Dart::new(source.sheet, start, normal, [0, 0]) }
        };
        let [outward, inward] = self.add_edge(
            Dart { must_rejoin: true, ..strip(old.seen_start(), old.normal) },
            strip(self.seen_end(spoke), self.twin(spoke).normal),
        );
        self.pair(spoke, inward, across);
        self.pair(outward, old.twin, minus(old.across, across));
        for (new, beside) in [(outward, spoke), (inward, old.twin)] {
            debug_assert!(self[new].start.is_some(), "both ends of a strip are points");
            if let Some(start) = self[new].start {
                let spokes = &mut self.spokes[start];
                let slot = spokes.iter().position(|&dart| dart == beside).unwrap_or(0);
                spokes.insert(slot, new);
            }
        }
    }
}

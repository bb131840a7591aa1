//! Strips of no width, which three collinear gradients need when no tree fits.
//!
//! ```text
//!    along a spoke (gap opener, wedge split)      across a sector (wedge extension)
//!
//!           l                l                        m                  m
//!    root o----o   ->   root o====o  s         root o        ->   root o====o  s, t
//!           r                r                        m                  m
//! ```

use std::ops::Range;

use smallvec::SmallVec;

use super::{Dart, NONE, Patch};
use crate::{Image, Line, Plane, cross, minus, plus, turn};

/// A sheet at the root, and the move that brings it there.
type Source = (u32, Image);

/// One way to open strips at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Strip {
    pub root: u32,
    /// Points to the strip's left.
    pub normal: [i32; 2],
    /// The sector on its left.
    pub host: Source,
    pub course: Course,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Course {
    /// Between the two sides of the root's spoke number `slot`.
    Along { slot: usize, source: Source },
    /// Across the host: two sources, right then left.
    Across { sources: [Source; 2] },
}

/// One plane laid between two others, from point to point.
#[derive(Clone, Copy, Debug)]
pub struct Ribbon {
    pub ends: [u32; 2],
    pub normal: [i32; 2],
    /// From right to left.
    pub planes: [Plane; 3],
    pub is_extension: bool,
}

/// Whether `middle` has room between two planes whose gradients are in line with its own.
fn has_room([right, middle, left]: [Plane; 3], normal: [i32; 2]) -> bool {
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

impl Patch {
    /// Every strip that has room to start at a point.
    pub(super) fn strips_from(&self, root: u32) -> SmallVec<[Strip; 4]> {
        let around: SmallVec<[(Dart, Image, Plane); 8]> = self
            .around(root)
            .map(|(spoke, image)| {
                (*self.dart(spoke), image, self.plane(self.dart(spoke).sheet, image))
            })
            .collect();
        let order = around.len();
        let distinct = || {
            let is_new = |&index: &usize| around[..index].iter().all(|a| a.2 != around[index].2);
            (0..order).filter(is_new).map(|i| ((around[i].0.sheet, around[i].1), around[i].2))
        };
        let mut strips = SmallVec::new();
        for (index, &(dart, image, plane)) in around.iter().enumerate() {
            let right = around[(index + order - 1) % order].2;
            let host = (dart.sheet, image);
            let end = around[(index + 1) % order].0.normal;
            for (source, first) in distinct().filter(|(_, first)| !first.is_parallel_to(plane)) {
                if turn(right, first, plane) == 0 && has_room([right, first, plane], dart.normal) {
                    let course = Course::Along { slot: index, source };
                    strips.push(Strip { root, normal: dart.normal, host, course });
                }
                for (other, second) in distinct().filter(|(_, s)| turn(plane, first, *s) == 0) {
                    let line = Line::between(plane, first, true).normal;
                    for normal in [line, opposite(line)] {
                        if is_within(dart.normal, normal, end)
                            && has_room([plane, first, second], normal)
                            && has_room([first, second, plane], normal)
                        {
                            let course = Course::Across { sources: [source, other] };
                            strips.push(Strip { root, normal, host, course });
                        }
                    }
                }
            }
        }
        strips
    }

    /// Where a new spoke would go among a point's, if it is not along one of them.
    pub fn slot(&self, point: u32, normal: [i32; 2]) -> Option<usize> {
        let spokes = &self.spokes[point as usize];
        let at = |index: usize| self.dart(spokes[index % spokes.len()]).normal;
        (0..spokes.len()).find(|&i| is_within(at(i), normal, at(i + 1))).map(|index| index + 1)
    }

    /// Opens a strip whose far end is the point `end`, and returns the darts that it adds.
    pub(super) fn open(&mut self, strip: Strip, end: u32, ribbons: &mut Vec<Ribbon>) -> Range<u32> {
        let Strip { root, normal, host: (host, image), course } = strip;
        let first = self.darts.len() as u32;
        let mut widen = |this: &mut Self, spoke: u32, source: Source| {
            let right = (this.twin(spoke).sheet, plus(image, this.dart(spoke).across));
            let planes = [right, source, (host, image)].map(|(s, image)| this.plane(s, image));
            let is_extension = matches!(course, Course::Across { .. });
            ribbons.push(Ribbon { ends: [root, end], normal, planes, is_extension });
            this.widen(spoke, image, source);
        };
        match course {
            Course::Along { slot, source } => widen(self, self.spokes[root as usize][slot], source),
            Course::Across { sources } => {
                let seam = |start, normal| Dart {
                    is_strip: true,
                    ..Dart::new(host, start, normal, [0, 0])
                };
                self.add_edge(seam(root, normal), seam(end, opposite(normal)));
                for dart in [first, first + 1] {
                    let Dart { start, normal, .. } = *self.dart(dart);
                    let slot = self.slot(start, normal).unwrap_or(0);
                    self.spokes[start as usize].insert(slot, dart);
                }
                sources.into_iter().for_each(|source| widen(self, first, source));
            }
        }
        first..self.darts.len() as u32
    }

    /// Undoes the latest `open`.
    pub(super) fn close(&mut self, darts: Range<u32>) {
        for first in darts.step_by(2).rev() {
            let [outward, inward] = [first, first + 1].map(|dart| *self.dart(dart));
            if outward.twin != first + 1 {
                self.pair(inward.twin, outward.twin, minus(outward.across, inward.across));
            }
            for (dart, start) in [(first, outward.start), (first + 1, inward.start)] {
                self.darts[dart as usize].twin = NONE;
                self.spokes[start as usize].retain(|spoke| *spoke != dart);
            }
        }
    }

    fn widen(&mut self, spoke: u32, image: Image, (sheet, source_image): Source) {
        let (old, old_twin) = (*self.dart(spoke), *self.twin(spoke));
        let strip = |like: Dart| Dart {
            is_strip: true,
            ..Dart::new(sheet, like.start, like.normal, [0, 0])
        };
        let outward = self.add_edge(Dart { must_rejoin: true, ..strip(old) }, strip(old_twin));
        let across = minus(source_image, image);
        self.pair(spoke, outward + 1, across);
        self.pair(outward, old.twin, minus(old.across, across));
        for (new, beside) in [(outward, spoke), (outward + 1, old.twin)] {
            let spokes = &mut self.spokes[self.darts[new as usize].start as usize];
            let slot = spokes.iter().position(|&dart| dart == beside).unwrap_or(0);
            spokes.insert(slot, new);
        }
    }
}

//! Orders the corners of one plane into loops, and the loops into facets.

use std::cmp::Ordering;
use std::ops::Range;

use facetflow_kernel::{Image, Plane, above, turn};

use super::Scene;
use super::junctions::Junction;
use crate::error::Error;

/// One of a junction's three sectors: three times the junction, plus the sector.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Corner(pub u32);

/// A plane, and its image as seen from another plane's own image.
type Neighbour = (u32, Image);

impl Corner {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    fn turned(self, steps: u32) -> Corner {
        Corner(self.0 - self.0 % 3 + (self.0 + steps) % 3)
    }

    /// The sector across the edge that leaves this corner, which has the facet on its left.
    pub fn across(self) -> Corner {
        self.turned(2)
    }

    pub fn plane(self, junctions: &[Junction]) -> u32 {
        junctions[self.index() / 3].planes[self.index() % 3]
    }

    pub fn image(self, junctions: &[Junction]) -> Image {
        junctions[self.index() / 3].images[self.index() % 3]
    }

    /// Whether the edge that leaves this corner is a ridge.
    pub fn ridge(self, junctions: &[Junction]) -> bool {
        junctions[self.index() / 3].ridges >> ((self.0 + 1) % 3) & 1 == 1
    }
}

/// A corner and the planes beyond its two edges. Sorting brings copies of a junction together.
#[derive(Clone, Copy)]
struct Link {
    arriving: Neighbour,
    leaving: Neighbour,
    corner: Corner,
    used: bool,
}

/// Facets in order of their planes.
#[derive(Default)]
pub(super) struct Facets {
    /// In loop order, each with whether it ends its loop.
    pub corners: Vec<(Corner, bool)>,
    /// Where each facet's corners end.
    pub ends: Vec<usize>,
}

pub(super) struct Tracer<'a> {
    scene: &'a Scene,
    junctions: &'a [Junction],
    links: Vec<Link>,
    /// The links in loop order, and the loops as ranges of it.
    path: Vec<Link>,
    loops: Vec<Range<usize>>,
}

fn key((plane, [i, j]): Neighbour) -> u64 {
    u64::from(plane) << 16 | u64::from(i as u8) << 8 | u64::from(j as u8)
}

fn broken() -> Error {
    Error::Degenerate("a facet's edges do not close; it may wrap the box".into())
}

impl<'a> Tracer<'a> {
    pub fn new(scene: &'a Scene, junctions: &'a [Junction]) -> Self {
        Tracer { scene, junctions, links: Vec::new(), path: Vec::new(), loops: Vec::new() }
    }

    /// Appends the facets whose corners, all on one plane, are `corners`.
    pub fn trace(&mut self, corners: &[u32], facets: &mut Facets) -> Result<(), Error> {
        self.follow(corners)?;
        let append = |facets: &mut Facets, range: &Range<usize>| {
            facets
                .corners
                .extend(range.clone().map(|at| (self.path[at].corner, at + 1 == range.end)));
        };
        if let [only] = &self.loops[..] {
            append(facets, only);
            facets.ends.push(facets.corners.len());
            return Ok(());
        }
        let (outers, holes): (Vec<_>, Vec<_>) =
            self.loops.iter().partition(|range| self.turning(range) > 0.0);
        let owners = holes.iter().map(|hole| self.owner(hole, &outers).ok_or_else(broken));
        let owners = owners.collect::<Result<Vec<_>, _>>()?;
        for (index, outer) in outers.iter().enumerate() {
            append(facets, outer);
            for (hole, _) in holes.iter().zip(&owners).filter(|(_, owner)| **owner == index) {
                append(facets, hole);
            }
            facets.ends.push(facets.corners.len());
        }
        Ok(())
    }

    fn follow(&mut self, corners: &[u32]) -> Result<(), Error> {
        let junctions = self.junctions;
        self.links.clear();
        self.links.extend(corners.iter().map(|&corner| {
            let corner = Corner(corner);
            let own = corner.image(junctions);
            let [arriving, leaving] = [corner.turned(1), corner.across()].map(|other| {
                let [i, j] = other.image(junctions);
                (other.plane(junctions), [i - own[0], j - own[1]])
            });
            Link { arriving, leaving, corner, used: false }
        }));
        // All three planes keep the first copy of a junction.
        self.links
            .sort_unstable_by_key(|link| (key(link.arriving), key(link.leaving), link.corner));
        self.links.dedup_by_key(|link| (link.arriving, link.leaving));
        self.path.clear();
        self.loops.clear();
        for first in 0..self.links.len() {
            let (start, mut at) = (self.path.len(), first);
            while !self.links[at].used {
                self.links[at].used = true;
                self.path.push(self.links[at]);
                at = self.successor(&self.links[at]).ok_or_else(broken)?;
            }
            if at != first {
                return Err(broken());
            }
            if self.path.len() > start {
                self.loops.push(start..self.path.len());
            }
        }
        Ok(())
    }

    /// The link at the far end of the edge that leaves `from`.
    fn successor(&self, from: &Link) -> Option<usize> {
        let first = self.links.partition_point(|link| key(link.arriving) < key(from.leaving));
        let count =
            self.links[first..].iter().take_while(|link| link.arriving == from.leaving).count();
        if count == 1 {
            return Some(first);
        }
        // The two planes share several edges, all on one line: take the nearest end ahead.
        let [own, beyond, behind] = self.planes(from);
        let onward = if from.corner.ridge(self.junctions) { 1 } else { -1 };
        let precedes = |a: Plane, b: Plane| {
            let sinking = onward * turn(own, beyond, b) > 0;
            above([own, beyond, a], b) == if sinking { Ordering::Greater } else { Ordering::Less }
        };
        (first..first + count)
            .map(|index| (index, self.planes(&self.links[index])[1]))
            .filter(|&(_, end)| precedes(behind, end))
            .reduce(|best, next| if precedes(next.1, best.1) { next } else { best })
            .map(|(index, _)| index)
    }

    /// The link's own plane, and those beyond its leaving and its arriving edge.
    fn planes(&self, link: &Link) -> [Plane; 3] {
        let own = (link.corner.plane(self.junctions), [0, 0]);
        [own, link.leaving, link.arriving].map(|(plane, image)| self.scene.plane(plane, image))
    }

    /// The angle a loop turns through, found from gradients alone so that its size does not matter.
    fn turning(&self, range: &Range<usize>) -> f64 {
        let path = &self.path[range.clone()];
        let normal = |link: &Link| {
            let [own, beyond, _] = self.planes(link);
            let sign = if link.corner.ridge(self.junctions) { 1 } else { -1 };
            [beyond.p - own.p, beyond.q - own.q].map(|x| sign * i64::from(x))
        };
        let angles = path.iter().zip(path.iter().cycle().skip(1)).map(|(a, b)| {
            let (a, b) = (normal(a), normal(b));
            ((a[0] * b[1] - a[1] * b[0]) as f64).atan2((a[0] * b[0] + a[1] * b[1]) as f64)
        });
        angles.sum()
    }

    /// Which of `outers` a hole belongs to: of those around it, the one a ray from it meets first.
    fn owner(&self, hole: &Range<usize>, outers: &[&Range<usize>]) -> Option<usize> {
        if outers.len() == 1 {
            return Some(0);
        }
        let place = |at: usize| self.scene.frame.meet(self.planes(&self.path[at]));
        let [u, v] = place(hole.start);
        let distance = |(index, outer): (usize, &&Range<usize>)| {
            let (mut inside, mut nearest, mut a) = (false, f64::INFINITY, place(outer.end - 1));
            for b in (outer.start..outer.end).map(place) {
                let ahead = a[0] + (b[0] - a[0]) * (v - a[1]) / (b[1] - a[1]) - u;
                if (a[1] > v) != (b[1] > v) && ahead > 0.0 {
                    (inside, nearest) = (!inside, nearest.min(ahead));
                }
                a = b;
            }
            inside.then_some((index, nearest))
        };
        let around = outers.iter().enumerate().filter_map(distance);
        around.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    }
}

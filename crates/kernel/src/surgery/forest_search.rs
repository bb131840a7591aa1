//! Finding the forests of a point.
//!
//! The rays are dealt into trees that do not cross, and each tree is built from the top down as a
//! triangulation of its sectors. A forest is kept only if each junction exists, each new edge has
//! positive length, and no facet's boundary meets itself, all decided exactly. The order in which
//! forests are found depends on the sectors alone.

use std::collections::HashMap;
use std::ops::Range;

use super::forest::{ChainLink, Chord, Forest, Sector};
use crate::ring::Segment;
use crate::{Line, OrientedLine, above, turn};

/// Orders up to this are searched without remembering which subtrees are infeasible.
const SMALL_ORDER: usize = 7;

/// Steps after which the search of one point gives up; real points take a few hundred.
const BUDGET: u32 = 20_000_000;

/// A subtree still to be built, on the sectors from `first` to `last` of one tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Gap {
    first: usize,
    last: usize,
    /// The sector at the far end of the edge into the gap; none for a tree's own first ray.
    beyond: Option<usize>,
    ridge: bool,
}

/// A tree that may yet be dealt more rays.
#[derive(Clone, Copy, Debug)]
struct OpenTree {
    first: usize,
    latest: usize,
}

/// Where one forest lies in the lists of all.
#[derive(Clone, Debug)]
struct Found {
    chords: Range<usize>,
    junctions: Range<usize>,
}

/// An edge of one facet's boundary. Where it has no junction it runs on for ever.
#[derive(Clone, Copy, Debug)]
struct BoundaryEdge {
    line: Line,
    has_start: bool,
    has_end: bool,
}

/// Finds and holds every consistent forest of a point. Reused, it does not allocate.
#[derive(Debug, Default)]
pub struct Forests {
    sectors: Vec<Sector>,
    found: Vec<Found>,
    found_rays: Vec<usize>,
    found_chords: Vec<Chord>,
    found_junctions: Vec<[usize; 3]>,

    wanted: usize,
    budget: u32,
    /// Set where all rays are ridges, or all valleys, so that the tree is a convex hull.
    hull: Option<bool>,
    next_ray: Vec<usize>,
    open: Vec<OpenTree>,
    gaps: Vec<Gap>,
    chords: Vec<Chord>,
    junctions: Vec<[usize; 3]>,
    feasible: HashMap<Gap, bool>,
    chain: Vec<ChainLink>,
    boundary: Vec<BoundaryEdge>,
}

impl Forests {
    /// Lists up to `wanted` forests of the sectors, which run counter-clockwise.
    pub fn find(&mut self, sectors: impl IntoIterator<Item = Sector>, wanted: usize) {
        self.sectors.clear();
        self.sectors.extend(sectors);
        self.found.clear();
        self.found_rays.clear();
        self.found_chords.clear();
        self.found_junctions.clear();
        self.wanted = wanted;
        self.budget = BUDGET;
        let order = self.sectors.len();
        self.next_ray.resize(order, 0);
        let first = self.sectors.first().map(|sector| sector.ridge);
        let is_uniform =
            |&ridge: &bool| self.sectors.iter().all(|s| s.ridge == ridge && !s.must_rejoin);
        self.hull = first.filter(is_uniform);
        if !(0..order).all(|sector| self.has_width(sector)) {
            return;
        } else if order > 3 {
            return self.partition(0);
        }
        // So few rays make one tree.
        (0..order).for_each(|ray| self.next_ray[ray] = (ray + 1) % order);
        if order > 1 {
            self.build_trees();
        }
    }

    /// The sectors last searched.
    pub fn sectors(&self) -> &[Sector] {
        &self.sectors
    }

    /// How many forests were found.
    pub fn len(&self) -> usize {
        self.found.len()
    }

    /// Whether none was.
    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// Whether the search stopped before it had tried everything, having found as many forests as
    /// were wanted or run out of steps. There may then be others.
    pub fn is_cut_short(&self) -> bool {
        self.budget == 0 || self.found.len() >= self.wanted
    }

    /// One of them.
    pub fn get(&self, index: usize) -> Forest<'_> {
        let order = self.sectors.len();
        let Found { chords, junctions } = self.found[index].clone();
        Forest {
            next_ray: &self.found_rays[index * order..][..order],
            chords: &self.found_chords[chords],
            junctions: &self.found_junctions[junctions],
        }
    }

    #[inline]
    fn line(&self, sector: usize, across: usize, ridge: bool) -> Line {
        Line::between(self.sectors[sector].plane, self.sectors[across].plane, ridge)
    }

    #[inline]
    fn before(&self, ray: usize) -> usize {
        ray.checked_sub(1).unwrap_or(self.sectors.len() - 1)
    }

    /// Whether a sector between two rays that run the same way gains width.
    fn has_width(&self, sector: usize) -> bool {
        let after = if sector + 1 == self.sectors.len() { 0 } else { sector + 1 };
        let leaving = self.line(sector, self.before(sector), self.sectors[sector].ridge);
        !leaving.shuts_against(&self.line(sector, after, self.sectors[after].ridge))
    }

    fn is_done(&mut self) -> bool {
        self.budget = self.budget.saturating_sub(1);
        self.is_cut_short()
    }

    /// Deals the rays from `ray` on into trees that do not cross.
    fn partition(&mut self, ray: usize) {
        let order = self.sectors.len();
        if ray == order {
            if self.open.is_empty() {
                self.build_trees();
            }
            return;
        }
        // A tree can end where the plane before its first ray comes round again.
        let closes = |this: &Self, first: usize, last: usize| {
            this.sectors[last].plane == this.sectors[this.before(first)].plane
        };
        if let Some(OpenTree { first, latest }) = self.open.pop() {
            if !self.is_done() {
                self.next_ray[latest] = ray;
                self.open.push(OpenTree { first, latest: ray });
                self.partition(ray + 1);
                self.open.pop();
                if closes(self, first, ray) {
                    self.next_ray[ray] = first;
                    self.partition(ray + 1);
                }
            }
            self.open.push(OpenTree { first, latest });
        }
        if (ray + 1..order).any(|last| closes(self, ray, last)) {
            self.open.push(OpenTree { first: ray, latest: ray });
            self.partition(ray + 1);
            self.open.pop();
        }
    }

    /// Builds every tree of the present partition.
    fn build_trees(&mut self) {
        self.gaps.clear();
        self.feasible.clear();
        for (last, &first) in self.next_ray.iter().enumerate() {
            if self.sectors[last].must_rejoin && self.before(first) == last {
                return;
            }
            if first < last {
                let ridge = self.sectors[first].ridge;
                if self.next_ray[first] != last {
                    self.gaps.push(Gap { first, last, beyond: None, ridge });
                } else if self.sectors[last].ridge != ridge {
                    return;
                }
            }
        }
        self.fill_gaps();
    }

    /// Tries every junction for the last gap, and goes on to the gaps that it leaves.
    fn fill_gaps(&mut self) {
        let Some(gap) = self.gaps.pop() else { return self.keep_if_simple() };
        let mut apex = self.next_ray[gap.first];
        let hull_apex = self.hull.map(|ridge| self.hull_apex(gap, ridge));
        while apex != gap.last && !self.is_done() {
            let options =
                if hull_apex.is_none_or(|only| only == apex) { self.options(gap, apex) } else { 0 };
            for option in (0..4).filter(|option| options >> option & 1 == 1) {
                let (gaps, chords) = (self.gaps.len(), self.chords.len());
                let children = self.children(gap, apex, option);
                let is_searched_whole = self.sectors.len() <= SMALL_ORDER || self.hull.is_some();
                if is_searched_whole || children.into_iter().flatten().all(|c| self.is_feasible(c))
                {
                    self.gaps.extend(children.into_iter().flatten());
                    let Gap { first: left, last: right, beyond, ridge } = gap;
                    self.chords.extend(beyond.map(|ahead| Chord {
                        left,
                        right,
                        behind: apex,
                        ahead,
                        ridge,
                    }));
                    self.junctions.push([left, apex, right]);
                    self.fill_gaps();
                    self.junctions.pop();
                    self.chords.truncate(chords);
                    self.gaps.truncate(gaps);
                }
            }
            apex = self.next_ray[apex];
        }
        self.gaps.push(gap);
    }

    /// The convexities that the two other edges of junction (first, apex, last) may have, as a set
    /// of two-bit numbers. Where the gradients turn left all three edges agree, and elsewhere not.
    #[inline]
    fn options(&self, gap: Gap, apex: usize) -> u8 {
        let [a, b, c] = [gap.first, apex, gap.last].map(|sector| self.sectors[sector].plane);
        let agreeing = if gap.ridge { 0b1000 } else { 0b0001 };
        let mut options = match turn(a, b, c).signum() {
            0 => return 0,
            1 => agreeing,
            _ => 0b1111 ^ agreeing,
        };
        if self.next_ray[gap.first] == apex {
            options &= if self.sectors[apex].ridge { 0b1010 } else { 0b0101 };
        }
        if self.next_ray[apex] == gap.last {
            options &= if self.sectors[gap.last].ridge { 0b1100 } else { 0b0011 };
        }
        let has_length = |beyond: usize| {
            let line = |across| self.line(gap.first, across, gap.ridge);
            line(gap.last).run(&line(apex), &line(beyond)) > 0
        };
        if options != 0 && gap.beyond.is_none_or(has_length) { options } else { 0 }
    }

    #[inline]
    fn children(&self, gap: Gap, apex: usize, option: u8) -> [Option<Gap>; 2] {
        let child = |first: usize, last: usize, beyond: usize, ridge: u8| {
            let gap = Gap { first, last, beyond: Some(beyond), ridge: ridge != 0 };
            (self.next_ray[first] != last).then_some(gap)
        };
        [child(gap.first, apex, gap.last, option & 1), child(apex, gap.last, gap.first, option & 2)]
    }

    /// Whether some subtree of the gap is right at each of its junctions.
    fn is_feasible(&mut self, gap: Gap) -> bool {
        if let Some(&known) = self.feasible.get(&gap) {
            return known;
        }
        let (mut apex, mut feasible) = (self.next_ray[gap.first], false);
        while apex != gap.last && !feasible && !self.is_done() {
            let options = self.options(gap, apex);
            feasible = (0..4).filter(|option| options >> option & 1 == 1).any(|option| {
                self.children(gap, apex, option).into_iter().flatten().all(|c| self.is_feasible(c))
            });
            apex = self.next_ray[apex];
        }
        self.feasible.insert(gap, feasible);
        feasible
    }

    /// Gift wrapping: the plane that cuts the gap's edge first.
    fn hull_apex(&self, gap: Gap, ridge: bool) -> usize {
        let plane = |sector: usize| self.sectors[sector].plane;
        let (mut best, mut apex) = (self.next_ray[gap.first], self.next_ray[gap.first]);
        while apex != gap.last {
            let junction = [plane(gap.first), plane(best), plane(gap.last)];
            let height = above(junction, plane(apex));
            if height.is_eq() || height.is_lt() == ridge {
                best = apex;
            }
            apex = self.next_ray[apex];
        }
        best
    }

    /// Keeps the finished forest if no facet's boundary meets itself.
    fn keep_if_simple(&mut self) {
        if self.sectors.len() <= 3 || (0..self.sectors.len()).all(|sector| self.is_simple(sector)) {
            let (chords, junctions) = (self.found_chords.len(), self.found_junctions.len());
            self.found_rays.extend(&self.next_ray);
            self.found_chords.extend(&self.chords);
            self.found_junctions.extend(&self.junctions);
            self.found.push(Found {
                chords: chords..self.found_chords.len(),
                junctions: junctions..self.found_junctions.len(),
            });
        }
    }

    /// Whether the boundary of the facet at sector `first` keeps clear of itself.
    fn is_simple(&mut self, first: usize) -> bool {
        let forest = Forest { next_ray: &self.next_ray, chords: &self.chords, junctions: &[] };
        self.boundary.clear();
        let mut sector = first;
        loop {
            forest.chain(sector, &mut self.chain);
            let entry = self.next_ray[sector];
            let is_straight = self.next_ray[entry] == sector;
            if self.chain.is_empty() && self.boundary.is_empty() && forest.rejoined(sector) == first
            {
                return true;
            }
            let line = self.line(sector, entry, self.sectors[entry].ridge);
            self.boundary.push(BoundaryEdge { line, has_start: false, has_end: !is_straight });
            for &ChainLink { chord, across } in &self.chain {
                let line = self.line(sector, across, self.chords[chord].ridge);
                self.boundary.push(BoundaryEdge { line, has_start: true, has_end: true });
            }
            if !is_straight {
                let line = self.line(sector, self.before(sector), self.sectors[sector].ridge);
                self.boundary.push(BoundaryEdge { line, has_start: true, has_end: false });
            }
            sector = forest.rejoined(sector);
            if sector == first {
                break;
            }
        }
        let edges = &self.boundary;
        let segment = |index: usize| Segment {
            from: edges[index].has_start.then(|| &edges[index - 1].line),
            line: &edges[index].line,
            to: edges[index].has_end.then(|| &edges[index + 1].line),
        };
        (0..edges.len()).all(|a| {
            let apart = a + 1 + usize::from(edges[a].has_end);
            (apart..edges.len()).all(|b| !segment(a).touches(&segment(b)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Plane;

    /// The saddle `|x| − |y|`, with one quadrant rising. It can switch or pass neutrally.
    fn saddle() -> [Sector; 4] {
        let quadrants = [(1, -1, 1, true), (-1, -1, 0, false), (-1, 1, 0, true), (1, 1, 0, false)];
        quadrants.map(|(p, q, c, ridge)| Sector {
            plane: Plane { p, q, c },
            ridge,
            must_rejoin: false,
        })
    }

    #[test]
    fn a_search_says_whether_it_was_cut_short() {
        let mut forests = Forests::default();
        forests.find(saddle(), 1);
        assert_eq!((forests.len(), forests.is_cut_short()), (1, true));
        forests.find(saddle(), 3);
        assert_eq!((forests.len(), forests.is_cut_short()), (2, false));
    }
}

//! Predicting for a linked ring, at a cost for each change that does not depend on its length.
//!
//! Every failure up to the next pause is queued. The box that each side sweeps until then lies in a
//! periodic grid, which finds the corners and sides that can meet, in any image. A side that changes
//! gets a new *version*, which outdates all that was known of it.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use facetflow_kernel::ring::Bounds;
use facetflow_kernel::torus::{BoxChart, PeriodicGrid};
use facetflow_kernel::{FacetId, Image, SideId, cross, minus, plus};

use super::certificate::{self, Earliest, Failure};
use crate::kinetic::{Instant, LinkedRing, MovingLine, Tick, View};

/// No corner is followed for more boxes than this in one interval. Only one whose edge vanishes on
/// the way would go so far, since a step moves no plane by more than the rise across the box.
const FURTHEST: f64 = 8.0;

#[derive(Clone, Copy, Debug)]
struct Versioned {
    side: SideId,
    version: u32,
}

#[derive(Clone, Copy, Debug)]
struct Pending {
    time: Instant,
    failure: Failure,
    /// The sides that it depends on.
    sides: [Versioned; 2],
}

/// What is known of one side, as of its latest version.
#[derive(Clone, Copy, Debug, Default)]
struct Known {
    version: u32,
    /// Those of the side before, the side itself, and the side after.
    lines: [MovingLine; 3],
    is_endless: bool,
}

impl Known {
    /// Whether its start can reach another side.
    fn has_reflex_start(&self) -> bool {
        cross(self.lines[0].normal, self.lines[1].normal) < 0
    }
}

#[derive(Debug)]
pub(super) struct LinkedCertificates {
    facet: FacetId,
    horizon: Tick,
    chart: BoxChart,
    /// By side.
    known: Vec<Known>,
    /// How many of the ring's changes have been taken in.
    changes_seen: usize,
    grid: PeriodicGrid<Versioned>,
    pending: Vec<Pending>,
    /// The bits of a rough time, and an index into `pending`.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

impl LinkedCertificates {
    pub fn new(view: View<'_>, facet: FacetId, now: &Instant, horizon: Tick) -> Self {
        let ring = linked(view, facet);
        let mut this = Self {
            facet,
            horizon,
            chart: BoxChart::new(&view.parts().lattice.periods),
            known: vec![Known::default(); ring.links().len()],
            changes_seen: ring.changed().len(),
            grid: PeriodicGrid::new(&[]),
            pending: Vec::new(),
            queue: BinaryHeap::new(),
        };
        let mut swept = Vec::with_capacity(ring.side_count());
        let mut paths = Vec::new();
        for side in ring.sides() {
            let [start, end] = this.learn(view, side, now);
            swept.push((start.with(end), this.latest(side)));
            paths.extend(this.known[side].has_reflex_start().then_some((side, start)));
        }
        this.grid = PeriodicGrid::new(&swept);
        let mut near = Vec::new();
        for (corner, path) in paths {
            this.search(&path, |side, shift| near.push((side, shift)));
            near.drain(..)
                .for_each(|(side, shift)| this.test_contact(view, corner, side, shift, now));
        }
        this
    }

    /// Takes in what has changed in the ring. `now` is when it last did.
    pub fn update(&mut self, view: View<'_>, now: &Instant) {
        let ring = linked(view, self.facet);
        self.known.resize(ring.links().len(), Known::default());
        let mut changed = Vec::new();
        for &side in &ring.changed()[self.changes_seen..] {
            let link = ring.links()[side];
            changed.extend([side, link.previous, link.next].iter().take(if link.is_removed {
                1
            } else {
                3
            }));
        }
        self.changes_seen = ring.changed().len();
        changed.sort_unstable();
        changed.dedup();
        changed.iter().for_each(|&side: &SideId| self.known[side].version += 1);
        let mut near = Vec::new();
        for side in changed.into_iter().filter(|&side| !ring.links()[side].is_removed) {
            let [start, end] = self.learn(view, side, now);
            let swept = start.with(end);
            self.grid.insert(swept, self.latest(side));
            self.search(&swept, |other, shift| near.push((other, shift)));
            for (other, shift) in near.drain(..) {
                self.test_contact(view, side, other, shift, now);
                self.test_contact(view, other, side, minus([0, 0], shift), now);
            }
        }
    }

    /// Offers the first failure, and all that are too close to it to tell apart roughly.
    pub fn offer_first(&mut self, earliest: &mut Earliest, now: &Instant) {
        let mut offered: Vec<Reverse<(u64, usize)>> = Vec::new();
        while let Some(&entry @ Reverse((_, index))) = self.queue.peek() {
            let Pending { time, failure, sides } = self.pending[index];
            if Instant::rough_order(time.rough, earliest.time.rough) == Some(Ordering::Greater) {
                break;
            }
            self.queue.pop();
            if sides.into_iter().all(|side| self.is_current(side)) {
                earliest.offer(time, failure, now);
                offered.push(entry);
            }
        }
        self.queue.extend(offered);
    }

    pub fn search(&self, bounds: &Bounds, mut visit: impl FnMut(SideId, Image)) {
        self.grid.search(bounds, |found, shift| {
            if self.is_current(found) {
                visit(found.side, shift);
            }
        });
    }

    fn latest(&self, side: SideId) -> Versioned {
        Versioned { side, version: self.known[side].version }
    }

    fn is_current(&self, Versioned { side, version }: Versioned) -> bool {
        self.known[side].version == version
    }

    /// Reads a side's lines, and queues its vanishing. Returns boxes that its two ends stay in.
    fn learn(&mut self, view: View<'_>, side: SideId, now: &Instant) -> [Bounds; 2] {
        let flanked = linked(view, self.facet).flanked(side);
        let lines = view.lines(view.plane(self.facet), &flanked);
        self.known[side] = Known { lines, is_endless: flanked.is_endless(), ..self.known[side] };
        let mut until = self.horizon;
        if let Some(time) = certificate::vanishing(&lines).filter(|time| self.is_ahead(time, now)) {
            self.queue(time, Failure::Edge(side), [side; 2]);
            until = until.min(Tick(time.rough as i64 + 2));
        }
        [lines[0], lines[2]].map(|across| {
            let at = |tick: Tick| {
                self.chart.bounds(across.at_tick(tick).meet_within(&lines[1].at_tick(tick)))
            };
            let first = at(Tick(now.rough as i64 - 1));
            let Bounds { low, high } = first.with(at(until));
            Bounds {
                low: [0, 1].map(|axis| low[axis].max(first.low[axis] - FURTHEST)),
                high: [0, 1].map(|axis| high[axis].min(first.high[axis] + FURTHEST)),
            }
        })
    }

    /// Queues the contact of the start of `corner` with `side`, moved by `shift`, if they have one.
    fn test_contact(
        &mut self,
        view: View<'_>,
        corner: SideId,
        side: SideId,
        shift: Image,
        now: &Instant,
    ) {
        let [own, other] = [&self.known[corner], &self.known[side]];
        if !own.has_reflex_start()
            || (own.is_endless && !other.is_endless)
            || is_beside(linked(view, self.facet), corner, (side, shift))
        {
            return;
        }
        let arms = [own.lines[0], own.lines[1]];
        let target = other.lines.map(|line| line.shifted(shift, &view.parts().lattice.periods));
        let time = MovingLine::concurrence([&arms[0], &arms[1], &target[1]], -1);
        if let Some(time) = time.filter(|time| self.is_ahead(time, now))
            && (other.is_endless || certificate::contact(arms, target).is_some())
        {
            self.queue(time, Failure::Contact { corner, side, shift }, [corner, side]);
        }
    }

    fn is_ahead(&self, time: &Instant, now: &Instant) -> bool {
        time.order(now).is_gt() && time.order(&self.horizon.into()).is_le()
    }

    fn queue(&mut self, time: Instant, failure: Failure, sides: [SideId; 2]) {
        self.queue.push(Reverse((time.rough.to_bits(), self.pending.len())));
        self.pending.push(Pending { time, failure, sides: sides.map(|side| self.latest(side)) });
    }
}

fn linked(view: View<'_>, facet: FacetId) -> &LinkedRing {
    view.linked(facet).expect("only a linked ring has these certificates")
}

/// Whether the start of `corner` could reach a side only by an edge vanishing.
fn is_beside(ring: &LinkedRing, corner: SideId, side: (SideId, Image)) -> bool {
    let (arriving, back) = ring.before(corner);
    let (earlier, further) = ring.before(arriving);
    [(corner, [0, 0]), ring.after(corner), (arriving, back), (earlier, plus(back, further))]
        .contains(&side)
}

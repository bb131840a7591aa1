//! Predicting for stored rings that have holes, or too many sides to try pair by pair.
//!
//! Only sides whose swept boxes meet can touch, so a first look takes one sweep. All failures found
//! are remembered with the ring. When an event changes a few sides, only those are looked at again.
//! What is remembered changes the work done, never the failures found.

use facetflow_kernel::ring::{self, Bounds};
use facetflow_kernel::{Side, SideId};

use super::certificate::{self, Failure, RoughCorner, RoughSide};
use crate::kinetic::{Instant, MovingLine, MovingPlane, TICKS, View};

/// How many facets are remembered, and how many changed sides make a fresh sweep cheaper.
const MOST_RINGS: usize = 16;
const MOST_CHANGES: usize = 48;

const GONE: u32 = u32::MAX;

/// The places in the ring of the sides before and after one side.
#[derive(Clone, Copy, Debug)]
struct Links {
    before: u32,
    after: u32,
}

/// Every failure of one ring from some time on.
#[derive(Debug, Default)]
struct RingCertificates {
    plane: MovingPlane,
    since: f64,
    ring: Vec<Side>,
    links: Vec<Links>,
    boxes: Vec<Bounds>,
    failures: Vec<(Instant, Failure)>,
}

/// The certificates of the large rings last predicted.
#[derive(Debug, Default)]
pub(super) struct CertificateCache {
    /// The latest last.
    known: Vec<RingCertificates>,
    spare: RingCertificates,
    /// Where each old side now stands, if it and its two ends are as they were.
    moved: Vec<u32>,
    changed: Vec<usize>,
    order: Vec<u32>,
}

impl CertificateCache {
    /// All failures of a ring between `now` and the end of the step, and perhaps some before.
    pub fn failures(
        &mut self,
        view: View<'_>,
        plane: &MovingPlane,
        ring: &[Side],
        now: f64,
        slack: f64,
    ) -> &[(Instant, Failure)] {
        let mut new = std::mem::take(&mut self.spare);
        new.plane = *plane;
        new.since = now;
        ring.clone_into(&mut new.ring);
        new.links.clear();
        for range in ring::loops(ring) {
            let first = range.start as u32;
            let last = range.end as u32 - 1;
            new.links.extend(
                (first..last + 1)
                    .map(|side| Links { before: side.wrapping_sub(1), after: side + 1 }),
            );
            new.links[first as usize].before = last;
            new.links[last as usize].after = first;
        }
        let old = self.known.iter().rposition(|old| old.plane == new.plane && old.since <= now);
        let old = old.or((self.known.len() == MOST_RINGS).then_some(0));
        self.spare = old.map_or_else(RingCertificates::default, |index| self.known.remove(index));
        let is_carried = !self.spare.ring.is_empty()
            && self.spare.plane == new.plane
            && self.spare.since <= now
            && self.carry_over(&mut new);
        if is_carried {
            new.since = self.spare.since;
        }

        let tester = SideTester { view, plane, ring, links: &new.links, since: new.since, slack };
        if is_carried {
            self.changed.iter().for_each(|&side| new.boxes[side] = tester.swept(side));
            for &side in &self.changed {
                tester.edge(side, &mut new.failures);
                let own = new.boxes[side];
                for (other, _) in
                    new.boxes.iter().enumerate().filter(|(_, bounds)| own.meets(bounds))
                {
                    if other > side || self.changed.binary_search(&other).is_err() {
                        tester.pair([side, other], &mut new.failures);
                    }
                }
            }
        } else {
            new.boxes.clear();
            new.boxes.extend((0..ring.len()).map(|side| tester.swept(side)));
            new.failures.clear();
            (0..ring.len()).for_each(|side| tester.edge(side, &mut new.failures));
            ring::meeting_pairs(&new.boxes, &mut self.order, |a, b| {
                tester.pair([a, b], &mut new.failures)
            });
        }
        self.known.push(new);
        &self.known[self.known.len() - 1].failures
    }

    /// Takes from the old certificates all that still holds. False if too much has changed.
    fn carry_over(&mut self, new: &mut RingCertificates) -> bool {
        let old = &self.spare;
        new.boxes.clear();
        self.changed.clear();
        self.moved.clear();
        self.moved.resize(old.ring.len(), GONE);
        let is_same = |a: &Side, b: &Side| a.faces(b.neighbour, b.image) && a.ridge == b.ridge;
        let mut index = 0;
        let mut guess = 0;
        for _ in 0..MOST_CHANGES {
            let Some(side) = new.ring.get(index) else { break };
            let is_kept = |at: usize, index: usize| {
                let is_same_end =
                    |was: u32, is: u32| is_same(&old.ring[was as usize], &new.ring[is as usize]);
                is_same_end(old.links[at].before, new.links[index].before)
                    && is_same_end(old.links[at].after, new.links[index].after)
            };
            let search = |from: usize| {
                old.ring
                    .iter()
                    .enumerate()
                    .skip(from)
                    .find(|&(at, other)| is_same(other, side) && is_kept(at, index))
            };
            let Some((at, _)) = search(guess).or_else(|| search(0)) else {
                self.changed.push(index);
                new.boxes.push(old.boxes[0]);
                index += 1;
                continue;
            };
            // Sides go on matching for long runs. Only those next to a run's ends, or in the loops
            // that it cuts short, can have other neighbours than before.
            let run = old.ring[at..]
                .iter()
                .zip(&new.ring[index..])
                .take_while(|(a, b)| a == b)
                .count()
                .max(1);
            new.boxes.extend_from_slice(&old.boxes[at..at + run]);
            let last = index + run - 1;
            let loop_start =
                new.ring[..last].iter().rposition(|side| side.ends_loop).map_or(0, |end| end + 1);
            let loop_end =
                index + new.ring[index..].iter().take_while(|side| !side.ends_loop).count();
            let doubted = [loop_end.min(last), loop_start.max(index), last]
                .map(|side| (side, self.moved[at + side - index]));
            self.moved[at..at + run]
                .iter_mut()
                .zip(index as u32..)
                .for_each(|(moved, to)| *moved = to);
            for (side, before) in
                doubted.into_iter().filter(|&(side, _)| !is_kept(at + side - index, side))
            {
                self.moved[at + side - index] = before;
                self.changed.push(side);
            }
            index += run;
            guess = at + run;
        }
        if index < new.ring.len() {
            return false;
        }
        self.changed.sort_unstable();
        self.changed.dedup();
        let moved = |side: SideId| Some(self.moved[side]).filter(|&to| to != GONE).map(SideId);
        let carry = |&(time, failure): &(Instant, Failure)| match failure {
            Failure::Edge(side) => Some((time, Failure::Edge(moved(side)?))),
            Failure::Contact { corner, side, .. } => {
                Some((time, Failure::contact(moved(corner)?, moved(side)?)))
            }
        };
        new.failures.clear();
        new.failures.extend(old.failures.iter().filter_map(carry));
        true
    }
}

/// Tests the certificates of single sides of a ring.
struct SideTester<'a> {
    view: View<'a>,
    plane: &'a MovingPlane,
    ring: &'a [Side],
    links: &'a [Links],
    since: f64,
    slack: f64,
}

impl SideTester<'_> {
    fn with_ends(&self, side: usize) -> [usize; 3] {
        [self.links[side].before as usize, side, self.links[side].after as usize]
    }

    fn line(&self, side: usize) -> MovingLine {
        self.view.line(self.plane, &self.ring[side])
    }

    fn rough(&self, side: usize) -> RoughSide {
        RoughSide::new(self.view, self.plane.rough(), &self.ring[side], self.since)
    }

    fn swept(&self, side: usize) -> Bounds {
        let [before, side, after] = self.with_ends(side).map(|side| self.rough(side));
        RoughCorner::new(&before, &side)
            .path(self.slack)
            .with(RoughCorner::new(&side, &after).path(self.slack))
    }

    fn edge(&self, side: usize, failures: &mut Vec<(Instant, Failure)>) {
        let time = certificate::vanishing(&self.with_ends(side).map(|side| self.line(side)));
        failures.extend(
            time.filter(|time| time.rough < 1.01 * TICKS as f64)
                .map(|time| (time, Failure::Edge(SideId::new(side)))),
        );
    }

    /// The corner at the start of each side against the other side.
    fn pair(&self, [a, b]: [usize; 2], failures: &mut Vec<(Instant, Failure)>) {
        for (corner, side) in [(a, b), (b, a)] {
            let arms = [self.links[corner].before as usize, corner];
            let target = self.with_ends(side);
            if certificate::is_beside(arms, target) {
                continue;
            }
            let reflex = RoughCorner::new(&self.rough(arms[0]), &self.rough(corner));
            if reflex.weight > 0.0 && reflex.may_cross(&self.rough(side), self.slack) {
                let time = certificate::contact(
                    arms.map(|arm| self.line(arm)),
                    target.map(|side| self.line(side)),
                );
                failures.extend(
                    time.map(|time| {
                        (time, Failure::contact(SideId::new(corner), SideId::new(side)))
                    }),
                );
            }
        }
    }
}

//! Predicting for facets with holes, or with hundreds or thousands of sides.
//!
//! Only sides whose swept boxes meet can touch, so a first look takes one sweep. All failures found
//! are remembered with the ring. When an event changes a few sides, only those are looked at again.

use facetflow_kernel::ring::{self, Bounds};
use facetflow_kernel::{Plane, Side};

use super::Failure;
use super::rough::{self, Reflex, Rough};
use crate::kinetic::{Instant, MovingLine, MovingPlane, TICKS, View};

/// How many facets are remembered, and how many changed sides make a fresh sweep cheaper.
const MOST_WATCHES: usize = 16;
const MOST_CHANGES: usize = 48;

const GONE: u32 = u32::MAX;

/// Every failure of one ring from some time on.
#[derive(Debug, Default)]
struct Watch {
    plane: (Plane, i64),
    since: f64,
    ring: Vec<Side>,
    /// The sides before and after each side.
    links: Vec<[u32; 2]>,
    boxes: Vec<Bounds>,
    failures: Vec<(Instant, Failure)>,
}

#[derive(Debug, Default)]
pub(super) struct Watches {
    /// The latest last.
    known: Vec<Watch>,
    spare: Watch,
    /// Where each old side now stands, if it and its two ends are as they were.
    moved: Vec<u32>,
    changed: Vec<usize>,
    order: Vec<u32>,
}

impl Watches {
    /// All failures of a ring between `now` and the end of the step, and perhaps some before.
    pub fn failures(
        &mut self,
        view: View<'_>,
        plane: &MovingPlane,
        ring: &[Side],
        now: f64,
        slack: f64,
    ) -> &[(Instant, Failure)] {
        let mut watch = std::mem::take(&mut self.spare);
        (watch.plane, watch.since) = ((plane.start(), plane.rate()), now);
        ring.clone_into(&mut watch.ring);
        watch.links.clear();
        for range in ring::loops(ring) {
            let (first, last) = (range.start as u32, range.end as u32 - 1);
            watch.links.extend((first..last + 1).map(|side| [side.wrapping_sub(1), side + 1]));
            (watch.links[first as usize][0], watch.links[last as usize][1]) = (last, first);
        }
        let old = self.known.iter().rposition(|old| old.plane == watch.plane && old.since <= now);
        let old = old.or((self.known.len() == MOST_WATCHES).then_some(0));
        self.spare = old.map_or_else(Watch::default, |index| self.known.remove(index));
        let is_carried = !self.spare.ring.is_empty()
            && self.spare.plane == watch.plane
            && self.spare.since <= now
            && self.carry_over(&mut watch);
        if is_carried {
            watch.since = self.spare.since;
        }

        let looker = Looker { view, plane, ring, links: &watch.links, since: watch.since, slack };
        if is_carried {
            self.changed.iter().for_each(|&side| watch.boxes[side] = looker.swept(side));
            for &side in &self.changed {
                looker.edge(side, &mut watch.failures);
                let own = watch.boxes[side];
                for (other, _) in
                    watch.boxes.iter().enumerate().filter(|(_, bounds)| own.meets(bounds))
                {
                    if other > side || self.changed.binary_search(&other).is_err() {
                        looker.pair([side, other], &mut watch.failures);
                    }
                }
            }
        } else {
            watch.boxes.clear();
            watch.boxes.extend((0..ring.len()).map(|side| looker.swept(side)));
            watch.failures.clear();
            (0..ring.len()).for_each(|side| looker.edge(side, &mut watch.failures));
            ring::meeting_pairs(&watch.boxes, &mut self.order, |a, b| {
                looker.pair([a, b], &mut watch.failures)
            });
        }
        self.known.push(watch);
        &self.known[self.known.len() - 1].failures
    }

    /// Takes from the old watch all that still holds. False if too much has changed.
    fn carry_over(&mut self, new: &mut Watch) -> bool {
        let old = &self.spare;
        new.boxes.clear();
        self.changed.clear();
        self.moved.clear();
        self.moved.resize(old.ring.len(), GONE);
        let is_same = |a: &Side, b: &Side| a.faces(b.neighbour, b.image) && a.ridge == b.ridge;
        let (mut index, mut guess) = (0, 0);
        for _ in 0..MOST_CHANGES {
            let Some(side) = new.ring.get(index) else { break };
            let is_kept = |at: usize, index: usize| {
                let ends = old.links[at].iter().zip(new.links[index]);
                ends.into_iter().all(|(&old_end, new_end)| {
                    is_same(&old.ring[old_end as usize], &new.ring[new_end as usize])
                })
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
            (index, guess) = (index + run, at + run);
        }
        if index < new.ring.len() {
            return false;
        }
        self.changed.sort_unstable();
        self.changed.dedup();
        let moved = |side: u32| Some(self.moved[side as usize]).filter(|&side| side != GONE);
        let carry = |&(time, failure): &(Instant, Failure)| match failure {
            Failure::Edge(side) => Some((time, Failure::Edge(moved(side)?))),
            Failure::Contact { corner, side } => {
                Some((time, Failure::Contact { corner: moved(corner)?, side: moved(side)? }))
            }
        };
        new.failures.clear();
        new.failures.extend(old.failures.iter().filter_map(carry));
        true
    }
}

/// Looks at single sides of a ring.
struct Looker<'a> {
    view: View<'a>,
    plane: &'a MovingPlane,
    ring: &'a [Side],
    links: &'a [[u32; 2]],
    since: f64,
    slack: f64,
}

impl Looker<'_> {
    fn with_ends(&self, side: usize) -> [usize; 3] {
        [self.links[side][0] as usize, side, self.links[side][1] as usize]
    }

    fn line(&self, side: usize) -> MovingLine {
        self.view.line(self.plane, &self.ring[side])
    }

    fn rough(&self, side: usize) -> Rough {
        Rough::new(self.view, self.plane.rough(), &self.ring[side], self.since)
    }

    fn swept(&self, side: usize) -> Bounds {
        let [before, side, after] = self.with_ends(side).map(|side| self.rough(side));
        Reflex::new(&before, &side)
            .path(self.slack)
            .with(Reflex::new(&side, &after).path(self.slack))
    }

    fn edge(&self, side: usize, failures: &mut Vec<(Instant, Failure)>) {
        let time = rough::vanishing(&self.with_ends(side).map(|side| self.line(side)));
        failures.extend(
            time.filter(|time| time.rough < 1.01 * TICKS as f64)
                .map(|time| (time, Failure::Edge(side as u32))),
        );
    }

    /// The corner at the start of each side against the other side.
    fn pair(&self, [a, b]: [usize; 2], failures: &mut Vec<(Instant, Failure)>) {
        for (corner, side) in [(a, b), (b, a)] {
            let (arms, target) = ([self.links[corner][0] as usize, corner], self.with_ends(side));
            if rough::is_beside(arms, target) {
                continue;
            }
            let reflex = Reflex::new(&self.rough(arms[0]), &self.rough(corner));
            if reflex.weight > 0.0 && reflex.may_cross(&self.rough(side), self.slack) {
                let time = rough::contact(
                    arms.map(|arm| self.line(arm)),
                    target.map(|side| self.line(side)),
                );
                failures.extend(time.map(|time| {
                    (time, Failure::Contact { corner: corner as u32, side: side as u32 })
                }));
            }
        }
    }
}

//! The search over a patch's points, their strips and their forests together.

use std::ops::Range;

use super::strips::{Course, Strip};
use super::{Forests, NONE, Patch, Ribbon, Stuck};
use crate::cross;

/// Sets of this many strips are always offered; larger ones only if nothing else fits.
const USUAL_STRIPS: usize = 3;
const MOST_STRIPS: usize = 7;

/// The most forests of one point that are listed. Events have a handful.
const MOST_FORESTS: usize = 4096;

/// What lies beyond the patch, and who settles its ambiguities.
pub trait Surroundings {
    type Error: From<Stuck>;

    /// Makes a point of the junction at a dart's end.
    fn take_in_end(&mut self, patch: &mut Patch, dart: u32) -> Result<u32, Self::Error>;

    /// The point where a ray from `root`, with `normal` to its left, leaves the sheet that it is in.
    fn shoot(
        &mut self,
        patch: &mut Patch,
        root: u32,
        normal: [i32; 2],
    ) -> Result<Option<u32>, Self::Error>;

    /// Picks among all forests of all alternatives, counted in order. Called for every point, even
    /// when there is but one.
    fn choose(
        &mut self,
        patch: &Patch,
        point: u32,
        alternatives: &[Alternative],
    ) -> Result<usize, Self::Error>;
}

/// A set of strips, often empty, and the forests that then fit the point in question.
#[derive(Debug, Default)]
pub struct Alternative {
    pub ribbons: Vec<Ribbon>,
    pub forests: Forests,
    /// The sheet of each of the forests' sectors.
    pub sheets: Vec<u32>,
    strips: Vec<(Strip, u32)>,
}

/// Unfolds patches. Reused, it does not allocate unless strips are in play.
#[derive(Debug, Default)]
pub struct Unfolder {
    alternatives: Vec<Alternative>,
    probe: Forests,
    /// The forest chosen for each point, forgotten when a strip reaches the point.
    chosen: Vec<Option<usize>>,
    open: Vec<(Strip, u32, Range<u32>)>,
    ribbons: Vec<Ribbon>,
    solutions: Vec<Vec<(Strip, u32)>>,
    chain: Vec<(usize, usize)>,
}

impl Unfolder {
    /// Turns every point into triple junctions, and sets `next` on each dart that ends at one.
    /// `has_strips` may be false when no three gradients are collinear.
    pub fn unfold<S: Surroundings>(
        &mut self,
        patch: &mut Patch,
        around: &mut S,
        has_strips: bool,
    ) -> Result<(), S::Error> {
        self.open.clear();
        self.ribbons.clear();
        self.chosen.clear();
        if !has_strips {
            for point in 0..patch.spokes.len() as u32 {
                if !patch.spokes[point as usize].is_empty() {
                    if !self.offer(patch, point, 0, &[]) {
                        return Err(patch.stuck_at(point).into());
                    }
                    let index = around.choose(patch, point, &self.alternatives[..1])?;
                    patch.graft(point, self.alternatives[0].forests.get(index), &mut self.chain)?;
                }
            }
            return Ok(());
        }
        let (mut point, most_open) = (0, MOST_STRIPS * patch.spokes.len());
        while point < patch.spokes.len() {
            self.chosen.resize(patch.spokes.len(), None);
            if self.chosen[point].is_some() || patch.spokes[point].is_empty() {
                point += 1;
            } else if self.open.len() > most_open {
                return Err(Stuck::NoFit(point as u32).into());
            } else {
                point = self.settle(patch, around, point as u32)?;
            }
        }
        for point in 0..patch.spokes.len() as u32 {
            if let Some(&Some(index)) = self.chosen.get(point as usize) {
                self.probe.find(patch.sectors(point), index + 1);
                patch.graft(point, self.probe.get(index), &mut self.chain)?;
            }
        }
        Ok(())
    }

    /// The strips of the latest unfolding.
    pub fn ribbons(&self) -> &[Ribbon] {
        &self.ribbons
    }

    /// Fills in one alternative from the patch as it stands. False if it has no forest.
    fn offer(&mut self, patch: &Patch, point: u32, slot: usize, strips: &[(Strip, u32)]) -> bool {
        if self.alternatives.len() == slot {
            self.alternatives.push(Alternative::default());
        }
        let alternative = &mut self.alternatives[slot];
        alternative.forests.find(patch.sectors(point), MOST_FORESTS);
        alternative.sheets.clear();
        alternative
            .sheets
            .extend(patch.spokes[point as usize].iter().map(|&d| patch.dart(d).sheet));
        alternative.ribbons.clear();
        strips.clone_into(&mut alternative.strips);
        !alternative.forests.is_empty()
    }

    /// Settles one point, and returns the first point that may now be unsettled.
    fn settle<S: Surroundings>(
        &mut self,
        patch: &mut Patch,
        around: &mut S,
        point: u32,
    ) -> Result<usize, S::Error> {
        let fits_alone = self.offer(patch, point, 0, &[]);
        let spokes = &patch.spokes[point as usize];
        self.solutions.clear();
        let base = self.open.len();
        if !fits_alone {
            for depth in USUAL_STRIPS..=MOST_STRIPS {
                self.repair(patch, around, &[point], base, depth, NONE)?;
                if !self.solutions.is_empty() {
                    break;
                }
            }
        } else if spokes.len() > 3 && !spokes.iter().any(|&dart| patch.dart(dart).is_strip) {
            // A saddle may pass neutrally and still have a gap to open.
            for strip in patch.strips_from(point) {
                self.try_strip(patch, around, strip, &[point], base, USUAL_STRIPS, point)?;
            }
        }

        let mut count = usize::from(fits_alone);
        for strips in self.least_solutions() {
            let ribbons = self.ribbons.len();
            strips.iter().for_each(|&(strip, end)| self.push(patch, strip, end));
            if self.offer(patch, point, count, &strips) {
                self.alternatives[count].ribbons.extend(&self.ribbons[ribbons..]);
                count += 1;
            }
            strips.iter().for_each(|_| self.pop(patch));
        }
        if count == 0 {
            return Err(patch.stuck_at(point).into());
        }
        let (mut index, mut slot) = (around.choose(patch, point, &self.alternatives[..count])?, 0);
        while index >= self.alternatives[slot].forests.len() {
            index -= self.alternatives[slot].forests.len();
            slot += 1;
        }
        let mut unsettled = point;
        self.chosen.resize(patch.spokes.len(), None);
        for (strip, end) in std::mem::take(&mut self.alternatives[slot].strips) {
            self.push(patch, strip, end);
            (self.chosen[strip.root as usize], self.chosen[end as usize]) = (None, None);
            unsettled = unsettled.min(strip.root).min(end);
        }
        self.chosen[point as usize] = Some(index);
        Ok(unsettled as usize)
    }

    /// The solutions that have no strip to spare, each once.
    fn least_solutions(&mut self) -> Vec<Vec<(Strip, u32)>> {
        let sources = |strip: &Strip| match strip.course {
            Course::Along { source, .. } => [source; 2],
            Course::Across { sources } => sources,
        };
        let is_same = |(a, a_end): &(Strip, u32), (b, b_end): &(Strip, u32)| {
            let sheets = |strip| sources(strip).map(|source| source.0);
            (a.root, a_end, sheets(a)) == (b.root, b_end, sheets(b))
        };
        self.solutions.sort_by_key(Vec::len);
        let mut least: Vec<Vec<(Strip, u32)>> = Vec::new();
        for solution in self.solutions.drain(..) {
            let holds =
                |smaller: &Vec<_>| smaller.iter().all(|a| solution.iter().any(|b| is_same(a, b)));
            if !least.iter().any(holds) {
                least.push(solution);
            }
        }
        least
    }

    /// Adds strips, up to `depth` beyond `base`, until every point in `touched` has a forest.
    /// No strip may be added for the sake of `fixed`.
    fn repair<S: Surroundings>(
        &mut self,
        patch: &mut Patch,
        around: &mut S,
        touched: &[u32],
        base: usize,
        depth: usize,
        fixed: u32,
    ) -> Result<(), S::Error> {
        let misfit = touched.iter().copied().find(|&point| {
            self.probe.find(patch.sectors(point), 1);
            self.probe.is_empty()
        });
        let Some(point) = misfit else {
            self.solutions.push(self.open[base..].iter().map(|open| (open.0, open.1)).collect());
            return Ok(());
        };
        if self.open.len() - base == depth || point == fixed {
            return Ok(());
        }
        let mut strips = patch.strips_from(point);
        let mut ends: Vec<u32> =
            patch.spokes[point as usize].iter().map(|&d| patch.twin(d).start).collect();
        ends.dedup();
        for end in ends.into_iter().filter(|&end| end != NONE && end != point) {
            let arrives = |strip: &Strip| match strip.course {
                Course::Along { slot, .. } => {
                    patch.twin(patch.spokes[end as usize][slot]).start == point
                }
                Course::Across { .. } => false,
            };
            strips.extend(patch.strips_from(end).into_iter().filter(arrives));
        }
        strips
            .into_iter()
            .try_for_each(|strip| self.try_strip(patch, around, strip, touched, base, depth, fixed))
    }

    #[expect(clippy::too_many_arguments)]
    fn try_strip<S: Surroundings>(
        &mut self,
        patch: &mut Patch,
        around: &mut S,
        strip: Strip,
        touched: &[u32],
        base: usize,
        depth: usize,
        fixed: u32,
    ) -> Result<(), S::Error> {
        let end = match strip.course {
            Course::Along { slot, .. } => {
                let spoke = patch.spokes[strip.root as usize][slot];
                match patch.twin(spoke).start {
                    NONE => around.take_in_end(patch, spoke)?,
                    end => end,
                }
            }
            Course::Across { .. } => {
                let may_cross = |(other, ..): &(Strip, u32, Range<u32>)| {
                    matches!(other.course, Course::Across { .. })
                        && patch.root(other.host.0).0 == patch.root(strip.host.0).0
                        && cross(other.normal, strip.normal) != 0
                };
                if self.open.iter().any(may_cross) {
                    return Ok(());
                }
                let Some(end) = around.shoot(patch, strip.root, strip.normal)? else {
                    return Ok(());
                };
                end
            }
        };
        self.push(patch, strip, end);
        let mut touched = touched.to_vec();
        for point in [strip.root, end] {
            if !touched.contains(&point) {
                touched.push(point);
            }
        }
        self.repair(patch, around, &touched, base, depth, fixed)?;
        self.pop(patch);
        Ok(())
    }

    fn push(&mut self, patch: &mut Patch, strip: Strip, end: u32) {
        let darts = patch.open(strip, end, &mut self.ribbons);
        self.open.push((strip, end, darts));
    }

    fn pop(&mut self, patch: &mut Patch) {
        if let Some((strip, _, darts)) = self.open.pop() {
            let ribbons = if matches!(strip.course, Course::Across { .. }) { 2 } else { 1 };
            self.ribbons.truncate(self.ribbons.len() - ribbons);
            patch.close(darts);
        }
    }
}

//! Finding the sets of strips that make a point fit.
//!
//! A strip that mends one point may leave the point that it reaches with no forest, which takes
//! another strip, and so on. The search follows such chains ever deeper until each has ended. Every
//! set that it returns leaves a forest at each point that it touches, and has no strip to spare.

use std::ops::Range;

use super::forest_search::Forests;
use super::patch::Patch;
use super::strips::{Course, PlacedStrip, Strip, StripLayer};
use super::surroundings::{StripEnd, Surroundings};
use crate::cross;
use crate::handle::PointId;

/// The depths of the first round of a search, and of the last.
const USUAL_STRIPS: usize = 3;
pub(super) const MOST_STRIPS: usize = 7;

/// Once a point has some resolution, no further round begins after so many sets have been tried.
const ENOUGH_TRIES: usize = 1000;

pub(super) struct StripSets {
    /// The smallest first.
    pub sets: Vec<Vec<PlacedStrip>>,
    /// Whether some chain was not followed to its end.
    pub is_cut_short: bool,
}

/// A strip that is in the patch, and the indices of its darts.
#[derive(Debug)]
struct OpenStrip {
    placed: PlacedStrip,
    darts: Range<usize>,
}

/// One round of a search.
struct Round<'a> {
    /// How many strips were open before it began.
    base: usize,
    /// How many it may add.
    depth: usize,
    /// No strip may be added for the sake of this point.
    fixed: Option<PointId>,
    found: &'a mut StripSets,
    tries: usize,
    /// Whether a chain could have gone on beyond `depth`.
    is_too_shallow: bool,
}

/// The strips that are open in a patch, and the search for more.
#[derive(Debug, Default)]
pub(super) struct StripSearch {
    open: Vec<OpenStrip>,
    layers: Vec<StripLayer>,
    probe: Forests,
}

fn is_subset(part: &[PlacedStrip], whole: impl Iterator<Item = PlacedStrip> + Clone) -> bool {
    part.iter().all(|a| whole.clone().any(|b| a.is_same_as(&b)))
}

impl StripSearch {
    pub fn clear(&mut self) {
        self.open.clear();
        self.layers.clear();
    }

    pub fn open_count(&self) -> usize {
        self.open.len()
    }

    /// Those of all open strips.
    pub fn layers(&self) -> &[StripLayer] {
        &self.layers
    }

    pub fn open(&mut self, patch: &mut Patch, placed: PlacedStrip) {
        let darts = patch.open(placed, &mut self.layers);
        self.open.push(OpenStrip { placed, darts });
    }

    pub fn close_latest(&mut self, patch: &mut Patch) {
        if let Some(OpenStrip { placed, darts }) = self.open.pop() {
            self.layers.truncate(self.layers.len() - placed.strip.sources().len());
            patch.close(darts);
        }
    }

    /// The sets of strips with which a point fits. It leaves the same strips open as it found.
    pub fn search<S: Surroundings>(
        &mut self,
        around: &mut S,
        point: PointId,
        fits_alone: bool,
    ) -> Result<StripSets, S::Error> {
        let mut found = StripSets { sets: Vec::new(), is_cut_short: false };
        let patch = around.patch();
        let spokes = patch.spokes(point);
        // A saddle may pass neutrally and still have a gap to open. Any other point that fits is done.
        let may_open_gap = spokes.len() > 3 && !spokes.iter().any(|&spoke| patch[spoke].is_strip);
        let gaps =
            if fits_alone && may_open_gap { patch.strips_from(point) } else { Default::default() };
        if fits_alone && gaps.is_empty() {
            return Ok(found);
        }
        for depth in USUAL_STRIPS..=MOST_STRIPS {
            let base = self.open.len();
            let fixed = fits_alone.then_some(point);
            let mut round =
                Round { base, depth, fixed, found: &mut found, tries: 0, is_too_shallow: false };
            if fits_alone {
                gaps.iter()
                    .try_for_each(|&gap| self.try_strip(around, gap, &[point], &mut round))?;
            } else {
                self.repair(around, &[point], &mut round)?;
            }
            if !round.is_too_shallow {
                break;
            }
            let has_resolution = fits_alone || !round.found.sets.is_empty();
            if depth == MOST_STRIPS || (has_resolution && round.tries > ENOUGH_TRIES) {
                found.is_cut_short = true;
                break;
            }
        }
        found.sets.sort_by_key(Vec::len);
        for set in std::mem::take(&mut found.sets) {
            if !found.sets.iter().any(|smaller| is_subset(smaller, set.iter().copied())) {
                found.sets.push(set);
            }
        }
        Ok(found)
    }

    /// Adds strips until every point in `touched` has a forest, and records each way that it does.
    fn repair<S: Surroundings>(
        &mut self,
        around: &mut S,
        touched: &[PointId],
        round: &mut Round<'_>,
    ) -> Result<(), S::Error> {
        let added = self.open[round.base..].iter().map(|open| open.placed);
        if round.found.sets.iter().any(|set| is_subset(set, added.clone())) {
            return Ok(());
        }
        round.tries += 1;
        let patch = around.patch();
        let misfit = touched.iter().copied().find(|&point| {
            self.probe.find(patch.sectors(point), 1);
            self.probe.is_empty()
        });
        let Some(point) = misfit else {
            round.found.sets.push(added.collect());
            return Ok(());
        };
        round.found.is_cut_short |= self.probe.is_cut_short();
        if round.fixed == Some(point) {
            return Ok(());
        }
        let mut strips = patch.strips_from(point);
        let mut ends: Vec<_> = patch.spokes(point).iter().map(|&d| patch.twin(d).start).collect();
        ends.dedup();
        for end in ends.into_iter().flatten().filter(|&end| end != point) {
            let arrives = |strip: &Strip| match strip.course {
                Course::Along { slot, .. } => {
                    patch.twin(patch.spokes(end)[slot]).start == Some(point)
                }
                Course::Across { .. } => false,
            };
            strips.extend(patch.strips_from(end).into_iter().filter(arrives));
        }
        if added.len() == round.depth {
            round.is_too_shallow |= !strips.is_empty();
            return Ok(());
        }
        strips.into_iter().try_for_each(|strip| self.try_strip(around, strip, touched, round))
    }

    fn try_strip<S: Surroundings>(
        &mut self,
        around: &mut S,
        strip: Strip,
        touched: &[PointId],
        round: &mut Round<'_>,
    ) -> Result<(), S::Error> {
        let end = match self.end_of(around, strip)? {
            StripEnd::At(end) => end,
            StripEnd::Nowhere => return Ok(()),
            StripEnd::Blocked => {
                round.found.is_cut_short = true;
                return Ok(());
            }
        };
        let placed = PlacedStrip { strip, end };
        self.open(around.patch(), placed);
        if !around.patch().is_overfull(placed) {
            let mut touched = touched.to_vec();
            for point in [strip.root, end.point] {
                if !touched.contains(&point) {
                    touched.push(point);
                }
            }
            self.repair(around, &touched, round)?;
        }
        self.close_latest(around.patch());
        Ok(())
    }

    fn end_of<S: Surroundings>(&self, around: &mut S, strip: Strip) -> Result<StripEnd, S::Error> {
        let patch = around.patch();
        if let Course::Along { slot, .. } = strip.course {
            let spoke = patch.spokes(strip.root)[slot];
            return match patch.seen_end(spoke) {
                Some(end) => Ok(StripEnd::At(end)),
                None => around.take_in_end(spoke).map(StripEnd::At),
            };
        }
        let may_cross = |open: &OpenStrip| {
            let other = open.placed.strip;
            other.is_extension()
                && patch.root(other.host.sheet).sheet == patch.root(strip.host.sheet).sheet
                && cross(other.normal, strip.normal) != 0
        };
        if self.open.iter().any(may_cross) {
            Ok(StripEnd::Blocked)
        } else {
            around.shoot(strip.root, strip.normal)
        }
    }
}

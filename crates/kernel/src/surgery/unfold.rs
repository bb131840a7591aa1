//! Unfold: the search over a patch's points, their strips and their forests together.
//!
//! ```text
//!          before                  after, one resolution          after, with a strip of sheet a
//!
//!        \   b   /                     \    b    /                     \    b    /
//!         \     /                       \       /                       \       /
//!      a     o     c        ->        a  o-----o  c        or        a   o=====+==== end
//!         /     \                       /       \                       /       \
//!        /   d   \                     /    d    \                     /    d    \
//! ```
//!
//! On success every point is gone, and each dart that ended at one has its `next`. A set of strips
//! is offered only if every point that it touches then has a forest, and none of it can be spared.

use std::ops::Range;

use super::forest::ChainLink;
use super::forest_search::Forests;
use super::patch::{Obstruction, Patch};
use super::strips::{Course, Strip, StripLayer};
use crate::cross;
use crate::handle::{DartId, PointId, SheetId};

/// Sets of this many strips are always offered; larger ones only if nothing else fits.
const USUAL_STRIPS: usize = 3;
const MOST_STRIPS: usize = 7;

/// The most forests of one point that are listed. Events have a handful.
const MOST_FORESTS: usize = 4096;

/// A patch, what lies beyond it, and who settles its ambiguities.
pub trait Surroundings {
    /// Whatever may stop the unfolding.
    type Error: From<Obstruction>;

    /// The patch to unfold.
    fn patch(&mut self) -> &mut Patch;

    /// Makes a point of the junction at a dart's end.
    fn take_in_end(&mut self, dart: DartId) -> Result<PointId, Self::Error>;

    /// The point where a ray from `root`, with `normal` to its left, leaves the sheet that it is in.
    fn shoot(&mut self, root: PointId, normal: [i32; 2]) -> Result<Option<PointId>, Self::Error>;

    /// Picks among all forests of all alternatives, counted in order. Called for every point, even
    /// when there is but one.
    fn choose(
        &mut self,
        point: PointId,
        alternatives: &[Alternative],
    ) -> Result<usize, Self::Error>;
}

/// A strip, and the point that it reaches.
#[derive(Clone, Copy, Debug)]
struct PlacedStrip {
    strip: Strip,
    end: PointId,
}

impl PlacedStrip {
    /// Whether the same sheets run between the same points.
    fn is_same_as(&self, other: &Self) -> bool {
        let sheets = |strip: &Strip| match strip.course {
            Course::Along { source, .. } => [source.sheet; 2],
            Course::Across { right, left } => [right.sheet, left.sheet],
        };
        self.strip.root == other.strip.root
            && self.end == other.end
            && sheets(&self.strip) == sheets(&other.strip)
    }
}

/// A strip that is in the patch, and the indices of its darts.
#[derive(Debug)]
struct OpenStrip {
    placed: PlacedStrip,
    darts: Range<usize>,
}

/// The bounds of one search for strips.
#[derive(Clone, Copy)]
struct StripSearch {
    /// How many strips were open before it began.
    base: usize,
    /// How many it may add.
    depth: usize,
    /// No strip may be added for the sake of this point.
    fixed: Option<PointId>,
}

/// A set of strips, often empty, and the forests that then fit the point in question.
#[derive(Debug, Default)]
pub struct Alternative {
    /// The planes of its strips.
    pub layers: Vec<StripLayer>,
    /// The resolutions of the point once those are open.
    pub forests: Forests,
    /// The sheet of each of the forests' sectors.
    pub sheets: Vec<SheetId>,
    strips: Vec<PlacedStrip>,
}

/// Unfolds patches. Reused, it does not allocate unless strips are in play.
#[derive(Debug, Default)]
pub struct Unfolder {
    alternatives: Vec<Alternative>,
    probe: Forests,
    /// The forest chosen for each point, forgotten when a strip reaches the point.
    chosen: Vec<Option<usize>>,
    open: Vec<OpenStrip>,
    layers: Vec<StripLayer>,
    solutions: Vec<Vec<PlacedStrip>>,
    chain: Vec<ChainLink>,
}

impl Unfolder {
    /// Turns every point into triple junctions, and returns the layers of the strips that it
    /// opened. `has_strips` may be false when no three gradients are collinear.
    pub fn unfold<S: Surroundings>(
        &mut self,
        around: &mut S,
        has_strips: bool,
    ) -> Result<&[StripLayer], S::Error> {
        self.open.clear();
        self.layers.clear();
        self.chosen.clear();
        if has_strips {
            self.unfold_together(around)?;
        } else {
            self.unfold_one_by_one(around)?;
        }
        Ok(&self.layers)
    }

    /// Without strips, no point's resolution bears on another's.
    fn unfold_one_by_one<S: Surroundings>(&mut self, around: &mut S) -> Result<(), S::Error> {
        for point in around.patch().point_ids() {
            if around.patch().spokes(point).is_empty() {
                continue;
            }
            if !self.offer(around.patch(), point, 0, &[]) {
                return Err(around.patch().stuck_at(point).into());
            }
            let index = around.choose(point, &self.alternatives[..1])?;
            let forest = self.alternatives[0].forests.get(index);
            around.patch().graft(point, forest, &mut self.chain)?;
        }
        Ok(())
    }

    /// A strip changes the point that it reaches, so nothing is grafted until all are settled.
    fn unfold_together<S: Surroundings>(&mut self, around: &mut S) -> Result<(), S::Error> {
        let most_open = MOST_STRIPS * around.patch().spokes.len();
        let mut point = PointId::new(0);
        while point.index() < around.patch().spokes.len() {
            self.chosen.resize(around.patch().spokes.len(), None);
            if self.chosen[point].is_some() || around.patch().spokes(point).is_empty() {
                point = PointId::new(point.index() + 1);
            } else if self.open.len() > most_open {
                return Err(Obstruction::NoFit(point).into());
            } else {
                point = self.settle(around, point)?;
            }
        }
        let patch = around.patch();
        for (point, &chosen) in patch.point_ids().zip(&self.chosen) {
            if let Some(index) = chosen {
                self.probe.find(patch.sectors(point), index + 1);
                patch.graft(point, self.probe.get(index), &mut self.chain)?;
            }
        }
        Ok(())
    }

    /// Fills in one alternative from the patch as it stands. False if it has no forest.
    fn offer(
        &mut self,
        patch: &Patch,
        point: PointId,
        slot: usize,
        strips: &[PlacedStrip],
    ) -> bool {
        if self.alternatives.len() == slot {
            self.alternatives.push(Alternative::default());
        }
        let alternative = &mut self.alternatives[slot];
        alternative.forests.find(patch.sectors(point), MOST_FORESTS);
        alternative.sheets.clear();
        alternative.sheets.extend(patch.spokes(point).iter().map(|&spoke| patch[spoke].sheet));
        alternative.layers.clear();
        strips.clone_into(&mut alternative.strips);
        !alternative.forests.is_empty()
    }

    /// Settles one point, and returns the first point that may now be unsettled.
    fn settle<S: Surroundings>(
        &mut self,
        around: &mut S,
        point: PointId,
    ) -> Result<PointId, S::Error> {
        let fits_alone = self.offer(around.patch(), point, 0, &[]);
        self.search_strips(around, point, fits_alone)?;

        let patch = around.patch();
        let mut count = usize::from(fits_alone);
        for strips in self.least_solutions() {
            let first_layer = self.layers.len();
            strips.iter().for_each(|&placed| self.push(patch, placed));
            if self.offer(patch, point, count, &strips) {
                self.alternatives[count].layers.extend(&self.layers[first_layer..]);
                count += 1;
            }
            strips.iter().for_each(|_| self.pop(patch));
        }
        if count == 0 {
            return Err(patch.stuck_at(point).into());
        }

        let mut index = around.choose(point, &self.alternatives[..count])?;
        let mut slot = 0;
        while index >= self.alternatives[slot].forests.len() {
            index -= self.alternatives[slot].forests.len();
            slot += 1;
        }
        let mut unsettled = point;
        self.chosen.resize(around.patch().spokes.len(), None);
        for placed in std::mem::take(&mut self.alternatives[slot].strips) {
            self.push(around.patch(), placed);
            for reached in [placed.strip.root, placed.end] {
                self.chosen[reached] = None;
                unsettled = unsettled.min(reached);
            }
        }
        self.chosen[point] = Some(index);
        Ok(unsettled)
    }

    /// Fills `solutions` with the sets of strips that make a point fit.
    fn search_strips<S: Surroundings>(
        &mut self,
        around: &mut S,
        point: PointId,
        fits_alone: bool,
    ) -> Result<(), S::Error> {
        self.solutions.clear();
        let base = self.open.len();
        let patch = around.patch();
        let spokes = patch.spokes(point);
        if !fits_alone {
            for depth in USUAL_STRIPS..=MOST_STRIPS {
                self.repair(around, &[point], StripSearch { base, depth, fixed: None })?;
                if !self.solutions.is_empty() {
                    break;
                }
            }
        } else if spokes.len() > 3 && !spokes.iter().any(|&spoke| patch[spoke].is_strip) {
            // A saddle may pass neutrally and still have a gap to open.
            let search = StripSearch { base, depth: USUAL_STRIPS, fixed: Some(point) };
            for strip in patch.strips_from(point) {
                self.try_strip(around, strip, &[point], search)?;
            }
        }
        Ok(())
    }

    /// The solutions that have no strip to spare, each once.
    fn least_solutions(&mut self) -> Vec<Vec<PlacedStrip>> {
        self.solutions.sort_by_key(Vec::len);
        let mut least: Vec<Vec<PlacedStrip>> = Vec::new();
        for solution in self.solutions.drain(..) {
            let holds = |smaller: &Vec<PlacedStrip>| {
                smaller.iter().all(|a| solution.iter().any(|b| a.is_same_as(b)))
            };
            if !least.iter().any(holds) {
                least.push(solution);
            }
        }
        least
    }

    /// Adds strips until every point in `touched` has a forest, and records each way that it does.
    fn repair<S: Surroundings>(
        &mut self,
        around: &mut S,
        touched: &[PointId],
        search: StripSearch,
    ) -> Result<(), S::Error> {
        let patch = around.patch();
        let misfit = touched.iter().copied().find(|&point| {
            self.probe.find(patch.sectors(point), 1);
            self.probe.is_empty()
        });
        let Some(point) = misfit else {
            self.solutions.push(self.open[search.base..].iter().map(|open| open.placed).collect());
            return Ok(());
        };
        if self.open.len() - search.base == search.depth || search.fixed == Some(point) {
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
        strips.into_iter().try_for_each(|strip| self.try_strip(around, strip, touched, search))
    }

    fn try_strip<S: Surroundings>(
        &mut self,
        around: &mut S,
        strip: Strip,
        touched: &[PointId],
        search: StripSearch,
    ) -> Result<(), S::Error> {
        let Some(end) = self.end_of(around, strip)? else { return Ok(()) };
        self.push(around.patch(), PlacedStrip { strip, end });
        let mut touched = touched.to_vec();
        for point in [strip.root, end] {
            if !touched.contains(&point) {
                touched.push(point);
            }
        }
        self.repair(around, &touched, search)?;
        self.pop(around.patch());
        Ok(())
    }

    /// The point that a strip would reach, unless something is in its way.
    fn end_of<S: Surroundings>(
        &self,
        around: &mut S,
        strip: Strip,
    ) -> Result<Option<PointId>, S::Error> {
        let patch = around.patch();
        if let Course::Along { slot, .. } = strip.course {
            let spoke = patch.spokes(strip.root)[slot];
            return match patch.twin(spoke).start {
                None => around.take_in_end(spoke).map(Some),
                end => Ok(end),
            };
        }
        let may_cross = |open: &OpenStrip| {
            let other = open.placed.strip;
            other.is_extension()
                && patch.root(other.host.sheet).sheet == patch.root(strip.host.sheet).sheet
                && cross(other.normal, strip.normal) != 0
        };
        if self.open.iter().any(may_cross) {
            Ok(None)
        } else {
            around.shoot(strip.root, strip.normal)
        }
    }

    fn push(&mut self, patch: &mut Patch, placed: PlacedStrip) {
        let darts = patch.open(placed.strip, placed.end, &mut self.layers);
        self.open.push(OpenStrip { placed, darts });
    }

    fn pop(&mut self, patch: &mut Patch) {
        if let Some(OpenStrip { placed, darts }) = self.open.pop() {
            self.layers.truncate(self.layers.len() - placed.strip.sources().len());
            patch.close(darts);
        }
    }
}

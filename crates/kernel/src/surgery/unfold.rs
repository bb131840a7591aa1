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
//! On success every point is gone, and each dart that ended at one has its `next`. Every
//! resolution of a point was offered, or else the result says that a search was cut short.

use super::forest::ChainLink;
use super::forest_search::Forests;
use super::patch::{Obstruction, Patch};
use super::strip_search::{MOST_STRIPS, StripSearch};
use super::strips::{PlacedStrip, StripLayer};
use super::surroundings::{Alternative, Surroundings};
use crate::handle::{DartId, PointId};
use crate::scramble;

/// The most forests of one point that are listed. Events have a handful.
const MOST_FORESTS: usize = 4096;

/// A patch of more points is an import or a perfect lattice, and is settled as it is numbered.
const MOST_ORDERED: usize = 256;

/// What an unfolding has done beyond the patch's darts.
#[derive(Clone, Copy, Debug)]
pub struct Unfolding<'a> {
    /// The layers of the strips that it opened.
    pub layers: &'a [StripLayer],
    /// Whether some search stopped at a limit, so that a resolution may not have been offered.
    pub is_cut_short: bool,
}

/// Unfolds patches. Reused, it does not allocate unless strips are in play.
#[derive(Debug, Default)]
pub struct Unfolder {
    alternatives: Vec<Alternative>,
    probe: Forests,
    /// The forest chosen for each point, forgotten when a strip reaches the point.
    chosen: Vec<Option<usize>>,
    /// The points, in the order in which they are settled.
    order: Vec<PointId>,
    strips: StripSearch,
    chain: Vec<ChainLink>,
    is_cut_short: bool,
}

impl Unfolder {
    /// Turns every point into triple junctions. `has_strips` may be false when no three gradients
    /// are collinear.
    pub fn unfold<S: Surroundings>(
        &mut self,
        around: &mut S,
        has_strips: bool,
    ) -> Result<Unfolding<'_>, S::Error> {
        self.strips.clear();
        self.chosen.clear();
        self.is_cut_short = false;
        if has_strips {
            self.unfold_together(around)?;
        } else {
            self.unfold_one_by_one(around)?;
        }
        Ok(Unfolding { layers: self.strips.layers(), is_cut_short: self.is_cut_short })
    }

    /// Without strips, no point's resolution bears on another's.
    fn unfold_one_by_one<S: Surroundings>(&mut self, around: &mut S) -> Result<(), S::Error> {
        for point in around.patch().point_ids() {
            if around.patch().spokes(point).is_empty() {
                continue;
            }
            if !self.offer(around.patch(), point, 0, &[]) {
                return Err(Obstruction::NoFit(point).into());
            }
            let index = around.choose(point, &self.alternatives[..1])?;
            let forest = self.alternatives[0].forests.get(index);
            around.patch().graft(point, forest, &mut self.chain);
        }
        Ok(())
    }

    /// A strip changes the point that it reaches, so nothing is grafted until all are settled.
    fn unfold_together<S: Surroundings>(&mut self, around: &mut S) -> Result<(), S::Error> {
        let most_open = MOST_STRIPS * around.patch().spokes.len();
        self.order_points(around.patch());
        let mut rank = 0;
        while let Some(&point) = self.order.get(rank) {
            if self.chosen[point].is_some() || around.patch().spokes(point).is_empty() {
                rank += 1;
            } else if self.strips.open_count() > most_open {
                return Err(Obstruction::NoFit(point).into());
            } else {
                rank = self.settle(around, point)?;
            }
        }
        let patch = around.patch();
        for (point, &chosen) in patch.point_ids().zip(&self.chosen) {
            if let Some(index) = chosen {
                self.probe.find(patch.sectors(point), index + 1);
                patch.graft(point, self.probe.get(index), &mut self.chain);
            }
        }
        Ok(())
    }

    /// What is offered at one point depends on what was chosen at those before. So their order must
    /// follow from the points themselves, and not from which facet was noticed to fail first.
    fn order_points(&mut self, patch: &Patch) {
        let key = |point: PointId| {
            let spoke = |&spoke: &DartId| {
                let [x, y] = patch[spoke].normal.map(|x| u64::from(x as u32));
                scramble(x << 32 | y, patch.plane(patch[spoke].sheet, [0, 0]).c as u64)
            };
            patch.spokes(point).iter().map(spoke).fold(0, u64::wrapping_add)
        };
        self.order.clear();
        self.order.extend(patch.point_ids());
        if self.order.len() <= MOST_ORDERED {
            self.order.sort_by_key(|&point| key(point));
        }
        self.chosen.resize(self.order.len(), None);
    }

    /// A point's place in that order. Those that strips add come last.
    fn rank(&self, point: PointId) -> usize {
        let ordered = &self.order[..self.order.len().min(MOST_ORDERED)];
        ordered.iter().position(|&known| known == point).unwrap_or(point.index())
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
        self.is_cut_short |= alternative.forests.is_cut_short();
        alternative.sheets.clear();
        alternative.sheets.extend(patch.spokes(point).iter().map(|&spoke| patch[spoke].sheet));
        alternative.layers.clear();
        strips.clone_into(&mut alternative.strips);
        !alternative.forests.is_empty()
    }

    /// Settles one point, and returns the rank of the first that may now be unsettled.
    fn settle<S: Surroundings>(
        &mut self,
        around: &mut S,
        point: PointId,
    ) -> Result<usize, S::Error> {
        let fits_alone = self.offer(around.patch(), point, 0, &[]);
        let found = self.strips.search(around, point, fits_alone)?;
        self.is_cut_short |= found.is_cut_short;

        let patch = around.patch();
        let mut count = usize::from(fits_alone);
        for strips in found.sets {
            let first_layer = self.strips.layers().len();
            strips.iter().for_each(|&placed| self.strips.open(patch, placed));
            if self.offer(patch, point, count, &strips) {
                self.alternatives[count].layers.extend(&self.strips.layers()[first_layer..]);
                count += 1;
            }
            strips.iter().for_each(|_| self.strips.close_latest(patch));
        }
        if count == 0 {
            return Err(Obstruction::NoFit(point).into());
        }

        let mut index = around.choose(point, &self.alternatives[..count])?;
        let mut slot = 0;
        while index >= self.alternatives[slot].forests.len() {
            index -= self.alternatives[slot].forests.len();
            slot += 1;
        }
        let mut unsettled = self.rank(point);
        self.order.extend(around.patch().point_ids().skip(self.order.len()));
        self.chosen.resize(self.order.len(), None);
        for placed in std::mem::take(&mut self.alternatives[slot].strips) {
            self.strips.open(around.patch(), placed);
            for reached in [placed.strip.root, placed.end.point] {
                self.chosen[reached] = None;
                unsettled = unsettled.min(self.rank(reached));
            }
        }
        self.chosen[point] = Some(index);
        Ok(unsettled)
    }
}

//! Rounds of falling tolerance, each of which adds hills, moves planes and takes away what does
//! not pay its price in squared misfit.

use super::Envelope;
use crate::levelling::SAME_ORIENTATION;
use crate::orientations::{closing, snap};
use crate::{Vector, distance};

const MOST_ROUNDS: usize = 16;
/// Misfits below this share of the roughness are not pursued.
pub(super) const EXACT: f64 = 1e-3;
/// What a plane must remove, in mean squared misfits per patch of correlated points.
const PRICE: f64 = 10.0;

/// One per cent more planes is worth having if it lowers the squared misfit by this many per cent.
const THRIFT: f64 = 1.4;
const LAVISH: f64 = 8.0;
/// Rounding is trusted to the end if it explains this share of the misfit beyond noise.
const WELL_ROUNDED: f64 = 0.65;
/// An orientation is rare if it covers less than this share of an equal part.
const RARE: f64 = 0.5;

/// How to fit.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    /// Whether the gradients are refined too.
    pub free: bool,
    /// What the price of a plane is divided by.
    pub detail: f64,
    /// The standard deviation of the heights' noise.
    pub noise: f64,
    /// Whether to undo the widening of hills by a tip.
    pub removes_tip: bool,
    /// Told about what share is done.
    pub progress: &'a (dyn Fn(f64) + Sync),
}

impl Search<'_> {
    /// The same, for a side search whose progress is not told.
    pub fn unwatched(&self) -> Self {
        Search { progress: &|_| {}, ..*self }
    }
}

impl Envelope {
    /// Fits hills to the map, on the floor if one was laid.
    pub(super) fn fitted(mut self, search: &Search) -> Envelope {
        let tolerance = (0.4 * self.roughness).max(3.0 * search.noise);
        self.price = tolerance * tolerance;
        self.improve(tolerance, search, MOST_ROUNDS);
        let unwatched = search.unwatched();
        // Many small features, each too cheap to add while the others are missing, can stall the
        // fit of a sharp map. If they are there, a spell of low prices removes most of the misfit.
        let is_stalled =
            self.deviation() > 3.0 * EXACT * self.roughness && self.correlated_points() > 1.5;
        if is_stalled && self.rounding.is_none() {
            let mut lavish = self.clone();
            lavish.price /= LAVISH;
            lavish.improve(
                self.deviation(),
                &Search { detail: LAVISH * search.detail, ..unwatched },
                2,
            );
            if lavish.deviation() < 0.4 * self.deviation() {
                lavish.improve(2.0 * lavish.deviation(), &unwatched, MOST_ROUNDS);
                self = lavish;
            }
        }
        for _ in 0..3 {
            let planes = self.plane_count();
            self.measure_rounding(search.noise);
            self.simplify();
            self.polish(search.free, 10);
            if self.plane_count() == planes {
                break;
            }
        }
        // Where facets are curved as well, rounding is only a loose account of the misfit.
        if self.rounding.as_ref().is_some_and(|rounding| rounding.share < WELL_ROUNDED) {
            self.forget_rounding();
            self.may_be_rounded = false;
            self.improve(1.5 * self.deviation(), &unwatched, MOST_ROUNDS);
            self.simplify();
            self.polish(search.free, 20);
        }
        self
    }

    fn improve(&mut self, mut tolerance: f64, search: &Search, most_rounds: usize) {
        for round in 0..most_rounds {
            let before = self.misfit();
            self.grow(tolerance);
            self.polish(search.free && round > 0, 6);
            self.measure_rounding(search.noise);
            if self.rounding.is_some() {
                self.polish(search.free, 2);
                self.measure_rounding(search.noise);
            }
            self.price = self.fair_price() / search.detail;
            self.simplify();
            self.polish(search.free, 3);
            // The number of rounds is not known beforehand, but is seldom over six.
            (search.progress)(1.0 - 0.7_f64.powi(round as i32 + 1));
            let least = (1.5 * self.deviation()).max(2.0 * EXACT * self.roughness);
            let is_exact = self.deviation() < 0.1 * EXACT * self.roughness;
            if is_exact || tolerance < 1.5 * least && self.misfit() >= 0.9 * before {
                break;
            }
            tolerance = least.max(tolerance / 2.5).min(tolerance);
        }
    }

    /// The root-mean-square misfit.
    fn deviation(&self) -> f64 {
        (self.misfit() / self.count).sqrt()
    }

    /// A plane's price. Smooth misfit, as of rounded tips, could be cut without end by small
    /// facets that are not there, so neighbouring misfits that agree count as one.
    fn fair_price(&self) -> f64 {
        let variance = (self.misfit() / self.count).max((EXACT * self.roughness).powi(2));
        let points_per_plane = self.count / self.plane_count().max(1) as f64;
        variance
            * (PRICE * self.correlated_points().powi(2)).min(THRIFT * points_per_plane).max(PRICE)
    }

    /// Fits again without an orientation that has become the same as another. Does so too without
    /// those that hardly show, and keeps that fit if it is nearly as good: noise and rounded edges
    /// make faint peaks that are no orientation.
    pub(super) fn without_spurious_orientations(self, search: &Search) -> Envelope {
        let gradients = &self.model.gradients;
        let mut areas = vec![0.0; gradients.len()];
        for (plane, area) in self.model.planes.iter().zip(self.areas()) {
            areas[plane.orientation] += area as f64;
        }
        let those = |keep: &dyn Fn(usize) -> bool| -> Vec<Vector> {
            (0..areas.len()).filter(|&index| keep(index)).map(|index| gradients[index]).collect()
        };
        let repeats = |own: usize, other: usize| {
            (areas[other], other) > (areas[own], own)
                && distance(gradients[own], gradients[other])
                    < SAME_ORIENTATION * self.model.steepest() / 2.0
        };
        let distinct = those(&|own| (0..areas.len()).all(|other| !repeats(own, other)));
        if (2..areas.len()).contains(&distinct.len()) {
            return Envelope::on_floor(&self.grid, distinct, search.noise)
                .fitted(search)
                .without_spurious_orientations(search);
        }
        // A floor may cover any share, so the commonest orientation sets no standard.
        let commonest = areas.iter().copied().fold(0.0, f64::max);
        let least = RARE * (self.count - commonest) / (areas.len() - 1) as f64;
        let common = those(&|index| areas[index] >= least);
        // A rounded edge has the gradients between those of its two facets.
        let corners = self.model.corners();
        let inner = (0..areas.len()).filter(|index| !corners.contains(index));
        let terrace = inner.max_by(|&a, &b| areas[a].total_cmp(&areas[b]));
        let outer = those(&|index| corners.contains(&index) || Some(index) == terrace);
        let candidates = [Some(outer).filter(|_| self.rounding.is_some()), Some(common)];
        for fewer in candidates.into_iter().flatten() {
            if (2..areas.len()).contains(&fewer.len())
                && closing(&fewer).len() <= self.model.closing.len()
            {
                let simpler = Envelope::on_floor(&self.grid, fewer, search.noise).fitted(search);
                if simpler.cost() < self.cost() + 0.2 && simpler.misfit() < 1.3 * self.misfit() {
                    return simpler.without_spurious_orientations(search);
                }
            }
        }
        self
    }

    /// What decides between hills and pits. Planes and facets should also match one to one: a
    /// lattice of pyramids can be cut from crossed grooves, which would chain its facets together.
    pub(super) fn cost(&self) -> f64 {
        let variance = self.misfit() / self.count + (EXACT * self.roughness).powi(2);
        let (regions, planes) = (self.region_count(), self.plane_count());
        variance.ln()
            + 2.0
                * THRIFT
                * ((2 * (regions + self.model.hills.len()) + regions.abs_diff(planes)) as f64).ln()
    }

    /// How many separate patches, each over two points wide, lie on one plane.
    fn region_count(&self) -> usize {
        let columns = self.grid.columns;
        let mut planes = vec![None; self.grid.heights.len()];
        for (point, top) in self.points() {
            planes[point.cell[1] as usize * columns + point.cell[0] as usize] =
                top.owner().map(|(_, plane)| plane);
        }
        let around = |index: usize| {
            [index.wrapping_sub(1), index + 1, index.wrapping_sub(columns), index + columns]
        };
        let is_inner = |index: usize| {
            around(index).iter().all(|&other| {
                planes.get(other).copied().flatten().is_none_or(|p| Some(p) == planes[index])
            })
        };
        let mut unseen: Vec<bool> =
            (0..planes.len()).map(|index| planes[index].is_some() && is_inner(index)).collect();
        let mut regions = 0;
        for start in 0..unseen.len() {
            regions += usize::from(unseen[start]);
            let mut front = vec![start];
            while let Some(index) = front.pop() {
                if unseen.get_mut(index).is_some_and(std::mem::take) {
                    front.extend(around(index));
                }
            }
        }
        regions
    }

    /// Makes the gradients exactly related if they nearly are and the fit hardly suffers.
    /// Returns whether it did.
    pub(super) fn snap_gradients(&mut self) -> bool {
        let spans_plane = self.model.closing.len() < 2;
        let Some(snapped) = snap(&self.model.gradients).filter(|_| spans_plane) else {
            return false;
        };
        let (model, misfit) = (self.model.clone(), self.misfit());
        self.model.gradients = snapped;
        self.redraw();
        self.polish(false, 10);
        let suffers = self.misfit() > 1.1 * misfit + self.count * (EXACT * self.roughness).powi(2);
        if suffers {
            self.model = model;
            self.redraw();
            self.sharpen();
        }
        !suffers
    }
}

//! Hills and pits on one floor. Each kind is fitted with the other levelled off, and the pits are
//! then cut into the floor.

use facetflow_generate::{Relief, Solid};

use super::Envelope;
use super::floor::{overhang, slack};
use crate::grid::Grid;
use crate::{Vector, dot, median, steepest};

/// Fewer points than this above or below the floor are taken for noise.
const FEWEST_POINTS: usize = 12;
/// Points this close together on the two sides lie on a facet that passes the floor's level.
const APART: usize = 3;
/// Far above the label of any hill's plane.
const FIRST_LABEL: usize = usize::MAX / 2;

/// The map with only its hills and with only its pits, if it is mostly a floor that parts the two.
pub(super) fn split(grid: &Grid, gradients: &[Vector], noise: f64) -> Option<[Grid; 2]> {
    let slack = slack(noise, steepest(gradients) * grid.step());
    gradients.iter().find_map(|&gradient| {
        let mut level = grid.clone();
        level.subtract(0.0, gradient);
        let floor = median(level.points().map(|(_, height)| height));
        let side = |height: f64| ((height - floor) / (2.0 * slack)).trunc().clamp(-1.0, 1.0);
        let count =
            |wanted: f64| level.heights.iter().filter(|&&height| side(height) == wanted).count();
        let crossings = [APART, APART * grid.columns]
            .into_iter()
            .flat_map(|step| level.heights.iter().zip(&level.heights[step..]))
            .filter(|&(&a, &b)| side(a) * side(b) < 0.0);
        let fewer = count(1.0).min(count(-1.0));
        let is_mixed = fewer >= FEWEST_POINTS
            && 3 * count(0.0) > level.heights.len()
            && 50 * crossings.count() < fewer;
        let without = |sign: f64| {
            let height = |index: usize| match sign * (level.heights[index] - floor) > slack {
                true => floor + dot(gradient, grid.place_of(index)),
                false => grid.heights[index],
            };
            Grid { heights: (0..grid.heights.len()).map(height).collect(), ..*grid }
        };
        is_mixed.then(|| [without(-1.0), without(1.0)])
    })
}

/// Pits to cut into a floor.
#[derive(Clone, Default)]
pub(super) struct Pits {
    /// With their planes shared, and with each pit's its own.
    pub shared: Vec<Solid>,
    pub apart: Vec<Solid>,
    /// How far below the floor they reach.
    pub depth: f64,
    /// How far they stick out of the scan.
    pub overhang: f64,
}

impl Envelope {
    /// An uneven floor gets paved with shallow hills. If most stand out too little to tell from the
    /// floor, as [`split`] judges it, those are dropped. Returns how many.
    pub(super) fn drop_ripples(&mut self, noise: f64) -> usize {
        let Some(floor) = self.model.floor() else { return 0 };
        let level = self.model.linear(self.model.hills[floor][0]);
        let least = 2.0 * slack(noise, self.rise());
        let mut stands_out = vec![false; self.model.hills.len()];
        stands_out[floor] = true;
        for (point, top) in self.points() {
            if let Some((hill, _)) = top.owner() {
                stands_out[hill] |= top.height - level.at(point.place) > least;
            }
        }
        let ripples = stands_out.iter().filter(|&&stands_out| !stands_out).count();
        if 2 * ripples <= stands_out.len() {
            return 0;
        }
        let hills = std::mem::take(&mut self.model.hills).into_iter().zip(stands_out);
        self.model.hills = hills.filter_map(|(faces, is_kept)| is_kept.then_some(faces)).collect();
        self.redraw();
        ripples
    }

    /// The hills of a map upside down, as pits in its floor.
    pub(super) fn into_pits(mut self, size: Vector) -> Pits {
        let Some(hill) = self.model.floor() else { return Pits::default() };
        let level = self.model.linear(self.model.hills[hill][0]);
        let depth = self
            .points()
            .map(|(point, top)| top.height - level.at(point.place))
            .fold(0.0, f64::max);
        self.model.gradients.append(&mut self.model.closing);
        self.trim();
        // Trimming keeps the hills in order, and the floor was laid first.
        self.model.hills.remove(hill);
        let overhangs =
            self.model.hills.iter().map(|faces| overhang(&self.model.linears(faces), level, size));
        Pits {
            overhang: overhangs.fold(0.0, f64::max),
            shared: self.model.solids(Relief::Pit, Some(FIRST_LABEL)),
            apart: self.model.solids(Relief::Pit, None),
            depth,
        }
    }
}

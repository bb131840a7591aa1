//! Finds a map's orientations and its scanner's distortion together, each with the other's help.

use super::distortion::{Distortion, Lines};
use super::guess::guess;
use super::regression::{Regression, Solution};
use crate::grid::Grid;
use crate::orientations::{Patch, Slopes, closing, patches, peaks};
use crate::{Error, Vector, distance};

/// With less of the map near its peaks than this, there are no facets to level by.
const FAINTLY_FACETED: f64 = 0.25;
/// Offsets must remove this many times more misfit than chance, or than those of the other axis.
const STRIPED: f64 = 3.0;
/// Each term of a bow must remove this many times more misfit than chance.
const BOWED: f64 = 10.0;
/// A distortion under this share of the roughness is left, as it may be the rounding of numbers.
const NEGLIGIBLE: f64 = 2e-3;
/// Offsets that keep up this share of the typical slope are taken for facets.
const FACET_LIKE: f64 = 0.4;
/// With this share of the map near its peaks, the facets are beyond doubt.
const SHARP: f64 = 0.7;
const MOST_PASSES: usize = 4;
/// Gradients within this share of the typical slope are one orientation.
pub(crate) const SAME_ORIENTATION: f64 = 0.08;

pub(crate) struct Survey {
    pub distortion: Distortion,
    /// Of the map without its distortion.
    pub slopes: Slopes,
    pub gradients: Vec<Vector>,
    /// How many peaks the slopes have, before those that are no orientation are dropped.
    pub peaks: usize,
    pub patches: Vec<Patch>,
}

impl Survey {
    /// Surveys a map whose best plane has been subtracted.
    pub fn new(grid: &Grid, may_be_distorted: bool) -> Result<Survey, Error> {
        let unaided = Survey::refined(grid, &Distortion::default(), may_be_distorted);
        if !may_be_distorted {
            return unaided;
        }
        // Where the patches show no offsets, only a jump between two lines could hide from them.
        let is_settled = unaided.as_ref().is_ok_and(|unaided| {
            unaided.distortion.offsets.is_none()
                && 2 * unaided.area() > grid.points().count()
                && unaided.slopes.share_of_relief(&unaided.gradients) > SHARP
        });
        let guess = guess(grid, is_settled);
        if guess.is_none() {
            return unaided;
        }
        // Facets that span whole lines pass for offsets, and on a small map so do edges.
        let is_sound = |guided: &Survey| {
            let adds_orientations = |own: &Survey| guided.gradients.len() > own.gradients.len();
            !(is_settled && unaided.as_ref().is_ok_and(adds_orientations))
                && guided.distortion.lasting_slope(grid) < FACET_LIKE * guided.slopes.typical
                && unaided.as_ref().ok().is_none_or(|unaided| guided.is_better_than(unaided))
        };
        match Survey::refined(grid, &guess, true) {
            Ok(guided) if is_sound(&guided) => Ok(guided),
            _ => unaided,
        }
    }

    /// Whether more of the map is plane, or as much with less noise or fewer orientations.
    fn is_better_than(&self, other: &Survey) -> bool {
        let gain = self.area() as f64 / other.area() as f64;
        let is_simpler =
            self.gradients.len() < other.gradients.len() && closing(&self.gradients).is_empty();
        // Offsets can also flatten parts of a smooth map, but never most of it.
        let is_sharp = self.slopes.share_of_relief(&self.gradients) > SHARP;
        // Noise that is slight beside the slopes is only the rounding of numbers.
        let is_quieter =
            other.slopes.noise > (1.2 * self.slopes.noise).max(0.2 * other.slopes.flatness);
        is_quieter && gain > 0.5 || is_sharp && (gain > 1.003 || gain > 0.9 && is_simpler)
    }

    fn refined(grid: &Grid, guess: &Distortion, may_be_distorted: bool) -> Result<Survey, Error> {
        let mut survey = Survey::from(grid, guess, may_be_distorted)?;
        if guess.is_none() && survey.distortion.is_none() {
            return Ok(survey);
        }
        // Each correction makes more of the map plane, which improves the next.
        for _ in 0..MOST_PASSES {
            let before = survey.area();
            survey = Survey::from(grid, &survey.distortion, !survey.distortion.is_none())?;
            if survey.distortion.is_none() || survey.area() <= before + before / 100 {
                break;
            }
        }
        Ok(survey)
    }

    fn area(&self) -> usize {
        self.patches.iter().map(|patch| patch.points.len()).sum()
    }

    fn from(grid: &Grid, guess: &Distortion, may_be_distorted: bool) -> Result<Survey, Error> {
        let corrected = guess.removed_from(grid);
        let slopes = Slopes::new(&corrected)?;
        let gradients = peaks(&slopes);
        let share = slopes.share_of_relief(&gradients);
        let mut survey = Survey {
            distortion: Distortion::default(),
            slopes,
            peaks: gradients.len(),
            gradients,
            patches: Vec::new(),
        };
        if share < FAINTLY_FACETED {
            return Ok(survey);
        }
        survey.patches = patches(&corrected, &survey.slopes, &survey.gradients);
        let regression = Regression::new(grid, &survey.patches, survey.gradients.len());
        let solution = match may_be_distorted {
            true => significant(&regression, &survey.gradients, grid),
            false => regression.solve(&survey.gradients, false, None),
        };
        survey.distortion = solution.distortion;
        if let Some((lines, offsets)) = &survey.distortion.offsets {
            let mut is_measured = vec![false; offsets.len()];
            let points = survey.patches.iter().flat_map(|patch| &patch.points);
            points.for_each(|&index| is_measured[lines.of(grid, index)] = true);
            survey.distortion.fill_from(guess, &is_measured);
        }
        survey.keep_distinct(&solution.gradients);
        Ok(survey)
    }

    /// Takes the measured gradients, but none that has no patch or repeats a commoner one.
    fn keep_distinct(&mut self, measured: &[Vector]) {
        let mut areas = vec![0; measured.len()];
        self.patches.iter().for_each(|patch| areas[patch.orientation] += patch.points.len());
        let reach = SAME_ORIENTATION * self.slopes.typical;
        let is_repeat = |own: usize| {
            let is_commoner = |other: usize| (areas[other], other) > (areas[own], own);
            (0..areas.len()).any(|k| is_commoner(k) && distance(measured[k], measured[own]) < reach)
        };
        let kept: Vec<usize> =
            (0..areas.len()).filter(|&k| areas[k] > 0 && !is_repeat(k)).collect();
        self.gradients = kept.iter().map(|&orientation| measured[orientation]).collect();
        self.patches.retain_mut(|patch| {
            kept.binary_search(&patch.orientation).map(|new| patch.orientation = new).is_ok()
        });
    }
}

/// Whether edges cross the lines. If none does, offsets could give the map any profile at all.
fn is_crossed(lines: Lines, gradients: &[Vector]) -> bool {
    let spread = |axis: usize| {
        let components = gradients.iter().map(|gradient| gradient[axis]);
        components.clone().fold(f64::MIN, f64::max) - components.fold(f64::MAX, f64::min)
    };
    let along = usize::from(lines == Lines::Columns);
    spread(along) > 0.1 * spread(1 - along)
}

/// The solution with as much distortion as the patches prove.
fn significant(regression: &Regression, start: &[Vector], grid: &Grid) -> Solution {
    let negligible = NEGLIGIBLE * grid.roughness([0.0; 2]);
    let mut bowed = regression.solve(start, true, None);
    let [rows, columns] =
        [Lines::Rows, Lines::Columns].map(|lines| regression.striping(&bowed, lines));
    let mut lines = [(Lines::Rows, rows, columns), (Lines::Columns, columns, rows)]
        .into_iter()
        .find_map(|(lines, own, other)| (own > STRIPED * other.max(1.0)).then_some(lines))
        .filter(|&lines| is_crossed(lines, start));
    if lines.is_some() {
        let striped = regression.solve(start, true, lines);
        if striped.distortion.offset_size() > negligible {
            bowed = striped;
        } else {
            lines = None;
        }
    }
    let straight = regression.solve(start, false, lines);
    let gain = (straight.misfit() - bowed.misfit()) / 3.0;
    let is_bowed = gain > BOWED * regression.chance_gain(&bowed)
        && bowed.distortion.bow_height(grid) > negligible;
    if is_bowed { bowed } else { straight }
}

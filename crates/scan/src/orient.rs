//! Settles the orientations to fit with and the tilt, or finds that the map is not faceted.

use crate::grid::Grid;
use crate::levelling::{BestPlane, Survey};
use crate::orientations::align;
use crate::report::brief;
use crate::{Error, Options, Vector, distance, length, minus, moved};

/// A map is faceted if at least this share of its local gradients lie near an orientation.
const FACETED: f64 = 0.35;
/// Ripples have two peaks as ridges do. Of ridges, this share lies near them, edges and all.
const RIDGED: f64 = 0.4;

pub(crate) struct Oriented {
    /// Once the tilt is taken out.
    pub gradients: Vec<Vector>,
    pub tilt: Vector,
}

/// `level` is the map less its distortion and less a plane of the gradient `removed`.
pub(crate) fn orient(
    level: &Grid,
    removed: Vector,
    survey: &Survey,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Oriented, Error> {
    if !(1e-5..=1e3).contains(&survey.slopes.typical) {
        return Err(Error::Invalid(format!(
            "the map's typical slope is {}; check that its width and its heights have the right units",
            brief(survey.slopes.typical)
        )));
    }
    let plane = BestPlane::new(level, removed, survey);
    let found = moved(&survey.gradients, removed);
    let tilt = match options.level.removes_tilt() && !found.is_empty() {
        true => plane.tilt_of(&found, survey, level.points().count()),
        false => [0.0; 2],
    };
    let own = Oriented { gradients: moved(&found, minus([0.0; 2], tilt)), tilt };
    match options.orientations()? {
        Some(set) => Ok(match_given(&set, &own, removed, &plane, survey, options, notes)),
        None => check_faceted(&own.gradients, survey).map(|()| own),
    }
}

fn check_faceted(gradients: &[Vector], survey: &Survey) -> Result<(), Error> {
    let share = survey.slopes.share_of_relief(&survey.gradients);
    // Many peaks gather some weight by chance.
    let needed = (0.04 * survey.peaks as f64).clamp(FACETED, 0.8);
    if share < needed {
        return Err(Error::NotFaceted(format!(
            "only {:.0}% of it slopes like one of a few planes, where {:.0}% is needed; if its \
             facets are just a few points wide or very noisy, give their orientations",
            100.0 * share.abs(),
            100.0 * needed
        )));
    }
    if gradients.len() == 2 && survey.slopes.plain_share(&survey.gradients) < RIDGED {
        let cause = "it has rounded ripples; if they are narrow ridges, give their two gradients";
        return Err(Error::NotFaceted(cause.into()));
    }
    if gradients.len() < 2 {
        let cause = "its slopes gather at one orientation; it may be smooth or stepped";
        return Err(Error::NotFaceted(cause.into()));
    }
    Ok(())
}

/// Turns and tilts a given set onto the map.
fn match_given(
    set: &[Vector],
    own: &Oriented,
    removed: Vector,
    plane: &BestPlane,
    survey: &Survey,
    options: &Options,
    notes: &mut Vec<String>,
) -> Oriented {
    let slopes = &survey.slopes;
    let scale = options.symmetry.is_some() && options.slope.is_none();
    let likely_tilts = [[0.0; 2], own.tilt, plane.gradient].map(|tilt| minus(tilt, removed));
    let (set, shift) = align(slopes, set, &likely_tilts, options.gradients.is_none(), scale);
    let share = |tilt: Vector| slopes.share(&moved(&set, minus(tilt, removed)));
    // Given gradients cannot absorb even a slight tilt, so it is removed wherever it is sure. A
    // wrong set can match some of the slopes too, but fewer than the map's own orientations do.
    let matching = crate::plus(removed, shift);
    let is_sure = share(matching) >= FACETED.max(0.8 * slopes.share(&survey.gradients))
        && (plane.allows(matching) || distance(matching, own.tilt) < 0.05 * slopes.typical);
    let tilt = if !options.level.removes_tilt() {
        [0.0; 2]
    } else if is_sure && length(matching) > 1e-4 * slopes.typical {
        matching
    } else if is_sure {
        [0.0; 2]
    } else {
        plane.tilt()
    };
    let shown = moved(&own.gradients, minus(own.tilt, tilt));
    let miss = |&own: &Vector| set.iter().map(|&g| distance(g, own)).fold(f64::MAX, f64::min);
    let worst = shown.iter().map(miss).fold(0.0, f64::max);
    if share(tilt) < FACETED {
        notes.push(format!(
            "only {:.0}% of the map slopes like one of the given orientations",
            100.0 * share(tilt)
        ));
    } else if worst > 0.02 * slopes.typical {
        notes.push(format!(
            "the map shows a gradient {} from the nearest of the given orientations, which can \
             split facets; compare with a fit that finds its own",
            brief(worst)
        ));
    }
    Oriented { gradients: set, tilt }
}

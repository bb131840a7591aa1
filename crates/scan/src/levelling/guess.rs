//! A first guess at the distortion, made before any orientation is known. It need only be good
//! enough for the orientations to show.

use super::distortion::{Distortion, Lines};
use super::lines::aligned;
use crate::grid::{Grid, Sums};
use crate::orientations::Window;
use crate::{Vector, distance, dot, median, minus};

/// What aligning the lines must add to the mean logarithm of the slopes' density.
const LEAST_GAIN: f64 = 0.1;

/// If `is_settled`, the map is known to have no distortion left but jumps.
pub(super) fn guess(grid: &Grid, is_settled: bool) -> Distortion {
    let candidates = [Lines::Rows, Lines::Columns].map(|lines| (lines, aligned(grid, lines)));
    let shown = candidates
        .into_iter()
        .filter(|(_, own)| own.has_jump || !is_settled && own.gain > LEAST_GAIN);
    let offsets = shown
        .max_by(|a, b| a.1.gain.total_cmp(&b.1.gain))
        .map(|(lines, best)| (lines, best.offsets));
    let mut distortion = Distortion { offsets, ..Distortion::default() };
    if !is_settled || distortion.offsets.is_some() {
        distortion.bow = bow_of_floor(&distortion.removed_from(grid));
    }
    distortion
}

/// The bow of a map that is mostly floor, where it can outweigh the hills. Otherwise none.
fn bow_of_floor(grid: &Grid) -> [f64; 3] {
    const MOST_WINDOWS: usize = 4096;
    let windows = Window::sample(grid, 2);
    let stride = windows.len() / MOST_WINDOWS + 1;
    let windows: Vec<Window> = windows.into_iter().step_by(stride).collect();
    // Each component of the gradient, as a value at the origin and a rate of change.
    let mut fields: [(f64, Vector); 2] =
        [0, 1].map(|axis| (median(windows.iter().map(|window| window.gradient[axis])), [0.0; 2]));
    let miss = |fields: [(f64, Vector); 2], window: &Window| {
        distance(window.gradient, fields.map(|(value, rate)| value + dot(rate, window.centre)))
    };
    let spread = |fields| median(windows.iter().map(|window| miss(fields, window)));
    let unbowed = spread(fields);
    for _ in 0..6 {
        let reach = spread(fields);
        fields = [0, 1].map(|axis| {
            let mut sums = Sums::default();
            let closer_half = windows.iter().filter(|window| miss(fields, window) <= reach);
            closer_half.for_each(|window| sums.add(window.centre, window.gradient[axis]));
            let [x, y, mean] = sums.mean();
            let rate = sums.scatter().gradient().unwrap_or([0.0; 2]);
            (mean + dot(rate, minus([0.0; 2], [x, y])), rate)
        });
    }
    let [(_, [xx, xy]), (_, [yx, yy])] = fields;
    if spread(fields) < 0.5 * unbowed { [xx / 2.0, (xy + yx) / 2.0, yy / 2.0] } else { [0.0; 3] }
}

//! Warnings: whatever is left out of an average, or makes one less than it seems.

use std::collections::BTreeSet;

use crate::Options;
use crate::growth::Fitted;
use crate::options::DEFAULT_FROM_FRACTION;
use crate::run::{Moment, Run};

/// `orientations` holds each run's set of gradients.
pub fn about(
    runs: &[&mut Run],
    orientations: &[BTreeSet<i32>],
    fits: &[Fitted],
    options: &Options,
) -> Vec<String> {
    let first = &runs[0];
    let like_first = format!("as {}", first.path.display());
    let mut warnings = Vec::new();
    let mut warn = |doubtful: &dyn Fn(usize, &Run) -> bool, message: &str| {
        let mut found = runs.iter().enumerate().filter(|(index, run)| doubtful(*index, run));
        if let Some((_, run)) = found.next() {
            let others = match found.count() {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            warnings.push(format!("{}{others}: {message}", run.path.display()));
        }
    };
    warn(
        &|_, run| run.window().next().is_none(),
        "no frame lies in the window, so it is left out of the window's averages",
    );
    warn(
        &|_, run| run.stopped_short && run.frames.len() > 1,
        &format!(
            "more than {}% of the facets remain, so the window is the last frame alone; \
             from-frame, from-time or from-fraction sets another",
            100.0 * DEFAULT_FROM_FRACTION
        ),
    );
    warn(
        &|_, run| run.window().any(|frame| frame.totals.is_none()),
        "a frame in the window has no facet wholly inside the scan, and gives no statistics",
    );
    warn(
        &|index, run| runs[..index].iter().any(|other| start(other) == start(run)),
        "it starts from the same surface as an earlier input, so the runs are not independent and \
         the error bars may be too small",
    );
    warn(
        &|index, _| orientations[index] != orientations[0],
        &format!(
            "not the same orientations {like_first}, but pooled with it; group labels keep runs apart"
        ),
    );
    warn(
        &|_, run| runs.iter().any(|other| other.frames.len() > run.frames.len()),
        "it has fewer frames than another run, so later frames are averaged without it",
    );
    warn(
        &|_, run| run.frames.iter().zip(&first.frames).any(|(a, b)| !same_stage(a, b)),
        &format!(
            "its frames are not at the same times or fractions {like_first}, but curves of single \
             frames and against time pool frames by number"
        ),
    );

    let mut fits = fits.iter().filter(|fit| fit.quantity == "length").peekable();
    if let Some(&fit) = fits.peek() {
        warn(
            &|index, _| fit.each[index].is_none(),
            "fewer than two frames to fit, so it is left out of the coarsening law",
        );
    }
    if let Some(law) = options.fit.filter(|_| !fits.any(|fit| fit.chosen)) {
        warn(
            &|_, _| true,
            &format!(
                "no {} law was fitted: the window has too few frames, or they fix no origin of time",
                law.name()
            ),
        );
    }
    warnings
}

/// Enough of a run's first frame to recognise it.
fn start(run: &Run) -> impl PartialEq {
    let frame = &run.frames[0];
    (frame.summary.facets, frame.totals.map(|totals| [totals.edge_length, totals.roughness]))
}

fn same_stage(a: &Moment, b: &Moment) -> bool {
    let near = |a: f64, b: f64, share: f64| (a - b).abs() <= share * a.abs().max(b.abs());
    near(a.summary.time, b.summary.time, 0.01) || near(a.fraction, b.fraction, 0.25)
}

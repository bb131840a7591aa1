//! Warnings: whatever is left out of an average, or makes one less than it seems.

use std::collections::BTreeSet;

use crate::growth::Fitted;
use crate::options::{DEFAULT_FROM_FRACTION, Options};
use crate::recipe::{self, Difference};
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
    let mut warn = |applies: &dyn Fn(usize, &Run) -> bool, message: &str| {
        let mut found = runs.iter().enumerate().filter(|(index, run)| applies(*index, run));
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
    let starts: Vec<_> = runs.iter().map(|run| likeness(&run.frames[0])).collect();
    warn(
        &|index, _| starts[index].is_some() && starts[..index].contains(&starts[index]),
        "it starts from the same surface as an earlier input, so the runs are not independent and \
         the error bars may be too small",
    );
    let ends: Vec<_> = runs.iter().filter_map(|run| likeness(run.frames[1..].last()?)).collect();
    warn(
        &|index, run| {
            let own_end = run.frames[1..].last().and_then(likeness);
            starts[index].is_some_and(|start| Some(start) != own_end && ends.contains(&start))
        },
        "it goes on from where another input ends, so the runs are not independent and the error \
         bars may be too small",
    );
    let first_recipe = first.recipe();
    let differences: Vec<_> =
        runs.iter().map(|run| recipe::differences(&run.recipe(), &first_recipe)).collect();
    let mut named = BTreeSet::new();
    for Difference { name, values: [value, usual] } in differences.iter().flatten() {
        if named.insert(name) {
            warn(
                &|index, _| differences[index].iter().any(|other| other.name == *name),
                &format!(
                    "not the same {} {like_first} ({value} against {usual}), but pooled with it; \
                     group labels keep runs apart",
                    name.trim_start_matches("the ")
                ),
            );
        }
    }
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

    let of_length = || fits.iter().filter(|fit| fit.quantity == "length");
    if let Some(fit) = of_length().next() {
        warn(
            &|index, _| fit.each[index].is_none(),
            "fewer than two frames to fit, so it is left out of the coarsening law",
        );
    }
    match (of_length().find(|fit| fit.chosen), options.fit) {
        (None, Some(law)) => warn(
            &|_, _| true,
            &format!(
                "no {} law was fitted: the window has too few frames, or they fix no origin of time",
                law.name()
            ),
        ),
        (None, None) if of_length().next().is_some() => warn(
            &|_, _| true,
            "no coarsening law fits the window; a later or shorter one may leave out a transient",
        ),
        (Some(fit), Some(law)) if fit.misses() => warn(
            &|_, _| true,
            &format!(
                "the {} law that was asked for misses the curve, so its value depends on the window",
                law.name()
            ),
        ),
        _ => {}
    }
    warnings
}

/// Enough of a frame to recognise it. Every bare floor is like every other, and has none.
fn likeness(frame: &Moment) -> Option<[f64; 3]> {
    let totals = frame.totals.filter(|totals| totals.edges > 0)?;
    Some([totals.facets as f64, totals.edge_length, totals.roughness])
}

fn same_stage(a: &Moment, b: &Moment) -> bool {
    let near = |a: f64, b: f64, share: f64| (a - b).abs() <= share * a.abs().max(b.abs());
    near(a.summary.time, b.summary.time, 0.01) || near(a.fraction, b.fraction, 0.25)
}

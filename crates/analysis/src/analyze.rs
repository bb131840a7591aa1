//! The whole job, and the checks that its inputs belong together.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use crate::group::Group;
use crate::output::Output;
use crate::repeats::without_repeats;
use crate::run::Run;
use crate::{Error, Options, Summary};

/// Measures every frame of the `.facets` files `inputs`, and writes the tables into `folder`.
///
/// Each input is a run. Runs with the same [group](Options::group) are pooled, with a warning
/// if they are not independent samples of one experiment; a run given twice counts once. The tables replace any earlier ones only once all are whole, and do not depend on
/// the number of threads or on where the inputs are kept.
pub fn analyze(inputs: &[PathBuf], folder: &Path, options: &Options) -> Result<Summary, Error> {
    analyze_with_progress(inputs, folder, options, &mut |_, _| ControlFlow::Continue(()))
}

/// As [`analyze`], calling `progress(run, frame)` after each frame. If that breaks, the result is
/// [`Error::Stopped`], and any earlier tables stay.
pub fn analyze_with_progress(
    inputs: &[PathBuf],
    folder: &Path,
    options: &Options,
    progress: &mut dyn FnMut(usize, usize) -> ControlFlow<()>,
) -> Result<Summary, Error> {
    options.validate()?;
    check_inputs(inputs, folder, options)?;
    let mut warnings = Vec::new();
    let plans = inputs.iter().enumerate();
    let plans = plans.map(|(number, path)| Run::plan(number, path, options, &mut warnings));
    let runs = plans.collect::<Result<Vec<_>, _>>()?;
    let mut runs = without_repeats(runs, &mut warnings)?;
    check_units(&runs)?;
    let mut names: Vec<String> = Vec::new();
    for run in &runs {
        if !names.contains(&run.group) {
            names.push(run.group.clone());
            check_window(runs.iter().filter(|other| other.group == run.group))?;
        }
    }

    let mut output = Output::create(folder, options)?;
    for name in &names {
        let mut members: Vec<_> = runs.iter_mut().filter(|run| run.group == *name).collect();
        let group = Group::new(name, options, &mut output);
        group.analyze(&mut members, progress, &mut warnings)?;
    }
    Ok(Summary { warnings, ..output.publish(&runs, options)? })
}

fn check_inputs(inputs: &[PathBuf], folder: &Path, options: &Options) -> Result<(), Error> {
    if inputs.is_empty() {
        return Err(Error::Invalid("there is nothing to analyze: give a .facets file".into()));
    }
    if options.group.len() > 1 && options.group.len() != inputs.len() {
        return Err(Error::Invalid(format!(
            "{} group labels for {} inputs: give one for each input, or one for all",
            options.group.len(),
            inputs.len()
        )));
    }
    let folder = folder.canonicalize().ok();
    let at_risk = |input: &&PathBuf| {
        let Ok(input) = input.canonicalize() else { return false };
        input.parent() == folder.as_deref() && input.extension().is_some_and(|e| e == "parquet")
    };
    match inputs.iter().find(at_risk) {
        Some(input) => Err(Error::table(input, "an input must be a .facets file, not a table")),
        None => Ok(()),
    }
}

fn check_units(runs: &[Run]) -> Result<(), Error> {
    let units = |run: &Run| {
        [&run.provenance.length_unit, &run.provenance.time_unit]
            .map(|unit| unit.clone().unwrap_or_else(|| "no unit".into()))
    };
    for run in runs {
        let first = runs.iter().find(|other| other.group == run.group).unwrap_or(run);
        let pairs = units(first).into_iter().zip(units(run));
        let mut named = ["lengths", "times"].into_iter().zip(pairs);
        if let Some((what, (theirs, ours))) = named.find(|(_, (theirs, ours))| theirs != ours) {
            return Err(Error::Invalid(format!(
                "{} ({what} in {theirs}) and {} ({ours}) cannot be pooled: give each its own group \
                 label",
                first.path.display(),
                run.path.display(),
            )));
        }
    }
    Ok(())
}

fn check_window<'a>(mut runs: impl Iterator<Item = &'a Run> + Clone) -> Result<(), Error> {
    match runs.clone().next() {
        Some(first) if runs.all(|run| run.window().next().is_none()) => {
            Err(Error::Invalid(format!("no frame lies in the window: {}", first.extent())))
        }
        _ => Ok(()),
    }
}

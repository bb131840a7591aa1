//! Runs one job whose inputs are made.

use crate::{
    Monitor,
    error::{Error, Result},
    files,
    job::{Job, Origin},
    stage::{self, Options, Outcome},
    store::{Hashed, Record, Store},
};
use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    path::Path,
};

/// The hashes of a job's inputs, given the records of its upstream jobs.
pub(super) fn hashed_inputs<'r>(
    job: &Job,
    made: impl Fn(usize) -> Option<&'r Record>,
) -> Vec<Hashed> {
    let hashed = job.inputs.iter().map(|input| Hashed {
        name: input.name.clone(),
        sha256: match &input.origin {
            Origin::Job { index, .. } => made(*index).map(Record::sha256).unwrap_or_default(),
            Origin::File { sha256 } => sha256.clone(),
        },
    });
    hashed.collect()
}

pub(super) fn execute(
    store: &Store,
    job: &Job,
    inputs: Vec<Hashed>,
    monitor: &dyn Monitor,
) -> Result<Record> {
    let attempt = || {
        require_as_planned(job)?;
        let outcome = call(job, &store.begin(job)?, monitor)?;
        store.publish(job, inputs, outcome)
    };
    let result = catch_unwind(AssertUnwindSafe(attempt))
        .unwrap_or_else(|_| Err(Error::system("facetflow panicked, which is a bug in it")));
    if let Err(error) = &result
        && !error.is_interruption()
    {
        // The caller reports the failure too, and the disk may be what failed.
        let _ = store.record_failure(job, error);
    }
    result
}

/// A job may start hours after it was planned, and must not be filed under a stale key.
fn require_as_planned(job: &Job) -> Result<()> {
    let changed = |what: &str| {
        Err(Error::input(format!("{what} changed after the pipeline was started; run it again")))
    };
    for input in &job.inputs {
        if let Origin::File { sha256 } = &input.origin
            && files::hash(&input.path)? != *sha256
        {
            return changed(&input.name);
        }
    }
    if job.options.recipe()? != job.recipe {
        changed("a plugin or a file to compare")
    } else {
        Ok(())
    }
}

fn call(job: &Job, work: &Path, monitor: &dyn Monitor) -> Result<Outcome> {
    let inputs: Vec<_> = job.inputs.iter().map(|input| input.path.clone()).collect();
    let mut whole = Outcome::default();
    for format in &job.formats {
        let output = work.join(job.target(format));
        let part = match &job.options {
            Options::Generate(options) => stage::generate(&output, options),
            Options::Convert(options) if inputs[0].is_dir() => {
                stage::convert(&inputs[0], &work.join(job.folder()), options)
            }
            Options::Convert(options) => stage::convert(&inputs[0], &output, options),
            Options::Simulate(options) => stage::resume(&inputs[0], &output, options, monitor),
            Options::Analyze(options) => stage::analyze(&inputs, &output, options, monitor),
            Options::Render(options) => stage::render(&inputs, &output, options),
        }?;
        // A pipeline prints no summaries, but no one should use a fit without its residual.
        if part.result["fit"].is_object() && whole.files.is_empty() {
            whole.notes.push(part.summary.clone());
        }
        whole.absorb(part);
    }
    Ok(whole)
}

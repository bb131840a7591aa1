//! What runs on a node.

use super::part::{self, PARTS, Part};
use crate::{
    Monitor,
    error::{Error, Result},
    job::Job,
    lock::Lock,
    run::{
        Plan,
        execute::{execute, hashed_inputs},
    },
    store::Store,
};
use std::{collections::HashMap, path::Path};

/// What a Slurm job runs: its task of an array, or with no array, the writing of the manifest.
#[doc(hidden)]
pub fn run_slurm_task(
    submission: &Path,
    array: Option<usize>,
    monitor: &dyn Monitor,
) -> Result<()> {
    let Some(array) = array else {
        let json = std::fs::read(submission).map_err(|e| Error::io("read", submission, e))?;
        let plan: Plan = part::unstamp(&json)?;
        let _lock = Lock::shared(&plan.store().private("lock"))?;
        return plan.write_manifest();
    };
    let task = std::env::var("SLURM_ARRAY_TASK_ID").ok().and_then(|id| id.parse().ok());
    let part = part::read(&submission.with_file_name(PARTS).join(array.to_string()), task)?;
    let store = Store { out: &part.out };
    let _lock = Lock::shared(&store.private("lock"))?;

    // A failure does not hold up the jobs packed after it.
    let mut failures = Vec::new();
    for job in &part.own {
        if monitor.should_stop() {
            return Err(Error::interrupted(format!("stopped before {}", job.id())));
        }
        monitor.note(&format!("job {}", job.id()));
        if let Err(error) = run(job, &part, &store, monitor) {
            monitor.note(&format!("{} did not finish: {error}", job.id()));
            failures.push(error);
        }
    }
    failures.into_iter().next().map_or(Ok(()), Err)
}

fn run(job: &Job, part: &Part, store: &Store, monitor: &dyn Monitor) -> Result<()> {
    let mut made = HashMap::new();
    for (&index, upstream) in job.upstream().filter_map(|i| part.upstream.get_key_value(&i)) {
        let missing = |why| Error::system(format!("needs {}: {why}", upstream.id()));
        made.insert(index, store.lookup(upstream, |_| None).map_err(missing)?);
    }
    // Slurm may requeue a job that had just finished.
    if store.lookup(job, |index| made.get(&index)).is_err() {
        execute(store, job, hashed_inputs(job, |index| made.get(&index)), monitor)?;
    }
    Ok(())
}

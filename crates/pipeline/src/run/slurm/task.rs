use super::Submission;
use crate::{
    BUILD, Monitor,
    error::{Error, Result},
    lock::Lock,
    run::execute::{execute, hashed_inputs},
};
use std::{collections::HashMap, path::Path};

/// What a Slurm job runs: its task of an array, or with no array, the writing of the manifest.
#[doc(hidden)]
pub fn run_slurm_task(
    submission: &Path,
    array: Option<usize>,
    monitor: &dyn Monitor,
) -> Result<()> {
    let bytes = std::fs::read(submission).map_err(|e| Error::io("read", submission, e))?;
    let Submission { plan, arrays, .. } = serde_json::from_slice::<Submission>(&bytes)
        .ok()
        .filter(|submission| submission.version == BUILD)
        .ok_or_else(|| {
            Error::input("these jobs were submitted by another version; resubmit them")
        })?;
    let store = plan.store();
    let _lock = Lock::shared(&store.private("lock"))?;
    let Some(array) = array else { return plan.write_manifest() };

    let task = std::env::var("SLURM_ARRAY_TASK_ID").ok().and_then(|id| id.parse::<usize>().ok());
    let job = task.and_then(|task| plan.jobs.get(*arrays.get(array)?.get(task)?));
    let job = job.ok_or_else(|| Error::input("SLURM_ARRAY_TASK_ID names no submitted job"))?;
    monitor.note(&format!("job {}", job.id()));
    let mut made = HashMap::new();
    for index in job.upstream() {
        let upstream = &plan.jobs[index];
        let missing = |why| Error::system(format!("needs {}: {why}", upstream.id()));
        made.insert(index, store.lookup(upstream, |_| None).map_err(missing)?);
    }
    // Slurm may requeue a job that had just finished.
    if store.lookup(job, |index| made.get(&index)).is_err() {
        execute(&plan, job, hashed_inputs(job, |index| made.get(&index)), monitor)?;
    }
    Ok(())
}

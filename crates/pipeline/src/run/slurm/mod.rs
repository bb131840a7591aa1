//! The Slurm executor: a job array for each stage, and a last job that writes the manifest.
//!
//! Arrays wait for their inputs to end in any way, not to succeed, and each task looks for its own
//! inputs. So one failed run blocks only what reads it, and nothing waits in the queue for ever.

mod queue;
mod resources;
mod task;

pub(crate) use resources::Resources;
pub use task::run_slurm_task;

use super::Plan;
use crate::{
    BUILD, Monitor, Report, State,
    error::{Error, Result},
    files,
};
use serde::{Deserialize, Serialize};
use std::{
    collections::BTreeSet,
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
    time::Duration,
};

/// Slurm's default `MaxArraySize` allows no more.
const LARGEST_ARRAY: usize = 1000;
const LOGS: &str = "slurm.logs";
/// Every name reaches the job as an argument, so the shell never reads one as code.
const SCRIPT: &str = "#!/bin/sh\nexec \"$@\"\n";

/// What the tasks read. Edits to the pipeline file do not reach jobs already submitted.
#[derive(Serialize, Deserialize)]
struct Submission {
    version: String,
    plan: Plan,
    /// For each array, its tasks' jobs.
    arrays: Vec<Vec<usize>>,
}

/// What Slurm was given.
#[derive(Serialize, Deserialize)]
struct Receipt {
    /// Ends the name of each of this folder's jobs.
    tag: String,
    /// Each array's id, and its tasks' job ids.
    arrays: Vec<(u64, Vec<String>)>,
}

impl Receipt {
    fn path(plan: &Plan) -> PathBuf {
        plan.store().private("slurm-receipt.json")
    }

    fn read(plan: &Plan) -> Option<Self> {
        serde_json::from_slice(&fs::read(Self::path(plan)).ok()?).ok()
    }
}

pub(super) fn submit(plan: &Plan, monitor: &dyn Monitor) -> Result<()> {
    let (_, records) = plan.survey();
    let missing: Vec<_> = (0..plan.jobs.len()).filter(|&index| records[index].is_none()).collect();
    plan.write_manifest()?;
    if missing.is_empty() {
        return Ok(());
    }
    let stages = missing.chunk_by(|&a, &b| plan.jobs[a].stage == plan.jobs[b].stage);
    let arrays: Vec<_> =
        stages.flat_map(|jobs| jobs.chunks(LARGEST_ARRAY)).map(Vec::from).collect();
    missing.iter().try_for_each(|&index| plan.store().forget_failure(&plan.jobs[index]))?;
    let submitter = Submitter::new(plan, &arrays)?;
    let mut receipt = Receipt { tag: submitter.tag.clone(), arrays: Vec::new() };
    // Written first, so that the jobs are found even if we are killed while submitting.
    files::write_json(&Receipt::path(plan), &receipt)?;

    let mut ids = Vec::new();
    let mut submit_all = || {
        for (number, array) in arrays.iter().enumerate() {
            let stage = &plan.jobs[array[0]].stage;
            let read: BTreeSet<_> =
                array.iter().flat_map(|&job| plan.jobs[job].upstream()).collect();
            let earlier =
                arrays.iter().zip(&ids).filter(|(jobs, _)| jobs.iter().any(|j| read.contains(j)));
            let after: Vec<_> = earlier.map(|(_, id)| *id).collect();
            let id = submitter.submit(
                stage,
                &plan.resources[stage],
                Some((number, array.len())),
                &after,
            )?;
            monitor
                .note(&format!("submitted {stage} as Slurm array {id}, of {} jobs", array.len()));
            ids.push(id);
            receipt.arrays.push((id, array.iter().map(|&job| plan.jobs[job].id()).collect()));
        }
        let last_stage = &plan.jobs[missing[missing.len() - 1]].stage;
        ids.push(submitter.submit("manifest", &plan.resources[last_stage], None, &ids)?);
        files::write_json(&Receipt::path(plan), &receipt)
    };
    submit_all().map_err(|error| match ids.is_empty() {
        true => error,
        false => match queue::cancel(&ids) {
            Ok(()) => error.after("the jobs already submitted were cancelled"),
            Err(also) => error.after(also),
        },
    })
}

struct Submitter {
    tag: String,
    logs: String,
    script: PathBuf,
    program: PathBuf,
    submission: PathBuf,
}

impl Submitter {
    fn new(plan: &Plan, arrays: &[Vec<usize>]) -> Result<Self> {
        let out = plan.out.canonicalize().map_err(|e| Error::io("open", &plan.out, e))?;
        let logs = out.join(LOGS);
        files::create_folder(&logs)?;
        let Some(logs) = logs.to_str().filter(|logs| !logs.contains(['\\', '\n'])) else {
            return Err(Error::input(format!(
                "Slurm cannot write logs in {logs:?}; choose another --out"
            )));
        };
        let (script, submission) =
            (plan.store().private("slurm.sh"), plan.store().private("slurm-plan.json"));
        facetflow_format::write_atomically(&script, |out| out.write_all(SCRIPT.as_bytes()))?;
        let content =
            Submission { version: BUILD.into(), plan: plan.clone(), arrays: arrays.into() };
        files::write_json(&submission, &content)?;
        Ok(Self {
            tag: files::hash_text(logs)[..8].into(),
            logs: logs.replace('%', "%%"),
            script: Path::new(".").join(script),
            program: crate::program::path()
                .map_err(|e| Error::io("find", "facetflow".as_ref(), e))?,
            submission: Path::new(".").join(submission),
        })
    }

    /// `array` is the array's number in the submission and its length.
    fn submit(
        &self,
        name: &str,
        resources: &Resources,
        array: Option<(usize, usize)>,
        after: &[u64],
    ) -> Result<u64> {
        let mut flags = resources.arguments();
        flags.push(format!("--job-name={name}.{}", self.tag));
        let log = if array.is_some() { "%A_%a" } else { "%j" };
        flags.push(format!("--output={}/{log}.log", self.logs));
        flags.extend(array.map(|(_, length)| format!("--array=0-{}", length - 1)));
        if !after.is_empty() {
            let ids: Vec<_> = after.iter().map(u64::to_string).collect();
            flags.push(format!("--dependency=afterany:{}", ids.join(":")));
        }
        let mut arguments: Vec<OsString> = flags.into_iter().map(Into::into).collect();
        arguments.extend([(&self.script).into(), (&self.program).into(), "slurm-task".into()]);
        arguments
            .extend([format!("--threads={}", resources.cpus()).into(), (&self.submission).into()]);
        arguments.extend(array.map(|(number, _)| number.to_string().into()));
        queue::submit(&arguments).map_err(|error| error.before(format_args!("stage {name}")))
    }
}

/// Refuses to start while Slurm still holds jobs that write in the same folder.
pub(super) fn require_idle(plan: &Plan) -> Result<()> {
    let Some(receipt) = Receipt::read(plan) else { return Ok(()) };
    let path = Receipt::path(plan);
    let held = queue::held(&receipt.tag).map_err(|error| {
        error.after(format_args!("if no Slurm job uses this folder now, delete {}", path.display()))
    })?;
    let ids: BTreeSet<_> = held.iter().map(|job| job.id.to_string()).collect();
    if ids.is_empty() {
        return files::remove(&path);
    }
    Err(Error::input(format!(
        "Slurm still holds jobs that write in {}; wait for them (see `facetflow status`), or \
         cancel them with: scancel {}",
        plan.out.display(),
        Vec::from_iter(ids).join(" ")
    )))
}

/// Marks the jobs that Slurm holds, and points to the logs of those that it ended unfinished.
pub(super) fn describe(plan: &Plan, report: &mut Report) -> Result<()> {
    let Some(receipt) = Receipt::read(plan) else { return Ok(()) };
    let held = queue::held(&receipt.tag)?;
    // A job that ended before the queue was read may have ended after the folder was.
    *report = plan.survey().0;
    let held: std::collections::HashMap<_, _> =
        held.iter().map(|job| ((job.id, job.task), job.waiting)).collect();
    let tasks = receipt
        .arrays
        .iter()
        .flat_map(|(id, jobs)| jobs.iter().enumerate().map(|(task, job)| (job, (*id, task))));
    let tasks: std::collections::HashMap<_, _> = tasks.collect();
    for job in report.jobs.iter_mut().filter(|job| job.state == State::ToRun) {
        let Some(&(id, task)) = tasks.get(&job.id) else { continue };
        let log = plan.out.join(LOGS).join(format!("{id}_{task}.log"));
        if let Some(&waiting) = held.get(&(id, Some(task))) {
            job.state = if waiting { State::Queued } else { State::Running };
            job.reason = Some(format!("Slurm job {id}_{task}"));
        } else if let Some(reason) = job.reason.as_mut().filter(|_| log.exists()) {
            *reason += &format!(" (last Slurm log: {})", log.display());
        }
    }
    Ok(())
}

pub(super) fn wait(plan: &Plan, monitor: &dyn Monitor) -> Result<()> {
    let Some(receipt) = Receipt::read(plan) else { return Ok(()) };
    let total = receipt.arrays.iter().map(|(_, jobs)| jobs.len()).sum::<usize>() + 1;
    // Asks less and less often, to spare a shared controller.
    for seconds in (1..=30).chain(std::iter::repeat(30)).flat_map(|seconds| [seconds; 5]) {
        let left = queue::held(&receipt.tag)?.len();
        monitor.progress(1.0 - left as f64 / total as f64, &format!("{left} Slurm jobs left"));
        if left == 0 {
            break;
        }
        for _ in 0..seconds * 10 {
            if monitor.should_stop() {
                return Err(Error::interrupted("stopped waiting; the Slurm jobs go on"));
            }
            std::thread::sleep(Duration::from_millis(100));
        }
    }
    Ok(())
}

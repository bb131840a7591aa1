//! Follows the jobs that Slurm was given.

use super::{
    commands::Held,
    receipt::{LOGS, Receipt},
    submit::Submitter,
};
use crate::{
    Monitor, Report, State,
    error::{Error, Result},
    files,
    run::Plan,
};
use std::{
    collections::{BTreeSet, HashMap},
    time::{Duration, Instant},
};

/// How long `--wait` bears with a controller that does not answer.
const LONGEST_SILENCE: Duration = Duration::from_secs(3600);

/// Refuses to start while Slurm still holds jobs that write in the same folder.
pub(crate) fn require_idle(plan: &Plan, monitor: &dyn Monitor) -> Result<()> {
    let Some(receipt) = Receipt::read(plan) else { return Ok(()) };
    let ids: BTreeSet<_> =
        receipt.held_or_advise(plan, monitor)?.iter().map(|job| job.id).collect();
    if ids.is_empty() {
        return files::remove(&Receipt::path(plan));
    }
    let cluster = receipt.cluster.iter().map(|name| format!("--clusters={name}"));
    let arguments: Vec<String> = cluster.chain(ids.iter().map(u64::to_string)).collect();
    Err(Error::input(format!(
        "Slurm still holds jobs that write in {}; wait for them (see `facetflow status`), or \
         cancel them with: scancel {}",
        plan.out.display(),
        arguments.join(" ")
    )))
}

/// Each job's state, with those that Slurm holds marked, and the logs of those that it ended
/// unfinished. If Slurm does not answer, the folder alone is read, and a note says so.
pub(crate) fn describe(plan: &Plan, monitor: &dyn Monitor) -> Report {
    let Some(mut receipt) = Receipt::read(plan) else { return plan.survey().0 };
    let held = receipt.held(monitor);
    // In this order, no job that ends meanwhile is missed by both.
    let mut report = plan.survey().0;
    match &held {
        Ok(held) => receipt.reconcile(held),
        Err(error) => report.notes.push(format!(
            "{error}\nThese states are from the output folder alone: a job shown as queued may be \
             running, or lost"
        )),
    }
    let by_task =
        |held: Vec<Held>| held.iter().map(|job| ((job.id, job.task), job.waiting)).collect();
    let held: Option<HashMap<_, _>> = held.ok().map(by_task);
    let mut tasks = HashMap::new();
    for array in &receipt.arrays {
        tasks.extend(array.tasks().map(|(job, task)| (job, (array.id, task))));
    }
    for job in report.jobs.iter_mut().filter(|job| job.state == State::ToRun) {
        let Some(&(id, task)) = tasks.get(&job.id) else { continue };
        let log = plan.out.join(LOGS).join(format!("{id}_{task}.log"));
        if let Some(waiting) =
            held.as_ref().map_or(Some(true), |held| held.get(&(id, task)).copied())
        {
            job.state = if waiting { State::Queued } else { State::Running };
            job.reason = Some(format!("Slurm job {id}_{task}"));
        } else if let Some(reason) = job.reason.as_mut().filter(|_| log.exists()) {
            *reason += &format!(" (last Slurm log: {})", log.display());
        }
    }
    report
}

/// Stays until every job has ended, and submits those that had no room as it is made.
pub(crate) fn wait(plan: &Plan, mut submitter: Submitter, monitor: &dyn Monitor) -> Result<()> {
    let (mut answered, mut most) = (Instant::now(), 1);
    // Asks less and less often, to spare a shared controller.
    for seconds in (1..=30).chain(std::iter::repeat(30)).flat_map(|seconds| [seconds; 5]) {
        match submitter.receipt.held(monitor) {
            Ok(held) if held.is_empty() && !submitter.receipt.is_partial => break,
            Ok(held) => {
                answered = Instant::now();
                let left = held.len() + submitter.receipt.unsent.len();
                most = left.max(most);
                monitor
                    .progress(1.0 - left as f64 / most as f64, &format!("{left} Slurm jobs left"));
                if submitter.receipt.is_partial {
                    submitter.round(&held)?;
                }
            }
            Err(_) if plan.survey().0.count(State::ToRun) == 0 => {
                monitor.note("Slurm does not answer, but the output folder shows every job ended");
                return plan.write_manifest();
            }
            Err(error) if answered.elapsed() > LONGEST_SILENCE => {
                return Err(
                    error.after("stopped waiting after an hour of this; the jobs may go on")
                );
            }
            Err(_) => monitor.note("Slurm does not answer; still waiting"),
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

//! Offers Slurm a pipeline's missing jobs, as many as the site will hold at a time.

use super::{
    commands::{self, Held, Limits, Reply},
    part::{self, PARTS, Stamped, WHOLE},
    receipt::{Array, LOGS, MANIFEST_JOB, Receipt},
    resources::Resources,
};
use crate::{
    Monitor,
    error::{Error, Result},
    files,
    run::Plan,
};
use std::{
    collections::{BTreeSet, HashSet},
    ffi::OsString,
    path::Path,
};

/// Every name reaches the job as an argument, so the shell never reads one as code.
const SCRIPT: &str = "#!/bin/sh\nexec \"$@\"\n";
const SCRIPT_FILE: &str = "slurm.sh";

pub(crate) struct Submitter<'a> {
    plan: &'a Plan,
    monitor: &'a dyn Monitor,
    pub(super) receipt: Receipt,
    logs: String,
    limits: Limits,
    /// The most tasks to offer next. It halves when Slurm has no room, and doubles when it has.
    offer: usize,
    /// The arrays that may still be in the queue; Slurm forgets the others.
    live: HashSet<u64>,
}

impl<'a> Submitter<'a> {
    /// Submits what is missing, to a folder of which Slurm holds no job. None if nothing is.
    pub fn start(plan: &'a Plan, monitor: &'a dyn Monitor) -> Result<Option<Self>> {
        let (_, records) = plan.survey();
        let missing: Vec<_> = (0..plan.jobs.len()).filter(|&job| records[job].is_none()).collect();
        plan.write_manifest()?;
        if missing.is_empty() {
            return Ok(None);
        }
        let store = plan.store();
        let mut receipt = Receipt {
            tag: files::hash_text(&log_folder(plan)?)[..8].into(),
            user: commands::user(),
            cluster: clusters_asked_for(plan)?,
            fingerprint: Receipt::fingerprint_of(plan),
            is_partial: true,
            ..Receipt::default()
        };
        let stages = plan.resources.keys().map(String::as_str).chain([MANIFEST_JOB]);
        receipt.names = stages.map(|stage| receipt.name(stage)).collect();
        missing.iter().try_for_each(|&job| store.forget_failure(&plan.jobs[job]))?;
        receipt.unsent = missing;
        files::remove(&store.private(PARTS))?;
        files::create_folder(&store.private(PARTS))?;
        let script = store.private(SCRIPT_FILE);
        facetflow_format::write_atomically(script, |out| out.write_all(SCRIPT.as_bytes()))?;

        let mut submitter = Self::new(plan, receipt, monitor)?;
        let pause = submitter.round(&[]).map_err(|error| submitter.withdraw(error))?;
        submitter.explain(pause);
        Ok(Some(submitter))
    }

    /// Goes on with a submission of this very pipeline that is partly in the queue, if there is one.
    pub fn resume(plan: &'a Plan, monitor: &'a dyn Monitor) -> Result<Option<Self>> {
        let is_ours = |receipt: &Receipt| {
            receipt.is_partial
                && receipt.fingerprint == Receipt::fingerprint_of(plan)
                && receipt.user == commands::user()
                && receipt.unsent.iter().all(|&job| job < plan.jobs.len())
        };
        let Some(receipt) = Receipt::read(plan).filter(is_ours) else { return Ok(None) };
        let held = receipt.held_or_advise(plan, monitor)?;
        if held.is_empty() {
            return Ok(None);
        }
        let mut submitter = Self::new(plan, receipt, monitor)?;
        let pause = submitter.round(&held)?;
        submitter.explain(pause);
        Ok(Some(submitter))
    }

    fn new(plan: &'a Plan, receipt: Receipt, monitor: &'a dyn Monitor) -> Result<Self> {
        files::write_json(&plan.store().private(WHOLE), &Stamped::new(plan))?;
        let limits = commands::limits(receipt.cluster.as_deref(), monitor);
        let logs = log_folder(plan)?.replace('%', "%%");
        Ok(Self { plan, monitor, receipt, logs, limits, offer: usize::MAX, live: HashSet::new() })
    }

    /// Submits until all is submitted, or else says why the rest must wait. `held` is what Slurm
    /// holds now.
    pub(super) fn round(&mut self, held: &[Held]) -> Result<Option<String>> {
        self.receipt.reconcile(held);
        self.live = held.iter().map(|job| job.id).collect();
        // Once MaxJobCount is reached, no one on the cluster can submit anything.
        let share = self.limits.jobs.div_ceil(2);
        let mut room = share.saturating_sub(held.len());
        let pause = loop {
            if !self.receipt.is_partial {
                break None;
            } else if self.monitor.should_stop() {
                break Some("the submission was interrupted".into());
            } else if room == 0 {
                break Some(format!("{share} tasks are half of what this cluster's queue holds"));
            }
            let (tasks, reply) = self.offer_next(room)?;
            match reply {
                Reply::Accepted { id, cluster } => {
                    self.record(id, cluster);
                    room -= tasks;
                    self.offer = self.offer.saturating_mul(2);
                }
                Reply::TooLong(error) if self.limits.array_tasks == 0 => return Err(error),
                Reply::TooLong(_) => {
                    self.monitor.note(&format!("Slurm takes no array of {tasks}; trying fewer"));
                    self.limits.array_tasks = tasks / 2;
                }
                Reply::Full(_) if tasks > 1 => self.offer = tasks / 2,
                Reply::Full(error) | Reply::Silent(error) => break Some(error.to_string()),
            }
        };
        self.receipt.write(self.plan)?;
        Ok(pause)
    }

    /// Offers the next array, of at most `room` tasks, or else the job that writes the manifest.
    fn offer_next(&mut self, room: usize) -> Result<(usize, Reply)> {
        let plan = self.plan;
        let Some(&first) = self.receipt.unsent.first() else {
            let last = self.receipt.arrays.last().and_then(|array| array.jobs.first());
            let last = plan.jobs.iter().rfind(|job| last.is_none_or(|id| job.id() == *id));
            let resources = last.map(|job| plan.resources[&job.stage].clone()).unwrap_or_default();
            let after = self.arrays_with(|_| true);
            return Ok((1, self.sbatch(MANIFEST_JOB, &resources, None, &after)?));
        };
        let stage = &plan.jobs[first].stage;
        let resources = &plan.resources[stage];
        let (most, pack) =
            (room.min(self.offer).min(self.limits.array_tasks.max(1)), resources.pack());
        let of_stage =
            self.receipt.unsent.iter().copied().take_while(|&job| plan.jobs[job].stage == *stage);
        let jobs: Vec<usize> = of_stage.take(most.saturating_mul(pack)).collect();
        let tasks = jobs.len().div_ceil(pack);
        part::write(&plan.store().private(PARTS).join(first.to_string()), plan, &jobs, pack)?;

        // Written first, so that the array is found even if we never hear that Slurm took it.
        let ids = jobs.iter().map(|&job| plan.jobs[job].id()).collect();
        self.receipt.unanswered = Some(Array { id: 0, jobs: ids, pack: Some(pack) });
        self.receipt.write(plan)?;

        let read: BTreeSet<usize> =
            jobs.iter().flat_map(|&job| plan.jobs[job].upstream()).collect();
        let read: HashSet<String> = read.into_iter().map(|job| plan.jobs[job].id()).collect();
        // Slurm throttles each array by itself, so those of a throttled stage take turns.
        let takes_turns =
            |id: &str| resources.throttle().is_some() && id.split('/').next() == Some(stage);
        let after = self.arrays_with(|id| read.contains(id) || takes_turns(id));
        Ok((tasks, self.sbatch(stage, resources, Some((first, tasks)), &after)?))
    }

    /// The live arrays that have such a job.
    fn arrays_with(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
        let live = self.receipt.arrays.iter().filter(|array| self.live.contains(&array.id));
        let wanted = live.filter(|array| array.jobs.iter().any(|id| is_wanted(id)));
        wanted.map(|array| array.id.to_string()).collect()
    }

    /// `array` is the name of the array's file, and its length.
    fn sbatch(
        &self,
        stage: &str,
        resources: &Resources,
        array: Option<(usize, usize)>,
        after: &[String],
    ) -> Result<Reply> {
        let mut flags = resources.arguments();
        // A job can wait only for jobs of its own cluster.
        flags.extend(self.receipt.cluster.iter().map(|name| format!("--clusters={name}")));
        flags.push(format!("--job-name={}", self.receipt.name(stage)));
        let log = match array {
            Some((_, tasks)) if self.limits.array_tasks > 0 => {
                let throttle =
                    resources.throttle().map_or(String::new(), |most| format!("%{most}"));
                flags.push(format!("--array=0-{}{throttle}", tasks - 1));
                "%A_%a"
            }
            Some(_) => "%j_0",
            None => "%j",
        };
        flags.push(format!("--output={}/{log}.log", self.logs));
        if !after.is_empty() {
            flags.push(format!("--dependency=afterany:{}", after.join(":")));
        }
        let private = |name| Path::new(".").join(self.plan.store().private(name)).into();
        let program =
            crate::program::path().map_err(|e| Error::io("find", "facetflow".as_ref(), e))?;
        let mut arguments: Vec<OsString> = flags.into_iter().map(Into::into).collect();
        arguments.extend([private(SCRIPT_FILE), program.into(), "slurm-task".into()]);
        arguments.extend([format!("--threads={}", resources.cpus()).into(), private(WHOLE)]);
        arguments.extend(array.map(|(file, _)| file.to_string().into()));
        commands::submit(&arguments).map_err(|error| error.before(format_args!("stage {stage}")))
    }

    fn record(&mut self, id: u64, cluster: Option<String>) {
        self.live.insert(id);
        self.receipt.cluster = cluster.or(self.receipt.cluster.take());
        let (Some(array), Some(&first)) = (&self.receipt.unanswered, self.receipt.unsent.first())
        else {
            self.receipt.is_partial = false;
            return;
        };
        let (stage, jobs) = (&self.plan.jobs[first].stage, array.jobs.len());
        self.monitor.note(&format!("submitted {stage} as Slurm array {id}, of {jobs} jobs"));
        self.receipt.accept(id);
    }

    /// A study that Slurm refuses in part is of no use, so what it took of it is cancelled.
    fn withdraw(&mut self, error: Error) -> Error {
        self.receipt.is_partial = false;
        // The refusal says more than a failure to record it would.
        let _ = self.receipt.write(self.plan);
        let ids: Vec<u64> = self.receipt.arrays.iter().map(|array| array.id).collect();
        if ids.is_empty() {
            return error;
        }
        match commands::cancel(self.receipt.cluster.as_deref(), &ids) {
            Ok(()) => error.after("the jobs already submitted were cancelled"),
            Err(also) => error.after(also),
        }
    }

    fn explain(&self, pause: Option<String>) {
        let Some(why) = pause else { return };
        let left = match self.receipt.unsent.len() {
            0 => "the job that writes the manifest is".into(),
            count => format!("{count} jobs are"),
        };
        self.monitor.note(&format!(
            "{left} not submitted yet: {why}\nWhat Slurm took goes on. --wait submits the rest as \
             room is made, and so does `facetflow resubmit`; `slurm.pack` needs fewer tasks"
        ));
    }
}

fn log_folder(plan: &Plan) -> Result<String> {
    let logs = plan.out.canonicalize().map_err(|e| Error::io("open", &plan.out, e))?.join(LOGS);
    files::create_folder(&logs)?;
    let usable = logs.to_str().filter(|logs| !logs.contains(['\\', '\n'])).map(Into::into);
    usable.ok_or_else(|| {
        Error::input(format!("Slurm cannot write logs in {logs:?}; choose another --out"))
    })
}

/// The clusters that the options name, or else those that sbatch would take from the environment.
fn clusters_asked_for(plan: &Plan) -> Result<Option<String>> {
    let named: BTreeSet<&str> = plan.resources.values().filter_map(Resources::clusters).collect();
    if named.len() > 1 {
        return Err(Error::input(format!(
            "the stages ask for different clusters ({}), but a job can wait only for jobs of its own",
            Vec::from_iter(named).join(" and ")
        )));
    }
    let inherited = ["SLURM_CLUSTERS", "SBATCH_CLUSTERS"].into_iter().flat_map(std::env::var);
    Ok(named.into_iter().map(Into::into).chain(inherited).find(|name: &String| !name.is_empty()))
}

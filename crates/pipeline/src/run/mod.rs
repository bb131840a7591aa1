//! Runs a pipeline's jobs, here or through Slurm.

mod execute;
mod local;
pub(crate) mod slurm;

use crate::{
    JobReport, Monitor, Report, State, VERSION,
    error::{Error, Result},
    files,
    job::Job,
    lock::Lock,
    stage::Kind,
    store::{MANIFEST, Record, Store},
};
use facetflow_analysis::Tables;
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

/// Where jobs run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Executor {
    /// On this machine's cores
    Local,
    /// As Slurm job arrays
    Slurm,
}

/// How to run a pipeline. None of this changes its results.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[non_exhaustive]
pub struct RunOptions {
    /// Where jobs run, in place of the file's `executor`
    #[cfg_attr(feature = "clap", arg(long))]
    pub executor: Option<Executor>,
    /// The most jobs at once on this machine; lower it to save memory. Default: one for each thread
    #[cfg_attr(feature = "clap", arg(long, short, value_name = "N"))]
    pub jobs: Option<std::num::NonZeroUsize>,
    /// Wait for the Slurm jobs to end, and submit those that the queue had no room for
    #[cfg_attr(feature = "clap", arg(long))]
    pub wait: bool,
}

/// A pipeline file, checked in full and expanded into jobs.
#[derive(Clone, Debug)]
pub struct Pipeline(pub(crate) Plan);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub text: String,
    pub out: PathBuf,
    pub executor: Executor,
    /// By stage.
    pub resources: BTreeMap<String, slurm::Resources>,
    /// Each after those it reads, and each stage's together.
    pub jobs: Vec<Job>,
}

impl Pipeline {
    /// Reads and checks a pipeline file. `out` replaces the output folder that it names.
    ///
    /// This loads the plugins that the file names, which run with the caller's rights.
    pub fn load(path: &Path, out: Option<&Path>) -> Result<Self> {
        crate::file::load(path, out).map(Self)
    }

    /// A note for each library that it names which is older than its source.
    pub fn stale_plugins(&self) -> Vec<String> {
        let notes = self.0.jobs.iter().flat_map(|job| match &job.options {
            crate::stage::Options::Simulate(options) => options.stale_plugins(),
            _ => Vec::new(),
        });
        notes.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    /// What is made, what has to run and why, and what Slurm holds. Writes nothing.
    pub fn status(&self) -> Result<Report> {
        Ok(slurm::describe(&self.0, &()))
    }

    /// Runs, or submits, every job that is not up to date.
    ///
    /// A failed job is no error here, since the others go on: see [`Report::require_success`].
    /// Slurm jobs call the running program, which must therefore be `facetflow` itself.
    pub fn run(&self, options: &RunOptions, monitor: &dyn Monitor) -> Result<Report> {
        let plan = &self.0;
        files::create_folder(&plan.store().private(""))?;
        // Slurm's tasks share the other lock, so a process that only submits needs one of its own.
        let _turn = Lock::exclusive(&plan.store().private("run-lock"), &plan.out, monitor)?;
        let mut report = match options.executor.unwrap_or(plan.executor) {
            Executor::Local => plan.run_here(options, monitor)?,
            Executor::Slurm => plan.run_on_slurm(options, monitor)?,
        };
        plan.add_statistics(&mut report);
        Ok(report)
    }
}

impl Plan {
    /// Takes the output folder, which no job of Slurm's may be using.
    fn claim(&self, monitor: &dyn Monitor) -> Result<Lock> {
        slurm::require_idle(self, monitor)?;
        Lock::exclusive(&self.store().private("lock"), &self.out, &())
    }

    fn run_here(&self, options: &RunOptions, monitor: &dyn Monitor) -> Result<Report> {
        let _lock = self.claim(monitor)?;
        let at_once = options.jobs.map_or_else(rayon::current_num_threads, Into::into);
        // Should we be killed, the manifest must not vouch for results since replaced.
        self.write_manifest()?;
        let report = local::run(self, at_once, monitor);
        // On a full disk the jobs' own errors say more than the manifest's.
        match self.write_manifest() {
            Err(error) if report.count(State::Failed) == 0 => Err(error),
            _ => Ok(report),
        }
    }

    fn run_on_slurm(&self, options: &RunOptions, monitor: &dyn Monitor) -> Result<Report> {
        let mut submitter = slurm::Submitter::resume(self, monitor)?;
        if submitter.is_none() {
            let _lock = self.claim(monitor)?;
            submitter = slurm::Submitter::start(self, monitor)?;
        }
        if let Some(submitter) = submitter.filter(|_| options.wait) {
            slurm::wait(self, submitter, monitor)?;
        }
        Ok(slurm::describe(self, monitor))
    }

    /// Gives each analysis that is made the summary of its tables.
    fn add_statistics(&self, report: &mut Report) {
        for (job, entry) in self.jobs.iter().zip(&mut report.jobs) {
            if job.options.kind() == Kind::Analyze && !entry.files.is_empty() {
                let folder = self.out.join(&job.stage).join(job.folder());
                match Tables::open(&folder).and_then(|tables| tables.summary()) {
                    Ok(summary) => entry.statistics = Some(summary),
                    Err(error) => entry.notes.push(format!("no headline numbers: {error}")),
                }
            }
        }
    }

    fn store(&self) -> Store<'_> {
        Store { out: &self.out }
    }

    /// Each job's state as the output folder shows it, and the records of those that are made.
    fn survey(&self) -> (Report, Vec<Option<Record>>) {
        let mut report = Report { out: self.out.clone(), jobs: Vec::new(), notes: Vec::new() };
        let mut records: Vec<Option<Record>> = Vec::new();
        for job in &self.jobs {
            let found = self.store().lookup(job, |index| records[index].as_ref());
            let failed =
                |&index: &usize| matches!(report.jobs[index].state, State::Failed | State::Blocked);
            report.jobs.push(
                match (&found, job.upstream().find(failed), self.store().failure(job)) {
                    (Ok(record), ..) => self.made(job, record),
                    (_, Some(upstream), _) => self.blocked(job, upstream),
                    (_, _, Some(failure)) => JobReport {
                        is_input_error: failure.is_input_error,
                        ..unmade(job, State::Failed, failure.message)
                    },
                    (Err(why), ..) => unmade(job, State::ToRun, why.clone()),
                },
            );
            records.push(found.ok());
        }
        (report, records)
    }

    fn made(&self, job: &Job, record: &Record) -> JobReport {
        JobReport {
            id: job.id(),
            state: State::UpToDate,
            reason: None,
            files: record.outputs.iter().map(|output| self.out.join(&output.path)).collect(),
            notes: record.notes.clone(),
            statistics: None,
            is_input_error: false,
        }
    }

    fn blocked(&self, job: &Job, upstream: usize) -> JobReport {
        unmade(job, State::Blocked, format!("needs {}", self.jobs[upstream].id()))
    }

    /// Records all that is needed to repeat each result, and which results are missing.
    fn write_manifest(&self) -> Result<()> {
        let (report, records) = self.survey();
        let describe = |((job, report), record): ((&Job, JobReport), Option<Record>)| {
            let mut entry = match record {
                Some(record) => json!(record),
                None => json!({ "reason": report.reason, "settings": job.recipe }),
            };
            entry["id"] = json!(report.id);
            entry["state"] = json!(report.state);
            entry["command"] = json!(job.options.kind().name());
            entry["sweep"] = json!(job.sweep);
            entry
        };
        let jobs: Vec<_> = self.jobs.iter().zip(report.jobs).zip(records).map(describe).collect();
        let manifest = json!({
            "format": "facetflow-manifest",
            "version": 1,
            "facetflow": VERSION,
            "pipeline": self.text,
            "jobs": jobs,
        });
        files::write_json(&self.out.join(MANIFEST), &manifest)
    }
}

fn unmade(job: &Job, state: State, reason: String) -> JobReport {
    JobReport {
        id: job.id(),
        state,
        reason: Some(reason),
        files: Vec::new(),
        notes: Vec::new(),
        statistics: None,
        is_input_error: false,
    }
}

fn failed(job: &Job, error: &Error) -> JobReport {
    let state = if error.is_interruption() { State::ToRun } else { State::Failed };
    JobReport { is_input_error: error.is_input_error(), ..unmade(job, state, error.to_string()) }
}

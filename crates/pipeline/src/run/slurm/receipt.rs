//! What Slurm was given for an output folder, and what it has yet to be given.

use super::commands::{self, Held};
use crate::{Monitor, error::Result, files, run::Plan};
use serde::{Deserialize, Serialize};
use std::{fs, path::PathBuf};

/// The folder of the tasks' logs, within the output folder.
pub(super) const LOGS: &str = "slurm.logs";
/// Stands for a stage in the name of the last job.
pub(super) const MANIFEST_JOB: &str = "manifest";

/// Release 0.1 wrote only `tag` and `arrays`, and its jobs must still be found.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Receipt {
    /// Ends the name of each of this folder's jobs.
    pub tag: String,
    /// Those names in full.
    pub names: Vec<String>,
    pub user: Option<u32>,
    /// The cluster that took the first job, and until then those asked for. None is the local one.
    pub cluster: Option<String>,
    /// Tells the pipeline that was submitted from any edit of it.
    pub fingerprint: String,
    pub arrays: Vec<Array>,
    /// An array that was offered, with no answer so far.
    pub unanswered: Option<Array>,
    /// The jobs that follow those of `arrays`, as indices into the pipeline's.
    pub unsent: Vec<usize>,
    /// Whether anything is left to submit, if only the job that writes the manifest.
    pub is_partial: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Array {
    pub id: u64,
    /// The ids of its jobs, in the order of its tasks.
    pub jobs: Vec<String>,
    /// How many jobs a task runs; one if unset.
    #[serde(default)]
    pub pack: Option<usize>,
}

impl Array {
    /// Each job's id, with its task's number.
    pub fn tasks(&self) -> impl Iterator<Item = (&String, usize)> {
        let pack = self.pack.unwrap_or(1).max(1);
        self.jobs.iter().enumerate().map(move |(place, job)| (job, place / pack))
    }
}

impl Receipt {
    pub fn path(plan: &Plan) -> PathBuf {
        plan.store().private("slurm-receipt.json")
    }

    pub fn read(plan: &Plan) -> Option<Self> {
        serde_json::from_slice(&fs::read(Self::path(plan)).ok()?).ok()
    }

    pub fn write(&self, plan: &Plan) -> Result<()> {
        files::write_json(&Self::path(plan), self)
    }

    pub fn fingerprint_of(plan: &Plan) -> String {
        files::hash_text(&plan.jobs.iter().map(|job| job.id() + &job.key()).collect::<String>())
    }

    pub fn name(&self, stage: &str) -> String {
        format!("{stage}.{}", self.tag)
    }

    /// This folder's unfinished jobs. Only its user's are fetched, which spares a busy controller.
    pub fn held(&self, monitor: &dyn Monitor) -> Result<Vec<Held>> {
        let mut filters = Vec::from_iter(self.user.map(|user| format!("--user={user}")));
        if !self.names.is_empty() {
            filters.push(format!("--name={}", self.names.join(",")));
        }
        let mut held = commands::held(self.cluster.as_deref(), &filters, monitor)?;
        held.retain(|job| job.name.ends_with(&self.tag));
        Ok(held)
    }

    /// The same, for a caller that cannot go on without knowing.
    pub fn held_or_advise(&self, plan: &Plan, monitor: &dyn Monitor) -> Result<Vec<Held>> {
        let path = Self::path(plan);
        let advice = format!("if no Slurm job uses this folder now, delete {}", path.display());
        self.held(monitor).map_err(|error| error.after(advice))
    }

    /// Records that Slurm has the unanswered array, under this id.
    pub fn accept(&mut self, id: u64) {
        if let Some(array) = self.unanswered.take() {
            self.unsent.drain(..array.jobs.len().min(self.unsent.len()));
            self.arrays.push(Array { id, ..array });
        }
    }

    /// Settles whether Slurm took the unanswered array: a job that we do not know can only be that
    /// one. If it has ended already it is offered again, and its tasks find their work done.
    pub fn reconcile(&mut self, held: &[Held]) {
        match held.iter().find(|job| self.arrays.iter().all(|array| array.id != job.id)) {
            Some(job) if self.unanswered.is_some() => self.accept(job.id),
            Some(job) if job.name == self.name(MANIFEST_JOB) => self.is_partial = false,
            _ => self.unanswered = None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_receipt_of_the_first_release_still_names_its_jobs() {
        let text = r#"{"tag": "0badcafe", "arrays": [[7, ["a/seed-1", "a/seed-2"]]]}"#;
        let receipt: Receipt = serde_json::from_str(text).unwrap();
        let tasks: Vec<_> = receipt.arrays[0].tasks().map(|(job, task)| (&**job, task)).collect();
        assert_eq!(tasks, [("a/seed-1", 0), ("a/seed-2", 1)]);
        assert!(receipt.arrays[0].id == 7 && !receipt.is_partial);
    }
}

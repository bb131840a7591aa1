use crate::{error::Error, files};
use facetflow_analysis::Summary;
use serde::Serialize;
use std::{fmt, path::PathBuf};

/// Where each job of a pipeline stands.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The output folder.
    #[serde(serialize_with = "files::as_text")]
    pub out: PathBuf,
    /// The jobs, each after those it reads.
    pub jobs: Vec<JobReport>,
    /// What a reader of this report should know, such as that Slurm did not answer.
    pub notes: Vec<String>,
}

/// Where one job stands.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct JobReport {
    /// The stage's name, then the swept values if there are any.
    pub id: String,
    /// What has become of it.
    pub state: State,
    /// Why it ran, has to run, or failed.
    pub reason: Option<String>,
    /// Its results, if they are up to date.
    #[serde(serialize_with = "files::all_as_text")]
    pub files: Vec<PathBuf>,
    /// What a reader of those results should know, such as that a run ended early.
    pub notes: Vec<String>,
    /// The numbers of an analysis that is made, in the report of a run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub statistics: Option<Summary>,
    #[serde(skip)]
    pub(crate) is_input_error: bool,
}

/// What has become of a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum State {
    /// It has just been run.
    Ran,
    /// Its results were already there.
    UpToDate,
    /// It has yet to run.
    ToRun,
    /// It waits in Slurm's queue.
    Queued,
    /// Slurm is running it.
    Running,
    /// Its last attempt failed.
    Failed,
    /// It cannot run, because one of its inputs failed.
    Blocked,
}

impl State {
    const WORDS: [(Self, &str); 7] = [
        (Self::Ran, "ran"),
        (Self::UpToDate, "up to date"),
        (Self::ToRun, "to run"),
        (Self::Queued, "queued"),
        (Self::Running, "running"),
        (Self::Failed, "failed"),
        (Self::Blocked, "blocked"),
    ];
}

impl Report {
    /// How many jobs are in `state`.
    pub fn count(&self, state: State) -> usize {
        self.jobs.iter().filter(|job| job.state == state).count()
    }

    /// An error unless every job is made or in Slurm's hands.
    pub fn require_success(&self) -> Result<(), Error> {
        let failed: Vec<_> = self.jobs.iter().filter(|job| job.state == State::Failed).collect();
        let left = self.count(State::ToRun);
        if failed.is_empty() && left > 0 {
            let message = format!("stopped with {left} jobs left; run the pipeline again to go on");
            return Err(Error::interrupted(message));
        }
        let Some(first) = failed.first() else { return Ok(()) };
        let message = format!(
            "{} of {} jobs failed, which blocked {} more. The first was {}: {}",
            failed.len(),
            self.jobs.len(),
            self.count(State::Blocked),
            first.id,
            first.reason.as_deref().unwrap_or_default(),
        );
        let theirs = failed.iter().all(|job| job.is_input_error);
        Err(if theirs { Error::input(message) } else { Error::system(message) })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for job in &self.jobs {
            let word =
                State::WORDS.iter().find(|(state, _)| *state == job.state).map_or("", |w| w.1);
            write!(f, "{word:<11} {}", job.id)?;
            match &job.reason {
                Some(reason) => writeln!(f, ": {}", reason.replace('\n', "\n            "))?,
                None => writeln!(f)?,
            }
            for file in job.files.iter().filter(|_| job.state == State::Ran) {
                writeln!(f, "            wrote {}", file.display())?;
            }
        }
        let counts = State::WORDS.iter().map(|(state, word)| (self.count(*state), word));
        let counts: Vec<_> =
            counts.filter(|c| c.0 > 0).map(|(n, word)| format!("{n} {word}")).collect();
        write!(f, "jobs in {}: {}", self.out.display(), counts.join(", "))?;
        for job in &self.jobs {
            if let Some(summary) = &job.statistics {
                write!(f, "\n\n{}: {summary:#}", job.id)?;
            }
        }
        Ok(())
    }
}

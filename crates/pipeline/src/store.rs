//! An output folder: results, the record of how each was made, and unfinished work.
//!
//! A job writes in a private folder, its files are then moved out, and its record is written last.
//! So a result counts as made only once all of it is in place.

use crate::{
    BUILD,
    error::{Error, Result},
    files,
    job::{Job, Origin},
    stage::{Kind, Outcome},
};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::Value;
use std::{
    fs,
    path::{Component, Path, PathBuf},
};

pub(crate) const MANIFEST: &str = "manifest.json";

/// How a result was made.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Record {
    pub key: String,
    pub version: String,
    pub settings: Value,
    pub inputs: Vec<Hashed>,
    pub outputs: Vec<Output>,
    pub notes: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Hashed {
    pub name: String,
    pub sha256: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Output {
    /// Relative to the output folder.
    pub path: PathBuf,
    pub bytes: u64,
    pub sha256: String,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Failure {
    key: String,
    pub message: String,
    pub is_input_error: bool,
}

impl Record {
    /// One hash for the whole result: that of its file, or of its files' hashes.
    pub fn sha256(&self) -> String {
        match &self.outputs[..] {
            [only] => only.sha256.clone(),
            many => files::hash_text(&many.iter().map(|o| &*o.sha256).collect::<String>()),
        }
    }
}

pub(crate) struct Store<'a> {
    pub out: &'a Path,
}

impl Store<'_> {
    pub fn private(&self, name: &str) -> PathBuf {
        self.out.join(".facetflow").join(name)
    }

    fn path(&self, area: &str, job: &Job) -> PathBuf {
        self.private(area).join(&job.stage).join(&job.name)
    }

    /// The record of `job`'s result, or why it has to run. `made` gives upstream jobs' records.
    pub fn lookup<'r>(
        &self,
        job: &Job,
        made: impl Fn(usize) -> Option<&'r Record>,
    ) -> std::result::Result<Record, String> {
        let path = self.path("made", job);
        let record = read::<Record>(&path);
        if record.as_ref().is_none_or(|record| record.key != job.key()) {
            return Err(match record {
                _ if self.has_work(job) => "unfinished".into(),
                Some(record) => difference(job, &record),
                None => "new".into(),
            });
        }
        let record = record.expect("checked above");
        // Equal keys promise equal inputs only if every plugin upstream is repeatable.
        for (input, used) in job.inputs.iter().zip(&record.inputs) {
            if let Origin::Job { index, .. } = input.origin
                && made(index).is_some_and(|upstream| upstream.sha256() != used.sha256)
            {
                return Err(format!("input `{}` changed", input.name));
            }
        }
        let recorded = path.metadata().and_then(|m| m.modified()).ok();
        for output in &record.outputs {
            let (file, name) = (self.out.join(&output.path), output.path.display());
            let found = file.metadata().map_err(|_| format!("{name} is missing"))?;
            let untouched = found.modified().is_ok_and(|modified| Some(modified) < recorded);
            if found.len() != output.bytes
                || !(untouched || files::hash(&file).is_ok_and(|hash| hash == output.sha256))
            {
                return Err(format!("{name} was altered"));
            }
        }
        Ok(record)
    }

    /// How the last attempt at this very job failed, if it did.
    pub fn failure(&self, job: &Job) -> Option<Failure> {
        read::<Failure>(&self.path("failed", job)).filter(|failure| failure.key == job.key())
    }

    pub fn record_failure(&self, job: &Job, error: &Error) -> Result<()> {
        let (message, is_input_error) = (error.to_string(), error.is_input_error());
        files::write_json(
            &self.path("failed", job),
            &Failure { key: job.key(), message, is_input_error },
        )
    }

    pub fn forget_failure(&self, job: &Job) -> Result<()> {
        files::remove(&self.path("failed", job))
    }

    fn has_work(&self, job: &Job) -> bool {
        read::<String>(&self.path("started", job)).is_some_and(|key| key == job.key())
    }

    /// The folder for `job` to write in: empty, unless it holds this same run's checkpoint.
    pub fn begin(&self, job: &Job) -> Result<PathBuf> {
        let work = self.path("work", job);
        if job.options.kind() != Kind::Simulate || !self.has_work(job) {
            files::remove(&work)?;
        }
        files::create_folder(&work)?;
        self.forget_failure(job)?;
        files::write_json(&self.path("started", job), &job.key())?;
        Ok(work)
    }

    /// Moves what `job` wrote into place, in exchange for its previous result.
    pub fn publish(&self, job: &Job, inputs: Vec<Hashed>, outcome: Outcome) -> Result<Record> {
        let (work, record_path) = (self.path("work", job), self.path("made", job));
        let mut outputs = Vec::new();
        let mut moves = Vec::new();
        for file in &outcome.files {
            let path = Path::new(&job.stage).join(file.strip_prefix(&work).unwrap_or(file));
            let bytes = file.metadata().map_err(|e| Error::io("read", file, e))?.len();
            moves.push((file, self.out.join(&path)));
            outputs.push(Output { path, bytes, sha256: files::hash(file)? });
        }
        let previous = read::<Record>(&record_path).map_or(Vec::new(), |record| record.outputs);
        files::remove(&record_path)?;
        for (from, to) in moves {
            to.parent().map_or(Ok(()), files::create_folder)?;
            files::rename(from, &to)?;
        }
        for old in previous.iter().filter(|old| outputs.iter().all(|new| new.path != old.path)) {
            // A record may have come with someone else's folder, so its paths are not trusted.
            let plain = old.path.components().all(|part| matches!(part, Component::Normal(_)));
            if plain && old.path.starts_with(&job.stage) {
                let _ = fs::remove_file(self.out.join(&old.path));
            }
        }
        let within = |folder: &Path| folder.join("").display().to_string();
        let portable = |note: &String| {
            note.replace(&within(&work), &within(job.stage.as_ref())).replace(&within(self.out), "")
        };
        let record = Record {
            key: job.key(),
            version: BUILD.into(),
            settings: job.recipe.clone(),
            inputs,
            outputs,
            notes: outcome.notes.iter().map(portable).collect(),
        };
        files::write_json(&record_path, &record)?;
        files::remove(&self.path("started", job))?;
        files::remove(&work)?;
        Ok(record)
    }
}

/// A record that is missing or unreadable only means that its job runs again.
fn read<T: DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_slice(&fs::read(path).ok()?).ok()
}

fn difference(job: &Job, record: &Record) -> String {
    if record.version != BUILD {
        return format!("made by facetflow {}, and this is {BUILD}", record.version);
    }
    let settings = job.recipe.as_object().into_iter().flatten();
    let changed = settings.filter(|(key, value)| record.settings[key] != **value);
    let changed: Vec<_> = changed
        .map(|(key, _)| match key.strip_suffix("-sha256") {
            Some(plugin) => format!("the {plugin}'s code"),
            None => format!("`{key}`"),
        })
        .collect();
    let written =
        |format: &String| record.outputs.iter().any(|o| files::extension(&o.path) == *format);
    if !changed.is_empty() {
        format!("{} changed", changed.join(" and "))
    } else if job.options.kind() != Kind::Analyze && !job.formats.iter().all(written) {
        "`formats` changed".into()
    } else {
        "its inputs changed".into()
    }
}

//! What a Slurm job reads. Edits to the pipeline file do not reach jobs already submitted.
//!
//! An array has one file. It starts with a line of fixed width for each task, which holds the
//! offset of that task's line of JSON, so a task reads the same few bytes in a study of any size.

use crate::{
    BUILD,
    error::{Error, Result},
    job::Job,
    run::Plan,
    stage::Options,
};
use facetflow_host::{Module, Origin};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::{
    collections::{BTreeMap, HashMap},
    fs::File,
    io::{self, BufRead, BufReader, Seek, SeekFrom},
    path::{Path, PathBuf},
};

/// The whole plan, in the output's private folder. Only the job that writes the manifest reads it.
pub(super) const WHOLE: &str = "slurm-plan.json";
/// The folder of the arrays' files, beside it.
pub(super) const PARTS: &str = "slurm-parts";
const OFFSET_DIGITS: usize = 15;

/// Something that only the build which wrote it may read.
#[derive(Serialize, Deserialize)]
pub(super) struct Stamped<T> {
    version: String,
    content: T,
}

impl<T> Stamped<T> {
    pub fn new(content: T) -> Self {
        Self { version: BUILD.into(), content }
    }
}

pub(super) fn unstamp<T: DeserializeOwned>(json: &[u8]) -> Result<T> {
    let stamped = serde_json::from_slice::<Stamped<T>>(json).ok();
    let ours = stamped.filter(|stamped| stamped.version == BUILD).map(|stamped| stamped.content);
    ours.ok_or_else(|| Error::input("these jobs were submitted by another version; resubmit them"))
}

/// One task's share of the plan.
#[derive(Serialize, Deserialize)]
pub(super) struct Part {
    pub out: PathBuf,
    /// The jobs that it runs, in order.
    pub own: Vec<Job>,
    /// The jobs that those read, by their indices in the plan.
    pub upstream: BTreeMap<usize, Job>,
}

/// Writes the file of an array whose tasks each run `pack` of these jobs.
pub(super) fn write(path: &Path, plan: &Plan, jobs: &[usize], pack: usize) -> Result<()> {
    let mut libraries = Libraries::default();
    let mut lines = Vec::new();
    for task in jobs.chunks(pack) {
        let own = task.iter().map(|&index| libraries.resolve_in(plan.jobs[index].clone()));
        let own = own.collect::<Result<Vec<_>>>()?;
        let read = own.iter().flat_map(Job::upstream);
        let upstream = read.map(|index| (index, plan.jobs[index].clone())).collect();
        let part = Stamped::new(Part { out: plan.out.clone(), own, upstream });
        lines.push(serde_json::to_string(&part).map_err(|e| Error::io("write", path, e.into()))?);
    }
    Ok(facetflow_format::write_atomically(path, |out| {
        let mut offset = lines.len() * (OFFSET_DIGITS + 1);
        for line in &lines {
            writeln!(out, "{offset:0OFFSET_DIGITS$}")?;
            offset += line.len() + 1;
        }
        lines.iter().try_for_each(|line| writeln!(out, "{line}"))
    })?)
}

/// The part of one task of an array. The lone task of an array need not know its number.
pub(super) fn read(path: &Path, task: Option<u32>) -> Result<Part> {
    let line = || -> io::Result<Option<String>> {
        let mut file = BufReader::new(File::open(path)?);
        let mut line_at = |offset: u64| {
            let mut line = String::new();
            file.seek(SeekFrom::Start(offset))?;
            file.read_line(&mut line).map(|_| line)
        };
        let offset = |line: String| line.trim_end().parse::<u64>().ok();
        let width = OFFSET_DIGITS as u64 + 1;
        let tasks = offset(line_at(0)?).unwrap_or(0) / width;
        let task = if tasks == 1 { Some(0) } else { task.map(u64::from) };
        let Some(task) = task.filter(|&task| task < tasks) else { return Ok(None) };
        offset(line_at(task * width)?).map(line_at).transpose()
    };
    match line().map_err(|e| Error::io("read", path, e))? {
        Some(line) => unstamp(line.as_bytes()),
        None => Err(Error::input("SLURM_ARRAY_TASK_ID names no submitted job")),
    }
}

/// What each `lib:NAME` stands for here. A node may lack the environment that says so.
#[derive(Default)]
struct Libraries(HashMap<String, String>);

impl Libraries {
    fn resolve_in(&mut self, mut job: Job) -> Result<Job> {
        if let Options::Simulate(options) = &mut job.options {
            for spec in [&mut options.law, &mut options.policy] {
                if spec.starts_with("lib:") {
                    if !self.0.contains_key(spec) {
                        self.0.insert(spec.clone(), resolved(spec)?);
                    }
                    *spec = self.0[spec].clone();
                }
            }
        }
        Ok(job)
    }
}

/// The library's full path, or the name of the stock plugin that stands in for it.
fn resolved(spec: &str) -> Result<String> {
    let module = Module::open(spec)?;
    let Origin::Library(path) = module.origin() else {
        return Ok(module.description().name.clone());
    };
    let path = std::path::absolute(path).map_err(|e| Error::io("find", path, e))?;
    let text = path.to_str().map(Into::into);
    text.ok_or_else(|| Error::input(format!("{} is not UTF-8; move the library", path.display())))
}

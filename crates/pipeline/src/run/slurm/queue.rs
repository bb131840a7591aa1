//! Slurm's own commands.

use crate::error::{Error, Result};
use std::{
    ffi::OsString,
    io::ErrorKind,
    process::{Command, Stdio},
};

/// A job, or one task of an array, that Slurm still holds.
pub(super) struct Held {
    pub id: u64,
    pub task: Option<usize>,
    pub waiting: bool,
}

/// What `program` prints, or `None` if it is not installed.
fn ask(program: &str, arguments: &[OsString]) -> Result<Option<String>> {
    let output = match Command::new(program).args(arguments).stdin(Stdio::null()).output() {
        Err(e) if e.kind() == ErrorKind::NotFound => return Ok(None),
        output => output.map_err(|e| Error::system(format!("cannot run {program}: {e}")))?,
    };
    if output.status.success() {
        return Ok(Some(String::from_utf8_lossy(&output.stdout).into()));
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let message = format!("{program} failed: {}", complaint.trim());
    let lower = complaint.to_lowercase();
    let theirs = ["invalid", "unrecognized", "requested", "specification", "violates"];
    Err(if theirs.iter().any(|word| lower.contains(word)) {
        Error::input(message)
    } else {
        Error::system(message)
    })
}

/// Submits a job and returns its id.
pub(super) fn submit(arguments: &[OsString]) -> Result<u64> {
    let printed =
        ask("sbatch", &[&["--parsable".into()], arguments].concat())?.ok_or_else(|| {
            Error::input(
                "sbatch was not found; run this on a Slurm cluster, or add --executor local",
            )
        })?;
    let id = printed.lines().last().and_then(|line| line.split(';').next()?.trim().parse().ok());
    id.ok_or_else(|| Error::system(format!("sbatch printed no job id, but {printed:?}")))
}

pub(super) fn cancel(ids: &[u64]) -> Result<()> {
    ask("scancel", &ids.iter().map(|id| id.to_string().into()).collect::<Vec<_>>()).map(drop)
}

/// The unfinished jobs whose names end in `tag`.
pub(super) fn held(tag: &str) -> Result<Vec<Held>> {
    let arguments = ["--all", "--array", "--noheader", "--format=%F|%K|%T|%j"].map(Into::into);
    let parse = |line: &str| {
        let [id, task, state, name] = line.trim().splitn(4, '|').collect::<Vec<_>>()[..] else {
            return None;
        };
        let held =
            Held { id: id.parse().ok()?, task: task.parse().ok(), waiting: state == "PENDING" };
        name.ends_with(tag).then_some(held)
    };
    Ok(ask("squeue", &arguments)?.unwrap_or_default().lines().filter_map(parse).collect())
}

//! Slurm's own commands.

use crate::{
    Monitor,
    error::{Error, Result},
};
use std::{
    ffi::OsString,
    io::{self, BufRead, BufReader, ErrorKind},
    process::{Command, Output, Stdio},
    time::Duration,
};

/// How often a question is put to a controller that does not answer.
const ATTEMPTS: u64 = 3;

/// A job, or one task of an array, that Slurm still holds.
pub(super) struct Held {
    pub id: u64,
    pub task: usize,
    pub name: String,
    pub waiting: bool,
}

/// What sbatch made of a job.
pub(super) enum Reply {
    /// The cluster is named if one was asked for.
    Accepted { id: u64, cluster: Option<String> },
    /// The site allows no array this long.
    TooLong(Error),
    /// The queue, or the user's share of it, has no room for this many tasks now.
    Full(Error),
    /// The controller did not answer, and may or may not have taken the job.
    Silent(Error),
}

/// The site's limits on arrays, and on all its jobs together.
pub(super) struct Limits {
    /// Zero where arrays are switched off.
    pub array_tasks: usize,
    pub jobs: usize,
}

/// A command that sees the jobs of `cluster`, or else the local one's, whatever filters the user's
/// shell has set for it.
fn command(program: &str, cluster: Option<&str>) -> Command {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os() {
        let filters = ["SQUEUE_", "SCANCEL_", "SLURM_CLUSTERS"];
        if filters.iter().any(|start| name.as_encoded_bytes().starts_with(start.as_bytes())) {
            command.env_remove(name);
        }
    }
    command.args(cluster.map(|name| format!("--clusters={name}")));
    command
}

/// What a command prints, or `None` if it is not installed.
fn ask(command: &mut Command) -> Result<Option<String>> {
    let program = command.get_program().display().to_string();
    let Output { status, stdout, stderr } = match command.stdin(Stdio::null()).output() {
        Err(e) if e.kind() == ErrorKind::NotFound => return Ok(None),
        output => output.map_err(|e| Error::system(format!("cannot run {program}: {e}")))?,
    };
    if status.success() {
        return Ok(Some(String::from_utf8_lossy(&stdout).into()));
    }
    Err(Error::system(format!("{program} failed: {}", String::from_utf8_lossy(&stderr).trim())))
}

/// The number by which Slurm knows this user.
pub(super) fn user() -> Option<u32> {
    ask(Command::new("id").arg("-u")).ok()??.trim().parse().ok()
}

/// The tightest limits of these clusters. Slurm's defaults stand in for any that cannot be read.
pub(super) fn limits(clusters: Option<&str>, monitor: &dyn Monitor) -> Limits {
    let mut settings = String::new();
    for cluster in clusters.map_or(vec![None], |names| names.split(',').map(Some).collect()) {
        match ask(command("scontrol", cluster).args(["show", "config"])) {
            Ok(printed) => settings += &printed.unwrap_or_default().replace(' ', ""),
            Err(error) => monitor.note(&format!("taking Slurm's default limits, since {error}")),
        }
    }
    let least = |keys: &[&str]| {
        let entries = settings.split(['\n', ',']).filter_map(|entry| entry.rsplit_once('='));
        let wanted = entries.filter(|(name, _)| keys.iter().any(|key| name.ends_with(key)));
        wanted.filter_map(|(_, value)| value.parse().ok()).min()
    };
    Limits {
        array_tasks: least(&["MaxArraySize", "max_array_tasks"]).unwrap_or(1001),
        jobs: least(&["MaxJobCount"]).unwrap_or(10_000),
    }
}

/// Offers Slurm a job. A refusal that trying later or smaller cannot cure is an error.
pub(super) fn submit(arguments: &[OsString]) -> Result<Reply> {
    let (printed, complaint) = sbatch(arguments).map_err(|e| match e.kind() {
        ErrorKind::NotFound => Error::input(
            "sbatch was not found; run this on a Slurm cluster, or add --executor local",
        ),
        _ => Error::system(format!("cannot run sbatch: {e}")),
    })?;
    let mut fields = printed.lines().last().unwrap_or_default().trim().split(';');
    if let Some(id) = fields.next().and_then(|id| id.parse().ok()) {
        return Ok(Reply::Accepted { id, cluster: fields.next().map(Into::into) });
    }
    let message = format!("sbatch failed: {}", format!("{complaint}{printed}").trim());
    let lower = complaint.to_lowercase();
    let says = |phrases: &[&str]| phrases.iter().any(|phrase| lower.contains(phrase));
    if says(&["invalid job array"]) {
        Ok(Reply::TooLong(Error::input(message)))
    } else if says(&["submitjob", "retrying", "temporarily unavailable"]) {
        Ok(Reply::Full(Error::system(message)))
    } else if says(&["timed out", "unable to contact", "zero bytes", "communication connection"]) {
        Ok(Reply::Silent(Error::system(message)))
    } else if says(&["invalid", "unrecognized", "requested", "specification", "violates"]) {
        Err(Error::input(message))
    } else {
        Err(Error::system(message))
    }
}

/// Its standard output and error. On a full queue sbatch says that it is retrying, and would do so
/// for two minutes; it is ended there.
fn sbatch(arguments: &[OsString]) -> io::Result<(String, String)> {
    let mut command = Command::new("sbatch");
    command.arg("--parsable").args(arguments);
    let mut child =
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let mut complaint = String::new();
    for line in child.stderr.take().into_iter().flat_map(|said| BufReader::new(said).split(b'\n')) {
        complaint += &(String::from_utf8_lossy(&line?) + "\n");
        if complaint.contains("retrying") {
            child.kill()?;
            break;
        }
    }
    Ok((String::from_utf8_lossy(&child.wait_with_output()?.stdout).into(), complaint))
}

pub(super) fn cancel(cluster: Option<&str>, ids: &[u64]) -> Result<()> {
    ask(command("scancel", cluster).args(ids.iter().map(u64::to_string))).map(drop)
}

/// The unfinished jobs that pass squeue's `filters`.
pub(super) fn held(
    cluster: Option<&str>,
    filters: &[String],
    monitor: &dyn Monitor,
) -> Result<Vec<Held>> {
    let mut squeue = command("squeue", cluster);
    squeue.args(["--all", "--array", "--noheader", "--format=%F|%K|%T|%j"]).args(filters);
    let mut answer = ask(&mut squeue);
    for attempt in 1..ATTEMPTS {
        let (Err(error), false) = (&answer, monitor.should_stop()) else { break };
        monitor.note(&format!("{error}; asking again"));
        std::thread::sleep(Duration::from_secs(attempt));
        answer = ask(&mut squeue);
    }
    let parse = |line: &str| {
        let [id, task, state, name] = line.trim().splitn(4, '|').collect::<Vec<_>>()[..] else {
            return None;
        };
        let (id, task) = (id.parse().ok()?, task.parse().unwrap_or(0));
        Some(Held { id, task, name: name.into(), waiting: state == "PENDING" })
    };
    Ok(answer?.unwrap_or_default().lines().filter_map(parse).collect())
}

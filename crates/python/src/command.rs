//! Running a command line within Python.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use clap::Parser;
use facetflow::pipeline::{self, Monitor};
use pyo3::prelude::*;
use serde_json::Value;

use crate::arguments::{Arguments, Command};
use crate::console::{Console, Listener};
use crate::functions::Function;
use crate::worker::{self, Caller, OnException};
use crate::{Failure, InputError, program};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// Acts as the `facetflow` program, and returns its exit code. A process may do so once.
#[pyfunction]
pub fn main(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| program::run(command_line(words)))
}

/// Names the `facetflow` command for Slurm jobs to call.
#[pyfunction]
pub fn set_program(path: PathBuf) {
    pipeline::set_program(path);
}

/// Runs a command, and returns its result in words and as JSON.
///
/// `listener` has the methods `note`, `warn` and `progress`. `functions` stand in for the law or
/// policy of their name.
#[pyfunction]
pub fn execute(
    py: Python<'_>,
    words: Vec<OsString>,
    listener: Py<PyAny>,
    functions: Vec<Function>,
) -> PyResult<(String, String)> {
    let Arguments { mut command, quiet, threads, .. } =
        Arguments::try_parse_from(command_line(words)).map_err(refusal)?;
    let on_exception = match command {
        Command::Generate { .. } | Command::Render { .. } | Command::Convert { .. } => {
            OnException::Abandon
        }
        _ => OnException::Wait,
    };
    worker::compute(py, threads.map(Into::into), on_exception, move |caller| {
        if let Command::Simulate { options, .. } | Command::Converge { options, .. } = &mut command
        {
            options.supplied = functions.into_iter().map(|each| each.module(&caller)).collect();
        }
        let (answers, answered) = mpsc::channel();
        let mut console = Console::new(quiet, true);
        console.listener = Some(Box::new(Relay {
            caller,
            listener: Arc::new(listener),
            answers,
            progress_due: Mutex::new(Instant::now()),
        }));
        if let Command::Run { dry_run: false, .. } = command {
            start_pipeline_threads(&console)?;
        }
        program::dispatch(command, &console)?;
        let (text, json) = answered.try_iter().last().unwrap_or_default();
        Ok((text, json.to_string()))
    })
}

/// A pipeline's jobs share rayon's global pool, which starts once and does not survive a fork.
fn start_pipeline_threads(console: &Console) -> Result<(), Failure> {
    static STARTED: OnceLock<(u32, usize)> = OnceLock::new();
    let wanted = rayon::current_num_threads();
    let &(owner, threads) = STARTED.get_or_init(|| {
        // Should this fail, the pool starts with its default size when it is first used.
        let _ = rayon::ThreadPoolBuilder::new().num_threads(wanted).build_global();
        (process::id(), wanted)
    });
    if owner != process::id() {
        let message = "a process forked from one that has run a pipeline cannot run another; \
                       give multiprocessing the start method \"spawn\"";
        return Err(Failure { code: 1, message: message.into() });
    }
    if threads != wanted {
        console.note(&format!("jobs share the {threads} threads of this process's first pipeline"));
    }
    Ok(())
}

fn command_line(words: Vec<OsString>) -> Vec<OsString> {
    ["facetflow".into()].into_iter().chain(words).collect()
}

/// The parser's complaint, without the usage that follows it.
fn refusal(error: clap::Error) -> PyErr {
    let text = error.to_string();
    let is_complaint = |part: &&str| !part.starts_with("Usage:") && !part.starts_with("For more");
    let parts: Vec<_> = text.split("\n\n").filter(is_complaint).collect();
    InputError::new_err(parts.join("\n").trim_start_matches("error: ").trim_end().to_owned())
}

/// Passes on to Python what the command would print.
struct Relay {
    caller: Caller,
    listener: Arc<Py<PyAny>>,
    answers: Sender<(String, Value)>,
    progress_due: Mutex<Instant>,
}

impl Relay {
    fn say(&self, method: &'static str, text: String) {
        let listener = self.listener.clone();
        self.caller.tell(move |py| listener.call_method1(py, method, (text,)).map(drop));
    }
}

impl Listener for Relay {
    fn answer(&self, text: String, json: Value) {
        // The receiver outlives the command.
        let _ = self.answers.send((text, json));
    }

    fn message(&self, text: String) {
        self.say("warn", text);
    }
}

impl Monitor for Relay {
    fn note(&self, message: &str) {
        self.say("note", message.into());
    }

    fn progress(&self, done: f64, state: &str) {
        let mut due = self.progress_due.lock().unwrap_or_else(PoisonError::into_inner);
        if Instant::now() < *due {
            return;
        }
        *due = Instant::now() + PROGRESS_INTERVAL;
        let listener = self.listener.clone();
        let report = (done, state.to_owned());
        self.caller.tell(move |py| listener.call_method1(py, "progress", report).map(drop));
    }

    fn should_stop(&self) -> bool {
        self.caller.has_raised()
    }
}

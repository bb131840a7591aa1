//! The `facetflow` command line. The Python module compiles these files too, and calls them.

pub(crate) mod arguments;
pub(crate) mod console;
mod inspect;
mod inspect_map;
mod plugin;
mod study;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use console::Console;
use facetflow::pipeline::{self, Executor, Monitor, RunOptions, stage};
use std::{ffi::OsString, process::ExitCode};

/// What to tell the user, and the exit code: 2 for their input, 1 otherwise.
pub(crate) struct Failure {
    pub code: u8,
    pub message: String,
}

impl Failure {
    fn input(message: String) -> Self {
        Self { code: 2, message }
    }

    fn system(message: String) -> Self {
        Self { code: 1, message }
    }
}

impl<E: Into<pipeline::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        let new = if error.is_input_error() { Self::input } else { Self::system };
        new(error.to_string())
    }
}

fn main() -> ExitCode {
    run(std::env::args_os().collect()).into()
}

/// Runs a command line, and gives its exit code.
pub(crate) fn run(words: Vec<OsString>) -> u8 {
    let Arguments { command, quiet, json, threads } = Arguments::parse_from(words);
    let console = Console::new(quiet, json);
    let result = start_threads(threads).and_then(|()| dispatch(command, &console));
    console.clear();
    match result {
        Ok(()) => 0,
        Err(Failure { code, message }) => {
            console.message("error", message);
            code
        }
    }
}

fn start_threads(threads: Option<u16>) -> Result<(), Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, Into::into));
    pool.build_global().map_err(|e| Failure::system(format!("cannot start threads: {e}")))
}

pub(crate) fn dispatch(command: Command, console: &Console) -> Result<(), Failure> {
    match command {
        Command::Generate { output, options } => {
            console.progress(0.0, "generating");
            console.outcome(stage::generate(&output, &options)?)
        }
        Command::Simulate { input, output, options, resume } => {
            console.catch_signals()?;
            options.stale_plugins().iter().for_each(|note| console.message("note", note));
            let simulate = if resume { stage::resume } else { stage::simulate };
            match simulate(&input, &output, &options, console) {
                Err(stop) if stop.is_interruption() => {
                    Err(Failure::system(format!("{stop}; add --resume to go on")))
                }
                outcome => console.outcome(outcome?),
            }
        }
        Command::Converge { input, options, tolerance } => {
            let outcome = stage::converge(&input, &options, tolerance, console)?;
            outcome.notes.iter().for_each(|note| console.message("note", note));
            console.answer(&outcome, serde_json::json!(outcome))
        }
        Command::Analyze { inputs, output, options } => {
            console.outcome(stage::analyze(&inputs, &output, &options, console)?)
        }
        Command::Render { inputs, output, options } => {
            console.progress(0.0, "drawing");
            console.outcome(stage::render(&inputs, &output, &options)?)
        }
        Command::Convert { input, output, options } => {
            console.progress(0.0, "converting");
            console.outcome(stage::convert_with_progress(&input, &output, &options, console)?)
        }
        Command::Inspect { input, .. } if input.is_dir() => inspect::tables(&input, console),
        Command::Inspect { input, options } if inspect_map::applies(&input, &options)? => {
            inspect_map::inspect(&input, &options, console)
        }
        Command::Inspect { input, .. } => inspect::inspect(&input, console),
        Command::Check { inputs } => inspect::check(&inputs, console),
        Command::Init { file } => study::init(file, console),
        Command::Run { study, dry_run: true, .. } | Command::Status { study } => {
            study::status(&study, console)
        }
        Command::Run { study, options, .. } => study::run(&study, &options, console),
        Command::Resubmit { study, wait } => {
            let mut options = RunOptions::default();
            (options.executor, options.wait) = (Some(Executor::Slurm), wait);
            study::run(&study, &options, console)
        }
        Command::Plugin(command) => plugin::dispatch(command, console),
        Command::Schema => console.print(format_args!("{:#}", pipeline::schema())),
        Command::Licence => console.print(format_args!(
            "facetflow is under the MIT licence. Its figures are set in DejaVu Sans, which is \
             built in under this licence:\n\n{}",
            facetflow::render::FONT_LICENCE
        )),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "facetflow", &mut script);
            console.print(String::from_utf8_lossy(&script))
        }
        Command::SlurmTask { submission, array } => {
            console.catch_signals()?;
            Ok(pipeline::run_slurm_task(&submission, array, console)?)
        }
    }
}

#[test]
fn the_arguments_are_consistent_and_every_command_has_an_example() {
    fn check(command: &clap::Command) {
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        assert!(help.contains("\n  facetflow "), "{} has no example", command.get_name());
        command.get_subcommands().filter(|inner| !inner.is_hide_set()).for_each(check);
    }
    Arguments::command().debug_assert();
    check(&Arguments::command());
}

//! Results go to standard output; progress and messages to standard error.

use crate::Failure;
use facetflow::pipeline::{Monitor, stage::Outcome};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};
use signal_hook::{consts, flag};
use std::{
    fmt::Display,
    io::{self, IsTerminal, Write},
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

const BAR_STEPS: u64 = 1000;

/// Takes the terminal's place, for a program that runs a command within itself.
pub trait Listener: Monitor + Send {
    /// The command's result, in words and as JSON.
    fn answer(&self, text: String, json: Value);

    /// A message that `--quiet` does not silence.
    fn message(&self, text: String);
}

pub struct Console {
    pub listener: Option<Box<dyn Listener>>,
    quiet: bool,
    json: bool,
    bar: OnceLock<ProgressBar>,
    stop: Arc<AtomicBool>,
}

impl Console {
    pub fn new(quiet: bool, json: bool) -> Self {
        Self { listener: None, quiet, json, bar: OnceLock::new(), stop: Arc::default() }
    }

    /// Makes Ctrl-C and SIGTERM ask for a stop. A second Ctrl-C ends the program at once.
    pub fn catch_signals(&self) -> Result<(), Failure> {
        if self.listener.is_some() {
            return Ok(());
        }
        let register = || {
            flag::register_conditional_default(consts::SIGINT, self.stop.clone())?;
            flag::register(consts::SIGINT, self.stop.clone())?;
            flag::register(consts::SIGTERM, self.stop.clone())
        };
        register().map(drop).map_err(|e| Failure::system(format!("cannot catch signals: {e}")))
    }

    /// Prints what was asked for.
    pub fn answer(&self, text: impl Display, json: Value) -> Result<(), Failure> {
        if let Some(listener) = &self.listener {
            listener.answer(text.to_string(), json);
            return Ok(());
        }
        if self.json { self.print(format_args!("{json:#}")) } else { self.print(text) }
    }

    /// Prints an account of work done, which `--quiet` leaves out.
    pub fn account(&self, text: impl Display, json: Value) -> Result<(), Failure> {
        if self.quiet && !self.json { Ok(()) } else { self.answer(text, json) }
    }

    pub fn outcome(&self, outcome: Outcome) -> Result<(), Failure> {
        outcome.notes.iter().for_each(|note| self.message("note", note));
        self.account(&outcome, json!(outcome))
    }

    pub fn print(&self, text: impl Display) -> Result<(), Failure> {
        self.clear();
        let mut out = io::stdout().lock();
        let text: String =
            text.to_string().trim_end().lines().map(|line| format!("{line}\n")).collect();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            Err(e) if e.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::system(format!("cannot write to standard output: {e}")))
            }
            _ => Ok(()),
        }
    }

    pub fn message(&self, level: &str, text: impl Display) {
        if let Some(listener) = &self.listener {
            return listener.message(text.to_string());
        }
        let write = || drop(writeln!(io::stderr(), "{level}: {text}"));
        match self.bar.get() {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    pub fn clear(&self) {
        if let Some(bar) = self.bar.get() {
            bar.finish_and_clear();
        }
    }
}

impl Monitor for Console {
    fn note(&self, message: &str) {
        match &self.listener {
            _ if self.quiet => {}
            Some(listener) => listener.note(message),
            None => self.message("note", message),
        }
    }

    fn progress(&self, done: f64, state: &str) {
        if let Some(listener) = &self.listener {
            return listener.progress(done, state);
        }
        if self.quiet || !io::stderr().is_terminal() {
            return;
        }
        let bar = self.bar.get_or_init(|| {
            let style = ProgressStyle::with_template(
                "{elapsed_precise} {bar:30} {percent:>3}%  {wide_msg}",
            );
            let bar = ProgressBar::new(BAR_STEPS).with_style(style.expect("the template is valid"));
            bar.enable_steady_tick(Duration::from_millis(200));
            bar
        });
        bar.set_position((done * BAR_STEPS as f64) as u64);
        bar.set_message(state.to_owned());
    }

    fn should_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
            || self.listener.as_ref().is_some_and(|listener| listener.should_stop())
    }
}

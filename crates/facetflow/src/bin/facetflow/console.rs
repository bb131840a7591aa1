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

pub struct Console {
    quiet: bool,
    json: bool,
    bar: OnceLock<ProgressBar>,
    stop: Arc<AtomicBool>,
}

impl Console {
    pub fn new(quiet: bool, json: bool) -> Self {
        Self { quiet, json, bar: OnceLock::new(), stop: Arc::default() }
    }

    /// Makes Ctrl-C and SIGTERM ask for a stop. A second Ctrl-C ends the program at once.
    pub fn catch_signals(&self) -> Result<(), Failure> {
        let register = || {
            flag::register_conditional_default(consts::SIGINT, self.stop.clone())?;
            flag::register(consts::SIGINT, self.stop.clone())?;
            flag::register(consts::SIGTERM, self.stop.clone())
        };
        register().map(drop).map_err(|e| Failure::system(format!("cannot catch signals: {e}")))
    }

    /// Prints what was asked for.
    pub fn answer(&self, text: impl Display, json: Value) -> Result<(), Failure> {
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
        if !self.quiet {
            self.message("note", message);
        }
    }

    fn progress(&self, done: f64, state: &str) {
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
    }
}

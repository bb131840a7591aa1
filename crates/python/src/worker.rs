//! Computing on other threads, while the calling one serves Python.
//!
//! The calling thread holds the interpreter's lock only to run what the work asks of it, and to
//! look for an interrupt. A user's function therefore runs where its caller does, with that
//! thread's debugger, signals and NumPy error state.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;

use crate::{Error, Failure};

/// How long an interrupt may go unnoticed.
const POLL: Duration = Duration::from_millis(50);

/// That of a program's main thread, on which commands otherwise run.
const STACK_BYTES: usize = 8 << 20;

type Request = Box<dyn FnOnce(Python<'_>) -> PyResult<()> + Send>;

enum Message {
    Request(Request),
    Finished,
}

/// The work's link to the thread that called it.
#[derive(Clone)]
pub struct Caller {
    messages: Sender<Message>,
    has_raised: Arc<AtomicBool>,
}

impl Caller {
    /// Has `request` run on the calling thread, without waiting for it.
    pub fn tell(&self, request: impl FnOnce(Python<'_>) -> PyResult<()> + Send + 'static) {
        // Nobody listens once the work has been abandoned.
        let _ = self.messages.send(Message::Request(Box::new(request)));
    }

    /// Runs `request` on the calling thread. None if it, or anything before it, raised an exception.
    pub fn ask<T: Send + 'static>(
        &self,
        request: impl FnOnce(Python<'_>) -> PyResult<T> + Send + 'static,
    ) -> Option<T> {
        let (reply, answer) = mpsc::channel();
        self.tell(move |py| request(py).map(|value| drop(reply.send(value))));
        answer.recv().ok()
    }

    /// Whether an exception, such as an interrupt, waits for the work to end.
    pub fn has_raised(&self) -> bool {
        self.has_raised.load(Ordering::Relaxed)
    }
}

/// What becomes of the work when Python raises an exception.
#[derive(Clone, Copy, PartialEq)]
pub enum OnException {
    /// It is waited for, since it will notice, save what it has and stop. A second interrupt ends
    /// the wait.
    Wait,
    /// It cannot be stopped, and is left to finish unheeded.
    Abandon,
}

/// Runs `work` on so many threads, or on one for each core.
///
/// Each call has a pool of its own, since a global one would not survive `multiprocessing`'s fork.
pub fn compute<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    on_exception: OnException,
    work: impl FnOnce(Caller) -> Result<T, Failure> + Send + 'static,
) -> PyResult<T> {
    let cannot_start = |cause: String| Error::new_err(format!("cannot start threads: {cause}"));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    let pool =
        pool.stack_size(STACK_BYTES).build().map_err(|cause| cannot_start(cause.to_string()))?;
    let (messages, mut inbox) = mpsc::channel();
    let has_raised = Arc::new(AtomicBool::new(false));
    let caller = Caller { messages: messages.clone(), has_raised: has_raised.clone() };
    let worker = thread::Builder::new().spawn(move || {
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| pool.install(|| work(caller))));
        let _ = messages.send(Message::Finished);
        outcome.ok()
    });
    let worker = worker.map_err(|cause| cannot_start(cause.to_string()))?;

    let mut raised: Option<PyErr> = None;
    loop {
        let inbox = &mut inbox;
        let served = match py.detach(move || inbox.recv_timeout(POLL)) {
            Ok(Message::Finished) => break,
            Ok(Message::Request(request)) if raised.is_none() => request(py),
            _ => Ok(()),
        };
        if let Err(exception) = served.and_then(|()| py.check_signals()) {
            has_raised.store(true, Ordering::Relaxed);
            if raised.is_some() || on_exception == OnException::Abandon {
                return Err(exception);
            }
            raised = Some(exception);
        }
    }
    match (raised, py.detach(|| worker.join())) {
        (Some(exception), _) => Err(exception),
        (None, Ok(Some(outcome))) => Ok(outcome?),
        (None, _) => Err(Error::new_err("facetflow panicked, which is a bug; please report it")),
    }
}

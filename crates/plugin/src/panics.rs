//! Turns a plugin's panic into an error, since unwinding through a C call would abort the run.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use crate::Result;

thread_local! {
    static CATCHING: Cell<bool> = const { Cell::new(false) };
    static PLACE: Cell<Option<String>> = const { Cell::new(None) };
}

/// Runs `work`, and reports a panic in it as an error.
pub(crate) fn catch<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer = CATCHING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.set(outer);
    outcome.unwrap_or_else(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let message = owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(format!("panicked{}: {message}", PLACE.take().unwrap_or_default()))
    })
}

/// Makes caught panics note their place instead of printing once on every thread.
///
/// A library has its own copy of the standard library, so the host's hook is not touched.
pub(crate) fn quieten() {
    let print = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if CATCHING.get() {
            PLACE.set(info.location().map(|place| format!(" at {place}")));
        }
        let wanted = std::env::var_os("RUST_BACKTRACE").is_some_and(|level| level != "0");
        if wanted || !CATCHING.get() || cfg!(panic = "abort") {
            print(info);
        }
    }));
}

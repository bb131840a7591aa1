//! The `facetflow` command that Slurm jobs call.

use std::{env, io, path::PathBuf, sync::OnceLock};

static NAMED: OnceLock<PathBuf> = OnceLock::new();

/// Names the command, in a process that is not `facetflow` itself, such as Python. The first call
/// holds.
pub fn set_program(path: PathBuf) {
    NAMED.get_or_init(|| path);
}

pub(crate) fn path() -> io::Result<PathBuf> {
    NAMED.get().cloned().map_or_else(env::current_exe, Ok)
}

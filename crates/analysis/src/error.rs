//! What can go wrong, and whose fault it is.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

/// A failure to compute, write or read statistics.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The options, or the inputs taken together, make no sense.
    #[error("{0}")]
    Invalid(String),
    /// A surface file could not be read.
    #[error(transparent)]
    Surface(#[from] facetflow_format::Error),
    /// A table is missing, damaged, or lacks what was asked of it.
    #[error("{}: {cause}", path.display())]
    Table {
        /// The table, or its folder.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The caller asked for a stop.
    #[error("stopped before the tables were whole")]
    Stopped,
    /// An output could not be written.
    #[error("cannot write {}: {cause}", path.display())]
    Write {
        /// The output.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
}

impl Error {
    /// Whether the user can put it right by changing the input.
    pub fn is_input_error(&self) -> bool {
        use io::ErrorKind::*;
        match self {
            Error::Invalid(_) | Error::Table { .. } => true,
            Error::Stopped => false,
            Error::Surface(error) => error.is_input_error(),
            Error::Write { cause, .. } => matches!(
                cause.kind(),
                NotFound | AlreadyExists | NotADirectory | IsADirectory | PermissionDenied
            ),
        }
    }

    pub(crate) fn table(path: &Path, cause: impl Display) -> Error {
        Error::Table { path: path.into(), cause: cause.to_string() }
    }

    pub(crate) fn write(path: &Path, cause: impl Into<io::Error>) -> Error {
        Error::Write { path: path.into(), cause: cause.into() }
    }
}

//! The one error type of this crate.

use std::fmt;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// Why a file could not be read or written.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The system could not read a file.
    Read {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// The system could not write a file.
    Write {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// A file does not hold what was asked of it.
    Invalid {
        /// The file.
        path: PathBuf,
        /// The place and the cause.
        message: String,
    },
    /// A `.facets` file was cut short, or its writer has not finished.
    Incomplete {
        /// The file.
        path: PathBuf,
        /// The number of frames before the cut, which `Reader::recover` gives back.
        whole_frames: usize,
    },
    /// Bytes of a `.facets` file have changed since it was written.
    Damaged {
        /// The file.
        path: PathBuf,
        /// The place and the cause.
        message: String,
    },
    /// A file needs a newer facetflow.
    Newer {
        /// The file.
        path: PathBuf,
        /// What is new in it.
        message: String,
    },
    /// An option has an unusable value.
    Options(String),
}

impl Error {
    /// Whether the fault lies with the user's files, paths or options, and not with the system.
    pub fn is_input_error(&self) -> bool {
        match self {
            Self::Read { cause, .. } | Self::Write { cause, .. } => matches!(
                cause.kind(),
                ErrorKind::NotFound
                    | ErrorKind::PermissionDenied
                    | ErrorKind::IsADirectory
                    | ErrorKind::NotADirectory
                    | ErrorKind::InvalidFilename
                    | ErrorKind::InvalidInput
                    | ErrorKind::ReadOnlyFilesystem
            ),
            _ => true,
        }
    }

    pub(crate) fn read(path: &Path, cause: io::Error) -> Self {
        Self::Read { path: path.into(), cause }
    }

    pub(crate) fn write(path: &Path, cause: io::Error) -> Self {
        Self::Write { path: path.into(), cause }
    }

    pub(crate) fn invalid(path: &Path, message: impl Into<String>) -> Self {
        Self::Invalid { path: path.into(), message: message.into() }
    }

    pub(crate) fn damaged(path: &Path, message: impl Into<String>) -> Self {
        Self::Damaged { path: path.into(), message: message.into() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read { path, cause } => write!(f, "cannot read {}: {cause}", path.display()),
            Self::Write { path, cause } => {
                let reason = match cause.kind() {
                    ErrorKind::StorageFull => "the disk is full: ",
                    ErrorKind::NotFound => "its folder does not exist: ",
                    _ => "",
                };
                write!(f, "cannot write {}: {reason}{cause}", path.display())
            }
            Self::Invalid { path, message } => write!(f, "{}: {message}", path.display()),
            Self::Incomplete { path, whole_frames } => {
                write!(
                    f,
                    "{} is incomplete (cut short, or still being written): ",
                    path.display()
                )?;
                match whole_frames {
                    0 => write!(f, "it holds no whole frame"),
                    1 => write!(f, "it holds 1 whole frame, and whatever followed is lost"),
                    n => write!(f, "it holds {n} whole frames, and whatever followed is lost"),
                }
            }
            Self::Damaged { path, message } => {
                write!(f, "{} is damaged: {message}", path.display())
            }
            Self::Newer { path, message } => {
                write!(f, "{} needs a newer version of facetflow: {message}", path.display())
            }
            Self::Options(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}

/// A piece of a user's file, short and escaped enough to quote in a message.
pub(crate) fn quoted(text: &str) -> String {
    let start: String = text.chars().take(40).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}

use std::io;
use std::path::PathBuf;

use crate::Kind;

/// Why a plugin could not be loaded or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No plugin has this name. Holds the whole message.
    #[error("{0}")]
    Unknown(String),
    /// The file is missing, or is no plugin that this version can call.
    #[error("plugin {}: {cause}", path.display())]
    Library {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// A policy was given as a law, or a law as a policy.
    #[error("`{name}` is a {found}, but was given as the {wanted}")]
    WrongKind {
        /// The plugin.
        name: String,
        /// What it is.
        found: Kind,
        /// What it was given as.
        wanted: Kind,
    },
    /// A parameter is unknown, missing or refused by the plugin.
    #[error("{kind} `{name}`: {cause}")]
    Parameter {
        /// Law or policy.
        kind: Kind,
        /// The plugin.
        name: String,
        /// What is wrong.
        cause: String,
    },
    /// A new plugin cannot go in this folder.
    #[error("cannot start a plugin in {}: {cause}", path.display())]
    Folder {
        /// The folder.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The system failed to write a file.
    #[error("cannot write {}: {cause}", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
}

impl Error {
    /// Whether the user's input is at fault, rather than the system.
    pub fn is_input_error(&self) -> bool {
        use io::ErrorKind::{NotADirectory, PermissionDenied};
        match self {
            Error::Write { cause, .. } => matches!(cause.kind(), NotADirectory | PermissionDenied),
            _ => true,
        }
    }
}

/// A suggestion of the known name nearest to `given`, or nothing if none is near.
pub(crate) fn did_you_mean<'a>(given: &str, known: impl Iterator<Item = &'a str>) -> String {
    let given = given.to_lowercase();
    let scored = known.map(|name| (strsim::normalized_damerau_levenshtein(&given, name), name));
    let nearest = scored.filter(|(score, _)| *score >= 0.6).max_by(|a, b| a.0.total_cmp(&b.0));
    nearest.map(|(_, name)| format!(" (did you mean `{name}`?)")).unwrap_or_default()
}

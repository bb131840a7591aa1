use std::{fmt, io, path::Path};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a stage or a pipeline did not finish. The text is written for the user.
#[derive(Clone, Debug)]
pub struct Error {
    cause: Cause,
    message: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Cause {
    Input,
    System,
    Interrupted,
}

impl Error {
    /// True if the user's files or settings are at fault, false if we or the system are.
    pub fn is_input_error(&self) -> bool {
        self.cause == Cause::Input
    }

    /// True if the work stopped because its [`Monitor`](crate::Monitor) asked it to.
    pub fn is_interruption(&self) -> bool {
        self.cause == Cause::Interrupted
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self { cause: Cause::Input, message: message.into() }
    }

    pub(crate) fn system(message: impl Into<String>) -> Self {
        Self { cause: Cause::System, message: message.into() }
    }

    pub(crate) fn interrupted(message: impl Into<String>) -> Self {
        Self { cause: Cause::Interrupted, message: message.into() }
    }

    /// A failure to `verb` a path. A path that cannot work is the user's fault; a full disk is not.
    pub(crate) fn io(verb: &str, path: &Path, error: io::Error) -> Self {
        use io::ErrorKind::*;
        let message = format!("cannot {verb} {}: {error}", path.display());
        match error.kind() {
            NotFound | PermissionDenied | NotADirectory | IsADirectory | AlreadyExists
            | InvalidFilename | ReadOnlyFilesystem => Self::input(message),
            _ => Self::system(message),
        }
    }

    pub(crate) fn before(self, context: impl fmt::Display) -> Self {
        Self { message: format!("{context}: {}", self.message), ..self }
    }

    pub(crate) fn after(self, remark: impl fmt::Display) -> Self {
        Self { message: format!("{}\n{remark}", self.message), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

macro_rules! from_errors_of {
    ($($library:ident),*) => {$(
        impl From<$library::Error> for Error {
            fn from(error: $library::Error) -> Self {
                let cause = if error.is_input_error() { Cause::Input } else { Cause::System };
                Self { cause, message: error.to_string() }
            }
        }
    )*};
}

from_errors_of!(
    facetflow_analysis,
    facetflow_engine,
    facetflow_format,
    facetflow_generate,
    facetflow_host,
    facetflow_render,
    facetflow_scan
);

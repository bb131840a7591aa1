use plotters::drawing::DrawingAreaErrorKind;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a figure was not drawn.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The options or the data cannot give the figure asked for.
    #[error("{0}")]
    Input(String),
    /// A surface could not be read, or the figure could not be written.
    #[error(transparent)]
    Format(#[from] facetflow_format::Error),
    /// A table could not be read.
    #[error(transparent)]
    Analysis(#[from] facetflow_analysis::Error),
    /// Drawing or encoding failed, which is our fault.
    #[error("could not draw the figure: {0}")]
    Draw(String),
}

impl Error {
    /// Whether the user can put this right by changing what they gave.
    pub fn is_input_error(&self) -> bool {
        match self {
            Error::Input(_) => true,
            Error::Format(error) => error.is_input_error(),
            Error::Analysis(error) => error.is_input_error(),
            Error::Draw(_) => false,
        }
    }

    pub(crate) fn draw(cause: impl std::fmt::Display) -> Self {
        Error::Draw(cause.to_string())
    }
}

impl<E: std::error::Error + Send + Sync> From<DrawingAreaErrorKind<E>> for Error {
    fn from(error: DrawingAreaErrorKind<E>) -> Self {
        Error::draw(error)
    }
}

/// Returns early with an [`Error::Input`].
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::error::Error::Input(format!($($message)*)))
    };
}
pub(crate) use refuse;

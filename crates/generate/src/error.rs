//! Why a surface could not be made.

/// Why a surface could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option or a solid that cannot be used.
    #[error("{0}")]
    Invalid(String),
    /// Planes that tie however they are nudged, as those of a facet that wraps the box do.
    #[error("the solids make no valid surface: {0}")]
    Degenerate(String),
    /// The gradients, the box or the finished mesh were refused.
    #[error(transparent)]
    Surface(#[from] facetflow_surface::Error),
}

impl Error {
    /// Whether the user's input is at fault.
    pub fn is_input_error(&self) -> bool {
        match self {
            Error::Invalid(_) => true,
            Error::Degenerate(_) => false,
            Error::Surface(error) => error.is_input_error(),
        }
    }
}

pub(crate) fn invalid<T>(message: impl Into<String>) -> Result<T, Error> {
    Err(Error::Invalid(message.into()))
}

#[doc(hidden)]
impl From<facetflow_kernel::LatticeError> for Error {
    fn from(error: facetflow_kernel::LatticeError) -> Self {
        facetflow_surface::Error::from(error).into()
    }
}

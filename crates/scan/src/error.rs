//! Why a map could not be fitted.

/// Why a map could not be fitted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The map is too small, too sparse or otherwise unusable.
    #[error("{0}")]
    Invalid(String),
    /// The map has no relief.
    #[error("the map is flat: {0}")]
    Flat(String),
    /// The map has relief, but not of plane facets that could tile a periodic surface.
    #[error("the map is not faceted: {0}")]
    NotFaceted(String),
    /// The orientation set was refused, or the surface could not be built.
    #[error(transparent)]
    Build(#[from] facetflow_generate::Error),
}

impl Error {
    /// Whether the user's input is at fault.
    pub fn is_input_error(&self) -> bool {
        match self {
            Error::Build(error) => error.is_input_error(),
            _ => true,
        }
    }
}

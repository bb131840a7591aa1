//! Why something is not a valid surface. Each error names the facet and the place, where it has one.

/// Why something is not a valid surface.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A fault of the whole: its box, its gradients or its size.
    #[error("{0}")]
    Invalid(String),
    /// A fault of one facet.
    #[error("facet {facet}{}: {cause}", near(*.place))]
    Facet {
        /// The facet's index, from 0.
        facet: usize,
        /// The x and y of the fault, where it has a place.
        place: Option<[f64; 2]>,
        /// What is wrong there.
        cause: String,
    },
}

impl Error {
    /// Whether the input is at fault. It always is: these errors describe a given surface.
    pub fn is_input_error(&self) -> bool {
        true
    }

    pub(crate) fn at(facet: usize, place: Option<[f64; 2]>, cause: impl Into<String>) -> Self {
        Self::Facet { facet, place, cause: cause.into() }
    }
}

#[doc(hidden)]
impl From<facetflow_kernel::LatticeError> for Error {
    fn from(error: facetflow_kernel::LatticeError) -> Self {
        Self::Invalid(error.to_string())
    }
}

fn near(place: Option<[f64; 2]>) -> String {
    let brief = |value: f64| format!("{value:.6e}").parse().unwrap_or(value);
    place.map_or_else(String::new, |[x, y]| format!(" near ({:?}, {:?})", brief(x), brief(y)))
}

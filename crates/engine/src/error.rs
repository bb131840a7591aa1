//! Why a run stops. Each error is exactly one of a clean end, the user's fault, or our bug.

/// Why a simulation stopped short of its goal. Its surface is the last whole state.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A facet winds round the box again and again without closing, as on ridges that do not fit it.
    #[error(
        "at time {time:.6} a facet stretches over more than 12 periodic boxes without closing, so the run can go no further; start from more facets"
    )]
    #[non_exhaustive]
    Wrapped {
        /// When it grew so long.
        time: f64,
    },
    /// The facet count has stopped falling, short of the goal.
    #[error("the surface has stopped coarsening, at {facets} facets")]
    #[non_exhaustive]
    Stalled {
        /// How many are left.
        facets: usize,
    },
    /// The law failed, or gave a velocity that is no number.
    #[error("the law failed: {0}")]
    Law(String),
    /// The policy failed, or chose out of range.
    #[error("the policy failed: {0}")]
    Policy(String),
    /// A setting, a goal or a checkpoint is wrong.
    #[error("{0}")]
    Invalid(String),
    /// An event is still tied after every nudge. This is a bug in facetflow.
    #[error("the event at time {time}, near ({:.6}, {:.6}), could not be resolved; this is a bug in facetflow", place[0], place[1])]
    #[non_exhaustive]
    Unresolved {
        /// When it happens.
        time: f64,
        /// Where it happens.
        place: [f64; 2],
    },
    /// The engine has broken one of its own invariants. This is a bug in facetflow.
    #[error("at time {time}, near ({:.6}, {:.6}), {breach}; this is a bug in facetflow", place[0], place[1])]
    #[non_exhaustive]
    Broken {
        /// When it was noticed.
        time: f64,
        /// Where it was noticed.
        place: [f64; 2],
        /// What was found.
        breach: &'static str,
    },
}

impl Error {
    /// Whether the run simply has nowhere further to go.
    pub fn is_clean_end(&self) -> bool {
        matches!(self, Self::Wrapped { .. } | Self::Stalled { .. })
    }

    /// Whether facetflow is at fault. The last surface and its checkpoint then reproduce the error.
    pub fn is_bug(&self) -> bool {
        matches!(self, Self::Unresolved { .. } | Self::Broken { .. })
    }

    /// Whether the user's settings, law or policy are at fault.
    pub fn is_input_error(&self) -> bool {
        matches!(self, Self::Law(_) | Self::Policy(_) | Self::Invalid(_))
    }
}

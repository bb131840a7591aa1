//! How to fit.

use facetflow_format::Wafer;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Error, Vector};

/// The most orientations a fit may use.
pub(crate) const MOST_ORIENTATIONS: usize = 48;

/// What is subtracted from a map's heights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Level {
    /// The mean height, and whatever tilt, bow, line offsets and widening by a tip the facets show.
    #[default]
    Auto,
    /// The mean height only.
    Mean,
    /// Nothing.
    None,
    /// The mean height and the tilt.
    Plane,
}

impl Level {
    pub(crate) fn removes_tilt(self) -> bool {
        matches!(self, Level::Auto | Level::Plane)
    }
}

facetflow_generate::with_orientation_options! {
    /// How a height map is fitted. Without `symmetry`, `gradients` or `miller`, its orientations
    /// are found. A named or Miller set is turned to match the map.
    #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
    #[cfg_attr(feature = "clap", derive(clap::Args), group(id = "scan-options"))]
    #[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
    #[non_exhaustive]
    pub struct Options {
        /// What to subtract from the heights
        #[cfg_attr(feature = "clap", arg(long, value_enum, default_value_t))]
        pub level: Level,
        /// Above 1 keeps smaller facets, below 1 fewer; from 0.01 to 100, by default 1
        #[cfg_attr(feature = "clap", arg(long, value_name = "FACTOR"))]
        pub detail: Option<f64>,
    }
}

impl Options {
    /// Checks the options without fitting anything.
    pub fn validate(&self) -> Result<(), Error> {
        if let Some(detail) = self.detail.filter(|detail| !(0.01..=100.0).contains(detail)) {
            return Err(Error::Invalid(format!(
                "`detail` must be between 0.01 and 100, not {detail}"
            )));
        }
        match self.orientations()?.map_or(2, |gradients| gradients.len()) {
            1 => Err(Error::Invalid("a scan needs at least 2 orientations".into())),
            count if count > MOST_ORIENTATIONS => Err(Error::Invalid(format!(
                "a scan can be fitted with at most {MOST_ORIENTATIONS} orientations, not {count}"
            ))),
            _ => Ok(()),
        }
    }

    /// The wafer that `miller` is on, before it is turned, and the gradients that it gives.
    pub(crate) fn wafer(&self) -> Option<(Wafer, Vec<Vector>)> {
        self.choice().wafer().ok()?.zip(self.choice().gradients().ok()?)
    }

    pub(crate) fn notes(&self) -> Result<Vec<String>, Error> {
        Ok(self.choice().notes()?)
    }

    pub(crate) fn orientations(&self) -> Result<Option<Vec<Vector>>, Error> {
        Ok(self.choice().gradients()?)
    }
}

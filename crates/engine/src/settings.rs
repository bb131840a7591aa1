use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Error;

/// The paper's three ways to step through time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scheme {
    /// Method 3: long steps, within which each event is performed at its exact time.
    #[default]
    Localized,
    /// Method 1: the whole surface steps to each event. The reference for small surfaces.
    EventToEvent,
    /// Method 2: fixed steps, with events found and repaired afterwards.
    LateCorrection,
}

impl Scheme {
    const NAMES: [(Self, &'static str); 3] = [
        (Self::Localized, "localized"),
        (Self::EventToEvent, "event-to-event"),
        (Self::LateCorrection, "late-correction"),
    ];
}

impl fmt::Display for Scheme {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(Self::NAMES[*self as usize].1)
    }
}

impl FromStr for Scheme {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::NAMES.iter().find(|known| known.1 == name).map(|known| known.0);
        known.ok_or_else(|| {
            let names = Self::NAMES.map(|known| known.1).join(", ");
            Error::Invalid(format!("there is no scheme `{name}`; the schemes are {names}"))
        })
    }
}

/// What appears on a level floor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Nucleus {
    /// A pyramid that stands on the floor.
    #[default]
    Hillock,
    /// One that is sunk into it.
    Pit,
}

impl fmt::Display for Nucleus {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Hillock => "hillock",
            Self::Pit => "pit",
        })
    }
}

impl FromStr for Nucleus {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = [Self::Hillock, Self::Pit].into_iter().find(|known| known.to_string() == name);
        known.ok_or_else(|| {
            Error::Invalid(format!("there is no nucleus `{name}`; it is hillock or pit"))
        })
    }
}

/// How to simulate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// How to step through time.
    pub scheme: Scheme,
    /// A fixed step, in place of the one that `accuracy` chooses.
    pub dt: Option<f64>,
    /// How far a typical facet moves in a step, as a share of its own rise. Smaller is finer.
    pub accuracy: f64,
    /// Seeds the randomness that laws and policies draw.
    pub seed: u64,
    /// Whether to keep a record of each event.
    pub log_events: bool,
    /// How many nuclei appear for each unit of level area and of time. The seed fixes where and when.
    pub nucleation_rate: f64,
    /// What they are.
    pub nucleus: Nucleus,
}

impl Settings {
    /// The default of [`accuracy`](Self::accuracy).
    pub const DEFAULT_ACCURACY: f64 = 0.03;

    /// The accuracy that sets the step. Being first order, `late-correction` needs a tenth of the
    /// others' step to come near their error.
    pub(crate) fn step_accuracy(&self) -> f64 {
        if self.scheme == Scheme::LateCorrection { 0.04 * self.accuracy } else { self.accuracy }
    }

    /// Refuses settings that no run could use.
    pub fn validate(&self) -> Result<(), Error> {
        if let Some(dt) = self.dt.filter(|dt| !(1e-100..=1e100).contains(dt)) {
            return Err(Error::Invalid(format!("dt is {dt}; it must be a positive number")));
        }
        if !(1e-6..=1.0).contains(&self.accuracy) {
            return Err(Error::Invalid(format!(
                "accuracy is {}; it must lie between 1e-6 and 1",
                self.accuracy
            )));
        }
        let rate = self.nucleation_rate;
        if rate != 0.0 && !(1e-100..=1e100).contains(&rate) {
            return Err(Error::Invalid(format!(
                "the nucleation rate is {rate}; it must be zero or a positive number"
            )));
        } else if rate > 0.0 && self.scheme != Scheme::Localized {
            return Err(Error::Invalid(format!(
                "the scheme `{}` cannot nucleate; use `localized`",
                self.scheme
            )));
        }
        Ok(())
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            scheme: Scheme::default(),
            dt: None,
            accuracy: Self::DEFAULT_ACCURACY,
            seed: 0,
            log_events: false,
            nucleation_rate: 0.0,
            nucleus: Nucleus::default(),
        }
    }
}

/// Where to stop: at whichever is reached first.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Goal {
    /// A time, on which the last step lands exactly.
    pub time: Option<f64>,
    /// A number of facets. Steps shorten as the count nears it, and the first at or below it ends the run.
    pub facets: Option<usize>,
}

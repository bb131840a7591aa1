//! The settings that `facetflow analyze` and a pipeline's analyze stage share.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Error;

/// Without a window, frames count once no more than this share of the facets remains.
pub(crate) const DEFAULT_FROM_FRACTION: f64 = 0.2;
/// A run stops at or just under its goal, and that frame still belongs to `to-fraction`.
const FRACTION_SLACK: f64 = 0.95;
/// Frame times are products of floats: 3 × 0.1 must count as 0.3.
const TIME_SLACK: f64 = 1e-9;
const GRID_LIMITS: [usize; 2] = [16, 16384];

/// What to pool, and what to write. A frame is in the window if it meets every bound given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case", default, deny_unknown_fields)]
#[cfg_attr(feature = "clap", derive(clap::Args), group(skip))]
#[non_exhaustive]
pub struct Options {
    /// Start the window once this share of the facets remains [default: 0.2, or the last frame of
    /// a run that never gets there]
    #[cfg_attr(feature = "clap", arg(long, value_name = "F"))]
    pub from_fraction: Option<f64>,
    /// End the window once this share of the facets remains
    #[cfg_attr(feature = "clap", arg(long, value_name = "F"))]
    pub to_fraction: Option<f64>,
    /// Start the window at this time
    #[cfg_attr(feature = "clap", arg(long, value_name = "T", allow_negative_numbers = true))]
    pub from_time: Option<f64>,
    /// End the window at this time
    #[cfg_attr(feature = "clap", arg(long, value_name = "T", allow_negative_numbers = true))]
    pub to_time: Option<f64>,
    /// Start the window at this frame, counted from 0; 0 takes the whole run
    #[cfg_attr(feature = "clap", arg(long, value_name = "K"))]
    pub from_frame: Option<usize>,
    /// End the window with this frame
    #[cfg_attr(feature = "clap", arg(long, value_name = "K"))]
    pub to_frame: Option<usize>,
    /// A label for each input in turn, or one for all; runs with the same label are pooled
    #[cfg_attr(feature = "clap", arg(long, value_name = "LABEL"))]
    pub group: Vec<String>,
    /// The coarsening law to report and draw [default: the one that fits best]
    #[cfg_attr(feature = "clap", arg(long, value_name = "LAW"))]
    pub fit: Option<GrowthLaw>,
    /// Points along each side of the grid behind the height correlation and structure factor
    /// [default: 6 for each facet width, from 256 to 2048]
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub grid: Option<usize>,
    /// Leave out the tables with a row for each facet or edge, which no figure needs, or each hill
    #[cfg_attr(feature = "clap", arg(long, value_name = "TABLE", value_delimiter = ','))]
    pub skip: Vec<BigTable>,
}

/// A law for the growth of a length with time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum GrowthLaw {
    /// L ∝ exp(rate · t)
    Exponential,
    /// L ∝ t^β
    Power,
    /// L ∝ (t − t₀)^β, with t₀ fitted too
    ShiftedPower,
}

impl GrowthLaw {
    pub(crate) const ALL: [GrowthLaw; 3] = [Self::Exponential, Self::Power, Self::ShiftedPower];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Exponential => "exponential",
            Self::Power => "power",
            Self::ShiftedPower => "shifted-power",
        }
    }
}

/// A table whose size follows the surface's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum BigTable {
    /// facets.parquet
    Facets,
    /// edges.parquet
    Edges,
    /// hills.parquet and pits.parquet; hills and pits are then not measured, nor can they be drawn
    Hills,
}

impl Options {
    /// Checks the options, before any file is opened.
    pub fn validate(&self) -> Result<(), Error> {
        let refuse = |message: String| Err(Error::Invalid(message));
        for (name, time) in [("from-time", self.from_time), ("to-time", self.to_time)] {
            if let Some(time) = time.filter(|time| !time.is_finite()) {
                return refuse(format!("{name} must be a finite number, not {time}"));
            }
        }
        for (name, share) in
            [("from-fraction", self.from_fraction), ("to-fraction", self.to_fraction)]
        {
            if let Some(share) = share.filter(|share| !(0.0..=1.0).contains(share)) {
                return refuse(format!(
                    "{name} is a share of the facets, from 0 to 1 (0.05 for 5%), not {share}"
                ));
            }
        }
        if let (Some(from), Some(to)) = (self.from_fraction, self.to_fraction)
            && from < to
        {
            return refuse(format!(
                "from-fraction {from} is below to-fraction {to}: the share of facets remaining \
                 falls with time, so the window starts at the larger one"
            ));
        }
        if let (Some(from), Some(to)) = (self.from_time, self.to_time)
            && from > to
        {
            return refuse(format!("from-time {from} is after to-time {to}"));
        }
        if let (Some(from), Some(to)) = (self.from_frame, self.to_frame)
            && from > to
        {
            return refuse(format!("from-frame {from} is after to-frame {to}"));
        }
        let [least, most] = GRID_LIMITS;
        if let Some(grid) = self.grid.filter(|grid| !(least..=most).contains(grid)) {
            return refuse(format!("grid must be from {least} to {most} points, not {grid}"));
        }
        Ok(())
    }

    pub(crate) fn has_window(&self) -> bool {
        [self.from_fraction, self.to_fraction, self.from_time, self.to_time] != [None; 4]
            || [self.from_frame, self.to_frame] != [None; 2]
    }

    pub(crate) fn in_window(&self, frame: usize, time: f64, fraction: f64) -> bool {
        if !self.has_window() {
            return fraction <= DEFAULT_FROM_FRACTION;
        }
        self.from_frame.is_none_or(|from| frame >= from)
            && self.to_frame.is_none_or(|to| frame <= to)
            && self.from_time.is_none_or(|from| time >= from - TIME_SLACK * from.abs())
            && self.to_time.is_none_or(|to| time <= to + TIME_SLACK * to.abs())
            // Splits can lift the count above the first frame's.
            && self.from_fraction.is_none_or(|from| fraction.min(1.0) <= from)
            && self.to_fraction.is_none_or(|to| fraction >= to * FRACTION_SLACK)
    }
}

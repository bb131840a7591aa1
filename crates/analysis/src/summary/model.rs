//! The few numbers of each group that stand for a whole analysis, taken from its tables' rows.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::distribution::DistributionLaw;
use crate::interval::{ErrorKind, Estimate, mean};
use crate::options::GrowthLaw;
use crate::recipe;
use crate::table::rows::{DistributionFitRow, FitRow, FrameRow, RunRow, SummaryRow};

/// What [`analyze`](crate::analyze) found. Its `Display` is for people, and leaves out the warnings;
/// with `{:#}` it gives only the headline numbers.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    pub(crate) groups: Vec<GroupSummary>,
    /// What was left out, or should be read with care.
    pub warnings: Vec<String>,
    /// The names of the files written.
    pub tables: Vec<String>,
}

impl Summary {
    /// A quantity of `summary.parquet`, pooled over a group's window. With no labels, `group` is "".
    pub fn quantity(&self, group: &str, name: &str) -> Option<Estimate> {
        self.groups.iter().find(|summary| summary.group == group)?.quantities.get(name).copied()
    }
}

/// The rows that a summary is made from, of any number of groups.
#[derive(Default)]
pub struct Rows {
    pub runs: Vec<RunRow>,
    pub frames: Vec<FrameRow>,
    /// Only those pooled over runs and frames are read, here and below.
    pub numbers: Vec<SummaryRow>,
    pub fits: Vec<FitRow>,
    pub distribution_fits: Vec<DistributionFitRow>,
}

#[derive(Clone, Debug, Serialize)]
pub struct GroupSummary {
    pub(super) group: String,
    pub(super) runs: usize,
    /// The settings in which the pooled runs differ.
    pub(super) varied: Vec<String>,
    pub(super) length_unit: Option<String>,
    pub(super) time_unit: Option<String>,
    pub(super) window: Window,
    pub(super) quantities: BTreeMap<String, Estimate>,
    pub(super) fits: Vec<GrowthFit>,
    pub(super) distribution_fits: Vec<SizeFit>,
}

/// Totals over the runs, and the means over runs of where it starts and ends.
#[derive(Clone, Debug, Serialize)]
pub struct Window {
    pub frames: usize,
    pub facets: u64,
    pub time: [f64; 2],
    pub fraction: [f64; 2],
    pub length: Option<[f64; 2]>,
}

#[derive(Clone, Debug, Serialize)]
pub struct GrowthFit {
    pub quantity: String,
    pub law: GrowthLaw,
    pub chosen: bool,
    /// The chosen law fits clearly better. Tables of release 0.1 do not say.
    #[serde(skip)]
    pub ruled_out: Option<bool>,
    #[serde(flatten)]
    pub slope: Estimate,
    pub time: [f64; 2],
    pub residual: Option<f64>,
    pub misfit: Option<f64>,
    pub misfit_limit: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub struct SizeFit {
    pub statistic: String,
    pub law: DistributionLaw,
    pub shape: Estimate,
    pub scale: Estimate,
    pub log_likelihood: f64,
    pub distance: f64,
    pub distance_limit: f64,
}

impl Rows {
    /// The groups, in the order of their first runs.
    pub fn groups(&self) -> Vec<GroupSummary> {
        let mut groups: Vec<GroupSummary> = Vec::new();
        for run in &self.runs {
            if groups.iter().all(|summary| summary.group != run.group) {
                groups.push(self.group(&run.group));
            }
        }
        groups
    }

    fn group(&self, group: &str) -> GroupSummary {
        let runs: Vec<&RunRow> = self.runs.iter().filter(|row| row.group == group).collect();
        let numbers = self.numbers.iter().filter(|row| row.run.is_none() && row.frame.is_none());
        let numbers = numbers.filter(|row| row.group == group);
        let fits = self.fits.iter().filter(|row| row.run.is_none() && row.group == group);
        let sizes = self.distribution_fits.iter().filter(|row| row.group == group);
        GroupSummary {
            group: group.into(),
            runs: runs.len(),
            varied: recipe::varied(&runs.iter().map(|run| run.recipe()).collect::<Vec<_>>()),
            length_unit: runs[0].length_unit.clone(),
            time_unit: runs[0].time_unit.clone(),
            window: Window::of(
                self.frames.iter().filter(|row| row.in_window && row.group == group),
            ),
            quantities: numbers.map(|row| (row.quantity.clone(), row.estimate())).collect(),
            fits: fits.filter_map(GrowthFit::of).collect(),
            distribution_fits: sizes.filter_map(SizeFit::of).collect(),
        }
    }
}

impl Window {
    fn of<'a>(frames: impl Iterator<Item = &'a FrameRow>) -> Window {
        let mut frames: Vec<&FrameRow> = frames.collect();
        frames.sort_by_key(|row| (row.run, row.frame));
        let runs = || frames.chunk_by(|a, b| a.run == b.run);
        let ends = |value: fn(&&FrameRow) -> Option<f64>| {
            let first = mean(runs().filter_map(|run| run.iter().find_map(value)))?;
            Some([first, mean(runs().filter_map(|run| run.iter().rev().find_map(value)))?])
        };
        Window {
            frames: frames.len(),
            facets: frames.iter().fold(0, |sum, row| row.facets.saturating_add(sum)),
            time: ends(|row| Some(row.time)).unwrap_or_default(),
            fraction: ends(|row| Some(row.fraction)).unwrap_or_default(),
            length: ends(|row| row.length),
        }
    }
}

impl GrowthFit {
    fn of(row: &FitRow) -> Option<GrowthFit> {
        Some(GrowthFit {
            quantity: row.quantity.clone(),
            law: GrowthLaw::ALL.into_iter().find(|law| law.name() == row.law)?,
            chosen: row.chosen,
            ruled_out: row.ruled_out,
            slope: Estimate {
                value: row.value,
                error: row.error,
                interval: row.low.zip(row.high).map(Into::into),
                error_kind: ErrorKind::named(&row.error_kind),
                runs: row.runs,
            },
            time: [row.from_time, row.to_time],
            residual: row.residual,
            misfit: row.misfit,
            misfit_limit: row.misfit_limit,
        })
    }
}

impl SizeFit {
    fn of(row: &DistributionFitRow) -> Option<SizeFit> {
        let estimate = |value, error, low: Option<f64>, high| Estimate {
            value,
            error,
            interval: low.zip(high).map(Into::into),
            error_kind: ErrorKind::named(&row.error_kind),
            runs: row.runs,
        };
        Some(SizeFit {
            statistic: row.statistic.clone(),
            law: DistributionLaw::ALL.into_iter().find(|law| law.name() == row.law)?,
            shape: estimate(row.shape, row.shape_error, row.shape_low, row.shape_high),
            scale: estimate(row.scale, row.scale_error, row.scale_low, row.scale_high),
            log_likelihood: row.log_likelihood,
            distance: row.distance,
            distance_limit: row.distance_limit,
        })
    }
}

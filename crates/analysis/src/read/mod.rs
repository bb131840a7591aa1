//! Reads the tables back as curves.

mod curve;
mod laws;
mod real_units;
mod rebin;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use curve::{Curve, Fit, Model, Point, Query};

use serde_json::Value;

use crate::distribution::{Distribution, RunCounts};
use crate::interval::mean;
use crate::summary::{Rows, Summary};
use crate::table::rows::{CurveRow, DistributionFitRow, FrameRow, RunRow};
use crate::table::{self, Row};
use crate::{Error, ErrorKind, Statistic, recipe};

/// Side counts up to this one are listed even where no facet has them.
const LISTED_SIDES: f64 = 30.0;

/// A folder that [`analyze`](crate::analyze) wrote.
#[derive(Debug)]
pub struct Tables {
    folder: PathBuf,
    runs: Vec<RunRow>,
    frames: Vec<FrameRow>,
    /// By group, the settings in which its runs differ.
    varied: BTreeMap<String, Vec<String>>,
}

impl Tables {
    /// Opens the folder, and reads only its lists of runs and frames.
    pub fn open(folder: &Path) -> Result<Tables, Error> {
        if !folder.join(RunRow::FILE).exists() {
            let found = if folder.exists() { "it holds no tables" } else { "no such folder" };
            let advice = "statistics are read from the folder that `facetflow analyze` writes";
            return Err(Error::table(folder, format!("{found}; {advice}")));
        }
        let runs: Vec<RunRow> = table::read(folder, None)?;
        let mut recipes = BTreeMap::<String, Vec<Value>>::new();
        for run in &runs {
            recipes.entry(run.group.clone()).or_default().push(run.recipe());
        }
        let varied = recipes.into_iter().map(|(group, runs)| (group, recipe::varied(&runs)));
        let frames = table::read(folder, None)?;
        Ok(Tables { folder: folder.into(), runs, frames, varied: varied.collect() })
    }

    /// The unit of length, if all groups have the same one.
    pub fn length_unit(&self) -> Option<&str> {
        let unit = &self.runs.first()?.length_unit;
        unit.as_deref().filter(|_| self.runs.iter().all(|run| run.length_unit == *unit))
    }

    /// What [`analyze`](crate::analyze) returned when it wrote these tables, without its warnings.
    pub fn summary(&self) -> Result<Summary, Error> {
        let folder = &self.folder;
        // Release 0.1 did not write this table.
        let has_fits = folder.join(DistributionFitRow::FILE).exists();
        let rows = Rows {
            runs: self.runs.clone(),
            frames: self.frames.clone(),
            numbers: table::read(folder, None)?,
            fits: table::read(folder, None)?,
            distribution_fits: if has_fits { table::read(folder, None)? } else { Vec::new() },
        };
        let entries = std::fs::read_dir(folder).map_err(|cause| Error::table(folder, cause))?;
        let names = entries.flatten().filter_map(|entry| entry.file_name().into_string().ok());
        let mut tables: Vec<String> = names.filter(|name| name.ends_with(".parquet")).collect();
        tables.sort();
        Ok(Summary { groups: rows.groups(), warnings: Vec::new(), tables })
    }

    /// The curves of a statistic, pooled over runs, ordered by group, frame and series.
    ///
    /// There is at least one: a statistic with no data is an error that says why.
    pub fn curves(&self, statistic: Statistic, query: &Query) -> Result<Vec<Curve>, Error> {
        let by_frame = query.each_frame && !statistic.is_time_series();
        let mut rows = Vec::new();
        if statistic.is_density() && query.real_units {
            rows = real_units::points(self, statistic, query)?;
        } else if statistic.is_density() {
            rows = rebin::points(self, statistic, query)?;
        } else {
            table::visit(&self.folder, Some(statistic.name()), |row: CurveRow| {
                let framed = by_frame || statistic.is_time_series();
                if row.run.is_none() && row.frame.is_some() == framed {
                    rows.push(row);
                }
            })?;
        }
        let mut sorted = BTreeMap::<_, Vec<_>>::new();
        for row in rows {
            let group = self.runs.iter().position(|run| run.group == row.group);
            let sides = row.series.trim_end_matches('+').parse::<u32>().ok();
            let key = (group, row.frame.filter(|_| by_frame), sides, row.series.clone());
            sorted.entry(key).or_default().push(row);
        }
        let curves = sorted.into_iter().map(|((_, frame, ..), rows)| self.curve(frame, rows));
        let mut curves: Vec<_> = curves.collect();
        if curves.is_empty() {
            let cause = format!("there are no data for `{statistic}`: {}", needs(statistic));
            return Err(Error::table(&self.folder, cause));
        }
        if statistic == Statistic::Sides {
            curves.iter_mut().for_each(list_absent_sides);
        }
        curves.iter_mut().for_each(|curve| curve.points.sort_by(|a, b| a.x.total_cmp(&b.x)));
        laws::attach(&self.folder, statistic, &mut curves)?;
        Ok(curves)
    }

    /// The values behind each of these curves of a density, whatever bins the curves have.
    pub fn distributions(
        &self,
        statistic: Statistic,
        curves: &[Curve],
    ) -> Result<Vec<Distribution>, Error> {
        if !statistic.is_density() {
            return Err(Error::Invalid(format!("`{statistic}` is not a density")));
        }
        let each_frame = curves.iter().any(|curve| curve.frame.is_some());
        let histograms = rebin::load(self, statistic, each_frame)?;
        let behind = |curve: &Curve| {
            let mut runs = BTreeMap::<u32, RunCounts>::new();
            for row in self.frames.iter().filter(|row| row.group == curve.group) {
                if curve.frame.map_or(row.in_window, |frame| frame == row.frame)
                    && let Some(frame) = histograms.get(&[row.run, row.frame])
                {
                    let parts = frame.parts(statistic, &curve.series);
                    runs.entry(row.run).or_default().add_frame(parts);
                }
            }
            Distribution::of(runs.into_values().collect())
        };
        Ok(curves.iter().map(behind).collect())
    }

    fn curve(&self, frame: Option<u32>, rows: Vec<CurveRow>) -> Curve {
        let (group, series) = (rows[0].group.clone(), rows[0].series.clone());
        let frames: Vec<_> = self
            .frames
            .iter()
            .filter(|row| Some(row.frame) == frame && row.group == group)
            .collect();
        let run = self.runs.iter().find(|run| run.group == group);
        let with_error = rows.iter().find(|row| row.error.is_some());
        Curve {
            series,
            frame,
            in_window: 2 * frames.iter().filter(|row| row.in_window).count() >= frames.len(),
            time: mean(frames.iter().map(|row| row.time)),
            fraction: mean(frames.iter().map(|row| row.fraction)),
            length_unit: run.and_then(|run| run.length_unit.clone()),
            time_unit: run.and_then(|run| run.time_unit.clone()),
            runs: rows.iter().map(|row| row.runs).max().unwrap_or(0),
            error_kind: with_error.map_or(ErrorKind::None, |row| ErrorKind::named(&row.error_kind)),
            points: rows.into_iter().map(Point::from_row).collect(),
            varied: self.varied.get(&group).cloned().unwrap_or_default(),
            fit: None,
            onset: None,
            group,
        }
    }
}

fn list_absent_sides(curve: &mut Curve) {
    let most = curve.points.iter().map(|point| point.x).fold(0.0, f64::max).min(LISTED_SIDES);
    for x in (3..most as u32).map(f64::from) {
        if curve.points.iter().all(|point| point.x != x) {
            curve.points.push(Point::from_row(CurveRow { x, ..CurveRow::default() }));
        }
    }
}

fn needs(statistic: Statistic) -> &'static str {
    match statistic {
        Statistic::EventRate => "it needs two frames with events between them",
        Statistic::Scaling => "it needs a frame, and a later one with half as many facets",
        Statistic::AboavWeaire | Statistic::NeighbourArea => {
            "it needs a facet whose neighbours all lie inside the scan, and do not wrap the box"
        }
        Statistic::NeighbourCorrelation => {
            "it needs facets that differ, and whose neighbours all lie inside the scan"
        }
        Statistic::HeightCorrelation | Statistic::StructureFactor => {
            "it needs a sloping facet that lies wholly inside the scan, and for endless ridges a \
             `grid` of two points or more for each facet"
        }
        Statistic::BandWidth => "it needs facets that wrap the box one way, as endless ridges do",
        Statistic::HillSpacing | Statistic::PitSpacing => {
            "it needs two hills or pits, nearer to each other than to a scan's border, and tables \
             that did not skip them, as release 0.1 does"
        }
        _ if Statistic::OF_RELIEF.as_flattened().contains(&statistic) => {
            "it needs a hill or pit that lies wholly inside the scan, and tables that did not skip \
             them, as release 0.1 does"
        }
        Statistic::FamilyShare => "it needs tables written since release 0.1",
        _ => "it needs a sloping facet that lies wholly inside the scan, and does not wrap the box",
    }
}

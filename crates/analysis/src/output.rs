//! The folder of tables.

use std::fs::{self, File};
use std::io::ErrorKind::NotFound;
use std::path::{Path, PathBuf};

use facetflow_surface::Surface;
use serde_json::{Value, json};

use crate::bins::{edge, times_ten_to};
use crate::frame::coverage::Cover;
use crate::frame::{Census, Histograms, RealHistograms};
use crate::hills::Hill;
use crate::run::Run;
use crate::summary::{Rows, Summary};
use crate::table::rows::*;
use crate::table::{Row, Table};
use crate::{BigTable, Error, Options, Statistic};

/// The tables, all under temporary names until the last is whole.
pub struct Output {
    folder: PathBuf,
    runs: Table<RunRow>,
    frames: Table<FrameRow>,
    events: Table<EventRow>,
    facets: Option<Table<FacetRow>>,
    edges: Option<Table<EdgeRow>>,
    hills: Option<Table<HillRow>>,
    pits: Option<Table<HillRow>>,
    orientations: Table<OrientationRow>,
    histograms: Table<HistogramRow>,
    real_histograms: Table<HistogramRow>,
    pub curves: Table<CurveRow>,
    pub summary: Table<SummaryRow>,
    fits: Table<FitRow>,
    distribution_fits: Table<DistributionFitRow>,
    /// Kept for the summary. All but its numbers are written when the tables are published.
    pub pooled: Rows,
}

/// What `facets.parquet` would hold for this surface alone, with no regard to a scan's window.
pub fn facet_table(surface: &Surface) -> arrow::array::RecordBatch {
    let census = Census::take(surface, &Default::default());
    FacetRow::to_batch(&Vec::from_iter(Output::facet_rows([0, 0], surface, &census)))
}

fn start<R: Row>(folder: &Path) -> Result<Table<R>, Error> {
    Table::create(&folder.join(R::FILE))
}

impl Output {
    pub fn create(folder: &Path, options: &Options) -> Result<Output, Error> {
        fs::create_dir_all(folder).map_err(|cause| Error::write(folder, cause))?;
        let wanted = |table| !options.skip.contains(&table);
        Ok(Output {
            folder: folder.into(),
            runs: start(folder)?,
            frames: start(folder)?,
            events: start(folder)?,
            facets: wanted(BigTable::Facets).then(|| start(folder)).transpose()?,
            edges: wanted(BigTable::Edges).then(|| start(folder)).transpose()?,
            hills: wanted(BigTable::Hills).then(|| start(folder)).transpose()?,
            pits: wanted(BigTable::Hills).then(|| Table::create(&folder.join(PITS))).transpose()?,
            orientations: start(folder)?,
            histograms: start(folder)?,
            real_histograms: Table::create(&folder.join(REAL_HISTOGRAMS))?,
            curves: start(folder)?,
            summary: start(folder)?,
            fits: start(folder)?,
            distribution_fits: start(folder)?,
            pooled: Rows::default(),
        })
    }

    fn facet_rows(
        [run, frame]: [u32; 2],
        surface: &Surface,
        census: &Census,
    ) -> impl Iterator<Item = FacetRow> {
        let [width, depth] = surface.domain();
        census.measured().map(move |(index, shape)| {
            let [gradient_x, gradient_y] = surface.facet(index).gradient();
            FacetRow {
                run,
                frame,
                facet: index as u32,
                area: shape.area,
                projected_area: shape.projected_area,
                perimeter: shape.perimeter,
                sides: shape.sides,
                holes: shape.holes,
                mean_height: shape.centroid[2],
                centroid_x: shape.centroid[0].rem_euclid(width),
                centroid_y: shape.centroid[1].rem_euclid(depth),
                gradient_x,
                gradient_y,
                wraps: shape.wraps.into(),
                period: shape.period,
            }
        })
    }

    pub fn census(
        &mut self,
        [run, frame]: [u32; 2],
        surface: &Surface,
        census: &Census,
    ) -> Result<(), Error> {
        let facets = Self::facet_rows([run, frame], surface, census);
        let edges = || {
            census.edges().map(|(index, link)| EdgeRow {
                run,
                frame,
                facet: index as u32,
                neighbour: link.neighbour,
                length: link.length,
                convex: link.convex,
                endless: link.endless,
            })
        };
        let (facets, edges) = rayon::join(
            || self.facets.as_mut().map_or(Ok(()), |table| table.extend(facets)),
            || self.edges.as_mut().map_or(Ok(()), |table| table.extend(edges())),
        );
        facets.and(edges)
    }

    pub fn histograms(
        &mut self,
        place: [u32; 2],
        scaled: &Histograms,
        real: &RealHistograms,
    ) -> Result<(), Error> {
        self.histograms.extend(histogram_rows(place, scaled, |_| 0))?;
        self.real_histograms.extend(histogram_rows(place, &real.histograms, |of| real.powers[&of]))
    }

    pub fn reliefs(&mut self, [run, frame]: [u32; 2], both: &[Vec<Hill>; 2]) -> Result<(), Error> {
        let row = |hill: &Hill| {
            let Hill { tip, position: [x, y, z], height, base_area, volume, spacing } = *hill;
            HillRow { run, frame, tip: tip.into(), x, y, z, height, base_area, volume, spacing }
        };
        let mut tables = self.hills.iter_mut().chain(&mut self.pits).zip(both);
        tables.try_for_each(|(table, hills)| table.extend(hills.iter().map(row)))
    }

    pub fn covers(&mut self, [run, frame]: [u32; 2], covers: &[Cover]) -> Result<(), Error> {
        self.orientations.extend(covers.iter().map(|cover| OrientationRow {
            run,
            frame,
            gradient_x: cover.gradient[0],
            gradient_y: cover.gradient[1],
            plane: cover.plane.clone(),
            family: cover.family.clone(),
            projected_share: cover.share,
        }))
    }

    fn run(&mut self, run: &Run) -> Result<(), Error> {
        self.pooled.runs.push(RunRow {
            run: run.number,
            frame: None,
            group: run.group.clone(),
            frames: run.frames.len() as u32,
            length_unit: run.provenance.length_unit.clone(),
            time_unit: run.provenance.time_unit.clone(),
            crystal: run.provenance.wafer.as_ref().map(ToString::to_string),
            provenance: provenance(run).to_string(),
        });
        self.pooled.frames.extend((0..run.frames.len()).map(|index| run.row(index)));
        self.events.extend((0..).zip(&run.frames).flat_map(|(frame, moment)| {
            moment.summary.events.iter().map(move |(kind, count)| EventRow {
                run: run.number,
                frame,
                kind: kind.clone(),
                count: *count,
            })
        }))
    }

    /// Moves the tables into place, and returns their summary, with no warnings yet.
    pub fn publish(mut self, runs: &[Run], options: &Options) -> Result<Summary, Error> {
        runs.iter().try_for_each(|run| self.run(run))?;
        let groups = self.pooled.groups();
        self.runs.extend(self.pooled.runs)?;
        self.frames.extend(self.pooled.frames)?;
        self.fits.extend(self.pooled.fits)?;
        self.distribution_fits.extend(self.pooled.distribution_fits)?;
        let made =
            json!({"options": options, "runs": runs.iter().map(provenance).collect::<Value>()});
        let made = &made.to_string();
        let tables = [
            (RunRow::FILE, Some(self.runs.finish(made)?)),
            (FrameRow::FILE, Some(self.frames.finish(made)?)),
            (EventRow::FILE, Some(self.events.finish(made)?)),
            (FacetRow::FILE, self.facets.map(|table| table.finish(made)).transpose()?),
            (EdgeRow::FILE, self.edges.map(|table| table.finish(made)).transpose()?),
            (HillRow::FILE, self.hills.map(|table| table.finish(made)).transpose()?),
            (PITS, self.pits.map(|table| table.finish(made)).transpose()?),
            (OrientationRow::FILE, Some(self.orientations.finish(made)?)),
            (HistogramRow::FILE, Some(self.histograms.finish(made)?)),
            (REAL_HISTOGRAMS, Some(self.real_histograms.finish(made)?)),
            (CurveRow::FILE, Some(self.curves.finish(made)?)),
            (SummaryRow::FILE, Some(self.summary.finish(made)?)),
            (FitRow::FILE, Some(self.fits.finish(made)?)),
            (DistributionFitRow::FILE, Some(self.distribution_fits.finish(made)?)),
        ];
        // The folder must never mix two analyses: take turns where the system can lock a folder,
        // and clear the old tables first in case we are killed halfway.
        let _turn = File::open(&self.folder).and_then(|folder| folder.lock().map(|()| folder));
        for (name, _) in &tables {
            let path = self.folder.join(name);
            match fs::remove_file(&path) {
                Err(cause) if cause.kind() != NotFound => return Err(Error::write(&path, cause)),
                _ => {}
            }
        }
        let written = tables.into_iter().filter_map(|(name, table)| Some((name, table?)));
        let tables = written.map(|(name, table)| table.publish().map(|()| name.into()));
        Ok(Summary { groups, warnings: Vec::new(), tables: tables.collect::<Result<_, _>>()? })
    }
}

/// `power` gives the power of ten that each statistic's bins are counted in.
fn histogram_rows(
    [run, frame]: [u32; 2],
    all: &Histograms,
    power: impl Fn(Statistic) -> i32,
) -> impl Iterator<Item = HistogramRow> {
    all.0.iter().flat_map(move |(&(statistic, series), histogram)| {
        let power = power(statistic);
        histogram.0.iter().map(move |&(key, count)| HistogramRow {
            run,
            frame,
            statistic: statistic.name().into(),
            series: series.into(),
            x_low: times_ten_to(edge(key), power),
            x_high: times_ten_to(edge(key + 1), power),
            count,
        })
    })
}

fn provenance(run: &Run) -> Value {
    json!({
        "recipe": run.recipe(),
        "length-unit": run.provenance.length_unit,
        "time-unit": run.provenance.time_unit,
        "crystal-cut": run.provenance.crystal_cut(),
        "window": run.provenance.window,
    })
}

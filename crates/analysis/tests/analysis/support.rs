use std::fs::File;
use std::path::{Path, PathBuf};

use arrow::array::{AsArray, RecordBatch};
use arrow::compute::{cast, concat_batches};
use arrow::datatypes::{DataType, Float64Type};
use facetflow_analysis::{Curve, Error, Options, Query, Statistic, Summary, Tables, analyze};
use facetflow_format::{Provenance, Writer};
use facetflow_surface::{Polygon, Surface};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use serde_json::{Value, json};
use tempfile::TempDir;

pub const BOX: f64 = 48.0;

/// `n` × `n` square pyramids of slope 1, with their bases at height `base`.
pub fn pyramids(n: u32, time: f64, base: f64) -> Surface {
    let half = BOX / f64::from(n) / 2.0;
    let mut polygons = Vec::new();
    for cell in 0..n * n {
        let [x, y] = [cell % n, cell / n].map(|i| f64::from(2 * i + 1) * half);
        for [u, v] in [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]] {
            let foot = |side: f64| [x + half * (u - side * v), y + half * (v + side * u), base];
            let loops = vec![vec![[x, y, base + half], foot(-1.0), foot(1.0)]];
            polygons.push(Polygon { gradient: [0.0 - u, 0.0 - v], loops });
        }
    }
    Surface::from_polygons([BOX; 2], time, &polygons).unwrap()
}

/// Pyramids that double in width at each of these times.
pub fn doubling(times: &[f64]) -> Vec<Surface> {
    (0..).zip(times).map(|(i, &time)| pyramids(32 >> i, time, 0.0)).collect()
}

pub fn random(symmetry: &str, facets: usize, seed: u64) -> Surface {
    generated(json!({"symmetry": symmetry, "facets": facets, "seed": seed}))
}

pub fn generated(options: Value) -> Surface {
    facetflow_generate::generate(&serde_json::from_value(options).unwrap()).unwrap()
}

pub fn options(keys: Value) -> Options {
    serde_json::from_value(keys).unwrap()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

/// A folder of runs, and their analysis.
pub struct Study {
    pub folder: TempDir,
    pub inputs: Vec<PathBuf>,
}

impl Study {
    pub fn new() -> Study {
        Study { folder: TempDir::new().unwrap(), inputs: Vec::new() }
    }

    pub fn of(frames: &[Surface]) -> Study {
        Study::new().with(frames)
    }

    pub fn with(self, frames: &[Surface]) -> Study {
        self.with_run(&Provenance::new(r#"{"seed":1}"#), frames, &[])
    }

    /// `events` go with every frame after the first.
    pub fn with_run(
        mut self,
        made: &Provenance,
        frames: &[Surface],
        events: &[(&str, u64)],
    ) -> Study {
        let path = self.folder.path().join(format!("run-{}.facets", self.inputs.len()));
        let mut writer = Writer::create(&path, made).unwrap();
        for (index, surface) in frames.iter().enumerate() {
            writer.write_frame(surface, if index == 0 { &[] } else { events }).unwrap();
        }
        writer.finish().unwrap();
        self.inputs.push(path);
        self
    }

    pub fn out(&self) -> PathBuf {
        self.folder.path().join("out")
    }

    pub fn try_analyze(&self, keys: Value) -> Result<Summary, Error> {
        analyze(&self.inputs, &self.out(), &options(keys))
    }

    pub fn analyze(&self, keys: Value) -> Summary {
        self.try_analyze(keys).unwrap()
    }

    pub fn query(&self, statistic: Statistic, query: &Query) -> Result<Vec<Curve>, Error> {
        Tables::open(&self.out())?.curves(statistic, query)
    }

    pub fn curves(&self, statistic: Statistic) -> Vec<Curve> {
        self.query(statistic, &Query::default()).unwrap()
    }

    pub fn curve(&self, statistic: Statistic) -> Curve {
        self.curves(statistic).remove(0)
    }

    /// A column as numbers, with NaN for null.
    pub fn column(&self, table: &str, name: &str) -> Vec<f64> {
        let table = read(&self.out().join(format!("{table}.parquet")));
        let column = cast(table.column_by_name(name).unwrap(), &DataType::Float64).unwrap();
        column.as_primitive::<Float64Type>().iter().map(|x| x.unwrap_or(f64::NAN)).collect()
    }
}

pub fn read(path: &Path) -> RecordBatch {
    let builder = ParquetRecordBatchReaderBuilder::try_new(File::open(path).unwrap()).unwrap();
    let schema = builder.schema().clone();
    let batches: Vec<_> = builder.build().unwrap().map(Result::unwrap).collect();
    concat_batches(&schema, &batches).unwrap()
}

pub fn value(summary: &Summary, name: &str) -> f64 {
    summary.quantity("", name).unwrap().value
}

pub fn scan(window: [f64; 4]) -> Provenance {
    let mut provenance = Provenance::default();
    (provenance.window, provenance.length_unit) = (Some(window), Some("µm".into()));
    provenance
}

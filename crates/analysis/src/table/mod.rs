//! Parquet files, as streams of typed rows.

mod column;
mod csv;
mod event_log;
pub mod rows;
mod seal;
mod writer;

use std::fs::File;
use std::path::{Path, PathBuf};

use arrow::array::{AsArray, BooleanArray, RecordBatch};
use arrow::compute::filter_record_batch;
use parquet::arrow::arrow_reader::{
    ArrowReaderOptions, ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder,
};

pub use column::Row;
pub use csv::table_to_csv;
pub use event_log::EventLog;
pub use writer::{Staged, Table};

use crate::Error;

/// The version of the tables' layout. Columns and tables may be added without raising it.
const LAYOUT: u32 = 1;
const LAYOUT_KEY: &str = "facetflow.layout";
const BATCH_ROWS: usize = 16_384;

fn open(path: &Path) -> Result<ParquetRecordBatchReader, Error> {
    let file = File::open(path).map_err(|cause| Error::table(path, cause))?;
    if !seal::is_intact(&file).map_err(|cause| Error::table(path, cause))? {
        return Err(Error::table(path, "the table is damaged: it does not match its checksum"));
    }
    // The Arrow types that another program notes in the file, such as categories, say only how it
    // held the values, and the reader panics on some.
    let plain = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
    let builder = ParquetRecordBatchReaderBuilder::try_new_with_options(file, plain)
        .map_err(|cause| damaged(path, cause))?;
    let mut notes = builder.metadata().file_metadata().key_value_metadata().into_iter().flatten();
    let layout = notes.find(|note| note.key == LAYOUT_KEY).and_then(|note| note.value.as_ref());
    if layout.is_some_and(|layout| layout.parse().is_ok_and(|layout: u32| layout > LAYOUT)) {
        return Err(Error::table(path, "a newer version of facetflow wrote this table"));
    }
    builder.with_batch_size(BATCH_ROWS).build().map_err(|cause| damaged(path, cause))
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::table(path, format!("not a readable Parquet table ({cause})"))
}

/// Visits the rows of a folder's table; with a `statistic`, only that one's.
pub fn visit<R: Row>(
    folder: &Path,
    statistic: Option<&str>,
    visitor: impl FnMut(R),
) -> Result<(), Error> {
    visit_file(folder.join(R::FILE), statistic, visitor)
}

/// As [`visit`], for a table that shares its kind of row with another.
pub fn visit_file<R: Row>(
    path: PathBuf,
    statistic: Option<&str>,
    mut visitor: impl FnMut(R),
) -> Result<(), Error> {
    for batch in open(&path)? {
        let mut batch = batch.map_err(|cause| damaged(&path, cause))?;
        if let Some(statistic) = statistic {
            batch = only(&batch, statistic)
                .ok_or_else(|| Error::table(&path, "it has no text column `statistic`"))?;
        }
        let rows = R::from_batch(&batch).map_err(|column| {
            Error::table(&path, format!("column `{column}` is missing or has the wrong type"))
        })?;
        rows.into_iter().for_each(&mut visitor);
    }
    Ok(())
}

/// The rows of a small table.
pub fn read<R: Row>(folder: &Path, statistic: Option<&str>) -> Result<Vec<R>, Error> {
    let mut rows = Vec::new();
    visit(folder, statistic, |row| rows.push(row))?;
    Ok(rows)
}

fn only(batch: &RecordBatch, statistic: &str) -> Option<RecordBatch> {
    let names = batch.column_by_name("statistic")?.as_string_opt::<i32>()?;
    filter_record_batch(batch, &BooleanArray::from_unary(names, |name| name == statistic)).ok()
}

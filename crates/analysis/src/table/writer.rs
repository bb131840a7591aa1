//! Writes a table beside its destination, and moves it there once it is whole.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use arrow::datatypes::DataType;
use facetflow_format::{sync_to_disk, temporary_beside};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::basic::{Compression, Encoding};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::schema::types::ColumnPath;
use tempfile::NamedTempFile;

use super::{BATCH_ROWS, LAYOUT, LAYOUT_KEY, Row, seal};
use crate::Error;

const GROUP_ROWS: usize = 16 * BATCH_ROWS;

/// A file under a temporary name, removed if it is dropped unpublished.
#[derive(Debug)]
pub struct Staged {
    temporary: NamedTempFile,
    path: PathBuf,
}

impl Staged {
    pub fn create(path: &Path) -> Result<(File, Staged), Error> {
        let failed = |cause| Error::write(path, cause);
        let temporary = temporary_beside(path).map_err(failed)?;
        let file = temporary.as_file().try_clone().map_err(failed)?;
        Ok((file, Staged { temporary, path: path.into() }))
    }

    pub fn publish(self) -> Result<(), Error> {
        let published = self.temporary.persist(&self.path);
        published.map(drop).map_err(|cause| Error::write(&self.path, cause.error))
    }
}

/// A table being written. Its bytes depend on its rows alone, not on how they arrive.
pub struct Table<R> {
    writer: ArrowWriter<File>,
    pending: Vec<R>,
    staged: Staged,
}

impl<R: Row> Table<R> {
    pub fn create(path: &Path) -> Result<Table<R>, Error> {
        let schema = R::to_batch(&[]).schema();
        let mut properties = WriterProperties::builder()
            .set_created_by(seal::created_by())
            .set_compression(Compression::SNAPPY)
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_max_row_group_row_count(Some(GROUP_ROWS));
        for field in schema.fields() {
            let column = ColumnPath::from(field.name().as_str());
            // Measured values hardly ever repeat, and looking for repeats doubles the time.
            properties = match field.data_type() {
                DataType::Float64 => properties.set_column_dictionary_enabled(column, false),
                DataType::Int32 => properties
                    .set_column_dictionary_enabled(column.clone(), false)
                    .set_column_encoding(column, Encoding::DELTA_BINARY_PACKED),
                _ => properties,
            };
        }
        // Without a stored Arrow schema, readers show the file's own metadata as the table's.
        let options = ArrowWriterOptions::new()
            .with_properties(properties.build())
            .with_skip_arrow_metadata(true);
        let (file, staged) = Staged::create(path)?;
        let writer = ArrowWriter::try_new_with_options(file, schema, options)
            .map_err(|cause| failed(path, cause))?;
        Ok(Table { writer, pending: Vec::new(), staged })
    }

    pub fn extend(&mut self, rows: impl IntoIterator<Item = R>) -> Result<(), Error> {
        rows.into_iter().try_for_each(|row| {
            self.pending.push(row);
            if self.pending.len() == BATCH_ROWS { self.flush() } else { Ok(()) }
        })
    }

    fn flush(&mut self) -> Result<(), Error> {
        let batch = R::to_batch(&self.pending);
        self.pending.clear();
        self.writer.write(&batch).map_err(|cause| failed(&self.staged.path, cause))
    }

    pub fn finish(mut self, provenance: &str) -> Result<Staged, Error> {
        self.flush()?;
        for (key, value) in [
            (LAYOUT_KEY, LAYOUT.to_string()),
            ("facetflow.version", env!("CARGO_PKG_VERSION").into()),
            ("facetflow.provenance", provenance.into()),
        ] {
            self.writer.append_key_value_metadata(KeyValue::new(key.into(), value));
        }
        let path = &self.staged.path;
        self.writer.finish().map_err(|cause| failed(path, cause))?;
        let file = self.writer.inner();
        seal::seal(file)
            .and_then(|()| sync_to_disk(file))
            .map_err(|cause| Error::write(path, cause))?;
        Ok(self.staged)
    }
}

fn failed(path: &Path, cause: ParquetError) -> Error {
    let cause = match cause {
        ParquetError::External(inner) => {
            inner.downcast::<io::Error>().map_or_else(io::Error::other, |cause| *cause)
        }
        other => io::Error::other(other),
    };
    Error::write(path, cause)
}

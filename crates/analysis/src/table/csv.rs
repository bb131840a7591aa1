//! A Parquet table as CSV.

use std::fmt::Write as _;
use std::io::{BufWriter, Write as _};
use std::path::Path;

use arrow::array::RecordBatchReader;
use arrow::util::display::{ArrayFormatter, FormatOptions};

use super::{Staged, damaged, open};
use crate::Error;

/// Writes a table as UTF-8 CSV with a header line, and returns the number of rows.
///
/// Numbers keep every digit and a null is an empty field. Text that a spreadsheet would run as a
/// formula gets a leading apostrophe.
pub fn table_to_csv(table: &Path, csv: &Path) -> Result<u64, Error> {
    let batches = open(table)?;
    if csv.canonicalize().is_ok_and(|csv| table.canonicalize().is_ok_and(|table| table == csv)) {
        return Err(Error::table(csv, "the output would overwrite its own input"));
    }
    let (file, staged) = Staged::create(csv)?;
    let mut file = BufWriter::new(file);
    let mut put = |line: &mut String| {
        line.pop();
        let written = writeln!(file, "{line}");
        line.clear();
        written.map_err(|cause| Error::write(csv, cause))
    };

    let (mut line, mut field, mut rows) = (String::new(), String::new(), 0);
    batches.schema().fields().iter().for_each(|column| push_field(&mut line, column.name()));
    put(&mut line)?;
    let format = FormatOptions::new();
    for batch in batches {
        let batch = batch.map_err(|cause| damaged(table, cause))?;
        let columns = batch.columns().iter().map(|array| ArrayFormatter::try_new(array, &format));
        let columns: Vec<_> =
            columns.collect::<Result<_, _>>().map_err(|cause| damaged(table, cause))?;
        for row in 0..batch.num_rows() {
            for column in &columns {
                field.clear();
                write!(field, "{}", column.value(row)).map_err(|cause| damaged(table, cause))?;
                push_field(&mut line, &field);
            }
            put(&mut line)?;
            rows += 1;
        }
    }
    let synced = file.flush().and_then(|()| facetflow_format::sync_to_disk(file.get_ref()));
    synced.map_err(|cause| Error::write(csv, cause))?;
    staged.publish()?;
    Ok(rows)
}

/// Appends a field and its comma.
fn push_field(line: &mut String, text: &str) {
    let formula =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    if formula || text.contains([',', ';', '"', '\t', '\r', '\n']) {
        line.push_str(if formula { "\"'" } else { "\"" });
        line.push_str(&text.replace('"', "\"\""));
        line.push('"');
    } else {
        line.push_str(text);
    }
    line.push(',');
}

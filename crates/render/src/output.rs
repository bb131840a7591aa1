//! Writing a figure and its numbers.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::options::Options;
use crate::page::{FileFormat, Page};

/// What was drawn.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Rendered {
    /// The figure, then its numbers if they were asked for.
    pub files: Vec<PathBuf>,
    /// What the user should know, such as points that a log axis could not show.
    pub notes: Vec<String>,
    /// For each chart, what its numbers do not say.
    #[doc(hidden)]
    pub axes: Vec<Axes>,
}

/// What another program needs, beside a chart's numbers, to draw it again. Pairs are of x and y.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Axes {
    pub(crate) labels: [String; 2],
    pub(crate) log: [bool; 2],
    pub(crate) from_zero: [bool; 2],
    /// Each series' label as written, by its plain text.
    pub(crate) legend: std::collections::BTreeMap<String, String>,
}

/// The numbers behind a figure, as CSV.
pub struct Numbers(String);

impl Numbers {
    pub fn new(header: &str) -> Self {
        Numbers(format!("{header}\n"))
    }

    /// Adds a row of text fields and then numbers; one that is absent or not finite stays empty.
    pub fn row(&mut self, texts: &[&str], values: &[Option<f64>]) {
        let number = |value: &Option<f64>| {
            value
                .filter(|value| value.is_finite())
                .map_or(String::new(), |value| format!("{value:?}"))
        };
        let fields: Vec<_> =
            texts.iter().map(|text| quoted(text)).chain(values.iter().map(number)).collect();
        self.0 += &fields.join(",");
        self.0.push('\n');
    }
}

fn quoted(text: &str) -> String {
    // A spreadsheet would run such a field as a formula; the apostrophe keeps it text.
    let guard = if text.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}

pub fn data_path(output: &Path) -> PathBuf {
    output.with_extension("csv")
}

pub fn save(
    page: &Page,
    numbers: impl FnOnce() -> Numbers,
    output: &Path,
    options: &Options,
) -> Result<Rendered> {
    save_bytes(&page.encode(FileFormat::of(output)?)?, numbers, output, options)
}

pub fn save_bytes(
    figure: &[u8],
    numbers: impl FnOnce() -> Numbers,
    output: &Path,
    options: &Options,
) -> Result<Rendered> {
    let mut files = vec![output.to_owned()];
    facetflow_format::write_atomically(output, |file| file.write_all(figure))?;
    if options.save_data {
        let (path, numbers) = (data_path(output), numbers());
        facetflow_format::write_atomically(&path, |file| file.write_all(numbers.0.as_bytes()))?;
        files.push(path);
    }
    Ok(Rendered { files, ..Rendered::default() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_and_numbers_round_trip() {
        let mut numbers = Numbers::new("h");
        numbers.row(&["a,\"b\"", "=1+1"], &[Some(0.1 + 0.2), None, Some(f64::NAN), Some(1e-300)]);
        assert_eq!(numbers.0, "h\n\"a,\"\"b\"\"\",\"'=1+1\",0.30000000000000004,,,1e-300\n");
    }
}

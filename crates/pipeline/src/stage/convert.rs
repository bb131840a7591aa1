//! Imports and exports, chosen by the files' extensions.

use super::{Outcome, Source, provenance};
use crate::{
    Monitor,
    error::{Error, Result},
    files,
};
use facetflow_format::{self as format, ExportOptions, MapOptions, Provenance, Reader};
use facetflow_surface::Surface;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::path::Path;

/// The settings of a conversion. Which of them apply depends on the two formats.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[serde(rename_all = "kebab-case", default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// What to write of a surface.
    #[serde(flatten)]
    #[cfg_attr(feature = "clap", command(flatten))]
    pub export: ExportOptions,
    /// How to read a height map.
    #[serde(flatten)]
    #[cfg_attr(feature = "clap", command(flatten, next_help_heading = "Height maps"))]
    pub map: MapOptions,
    /// How to fit a surface to a height map.
    #[serde(flatten)]
    #[cfg_attr(feature = "clap", command(flatten))]
    pub fit: facetflow_scan::Options,
    /// The format of NAME.fit.*, the figure of scan, fit and difference
    #[cfg_attr(feature = "clap", arg(long, value_enum, default_value_t, value_name = "FORMAT"))]
    pub figure: FitFigure,
}

/// How to draw a fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FitFigure {
    /// As PNG
    #[default]
    Png,
    /// As SVG
    Svg,
    /// As PDF
    Pdf,
    /// Not at all
    None,
}

impl ConvertOptions {
    /// Checks the options without reading a file.
    pub fn validate(&self) -> Result<()> {
        self.export.validate()?;
        self.map.validate()?;
        Ok(self.fit.validate()?)
    }

    /// Refuses a setting that would have no effect, since its user expects one.
    fn refuse_set(&self, mut part: serde_json::Value, applies_to: &str) -> Result<()> {
        let defaults = json!(Self::default());
        let mut settings = part.as_object_mut().into_iter().flatten();
        match settings.find(|(key, value)| defaults[key] != **value) {
            Some((key, _)) => Err(Error::input(format!("`{key}` applies only to {applies_to}"))),
            None => Ok(()),
        }
    }
}

/// Converts a surface or a height map, fits a surface to a height map, or writes tables as CSV.
pub fn convert(input: &Path, output: &Path, options: &ConvertOptions) -> Result<Outcome> {
    convert_with_progress(input, output, options, &())
}

/// As [`convert`], telling `monitor` how far a fit has come.
pub fn convert_with_progress(
    input: &Path,
    output: &Path,
    options: &ConvertOptions,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    options.validate()?;
    input.metadata().map_err(|e| Error::io("read", input, e))?;
    let from = files::extension(input);
    if input.is_dir() || from == "parquet" {
        options.refuse_set(json!(options), "surfaces and height maps")?;
        return if input.is_dir() { all_tables(input, output) } else { table(input, output) };
    }
    if !format::EXPORT_EXTENSIONS.contains(&files::extension(output).as_str()) {
        let (output, known) = (output.display(), format::EXPORT_EXTENSIONS.join(", ."));
        return Err(Error::input(format!("{output} must end in one of .{known}")));
    }
    files::prepare_output(output, &[input])?;
    if format::is_meant_as_height_map(input) {
        let is_plain = options.fit == Default::default() && options.export == Default::default();
        if format::is_height_map(output) && is_plain {
            return map(input, output, options);
        }
        return scan(input, output, options, monitor);
    }
    options.refuse_set(json!(options.map), "reading a height map")?;
    options.refuse_set(json!(options.fit), "reading a height map")?;
    if from == "json" {
        let (surface, source) = Source::read(input)?;
        return write(&surface, &provenance("convert", json!({}), Some(&source)), output, options);
    }
    let (mut reader, loss) = Reader::recover(input)?;
    let exported = format::export(&mut reader, output, &options.export)?;
    let notes = loss.iter().map(ToString::to_string).chain(exported.notes).collect();
    Ok(Outcome { files: exported.files, notes, ..Outcome::default() })
}

/// Writes a height map in another format, as it was measured.
fn map(input: &Path, output: &Path, options: &ConvertOptions) -> Result<Outcome> {
    let mut map = format::read_height_map(input, &options.map)?;
    let mut notes = std::mem::take(&mut map.notes);
    notes.extend(format::write_height_map(output, &map)?);
    let (columns, rows) = (map.columns, map.rows);
    Ok(Outcome {
        files: vec![output.into()],
        notes,
        summary: format!("{columns} x {rows} points, as measured"),
        result: json!({ "points": [columns, rows], "size": map.size, "length_unit": map.unit }),
    })
}

fn scan(
    input: &Path,
    output: &Path,
    options: &ConvertOptions,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    let source = Source { provenance: Provenance::default(), sha256: files::hash(input)? };
    let map = format::read_height_map(input, &options.map)?;
    let progress = |done: f64, state: &str| monitor.progress(done, state);
    let fit = facetflow_scan::fit_with_progress(&map, &options.fit, &progress)
        .map_err(|e| Error::from(e).before(input.display()))?;
    let made = fit.provenance(provenance("convert", json!(options), Some(&source)).recipe);
    let mut outcome = write(&fit.surface, &made, output, options)?;
    if format::is_height_map(output) {
        let note =
            "holds the fitted surface; with no option of the fit or export, it holds the scan";
        outcome.notes.push(format!("{} {note}", output.display()));
    }
    // A doubt about units must reach even a user who asked for quiet.
    let warnings = fit.report.notes.iter().filter(|note| note.starts_with("warning"));
    outcome.notes.extend(warnings.map(|note| note.trim_start_matches("warning: ").to_owned()));
    outcome.summary = fit.report.to_string();
    outcome.result["fit"] = json!(fit.report);
    let figure = output.with_extension(match options.figure {
        FitFigure::Png => "fit.png",
        FitFigure::Svg => "fit.svg",
        FitFigure::Pdf => "fit.pdf",
        FitFigure::None => return Ok(outcome),
    });
    let drawn = facetflow_render::draw_fit(&fit.scan, &fit.fitted, &figure, &Default::default())?;
    outcome.absorb(Outcome { files: drawn.files, notes: drawn.notes, ..Outcome::default() });
    Ok(outcome)
}

fn write(
    surface: &Surface,
    made: &Provenance,
    output: &Path,
    options: &ConvertOptions,
) -> Result<Outcome> {
    let exported = format::export_surface(surface, made, output, &options.export)?;
    let mut outcome = Outcome { files: exported.files, ..Outcome::of(surface) };
    outcome.notes.extend(exported.notes);
    Ok(outcome)
}

fn table(input: &Path, output: &Path) -> Result<Outcome> {
    if files::extension(output) != "csv" {
        return Err(Error::input(format!("{} must end in .csv to hold a table", output.display())));
    }
    files::prepare_output(output, &[input])?;
    facetflow_analysis::table_to_csv(input, output)?;
    Ok(Outcome { files: vec![output.into()], ..Outcome::default() })
}

fn all_tables(input: &Path, folder: &Path) -> Result<Outcome> {
    if files::extension(folder) == "csv" {
        return Err(Error::input(format!(
            "{} holds many tables; name one of them, or a folder to write them all in",
            input.display()
        )));
    }
    let mut outcome = Outcome::default();
    for name in files::list(input)?.iter().filter(|name| files::extension(name) == "parquet") {
        outcome.absorb(table(&input.join(name), &folder.join(name.with_extension("csv")))?);
    }
    if outcome.files.is_empty() {
        return Err(Error::input(format!("{} holds no Parquet table", input.display())));
    }
    Ok(outcome)
}

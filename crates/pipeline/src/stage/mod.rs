//! The stages, from files to files.
//!
//! None overwrites its own input, and each output appears whole or not at all.

mod convert;
mod kind;
mod source;

pub use crate::simulate::{SimulateOptions, converge, resume, simulate};
pub use convert::{ConvertOptions, FitFigure, convert, convert_with_progress};
pub(crate) use kind::{Kind, Options, Product};
pub(crate) use source::{Source, provenance};

use crate::{Error, Monitor, files, lock::Lock};
use facetflow_surface::Surface;
use serde::Serialize;
use serde_json::{Value, json};
use std::{
    fmt,
    ops::ControlFlow,
    path::{Path, PathBuf},
};

/// What a stage did.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The files it wrote.
    #[serde(serialize_with = "files::all_as_text")]
    pub files: Vec<PathBuf>,
    /// What a reader of the results should know.
    pub notes: Vec<String>,
    /// The result in words.
    #[serde(skip)]
    pub summary: String,
    /// The result in numbers.
    pub result: Value,
}

impl Outcome {
    pub(crate) fn absorb(&mut self, other: Self) {
        fn add<T: PartialEq>(to: &mut Vec<T>, mut more: Vec<T>) {
            more.retain(|item| !to.contains(item));
            to.extend(more);
        }
        add(&mut self.files, other.files);
        add(&mut self.notes, other.notes);
    }

    /// The outcome of making `surface`, with no files yet.
    fn of(surface: &Surface) -> Self {
        let (facets, rounding) = (surface.facet_count(), surface.gradient_rounding());
        let orientations = surface.gradients().len();
        let note = format!("the gradients were moved by up to {rounding:.1e}, to make them exact");
        Self {
            files: Vec::new(),
            notes: Vec::from_iter((rounding > 1e-12).then_some(note)),
            summary: format!("{facets} facets of {orientations} orientations"),
            result: json!({
                "facets": facets,
                "orientations": orientations,
                "time": surface.time(),
                "domain": surface.domain(),
                "gradient_rounding": rounding,
            }),
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let written = self.files.iter().map(|file| format!("wrote {}", file.display()));
        let lines: Vec<_> =
            self.summary.trim_end().lines().map(Into::into).chain(written).collect();
        f.write_str(&lines.join("\n"))
    }
}

/// Writes a random starting surface.
pub fn generate(output: &Path, options: &facetflow_generate::Options) -> Result<Outcome, Error> {
    options.validate()?;
    require_facets(output)?;
    files::prepare_output(output, &[] as &[&Path])?;
    let surface = facetflow_generate::generate(options)?;
    let made = options.provenance(provenance("generate", json!(options), None).recipe)?;
    facetflow_format::write_surface(output, &made, &surface)?;
    let mut outcome = Outcome { files: vec![output.into()], ..Outcome::of(&surface) };
    outcome.notes.extend(options.notes()?);
    Ok(outcome)
}

/// Writes the statistics of one or many runs as a folder of Parquet tables.
pub fn analyze(
    inputs: &[PathBuf],
    folder: &Path,
    options: &facetflow_analysis::Options,
    monitor: &dyn Monitor,
) -> Result<Outcome, Error> {
    options.validate()?;
    files::refuse_overwriting(folder, inputs)?;
    for input in inputs {
        input.metadata().map_err(|e| Error::io("read", input, e))?;
    }
    files::create_folder(folder)?;
    let _lock = Lock::temporary(&folder.join(".lock"), folder, monitor)?;
    let mut progress = |run: usize, frame: usize| {
        let state = format!("run {} of {}, frame {frame}", run + 1, inputs.len());
        monitor.progress(run as f64 / inputs.len() as f64, &state);
        if monitor.should_stop() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let summary =
        match facetflow_analysis::analyze_with_progress(inputs, folder, options, &mut progress) {
            Err(stop @ facetflow_analysis::Error::Stopped) => {
                return Err(Error::interrupted(stop.to_string()));
            }
            summary => summary?,
        };
    Ok(Outcome {
        files: summary.tables.iter().map(|table| folder.join(table)).collect(),
        notes: summary.warnings.clone(),
        summary: summary.to_string(),
        result: json!(summary),
    })
}

/// Draws surfaces from `.facets` files, or statistics from folders of tables.
pub fn render(
    inputs: &[PathBuf],
    output: &Path,
    options: &facetflow_render::Options,
) -> Result<Outcome, Error> {
    options.validate()?;
    options.check_output(output)?;
    files::prepare_output(output, inputs)?;
    let rendered = facetflow_render::render(inputs, output, options)?;
    let result = json!({ "axes": rendered.axes });
    Ok(Outcome { files: rendered.files, notes: rendered.notes, result, ..Outcome::default() })
}

/// Other commands go by extension, and would misread a container with another format's.
pub(crate) fn require_facets(output: &Path) -> Result<(), Error> {
    match files::extension(output).as_str() {
        "facets" => Ok(()),
        _ => Err(Error::input(format!(
            "{} must end in .facets; `facetflow convert` then writes other formats",
            output.display()
        ))),
    }
}

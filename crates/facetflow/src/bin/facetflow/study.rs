//! The commands on pipeline files.

use crate::{Failure, arguments::Study, console::Console};
use facetflow::{
    format::write_atomically,
    pipeline::{Pipeline, Report, RunOptions, STARTER},
};
use serde_json::json;
use std::path::PathBuf;

pub fn init(mut file: PathBuf, console: &Console) -> Result<(), Failure> {
    if file.is_dir() || file.extension().is_none() {
        file.push("pipeline.toml");
    }
    let name = file.display();
    if file.symlink_metadata().is_ok() {
        return Err(Failure::input(format!("{name} already exists; name another file")));
    }
    if let Some(folder) = file.parent() {
        std::fs::create_dir_all(folder)
            .map_err(|e| Failure::input(format!("cannot create {}: {e}", folder.display())))?;
    }
    write_atomically(&file, |out| out.write_all(STARTER.as_bytes()))?;
    let text = format!("wrote {name}; start it with `facetflow run {name}`");
    console.account(text, json!({ "files": [name.to_string()] }))
}

fn load(study: &Study, console: &Console) -> Result<Pipeline, Failure> {
    let pipeline = Pipeline::load(&study.pipeline, study.out.as_deref())?;
    pipeline.stale_plugins().iter().for_each(|note| console.message("note", note));
    Ok(pipeline)
}

pub fn status(study: &Study, console: &Console) -> Result<(), Failure> {
    let report = load(study, console)?.status()?;
    show_notes(&report, console);
    console.answer(&report, json!(report))
}

pub fn run(study: &Study, options: &RunOptions, console: &Console) -> Result<(), Failure> {
    let pipeline = load(study, console)?;
    console.catch_signals()?;
    let report = pipeline.run(options, console)?;
    show_notes(&report, console);
    console.account(&report, json!(report))?;
    Ok(report.require_success()?)
}

fn show_notes(report: &Report, console: &Console) {
    report.notes.iter().for_each(|note| console.message("warning", note));
    for job in &report.jobs {
        job.notes
            .iter()
            .for_each(|note| console.message("note", format_args!("{}: {note}", job.id)));
    }
}

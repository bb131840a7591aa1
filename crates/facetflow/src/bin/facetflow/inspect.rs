//! The commands that only read a `.facets` file, or a folder of tables.

use crate::{Failure, console::Console};
use facetflow::{
    analysis::Tables,
    format::{FrameSummary, Reader},
    pipeline::Monitor,
};
use serde_json::{Value, json};
use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

pub fn inspect(path: &Path, console: &Console) -> Result<(), Failure> {
    let (mut reader, loss) = Reader::recover(path)?;
    reader.verify()?;
    if let Some(loss) = &loss {
        console.message("warning", loss);
    }
    let last = reader.last_frame()?.surface;
    let (provenance, frames) = (reader.provenance(), reader.summaries());
    let recipe =
        serde_json::from_str(&provenance.recipe).unwrap_or_else(|_| json!(provenance.recipe));
    let mut events = BTreeMap::<&str, u64>::new();
    for (kind, count) in frames.iter().flat_map(|frame| &frame.events) {
        let total = events.entry(kind).or_default();
        *total = total.saturating_add(*count);
    }

    let [width, depth] = last.domain();
    let unit = provenance.length_unit.as_deref().unwrap_or_default();
    let mut lines = vec![format!("domain        {width} x {depth} {unit}")];
    lines.extend(provenance.window.map(|window| format!("measured in   {window:?}")));
    lines.extend(provenance.time_unit.as_ref().map(|unit| format!("time in       {unit}")));
    lines.extend(provenance.wafer.as_ref().map(|wafer| format!("crystal       {wafer}")));
    lines.push(format!("orientations  {}", last.gradients().len()));
    lines.extend(history(&recipe).iter().map(|step| format!("made by       {step}")));
    lines.extend(reader.ending().map(|ending| format!("ended because {ending}")));
    let wrapping = frames.last().map(|frame| frame.wrapping_facets).filter(|&count| count > 0);
    lines.extend(wrapping.map(|count| format!("wrapping      {count} of the last frame's facets")));
    lines.extend(frames.last().into_iter().flat_map(account));
    lines.push(format!(
        "\n{:>5} {:>14} {:>10} {:>10} {:>10}",
        "frame", "time", "facets", "edges", "junctions"
    ));
    for (index, FrameSummary { time, facets, edges, junctions, .. }) in frames.iter().enumerate() {
        let time = if *time == 0.0 || (1e-3..1e7).contains(&time.abs()) {
            format!("{time:.6}")
        } else {
            format!("{time:.6e}")
        };
        lines.push(format!("{index:>5} {time:>14} {facets:>10} {edges:>10} {junctions:>10}"));
    }
    lines.push(String::new());
    lines.extend(
        events.iter().filter(|e| *e.1 > 0).map(|(kind, count)| format!("{count:>10} {kind}")),
    );

    let describe = |frame: &FrameSummary| {
        json!({
            "time": frame.time,
            "facets": frame.facets,
            "edges": frame.edges,
            "junctions": frame.junctions,
            "held_edges": frame.held_edges,
            "wrapping_facets": frame.wrapping_facets,
            "stepping": frame.stepping.as_ref().map(|stepping| {
                let mut account = json!(stepping);
                account["retaken_steps"] = stepping.retaken_steps.iter().cloned().collect();
                account
            }),
            "events": frame.events.iter().cloned().collect::<Value>(),
        })
    };
    let json = json!({
        "domain": last.domain(),
        "length_unit": provenance.length_unit,
        "time_unit": provenance.time_unit,
        "crystal_cut": provenance.crystal_cut(),
        "window": provenance.window,
        "gradients": last.gradients(),
        "provenance": recipe,
        "ending": reader.ending(),
        "loss": loss.map(|loss| loss.to_string()),
        "events": events,
        "frames": frames.iter().map(describe).collect::<Value>(),
    });
    console
        .answer(lines.iter().map(|line| format!("{}\n", line.trim_end())).collect::<String>(), json)
}

/// What `analyze` printed when it wrote the folder.
pub fn tables(folder: &Path, console: &Console) -> Result<(), Failure> {
    let summary = Tables::open(folder)?.summary()?;
    let text = format!("{summary}\n\ntables: {}", summary.tables.join(", "));
    console.answer(text, json!(summary))
}

/// How a run came to a frame.
fn account(frame: &FrameSummary) -> Vec<String> {
    let Some(stepping) = &frame.stepping else { return Vec::new() };
    let retaken = stepping.retaken_steps.iter().filter(|(_, count)| *count > 0);
    let retaken: String =
        retaken.map(|(cause, count)| format!(", {count} retaken for {cause}")).collect();
    vec![
        format!("steps         {}{retaken}", stepping.steps),
        format!("held edges    {}", frame.held_edges),
        format!(
            "volume        {:.4e} asked, {:.4e} gained; off by {:.1e} of the roughness",
            stepping.volume_asked, stepping.volume_gained, stepping.imbalance
        ),
    ]
}

/// The commands behind a file, earliest first, each with its settings.
fn history(recipe: &Value) -> Vec<String> {
    let Some(command) = recipe["command"].as_str() else { return Vec::new() };
    let settings = recipe["settings"].as_object().into_iter().flatten();
    let shown = settings.filter(|(key, value)| {
        !(value.is_null() || **value == json!({}) || key.ends_with("sha256"))
    });
    let settings: String = shown.map(|(key, value)| format!(" {key}={value}")).collect();
    let version = recipe["facetflow"].as_str().unwrap_or_default();
    let mut steps = history(&recipe["input"]["recipe"]);
    steps.push(format!("facetflow {version} {command}{settings}"));
    steps
}

pub fn check(paths: &[PathBuf], console: &Console) -> Result<(), Failure> {
    let (mut text, mut results, mut failures) = (String::new(), Vec::new(), Vec::new());
    for path in paths {
        let name = path.display().to_string();
        match check_one(path, console) {
            Ok(frames) => {
                text += &format!("{name}: {frames} of {frames} frames valid\n");
                results.push(json!({ "file": name, "valid": true, "frames": frames }));
            }
            Err(failure) => {
                results.push(json!({ "file": name, "valid": false, "error": failure.message }));
                failures.push(failure);
            }
        }
    }
    console.account(text, results.into())?;
    let Some(last) = failures.pop() else { return Ok(()) };
    failures.iter().for_each(|failure| console.message("error", &failure.message));
    Err(last)
}

/// Decoding a frame checks all of its invariants.
fn check_one(path: &Path, console: &Console) -> Result<usize, Failure> {
    let (mut reader, loss) = Reader::recover(path)?;
    let frames = reader.frame_count();
    for index in 0..frames {
        console
            .progress(index as f64 / frames as f64, &format!("{}, frame {index}", path.display()));
        reader.frame(index)?;
    }
    reader.verify()?;
    loss.map_or(Ok(frames), |loss| Err(loss.into()))
}

//! Where a job lies in the sweep, as a file name and as a legend entry.

use crate::files;
use serde_json::Value;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Coordinate {
    pub axis: String,
    pub value: Value,
    /// Runs that differ only in their seeds are one ensemble.
    pub is_seed: bool,
}

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// Such as `symmetry-threefold_seed-1`; the stage's name if nothing is swept.
pub(super) fn file_name(stage: &str, place: &[Coordinate]) -> String {
    const LONGEST: usize = 120;
    if place.is_empty() {
        return stage.into();
    }
    let parts: Vec<_> = place.iter().map(|c| format!("{}-{}", c.axis, plain(&c.value))).collect();
    let name = parts.join("_");
    let safe = |c: &char| c.is_ascii_alphanumeric() || "-_.".contains(*c);
    let kept: String = name.chars().filter(safe).take(LONGEST).collect();
    if kept == name { name } else { format!("{kept}-{}", &files::hash_text(&name)[..8]) }
}

/// What tells each place from the others, such as `threefold` or `isotherm = 0.5`.
pub(super) fn labels(places: &[&[Coordinate]]) -> Vec<String> {
    let shared = |c: &Coordinate| places.iter().all(|place| place.contains(c));
    let describe = |c: &Coordinate| match &c.value {
        Value::String(text) => text.trim_start_matches("lib:").to_owned(),
        value => format!("{} = {value}", c.axis),
    };
    let label = |place: &&[Coordinate]| {
        place.iter().filter(|c| !shared(c)).map(describe).collect::<Vec<_>>().join(", ")
    };
    places.iter().map(label).collect()
}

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
    let part = |c: &Coordinate| {
        let value = plain(&c.value);
        format!("{}-{}", table_key(&c.axis).unwrap_or(&c.axis), table(&value).unwrap_or(value))
    };
    let name = place.iter().map(part).collect::<Vec<_>>().join("_");
    let has_table =
        place.iter().any(|c| table_key(&c.axis).is_some() || table(&plain(&c.value)).is_some());
    let safe =
        |c: &char| c.is_ascii_alphanumeric() || "-_.".contains(*c) || (*c == ',' && has_table);
    let kept: String = name.chars().filter(safe).take(LONGEST).collect();
    if kept == name { name } else { format!("{kept}-{}", &files::hash_text(&name)[..8]) }
}

/// A table of numbers such as `{111}=1; *=0.5`, as `111-1_other-0.5`.
fn table(text: &str) -> Option<String> {
    let entry = |entry: &str| {
        let (key, value) = entry.split_once('=')?;
        let (key, value) = (key.trim(), value.trim());
        value.parse::<f64>().ok()?;
        Some(format!("{}-{value}", table_key(key).unwrap_or(key).replace(' ', "")))
    };
    let entries = text.split(';').filter(|entry| !entry.trim().is_empty()).map(entry);
    entries.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty()).map(|all| all.join("_"))
}

/// The key of a table by orientation, without the marks that a shell would read.
fn table_key(key: &str) -> Option<&str> {
    match key {
        "*" => Some("other"),
        gradient if gradient.contains(',') => Some(gradient),
        family => family.strip_prefix('{')?.strip_suffix('}'),
    }
}

/// What tells each place from the others, such as `threefold` or `isotherm = 0.5`.
pub(super) fn labels(places: &[&[Coordinate]]) -> Vec<String> {
    let shared = |c: &Coordinate| places.iter().all(|place| place.contains(c));
    let describe = |c: &Coordinate| match &c.value {
        Value::String(text) => {
            text.trim_start_matches("lib:").trim().replace(char::is_control, " ")
        }
        value => format!("{} = {value}", c.axis),
    };
    let label = |place: &&[Coordinate]| {
        place.iter().filter(|c| !shared(c)).map(describe).collect::<Vec<_>>().join(", ")
    };
    places.iter().map(label).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_swept_table_can_be_read_from_its_name() {
        for (axis, value, expected) in [
            ("rates", "{111}=1; {001}=2.5", "rates-111-1_001-2.5"),
            ("rates", "0, 0 = -1;*=0;", "rates-0,0--1_other-0"),
            ("{10-11}", "2", "10-11-2"),
            ("rates", "koh", "rates-koh"),
        ] {
            let place = [Coordinate { axis: axis.into(), value: value.into(), is_seed: false }];
            assert_eq!(file_name("stage", &place), expected);
        }
    }
}

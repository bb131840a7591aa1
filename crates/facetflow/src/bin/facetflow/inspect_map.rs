//! Shows what is read from a height map.

use crate::{Failure, console::Console};
use facetflow::format::{MapFile, MapOptions, is_meant_as_height_map, read_map_file};
use serde_json::json;
use std::path::Path;

/// Whether the file is a height map. Its options are refused for any other.
pub fn applies(path: &Path, options: &MapOptions) -> Result<bool, Failure> {
    let is_map = is_meant_as_height_map(path);
    if !is_map && path.exists() && *options != MapOptions::default() {
        let path = path.display();
        return Err(Failure::input(format!("{path} is not a height map, so it takes no options")));
    }
    Ok(is_map)
}

pub fn inspect(path: &Path, options: &MapOptions, console: &Console) -> Result<(), Failure> {
    let MapFile { map, format, row_order, channel, channels } = read_map_file(path, options)?;
    let measured = || map.heights.iter().copied().filter(|height| !height.is_nan());
    let range = [measured().fold(f64::MAX, f64::min), measured().fold(f64::MIN, f64::max)];
    let missing = map.heights.len() - measured().count();
    let unit = map.unit.as_deref().unwrap_or("(no unit)");
    let pair = |values: [f64; 2], between: &str| {
        let [first, second] = values.map(six_digits);
        format!("{first} {between} {second} {unit}")
    };

    let mut lines = vec![format!("format        {format}, read {row_order}")];
    lines.extend(channel.iter().map(|name| format!("channel       {name:?}")));
    if channels.len() > 1 {
        let all: Vec<_> = (0..).zip(&channels).map(|(k, name)| format!("{k} {name:?}")).collect();
        lines.push(format!("channels      {}", all.join(", ")));
    }
    lines.push(format!("points        {} x {}, of which {missing} missing", map.columns, map.rows));
    lines.push(format!("size          {}", pair(map.size, "x")));
    lines.push(format!("pixel         {}", pair(map.pitch(), "x")));
    lines.push(format!("heights       {}", pair(range, "to")));
    lines.extend(map.notes.iter().map(|note| format!("note          {note}")));
    let json = json!({
        "format": format,
        "row_order": row_order,
        "channel": channel,
        "channels": channels,
        "points": [map.columns, map.rows],
        "missing_points": missing,
        "size": map.size,
        "pixel": map.pitch(),
        "length_unit": map.unit,
        "height_range": range,
        "notes": map.notes,
    });
    console.answer(lines.join("\n"), json)
}

fn six_digits(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

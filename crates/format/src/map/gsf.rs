//! Gwyddion Simple Field: `name = value` lines, NUL padding, then little-endian `f32` from the
//! top row down.

use std::io::{self, Write};

use super::HeightMap;
use super::layout::RowOrder;
use super::raw::{Raw, point_count};
use super::units::{Extent, Unit};
use crate::error::quoted;
use crate::text::decode_leniently;

pub(super) const MAGIC: &[u8] = b"Gwyddion Simple Field 1.0";

/// Our own key: what was taken off every height to keep the relief in single precision.
const DATUM: &str = "FacetflowDatum";

pub(super) fn parse(bytes: &[u8]) -> Result<Raw, String> {
    let end = bytes.iter().position(|&byte| byte == 0).ok_or("the file ends within its header")?;
    let header = decode_leniently(&bytes[..end])?;
    let field = |name: &str| {
        let pairs = header.lines().filter_map(|line| line.split_once('='));
        let mut values = pairs.filter(|(key, _)| key.trim().eq_ignore_ascii_case(name));
        values.next().map(|(_, value)| value.trim()).filter(|value| !value.is_empty())
    };
    let count = |name: &str| {
        let value = field(name).ok_or_else(|| format!("the header has no {name}"))?;
        value.parse::<usize>().map_err(|_| format!("{name} is {}, not a count", quoted(value)))
    };
    let unit = |name| field(name).map(|unit| Unit::parse(unit).map_err(|e| format!("{name}: {e}")));
    let extent = |name: &str| -> Result<_, String> {
        let Some(text) = field(name) else { return Ok(None) };
        let extent = Extent::parse(text).map_err(|why| format!("{name}: {why}"))?;
        Ok(Some(Extent { unit: extent.unit.or(unit("XYUnits").transpose()?), ..extent }))
    };
    let datum = field(DATUM).map_or(Ok(0.0), str::parse::<f64>);
    let datum = datum.map_err(|_| format!("{DATUM} is not a number"))?;

    let (columns, rows) = (count("XRes")?, count("YRes")?);
    let expected = 4 * point_count(columns, rows)?;
    let data = bytes.get(end + 4 - end % 4..).unwrap_or_default();
    if data.len() != expected {
        let cause = if data.len() < expected { "cut short" } else { "too long" };
        return Err(format!(
            "the file is {cause}: {columns} x {rows} points take {expected} bytes, and {} follow \
             the header",
            data.len()
        ));
    }
    let heights = data.as_chunks().0.iter().map(|&z| f64::from(f32::from_le_bytes(z)) + datum);
    Ok(Raw {
        format: "Gwyddion Simple Field",
        columns,
        rows,
        heights: heights.collect(),
        size: [extent("XReal")?, extent("YReal")?],
        z_unit: unit("ZUnits"),
        row_order: Some(RowOrder::TopFirst),
        channel: field("Title").map(String::from),
        ..Raw::default()
    })
}

pub(super) fn write(
    out: &mut dyn Write,
    map: &HeightMap,
    unit: Option<Unit>,
    datum: f64,
) -> io::Result<()> {
    // The format allows base units only.
    let stored = |length: f64| unit.map_or(length, |unit| Unit::METRE.convert(length, unit));
    let mut header = MAGIC.to_vec();
    writeln!(header, "\nXRes = {}\nYRes = {}", map.columns, map.rows)?;
    writeln!(header, "XReal = {:e}\nYReal = {:e}", stored(map.size[0]), stored(map.size[1]))?;
    if unit.is_some() {
        writeln!(header, "XYUnits = m\nZUnits = m")?;
    }
    if datum != 0.0 {
        writeln!(header, "{DATUM} = {:e}", stored(datum))?;
    }
    writeln!(header, "Title = Height")?;
    header.resize(header.len() + 4 - header.len() % 4, 0);
    out.write_all(&header)?;
    let mut heights = map.rows_in(RowOrder::TopFirst).flatten();
    heights.try_for_each(|z| out.write_all(&(stored(z - datum) as f32).to_le_bytes()))
}

//! Wyko Vision's ASCII export: blocks of `name, type, length, value`, and arrays in which each
//! line is one x, from the lowest y up.

use super::cell::{Separator, number, starts_as_number};
use super::layout::{Channel, Offer, RowOrder, choose};
use super::list;
use super::raw::Raw;
use super::table::Line;
use super::units::{Extent, Unit};
use crate::error::quoted;

pub(super) const MAGIC: &str = "Wyko ASCII Data File Format";

const HEIGHTS: [&str; 5] = ["RAW_DATA", "RAW DATA", "OPD", "SAMPLE_DATA", "Raw"];
/// The type of a block that is an array.
const ARRAY: &str = "3";

pub(super) fn parse(lines: &[Line], wanted: Option<&Channel>) -> Result<Raw, String> {
    let (first_line, first) = lines[0];
    let flags: Vec<_> = first[MAGIC.len()..].split(['\t', ',', ';', ' ']).collect();
    let in_nanometres = match flags.into_iter().filter(|flag| !flag.is_empty()).collect::<Vec<_>>()
        [..]
    {
        ["0", units @ ("0" | "1"), ..] => units == "1",
        _ => {
            return Err(format!(
                "line {first_line}: only Wyko's standard format, number 0, is read; export that \
                 in place of XYZ triplets"
            ));
        }
    };
    let mark = ['\t', ';'].into_iter().find(|&mark| first.contains(mark)).unwrap_or(',');
    let separator = Separator::Mark(mark);
    let is_row = |text: &str| {
        let first = separator.split(text).next().unwrap_or_default();
        starts_as_number(first) || number(first).is_some()
    };
    let blocks: Vec<(usize, Vec<&str>)> = (0..lines.len())
        .filter(|&at| !is_row(lines[at].1))
        .map(|at| (at, separator.split(lines[at].1).collect()))
        .collect();
    let optional = |name: &str| {
        let block = blocks.iter().find(|(_, cells)| cells[0].eq_ignore_ascii_case(name));
        let value = |(at, cells): &(usize, Vec<&str>)| {
            let cell = cells.iter().rfind(|cell| !cell.is_empty()).unwrap_or(&"");
            number(cell).filter(|value| value.is_normal() && *value > 0.0).ok_or_else(|| {
                format!("line {}: {name} is {}, not a positive number", lines[*at].0, quoted(cell))
            })
        };
        block.map(value).transpose()
    };
    let required = |name: &str| optional(name)?.ok_or_else(|| format!("the header has no {name}"));

    let arrays: Vec<_> = blocks.iter().filter(|(_, cells)| cells.get(1) == Some(&ARRAY)).collect();
    let arrays: Vec<_> = arrays.into_iter().filter(|(_, cells)| cells.len() > 2).collect();
    let offer = |name: &str| Offer { name: name.into(), is_height: HEIGHTS.contains(&name) };
    let offers: Vec<_> = arrays.iter().map(|(_, cells)| offer(cells[0])).collect();
    if offers.is_empty() {
        return Err("it has no block of heights, such as RAW_DATA or OPD".into());
    }
    let chosen = choose(&offers, wanted)?;
    let body = &lines[arrays[chosen].0 + 1..];
    let body = &body[..body.iter().take_while(|(_, text)| is_row(text)).count()];
    let (columns, rows) = (required("X Size")? as usize, required("Y Size")? as usize);
    let by_column = list::values(body, separator, [rows, columns])?;

    let scale = match in_nanometres {
        true => 1.0,
        false => required("Wavelength")? / optional("Mult")?.unwrap_or(1.0),
    };
    let heights =
        (0..by_column.len()).map(|at| scale * by_column[at % columns * rows + at / columns]);
    let aspect = optional("Aspect")?.unwrap_or(1.0);
    let pitch = optional("Pixel_size")?.map(|value| Extent { value, unit: Some(Unit::MILLIMETRE) });
    let size = [columns as f64, aspect * rows as f64]
        .map(|count| pitch.map(|pitch| pitch.times(count).in_metres()));
    let z_unit = match &offers[chosen] {
        Offer { is_height: true, .. } => Ok(Unit::NANOMETRE),
        Offer { name, .. } => Err(format!("the block {} does not hold heights", quoted(name))),
    };
    let raw = Raw {
        format: "Wyko ASCII",
        columns,
        rows,
        heights: heights.collect(),
        size,
        z_unit: Some(z_unit),
        row_order: Some(RowOrder::BottomFirst),
        ..Raw::default()
    };
    Ok(raw.among(offers, chosen))
}

//! Writes height maps as text.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::HeightMap;
use super::layout::RowOrder;
use super::units::Unit;

/// `{:?}` prints the shortest digits that read back exactly, with an exponent where it helps.
pub(super) fn matrix(
    out: &mut dyn Write,
    map: &HeightMap,
    separator: char,
    order: RowOrder,
) -> io::Result<()> {
    let mut line = String::new();
    for row in map.rows_in(order) {
        line.clear();
        row.iter().try_for_each(|z| write!(line, "{z:?}{separator}")).map_err(io::Error::other)?;
        line.pop();
        writeln!(out, "{line}")?;
    }
    Ok(())
}

pub(super) fn gwyddion(out: &mut dyn Write, map: &HeightMap, unit: Option<Unit>) -> io::Result<()> {
    let unit = unit.map(|unit| format!(" {unit}")).unwrap_or_default();
    let [width, height] = map.size;
    writeln!(out, "# Channel: Height\n# Width: {width}{unit}\n# Height: {height}{unit}")?;
    writeln!(out, "# Value units:{unit}")?;
    matrix(out, map, '\t', RowOrder::TopFirst)
}

pub(super) fn xyz(out: &mut dyn Write, map: &HeightMap, unit: Option<Unit>) -> io::Result<()> {
    let unit = unit.map(|unit| format!(" [{unit}]")).unwrap_or_default();
    writeln!(out, "# x{unit}\ty{unit}\tz{unit}")?;
    map.heights.iter().enumerate().try_for_each(|(index, z)| {
        let [x, y] = map.position(index % map.columns, index / map.columns);
        writeln!(out, "{x:?}\t{y:?}\t{z:?}")
    })
}

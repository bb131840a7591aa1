//! Height maps as text: a matrix, with or without Gwyddion's header, or XYZ rows.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::header::{Columns, Header};
use super::raw::Raw;
use super::table::Table;
use super::units::Unit;
use super::{HeightMap, matrix, xyz};

pub(super) fn parse(text: &str, must_be_xyz: bool) -> Result<Raw, String> {
    let table = Table::parse(text)?;
    let filled: Vec<usize> = (0..table.columns).filter(|&column| table.filled[column]).collect();
    let unnamed = |index| Columns { index, units: [None; 3] };
    let columns = match (Columns::find(&table.header, table.separator)?, &filled[..]) {
        (Some(named), _) => named,
        (None, &[x, y, z]) => unnamed([x, y, z]),
        (None, &[_, x, y, z]) if is_numbered(&table, filled[0]) => unnamed([x, y, z]),
        (None, _) if must_be_xyz => {
            table.check_numbers(0..table.columns)?;
            return Err(format!(
                "it has {} columns, not 3; name the columns x, y and z in a line above them",
                filled.len()
            ));
        }
        (None, _) => {
            let Header { size, z_unit } = Header::parse(&table.header)?;
            let raw = matrix::heights(&table)?;
            return Ok(Raw {
                size: [size[0].or(raw.size[0]), size[1].or(raw.size[1])],
                z_unit,
                ..raw
            });
        }
    };
    points(&table, columns)
}

fn is_numbered(table: &Table, column: usize) -> bool {
    table.rows() > 4 && matrix::counts(&table.column(column).collect::<Vec<_>>())
}

fn points(table: &Table, mut columns: Columns) -> Result<Raw, String> {
    if columns.index.iter().any(|&column| column >= table.columns) {
        return Err(format!("line {}: there are fewer values than column names", table.lines[0]));
    }
    // R and pandas can write row numbers under no name, which moves every column along by one.
    let numbered = is_numbered(table, 0);
    if numbered
        && columns.index.contains(&0)
        && columns.index.iter().all(|&c| c + 1 < table.columns)
    {
        columns.index = columns.index.map(|column| column + 1);
    }
    table.check_numbers(columns.index.into_iter())?;
    let points: Vec<[f64; 3]> =
        table.values.chunks(table.columns).map(|row| columns.index.map(|at| row[at])).collect();
    let header = Header::parse(&table.header).unwrap_or_default();
    let [x_unit, y_unit, z_unit] = columns.units;
    let mut raw = xyz::grid(&points, [x_unit, y_unit], |row| format!("line {}", table.lines[row]))?;
    raw.z_unit = z_unit.map(Ok).or(header.z_unit);
    // Gwyddion states the size in a handy unit, but lists x and y in metres. The ratio of the two
    // tells which unit the columns are in.
    for (extent, stated) in raw.size.iter_mut().flatten().zip(header.size) {
        if let (None, Some((size, Some(unit)))) = (extent.unit, stated.map(|s| (s.value, s.unit))) {
            let agrees = |from: &Unit| (unit.convert(extent.value, *from) / size - 1.0).abs() < 0.1;
            if let Some(from) = [unit, Unit::METRE].into_iter().find(agrees) {
                (extent.value, extent.unit) = (unit.convert(extent.value, from), Some(unit));
            }
        }
    }
    Ok(raw)
}

/// `{:?}` prints the shortest digits that read back exactly, with an exponent where it helps.
pub(super) fn write_matrix(
    out: &mut dyn Write,
    map: &HeightMap,
    separator: char,
) -> io::Result<()> {
    let mut line = String::new();
    for row in map.heights.chunks(map.columns) {
        line.clear();
        row.iter().try_for_each(|z| write!(line, "{z:?}{separator}")).map_err(io::Error::other)?;
        line.pop();
        writeln!(out, "{line}")?;
    }
    Ok(())
}

pub(super) fn write_gwyddion(
    out: &mut dyn Write,
    map: &HeightMap,
    unit: Option<Unit>,
) -> io::Result<()> {
    let unit = unit.map(|unit| format!(" {unit}")).unwrap_or_default();
    let [width, height] = map.size;
    writeln!(out, "# Channel: Height\n# Width: {width}{unit}\n# Height: {height}{unit}")?;
    writeln!(out, "# Value units:{unit}")?;
    write_matrix(out, map, '\t')
}

pub(super) fn write_xyz(
    out: &mut dyn Write,
    map: &HeightMap,
    unit: Option<Unit>,
) -> io::Result<()> {
    let unit = unit.map(|unit| format!(" [{unit}]")).unwrap_or_default();
    writeln!(out, "# x{unit}\ty{unit}\tz{unit}")?;
    map.heights.iter().enumerate().try_for_each(|(index, z)| {
        let [x, y] = map.position(index % map.columns, index / map.columns);
        writeln!(out, "{x:?}\t{y:?}\t{z:?}")
    })
}

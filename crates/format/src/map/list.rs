//! Numbers whose shape is known, however they are broken into lines.

use super::cell::{Marks, Separator, number};
use super::raw::point_count;
use super::table::{Line, is_comment, not_a_number};

/// Exactly `columns * rows` numbers, row after row.
pub(super) fn values(
    lines: &[Line],
    separator: Separator,
    [columns, rows]: [usize; 2],
) -> Result<Vec<f64>, String> {
    let expected = point_count(columns, rows)?;
    let mut values = Vec::new();
    let mut marks = Marks::default();
    // Each line's number, and how many values it has.
    let mut lengths = Vec::new();
    for &(line, text) in lines.iter().filter(|(_, text)| !is_comment(text)) {
        let mut cells: Vec<&str> = separator.split(text).collect();
        let written = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        // Within a whole row, an empty cell is a missing point.
        let is_whole_row = cells.len() >= columns && (written > 0 || values.len() < expected);
        cells.truncate(if is_whole_row { written.max(columns) } else { written });
        for (column, cell) in cells.iter().enumerate() {
            let value = number(cell).filter(|value| !value.is_infinite());
            values.push(value.ok_or_else(|| not_a_number(line, column, cell))?);
            marks.see(line, cell);
        }
        lengths.extend((!cells.is_empty()).then_some((line, cells.len())));
    }
    marks.check(separator)?;
    let are_rows = lengths.iter().any(|&(_, length)| length == columns);
    if let Some((line, length)) = lengths.iter().find(|line| are_rows && line.1 != columns) {
        return Err(format!(
            "line {line} has {length} values, not {columns}; is the file cut short, or a missing \
             point not written as NaN?"
        ));
    }
    if values.len() != expected {
        let hint = if values.len() < expected { "; is the file cut short?" } else { "" };
        return Err(format!(
            "{rows} rows of {columns} take {expected} values, and it has {}{hint}",
            values.len()
        ));
    }
    if !are_rows && lengths.iter().all(|&(_, length)| length == rows) {
        return Err(format!(
            "it has {columns} lines of {rows} values, where {rows} of {columns} are stated; if \
             each line is a row, give --shape {rows}x{columns}"
        ));
    }
    Ok(values)
}

/// SPIP's heights, which are followed by as many flags if any points are void.
pub(super) fn masked(
    lines: &[Line],
    separator: Separator,
    [columns, rows]: [usize; 2],
    void_pixels: usize,
) -> Result<Vec<f64>, String> {
    let Ok(mut heights) = values(lines, separator, [columns, rows.saturating_mul(2)]) else {
        // Other programs write NaN in place of the flags.
        let heights = values(lines, separator, [columns, rows])?;
        return match heights.iter().any(|z| z.is_nan()) {
            true => Ok(heights),
            false => Err(format!("it states {void_pixels} void pixels, but does not mark them")),
        };
    };
    let flags = heights.split_off(columns * rows);
    let flagged = flags.iter().filter(|&&flag| flag != 0.0).count();
    if flagged != void_pixels {
        return Err(format!("it states {void_pixels} void pixels, but marks {flagged}"));
    }
    heights.iter_mut().zip(flags).filter(|(_, flag)| *flag != 0.0).for_each(|(z, _)| *z = f64::NAN);
    Ok(heights)
}

//! A table as a matrix of heights, less any margins and row or column labels.

use super::layout::RowOrder;
use super::raw::Raw;
use super::table::Table;
use super::units::Extent;

pub(super) fn heights(table: &Table) -> Result<Raw, String> {
    table.check_numbers(0..table.columns)?;
    if let Some(line) = table.hollow_line {
        return Err(format!(
            "line {line} has only empty cells; delete it, or fill it with NaN if it is a row of \
             missing points"
        ));
    }
    let mut left = table.filled.iter().position(|&filled| filled).unwrap_or(0);
    let right = table.filled.iter().rposition(|&filled| filled).map_or(0, |last| last + 1);
    if let Some(column) = (left..right).find(|&column| !table.filled[column]) {
        return Err(format!(
            "column {} is empty; delete it, or fill it with NaN if its points are missing",
            column + 1
        ));
    }
    let mut raw = Raw { format: "matrix", ..Raw::default() };
    if right - left < table.columns {
        raw.notes.push("empty columns at the side are left out".into());
    }
    let mut top = 0;
    let mut is_right_first = false;
    let row = |row: usize, left: usize| &table.values[row * table.columns..][left..right];
    let column = |column: usize, top: usize| table.column(column).skip(top).collect::<Vec<_>>();
    if right - left > 4 && table.rows() > 4 {
        // Labels step evenly, unlike the heights next to them. Checking those too keeps a map
        // whose edge lies on one facet from losing that edge.
        let labels = |edge: &[f64], next: &[f64]| step(edge).filter(|_| step(next).is_none());
        let both = labels(row(0, left + 1), row(1, left + 1))
            .zip(labels(&column(left, 1), &column(left + 1, 1)));
        if let Some((dx, dy)) = both {
            let counts = counts(row(0, left + 1)) && counts(&column(left, 1));
            (left, top) = (left + 1, 1);
            if !counts {
                let extent = |step: f64, count| {
                    Some(Extent { value: step.abs() * count as f64, unit: None })
                };
                raw.size = [extent(dx, right - left), extent(dy, table.rows() - top)];
                raw.row_order =
                    Some(if dy < 0.0 { RowOrder::TopFirst } else { RowOrder::BottomFirst });
                is_right_first = dx < 0.0;
            }
            raw.notes.push("the first row and column are taken as labels, not heights".into());
        } else if counts(row(0, left)) && step(row(1, left)).is_none() {
            top = 1;
            raw.notes.push("the first row is taken as column numbers, not heights".into());
        } else if counts(&column(left, 0)) && step(&column(left + 1, 0)).is_none() {
            left += 1;
            raw.notes.push("the first column is taken as row numbers, not heights".into());
        } else if labels(row(0, left), row(1, left)).is_some() {
            raw.notes
                .push("the first row steps evenly; delete it if it holds x, not heights".into());
        } else if labels(&column(left, 0), &column(left + 1, 0)).is_some() {
            raw.notes
                .push("the first column steps evenly; delete it if it holds y, not heights".into());
        }
    }
    (raw.columns, raw.rows) = (right - left, table.rows() - top);
    if raw.columns < 8 && is_list(raw.columns, raw.rows) {
        return Err(format!(
            "its {} rows of {} values look like a list of points, which needs three columns, \
             a line that names the columns x, y and z, or --shape",
            raw.rows, raw.columns
        ));
    }
    raw.heights = (top..table.rows()).flat_map(|index| row(index, left)).copied().collect();
    if is_right_first {
        raw.heights.chunks_mut(raw.columns).for_each(<[f64]>::reverse);
    }
    Ok(raw)
}

/// Whether a table is so narrow that each row is more likely a point than a line of the map.
pub(super) fn is_list(columns: usize, rows: usize) -> bool {
    rows > 16 * columns
}

/// The step between values that rise or fall evenly, to within the rounding of printed numbers.
fn step(values: &[f64]) -> Option<f64> {
    let step = (values[values.len() - 1] - values[0]) / (values.len() - 1) as f64;
    let near =
        |(i, value): (usize, &f64)| (value - values[0] - step * i as f64).abs() < 0.1 * step.abs();
    values.iter().enumerate().all(near).then_some(step)
}

/// Whether the values count up from 0 or 1.
pub(super) fn counts(values: &[f64]) -> bool {
    matches!(values.first(), Some(&first) if first == 0.0 || first == 1.0)
        && values.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}

//! The titles above a table's columns: those of x, y and z, or one for each channel.

use super::cell::{Separator, number};
use super::layout::Offer;
use super::table::{Line, Table};
use super::units::Unit;

/// Where x, y and z are in a table, and their units.
pub(super) struct Columns {
    pub index: [usize; 3],
    pub units: [Option<Unit>; 3],
    /// The header lines that say so.
    pub lines: Vec<usize>,
}

impl Columns {
    pub fn unnamed(index: [usize; 3]) -> Self {
        Self { index, units: [None; 3], lines: Vec::new() }
    }

    /// Finds a line such as `x (µm), y (µm), z (nm)`, or one of names and one of units.
    pub fn find(header: &[Line], table: &Table) -> Result<Option<Self>, String> {
        let filled = table.filled_columns();
        for (at, &(line, text)) in header.iter().enumerate().rev() {
            let titles = titles(text, table.separator, &filled);
            let find = |axis| {
                titles.iter().find_map(|(column, title)| {
                    let (_, unit) = axis_and_unit(title).filter(|named| named.0 == axis)?;
                    Some((*column, unit))
                })
            };
            let (Some(x), Some(y), Some(z)) = (find(0), find(1), find(2)) else { continue };
            let mut columns = Self { lines: vec![line], ..Self::unnamed([x.0, y.0, z.0]) };
            for (slot, (column, unit)) in columns.units.iter_mut().zip([x, y, z]) {
                if let Some(unit) = unit {
                    *slot = Some(Unit::parse(unit).map_err(|why| format!("line {line}: {why}"))?);
                } else if let Some(&(below, text)) = header.get(at + 1) {
                    let units = self::titles(text, table.separator, &filled);
                    let own = units.iter().find(|title| title.0 == column);
                    *slot = own.and_then(|title| Unit::parse(&title.1).ok());
                    columns.lines.extend(slot.map(|_| below));
                }
            }
            return Ok(Some(columns));
        }
        Ok(None)
    }
}

/// A column that holds one channel, under a title such as `Height_Sensor(nm)`.
pub(super) struct ChannelColumn {
    pub index: usize,
    pub offer: Offer,
    pub unit: Option<Result<Unit, String>>,
}

/// The channels that a line names, if it has a title for each column.
pub(super) fn channels(&(line, text): &Line, table: &Table) -> Option<Vec<ChannelColumn>> {
    let filled = table.filled_columns();
    let titles = titles(text, table.separator, &filled);
    let channel = |(index, name): (usize, String)| {
        let unit = name.split_once(['(', '[']).map(|(_, unit)| {
            let unit = unit.strip_suffix([')', ']']).unwrap_or(unit);
            Unit::parse(unit).map_err(|why| format!("line {line}: {why}; choose another --channel"))
        });
        let is_height = unit.as_ref().is_none_or(Result::is_ok);
        ChannelColumn { index, offer: Offer { name, is_height }, unit }
    };
    let are_words = titles.iter().all(|(_, title)| number(title).is_none());
    (are_words && titles.len() == filled.len()).then(|| titles.into_iter().map(channel).collect())
}

/// The titles in a line, each with its column.
fn titles(line: &str, separator: Separator, filled: &[usize]) -> Vec<(usize, String)> {
    let line = line.trim_start_matches(['#', '%', '/', ' ']);
    // A comment need not use the separator of the numbers.
    let marks = [separator, Separator::Mark('\t'), Separator::Mark(','), Separator::Mark(';')];
    let mut marks = marks.into_iter().filter(|&mark| mark != Separator::Spaces);
    let titles: Vec<String> = match marks.find(|mark| mark.split(line).count() >= 2) {
        Some(mark) if mark.split(line).count() >= filled.len().min(3) => {
            mark.split(line).map(String::from).collect()
        }
        _ => {
            let joined = line.replace(" / ", "/").replace(" (", "(").replace(" [", "[");
            Separator::Spaces.split(&joined).map(String::from).collect()
        }
    };
    let mut titles: Vec<_> =
        titles.into_iter().enumerate().filter(|(_, title)| !title.is_empty()).collect();
    // Doubled tabs that line up the titles, or the numbers, do not make columns.
    if titles.len() == filled.len() {
        titles.iter_mut().zip(filled).for_each(|(title, &column)| title.0 = column);
    }
    titles
}

/// Reads `X`, `x (µm)`, `y_nm`, `z/nm`, `Height [nm]` or `x position in mm`.
fn axis_and_unit(title: &str) -> Option<(usize, Option<&str>)> {
    let mut words = title.split(|c| " _-/([（".contains(c)).filter(|word| !word.is_empty());
    let axis = match words.next()?.to_lowercase().as_str() {
        "x" => 0,
        "y" => 1,
        "z" | "h" | "height" | "höhe" | "value" => 2,
        _ => return None,
    };
    let last = words.next_back().map(|word| word.trim_end_matches('）'));
    let bracketed = title.contains(['(', '[', '（', '/']);
    Some((axis, last.filter(|word| bracketed || Unit::parse(word).is_ok())))
}

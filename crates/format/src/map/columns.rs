//! Columns of numbers from a user's own table, read by the same rules as a height map's.

use std::path::Path;

use super::cell::{Separator, number, starts_as_number};
use super::table::{self, Line, Table};
use crate::error::{Error, quoted};
use crate::text::{decode_leniently, read_bytes};

/// Some columns of a text table.
#[derive(Debug)]
pub struct Columns {
    /// Each column's values, from the top. A missing one is NaN.
    pub values: Vec<Vec<f64>>,
    /// The line number of each row.
    pub lines: Vec<usize>,
    /// The cells of the last line above the numbers.
    pub titles: Vec<String>,
}

/// Reads the columns `wanted`, each a title or a number from 1, or else all that hold anything.
pub fn read_columns(path: &Path, wanted: &[String]) -> Result<Columns, Error> {
    let text = decode_leniently(&read_bytes(path)?);
    text.and_then(|text| parse(&text, wanted)).map_err(|message| Error::invalid(path, message))
}

fn parse(text: &str, wanted: &[String]) -> Result<Columns, String> {
    let lines: Vec<Line> =
        (1..).zip(text.lines()).filter(|line| !line.1.starts_with("```")).collect();
    let separator = table::separator(&lines);
    let (titled, start) = match wanted.iter().find(|name| name.parse::<usize>().is_err()) {
        Some(name) => below_title(&lines, separator, name)?,
        None => {
            let header = &lines[..table::header_length(&lines, separator)];
            let start =
                header.iter().position(|line| is_spoilt_value(line.1)).unwrap_or(header.len());
            (lines[..start].iter().rposition(|line| !line.1.trim().is_empty()), start)
        }
    };
    let titles = titled.map_or(Vec::new(), |at| cells(lines[at].1, separator));
    check_no_summary(&lines[start..], separator)?;
    let table = Table::parse(&lines[start..], separator)?;
    let place = |name: &String| {
        let by_number = name.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        let place = position(&titles, name).or(by_number).filter(|&place| place < table.columns);
        place.ok_or_else(|| no_such_column(name, &titles))
    };
    let mut places = wanted.iter().map(place).collect::<Result<Vec<_>, _>>()?;
    if wanted.is_empty() {
        places = table.filled_columns();
    }
    table.check_numbers(places.iter().copied())?;
    // Each decimal comma of a lone column would otherwise part a number in two.
    let is_cut = titles.len() < table.filled_columns().len() && separator == Separator::Mark(',');
    if let Some(at) = titled.filter(|_| is_cut && !wanted.is_empty()) {
        return Err(format!(
            "line {} has fewer titles than the rows have cells; write decimals with a point",
            lines[at].0
        ));
    }
    let values = places.iter().map(|&place| table.column(place).collect()).collect();
    Ok(Columns { values, lines: table.lines, titles })
}

/// The index of the line with this title, and of the first below it that is not words or units.
/// Other columns may then hold any text.
fn below_title(
    lines: &[Line],
    separator: Separator,
    name: &str,
) -> Result<(Option<usize>, usize), String> {
    let has_title =
        |(at, line): (usize, &Line)| Some((at, position(&cells(line.1, separator), name)?));
    let Some((at, place)) = lines.iter().enumerate().find_map(has_title) else {
        let header = &lines[..table::header_length(lines, separator)];
        let titles = header.iter().rfind(|line| !line.1.trim().is_empty());
        return Err(no_such_column(
            name,
            &titles.map_or(Vec::new(), |line| cells(line.1, separator)),
        ));
    };
    let is_words = |line: &&Line| {
        let cell = separator.split(line.1).nth(place).unwrap_or_default();
        // In a line of units, a dash stands for none.
        let is_value =
            !["", "-"].contains(&cell) && (number(cell).is_some() || is_spoilt_value(cell));
        !is_value && !separator.split(line.1).any(starts_as_number)
    };
    Ok((Some(at), at + 1 + lines[at + 1..].iter().take_while(is_words).count()))
}

/// Whether words above the numbers are rather the first of them, such as `about 2.5` or `#DIV/0!`,
/// and must be refused instead of passed over.
fn is_spoilt_value(text: &str) -> bool {
    let words: Vec<&str> = text.split_whitespace().collect();
    let is_decimal = |word: &str| word.contains(['.', ',']) && number(word).is_some();
    match words[..] {
        _ if table::is_comment(text) => false,
        [word] => {
            word.starts_with('#') || word.chars().all(|c| c.is_numeric() || ".．".contains(c))
        }
        [first, second] => is_decimal(first) || is_decimal(second),
        _ => false,
    }
}

/// Refuses a row that a spreadsheet or ImageJ put under the others to sum them up.
fn check_no_summary(body: &[Line], separator: Separator) -> Result<(), String> {
    const NAMES: [&str; 8] = ["total", "sum", "mean", "average", "median", "sd", "min", "max"];
    let sums_up = |cell: &&str| {
        NAMES.iter().any(|name| cell.trim_end_matches(':').eq_ignore_ascii_case(name))
    };
    for &(line, text) in body {
        if let Some(cell) = separator.split(text).find(sums_up) {
            return Err(format!(
                "line {line}: {} is no measurement; delete that row",
                quoted(cell)
            ));
        }
    }
    Ok(())
}

fn cells(line: &str, separator: Separator) -> Vec<String> {
    let line = line.trim_start_matches(['#', '%']);
    // A unit belongs to the title before it.
    if separator == Separator::Spaces && line.contains('(') {
        return separator.split(&line.replace(" (", "(")).map(Into::into).collect();
    }
    separator.split(line).map(Into::into).collect()
}

/// Case and spacing do not count, and a unit in brackets may be left off.
fn position(titles: &[String], name: &str) -> Option<usize> {
    let key = |text: &str| text.to_lowercase().replace(|c: char| c.is_whitespace(), "");
    let bare = |title: &String| key(title.split(['(', '[', '（']).next().unwrap_or(title));
    let exact = titles.iter().position(|title| key(title) == key(name));
    exact.or_else(|| titles.iter().position(|title| bare(title) == key(name)))
}

fn no_such_column(name: &str, titles: &[String]) -> String {
    let titles: Vec<String> = titles.iter().map(|title| quoted(title)).collect();
    let found = if titles.is_empty() { "none".into() } else { titles.join(", ") };
    format!(
        "there is no column {}; give a number from 1, or a title (found: {found})",
        quoted(name)
    )
}

//! A rectangle of numbers in a text file, and the lines of words above it.

use super::cell::{Marks, Separator, number, starts_as_number};
use super::keys::key;
use super::raw::point_count;
use crate::error::quoted;

/// A line's number, from 1, and its text.
pub(super) type Line<'a> = (usize, &'a str);

pub(super) struct Table<'a> {
    pub separator: Separator,
    pub columns: usize,
    /// Row by row. An empty cell is NaN.
    pub values: Vec<f64>,
    /// The line number of each row.
    pub lines: Vec<usize>,
    /// The first line between rows of numbers that has separators and nothing else.
    pub hollow_line: Option<usize>,
    /// Whether each column has something written in it.
    pub filled: Vec<bool>,
    /// The line and text of each column's first cell that is not a number. It reads as NaN, and
    /// matters only if the column is used.
    words: Vec<Option<(usize, &'a str)>>,
}

impl<'a> Table<'a> {
    /// Reads the lines below the header.
    pub fn parse(body: &[Line<'a>], separator: Separator) -> Result<Self, String> {
        let mut table = Self {
            separator,
            columns: 0,
            values: Vec::new(),
            lines: Vec::new(),
            hollow_line: None,
            filled: Vec::new(),
            words: Vec::new(),
        };
        let mut marks = Marks::default();
        let mut cells = Vec::new();
        let mut hollow = None;
        let mut ragged = None;
        for &(line, text) in body {
            if is_comment(text) {
                if super::header::states_size(text) {
                    return Err(format!(
                        "line {line}: a header follows the numbers; export one channel to a file"
                    ));
                }
                continue;
            }
            cells.clear();
            cells.extend(table.separator.split(text));
            if cells.iter().all(|cell| cell.is_empty()) {
                if !table.lines.is_empty() && cells.len() >= table.columns {
                    hollow.get_or_insert(line);
                }
            } else {
                table.hollow_line = table.hollow_line.or(hollow);
                ragged = ragged.or(table.row(line, &cells, &mut marks)?);
            }
        }
        // A misread decimal mark also makes rows uneven, and is the more useful thing to hear.
        marks.check(table.separator)?;
        match ragged {
            Some(message) => table.check_numbers(0..table.columns).and(Err(message)),
            None if table.lines.is_empty() => Err("it holds no rows of numbers".into()),
            None => Ok(table),
        }
    }

    /// Adds a row, or returns a message if its length is wrong.
    fn row(
        &mut self,
        line: usize,
        cells: &[&'a str],
        marks: &mut Marks<'a>,
    ) -> Result<Option<String>, String> {
        if self.lines.is_empty() {
            self.columns = cells.len();
            self.filled = vec![false; cells.len()];
            self.words = vec![None; cells.len()];
        }
        point_count(self.columns, self.lines.len() + 1)?;
        for (column, &cell) in cells.iter().enumerate() {
            let value = number(cell).filter(|value| !value.is_infinite());
            match value {
                Some(_) => marks.see(line, cell),
                None if cells.len() != self.columns => {
                    return Err(not_a_number(line, column, cell));
                }
                None => self.words[column] = self.words[column].or(Some((line, cell))),
            }
            if column < self.columns {
                self.values.push(value.unwrap_or(f64::NAN));
                self.filled[column] |= !cell.is_empty();
            }
        }
        self.lines.push(line);
        let fits = cells.get(self.columns..).is_some_and(|rest| rest.iter().all(|c| c.is_empty()));
        Ok((!fits).then(|| {
            format!(
                "line {line} has {} values, but line {} has {}; is the file cut short, or a \
                 missing point not written as NaN?",
                cells.len(),
                self.lines[0],
                self.columns
            )
        }))
    }

    /// Refuses the first cell of these columns that is not a number.
    pub fn check_numbers(&self, columns: impl Iterator<Item = usize>) -> Result<(), String> {
        let words = columns.filter_map(|at| self.words[at].map(|(line, cell)| (line, at, cell)));
        words.min().map_or(Ok(()), |(line, column, cell)| Err(not_a_number(line, column, cell)))
    }

    pub fn filled_columns(&self) -> Vec<usize> {
        (0..self.columns).filter(|&column| self.filled[column]).collect()
    }

    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = f64> + '_ {
        self.values.iter().copied().skip(column).step_by(self.columns)
    }
}

pub(super) fn not_a_number(line: usize, column: usize, cell: &str) -> String {
    let numeric =
        cell.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || "+-.,'".contains(c));
    let hint =
        if numeric && !cell.ends_with('-') { "; remove any thousands separators" } else { "" };
    format!("line {line}, column {}: {} is not a finite number{hint}", column + 1, quoted(cell))
}

/// A spreadsheet's `#N/A` or `#DIV/0!` in the first column does not make a row a comment.
pub(super) fn is_comment(line: &str) -> bool {
    const ERRORS: [&str; 9] =
        ["#N/A", "#NV", "#DIV/0!", "#VALUE!", "#WERT!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
    let line = line.trim_start().trim_start_matches('"');
    ["#", "%", "//", "```", "sep="].iter().any(|mark| line.starts_with(mark))
        && !ERRORS.iter().any(|error| line.starts_with(error))
}

/// How many lines of comments and titles stand before the numbers.
pub(super) fn header_length(lines: &[Line], separator: Separator) -> usize {
    let filled = |text| separator.split(text).filter(|cell| !cell.is_empty()).count();
    let row_length = last_rows(lines).map(filled).min().unwrap_or(0);
    let is_header = |(_, text): &&Line| {
        is_comment(text) || is_words(&separator.split(text).collect::<Vec<_>>(), row_length)
    };
    lines.iter().take_while(is_header).count()
}

/// Whether a line before the numbers is a title. One bad cell must not make a row into one.
fn is_words(cells: &[&str], row_length: usize) -> bool {
    let written = cells.iter().filter(|cell| !cell.is_empty());
    let is_word = |cell: &str| number(cell).is_none() && !starts_as_number(cell);
    let words = written.clone().filter(|cell| is_word(cell)).count();
    let count = written.count();
    let first = cells.first().copied().unwrap_or_default();
    let name = first.split([':', '=', '(', '[']).next().unwrap_or(first);
    let is_key = count <= 3 && key(name).is_some() || is_word(first) && 2 * count < row_length;
    let no_units = count <= 4 && cells.iter().all(|cell| ["-", ""].contains(cell));
    2 * words >= count || no_units || is_key || (count == 1 && number(cells[0]).is_none())
}

fn last_rows<'a>(lines: &[Line<'a>]) -> impl Iterator<Item = &'a str> {
    let is_row = |line: &&str| {
        !is_comment(line) && starts_as_number(line.trim_start_matches(|c| " \t,;|\"".contains(c)))
    };
    lines.iter().rev().map(|line| line.1).filter(is_row).take(5)
}

/// The separator that Excel's `sep=` line names, or else the one most of the last rows use.
pub(super) fn separator(lines: &[Line]) -> Separator {
    let first = lines.first().map_or("", |line| line.1).trim_matches('"');
    if let Some(mark) = first.strip_prefix("sep=").and_then(|rest| rest.chars().next()) {
        return Separator::Mark(mark);
    }
    let mut rows: Vec<&str> = last_rows(lines).collect();
    if rows.is_empty() {
        rows.extend(lines.iter().map(|line| line.1).rfind(|line| !line.trim().is_empty()));
    }
    let votes: Vec<Separator> = rows.into_iter().map(Separator::of).collect();
    let winner = votes.iter().max_by_key(|vote| votes.iter().filter(|other| other == vote).count());
    winner.copied().unwrap_or(Separator::Spaces)
}

//! The cells of a text table, and the numbers in them.

/// What stands between cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    Mark(char),
    Spaces,
}

impl Separator {
    /// The separator that a row of numbers uses.
    pub fn of(line: &str) -> Self {
        let unquoted: String = line.trim().split('"').step_by(2).collect::<Vec<_>>().join("0");
        let has_spaces = |text: &str| text.trim().contains(' ');
        for mark in [';', '|', '\t'] {
            // A tab among spaces, or after a comma, only lines up the columns.
            let aligns = mark == '\t' && unquoted.split('\t').any(has_spaces);
            if unquoted.contains(mark) && !aligns && !unquoted.contains(",\t") {
                return Self::Mark(mark);
            }
        }
        let spaced = unquoted.split(',').filter(|cell| has_spaces(cell)).count();
        let commas = unquoted.matches(',').count();
        // In "1,5 2,5" nearly every stretch between commas holds a space.
        let decimal = spaced > 0 && 2 * spaced + 1 >= commas && !unquoted.contains(", ");
        if commas > 0 && !decimal { Self::Mark(',') } else { Self::Spaces }
    }

    /// The cells of a line, without their padding and quotes.
    pub fn split(self, line: &str) -> impl Iterator<Item = &str> {
        let mut in_quotes = false;
        let splits = move |c: char| {
            in_quotes ^= c == '"';
            !in_quotes
                && match self {
                    Self::Mark(mark) => c == mark,
                    Self::Spaces => c == ' ' || c == '\t',
                }
        };
        line.split(splits)
            .filter(move |cell| self != Self::Spaces || !cell.is_empty())
            .map(|cell| cell.trim_matches(|c: char| c.is_whitespace() || c == '"'))
    }
}

/// A cell's number, with a point or a comma for its decimals. A missing value is NaN.
pub(super) fn number(cell: &str) -> Option<f64> {
    const MISSING: [&str; 13] = [
        "",
        "na",
        "n/a",
        "#n/a",
        "#nv",
        "null",
        "none",
        "-",
        "--",
        "bad",
        "no data",
        "nan(ind)",
        "-nan(ind)",
    ];
    if let Ok(value) = cell.parse() {
        return Some(value);
    }
    if MISSING.iter().any(|word| word.eq_ignore_ascii_case(cell)) {
        return Some(f64::NAN);
    }
    let plain = |c| match c {
        ',' => '.',
        '\u{2212}' => '-',
        // Fortran's exponent for double precision.
        'D' | 'd' => 'e',
        _ => c,
    };
    cell.chars().map(plain).collect::<String>().parse().ok()
}

pub(super) fn starts_as_number(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
}

/// Whether `mark` could group thousands here, as in `1,234`.
pub(super) fn could_be_thousands(cell: &str, mark: char) -> bool {
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    cell.trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && digits(whole)
            && digits(rest)
    })
}

/// Watches a table's numbers for decimal marks that could be read in two ways.
#[derive(Default)]
pub(super) struct Marks<'a> {
    /// The first line and cell with a point, and with a comma.
    first: [Option<(usize, &'a str)>; 2],
    surely_decimal: bool,
    has_hundreds: bool,
    leading_zero: Option<(usize, &'a str)>,
}

impl<'a> Marks<'a> {
    pub fn see(&mut self, line: usize, cell: &'a str) {
        if let Some(mark) = cell.bytes().find(|byte| matches!(byte, b'.' | b',')) {
            self.first[usize::from(mark == b',')].get_or_insert((line, cell));
            self.surely_decimal = self.surely_decimal || !could_be_thousands(cell, mark.into());
        } else if let digits @ [first @ b'0'..=b'9', b'0'..=b'9', ..] =
            cell.trim_start_matches('-').as_bytes()
        {
            self.has_hundreds |= digits.len() == 3;
            if *first == b'0' {
                self.leading_zero.get_or_insert((line, cell));
            }
        }
    }

    pub fn check(&self, separator: Separator) -> Result<(), String> {
        let unsure = !self.surely_decimal && self.has_hundreds;
        match (self.first, self.leading_zero) {
            ([Some((line, point)), Some((other, comma))], _) => Err(format!(
                "line {line} has {point} and line {other} has {comma}; use one decimal mark \
                 throughout, and no thousands separator"
            )),
            ([None, Some((line, cell))], _) | ([Some((line, cell)), None], _)
                if unsure && (cell.contains(',') || separator == Separator::Mark(';')) =>
            {
                Err(format!(
                    "line {line}: the mark in {cell} could be for decimals or thousands; save the \
                     numbers with no thousands separator, or with more decimals"
                ))
            }
            ([None, None], Some((line, cell))) if separator == Separator::Mark(',') => {
                Err(format!(
                    "line {line}: {cell} looks like the decimals of the number before it; with decimal \
                 commas, separate the cells by semicolons or tabs"
                ))
            }
            _ => Ok(()),
        }
    }
}

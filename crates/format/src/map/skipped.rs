//! Header lines that were not understood, and the doubt that they cast on an assumed unit.

use super::keys::bare;
use super::units::Unit;
use crate::error::quoted;

#[derive(Debug)]
pub(super) struct Skipped {
    pub line: usize,
    quotation: String,
    /// The units of length that it names. One that cannot be read, such as inches, is `None`.
    units: Vec<(String, Option<Unit>)>,
}

impl Skipped {
    pub fn new(line: usize, text: &str) -> Self {
        let is_dated = text.to_lowercase().contains("yy");
        let is_timed = text.as_bytes().windows(3).any(|w| w[1] == b':' && w[0].is_ascii_digit());
        let unit = |word: &str| match word.to_lowercase().as_str() {
            "inch" | "inches" | "uin" | "µin" | "μin" | "mil" | "mils" | "waves" => Some(None),
            "mm" if is_dated => None,
            "pm" if is_timed || word != "pm" => None,
            "m" if word != "m" => None,
            _ => Unit::parse(word).ok().map(Some),
        };
        let words = text.split(|c: char| !c.is_alphabetic() && !"'¦\u{83}".contains(c));
        let mut units = Vec::new();
        for (word, unit) in words.filter_map(|word| Some((word, unit(word)?))) {
            if units.iter().all(|(_, known)| *known != unit) {
                units.push((word.to_owned(), unit));
            }
        }
        Self { line, quotation: quoted(bare(text)), units }
    }
}

/// Says which lines were skipped.
pub(super) fn note(skipped: &[Skipped]) -> Option<String> {
    const MOST_QUOTED: usize = 6;
    let quote = |skipped: &Skipped| format!("line {} {}", skipped.line, skipped.quotation);
    let last = skipped.last()?.line;
    let mut lines: Vec<_> = skipped.iter().take(MOST_QUOTED).map(quote).collect();
    if skipped.len() > MOST_QUOTED {
        lines.push(format!("and {} more up to line {last}", skipped.len() - MOST_QUOTED));
    }
    Some(format!("skipped in the header: {}", lines.join(", ")))
}

/// Says that the heights are taken to be in the unit of the width, which is `assumed` if it has
/// one, or refuses that if a skipped line names another.
pub(super) fn assume(skipped: &[Skipped], assumed: Option<Unit>) -> Result<String, String> {
    let mut named = skipped.iter().flat_map(|line| line.units.iter().map(move |unit| (line, unit)));
    // A width with no unit may be in the one unit that the header names.
    let expected = assumed.map(Some).or(named.clone().next().map(|(_, (_, unit))| *unit));
    let name = assumed.map_or("the unit of the width".into(), |unit| unit.to_string());
    match named.find(|(_, (_, unit))| Some(*unit) != expected) {
        Some((Skipped { line, quotation, .. }, (word, _))) => Err(format!(
            "line {line}: {quotation} was not understood, and names {word}, where the heights \
             would be taken to be in {name}; give their unit with --z-unit"
        )),
        None => Ok(format!("the heights are assumed to be in {name}; --z-unit says otherwise")),
    }
}

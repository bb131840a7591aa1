//! Units of length.

use std::fmt;

use crate::error::quoted;

/// A power of ten of the metre.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Unit(i32);

const SYMBOLS: [(&str, i32); 7] =
    [("m", 0), ("cm", -2), ("mm", -3), ("µm", -6), ("nm", -9), ("Å", -10), ("pm", -12)];

impl Unit {
    pub const METRE: Self = Self(0);
    pub const MILLIMETRE: Self = Self(-3);
    pub const MICROMETRE: Self = Self(-6);
    pub const NANOMETRE: Self = Self(-9);

    pub fn parse(text: &str) -> Result<Self, String> {
        let bare = text.trim_matches(|c: char| c.is_whitespace() || "()[]\"'.,".contains(c));
        let word = bare.to_lowercase().replace("metre", "meter");
        let word = word.strip_suffix('s').filter(|word| word.len() > 3).unwrap_or(&word);
        Ok(Self(match word {
            "m" | "meter" | "м" => 0,
            "cm" | "centimeter" | "см" => -2,
            "mm" | "millimeter" | "мм" => -3,
            // The micro sign, the Greek letter, and the first as misread or saved in other code
            // pages: UTF-8 taken for Latin-1, DOS, GBK and Shift JIS.
            "\u{b5}m" | "\u{3bc}m" | "â\u{b5}m" | "î¼m" | "æm" | "¦ìm" | "\u{83}êm" => -6,
            // Bruker writes a tilde for the micro sign.
            "~m" | "um" | "micron" | "micrometer" | "mikrometer" | "мкм" => -6,
            "nm" | "nanometer" | "нм" => -9,
            "å" | "a\u{30a}" | "angstrom" | "ångström" => -10,
            "pm" | "picometer" => -12,
            _ => {
                let known = "m, cm, mm, µm or um, nm, Å, pm";
                return Err(format!("{} is not a unit of length ({known})", quoted(text.trim())));
            }
        }))
    }

    /// The unit in which this many metres is a number from 1 to 1000, as microscopes show it.
    pub fn fitting(metres: f64) -> Self {
        [0, -3, -6]
            .into_iter()
            .map(Self)
            .find(|unit| unit.convert(metres, Self::METRE) >= 1.0)
            .unwrap_or(Self(-9))
    }

    /// A value given in `from`, in this unit. Powers of ten are exact, so it rounds only once.
    pub fn convert(self, value: f64, from: Self) -> f64 {
        let factor = 10_i64.pow(from.0.abs_diff(self.0)) as f64;
        if from >= self { value * factor } else { value / factor }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let symbol = SYMBOLS.iter().find(|(_, power)| *power == self.0);
        f.write_str(symbol.ok_or(fmt::Error)?.0)
    }
}

/// The standard symbol for a unit, however it is spelt.
pub(crate) fn unit_name(text: &str) -> Result<String, String> {
    Unit::parse(text).map(|unit| unit.to_string())
}

/// A length as a file or an option states it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Extent {
    pub value: f64,
    pub unit: Option<Unit>,
}

impl Extent {
    /// Reads `5.02 µm`, `5,02um` or `20`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let (number, unit) = Self::split(text);
        let value = number.replace(',', ".").parse().ok().filter(|value| is_size(*value));
        let value = value.ok_or_else(|| format!("{} is not a positive length", quoted(text)))?;
        let unit = Some(unit.trim()).filter(|unit| !unit.is_empty());
        Ok(Self { value, unit: unit.map(Unit::parse).transpose()? })
    }

    /// The number at the start of a text, and the rest.
    pub fn split(text: &str) -> (&str, &str) {
        let end = text.find(|c: char| !c.is_ascii_digit() && !"+-.,eE".contains(c));
        let (number, unit) = text.split_at(end.unwrap_or(text.len()));
        (number.trim_end_matches(','), unit)
    }

    pub fn times(self, factor: f64) -> Self {
        Self { value: self.value * factor, ..self }
    }

    /// For a unit that is the format's choice and not the user's, and so need not be kept.
    pub fn in_metres(self) -> Self {
        let metres =
            |from| Self { value: Unit::METRE.convert(self.value, from), unit: Some(Unit::METRE) };
        self.unit.map_or(self, metres)
    }
}

pub(super) fn is_size(value: f64) -> bool {
    (1e-100..=1e100).contains(&value)
}

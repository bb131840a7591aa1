//! What a height map's file may leave unsaid.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use serde::de::{self, Deserializer, Visitor};
use serde::{Deserialize, Serialize, Serializer};

use super::cell::could_be_thousands;
use super::layout::{Channel, RowOrder, Shape};
use super::units::{Extent, Unit};
use crate::Error;

/// The size, units and layout of a height map. Each takes the place of what the file says.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[serde(rename_all = "kebab-case", default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MapOptions {
    /// Size of a height map along x, such as 20 or 20um; needed if its file states none
    #[cfg_attr(feature = "clap", arg(long, value_name = "LENGTH"))]
    pub width: Option<Length>,
    /// Size of a height map along y [default: as in the file, or so that pixels are square]
    #[cfg_attr(feature = "clap", arg(long, value_name = "LENGTH"))]
    pub depth: Option<Length>,
    /// Unit of the result, and of sizes that have none: m, cm, mm, um, nm, angstrom or pm
    #[cfg_attr(feature = "clap", arg(long, value_name = "UNIT"))]
    pub unit: Option<String>,
    /// Unit of the heights in the file [default: as the file says, or that of the width]
    #[cfg_attr(feature = "clap", arg(long, value_name = "UNIT"))]
    pub z_unit: Option<String>,
    /// Which edge the file's first row is [default: as its format has it; bottom-first if bare]
    #[cfg_attr(feature = "clap", arg(long, value_enum, value_name = "ORDER"))]
    pub row_order: Option<RowOrder>,
    /// Columns and rows, such as 512x256, of a file that only lists its heights
    #[cfg_attr(feature = "clap", arg(long, value_name = "COLUMNSxROWS"))]
    pub shape: Option<Shape>,
    /// Which of a file's images to read, by name or counted from 0 [default: the one of heights]
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME|K"))]
    pub channel: Option<Channel>,
}

impl MapOptions {
    /// Checks the options without reading a file.
    pub fn validate(&self) -> Result<(), Error> {
        self.units().map(drop).map_err(Error::Options)
    }

    /// `unit` and `z_unit`.
    pub(super) fn units(&self) -> Result<[Option<Unit>; 2], String> {
        let parse = |name: &str, unit: &Option<String>| {
            unit.as_deref().map(Unit::parse).transpose().map_err(|why| format!("{name}: {why}"))
        };
        Ok([parse("unit", &self.unit)?, parse("z-unit", &self.z_unit)?])
    }
}

/// A positive length with or without a unit, parsed from text such as `20`, `20um` or `5.02 µm`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Length(pub(super) Extent);

impl Length {
    /// The number.
    pub fn value(self) -> f64 {
        self.0.value
    }

    /// The standard symbol of its unit, such as `µm`.
    pub fn unit(self) -> Option<String> {
        self.0.unit.map(|unit| unit.to_string())
    }
}

impl FromStr for Length {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = text.trim().split(|c: char| !c.is_ascii_digit() && c != ',').next();
        if number.is_some_and(|number| could_be_thousands(number, ',')) {
            return Err(Error::Options(format!(
                "the comma in {text:?} could mark decimals or thousands; use a point or nothing"
            )));
        }
        Extent::parse(text).map(Self).map_err(Error::Options)
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.value)?;
        self.0.unit.map_or(Ok(()), |unit| write!(f, " {unit}"))
    }
}

impl Serialize for Length {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.unit {
            None => serializer.serialize_f64(self.0.value),
            Some(_) => serializer.collect_str(self),
        }
    }
}

impl<'de> Deserialize<'de> for Length {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(LengthVisitor)
    }
}

struct LengthVisitor;

impl Visitor<'_> for LengthVisitor {
    type Value = Length;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a length such as 20 or \"20 um\"")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Length, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Length, E> {
        self.visit_str(&value.to_string())
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Length, E> {
        self.visit_f64(value as f64)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Length, E> {
        self.visit_f64(value as f64)
    }
}

impl schemars::JsonSchema for Length {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Length".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({ "type": ["number", "string"] })
    }
}

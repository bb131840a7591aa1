//! Measured rates, which have units.

use facetflow_plugin::{Parameter, Parameters, Result};

use crate::Table;

/// The surface's unit of length. A run fills it in for a plugin that also declares [`TIME_UNIT`].
pub const LENGTH_UNIT: Parameter = Parameter::new(
    "length-unit",
    "",
    "The unit of length that measured rates are converted to; the surface's own, if it has one.",
);
/// The run's unit of time.
pub const TIME_UNIT: Parameter = Parameter::new(
    "time-unit",
    "",
    "The unit of time that measured rates are converted to; the surface's own, if it has one.",
);

const MICROMETRES: [(&str, f64); 8] = [
    ("m", 1e6),
    ("cm", 1e4),
    ("mm", 1e3),
    ("µm", 1.0),
    ("um", 1.0),
    ("nm", 1e-3),
    ("Å", 1e-4),
    ("pm", 1e-6),
];
const SECONDS: [(&str, f64); 4] = [("ms", 1e-3), ("s", 1.0), ("min", 60.0), ("h", 3600.0)];

/// Normal velocities that were measured on a real material.
#[derive(Clone, Copy, Debug)]
pub struct MeasuredRates {
    crystal: &'static str,
    table: &'static str,
}

/// Silicon in 30% KOH at 70 °C. Etching is negative growth.
const KOH: MeasuredRates =
    MeasuredRates { crystal: "cubic", table: "{100}=-0.797; {110}=-1.455; {111}=-0.005" };

impl MeasuredRates {
    /// The units of length and time that they are listed in, and that hold where none is given.
    pub const UNITS: [&str; 2] = ["µm", "min"];

    /// The rates with this name, such as `koh`.
    pub fn named(name: &str) -> Option<Self> {
        name.trim().eq_ignore_ascii_case("koh").then_some(KOH)
    }

    /// The rates as the value of the parameter `name`, for the crystal and in the units `given`.
    pub fn table(&self, name: &'static str, given: &Parameters) -> Result<Table> {
        if given.text("crystal")?.trim() != self.crystal {
            return Err(format!(
                "parameter `{name}`: these rates are for a {} crystal",
                self.crystal
            ));
        }
        let micrometres = size(given, "length-unit", Self::UNITS[0], &MICROMETRES)?;
        let minutes = size(given, "time-unit", Self::UNITS[1], &SECONDS)? / 60.0;
        let mut table = Table::new(name, self.table, given)?;
        table.entries.iter_mut().for_each(|entry| entry.value *= minutes / micrometres);
        Ok(table)
    }
}

/// The size of the unit that the parameter `name` gives.
fn size(given: &Parameters, name: &str, default: &str, units: &[(&str, f64)]) -> Result<f64> {
    let unit = Some(given.text(name)?.trim()).filter(|unit| !unit.is_empty()).unwrap_or(default);
    units.iter().find(|(symbol, _)| *symbol == unit).map(|&(_, size)| size).ok_or_else(|| {
        let known: Vec<_> = units.iter().map(|&(symbol, _)| symbol).collect();
        format!("measured rates need a `{name}` among {}, not `{unit}`", known.join(", "))
    })
}

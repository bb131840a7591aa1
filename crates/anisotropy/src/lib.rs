//! A law's parameter that depends on the facet's orientation, such as an etch rate or an energy.
//!
//! A table is one number, or entries `KEY=VALUE` parted by semicolons. A key is a Miller family
//! `{111}`, one plane `(1-11)`, a gradient `1,0`, or `*` for all other orientations.

mod crystal;
mod measured;
mod pairs;

#[doc(hidden)]
pub use crystal::wafer_parameters;
pub use crystal::{C_OVER_A, CRYSTAL, MISCUT, MISCUT_DIRECTION, ROTATION, SUBSTRATE};
pub use measured::{LENGTH_UNIT, MeasuredRates, TIME_UNIT};
pub use pairs::PairTable;

use crystal::wafer;
use facetflow_miller::Wafer;
use facetflow_plugin::{Parameters, Result};

/// A facet takes the nearest entry within this many radians, so that 1.414 serves for √2.
const TOLERANCE: f64 = 1e-3;

/// A value for each orientation.
#[derive(Clone, Debug)]
pub struct Table {
    name: &'static str,
    entries: Vec<Entry>,
    others: Option<f64>,
}

#[derive(Clone, Debug)]
struct Entry {
    key: String,
    normal: [f64; 3],
    value: f64,
}

/// The gradient of a facet with this normal.
#[inline]
pub fn gradient([x, y, z]: [f64; 3]) -> [f64; 2] {
    [-x / z, -y / z]
}

impl Table {
    /// Reads `text`, the value of the parameter `name`, for the crystal that `given` describes.
    pub fn new(name: &'static str, text: &str, given: &Parameters) -> Result<Self> {
        let wafer = wafer(given)?;
        let mut table = Self { name, entries: Vec::new(), others: None };
        for entry in entries(text) {
            let added = table.add(entry, &wafer);
            added.map_err(|cause| format!("parameter `{name}`, at `{entry}`: {cause}"))?;
        }
        if table.values().next().is_none() {
            return Err(format!("parameter `{name}` gives no upward orientation a value"));
        }
        Ok(table)
    }

    /// Every value in the table.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.entries.iter().map(|entry| entry.value).chain(self.others)
    }

    /// The value for a facet with this unit normal.
    #[inline]
    pub fn at(&self, normal: [f64; 3]) -> Result<f64> {
        let (mut least, mut value) = (TOLERANCE * TOLERANCE, self.others);
        for entry in &self.entries {
            let distance = squared_distance(entry.normal, normal);
            if distance < least {
                (least, value) = (distance, Some(entry.value));
            }
        }
        value.ok_or_else(|| self.missing(normal))
    }

    fn add(&mut self, entry: &str, wafer: &Wafer) -> Result<()> {
        let (key, value) = key_and_value(entry)?;
        if key == "*" {
            let twice = self.others.replace(value).is_some();
            return if twice { Err("a second value for all orientations".into()) } else { Ok(()) };
        }
        for normal in gradients(key, wafer)?.into_iter().map(normal) {
            let same = |old: &&Entry| squared_distance(old.normal, normal) < 1e-20;
            if let Some(old) = self.entries.iter().find(same) {
                return Err(format!("`{}` has already given this orientation a value", old.key));
            }
            self.entries.push(Entry { key: key.into(), normal, value });
        }
        Ok(())
    }

    #[cold]
    fn missing(&self, normal: [f64; 3]) -> String {
        let key = gradient_key(normal);
        let tilt = |normal: [f64; 3]| normal[2].min(1.0).acos();
        let turn = |entry: &Entry| {
            let ([a, b, _], [x, y, _]) = (entry.normal, normal);
            (a * y - b * x).atan2(a * x + b * y).to_degrees().rem_euclid(360.0)
        };
        let turned = self.entries.iter().filter(|entry| {
            entry.key.starts_with('{') && (tilt(entry.normal) - tilt(normal)).abs() < TOLERANCE
        });
        let hint = turned.min_by(|a, b| turn(a).total_cmp(&turn(b))).map(|entry| {
            format!(" It is as steep as {}, turned by {:.1} degrees.", entry.key, turn(entry))
        });
        format!(
            "parameter `{}` has no value for the facets of gradient {key}.{} Add an entry \
             `{key}=VALUE` or `*=VALUE`, or set `substrate`, `crystal` and `rotation` to those \
             of the surface",
            self.name,
            hint.unwrap_or_default()
        )
    }
}

fn entries(text: &str) -> impl Iterator<Item = &str> {
    text.split([';', '\n']).map(str::trim).filter(|entry| !entry.is_empty())
}

fn key_and_value(entry: &str) -> Result<(&str, f64)> {
    let (key, value) = entry.split_once('=').unwrap_or(("*", entry));
    if value.contains('=') {
        return Err("entries are parted by semicolons, as in {111}=1; {100}=2".into());
    }
    Ok((key.trim(), number(value)?))
}

fn normal([p, q]: [f64; 2]) -> [f64; 3] {
    let length = p.hypot(q).hypot(1.0);
    [-p, -q, 1.0].map(|component| component / length)
}

/// The key that names the orientation with this normal.
fn gradient_key(normal: [f64; 3]) -> String {
    let [p, q] = gradient(normal).map(|component| (component * 1e6).round() / 1e6 + 0.0);
    format!("{p},{q}")
}

fn gradients(key: &str, wafer: &Wafer) -> Result<Vec<[f64; 2]>> {
    if key.starts_with('{') {
        return wafer.gradients(key).map_err(|cause| cause.to_string());
    }
    match key.trim_start_matches('(').trim_end_matches(')').split(',').collect::<Vec<_>>()[..] {
        [p, q] => Ok(vec![[number(p)?, number(q)?]]),
        _ if key.starts_with('(') => {
            Ok(Vec::from_iter(wafer.gradient(key).map_err(|cause| cause.to_string())?))
        }
        _ => Err("a key is a family such as {111}, a plane such as (1-11), a gradient such as \
                  1,0, or *"
            .into()),
    }
}

fn number(text: &str) -> Result<f64> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("`{}` is not a number such as 0.5 or 1e-3", text.trim()))
}

#[inline]
fn squared_distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]) * (a[axis] - b[axis])).sum()
}

//! What the lines above a text map's numbers say of its shape, size and units.

use super::cell::{number, starts_as_number};
use super::keys::{Key, bare, entry};
use super::layout::RowOrder;
use super::raw::Raw;
use super::skipped::Skipped;
use super::table::Line;
use super::units::{Extent, Unit};
use crate::error::quoted;

#[derive(Default)]
pub(super) struct Header {
    /// The program that wrote it, if that is known, and the order of its rows.
    pub origin: Option<(&'static str, RowOrder)>,
    pub channel: Option<String>,
    pub counts: [Option<usize>; 2],
    pub size: [Option<Extent>; 2],
    pub lateral_units: [Option<Unit>; 2],
    pub z_unit: Option<Result<Unit, String>>,
    pub void_pixels: usize,
    pitch: [Option<Extent>; 2],
    common_unit: Option<Unit>,
    nanometres_per_count: Option<f64>,
    gwyddion_sizes: usize,
    pub skipped: Vec<Skipped>,
}

const GWYDDION_MATRIX: (&str, RowOrder) = ("Gwyddion matrix", RowOrder::TopFirst);
/// Gwyddion's y runs from the top of the image downwards.
const GWYDDION_XYZ: (&str, RowOrder) = ("Gwyddion XYZ", RowOrder::TopFirst);

impl Header {
    pub fn parse(lines: &[Line]) -> Result<Self, String> {
        if let Some(header) = Self::by_place(lines) {
            return Ok(header);
        }
        let mut header = Self::default();
        for &(line, text) in lines {
            let understood = match entry(text) {
                Some((key, value)) => header.take(key, &value, line),
                None => Ok(bare(text).is_empty() || bare(text).starts_with("sep=")),
            };
            if !understood.map_err(|why| format!("line {line}: {why}"))? {
                header.skipped.push(Skipped::new(line, text));
            }
        }
        if header.gwyddion_sizes >= 2 {
            header.origin = Some(GWYDDION_MATRIX);
        } else if header.channel.is_some() && lines.iter().any(states_lateral_units) {
            header.origin = Some(GWYDDION_XYZ);
        }
        Ok(header)
    }

    /// Returns whether the value is of the kind that the key calls for.
    fn take(&mut self, key: Key, value: &str, line: usize) -> Result<bool, String> {
        let axes = |axis: Option<usize>| axis.map_or(0..2, |axis| axis..axis + 1);
        let z_unit = |text: &str| {
            let hint = "export the height channel, or give --z-unit";
            Some(Unit::parse(text).map_err(|why| format!("line {line}: {why}; {hint}")))
        };
        let pixels = value.trim_end_matches("pixels").trim_end_matches("px");
        let count = pixels.trim().parse::<usize>().ok();
        match key {
            _ if value.is_empty() => {}
            Key::Channel => self.channel = Some(value.into()),
            Key::ZUnit => self.z_unit = z_unit(value),
            Key::Unit => {
                self.common_unit = Unit::parse(value).ok();
                self.z_unit = self.z_unit.take().or(z_unit(value));
            }
            Key::LateralUnit(axis) => {
                self.lateral_units[axes(axis)].fill(Some(Unit::parse(value)?))
            }
            // A title such as "Height (nm)".
            Key::GwyddionSize(1) if Unit::parse(value).is_ok() => self.z_unit = z_unit(value),
            _ if !starts_as_number(value) => return Ok(false),
            Key::ZAmplitude => self.z_unit = z_unit(Extent::split(value).1),
            Key::NanometresPerCount => {
                self.nanometres_per_count = Some(Extent::parse(value)?.value);
            }
            Key::VoidPixels => {
                self.void_pixels = count.ok_or(format!("{} is not a count", quoted(value)))?;
            }
            Key::Count(_) if count.is_none() => return Ok(false),
            Key::Count(axis) | Key::SizeOrCount(axis) | Key::GwyddionSize(axis)
                if count.is_some() && (key != Key::GwyddionSize(axis) || pixels != value) =>
            {
                state(&mut self.counts[axis], count, "number of points")?;
            }
            Key::Pitch(axis) => self.pitch[axes(axis)].fill(Some(Extent::parse(value)?)),
            Key::Size(axis) | Key::SizeOrCount(axis) | Key::GwyddionSize(axis) => {
                self.gwyddion_sizes += usize::from(key == Key::GwyddionSize(axis));
                state(&mut self.size[axis], Some(Extent::parse(value)?), "size")?;
            }
            Key::Count(_) => return Ok(false),
        }
        Ok(true)
    }

    /// Gwyddion's lines in a language or code page whose words are not known here: the channel, two
    /// lengths or the lateral unit, and the values' unit. Other lines in plain ASCII could be
    /// anything, so they are not guessed at.
    fn by_place(lines: &[Line]) -> Option<Self> {
        let entries = lines.iter().map(|(_, line)| line.strip_prefix('#')?.split_once([':', '：']));
        let entries = entries.collect::<Option<Vec<_>>>()?;
        let (channel, values) = (entries.first()?, entries.last()?);
        let length = |text| Extent::parse(text).ok().filter(|extent| extent.unit.is_some());
        let header = Self {
            channel: Some(channel.1.trim().into()),
            z_unit: Some(Ok(Unit::parse(values.1).ok()?)),
            ..Self::default()
        };
        let names_channel = !channel.0.is_ascii() || states_channel(&lines[0]);
        match entries[..] {
            [_, width, height, _] if !height.0.is_ascii() => Some(Self {
                origin: Some(GWYDDION_MATRIX),
                size: [Some(length(width.1)?), Some(length(height.1)?)],
                ..header
            }),
            [_, lateral, _]
                if names_channel && [lateral.1, values.1].map(str::trim) == ["m"; 2] =>
            {
                let lateral_units = [Some(Unit::METRE); 2];
                Some(Self { origin: Some(GWYDDION_XYZ), lateral_units, ..header })
            }
            _ => None,
        }
    }

    pub fn shape(&self) -> Option<[usize; 2]> {
        Some([self.counts[0]?, self.counts[1]?])
    }

    /// Adds what the header says to what the numbers and their titles do.
    pub fn describe(self, mut raw: Raw) -> Raw {
        for (axis, count) in [raw.columns, raw.rows].into_iter().enumerate() {
            let spanned = self.pitch[axis].map(|pitch| pitch.times(count as f64).in_metres());
            // One lateral unit serves both axes.
            let unit =
                self.lateral_units[axis].or(self.lateral_units[1 - axis]).or(self.common_unit);
            let extent = self.size[axis].or(spanned).or(raw.size[axis]);
            raw.size[axis] = extent.map(|extent| Extent { unit: extent.unit.or(unit), ..extent });
        }
        raw.z_unit = raw.z_unit.or(self.z_unit);
        if let (None, Some(factor)) = (&raw.z_unit, self.nanometres_per_count) {
            raw.heights.iter_mut().for_each(|z| *z *= factor);
            raw.z_unit = Some(Ok(Unit::NANOMETRE));
        }
        if let Some((format, row_order)) = self.origin {
            raw.format = format;
            raw.row_order = Some(row_order);
        }
        raw.channel = raw.channel.or(self.channel);
        raw.skipped = self.skipped;
        raw
    }
}

fn state<T: PartialEq>(slot: &mut Option<T>, value: Option<T>, what: &str) -> Result<(), String> {
    if slot.is_some() && *slot != value {
        return Err(format!("the {what} is stated twice, differently"));
    }
    *slot = value;
    Ok(())
}

pub(super) fn states_size(line: &str) -> bool {
    matches!(entry(line), Some((Key::GwyddionSize(_) | Key::Size(_), value))
        if number(Extent::split(&value).0).is_some_and(f64::is_finite))
}

pub(super) fn states_channel(&(_, line): &Line) -> bool {
    line.starts_with('#') && matches!(entry(line), Some((Key::Channel, _)))
}

fn states_lateral_units(&(_, line): &Line) -> bool {
    line.starts_with('#') && matches!(entry(line), Some((Key::LateralUnit(None), _)))
}

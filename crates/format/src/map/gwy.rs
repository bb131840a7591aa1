//! Gwyddion's own format: a tree of named objects, each with its length in bytes.
//!
//! Only the images at the top of the tree are opened, so nesting costs nothing.

use std::collections::BTreeMap;

use super::layout::{Channel, Offer, RowOrder, choose};
use super::raw::{Raw, point_count};
use super::units::{Extent, Unit};
use crate::error::quoted;

pub(super) const MAGIC: &[u8] = b"GWYP";

pub(super) fn parse(bytes: &[u8], wanted: Option<&Channel>) -> Result<Raw, String> {
    let mut file = Cursor { bytes, at: MAGIC.len() };
    let Value::Object(b"GwyContainer", container) = file.value(b'o')? else {
        return Err("it holds no GwyContainer".into());
    };
    let container = container.components()?;
    let mut images = BTreeMap::new();
    for (name, value) in &container {
        let id = str::from_utf8(name)
            .ok()
            .and_then(|name| name.strip_prefix('/')?.strip_suffix("/data")?.parse::<u32>().ok());
        if let (Some(id), Value::Object(b"GwyDataField", field)) = (id, value) {
            images.insert(id, field.components()?);
        }
    }
    if images.is_empty() {
        return Err("it holds no image; in Gwyddion, rasterize XYZ data to make one".into());
    }
    let images: Vec<_> = images.into_iter().collect();
    let mut offers = Vec::new();
    for (id, field) in &images {
        let name = text(&container, &format!("/{id}/data/title")).unwrap_or_default();
        let is_height = unit(field, "si_unit_z")?.is_none_or(|unit| unit.is_ok());
        offers.push(Offer { name, is_height });
    }
    let chosen = choose(&offers, wanted)?;
    let (id, field) = &images[chosen];
    let name = quoted(&offers[chosen].name);
    let mut raw = image(field).map_err(|why| format!("channel {name}: {why}"))?;
    if container.contains_key(format!("/{id}/mask").as_bytes()) {
        raw.notes.push("the channel's mask is ignored; points under it count as measured".into());
    }
    Ok(raw.among(offers, chosen))
}

fn image(field: &Components) -> Result<Raw, String> {
    let count = |name: &str| match field.get(name.as_bytes()) {
        Some(&Value::Integer(count @ 0..)) => Ok(count as usize),
        _ => Err(format!("{name} is not a count")),
    };
    let lateral = unit(field, "si_unit_xy")?.transpose()?;
    let extent = |name: &str| match field.get(name.as_bytes()) {
        Some(&Value::Real(value)) => Some(Extent { value, unit: lateral }),
        _ => None,
    };
    let (columns, rows) = (count("xres")?, count("yres")?);
    let points = point_count(columns, rows)?;
    let data = match field.get(b"data".as_slice()) {
        Some(Value::Reals(data)) if data.len() == points => data,
        _ => return Err(format!("it does not hold {columns} x {rows} values")),
    };
    Ok(Raw {
        format: "Gwyddion",
        columns,
        rows,
        heights: data.iter().map(|&z| f64::from_le_bytes(z)).collect(),
        size: [extent("xreal"), extent("yreal")],
        z_unit: unit(field, "si_unit_z")?,
        row_order: Some(RowOrder::TopFirst),
        ..Raw::default()
    })
}

fn text(components: &Components, name: &str) -> Option<String> {
    match components.get(name.as_bytes()) {
        Some(Value::Text(text)) => Some(String::from_utf8_lossy(text).into_owned()),
        _ => None,
    }
}

/// The outer error is for damage, and the inner one for a unit that is not a length.
fn unit(field: &Components, name: &str) -> Result<Option<Result<Unit, String>>, String> {
    let Some(Value::Object(_, unit)) = field.get(name.as_bytes()) else { return Ok(None) };
    let symbol = text(&unit.components()?, "unitstr").filter(|symbol| !symbol.is_empty());
    Ok(symbol.map(|symbol| Unit::parse(&symbol).map_err(|why| format!("{name}: {why}"))))
}

type Components<'a> = BTreeMap<&'a [u8], Value<'a>>;

enum Value<'a> {
    Integer(i32),
    Real(f64),
    Reals(&'a [[u8; 8]]),
    Text(&'a [u8]),
    /// Its type, and its components still unread.
    Object(&'a [u8], Cursor<'a>),
    Other,
}

/// The file up to the end of one object, and a place in it.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Cursor<'a> {
    fn components(mut self) -> Result<Components<'a>, String> {
        let mut components = Components::new();
        while self.at < self.bytes.len() {
            let name = self.string()?;
            let [kind] = self.array()?;
            components.insert(name, self.value(kind)?);
        }
        Ok(components)
    }

    fn value(&mut self, kind: u8) -> Result<Value<'a>, String> {
        Ok(match kind {
            b'b' | b'c' => self.take(1).map(|_| Value::Other)?,
            b'q' => self.take(8).map(|_| Value::Other)?,
            b'i' => Value::Integer(i32::from_le_bytes(self.array()?)),
            b'd' => Value::Real(f64::from_le_bytes(self.array()?)),
            b's' => Value::Text(self.string()?),
            b'o' => {
                let name = self.string()?;
                let length = self.counted(1)?.len();
                let body = Cursor { bytes: &self.bytes[..self.at], at: self.at - length };
                Value::Object(name, body)
            }
            b'C' => self.counted(1).map(|_| Value::Other)?,
            b'I' => self.counted(4).map(|_| Value::Other)?,
            b'Q' => self.counted(8).map(|_| Value::Other)?,
            b'D' => Value::Reals(self.counted(8)?.as_chunks().0),
            b'S' | b'O' => {
                for _ in 0..u32::from_le_bytes(self.array()?) {
                    self.value(kind.to_ascii_lowercase())?;
                }
                Value::Other
            }
            _ => return Err(format!("byte {}: 0x{kind:02X} is not a type of value", self.at - 1)),
        })
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8], String> {
        let taken = self.bytes[self.at..].get(..length);
        let taken = taken.ok_or_else(|| format!("byte {}: it is cut short or damaged", self.at))?;
        self.at += length;
        Ok(taken)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], String> {
        self.take(N).map(|bytes| std::array::from_fn(|index| bytes[index]))
    }

    /// A count, then that many items of `width` bytes.
    fn counted(&mut self, width: usize) -> Result<&'a [u8], String> {
        let count = u32::from_le_bytes(self.array()?) as usize;
        self.take(count.saturating_mul(width))
    }

    fn string(&mut self) -> Result<&'a [u8], String> {
        let length = self.bytes[self.at..].iter().take_while(|&&byte| byte != 0).count();
        Ok(&self.take(length + 1)?[..length])
    }
}

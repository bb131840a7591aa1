//! NumPy's `.npy`: a Python dictionary as text, then the raw array. Pickles are never opened.

use std::io::{self, Write};

use super::layout::Shape;
use super::raw::{Raw, point_count};
use super::{HeightMap, xyz};
use crate::error::quoted;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// Three columns are XYZ rows, unless `shape` says that they are the map.
pub(super) fn parse(bytes: &[u8], shape: Option<Shape>) -> Result<Raw, String> {
    let is_map = |columns, rows| shape == Some(Shape([columns, rows]));
    let (length, rest) = match &bytes[MAGIC.len()..] {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        [version @ (0 | 4..), ..] => return Err(format!(".npy version {version} is not known")),
        _ => return Err("the file ends within its header".into()),
    };
    let (header, data) =
        rest.split_at_checked(length as usize).ok_or("the file ends within its header")?;
    let header = String::from_utf8_lossy(header).replace('"', "'").replace(' ', "");
    let field = |start: &str, end: &[char]| header.split_once(start)?.1.split(end).next();

    let kind = field("'descr':'", &['\'']).ok_or("the array does not hold plain numbers")?;
    let (width, number) = decoder(kind.trim_start_matches(['<', '>', '|', '=']))
        .ok_or_else(|| format!("the array's dtype {} is not a real number", quoted(kind)))?;
    let by_column = match field("'fortran_order':", &[',', '}']) {
        Some("True") => true,
        Some("False") => false,
        _ => return Err("the header has no fortran_order".into()),
    };
    let shape = field("'shape':(", &[')']).ok_or("the header has no shape")?;
    let axes = shape.split(',').filter(|&axis| !axis.is_empty() && axis != "1");
    let axes: Result<Vec<usize>, _> = axes.map(|axis| axis.trim_end_matches('L').parse()).collect();
    let Ok(&[rows, columns]) = axes.as_deref() else {
        return Err(format!("the array's shape is {}; a map has two axes", quoted(shape)));
    };
    let count = point_count(columns, rows)?;
    if data.len() != count * width {
        let cause = if data.len() < count * width { "cut short" } else { "too long" };
        return Err(format!(
            "the file is {cause}: {columns} x {rows} points take {} bytes, and {} follow the header",
            count * width,
            data.len()
        ));
    }
    let value = |index: usize| {
        let at = if by_column { index % columns * rows + index / columns } else { index };
        let mut little = [0; 8];
        little[..width].copy_from_slice(&data[at * width..][..width]);
        if kind.starts_with('>') {
            little[..width].reverse();
        }
        number(u64::from_le_bytes(little))
    };
    let heights: Vec<f64> = (0..count).map(value).collect();
    if columns == 3 && rows > 3 && !is_map(columns, rows) {
        return xyz::grid(heights.as_chunks().0, [None; 2], |row| format!("row {}", row + 1));
    }
    Ok(Raw { format: "NumPy array", columns, rows, heights, ..Raw::default() })
}

type Decode = fn(u64) -> f64;

/// The bytes in a value of this dtype, and how its bits become a number.
fn decoder(kind: &str) -> Option<(usize, Decode)> {
    Some(match kind {
        "f8" => (8, f64::from_bits),
        "f4" => (4, |bits| f32::from_bits(bits as u32).into()),
        "i8" => (8, |bits| bits as i64 as f64),
        "i4" => (4, |bits| (bits as i32).into()),
        "i2" => (2, |bits| (bits as i16).into()),
        "i1" => (1, |bits| (bits as i8).into()),
        "u8" => (8, |bits| bits as f64),
        "u4" => (4, |bits| bits as f64),
        "u2" => (2, |bits| bits as f64),
        "u1" => (1, |bits| bits as f64),
        _ => return None,
    })
}

pub(super) fn write(out: &mut dyn Write, map: &HeightMap) -> io::Result<()> {
    let shape = format!("({}, {})", map.rows, map.columns);
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}, }}");
    // Version 1.0, with the header padded so that the data start at byte 128.
    out.write_all(MAGIC)?;
    out.write_all(&[1, 0, 118, 0])?;
    writeln!(out, "{header:117}")?;
    map.heights.iter().try_for_each(|z| out.write_all(&z.to_le_bytes()))
}

//! Height maps: heights on a regular grid, as microscopes measure them.
//!
//! Each reader returns what its file states, as a `Raw`. One set of rules in `raw` then settles the
//! size, units and row order, and says what had to be assumed.

mod bruker;
mod cell;
mod columns;
mod dialect;
mod gsf;
mod gwy;
mod header;
mod keys;
mod layout;
mod list;
mod matrix;
mod native;
mod npy;
mod options;
mod raw;
mod sample;
mod skipped;
mod table;
mod text;
mod titles;
mod units;
mod write_text;
mod wyko;
mod xyz;
mod zygo;

use std::io::Read;
use std::path::Path;

pub use columns::{Columns, read_columns};
pub use layout::{Channel, RowOrder, Shape};
pub use options::{Length, MapOptions};
pub use sample::{sample, sample_window};
pub(crate) use units::unit_name;

use crate::text::{decode_leniently, read_bytes};
use crate::{Error, container, extension, write_atomically};

/// The most points in a map: 16,384 by 16,384.
pub(crate) const MAX_POINTS: usize = 1 << 28;

/// Heights at the centres of a grid of equal pixels that covers `[0, size[0]] x [0, size[1]]`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HeightMap {
    /// The number of pixels along x.
    pub columns: usize,
    /// The number of pixels along y.
    pub rows: usize,
    /// The extent along x and y, from the outer edge of the first pixel to that of the last.
    pub size: [f64; 2],
    /// The one unit of both size and heights, if they have one.
    pub unit: Option<String>,
    /// The heights, row by row from the lowest y. A missing point is NaN.
    pub heights: Vec<f64>,
    /// What was assumed or left out in reading the map, to be shown to the user.
    pub notes: Vec<String>,
}

impl HeightMap {
    /// A map with no unit.
    ///
    /// # Panics
    ///
    /// If there are not `columns * rows` heights.
    pub fn new(columns: usize, rows: usize, size: [f64; 2], heights: Vec<f64>) -> Self {
        assert_eq!(Some(heights.len()), columns.checked_mul(rows), "one height for each pixel");
        Self { columns, rows, size, unit: None, heights, notes: Vec::new() }
    }

    /// The distance between pixels along x and y.
    pub fn pitch(&self) -> [f64; 2] {
        [self.size[0] / self.columns as f64, self.size[1] / self.rows as f64]
    }

    /// The centre of a pixel.
    pub fn position(&self, column: usize, row: usize) -> [f64; 2] {
        let pitch = self.pitch();
        [(column as f64 + 0.5) * pitch[0], (row as f64 + 0.5) * pitch[1]]
    }

    fn rows_in(&self, order: RowOrder) -> impl Iterator<Item = &[f64]> {
        (0..self.rows).map(move |at| {
            let row = if order == RowOrder::TopFirst { self.rows - 1 - at } else { at };
            &self.heights[row * self.columns..][..self.columns]
        })
    }
}

/// A map, and how its file was understood.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct MapFile {
    pub map: HeightMap,
    pub format: &'static str,
    pub row_order: RowOrder,
    pub channel: Option<String>,
    /// All the file's channels, if it can hold several.
    pub channels: Vec<String>,
}

/// Whether the path has an extension that height maps are saved with.
pub fn is_height_map(path: impl AsRef<Path>) -> bool {
    ["txt", "asc", "dat", "csv", "tsv", "tab", "xyz", "gsf", "gwy", "npy"]
        .contains(&extension(path.as_ref()).as_str())
}

/// Whether a file can only be meant as a height map: it is named as one, or is none of our own.
#[doc(hidden)]
pub fn is_meant_as_height_map(path: &Path) -> bool {
    let is_foreign = || {
        let mut start = [0; container::MAGIC.len()];
        let read = std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start));
        read.is_ok() && start != container::MAGIC
    };
    let is_ours = ["facets", "json", "parquet"].contains(&extension(path).as_str());
    is_height_map(path) || !is_ours && path.is_file() && is_foreign()
}

/// Reads a Gwyddion file or Simple Field, a NumPy array, XYZ rows, a bare matrix, or the text that
/// Gwyddion, SPIP, Keyence, WSxM, Wyko, Zygo or Bruker software exports. The content tells which.
pub fn read_height_map(path: impl AsRef<Path>, options: &MapOptions) -> Result<HeightMap, Error> {
    read_map_file(path.as_ref(), options).map(|file| file.map)
}

/// As [`read_height_map`], with how the file was understood.
#[doc(hidden)]
pub fn read_map_file(path: &Path, options: &MapOptions) -> Result<MapFile, Error> {
    options.validate()?;
    let bytes = read_bytes(path)?;
    let kind = extension(path);
    let raw = match (kind.as_str(), native::recognise(&bytes, &kind)) {
        _ if bytes.starts_with(gsf::MAGIC) => gsf::parse(&bytes),
        _ if bytes.starts_with(gwy::MAGIC) => gwy::parse(&bytes, options.channel.as_ref()),
        _ if bytes.starts_with(npy::MAGIC) => npy::parse(&bytes, options.shape),
        _ if bytes.is_empty() => Err("the file is empty".into()),
        _ if bytes.starts_with(&container::MAGIC) => {
            Err("this is a .facets file, not a height map; rename it".into())
        }
        (_, Some(format)) => Err(native::refusal(format)),
        ("gsf", _) => Err("the first line is not \"Gwyddion Simple Field 1.0\"".into()),
        ("gwy", _) => Err("it does not start with \"GWYP\", as Gwyddion's files do".into()),
        ("npy", _) => Err("this is not a NumPy array; write it with numpy.save".into()),
        _ => {
            match decode_leniently(&bytes).map(|text| text::parse(&text, kind == "xyz", options)) {
                Ok(Err(why)) if !is_height_map(path) => Err(native::unknown(&why)),
                Ok(raw) => raw,
                Err(why) => Err(native::unknown(&why)),
            }
        }
    };
    raw.and_then(|raw| raw.resolve(options)).map_err(|message| Error::invalid(path, message))
}

/// Writes a map as `.gsf`, `.npy`, `.csv` (a bare matrix), `.txt` (Gwyddion ASCII) or `.xyz`, by
/// extension. The two of Gwyddion start with the top row, and the others with the bottom one.
/// Returns notes for the user on what the format could not hold.
pub fn write_height_map(path: impl AsRef<Path>, map: &HeightMap) -> Result<Vec<String>, Error> {
    let path = path.as_ref();
    if map.heights.is_empty() || Some(map.heights.len()) != map.columns.checked_mul(map.rows) {
        return Err(Error::invalid(path, "the map does not have one height for each pixel"));
    }
    let unit = map.unit.as_deref().map(units::Unit::parse).transpose();
    let unit = unit.map_err(|message| Error::invalid(path, message))?;
    let no_size = || {
        let [width, depth] = map.size;
        let unit = unit.map(|unit| format!(" {unit}")).unwrap_or_default();
        vec![format!(
            "{} cannot hold its size, which is {width} x {depth}{unit}; its first row is the bottom one",
            path.display()
        )]
    };
    match extension(path).as_str() {
        "gsf" => {
            let datum = single_precision_datum(map.heights.iter().copied());
            write_atomically(path, |out| gsf::write(out, map, unit, datum))?;
            Ok(datum_note(path, datum))
        }
        "npy" => write_atomically(path, |out| npy::write(out, map)).map(|()| no_size()),
        "csv" => {
            write_atomically(path, |out| write_text::matrix(out, map, ',', RowOrder::BottomFirst))
                .map(|()| no_size())
        }
        "txt" => {
            write_atomically(path, |out| write_text::gwyddion(out, map, unit)).map(|()| vec![])
        }
        "xyz" => write_atomically(path, |out| write_text::xyz(out, map, unit)).map(|()| vec![]),
        _ => Err(Error::invalid(path, "a height map is written as .gsf, .npy, .csv, .txt or .xyz")),
    }
}

/// What to take off these heights so that single precision keeps their relief: nothing, unless
/// the surface has grown far from zero.
pub(crate) fn single_precision_datum(heights: impl Iterator<Item = f64>) -> f64 {
    let (low, high) = heights
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), z| (low.min(z), high.max(z)));
    let middle = (low + high) / 2.0;
    if high > low && middle.abs() > 1e3 * (high - low) { middle } else { 0.0 }
}

pub(crate) fn datum_note(path: &Path, datum: f64) -> Vec<String> {
    let note = format!(
        "{} holds heights less {datum}, since single precision would lose the relief",
        path.display()
    );
    if datum == 0.0 { Vec::new() } else { vec![note] }
}

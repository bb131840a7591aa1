//! A map as its file states it, and the one set of rules that settles its size, units and row order.

use super::layout::{Offer, RowOrder, Shape, choose};
use super::skipped::{self, Skipped};
use super::units::{Extent, Unit, is_size};
use super::{HeightMap, MAX_POINTS, MapFile, MapOptions};
use crate::error::quoted;

/// Heights with whatever the file says about them.
#[derive(Debug, Default)]
pub(super) struct Raw {
    pub format: &'static str,
    pub columns: usize,
    pub rows: usize,
    /// Row by row as in the file, or from the lowest y that it states.
    pub heights: Vec<f64>,
    /// What the first of those rows is, if the format tells.
    pub row_order: Option<RowOrder>,
    pub size: [Option<Extent>; 2],
    /// A unit that is not a length is an error only if no option takes its place.
    pub z_unit: Option<Result<Unit, String>>,
    pub channel: Option<String>,
    /// The names of all the file's channels, if one was chosen from them.
    pub channels: Vec<String>,
    pub skipped: Vec<Skipped>,
    pub notes: Vec<String>,
}

/// The number of points in a grid, if it is within the limit.
pub(super) fn point_count(columns: usize, rows: usize) -> Result<usize, String> {
    let count = columns.checked_mul(rows).filter(|&count| count <= MAX_POINTS);
    count.ok_or_else(|| format!("{columns} x {rows} points are over the limit of {MAX_POINTS}"))
}

impl Raw {
    /// Records that this is one of a file's channels.
    pub fn among(mut self, offers: Vec<Offer>, chosen: usize) -> Self {
        self.channels = offers.into_iter().map(|offer| offer.name).collect();
        self.channel = Some(self.channels[chosen].clone());
        self
    }

    pub fn resolve(mut self, options: &MapOptions) -> Result<MapFile, String> {
        let (columns, rows) = (self.columns, self.rows);
        point_count(columns, rows)?;
        if options.shape.is_some_and(|shape| shape != Shape([columns, rows])) {
            return Err(format!("it has {columns} x {rows} points, which is not the shape given"));
        }
        self.check_channel(options)?;
        if columns < 2 || rows < 2 {
            return Err(format!(
                "it has {columns} x {rows} points (columns x rows); a map needs at least 2 x 2"
            ));
        }
        self.mark_missing()?;
        let [wanted, z_option] = options.units()?;
        let z_unit = z_option.map(Ok).or(self.z_unit.take()).transpose()?;
        let stated = self.size.iter().flatten().find_map(|extent| extent.unit);
        if let (Some(unit), None) = (stated, z_unit) {
            return Err(format!(
                "its size is in {unit}, but its heights have no unit; give it with --z-unit"
            ));
        }
        let bare = wanted.or(stated);
        let [x, y] = self.extents(options, bare)?;
        self.notes.extend(skipped::note(&self.skipped));
        if z_unit.is_none() && !self.skipped.is_empty() {
            self.notes.push(skipped::assume(&self.skipped, wanted.or(x.unit))?);
        }
        let unit = match (x.unit, y.unit, z_unit) {
            (Some(x_unit), Some(y_unit), _) => {
                let unit = wanted.unwrap_or(match x_unit.max(y_unit) {
                    Unit::METRE => Unit::fitting(Unit::METRE.convert(x.value, x_unit)),
                    larger => larger,
                });
                let z_unit = z_unit.or(wanted).unwrap_or(x_unit);
                self.heights.iter_mut().for_each(|z| *z = unit.convert(*z, z_unit));
                Some(unit)
            }
            (None, None, None) => None,
            _ => {
                return Err("some of its lengths have a unit and some have none; \
                            give the size's unit with --unit"
                    .into());
            }
        };
        let size = [x, y].map(|extent| match (unit, extent.unit) {
            (Some(unit), Some(from)) => tidy(unit.convert(extent.value, from)),
            _ => tidy(extent.value),
        });
        if !size.into_iter().all(is_size) {
            return Err(format!("its size of {} x {} is out of range", size[0], size[1]));
        }
        if self.heights.iter().any(|z| z.is_infinite()) {
            return Err("its heights are out of range".into());
        }
        let row_order = options.row_order.or(self.row_order);
        if row_order == Some(RowOrder::TopFirst) {
            self.heights.reverse();
            self.heights.chunks_mut(columns).for_each(<[f64]>::reverse);
        }
        let mut map = HeightMap::new(columns, rows, size, self.heights);
        map.unit = unit.map(|unit| unit.to_string());
        map.notes = self.notes;
        let [dx, dy] = map.pitch();
        if (dx / dy - 1.0).abs() > 0.002 + 0.5 / rows as f64 {
            map.notes.push(format!(
                "the pixels are not square: {columns} x {rows} of them cover {} x {}",
                size[0], size[1]
            ));
        }
        if row_order.is_none() {
            map.notes.push(
                "the first row is assumed to be the bottom one; if it is the top one, as in an \
                 image, give --row-order top-first, or the map is mirrored"
                    .into(),
            );
        }
        let row_order = row_order.unwrap_or(RowOrder::BottomFirst);
        let Self { format, channel, channels, .. } = self;
        Ok(MapFile { map, format, row_order, channel, channels })
    }

    /// A file of one image must have the channel that is asked for. Of several, a choice is said.
    fn check_channel(&mut self, options: &MapOptions) -> Result<(), String> {
        let name = self.channel.clone().unwrap_or_default();
        if self.channels.is_empty() {
            choose(&[Offer { name, is_height: true }], options.channel.as_ref())?;
        } else if self.channels.len() > 1 && options.channel.is_none() {
            let (count, name) = (self.channels.len(), quoted(&name));
            self.notes.push(format!("of its {count} channels, only {name} holds heights"));
        }
        Ok(())
    }

    /// The size along x and y, from the options or else the file.
    fn extents(&mut self, options: &MapOptions, bare: Option<Unit>) -> Result<[Extent; 2], String> {
        let mut given = [options.width, options.depth].map(|length| length.map(|length| length.0));
        let bare = bare.or(given.iter().flatten().find_map(|extent| extent.unit));
        for extent in given.iter_mut().chain(&mut self.size).flatten() {
            extent.unit = extent.unit.or(bare);
        }
        let aspect = match self.size {
            [Some(x), Some(y)] => {
                x.unit.zip(y.unit).map_or(y.value, |(to, from)| to.convert(y.value, from)) / x.value
            }
            _ => self.rows as f64 / self.columns as f64,
        };
        if given.iter().zip(&self.size).any(|(given, stated)| given.and(*stated).is_some()) {
            self.notes.push("the size given takes the place of the one in the file".into());
        }
        match (given, self.size) {
            ([Some(x), Some(y)], _) | ([None, Some(y)], [Some(x), _]) => Ok([x, y]),
            ([Some(x), None], [None, Some(y)]) | ([None, None], [Some(x), Some(y)]) => Ok([x, y]),
            ([Some(x), None], _) | ([None, None], [Some(x), None]) => Ok([x, x.times(aspect)]),
            ([None, Some(y)], [None, _]) => Ok([y.times(1.0 / aspect), y]),
            ([None, None], [None, _]) => Err("the file does not state its width; give it with \
                --width, in the unit of the heights (such as --width 20 or --width 20um)"
                .into()),
        }
    }

    /// Turns instruments' marks for "no data" into NaN, and refuses what cannot be a height.
    fn mark_missing(&mut self) -> Result<(), String> {
        if let Some(at) = self.heights.iter().position(|z| z.is_infinite()) {
            let (row, column) = (at / self.columns + 1, at % self.columns + 1);
            return Err(format!("the height in row {row}, column {column} is infinite"));
        }
        let is_mark = |z: f64| [9999.0, 99999.0, 999999.0, 32767.0, 32768.0].contains(&z.abs());
        let ordinary = self.heights.iter().filter(|&&z| z.abs() < 1e30 && !is_mark(z));
        let (low, high) = ordinary.fold((f64::MAX, f64::MIN), |(l, h), &z| (l.min(z), h.max(z)));
        let reach = 3.0 * (high - low);
        let mut mark = None;
        for z in &mut self.heights {
            if z.abs() >= 1e30 || (is_mark(*z) && (*z < low - reach || *z > high + reach)) {
                mark = Some(*z);
                *z = f64::NAN;
            }
        }
        self.notes.extend(mark.map(|z| format!("the height {z:?} is taken to mean \"no data\"")));
        match self.heights.iter().filter(|z| z.is_nan()).count() {
            0 => {}
            all if all == self.heights.len() => return Err("every point is missing".into()),
            some => self.notes.push(format!("missing points: {some} of {}", self.heights.len())),
        }
        Ok(())
    }
}

/// Drops the last bits, so that one size is one number in whichever unit it was stated.
fn tidy(size: f64) -> f64 {
    format!("{size:.12e}").parse().unwrap_or(size)
}

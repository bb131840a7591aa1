//! A map as its file states it, and the one set of rules that settles its size and units.

use super::units::{Extent, Unit, is_size};
use super::{HeightMap, MAX_POINTS, MapOptions};

/// Heights with whatever the file says about them.
#[derive(Debug, Default)]
pub(super) struct Raw {
    pub columns: usize,
    pub rows: usize,
    pub heights: Vec<f64>,
    pub size: [Option<Extent>; 2],
    /// A unit that is not a length is an error only if no option takes its place.
    pub z_unit: Option<Result<Unit, String>>,
    pub notes: Vec<String>,
}

/// The number of points in a grid, if it is within the limit.
pub(super) fn point_count(columns: usize, rows: usize) -> Result<usize, String> {
    let count = columns.checked_mul(rows).filter(|&count| count <= MAX_POINTS);
    count.ok_or_else(|| format!("{columns} x {rows} points are over the limit of {MAX_POINTS}"))
}

impl Raw {
    pub fn resolve(mut self, options: &MapOptions) -> Result<HeightMap, String> {
        let (columns, rows) = (self.columns, self.rows);
        point_count(columns, rows)?;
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
        Ok(map)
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
        let scaled = |extent: Extent, by: f64| Extent { value: extent.value * by, ..extent };
        match (given, self.size) {
            ([Some(x), Some(y)], _) | ([None, Some(y)], [Some(x), _]) => Ok([x, y]),
            ([Some(x), None], [None, Some(y)]) | ([None, None], [Some(x), Some(y)]) => Ok([x, y]),
            ([Some(x), None], _) | ([None, None], [Some(x), None]) => Ok([x, scaled(x, aspect)]),
            ([None, Some(y)], [None, _]) => Ok([scaled(y, 1.0 / aspect), y]),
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

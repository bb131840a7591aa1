//! Height maps as text: a header, then a matrix, a list, XYZ rows or a column for each channel.

use super::dialect::Dialect;
use super::header::{Header, states_channel};
use super::layout::{Channel, Offer, choose};
use super::raw::Raw;
use super::table::{self, Line, Table};
use super::titles::{self, ChannelColumn, Columns};
use super::units::Unit;
use super::{MapOptions, bruker, list, matrix, wyko, xyz, zygo};

pub(super) fn parse(text: &str, must_be_xyz: bool, options: &MapOptions) -> Result<Raw, String> {
    let lines: Vec<Line> = (1..).zip(text.lines()).collect();
    let lines = &lines[lines.iter().take_while(|(_, text)| text.trim().is_empty()).count()..];
    let first = lines.first().map_or("", |line| line.1);
    if first.starts_with(wyko::MAGIC) {
        return wyko::parse(lines, options.channel.as_ref());
    }
    if first.starts_with(zygo::MAGIC) {
        return zygo::parse(lines);
    }
    let images = images(lines);
    if images.len() < 2 {
        return image(lines, must_be_xyz, options);
    }
    let offer = |lines: &&[Line]| {
        let header = Header::parse(&lines[..lines.iter().take_while(is_comment).count()])?;
        let is_height = header.z_unit.is_none_or(|unit| unit.is_ok());
        Ok(Offer { name: header.channel.unwrap_or_default(), is_height })
    };
    let offers = images.iter().map(offer).collect::<Result<Vec<_>, String>>()?;
    let chosen = choose(&offers, options.channel.as_ref())?;
    let options = MapOptions { channel: None, ..options.clone() };
    Ok(image(images[chosen], must_be_xyz, &options)?.among(offers, chosen))
}

fn is_comment(line: &&Line) -> bool {
    table::is_comment(line.1)
}

/// Gwyddion can write all its images into one file, each under its own header.
fn images<'a>(lines: &'a [Line<'a>]) -> Vec<&'a [Line<'a>]> {
    if !lines.first().is_some_and(states_channel) {
        return Vec::new();
    }
    lines.chunk_by(|before, line| is_comment(&before) || !states_channel(line)).collect()
}

fn image(lines: &[Line], must_be_xyz: bool, options: &MapOptions) -> Result<Raw, String> {
    let dialect = Dialect::of(lines);
    let separator = table::separator(lines);
    let certain = dialect.map_or(0, |dialect| dialect.header_length(lines));
    let (above, body) =
        lines.split_at(certain + table::header_length(&lines[certain..], separator));
    let above: Vec<Line> = above.iter().copied().filter(|line| !line.1.trim().is_empty()).collect();
    if body.is_empty() {
        return Err("it holds no rows of numbers".into());
    }
    let mut header = dialect.map_or_else(|| Header::parse(&above), |known| known.header(&above))?;
    let shape = options.shape.map(|shape| shape.0).or(header.shape());

    let listed = shape.map(|shape @ [columns, rows]| {
        let heights = match header.void_pixels {
            0 => list::values(body, separator, shape),
            void_pixels => list::masked(body, separator, shape, void_pixels),
        };
        heights.map(|heights| Raw { format: "matrix", columns, rows, heights, ..Raw::default() })
    });
    let first_row = separator.split(body[0].1).filter(|cell| !cell.is_empty()).count();
    let filled_lines = body.iter().filter(|line| !line.1.trim().is_empty()).count();
    let has_unit = |line: &Line| line.1.contains(['(', '[']) && !table::is_comment(line.1);
    let is_titled_list =
        lists_points(first_row, filled_lines, shape) && above.last().is_some_and(has_unit);
    let mut layout = Layout { above: &above, header: &mut header, shape, must_be_xyz };
    let mut tabulated = || layout.read(&Table::parse(body, separator)?, options.channel.as_ref());
    let raw = match listed.filter(|_| !is_titled_list) {
        Some(Ok(raw)) => raw,
        // The numbers may be more than heights: labels, coordinates or other channels.
        Some(Err(why)) => match tabulated() {
            Ok(raw) if Some([raw.columns, raw.rows]) == shape => raw,
            Err(other) if first_row > 1 && lists_points(first_row, filled_lines, shape) => {
                return Err(other);
            }
            _ => return Err(why),
        },
        None => tabulated()?,
    };
    if let Some([columns, rows]) = shape.filter(|&shape| shape != [raw.columns, raw.rows]) {
        return Err(format!(
            "it has {} x {} points, where {columns} x {rows} are stated",
            raw.columns, raw.rows
        ));
    }
    Ok(header.describe(raw))
}

/// What is known of a table before its numbers are looked at.
struct Layout<'a> {
    above: &'a [Line<'a>],
    header: &'a mut Header,
    shape: Option<[usize; 2]>,
    must_be_xyz: bool,
}

impl Layout<'_> {
    fn read(&mut self, table: &Table, wanted: Option<&Channel>) -> Result<Raw, String> {
        if let Some(named) = Columns::find(self.above, table)? {
            return self.points(table, named);
        }
        let filled = table.filled_columns();
        let mut unnamed = match filled[..] {
            [x, y, z] => Some(Columns::unnamed([x, y, z])),
            [numbers, x, y, z] if is_numbered(table, numbers) => Some(Columns::unnamed([x, y, z])),
            _ => None,
        };
        let titles =
            self.above.last().filter(|_| lists_points(filled.len(), table.rows(), self.shape));
        let channels = titles.and_then(|line| Some((line.0, titles::channels(line, table)?)));
        if let Some((line, channels)) = channels.filter(|_| !self.must_be_xyz) {
            let has_units = channels.iter().any(|channel| channel.unit.is_some());
            let is_grid = |columns: &&mut Columns| grid(table, columns).is_ok();
            if let Some(columns) = unnamed.as_mut().filter(is_grid) {
                // Coordinates under other names than x, y and z.
                let units = channels.iter().map(|channel| channel.unit.clone().transpose());
                if let (true, Ok(units)) = (has_units, units.collect::<Result<Vec<_>, _>>()) {
                    columns.units.copy_from_slice(&units[units.len() - 3..]);
                    columns.lines.push(line);
                }
            } else if has_units || wanted.is_some() || self.shape.is_some() {
                self.header.skipped.retain(|skipped| skipped.line != line);
                return self.channel(table, channels, wanted);
            }
        }
        match unnamed {
            Some(columns) if !self.is_narrow_matrix(table, &columns) => self.points(table, columns),
            None if self.must_be_xyz => {
                table.check_numbers(0..table.columns)?;
                Err(format!(
                    "it has {} columns, not 3; name the columns x, y and z in a line above them",
                    filled.len()
                ))
            }
            _ => matrix::heights(table),
        }
    }

    /// Whether three columns are heights, since as coordinates they would not span the stated size.
    fn is_narrow_matrix(&self, table: &Table, columns: &Columns) -> bool {
        let spans = |raw: Raw| (0..2).all(|axis| self.unit_of_coordinates(&raw, axis).is_some());
        !self.must_be_xyz
            && !matrix::is_list(3, table.rows())
            && self.header.size.iter().all(|side| side.is_some_and(|side| side.unit.is_some()))
            && !grid(table, columns).is_ok_and(spans)
    }

    /// A header may state the size in a handy unit, above coordinates in metres. The ratio of the
    /// two tells which unit the coordinates are in.
    fn unit_of_coordinates(&self, raw: &Raw, axis: usize) -> Option<Unit> {
        let (span, stated) = (raw.size[axis]?.value, self.header.size[axis]?);
        let unit = stated.unit?;
        let agrees = |from: &Unit| (unit.convert(span, *from) / stated.value - 1.0).abs() < 0.1;
        [unit, Unit::METRE].into_iter().find(agrees)
    }

    fn points(&mut self, table: &Table, mut columns: Columns) -> Result<Raw, String> {
        if columns.index.iter().any(|&column| column >= table.columns) {
            let line = table.lines[0];
            return Err(format!("line {line}: there are fewer values than column names"));
        }
        // R and pandas can write row numbers under no name, which moves every column along by one.
        if columns.index.contains(&0)
            && columns.index.iter().all(|&column| column + 1 < table.columns)
            && is_numbered(table, 0)
        {
            columns.index = columns.index.map(|column| column + 1);
        }
        let mut raw = grid(table, &columns)?;
        for axis in 0..2 {
            let from = self.unit_of_coordinates(&raw, axis);
            let stated = self.header.size[axis].take().and_then(|stated| stated.unit);
            if let (Some(extent), Some(from), Some(to)) = (&mut raw.size[axis], from, stated)
                && extent.unit.is_none()
            {
                extent.value = to.convert(extent.value, from);
                extent.unit = Some(to);
            }
        }
        raw.z_unit = columns.units[2].map(Ok);
        self.header.skipped.retain(|skipped| !columns.lines.contains(&skipped.line));
        // Gwyddion writes a width and a height only above a matrix.
        self.header.origin.take_if(|(format, _)| format.ends_with("matrix"));
        Ok(raw)
    }

    /// One of several columns, each of which lists a whole image, as Bruker writes them.
    fn channel(
        &self,
        table: &Table,
        mut channels: Vec<ChannelColumn>,
        wanted: Option<&Channel>,
    ) -> Result<Raw, String> {
        let offers: Vec<Offer> = channels.iter().map(|channel| channel.offer.clone()).collect();
        let chosen = choose(&offers, wanted)?;
        let ChannelColumn { index, unit, .. } = channels.swap_remove(chosen);
        table.check_numbers([index].into_iter())?;
        let (count, side) = (table.rows(), table.rows().isqrt());
        let mut notes = Vec::new();
        let [columns, rows] = match self.shape {
            Some([columns, rows]) if columns.checked_mul(rows) != Some(count) => {
                return Err(format!("it lists {count} points, which are not {columns} x {rows}"));
            }
            Some(shape) => shape,
            None if side * side == count => {
                notes.push(format!(
                    "its shape is assumed to be {side}x{side}; --shape says otherwise"
                ));
                [side; 2]
            }
            None => {
                return Err(format!(
                    "it lists {count} points with no coordinates; give the columns and rows with \
                     --shape, such as --shape 512x256"
                ));
            }
        };
        let (format, row_order) = bruker::ORIGIN;
        let heights = table.column(index).collect();
        let row_order = Some(row_order);
        let raw = Raw { format, columns, rows, heights, row_order, notes, ..Raw::default() };
        Ok(Raw { z_unit: unit, ..raw }.among(offers, chosen))
    }
}

/// Whether each row of a table is one point of the map.
fn lists_points(columns: usize, rows: usize, shape: Option<[usize; 2]>) -> bool {
    matrix::is_list(columns, rows) || shape.is_some_and(|[x, y]| x.checked_mul(y) == Some(rows))
}

fn is_numbered(table: &Table, column: usize) -> bool {
    table.rows() > 4 && matrix::counts(&table.column(column).collect::<Vec<_>>())
}

fn grid(table: &Table, columns: &Columns) -> Result<Raw, String> {
    table.check_numbers(columns.index.into_iter())?;
    let points: Vec<[f64; 3]> =
        table.values.chunks(table.columns).map(|row| columns.index.map(|at| row[at])).collect();
    let [x_unit, y_unit, _] = columns.units;
    xyz::grid(&points, [x_unit, y_unit], |row| format!("line {}", table.lines[row]))
}

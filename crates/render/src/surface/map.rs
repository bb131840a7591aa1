//! Height maps as they were measured.

use std::path::{Path, PathBuf};

use facetflow_format::{HeightMap, MapOptions, read_height_map};
use plotters::prelude::*;

use super::key::{Item, Key};
use super::layout::{GUTTER, widened};
use super::palette;
use crate::choices::Plot;
use crate::error::{Error, Result, refuse};
use crate::options::Options;
use crate::output::{self, Numbers, Rendered};
use crate::page::{Area, Image, MM, Picture, Rect, Rgb};
use crate::sheet::{MARGIN, Sheet, rule};
use crate::text;

/// For points that were not measured; it is on no colour bar.
const MISSING: Rgb = [128, 128, 128];

/// Draws each map from above, with a scale bar and a colour bar of its own.
pub(crate) fn draw_maps(
    inputs: &[PathBuf],
    labels: Vec<String>,
    plot: Plot,
    output: &Path,
    options: &Options,
) -> Result<Rendered> {
    if plot != Plot::Surface {
        refuse!(
            "{} is a height map, which has no plot `{plot}`; fit it with `facetflow convert`",
            inputs[0].display()
        );
    }
    let sheet = Sheet::new(options, inputs.len(), None)?;
    let maps = inputs.iter().map(|path| read(path)).collect::<Result<Vec<_>>>()?;
    let heading = if labels.iter().all(String::is_empty) { 0 } else { sheet.leading() + MM / 3 };
    let cell = (sheet.inner_width() + GUTTER) / sheet.columns as i32 - GUTTER;
    let key = |map: &HeightMap, width: i32| {
        let unit = map.unit.as_deref();
        let range = options.height_range.unwrap_or_else(|| range(map.heights.iter()));
        let name = text::with_unit("$h$", unit);
        let colours = Item::ColourBar { name, range, ramp: palette::height, length: cell / 2 };
        let scale = Item::scale_bar(f64::from(width) / map.size[0], width, unit);
        (Key::new(vec![scale, colours], sheet.em, cell), range)
    };
    let footer = maps.iter().map(|map| key(map, cell).0.height).max().unwrap_or(0);
    let room = (sheet.tallest() - sheet.top() - MARGIN) / sheet.rows as i32 - heading - footer;
    let sizes: Vec<(i32, i32)> = maps.iter().map(|map| fitted_into(map, cell, room)).collect();
    let pitch = heading + sizes.iter().map(|size| size.1).max().unwrap_or(0) + footer;
    sheet.check_room(cell, room)?;

    let page = sheet.page(sheet.top() + sheet.rows as i32 * pitch + MARGIN, |area| {
        for (index, (map, &(width, height))) in maps.iter().zip(&sizes).enumerate() {
            let left = MARGIN + (index % sheet.columns) as i32 * (cell + GUTTER);
            let top = sheet.top() + (index / sheet.columns) as i32 * pitch;
            let place = Rect { left, top: top + heading, width, height };
            let (key, range) = key(map, width);
            paint(area, place, &map.heights, map.columns, range, palette::height)?;
            sheet.heading(area, index, &labels[index], (left, top), cell)?;
            key.draw(area, (left, place.bottom()))?;
        }
        Ok(())
    })?;
    let numbers = || {
        let mut numbers = Numbers::new("panel,x,y,height");
        for (panel, map) in maps.iter().enumerate() {
            for (index, &height) in map.heights.iter().enumerate() {
                let [x, y] = map.position(index % map.columns, index / map.columns);
                numbers.row(&[], &[panel as f64, x, y, height].map(Some));
            }
        }
        numbers
    };
    let mut rendered = output::save(&page, numbers, output, options)?;
    for (path, map) in inputs.iter().zip(&maps) {
        rendered.notes.extend(map.notes.iter().map(|note| format!("{}: {note}", path.display())));
    }
    let for_surfaces = [
        ("frame", !options.frame.is_empty()),
        ("colour", options.colour.is_some()),
        ("edges", options.edges.is_some()),
        ("window", options.window.is_some()),
        ("elevation", options.elevation.is_some()),
        ("azimuth", options.azimuth.is_some()),
    ];
    let idle = for_surfaces.into_iter().filter(|(_, is_set)| *is_set);
    rendered.notes.extend(idle.map(|(key, _)| format!("`{key}` has no effect on a height map")));
    Ok(rendered)
}

/// A bare matrix is drawn in pixels. A map that needs other options must be converted first.
fn read(path: &Path) -> Result<HeightMap> {
    let mut options = MapOptions::default();
    read_height_map(path, &options).or_else(|error| {
        options.width = "1".parse().ok();
        let Ok(mut map) = read_height_map(path, &options) else {
            let needs_option = error.to_string().contains("--");
            let advice = " (that is an option of `facetflow convert`, which can write the map as .gsf to draw)";
            return Err(if needs_option { Error::Input(format!("{error}{advice}")) } else { error.into() });
        };
        map.size = [map.columns as f64, map.rows as f64];
        map.notes.push("it states no size, so the scale bar counts pixels".into());
        Ok(map)
    })
}

/// The largest width and height of the map's proportions within these.
pub(super) fn fitted_into(map: &HeightMap, width: i32, height: i32) -> (i32, i32) {
    let aspect = map.size[1] / map.size[0];
    let width = width.min((f64::from(height) / aspect) as i32).max(1);
    (width, ((f64::from(width) * aspect).round() as i32).clamp(1, height.max(1)))
}

/// From the lowest of the measured heights to the highest.
pub(super) fn range<'a>(heights: impl Iterator<Item = &'a f64>) -> [f64; 2] {
    let known = heights.filter(|height| height.is_finite());
    widened(known.fold([f64::MAX, f64::MIN], |[low, high], &z| [low.min(z), high.max(z)]))
}

/// Draws values, row by row from the lowest y, as a framed image.
pub(super) fn paint(
    area: &Area,
    place: Rect,
    values: &[f64],
    columns: usize,
    [low, high]: [f64; 2],
    ramp: fn(f64) -> Rgb,
) -> Result<()> {
    let colour =
        |value: &f64| if value.is_finite() { ramp((value - low) / (high - low)) } else { MISSING };
    let rgb = values.chunks(columns).rev().flatten().flat_map(colour).collect();
    area.draw(&Picture::new(place, Image { width: columns, height: values.len() / columns, rgb }))?;
    Ok(area.draw(&Rectangle::new(place.corners(), rule()))?)
}

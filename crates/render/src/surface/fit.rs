//! A measured height map, the surface fitted to it, and their difference.

use std::path::Path;

use facetflow_format::HeightMap;

use super::key::{Item, Key};
use super::layout::{GUTTER, widened};
use super::{map, palette};
use crate::error::{Error, Result, refuse};
use crate::options::Options;
use crate::output::{self, Numbers, Rendered};
use crate::page::{MM, Rect, Rgb};
use crate::sheet::{MARGIN, Sheet};
use crate::text::{self, number};

/// Draws a scan, its fit on the same grid and their difference, side by side.
///
/// Scan and fit share a colour bar, and the difference has its own. Missing points are grey.
pub fn draw_fit(
    scan: &HeightMap,
    fit: &HeightMap,
    output: &Path,
    options: &Options,
) -> Result<Rendered, Error> {
    options.validate()?;
    options.check_output(output)?;
    let (columns, rows) = (scan.columns, scan.rows);
    if [scan, fit].iter().any(|map| {
        (map.columns, map.rows) != (columns, rows)
            || Some(map.heights.len()) != columns.checked_mul(rows)
    }) {
        refuse!(
            "the scan is {columns} by {rows} points and the fit {} by {}; each needs a height for every point of one grid",
            fit.columns,
            fit.rows
        );
    }
    let difference: Vec<f64> =
        scan.heights.iter().zip(&fit.heights).map(|(scan, fit)| scan - fit).collect();
    let mut misses: Vec<f64> =
        difference.iter().map(|miss| miss.abs()).filter(|miss| miss.is_finite()).collect();
    if misses.is_empty() || !scan.size.iter().all(|length| length.is_normal() && *length > 0.0) {
        refuse!("nothing to draw: the scan has no size, or shares no point with the fit");
    }
    let rms = (misses.iter().map(|miss| miss * miss).sum::<f64>() / misses.len() as f64).sqrt();
    // A few spikes must not wash out the rest.
    let rank = (misses.len() - 1) * 995 / 1000;
    let reach = *misses.select_nth_unstable_by(rank, f64::total_cmp).1;
    let heights =
        options.height_range.unwrap_or_else(|| map::range(scan.heights.iter().chain(&fit.heights)));

    let sheet = Sheet::new(&Options { columns: None, ..options.clone() }, 3, None)?;
    let unit = scan.unit.as_deref();
    let heading = format!(
        "scan − fit, rms {} {}",
        number::significant(rms, 2),
        unit.map_or(String::new(), text::unit)
    );
    let maps = [
        ("scan", &scan.heights, heights, palette::height as fn(f64) -> Rgb),
        ("fit", &fit.heights, heights, palette::height),
        (heading.trim_end(), &difference, widened([-reach, reach]), palette::difference),
    ];
    let (top, footer) = (sheet.top() + sheet.leading() + MM / 3, sheet.em * 3 + MARGIN);
    let cell = (sheet.inner_width() + GUTTER) / 3 - GUTTER;
    let (width, height) =
        map::fitted_into(scan, cell, sheet.height.unwrap_or(240 * MM) - top - footer);
    sheet.check_room(cell, width.max(height))?;
    let page = sheet.page(top + height + footer, |area| {
        for (index, (heading, values, range, ramp)) in maps.into_iter().enumerate() {
            let place = Rect { left: MARGIN + index as i32 * (cell + GUTTER), top, width, height };
            map::paint(area, place, values, columns, range, ramp)?;
            sheet.heading(area, index, heading, (place.left, sheet.top()), cell)?;
            let item = match index {
                0 => Item::scale_bar(f64::from(place.width) / scan.size[0], place.width, unit),
                _ => Item::ColourBar {
                    name: text::with_unit(if index == 1 { "$h$" } else { r"$\Delta h$" }, unit),
                    range,
                    ramp,
                    length: cell * 7 / 10,
                },
            };
            Key::new(vec![item], sheet.em, cell).draw(area, (place.left, place.bottom()))?;
        }
        Ok(())
    })?;
    let numbers = || {
        let mut numbers = Numbers::new("x,y,scan,fit,difference");
        for (index, &miss) in difference.iter().enumerate() {
            let [x, y] = scan.position(index % columns, index / columns);
            numbers.row(&[], &[x, y, scan.heights[index], fit.heights[index], miss].map(Some));
        }
        numbers
    };
    output::save(&page, numbers, output, options)
}

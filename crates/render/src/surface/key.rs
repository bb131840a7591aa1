//! What goes under a surface: scale bar, colour key and colour bar.

use facetflow_format::Wafer;
use plotters::prelude::*;
use plotters_backend::text_anchor::{HPos, VPos};

use super::palette;
use super::view::colour;
use crate::axis::Axis;
use crate::error::Result;
use crate::page::{Area, Image, Picture, Rect, Rgb, Spot, label};
use crate::sheet::{flow, rule};
use crate::text::{self, number};

/// With more orientations than this, the key shows eight directions instead.
const MOST_SWATCHES: usize = 12;
/// Arrows closer than this, in radians, look the same in a key.
const SAME_DIRECTION: f64 = 0.03;

pub enum Item {
    /// Its length on the page, and its label.
    ScaleBar(i32, String),
    /// Each downhill direction once, with the colours of its slopes from gentle to steep.
    Orientations(Vec<(Vec<Rgb>, [f64; 2])>),
    /// One orientation's colour and downhill direction, and its Miller indices.
    Plane(Rgb, [f64; 2], String),
    Sides,
    ColourBar {
        name: String,
        range: [f64; 2],
        ramp: fn(f64) -> Rgb,
        length: i32,
    },
    /// A ridge and a valley, which stay together on a row.
    Edges,
}

impl Item {
    /// A bar of round length, at most a quarter of `room`, at `scale` page units to the unit of length.
    pub fn scale_bar(scale: f64, room: i32, unit: Option<&str>) -> Item {
        let longest = f64::from(room) / 4.0 / scale;
        let decade = 10f64.powi(number::magnitude(longest));
        let length = [5.0, 2.0]
            .into_iter()
            .map(|mantissa| mantissa * decade)
            .find(|&length| length <= longest)
            .unwrap_or(decade);
        let unit = unit.map_or(String::new(), |unit| format!(" {}", text::unit(unit)));
        Item::ScaleBar((length * scale).round() as i32, number::significant(length, 1) + &unit)
    }

    pub fn orientations(gradients: impl Iterator<Item = [f64; 2]>, steepest: f64) -> Item {
        let mut distinct: Vec<[f64; 2]> = Vec::new();
        for [p, q] in gradients {
            if distinct.len() <= MOST_SWATCHES
                && distinct.iter().all(|[a, b]| (p - a).hypot(q - b) > 0.01 * steepest)
            {
                distinct.push([p, q]);
            }
        }
        if distinct.len() > MOST_SWATCHES {
            distinct = (0..8)
                .map(|step| (45.0 * f64::from(step)).to_radians().sin_cos())
                .map(|(q, p)| [p * steepest, q * steepest])
                .collect();
        }
        let angle = |[p, q]: [f64; 2]| {
            if p.hypot(q) == 0.0 {
                -1.0
            } else {
                ((-q).atan2(-p) + 1e-6).rem_euclid(std::f64::consts::TAU)
            }
        };
        distinct.sort_by(|a, b| angle(*a).total_cmp(&angle(*b)));
        let directions =
            distinct.chunk_by_mut(|a, b| (angle(*a) - angle(*b)).abs() < SAME_DIRECTION);
        let swatch = |slopes: &mut [[f64; 2]]| {
            slopes.sort_by(|a, b| a[0].hypot(a[1]).total_cmp(&b[0].hypot(b[1])));
            let fills = slopes.iter().map(|&gradient| palette::orientation(gradient, steepest));
            (fills.collect(), slopes[0].map(|part| -part))
        };
        Item::Orientations(directions.map(swatch).collect())
    }

    /// An item for each of the crystal's planes among the gradients, if they are few enough. A fit
    /// may add others, to close its border.
    pub fn planes(
        gradients: impl Iterator<Item = [f64; 2]>,
        wafer: &Wafer,
        steepest: f64,
    ) -> Option<Vec<Item>> {
        let mut items: Vec<Item> = Vec::new();
        for gradient in gradients {
            let name = wafer.plane_of(gradient).map(|plane| text::miller(&plane.to_string()));
            if let Some(name) = name.filter(|name| items.iter().all(|item| item.name() != name)) {
                let fill = palette::orientation(gradient, steepest);
                items.push(Item::Plane(fill, gradient.map(|part| -part), name));
            }
            if items.len() > MOST_SWATCHES {
                return None;
            }
        }
        Some(items).filter(|items| !items.is_empty())
    }

    fn name(&self) -> &str {
        match self {
            Item::ScaleBar(_, name) | Item::Plane(.., name) | Item::ColourBar { name, .. } => name,
            Item::Orientations(_) => "downhill",
            Item::Sides => "sides",
            Item::Edges => "valley",
        }
    }

    /// The width of the picture, which the name follows.
    fn picture_width(&self, em: i32) -> i32 {
        match self {
            Item::ScaleBar(length, _) | Item::ColourBar { length, .. } => *length,
            Item::Orientations(swatches) => swatches.len() as i32 * swatch(em),
            Item::Plane(..) => swatch(em),
            Item::Sides => (palette::SIDES.count() as i32 + 1) * swatch(em),
            Item::Edges => 2 * swatch(em) + text::width("ridge", em) + em * 5 / 4,
        }
    }

    fn width(&self, em: i32) -> i32 {
        self.picture_width(em) + em / 2 + text::width(self.name(), em)
    }

    fn height(&self, em: i32) -> i32 {
        swatch(em) + if matches!(self, Item::ColourBar { .. }) { em * 6 / 5 } else { 0 }
    }

    pub fn draw(&self, area: &Area, (left, top): Spot, em: i32) -> Result<()> {
        let (side, width) = (swatch(em), self.picture_width(em));
        let middle = top + side / 2;
        let square = |index: usize, wide: i32, fill: Rgb| {
            let x = left + index as i32 * side;
            area.draw(&Rectangle::new(
                [(x, top), (x + wide * side, top + side)],
                colour(fill).filled(),
            ))
            .map(|()| (x + wide * side / 2, middle))
        };
        match self {
            Item::ScaleBar(..) => area.draw(&Rectangle::new(
                [(left, middle - em / 9), (left + width, middle + em / 9)],
                BLACK.filled(),
            ))?,
            Item::Orientations(swatches) => {
                for (index, (fills, downhill)) in swatches.iter().enumerate() {
                    let centre = square(index, 1, fills[0])?;
                    // Each steeper slope takes a band of the square.
                    let (x, bands) = (left + index as i32 * side, fills.len() as i32);
                    for (band, &fill) in (1..).zip(&fills[1..]) {
                        let corners = [(x, top + side * band / bands), (x + side, top + side)];
                        area.draw(&Rectangle::new(corners, colour(fill).filled()))?;
                    }
                    arrow(area, centre, *downhill, side, ink_on(fills[fills.len() / 2]))?;
                }
            }
            Item::Plane(fill, downhill, _) => {
                arrow(area, square(0, 1, *fill)?, *downhill, side, ink_on(*fill))?;
            }
            Item::Sides => {
                for (index, count) in palette::SIDES.enumerate() {
                    let (fill, last) = (palette::sides(count), count == *palette::SIDES.end());
                    let (words, ink) =
                        (if last { format!("≥{count}") } else { count.to_string() }, ink_on(fill));
                    let centre = square(index, 1 + i32::from(last), fill)?;
                    area.draw_text(
                        &words,
                        &label(em, HPos::Center, VPos::Center).color(&ink),
                        centre,
                    )?;
                }
            }
            Item::ColourBar { range, ramp, .. } => {
                colour_bar(
                    area,
                    Rect { left, top: top + side / 6, width, height: side * 2 / 3 },
                    *range,
                    *ramp,
                    em,
                )?;
            }
            Item::Edges => {
                for (x, ink) in [(left, palette::RIDGE), (left + width - side, palette::VALLEY)] {
                    let ground = colour(palette::orientation([0.0; 2], 1.0)).filled();
                    area.draw(&Rectangle::new([(x, top), (x + side, top + side)], ground))?;
                    let ends =
                        [(x + side / 6, top + side * 5 / 6), (x + side * 5 / 6, top + side / 6)];
                    area.draw(&PathElement::new(ends, colour(ink).stroke_width(em as u32 / 9)))?;
                }
                area.draw_text(
                    "ridge",
                    &label(em, HPos::Left, VPos::Center),
                    (left + side + em / 2, middle),
                )?;
            }
        }
        Ok(area.draw_text(
            self.name(),
            &label(em, HPos::Left, VPos::Center),
            (left + width + em / 2, middle),
        )?)
    }
}

fn swatch(em: i32) -> i32 {
    em * 6 / 5
}

fn ink_on([red, green, blue]: Rgb) -> RGBColor {
    if 3 * u32::from(red) + 6 * u32::from(green) + u32::from(blue) > 1300 { BLACK } else { WHITE }
}

/// A level facet gets a dot.
fn arrow(area: &Area, centre: Spot, [x, y]: [f64; 2], side: i32, ink: RGBColor) -> Result<()> {
    let slope = x.hypot(y);
    if slope == 0.0 {
        return Ok(area.draw(&Circle::new(centre, side / 12, ink.filled()))?);
    }
    let reach = 0.36;
    let (x, y) = (f64::from(side) * x / slope, -f64::from(side) * y / slope);
    let at = |along: f64, across: f64| {
        (
            centre.0 + (along * x - across * y).round() as i32,
            centre.1 + (along * y + across * x).round() as i32,
        )
    };
    area.draw(&PathElement::new(
        [at(-reach, 0.0), at(reach - 0.2, 0.0)],
        ink.stroke_width(side as u32 / 16),
    ))?;
    Ok(area.draw(&Polygon::new(
        [at(reach, 0.0), at(reach - 0.3, 0.14), at(reach - 0.3, -0.14)],
        ink,
    ))?)
}

fn colour_bar(
    area: &Area,
    place: Rect,
    range: [f64; 2],
    ramp: fn(f64) -> Rgb,
    em: i32,
) -> Result<()> {
    let rgb = (0..256).flat_map(|step| ramp((f64::from(step) + 0.5) / 256.0)).collect();
    area.draw(&Picture::new(place, Image { width: 256, height: 1, rgb }))?;
    area.draw(&Rectangle::new(place.corners(), rule()))?;
    let axis = Axis::between(range, false).with_ticks(place.width, em, true, false);
    let tick = |index: usize| axis.map(&axis.major[index].0, (place.left, place.right()));
    // Each label's left and right. One at the left end must not hang off the page.
    let extent = |index: usize| {
        let half = text::width(&axis.major[index].1, em) / 2;
        let centre = tick(index).max(half + em / 10);
        [centre - half, centre + half]
    };
    // Long labels on a short bar go on every second or third tick, counted from zero.
    let count = axis.major.len();
    let zero = axis.major.iter().position(|tick| tick.0 == 0.0).unwrap_or(0);
    let every = |stride: usize| Vec::from_iter((zero % stride..count).step_by(stride));
    let apart = |pair: &[usize]| extent(pair[1])[0] - extent(pair[0])[1] >= em / 2;
    let labelled = (1..=count).map(every).find(|ticks| ticks.windows(2).all(apart));
    for x in (0..count).map(tick) {
        area.draw(&PathElement::new([(x, place.bottom()), (x, place.bottom() + em / 4)], rule()))?;
    }
    for index in labelled.unwrap_or_default() {
        let corner = (extent(index)[0], place.bottom() + em * 2 / 5);
        area.draw_text(&axis.major[index].1, &label(em, HPos::Left, VPos::Top), corner)?;
    }
    Ok(())
}

/// Items set in rows.
pub struct Key {
    items: Vec<(Item, Spot)>,
    em: i32,
    pub width: i32,
    pub height: i32,
}

impl Key {
    /// The type shrinks if an item is wider than `room`.
    pub fn new(items: Vec<Item>, em: i32, room: i32) -> Key {
        let fits = |em: &i32| items.iter().all(|item| item.width(*em) <= room);
        let em = (em / 2..=em * 15 / 16).rev().find(fits).unwrap_or(em / 2);
        let places = flow(items.iter().map(|item| item.width(em)), em * 6 / 5, room);
        let (mut key, mut row, mut top) =
            (Key { items: Vec::new(), em, width: 0, height: 0 }, 0, em / 2);
        for (item, place) in items.into_iter().zip(places) {
            if place.1 > row {
                (row, top) = (place.1, key.height + em / 3);
            }
            key.width = key.width.max(place.0 + item.width(em));
            key.height = key.height.max(top + item.height(em));
            key.items.push((item, (place.0, top)));
        }
        key
    }

    pub fn draw(&self, area: &Area, (left, top): Spot) -> Result<()> {
        self.items
            .iter()
            .try_for_each(|(item, (x, y))| item.draw(area, (left + x, top + y), self.em))
    }
}

//! Placing charts, their axes and their legends on the page.

use super::draw::{self, TICK};
use super::frame::Frame;
use super::legend::{Block, Entries};
use super::model::{Chart, Style, Ticks};
use super::shapes;
use crate::axis::{self, Axis};
use crate::choices::Legend;
use crate::error::{Result, refuse};
use crate::options::Options;
use crate::page::{MM, Page, Rect, Spot};
use crate::sheet::{MARGIN, Sheet};
use crate::text;

const GUTTER: i32 = 3 * MM;

struct Layout {
    frames: Vec<Frame>,
    /// The top left corner of each panel's heading.
    headings: Vec<Spot>,
    legends: Vec<(Block, Spot)>,
    height: i32,
}

pub fn page(charts: &[Chart], options: &Options) -> Result<Page> {
    let sheet = Sheet::new(options, charts.len(), None)?;
    let layout = choose(&sheet, charts, options.legend.unwrap_or(Legend::Auto))?;
    sheet.page(layout.height, |area| {
        for (panel, ((chart, frame), &corner)) in
            charts.iter().zip(&layout.frames).zip(&layout.headings).enumerate()
        {
            draw::chart(area, chart, frame, sheet.em)?;
            sheet.heading(area, panel, &chart.heading, corner, frame.place.right() - corner.0)?;
        }
        layout.legends.iter().try_for_each(|(block, corner)| block.draw(area, *corner))
    })
}

/// Tries the legends inside, then inside with the y axes lengthened, and last above.
/// A legend that every panel would repeat goes above them once.
fn choose(sheet: &Sheet, charts: &[Chart], legend: Legend) -> Result<Layout> {
    let entries: Vec<_> = charts.iter().map(|chart| Entries::of(chart, sheet.em)).collect();
    if legend == Legend::None || entries.iter().all(Entries::is_empty) {
        return arrange(sheet, charts, 0.0, 0, 0);
    }
    let merged = Entries::merged(&entries).filter(|_| charts.len() > 1);
    let repeated = merged.is_some() && entries.iter().all(|other| *other == entries[0]);
    for headroom in [0.0, 0.15, 0.35].into_iter().filter(|_| legend == Legend::Auto && !repeated) {
        let mut layout = arrange(sheet, charts, headroom, 0, 0)?;
        let panels = charts
            .iter()
            .zip(&layout.frames)
            .zip(&entries)
            .filter(|(_, entries)| !entries.is_empty());
        let inside = panels.map(|((chart, frame), entries)| {
            entries.inside(frame.place, &shapes::strokes(chart, frame, sheet.em))
        });
        if let Some(legends) = inside.collect() {
            layout.legends = legends;
            return Ok(layout);
        }
    }
    if let Some(merged) = merged {
        let block = merged.across(sheet.inner_width());
        let mut layout = arrange(sheet, charts, 0.0, block.height + MM, 0)?;
        let left = (sheet.width - block.width) / 2;
        layout.legends.push((block, (left, sheet.top())));
        return Ok(layout);
    }
    let room = cell_width(sheet);
    let blocks: Vec<_> = entries.iter().map(|entries| entries.across(room)).collect();
    let tallest = blocks.iter().map(|block| block.height).max().unwrap_or(0);
    let mut layout = arrange(sheet, charts, 0.0, 0, tallest + MM / 2)?;
    for (block, frame) in blocks.into_iter().zip(&layout.frames) {
        let corner = (
            frame.place.left.min(frame.place.left - frame.margins[0] + room - block.width),
            frame.place.top - MM - block.height,
        );
        layout.legends.push((block, corner));
    }
    Ok(layout)
}

fn cell_width(sheet: &Sheet) -> i32 {
    (sheet.inner_width() + GUTTER) / sheet.columns as i32 - GUTTER
}

/// Gives every panel a frame of one size, leaving room above the figure and above each panel.
fn arrange(
    sheet: &Sheet,
    charts: &[Chart],
    headroom: f64,
    above_all: i32,
    above_each: i32,
) -> Result<Layout> {
    let (em, cell, rows) = (sheet.em, cell_width(sheet), sheet.rows as i32);
    let headed = charts.len() > 1 || !charts[0].heading.is_empty();
    let header = above_each + if headed { sheet.leading() + MM / 2 } else { em / 2 };
    let top = sheet.top() + above_all;
    let label_room = |axis: usize| {
        if charts.iter().any(|chart| !chart.labels[axis].is_empty()) { em * 8 / 5 } else { 0 }
    };
    let ranges = axes(charts, headroom)?;

    // Ticks depend on the frame's size and the margins on the ticks. Margins only grow, so this settles.
    let (mut left, mut right, mut below) = (0, MM / 2, 2 * TICK + em + label_room(0));
    loop {
        let width = cell - left - right;
        let natural = if sheet.columns > 2 { cell * 7 / 10 } else { cell * 5 / 8 };
        let height = sheet.height.map_or(natural, |page| {
            (page - top - MARGIN + GUTTER) / rows - GUTTER - header - below
        });
        sheet.check_room(width, height)?;
        let before = (left, right, below);
        let mut layout =
            Layout { frames: Vec::new(), headings: Vec::new(), legends: Vec::new(), height: 0 };
        for (panel, (chart, [x, y])) in charts.iter().zip(ranges.clone()).enumerate() {
            let (x, upright_labels) = x_ticks(x, &chart.x_ticks, width, em);
            let y = y.with_ticks(height, em, false, false);
            left = left.max(2 * TICK + y.widest_label(em) + label_room(1) + em / 5);
            if upright_labels {
                below = below.max(2 * TICK + x.widest_label(em) + label_room(0));
            } else if let Some((value, label)) = x.major.last() {
                right = right.max(
                    text::width(label, em) / 2
                        - ((1.0 - x.share(*value)) * f64::from(width)) as i32,
                );
            }
            let (column, row) = ((panel % sheet.columns) as i32, (panel / sheet.columns) as i32);
            let corner =
                (MARGIN + column * (cell + GUTTER), top + row * (header + height + below + GUTTER));
            let place = Rect { left: corner.0 + left, top: corner.1 + header, width, height };
            layout.headings.push((place.left, corner.1));
            layout.height = place.bottom() + below + MARGIN;
            layout.frames.push(Frame {
                place,
                axes: [x, y],
                margins: [left, below],
                upright_labels,
            });
        }
        if before == (left, right, below) {
            return Ok(layout);
        }
    }
}

/// The axis with its ticks, and whether their labels must stand upright.
fn x_ticks(mut axis: Axis, ticks: &Ticks, width: i32, em: i32) -> (Axis, bool) {
    let pitch = (f64::from(width) / (axis.high - axis.low)) as i32;
    match ticks {
        Ticks::Named(names) if pitch >= em => {
            axis.major = names.iter().filter(|name| axis.holds(name.0)).cloned().collect();
            let upright = axis.widest_label(em) + em / 2 > pitch;
            (axis, upright)
        }
        _ => (axis.with_ticks(width, em, true, !matches!(ticks, Ticks::Round)), false),
    }
}

/// Each chart's axes, as given or around its data. Panels of one quantity share their y range.
fn axes(charts: &[Chart], headroom: f64) -> Result<Vec<[Axis; 2]>> {
    let mut all = Vec::new();
    for chart in charts {
        let mut ends = [extent(chart, 0)?, extent(chart, 1)?];
        for other in charts.iter().filter(|other| {
            !chart.labels[1].is_empty()
                && (&other.labels[1], other.log[1]) == (&chart.labels[1], chart.log[1])
        }) {
            let [least, most] = extent(other, 1)?;
            ends[1] = [ends[1][0].min(least), ends[1][1].max(most)];
        }
        all.push([0, 1].map(|axis| match chart.range[axis] {
            Some(range) => Axis::between(range, chart.log[axis]),
            None => Axis::around(
                ends[axis],
                chart.log[axis],
                chart.from_zero[axis],
                [0.0, headroom][axis],
            ),
        }));
    }
    Ok(all)
}

/// The least and greatest values along one axis, of the data that the given ranges let through.
fn extent(chart: &Chart, axis: usize) -> Result<[f64; 2]> {
    let log = chart.log[axis];
    let within = |value: f64, axis: usize| {
        chart.range[axis].is_none_or(|[low, high]| (low..=high).contains(&value))
    };
    // Fits and guides may run off the chart, unless they are all there is.
    let only_lines =
        chart.series.iter().all(|series| matches!(series.style, Style::Fit | Style::Guide));
    let (mut least, mut most, mut any) = (f64::INFINITY, f64::NEG_INFINITY, false);
    for series in chart.series.iter().filter(|series| only_lines || series.style != Style::Fit) {
        for point in series.points.iter().filter(|point| chart.admits(point)) {
            any = true;
            if !(within(point.x, 0) && within(point.y, 1)) {
                continue;
            }
            let (value, error) = [(point.x, point.x_error), (point.y, point.y_error)][axis];
            let reach = match (series.style, axis) {
                (Style::Bars, 0) => 0.4,
                _ => error.unwrap_or(0.0),
            };
            // An error bar does not drag an axis below zero, nor a log axis far toward it.
            let floor = match (log, chart.from_zero[axis] && value >= 0.0) {
                (true, _) => value / 2.0,
                (false, true) => 0.0,
                (false, false) => f64::MIN,
            };
            let lowest = (value - reach).max(floor);
            let base = if series.style == Style::Bars && axis == 1 { 0.0 } else { value };
            for end in [value, base, lowest, value + reach]
                .into_iter()
                .filter(|&end| axis::admits(end, log))
            {
                (least, most) = (least.min(end), most.max(end));
            }
        }
    }
    if !any
        && chart.log.contains(&true)
        && chart.series.iter().any(|series| !series.points.is_empty())
    {
        refuse!(
            "nothing to draw: a log axis needs values above zero; set `x-scale` or `y-scale` to linear"
        );
    } else if !any {
        refuse!("nothing to draw: the chart has no finite points");
    } else if least > most {
        refuse!("nothing to draw: no point lies within `x-range` and `y-range`");
    }
    Ok([least, most])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chart::model::Series;

    fn layout(series: Vec<Series>, options: &Options) -> Layout {
        let chart = Chart { series, ..Chart::new("x", "y") }.settled(options).unwrap();
        choose(&Sheet::new(options, 1, None).unwrap(), &[chart], Legend::Auto).unwrap()
    }

    #[test]
    fn the_legend_takes_the_corner_that_a_line_leaves_free() {
        for (ends, on_the_right) in
            [([[0.0, 1.0], [1.0, 0.0]], true), ([[0.0, 0.0], [1.0, 1.0]], false)]
        {
            let layout = layout(vec![Series::new("line", ends)], &Options::default());
            let (frame, (left, top)) = (layout.frames[0].place, layout.legends[0].1);
            assert_eq!(left > frame.left + frame.width / 2, on_the_right);
            assert!(top > frame.top && top < frame.top + frame.height / 4);
        }
    }

    #[test]
    fn the_legend_leaves_a_full_frame() {
        let zigzag =
            Series::new("zigzag", (0..40).map(|step| [f64::from(step), f64::from(step % 2)]));
        let layout =
            layout(vec![zigzag], &Options { y_range: Some([0.0, 1.0]), ..Options::default() });
        let (block, (_, top)) = &layout.legends[0];
        assert!(*top >= 0 && top + block.height < layout.frames[0].place.top);
    }
}

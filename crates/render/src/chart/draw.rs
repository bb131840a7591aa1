//! Drawing one chart's axes and series, through plotters.

use plotters::prelude::*;
use plotters_backend::text_anchor::{HPos, VPos};

use super::frame::{Frame, Point};
use super::look::{Look, Symbol};
use super::model::Chart;
use super::shapes::{self, Shapes};
use crate::axis::Axis;
use crate::error::Result;
use crate::page::{Area, MM, Recorder, dotless, label};
use crate::sheet::rule;
use crate::text;

/// The length of a labelled tick. plotters sets the label twice this far from the axis.
pub const TICK: i32 = 9 * MM / 10;
const CAP_WIDTH: u32 = 70;

type Plot<'a> = ChartContext<'a, Recorder, Cartesian2d<Axis, Axis>>;

pub fn chart(area: &Area, chart: &Chart, frame: &Frame, em: i32) -> Result<()> {
    let (place, [left, below], [x, y]) = (frame.place, frame.margins, &frame.axes);
    // plotters counts both ends of a span, hence the extra unit.
    let panel = area
        .clone()
        .shrink((place.left - left, place.top), (left + place.width + 1, place.height + 1 + below));
    let mut plot = ChartBuilder::on(&panel)
        .y_label_area_size(left)
        .x_label_area_size(below)
        .build_cartesian_2d(x.clone(), y.clone())?;
    axes(area, &mut plot, chart, frame, em)?;
    if let Some((time, words)) = chart.event.as_ref().filter(|event| x.holds(event.0)) {
        line(&mut plot, &[(*time, y.high), (*time, y.low)], Look::GUIDE)?;
        area.draw_text(
            words,
            &label(em, HPos::Left, VPos::Center),
            frame.beside(*time, words, em),
        )?;
    }

    let looks = chart.series.iter().map(|series| series.look());
    let series: Vec<(Look, Shapes)> = looks.zip(shapes::of(chart, frame)).collect();
    series.iter().try_for_each(|(look, shapes)| bars(&mut plot, shapes, *look))?;
    // The frame covers the cap of an error bar that reaches beyond it.
    area.draw(&Rectangle::new(place.corners(), rule()))?;
    for (look, shapes) in &series {
        shapes.lines.iter().try_for_each(|points| line(&mut plot, points, *look))?;
        let draw = |page: &mut Recorder, spot| look.marker(page, spot);
        plot.draw_series(shapes.markers.iter().map(|&at| Symbol { at, draw }))?;
    }
    Ok(())
}

fn line(plot: &mut Plot, points: &[Point], look: Look) -> Result<()> {
    let (points, pen) = (points.to_vec(), look.line_pen());
    match look.dash {
        Some((dash, gap)) => plot.draw_series(DashedLineSeries::new(points, dash, gap, pen))?,
        None => plot.draw_series(LineSeries::new(points, pen))?,
    };
    Ok(())
}

/// A series' bars and error bars.
fn bars(plot: &mut Plot, shapes: &Shapes, look: Look) -> Result<()> {
    for pen in look.bar_pens() {
        plot.draw_series(shapes.bars.iter().map(|&corners| Rectangle::new(corners, pen)))?;
    }
    let pen = dotless(if shapes.bars.is_empty() { look.pen(0.5) } else { rule() });
    plot.draw_series(shapes.x_errors.iter().map(|&[(left, y), (right, _)]| {
        ErrorBar::new_horizontal(y, left, left, right, pen, CAP_WIDTH)
    }))?;
    plot.draw_series(
        shapes.y_errors.iter().map(|&[(x, low), (_, high)]| {
            ErrorBar::new_vertical(x, low, low, high, pen, CAP_WIDTH)
        }),
    )?;
    Ok(())
}

fn axes(area: &Area, plot: &mut Plot, chart: &Chart, frame: &Frame, em: i32) -> Result<()> {
    let (place, [x, y]) = (frame.place, &frame.axes);
    let across = text::size_to_fit(&chart.labels[0], em, place.width);
    let size = across.min(text::size_to_fit(&chart.labels[1], em, place.height));
    let blank = |_: &f64| String::new();
    let mut mesh = plot.configure_mesh();
    mesh.disable_mesh().axis_style(rule()).set_all_tick_mark_size(TICK);
    mesh.label_style(label(em, HPos::Center, VPos::Top));
    mesh.axis_desc_style(label(size, HPos::Center, VPos::Top));
    mesh.x_desc(&chart.labels[0]).y_desc(&chart.labels[1]);
    if frame.upright_labels {
        mesh.x_label_formatter(&blank);
        let style = label(em, HPos::Right, VPos::Center).transform(FontTransform::Rotate270);
        for (value, name) in &x.major {
            let (left, bottom) = frame.spot((*value, y.low));
            area.draw_text(name, &style, (left, bottom + 2 * TICK))?;
        }
    }
    mesh.draw()?;

    let below = x.minor.iter().map(|&value| (frame.spot((value, y.low)), (0, TICK / 2)));
    let beside = y.minor.iter().map(|&value| (frame.spot((x.low, value)), (-TICK / 2, 0)));
    for ((left, top), (across, down)) in below.chain(beside) {
        area.draw(&PathElement::new([(left, top), (left + across, top + down)], rule()))?;
    }
    if y.low < 0.0 && y.high > 0.0 && y.share(0.0) > 0.05 {
        let pen = BLACK.mix(0.25).stroke_width(rule().stroke_width);
        plot.draw_series(LineSeries::new([(x.low, 0.0), (x.high, 0.0)], pen))?;
    }
    Ok(())
}

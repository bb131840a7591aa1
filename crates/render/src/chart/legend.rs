//! The legend, and the search for a place where it hides nothing.

use std::collections::BTreeMap;

use plotters::element::{DashedPathElement, Drawable};
use plotters::prelude::*;
use plotters_backend::text_anchor::{HPos, VPos};

use super::look::{Look, Symbol};
use super::model::{Chart, Style};
use crate::clip;
use crate::error::Result;
use crate::page::{Area, Drawn, MM, Recorder, Rect, Spot, label};
use crate::sheet::flow;
use crate::text;

const SAMPLE: i32 = 6 * MM;
const INDENT: i32 = SAMPLE + 12 * MM / 10;
/// Kept free between the legend and the data, and between the legend and the frame.
const CLEARANCE: i32 = 3 * MM / 2;

#[derive(Clone, PartialEq)]
struct Entry {
    label: String,
    style: Style,
    look: Look,
}

#[derive(Clone, PartialEq)]
pub struct Entries {
    entries: Vec<Entry>,
    /// The type size.
    em: i32,
}

/// Entries in columns, each column at its offset from the left.
pub struct Block {
    columns: BTreeMap<i32, Vec<Entry>>,
    /// The type size.
    em: i32,
    pub width: i32,
    pub height: i32,
}

impl Entries {
    pub fn of(chart: &Chart, em: i32) -> Entries {
        let mut entries: Vec<Entry> = Vec::new();
        for series in &chart.series {
            let entry =
                Entry { label: series.label.clone(), style: series.style, look: series.look() };
            match entries.last_mut() {
                Some(data)
                    if entry.style == Style::Fit
                        && entry.label.is_empty()
                        && data.look == entry.look =>
                {
                    data.style = Style::Joined;
                }
                _ if entry.label.is_empty() => {}
                _ => entries.push(entry),
            }
        }
        Entries { entries, em: em * 15 / 16 }
    }

    /// One legend for all the panels, if a look means the same in each, and a label has one look.
    pub fn merged(panels: &[Entries]) -> Option<Entries> {
        let mut merged = panels.first()?.clone();
        for entry in panels.iter().flat_map(|panel| &panel.entries) {
            let same_look = |other: &Entry| (other.look, other.style) == (entry.look, entry.style);
            match merged.entries.iter().find(|other| other.label == entry.label || same_look(other))
            {
                Some(other) if other != entry => return None,
                Some(_) => {}
                None => merged.entries.push(entry.clone()),
            }
        }
        merged.entries.sort_by_key(|entry| entry.look.rank);
        Some(merged)
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    fn widths(&self) -> impl Iterator<Item = i32> {
        self.entries.iter().map(|entry| INDENT + text::width(&entry.label, self.em))
    }

    fn block(&self, offsets: Vec<(i32, i32)>, room: i32) -> Block {
        let fitted = |entry: &Entry| text::size_to_fit(&entry.label, self.em, room - INDENT);
        let em = self.entries.iter().map(fitted).min().unwrap_or(self.em);
        let mut block = Block { columns: BTreeMap::new(), em, width: 0, height: 0 };
        for (entry, (x, row)) in self.entries.iter().zip(offsets) {
            block.width = block.width.max(x + INDENT + text::width(&entry.label, em));
            // plotters sets the lines of a legend this far apart.
            block.height = block.height.max((row + 1) * em * 5 / 4);
            block.columns.entry(x).or_default().push(entry.clone());
        }
        block
    }

    /// In one row if they fit, otherwise in aligned columns.
    pub fn across(&self, room: i32) -> Block {
        let offsets = flow(self.widths(), self.em, room);
        if offsets.iter().all(|offset| offset.1 == 0) {
            return self.block(offsets, room);
        }
        let widest = self.widths().max().unwrap_or(0);
        self.block(flow(self.widths().map(|_| widest), self.em, room), room)
    }

    /// One column at the edge of the frame where it touches no mark, if there is such a place.
    pub fn inside(&self, frame: Rect, strokes: &[[Spot; 2]]) -> Option<(Block, Spot)> {
        let block =
            self.block((0..self.entries.len() as i32).map(|row| (0, row)).collect(), i32::MAX);
        let slack = (
            frame.width - block.width - 2 * CLEARANCE,
            frame.height - block.height - 2 * CLEARANCE,
        );
        if slack.0 < 0 || slack.1 < 0 {
            return None;
        }
        let corner = [(2, 0), (0, 0), (2, 2), (0, 2), (2, 1), (0, 1), (1, 0), (1, 2)]
            .into_iter()
            .map(|(x, y)| {
                (frame.left + CLEARANCE + slack.0 * x / 2, frame.top + CLEARANCE + slack.1 * y / 2)
            })
            .find(|&(left, top)| {
                let low = [left, top].map(|edge| f64::from(edge - CLEARANCE + 10));
                let high = [left + block.width, top + block.height]
                    .map(|edge| f64::from(edge + CLEARANCE - 10));
                let float = |(x, y): Spot| [f64::from(x), f64::from(y)];
                strokes
                    .iter()
                    .all(|&[from, to]| clip::segment(float(from), float(to), low, high).is_none())
            })?;
        Some((block, corner))
    }
}

impl Block {
    /// plotters draws each column as the legend of an empty chart that covers the page.
    pub fn draw(&self, area: &Area, (left, top): Spot) -> Result<()> {
        let em = self.em;
        for (offset, entries) in &self.columns {
            let mut plot = ChartBuilder::on(area).build_cartesian_2d(0..1, 0..1)?;
            for &Entry { label: ref words, style, look } in entries {
                // plotters guesses the middle of a line of text a little too high.
                let symbol = move |(x, y): Spot| Symbol {
                    at: (x, y + em / 11),
                    draw: move |page: &mut Recorder, spot| sample(page, spot, style, look, em),
                };
                let nothing = std::iter::empty::<Circle<Spot, i32>>();
                plot.draw_series(nothing)?.label(words).legend(symbol);
            }
            plot.configure_series_labels()
                .position(SeriesLabelPosition::Coordinate(left + offset, top + em / 8))
                .margin(0)
                .legend_area_size(INDENT)
                .label_font(label(em, HPos::Left, VPos::Top))
                .draw()?;
        }
        Ok(())
    }
}

/// A short stretch of a series, to the right of `(x, y)`.
fn sample(page: &mut Recorder, (x, y): Spot, style: Style, look: Look, em: i32) -> Drawn {
    let middle = x + SAMPLE / 2;
    if style == Style::Bars {
        for pen in look.bar_pens() {
            page.draw_rect(
                (x + SAMPLE / 3, y - em / 3),
                (x + SAMPLE, y + em / 3),
                &pen,
                pen.filled,
            )?;
        }
    }
    match look.dash.filter(|_| style.has_line()) {
        // With a dash centred under the marker, a gap shows on either side of it.
        Some((dash, gap)) => {
            for side in [-1, 1] {
                let ends = [(middle - side * dash / 2, y), (middle + side * SAMPLE / 2, y)];
                let half = DashedPathElement::new(ends, dash, gap, look.line_pen());
                half.draw(ends.into_iter(), page, (0, 0))?;
            }
        }
        None if style.has_line() => page.draw_line((x, y), (x + SAMPLE, y), &look.line_pen())?,
        None => {}
    }
    if style.has_markers() { look.marker(page, (middle, y)) } else { Ok(()) }
}

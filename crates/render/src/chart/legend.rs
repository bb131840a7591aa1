//! The legend, and the search for a place where it hides nothing.

use plotters_backend::text_anchor::{HPos, VPos};

use super::draw::Shapes;
use super::look::Look;
use super::model::{Chart, Style};
use crate::clip;
use crate::error::Result;
use crate::page::{Area, MM, Rect, Spot, label};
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

/// Entries, each at its offset from the top left corner.
pub struct Block {
    placed: Vec<(Entry, Spot, i32)>,
    pitch: i32,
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
        let pitch = self.em * 13 / 10;
        let mut block = Block { placed: Vec::new(), pitch, width: 0, height: 0 };
        for (entry, (x, row)) in self.entries.iter().zip(offsets) {
            let size = text::size_to_fit(&entry.label, self.em, room - INDENT);
            block.width = block.width.max(x + INDENT + text::width(&entry.label, size));
            block.height = block.height.max((row + 1) * pitch);
            block.placed.push((entry.clone(), (x, row * pitch), size));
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
    pub fn inside(&self, frame: Rect, shapes: &[Shapes]) -> Option<(Block, Spot)> {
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
                let mut strokes = shapes.iter().flat_map(Shapes::strokes);
                strokes.all(|[from, to]| clip::segment(float(from), float(to), low, high).is_none())
            })?;
        Some((block, corner))
    }
}

impl Block {
    pub fn draw(&self, area: &Area, (left, top): Spot) -> Result<()> {
        for (Entry { label: words, style, look }, offset, size) in &self.placed {
            let (x, y) = (left + offset.0, top + offset.1 + self.pitch / 2);
            if *style == Style::Bars {
                look.bar(
                    area,
                    [(x + SAMPLE / 3, y - self.pitch / 4), (x + SAMPLE, y + self.pitch / 4)],
                )?;
            }
            if style.has_line() {
                look.line(area, &[(x, y), (x + SAMPLE, y)])?;
            }
            if style.has_markers() {
                look.marker(area, (x + SAMPLE / 2, y))?;
            }
            area.draw_text(words, &label(*size, HPos::Left, VPos::Center), (x + INDENT, y))?;
        }
        Ok(())
    }
}

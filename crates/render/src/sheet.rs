//! What every figure shares: its width, type size, title and lettered panels.

use plotters::prelude::*;
use plotters_backend::text_anchor::{HPos, VPos};

use crate::error::{Result, refuse};
use crate::options::{MOST_PANELS, Options};
use crate::page::{Area, MM, Page, Spot, label, points};
use crate::text;

/// The blank border of a figure.
pub const MARGIN: i32 = MM / 2;
/// Widths that fit one and two columns of most journals.
const COLUMN: f64 = 85.0;
const FULL_PAGE: f64 = 175.0;
/// The height that leaves a journal's page room for a caption.
const PAGE_HEIGHT: f64 = 220.0;

/// The pen for axes and frames: half a point, the least that many journals take.
pub fn rule() -> ShapeStyle {
    BLACK.stroke_width(points(0.5) as u32)
}

pub struct Sheet {
    pub width: i32,
    /// As asked for, if it was.
    pub height: Option<i32>,
    pub dpi: u32,
    /// The type size.
    pub em: i32,
    pub columns: usize,
    pub rows: usize,
    panels: usize,
    title: Vec<String>,
}

impl Sheet {
    pub fn new(options: &Options, panels: usize, columns: Option<usize>) -> Result<Sheet> {
        if !(1..=MOST_PANELS).contains(&panels) {
            refuse!("a figure takes from 1 to {MOST_PANELS} panels, not {panels}");
        }
        let square = if panels <= 3 { panels } else { (panels as f64).sqrt().ceil() as usize };
        let columns = options.columns.or(columns).unwrap_or(square).min(panels);
        let units = |millimetres: f64| (millimetres * f64::from(MM)).round() as i32;
        let width = units(options.width.unwrap_or(if columns == 1 { COLUMN } else { FULL_PAGE }));
        let em = points(options.font_size.unwrap_or(8.0));
        Ok(Sheet {
            width,
            height: options.height.map(units),
            dpi: options.dpi.unwrap_or(600),
            em,
            columns,
            rows: panels.div_ceil(columns),
            panels,
            title: text::wrap(
                options.title.as_deref().unwrap_or(""),
                em * 9 / 8,
                width - 2 * MARGIN,
            ),
        })
    }

    /// The pitch of lines of text.
    pub fn leading(&self) -> i32 {
        self.em * 7 / 5
    }

    pub fn inner_width(&self) -> i32 {
        self.width - 2 * MARGIN
    }

    /// The height asked for, or else that of a page. A figure wider than a page may be taller too.
    pub fn tallest(&self) -> i32 {
        let enlarged = (f64::from(self.width) / FULL_PAGE).max(f64::from(MM));
        self.height.unwrap_or((PAGE_HEIGHT * enlarged) as i32)
    }

    /// Where the contents begin, below the title.
    pub fn top(&self) -> i32 {
        MARGIN + self.title.len() as i32 * self.em * 3 / 2
    }

    /// Refuses a panel with too little room left to show anything.
    pub fn check_room(&self, width: i32, height: i32) -> Result<()> {
        if width.min(height) < 5 * MM {
            refuse!(
                "no room is left to draw in: raise `width` or `height`, lower `font-size`, or draw fewer panels"
            );
        }
        Ok(())
    }

    /// Records a page with the title on it, as tall as asked for or else as `needed`.
    pub fn page(&self, needed: i32, draw: impl FnOnce(&Area) -> Result<()>) -> Result<Page> {
        Page::record(self.width, self.height.unwrap_or(needed), self.dpi, |area| {
            for (row, line) in self.title.iter().enumerate() {
                let size = text::size_to_fit(line, self.em * 9 / 8, self.inner_width());
                let top = MARGIN + row as i32 * self.em * 3 / 2 + self.em / 8;
                area.draw_text(line, &label(size, HPos::Center, VPos::Top), (self.width / 2, top))?;
            }
            draw(area)
        })
    }

    /// The room that a panel's letter takes before its heading; a lone panel has no letter.
    pub fn letter_width(&self) -> i32 {
        match self.panels {
            1 => 0,
            2..=26 => self.em * 19 / 10,
            _ => self.em * 5 / 2,
        }
    }

    /// Writes "(a) heading" in a line whose top left corner is given.
    pub fn heading(
        &self,
        area: &Area,
        panel: usize,
        heading: &str,
        (left, top): Spot,
        room: i32,
    ) -> Result<()> {
        let middle = top + self.leading() / 2;
        if self.panels > 1 {
            let mut bold = label(self.em, HPos::Left, VPos::Center);
            bold.font = bold.font.style(FontStyle::Bold);
            area.draw_text(&format!("({})", letter(panel)), &bold, (left, middle))?;
        }
        let size = text::size_to_fit(heading, self.em, room - self.letter_width());
        Ok(area.draw_text(
            heading,
            &label(size, HPos::Left, VPos::Center),
            (left + self.letter_width(), middle),
        )?)
    }
}

/// a to z, then aa, ab and so on.
pub fn letter(panel: usize) -> String {
    let prefix = if panel < 26 { String::new() } else { letter(panel / 26 - 1) };
    format!("{prefix}{}", char::from(b'a' + (panel % 26) as u8))
}

/// Sets items of the given widths in rows, like words. Returns each one's offset and row.
pub fn flow(widths: impl IntoIterator<Item = i32>, gap: i32, room: i32) -> Vec<(i32, i32)> {
    let (mut x, mut row) = (0, 0);
    let place = |width| {
        if x > 0 && x + width > room {
            (x, row) = (0, row + 1);
        }
        x += width + gap;
        (x - width - gap, row)
    };
    widths.into_iter().map(place).collect()
}

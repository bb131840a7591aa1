//! The frames of a `.facets` file, as panels.

use facetflow_format::{Provenance, Reader};
use facetflow_surface::Surface;

use super::panel::Panel;
use crate::error::Result;
use crate::options::Options;
use crate::text::{self, number};

/// An open file, and the frames of it to show.
pub struct Source {
    pub reader: Reader,
    pub frames: Vec<usize>,
    pub heading: String,
    pub provenance: Provenance,
}

impl Source {
    pub fn surface(&mut self, frame: usize) -> Result<Surface> {
        Ok(self.reader.frame(frame)?.surface)
    }

    /// A lone picture goes without the time and facet count, which belong in its caption.
    pub fn panel<'a>(&self, surface: &'a Surface, detailed: bool, options: &Options) -> Panel<'a> {
        let detail = format!(
            "{}, $N$ = {}",
            text::time(surface.time(), self.provenance.time_unit.as_deref()),
            number::count(surface.facet_count())
        );
        Panel {
            surface,
            heading: self.heading.clone(),
            detail: if detailed { detail } else { String::new() },
            // Outside its window, an imported scan holds only what closes it periodically.
            window: self.provenance.window.filter(|_| options.window.is_none()),
            unit: self.provenance.length_unit.clone(),
            wafer: self.provenance.wafer.clone(),
        }
    }
}

//! The kinds of file that a page is written as.

use std::path::Path;

use super::marks::Page;
use super::{pdf, raster, svg};
use crate::error::{Result, refuse};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileFormat {
    Png,
    Svg,
    Pdf,
    Gif,
}

impl FileFormat {
    pub fn of(path: &Path) -> Result<Self> {
        match path
            .extension()
            .map(|extension| extension.to_string_lossy().to_lowercase())
            .as_deref()
        {
            Some("png") => Ok(Self::Png),
            Some("svg") => Ok(Self::Svg),
            Some("pdf") => Ok(Self::Pdf),
            Some("gif") => Ok(Self::Gif),
            _ => refuse!(
                "{}: a figure's name must end in .png, .svg or .pdf (an animation's in .gif or .png)",
                path.display()
            ),
        }
    }
}

impl Page {
    pub fn encode(&self, format: FileFormat) -> Result<Vec<u8>> {
        match format {
            FileFormat::Png => raster::png(&raster::paint(self)?, Some(self.dpi)),
            FileFormat::Svg => svg::encode(self),
            FileFormat::Pdf => pdf::encode(self),
            FileFormat::Gif => refuse!("only an animation can be a GIF: use .png, .svg or .pdf"),
        }
    }
}

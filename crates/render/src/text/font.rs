//! The typeface, compiled in so that no figure depends on the machine's fonts.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Font {
    Regular,
    Italic,
    Bold,
}

static FACES: LazyLock<[Face<'static>; 3]> = LazyLock::new(|| {
    [Font::Regular, Font::Italic, Font::Bold]
        .map(|font| Face::parse(font.bytes(), 0).expect("the built-in fonts are valid"))
});

/// Font units in an em, the same in all three faces.
pub const EM: f32 = 2048.0;

impl Font {
    pub fn bytes(self) -> &'static [u8] {
        match self {
            Font::Regular => dejavu::sans_condensed::regular(),
            Font::Italic => dejavu::sans_condensed::oblique(),
            Font::Bold => dejavu::sans_condensed::bold(),
        }
    }

    pub fn postscript_name(self) -> &'static str {
        match self {
            Font::Regular => "DejaVuSansCondensed",
            Font::Italic => "DejaVuSansCondensed-Oblique",
            Font::Bold => "DejaVuSansCondensed-Bold",
        }
    }

    pub fn face(self) -> &'static Face<'static> {
        &FACES[self as usize]
    }

    /// The character's glyph in this face, or failing that in the regular one.
    pub fn glyph(self, character: char) -> Option<(Font, GlyphId)> {
        [self, Font::Regular]
            .into_iter()
            .find_map(|font| Some((font, font.face().glyph_index(character)?)))
    }

    /// In ems.
    pub fn advance(self, glyph: GlyphId) -> f32 {
        f32::from(self.face().glyph_hor_advance(glyph).unwrap_or(0)) / EM
    }

    /// How far the glyph's ink reaches past its advance, in ems.
    pub fn overhang(self, glyph: GlyphId) -> f32 {
        let right =
            self.face().glyph_bounding_box(glyph).map_or(0.0, |ink| f32::from(ink.x_max) / EM);
        (right - self.advance(glyph)).max(0.0)
    }

    /// In ems.
    pub fn kerning(self, left: GlyphId, right: GlyphId) -> f32 {
        let tables = self.face().tables().kern.into_iter().flat_map(|kern| kern.subtables);
        let units = tables
            .filter(|table| table.horizontal)
            .find_map(|table| table.glyphs_kerning(left, right));
        f32::from(units.unwrap_or(0)) / EM
    }
}

//! Text in a PDF, and the font subsets it needs.

use std::collections::BTreeMap;

use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str};
use subsetter::GlyphRemapper;
use ttf_parser::GlyphId;

use super::marks::Text;
use crate::error::{Error, Result};
use crate::text::{EM, Font};

/// Compresses a stream of a PDF.
pub fn deflate(bytes: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec_zlib(bytes, 5)
}

const IDENTITY: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

#[derive(Default)]
pub struct Fonts(BTreeMap<Font, Subset>);

struct Subset {
    glyphs: GlyphRemapper,
    /// What each glyph of the subset reads as, when searched or copied.
    characters: BTreeMap<u16, char>,
}

fn resource_name(font: Font) -> String {
    format!("F{}", font as u8)
}

impl Fonts {
    pub fn show(&mut self, content: &mut Content, text: &Text) {
        content.begin_text();
        for run in
            text.line.glyphs.chunk_by(|a, b| (a.font, a.y, a.scale) == (b.font, b.y, b.scale))
        {
            let font = run[0].font;
            let subset = self.0.entry(font).or_insert_with(|| Subset {
                glyphs: GlyphRemapper::new(),
                characters: BTreeMap::new(),
            });
            content
                .set_font(Name(resource_name(font).as_bytes()), 1.0)
                .set_text_matrix(text.matrix(&run[0]));
            let mut operation = content.show_positioned();
            let mut items = operation.items();
            let mut pen = run[0].x;
            for glyph in run {
                let kerning = (1000.0 * (pen - glyph.x) / glyph.scale).round();
                if kerning != 0.0 {
                    items.adjust(kerning);
                }
                let code = subset.glyphs.remap(glyph.id.0);
                subset.characters.insert(code, glyph.character);
                items.show(Str(&code.to_be_bytes()));
                pen = glyph.x + font.advance(glyph.id) * glyph.scale;
            }
        }
        content.end_text();
    }

    /// Writes the fonts used, and returns their names and objects.
    pub fn embed(self, pdf: &mut Pdf, next: &mut Ref) -> Result<Vec<(String, Ref)>> {
        self.0
            .into_iter()
            .map(|(font, subset)| Ok((resource_name(font), subset.embed(font, pdf, next)?)))
            .collect()
    }
}

impl Subset {
    fn embed(self, font: Font, pdf: &mut Pdf, next: &mut Ref) -> Result<Ref> {
        let [composite, descendant, descriptor, unicode, file] =
            std::array::from_fn(|_| next.bump());
        let name = format!("{}+{}", self.tag(), font.postscript_name());
        let name = Name(name.as_bytes());
        pdf.type0_font(composite)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(descendant)
            .to_unicode(unicode);

        let mut glyphs = pdf.cid_font(descendant);
        glyphs
            .subtype(CidFontType::Type2)
            .base_font(name)
            .system_info(IDENTITY)
            .font_descriptor(descriptor);
        glyphs.cid_to_gid_map_predefined(Name(b"Identity"));
        glyphs.widths().consecutive(
            0,
            self.glyphs.remapped_gids().map(|id| 1000.0 * font.advance(GlyphId(id))),
        );
        glyphs.finish();

        let (face, mille) = (font.face(), |units: i16| 1000.0 * f32::from(units) / EM);
        let ink = face.global_bounding_box();
        pdf.font_descriptor(descriptor)
            .name(name)
            .flags(if font == Font::Italic {
                FontFlags::SYMBOLIC | FontFlags::ITALIC
            } else {
                FontFlags::SYMBOLIC
            })
            .bbox(Rect::new(mille(ink.x_min), mille(ink.y_min), mille(ink.x_max), mille(ink.y_max)))
            .italic_angle(face.italic_angle())
            .ascent(mille(face.ascender()))
            .descent(mille(face.descender()))
            .cap_height(729.0)
            .stem_v(if font == Font::Bold { 160.0 } else { 85.0 })
            .font_file2(file);

        let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        self.characters.iter().for_each(|(&code, &character)| map.pair(code, character));
        pdf.cmap(unicode, &map.finish());

        let program = subsetter::subset(font.bytes(), 0, &self.glyphs).map_err(Error::draw)?;
        pdf.stream(file, &deflate(&program))
            .filter(Filter::FlateDecode)
            .pair(Name(b"Length1"), program.len() as i32);
        Ok(composite)
    }

    /// Six capitals that differ between subsets, so that figures merged into one paper keep theirs apart.
    fn tag(&self) -> String {
        let fnv = |hash: u64, id: u16| (hash ^ u64::from(id)).wrapping_mul(0x100_0000_01b3);
        let hash = self.glyphs.remapped_gids().fold(0xcbf2_9ce4_8422_2325, fnv);
        (0..6).map(|place| char::from(b'A' + (hash / 26u64.pow(place) % 26) as u8)).collect()
    }
}

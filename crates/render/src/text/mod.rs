//! Typesetting: from a label to placed glyphs, the same for every file format.

mod font;
mod markup;
mod miller;
pub mod number;

pub use font::{EM, Font};
use markup::Overline;
pub use markup::{literal, plain};
pub use miller::miller;
use ttf_parser::GlyphId;

/// The thickness of a bar over letters, and the white under it, in ems.
const RULE_WIDTH: f32 = 0.065;
const RULE_GAP: f32 = 0.11;

/// A glyph placed on a line. Lengths are in the line's ems, y upward from the baseline.
#[derive(Clone, Copy, Debug)]
pub struct Glyph {
    pub character: char,
    pub font: Font,
    pub id: GlyphId,
    pub x: f32,
    pub y: f32,
    pub scale: f32,
}

#[derive(Clone, Debug, Default)]
pub struct Line {
    pub glyphs: Vec<Glyph>,
    /// The bars over letters, each as its left, bottom, right and top, in ems.
    pub rules: Vec<[f32; 4]>,
    /// In ems.
    pub width: f32,
}

/// Sets a label on one line, or says why it cannot be printed.
pub fn typeset(label: &str, upright: Font) -> Result<Line, String> {
    let explain = |cause: String| {
        format!("cannot print the label `{}`: {cause}", label.replace(char::is_control, "␣"))
    };
    let markup = markup::parse(label).map_err(explain)?;
    let mut line = Line::default();
    // Where the present run of scripts began: a superscript goes over a subscript, not after it.
    let (mut pen, mut scripts_start) = (0.0f32, 0.0);
    for letter in markup.letters {
        let wanted = if letter.italic { Font::Italic } else { upright };
        let Some((font, id)) = wanted.glyph(letter.character) else {
            let code = letter.character as u32;
            return Err(explain(format!(
                "the built-in font has no `{}` (U+{code:04X})",
                letter.character
            )));
        };
        if let Some(last) = line.glyphs.last() {
            if last.y == 0.0 {
                scripts_start = pen;
            }
            if letter.rise == 0.0 && last.y != 0.0 {
                pen = line.width;
            } else if letter.rise * last.y < 0.0 {
                pen = scripts_start;
            } else if last.font == font && last.y == letter.rise {
                pen += font.kerning(last.id, id) * letter.scale;
            } else if letter.rise >= last.y {
                pen += last.font.overhang(last.id) * last.scale;
            }
        }
        line.glyphs.push(Glyph {
            character: letter.character,
            font,
            id,
            x: pen,
            y: letter.rise,
            scale: letter.scale,
        });
        pen += font.advance(id) * letter.scale;
        line.width = line.width.max(pen);
    }
    markup.overlines.iter().for_each(|overline| line.overline(overline));
    Ok(line)
}

impl Line {
    /// Rules over glyphs that are already placed, clear of their ink and of the rules under it.
    fn overline(&mut self, Overline { letters, is_root }: &Overline) {
        let (glyphs, scale) = (&self.glyphs[letters.clone()], self.glyphs[letters.start].scale);
        let inks = glyphs.iter().filter_map(|glyph| glyph.ink());
        let Some([mut left, _, mut right, top]) = inks
            .reduce(|all, ink| [all[0].min(ink[0]), 0.0, all[2].max(ink[2]), all[3].max(ink[3])])
        else {
            return;
        };
        let under = self.rules.iter().filter(|rule| rule[0] < right && rule[2] > left);
        let mut bottom = under.map(|rule| rule[3]).fold(top, f32::max) + RULE_GAP * scale;
        let sign = is_root.then(|| &mut self.glyphs[letters.start - 1]);
        if let Some(sign) = sign
            && let Some([_, _, sign_right, sign_top]) = sign.ink()
        {
            // The sign rises to meet its rule.
            bottom = bottom.max(sign_top - RULE_WIDTH * scale);
            sign.y += bottom + RULE_WIDTH * scale - sign_top;
            left = sign_right - RULE_WIDTH * scale;
            right += RULE_WIDTH * scale;
        }
        self.rules.push([left, bottom, right, bottom + RULE_WIDTH * scale]);
    }
}

impl Glyph {
    /// Its left, bottom, right and top on the line, unless it is a space.
    fn ink(&self) -> Option<[f32; 4]> {
        let ink = self.font.face().glyph_bounding_box(self.id)?;
        let along = |units: i16| self.x + f32::from(units) / EM * self.scale;
        let up = |units: i16| self.y + f32::from(units) / EM * self.scale;
        Some([along(ink.x_min), up(ink.y_min), along(ink.x_max), up(ink.y_max)])
    }
}

/// A label's width at a type size, in the same units. One that cannot be printed has none, and
/// is reported when it is drawn.
pub fn width(label: &str, size: i32) -> i32 {
    typeset(label, Font::Regular).map_or(0, |line| (line.width * size as f32).ceil() as i32)
}

/// The size, at most `size`, at which a label fits in `room`.
pub fn size_to_fit(label: &str, size: i32, room: i32) -> i32 {
    let needed = width(label, size).max(1);
    if needed <= room {
        size
    } else {
        (i64::from(size) * i64::from(room) / i64::from(needed)).max(1) as i32
    }
}

/// The parts that are not empty, with commas between.
pub fn join(parts: &[&str]) -> String {
    parts.iter().copied().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

/// A file's unit of length as a label.
pub fn unit(name: &str) -> String {
    if name == "um" { "µm".to_owned() } else { literal(name) }
}

/// Such as *t* = 1.5 min.
pub fn time(value: f64, name: Option<&str>) -> String {
    let unit = name.map_or(String::new(), |name| format!(" {}", unit(name)));
    format!("$t$ = {}{unit}", number::significant(value, 3))
}

/// A quantity's label with its unit, if it has one.
pub fn with_unit(quantity: &str, name: Option<&str>) -> String {
    name.map_or_else(|| quantity.to_owned(), |name| format!("{quantity} ({})", unit(name)))
}

/// A title's own lines. A line end within mathematics is the start of `\nu`, and stays to be refused.
pub fn title_lines(title: &str) -> Vec<&str> {
    let is_open = |line: &str| line.replace("\\$", "").matches('$').count() % 2 == 1;
    if title.lines().filter(|line| is_open(line)).count() > 1 {
        vec![title]
    } else {
        title.lines().collect()
    }
}

/// Breaks a label into lines at its line ends, and at spaces outside mathematics.
pub fn wrap(label: &str, size: i32, room: i32) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in label.lines() {
        let mut line = String::new();
        for word in paragraph.split_inclusive(' ') {
            let in_mathematics = line.replace("\\$", "").matches('$').count() % 2 == 1;
            if !line.is_empty()
                && !in_mathematics
                && width((line.clone() + word).trim_end(), size) > room
            {
                lines.push(std::mem::take(&mut line).trim_end().to_owned());
            }
            line.push_str(word);
        }
        lines.push(line);
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_superscript_stands_over_a_subscript() {
        let glyphs = typeset("$x_1^2y$", Font::Regular).unwrap().glyphs;
        assert_eq!(glyphs[1].x, glyphs[2].x);
        assert!(glyphs[1].y < 0.0 && glyphs[2].y > 0.0 && glyphs[3].x > glyphs[2].x);
    }

    #[test]
    fn a_bar_stands_clear_of_its_digit_and_of_the_next_bar() {
        for label in [r"$(\bar1\bar10)$", "(1\u{305}1\u{304}0)"] {
            let Line { glyphs, rules, .. } = typeset(label, Font::Regular).unwrap();
            let digit = glyphs[1].ink().unwrap();
            assert_eq!([rules[0][0], rules[0][2]], [digit[0], digit[2]]);
            assert!(rules[0][1] > digit[3] + 0.1 && rules[1][0] > rules[0][2] + 0.1, "{rules:?}");
        }
        let Line { glyphs, rules, .. } = typeset(r"$\sqrt{\bar h^2}$", Font::Regular).unwrap();
        assert!(
            rules[1][1] > rules[0][3] && (glyphs[0].ink().unwrap()[3] - rules[1][3]).abs() < 1e-6
        );
    }

    #[test]
    fn a_missing_character_is_named() {
        assert!(typeset("面積", Font::Regular).unwrap_err().contains("U+9762"));
    }

    #[test]
    fn long_labels_break_between_words() {
        assert_eq!(wrap("one two $a + b$\nthree", 100, 1), ["one", "two", "$a + b$", "three"]);
    }
}

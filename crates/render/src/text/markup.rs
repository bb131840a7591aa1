//! Labels print as typed, except between dollar signs, where a little of TeX is understood.

use std::iter::Peekable;
use std::ops::Range;
use std::str::Chars;

/// One character, with its place relative to the baseline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Letter {
    pub character: char,
    pub italic: bool,
    /// Size as a share of the label's.
    pub scale: f32,
    /// Height above the baseline, in the label's ems.
    pub rise: f32,
}

/// A rule over some letters.
#[derive(Clone, Debug, PartialEq)]
pub struct Overline {
    pub letters: Range<usize>,
    /// Whether it goes on from a root sign, which is then the letter before them.
    pub is_root: bool,
}

#[derive(Debug, Default)]
pub struct Markup {
    pub letters: Vec<Letter>,
    /// One that lies under another comes before it.
    pub overlines: Vec<Overline>,
}

#[rustfmt::skip]
const SYMBOLS: &[(&str, char)] = &[
    ("alpha", 'α'), ("beta", 'β'), ("gamma", 'γ'), ("delta", 'δ'), ("epsilon", 'ε'), ("zeta", 'ζ'),
    ("eta", 'η'), ("theta", 'θ'), ("iota", 'ι'), ("kappa", 'κ'), ("lambda", 'λ'), ("mu", 'μ'),
    ("nu", 'ν'), ("xi", 'ξ'), ("pi", 'π'), ("rho", 'ρ'), ("sigma", 'σ'), ("tau", 'τ'),
    ("upsilon", 'υ'), ("phi", 'ϕ'), ("varphi", 'φ'), ("chi", 'χ'), ("psi", 'ψ'), ("omega", 'ω'),
    ("Gamma", 'Γ'), ("Delta", 'Δ'), ("Theta", 'Θ'), ("Lambda", 'Λ'), ("Xi", 'Ξ'), ("Pi", 'Π'),
    ("Sigma", 'Σ'), ("Phi", 'Φ'), ("Psi", 'Ψ'), ("Omega", 'Ω'), ("langle", '⟨'), ("rangle", '⟩'),
    ("times", '×'), ("cdot", '·'), ("pm", '±'), ("propto", '∝'), ("sim", '∼'), ("approx", '≈'),
    ("le", '≤'), ("leq", '≤'), ("ge", '≥'), ("geq", '≥'), ("ne", '≠'), ("infty", '∞'),
    ("partial", '∂'), ("nabla", '∇'), ("sum", '∑'), ("to", '→'), ("circ", '∘'), ("degree", '°'),
    ("ell", 'ℓ'), ("AA", 'Å'),
];
const FUNCTIONS: &[&str] = &["exp", "ln", "log", "max", "min", "sin", "cos", "tan"];
const DEEPEST: usize = 8;
/// Typed after a digit, either makes a negative Miller index. The font sets them on the digit.
const COMBINING_BARS: [char; 2] = ['\u{304}', '\u{305}'];

/// Splits a label into letters, or says what is wrong with its mathematics.
pub fn parse(label: &str) -> Result<Markup, String> {
    if let Some(control) = label.chars().find(|character| character.is_control()) {
        return Err(explain_control(control));
    }
    let mut parser = Parser { rest: label.chars().peekable(), read: Markup::default() };
    let plain = Letter { character: ' ', italic: false, scale: 1.0, rise: 0.0 };
    while let Some(character) = parser.rest.next() {
        match character {
            '\\' if parser.rest.next_if_eq(&'$').is_some() => parser.push('$', plain),
            '$' if closes(parser.rest.clone()) => {
                parser.group('$', Letter { italic: true, ..plain }, 0)?
            }
            _ => parser.push(character, plain),
        }
    }
    Ok(parser.read)
}

/// Between double quotes, TOML and Python read the start of `\tau` or `\beta` as a control character.
fn explain_control(control: char) -> String {
    let escapes = "\u{7}a\u{8}b\tt\nn\u{b}v\u{c}f\rr\u{1b}e";
    let code = u32::from(control);
    match escapes.split_once(control).and_then(|(_, rest)| rest.chars().next()) {
        Some(letter) => format!(
            "it holds a control character (U+{code:04X}), which is what \\{letter} means between \
             double quotes; write it in 'single quotes', or in Python as a raw string"
        ),
        None => format!("it holds a control character (U+{code:04X})"),
    }
}

/// Makes text from a data file print as it is.
pub fn literal(text: &str) -> String {
    text.replace('$', "\\$").replace(char::is_control, " ")
}

/// The label without markup, for search and for tables.
pub fn plain(label: &str) -> String {
    let Ok(Markup { letters, overlines }) = parse(label) else { return label.to_owned() };
    let mut text = String::new();
    let mut rise = 0.0;
    for (index, letter) in letters.into_iter().enumerate() {
        if letter.rise != rise && letter.rise != 0.0 {
            text.push(if letter.rise > 0.0 { '^' } else { '_' });
        }
        rise = letter.rise;
        text.push(if letter.character.is_whitespace() { ' ' } else { letter.character });
        let mut over = overlines.iter().filter(|rule| rule.letters.contains(&index));
        if over.any(|rule| !rule.is_root || rule.letters.len() > 1) {
            text.push(COMBINING_BARS[1]);
        }
    }
    text
}

/// Whether an unescaped dollar sign follows; a lone one is only a dollar sign.
fn closes(mut rest: impl Iterator<Item = char>) -> bool {
    while let Some(character) = rest.next() {
        match character {
            '\\' => drop(rest.next()),
            '$' => return true,
            _ => {}
        }
    }
    false
}

struct Parser<'a> {
    rest: Peekable<Chars<'a>>,
    read: Markup,
}

impl Parser<'_> {
    fn push(&mut self, character: char, style: Letter) {
        if COMBINING_BARS.contains(&character)
            && let Some(last) = self.read.letters.len().checked_sub(1)
        {
            self.read.overlines.push(Overline { letters: last..last + 1, is_root: false });
            return;
        }
        let slants = character.is_ascii_alphabetic() || ('α'..='ϕ').contains(&character);
        self.read.letters.push(Letter { character, italic: style.italic && slants, ..style });
    }

    fn group(&mut self, end: char, style: Letter, depth: usize) -> Result<(), String> {
        while self.rest.next_if_eq(&end).is_none() {
            self.atom(style, depth)?;
        }
        Ok(())
    }

    fn atom(&mut self, style: Letter, depth: usize) -> Result<(), String> {
        if depth > DEEPEST {
            return Err(format!("braces and scripts nest more than {DEEPEST} deep"));
        }
        let script = |shift: f32| Letter {
            scale: style.scale * 0.75,
            rise: style.rise + shift * style.scale,
            ..style
        };
        match self.rest.next() {
            None | Some('$') => {
                return Err("a { is not closed, or a ^ or _ has nothing after it".into());
            }
            Some('}') => return Err("a } has no {".into()),
            Some('{') => self.group('}', style, depth + 1)?,
            Some('^') => self.atom(script(0.40), depth + 1)?,
            Some('_') => self.atom(script(-0.18), depth + 1)?,
            Some('\\') => self.command(style, depth)?,
            Some('-') if style.italic => self.push('−', style),
            Some(character) => self.push(character, style),
        }
        Ok(())
    }

    fn overline(&mut self, is_root: bool, style: Letter, depth: usize) -> Result<(), String> {
        while self.rest.next_if_eq(&' ').is_some() {}
        match self.rest.peek() {
            Some('[') if is_root => {
                return Err("write other roots as powers, such as x^{1/3}".into());
            }
            None | Some('$') => return Err("a bar or a root has nothing under it".into()),
            _ => {}
        }
        if is_root {
            self.push('√', style);
        }
        let start = self.read.letters.len();
        self.atom(style, depth + 1)?;
        let letters = start..self.read.letters.len();
        if !letters.is_empty() {
            self.read.overlines.push(Overline { letters, is_root });
        }
        Ok(())
    }

    fn command(&mut self, style: Letter, depth: usize) -> Result<(), String> {
        let name: String =
            std::iter::from_fn(|| self.rest.next_if(char::is_ascii_alphabetic)).collect();
        let upright = Letter { italic: false, ..style };
        if name.is_empty() {
            match self.rest.next() {
                Some(',') => self.push('\u{2009}', style),
                Some(character) => self.push(character, style),
                None => return Err("it ends in a backslash".into()),
            }
        } else if name == "mathrm" || name == "text" {
            self.atom(upright, depth + 1)?;
        } else if ["bar", "overline", "sqrt"].contains(&name.as_str()) {
            self.overline(name == "sqrt", style, depth)?;
        } else if FUNCTIONS.contains(&name.as_str()) {
            name.chars().for_each(|character| self.push(character, upright));
        } else if let Some(&(_, symbol)) = SYMBOLS.iter().find(|(known, _)| *known == name) {
            self.push(symbol, style);
            // A space that only ends the name is not printed; one beside a relation is.
            if !"×·±∝∼≈≤≥≠→".contains(symbol)
                && self.rest.clone().nth(1).is_some_and(char::is_alphanumeric)
            {
                self.rest.next_if_eq(&' ');
            }
        } else {
            return Err(format!(
                "\\{name} is not a known symbol; type the character itself, or \\$ for a dollar sign"
            ));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_outside_dollars_prints_as_typed() {
        for label in [r#"<a> & "b""#, r"a_b^2 {c} \d", "costs $5"] {
            assert_eq!(plain(label), label);
        }
        assert_eq!(plain(&literal(r"$a$ and $\b$")), r"$a$ and $\b$");
    }

    #[test]
    fn mathematics_has_symbols_scripts_and_italics() {
        assert_eq!(plain(r"$A/\langle A\rangle$, $10^{-3}$, $\mu_2 = 1$"), "A/⟨A⟩, 10^−3, μ_2 = 1");
        let slanted: Vec<_> =
            parse(r"$x2\mathrm{d}$y").unwrap().letters.iter().map(|letter| letter.italic).collect();
        assert_eq!(slanted, [true, false, false, false]);
    }

    #[test]
    fn broken_mathematics_is_explained() {
        assert!(parse(r"$\frac{1}{2}$").unwrap_err().contains(r"\frac"));
        assert!(parse("$x^{2$").unwrap_err().contains("not closed"));
        assert!(parse("$x}$").unwrap_err().contains("has no"));
        assert!(parse(&format!("${}$", "{".repeat(100_000))).unwrap_err().contains("nest"));
    }

    #[test]
    fn a_command_that_double_quotes_swallowed_is_refused() {
        for (label, escape) in [("$\tau$", r"\t"), ("$\u{8}eta$", r"\b"), ("$\nu$", r"\n")] {
            let message = parse(label).unwrap_err();
            assert!(message.contains(escape) && message.contains("single quotes"), "{message}");
        }
        assert_eq!(plain(&literal("a\tb")), "a b");
    }

    #[test]
    fn bars_and_roots_cover_what_they_are_given() {
        for label in [r"$1\bar10$", r"$1\bar 10$", r"$1\overline{1}0$", "11\u{304}0", "11\u{305}0"]
        {
            assert_eq!(plain(label), "11\u{305}0", "{label}");
        }
        let root = parse(r"$\sqrt{2x}y$").unwrap();
        assert_eq!(root.overlines, [Overline { letters: 1..3, is_root: true }]);
        assert!(parse(r"$\bar$").is_err() && parse(r"$\sqrt[3]{x}$").is_err());
    }

    #[test]
    fn the_font_has_every_symbol() {
        for &(name, symbol) in SYMBOLS {
            assert!(crate::text::font::Font::Regular.glyph(symbol).is_some(), "{name}");
        }
    }
}

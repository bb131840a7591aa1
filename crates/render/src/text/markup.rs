//! Labels print as typed, except between dollar signs, where a little of TeX is understood.

use std::iter::Peekable;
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

/// Splits a label into letters, or says what is wrong with its mathematics.
pub fn parse(label: &str) -> Result<Vec<Letter>, String> {
    let mut parser = Parser { rest: label.chars().peekable(), letters: Vec::new() };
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
    Ok(parser.letters)
}

/// Makes text from a data file print as it is.
pub fn literal(text: &str) -> String {
    text.replace('$', "\\$")
}

/// The label without markup, for search and for tables.
pub fn plain(label: &str) -> String {
    let Ok(letters) = parse(label) else { return label.to_owned() };
    let mut text = String::new();
    let mut rise = 0.0;
    for letter in letters {
        if letter.rise != rise && letter.rise != 0.0 {
            text.push(if letter.rise > 0.0 { '^' } else { '_' });
        }
        rise = letter.rise;
        text.push(if letter.character.is_whitespace() { ' ' } else { letter.character });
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
    letters: Vec<Letter>,
}

impl Parser<'_> {
    fn push(&mut self, character: char, style: Letter) {
        let character = if character.is_control() { ' ' } else { character };
        let slants = character.is_ascii_alphabetic() || ('α'..='ϕ').contains(&character);
        self.letters.push(Letter { character, italic: style.italic && slants, ..style });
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
            parse(r"$x2\mathrm{d}$y").unwrap().iter().map(|letter| letter.italic).collect();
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
    fn the_font_has_every_symbol() {
        for &(name, symbol) in SYMBOLS {
            assert!(crate::text::font::Font::Regular.glyph(symbol).is_some(), "{name}");
        }
    }
}

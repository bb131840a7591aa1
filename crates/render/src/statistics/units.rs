//! The axes of distributions, scaled or in real units, and Miller indices in print.

use facetflow_analysis::Statistic;

use crate::text;

/// A distribution's quantity: its name, its symbol, and its power of length.
fn quantity(statistic: Statistic) -> Option<(&'static str, &'static str, u8)> {
    use Statistic::*;
    Some(match statistic {
        Area | AreaBySides => ("Area", "A", 2),
        Perimeter | PerimeterBySides => ("Perimeter", "P", 1),
        EdgeLength => ("Edge length", r"\ell", 1),
        MeanHeight => ("Mean facet height", r"h - \langle h\rangle", 1),
        HillHeight => ("Hill height", r"\Delta h", 1),
        HillArea => ("Base area of hills", "B", 2),
        HillVolume => ("Hill volume", "V", 3),
        HillSpacing => ("Hill spacing", "s", 1),
        PitDepth => ("Pit depth", r"\Delta h", 1),
        PitArea => ("Mouth area of pits", "B", 2),
        PitVolume => ("Pit volume", "V", 3),
        PitSpacing => ("Pit spacing", "s", 1),
        _ => return None,
    })
}

/// The label of a quantity over its mean.
pub fn scaled_axis(statistic: Statistic) -> Option<String> {
    let (name, symbol, _) = quantity(statistic)?;
    Some(format!(r"Scaled {}  ${symbol}/\langle {symbol}\rangle$", name.to_lowercase()))
}

/// The labels of x and y, for a distribution in real units.
pub fn real_axes(statistic: Statistic, unit: Option<&str>) -> Option<[String; 2]> {
    let (name, symbol, power) = quantity(statistic)?;
    let raised = |power: i16| match unit.map(text::unit) {
        None => String::new(),
        Some(unit) if power == 1 => format!(" ({unit})"),
        Some(unit) => format!(" ({unit}$^{{{power}}}$)"),
    };
    let power = i16::from(power);
    Some([
        format!("{name}  ${symbol}${}", raised(power)),
        format!("Probability density{}", raised(-power)),
    ])
}

/// Indices such as `(1-11)` or `{10-11}`, with a bar over each that is negative.
pub fn miller(indices: &str) -> String {
    let is_spaced = indices.contains(' ');
    let (mut barred, mut is_negative) = (String::new(), false);
    for character in indices.chars() {
        if character == '-' {
            is_negative = true;
            continue;
        }
        is_negative &= character.is_ascii_digit();
        barred.push(character);
        barred.extend(is_negative.then_some('\u{305}'));
        is_negative &= is_spaced;
    }
    text::literal(&barred)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_negative_indices_are_barred() {
        assert_eq!(super::miller("{10-11}"), "{101\u{305}1}");
        assert_eq!(super::miller("(5 -12 5)"), "(5 1\u{305}2\u{305} 5)");
    }
}

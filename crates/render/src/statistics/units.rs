//! The axes of distributions, scaled or in real units.

use facetflow_analysis::Statistic;

use crate::text;

/// A distribution's quantity: its name, its symbol, and its power of length.
fn quantity(statistic: Statistic) -> Option<(&'static str, &'static str, u8)> {
    use Statistic::*;
    Some(match statistic {
        Area | AreaBySides => ("Area", "A", 2),
        Perimeter | PerimeterBySides => ("Perimeter", "P", 1),
        EdgeLength => ("Edge length", r"\ell", 1),
        BandWidth => ("Band width", "w", 1),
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

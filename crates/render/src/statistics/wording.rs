//! The symbols and names printed on charts of statistics.

use std::collections::BTreeSet;

use facetflow_analysis::{DistributionFit, DistributionLaw, Fit, Model, Point, Statistic};

use super::units;
use crate::text::{self, number};

/// The labels of the x and y axes.
pub fn axes(statistic: Statistic, unit: Option<&str>, time_unit: Option<&str>) -> [String; 2] {
    const AREA: &str = r"Scaled area  $A/\langle A\rangle$";
    const PERIMETER: &str = r"Scaled perimeter  $P/\langle P\rangle$";
    const DENSITY: &str = "Probability density";
    const SIDES: &str = "Number of sides  $n$";
    let time = &*text::with_unit("Time  $t$", time_unit);
    let rate = format!("Events per facet per {}", time_unit.map_or("unit time".into(), text::unit));
    let scaled = units::scaled_axis(statistic).unwrap_or_default();
    let (length, roughness) =
        (text::with_unit("Length scale  $L$", unit), text::with_unit("Roughness  $W$", unit));
    match statistic {
        Statistic::Area | Statistic::AreaBySides => [AREA, DENSITY],
        Statistic::Perimeter | Statistic::PerimeterBySides => [PERIMETER, DENSITY],
        Statistic::EdgeLength => [r"Scaled edge length  $\ell/\langle\ell\rangle$", DENSITY],
        Statistic::MeanHeight => [r"Mean facet height  $(h - \langle h\rangle)/W$", DENSITY],
        Statistic::Sides => [SIDES, "Share of facets  $P(n)$"],
        Statistic::Orientation => ["Gradient  $(h_x, h_y)$", "Share of area"],
        Statistic::Lewis => [SIDES, r"Mean area  $\langle A\rangle_n/\langle A\rangle$"],
        Statistic::AboavWeaire => [SIDES, r"Neighbours’ sides  $n\,m(n)$"],
        Statistic::NeighbourArea => [AREA, r"Neighbours’ mean  $A/\langle A\rangle$"],
        Statistic::HeightCorrelation => {
            ["Scaled distance  $r/L$", "Height correlation  $C(r)/W^2$"]
        }
        Statistic::StructureFactor => {
            ["Scaled wavenumber  $kL$", "Structure factor  $S(k)/(W^2L^2)$"]
        }
        Statistic::Coarsening => [time, &length],
        Statistic::Roughness => [time, &roughness],
        Statistic::EventRate => [time, &rate],
        Statistic::SideVariance => [time, r"Variance of sides  $\mu_2$"],
        Statistic::NeighbourCorrelation => [time, "Correlation across edges"],
        Statistic::Scaling => [time, "Change per halving of $N$"],
        Statistic::FamilyShare => [time, "Share of projected area"],
        density if density.is_density() => [&scaled, DENSITY],
        other => ["", other.name()],
    }
    .map(str::to_owned)
}

/// A series' name in the legend.
pub fn series(name: &str) -> String {
    match name.strip_suffix('+') {
        Some(count) => format!("$n$ ≥ {}", text::literal(count)),
        None if name.starts_with('{') => text::miller(name),
        None if name.parse::<u32>().is_ok() => format!("$n$ = {name}"),
        None => text::literal(&name.replace('-', " ")),
    }
}

/// Tick labels such as (111), if every orientation has Miller indices.
pub fn planes(points: &[Point]) -> Option<Vec<(f64, String)>> {
    points.iter().map(|point| Some((point.x, text::miller(point.plane.as_ref()?)))).collect()
}

/// Tick labels such as (0.5, −0.87), with as few digits as keep the gradients apart.
pub fn gradients(points: &[Point]) -> Vec<(f64, String)> {
    let label = |point: &Point, digits: usize| {
        let parts = point.label.as_deref().unwrap_or("").trim_matches(['(', ')']).split(',');
        let rounded = |part: &str| {
            part.trim()
                .parse()
                .map_or_else(|_| text::literal(part), |slope| number::significant(slope, digits))
        };
        format!("({})", parts.map(rounded).collect::<Vec<_>>().join(", "))
    };
    let apart = |&digits: &usize| {
        points.iter().map(|point| label(point, digits)).collect::<BTreeSet<_>>().len()
            == points.len()
    };
    let digits = (2..8).find(apart).unwrap_or(8);
    points.iter().map(|point| (point.x, label(point, digits))).collect()
}

/// A law of growth as a formula, in the symbols that `analyze` prints.
pub fn law(fit: &Fit, statistic: Statistic) -> String {
    let quantity = if statistic == Statistic::Roughness { "W" } else { "L" };
    let growth = match (fit.model, fit.lambda) {
        (Model::Exponential, Some(_)) => r"\exp(\lambda t/n_z)",
        (Model::Exponential, None) => r"\exp(rt)",
        (Model::Power, _) => r"t^\beta",
        (Model::ShiftedPower, _) => r"(t - t_0)^\beta",
        _ => return String::new(),
    };
    format!(r"${quantity} \propto {growth}$")
}

/// The fitted parameter with its standard error, which means nothing for a law that misses.
pub fn parameter(fit: &Fit) -> String {
    let symbol = match (fit.model, fit.lambda) {
        (Model::Exponential, Some(_)) => r"$\lambda$",
        (Model::Exponential, None) => "$r$",
        (Model::Power | Model::ShiftedPower, _) => r"$\beta$",
        (Model::AboavWeaire, _) => "$a$",
        _ => "slope",
    };
    let (value, error) = fit.lambda.map_or((fit.value, fit.error), |own| (own.value, own.error));
    if fit.misses {
        format!("{symbol} = {} (poor fit)", number::significant(value, 2))
    } else {
        format!("{symbol} = {}", number::with_error(value, error))
    }
}

/// A law of a distribution, with its shape and its distance from the data.
pub fn distribution_fit(fit: &DistributionFit) -> String {
    let symbol = if fit.law == DistributionLaw::LogNormal { r"\sigma" } else { "k" };
    let shape = number::with_error(fit.shape.value, fit.shape.error);
    format!("{}, ${symbol}$ = {shape}, {}", fit.law, distance(fit.distance))
}

pub fn distance(distance: f64) -> String {
    format!("$D$ = {}", number::fixed(distance, 3))
}

//! The symbols and names printed on charts of statistics.

use std::collections::BTreeSet;

use facetflow_analysis::{Fit, Model, Point, Statistic};

use crate::text::{self, number};

/// The labels of the x and y axes.
pub fn axes(statistic: Statistic, unit: Option<&str>) -> [String; 2] {
    const AREA: &str = r"Scaled area  $A/\langle A\rangle$";
    const PERIMETER: &str = r"Scaled perimeter  $P/\langle P\rangle$";
    const DENSITY: &str = "Probability density";
    const SIDES: &str = "Number of sides  $n$";
    const TIME: &str = "Time  $t$";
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
        Statistic::Coarsening => [TIME, &length],
        Statistic::Roughness => [TIME, &roughness],
        Statistic::EventRate => [TIME, "Events per facet per unit time"],
        Statistic::SideVariance => [TIME, r"Variance of sides  $\mu_2$"],
        Statistic::NeighbourCorrelation => [TIME, "Correlation across edges"],
        Statistic::Scaling => [TIME, "Change per halving of $N$"],
        other => ["", other.name()],
    }
    .map(str::to_owned)
}

/// A series' name in the legend.
pub fn series(name: &str) -> String {
    match name.strip_suffix('+') {
        Some(count) => format!("$n$ ≥ {}", text::literal(count)),
        None if name.parse::<u32>().is_ok() => format!("$n$ = {name}"),
        None => text::literal(&name.replace('-', " ")),
    }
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

/// The fitted parameter with half its interval, after the law itself if `in_full`.
pub fn fit(fit: &Fit, statistic: Statistic, in_full: bool) -> String {
    let quantity = if statistic == Statistic::Roughness { "W" } else { "L" };
    let (law, symbol) = match fit.model {
        Model::Exponential => (format!(r"${quantity} \propto \mathrm{{e}}^{{r t}}$, "), "$r$"),
        Model::Power => (format!(r"${quantity} \propto t^\beta$, "), r"$\beta$"),
        Model::ShiftedPower => (format!(r"${quantity} \propto (t - t_0)^\beta$, "), r"$\beta$"),
        Model::AboavWeaire => (String::new(), "$a$"),
        _ => (String::new(), "slope"),
    };
    let value = number::with_error(fit.value, fit.interval.map(|[low, high]| (high - low) / 2.0));
    format!("{}{symbol} = {value}", if in_full { &law } else { "" })
}

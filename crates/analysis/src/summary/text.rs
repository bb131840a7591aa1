//! A summary in words.

use std::fmt;

use super::model::{GroupSummary, GrowthFit, Summary, Window};
use crate::frame::Quantity;
use crate::interval::{ErrorKind, Estimate};
use crate::options::GrowthLaw;

impl GrowthFit {
    /// In words, if the law misses its curve.
    fn miss(&self) -> Option<String> {
        let (gap, limit) = self.misfit.zip(self.misfit_limit).filter(|(gap, limit)| gap > limit)?;
        let [gap, limit] = [gap, limit].map(|share| 100.0 * share);
        Some(format!("misses L by {gap:.1}%, where {limit:.1}% would pass"))
    }

    /// Its parameter, and the law.
    fn symbols(&self) -> (&'static str, &'static str) {
        match self.law {
            GrowthLaw::Exponential => ("λ", "exp(λ t/n_z)"),
            GrowthLaw::Power => ("β", "t^β"),
            GrowthLaw::ShiftedPower => ("β", "(t − t₀)^β"),
        }
    }
}

impl GroupSummary {
    fn write_window(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Window { frames, facets, time, fraction, length } = self.window;
        if !self.group.is_empty() {
            write!(f, "{}: ", self.group)?;
        }
        writeln!(
            f,
            "{}, {} and {} in the window",
            counted(self.runs as u64, "run"),
            counted(frames as u64, "frame"),
            counted(facets, "facet"),
        )?;
        let left = if fraction.iter().all(|&fraction| fraction <= 1.0) {
            format!("{}% of the facets left", range(fraction.map(|fraction| 100.0 * fraction)))
        } else {
            format!("{} times the starting facets", range(fraction))
        };
        let unit = self.time_unit.as_ref().map_or(String::new(), |unit| format!(" {unit}"));
        write!(f, "  t = {}{unit}, {left}", range(time))?;
        if let Some(length) = length {
            let unit = self.length_unit.as_ref().map(|unit| format!(" {unit}"));
            write!(f, ", L = {}{}", range(length), unit.unwrap_or_default())?;
        }
        writeln!(f)
    }

    /// λ of an exponential, or β of a power.
    fn parameter(&self, fit: &GrowthFit) -> Option<Estimate> {
        match fit.law {
            GrowthLaw::Exponential => self.quantities.get("lambda").copied(),
            _ => Some(fit.slope),
        }
    }

    fn write_growth(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let of_length = || self.fits.iter().filter(|fit| fit.quantity == "length");
        let Some(fit) = of_length().find(|fit| fit.chosen) else {
            let Some((first, miss)) = of_length().find_map(|fit| Some((fit, fit.miss()?))) else {
                return Ok(());
            };
            let (span, law) = (range(first.time), first.symbols().1);
            return line(
                f,
                "coarsening law",
                &format!("none fits over t = {span}  ({law} {miss})"),
            );
        };
        let Some(estimate) = self.parameter(fit) else { return Ok(()) };
        let span = format!("fitted over t = {}", range(fit.time));
        let text = match (fit.miss(), estimate.interval) {
            // The runs may well agree on the wrong law, and their scatter would vouch for it.
            (Some(miss), _) => format!("{}  ({span}, but it {miss})", rounded(estimate.value)),
            (None, interval) => {
                let digits = decimals(&estimate);
                let interval = interval.map_or(String::new(), |[low, high]| {
                    format!("95%: {low:.digits$} to {high:.digits$}, ")
                });
                let untested = match (fit.residual, fit.misfit) {
                    (None, _) => ", two frames only",
                    (_, None) => ", not tested: analyze again",
                    _ => "",
                };
                format!("{}  ({interval}{span}{untested})", with_error(&estimate))
            }
        };
        let (name, law) = fit.symbols();
        line(f, &format!("{name} in L ∝ {law}"), &text)?;
        for other in of_length().filter(|other| !other.chosen) {
            let Some(estimate) = self.parameter(other) else { continue };
            let text = match (other.law, other.miss(), other.ruled_out) {
                (GrowthLaw::ShiftedPower, ..) | (_, _, None) => continue,
                (_, None, Some(false)) => format!("{}  (not ruled out)", with_error(&estimate)),
                (GrowthLaw::Power, ..) => continue,
                (_, None, Some(true)) => format!("{}  (fits worse)", with_error(&estimate)),
                (_, Some(miss), _) => format!("{}  ({miss})", rounded(estimate.value)),
            };
            let (name, law) = other.symbols();
            line(f, &format!("or {name} in {law}"), &text)?;
        }
        Ok(())
    }

    /// The most likely law of each distribution.
    fn write_distributions(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for laws in self.distribution_fits.chunk_by(|a, b| a.statistic == b.statistic) {
            let best = laws.iter().max_by(|a, b| a.log_likelihood.total_cmp(&b.log_likelihood));
            let Some(fit) = best else { continue };
            let verdict =
                if fit.distance > fit.distance_limit { "misses the data: D" } else { "D" };
            let text = format!(
                "{}, shape {}  ({verdict} = {:.3}, where {:.3} would pass)",
                fit.law,
                with_error(&fit.shape),
                fit.distance,
                fit.distance_limit
            );
            line(f, &format!("{}, likeliest law", fit.statistic), &text)?;
        }
        Ok(())
    }
}

impl fmt::Display for GroupSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_window(f)?;
        self.write_growth(f)?;
        let numbers = [
            ("P(3)", "sides-3"),
            ("P(4)", "sides-4"),
            ("P(6)", "sides-6"),
            ("variance of sides", Quantity::SideVariance.name()),
            ("area, std/mean", Quantity::AreaSpread.name()),
            ("Lewis slope", Quantity::LewisSlope.name()),
            ("Aboav-Weaire a", Quantity::AboavA.name()),
            ("events per starting facet", "events-per-starting-facet"),
            ("saddle choices per event", "saddle-choices-per-event"),
        ];
        let headlines = [Quantity::SideVariance.name(), Quantity::AreaSpread.name()];
        for (label, name) in numbers {
            if let Some(estimate) = self.quantities.get(name)
                && (!f.alternate() || headlines.contains(&name))
            {
                line(f, label, &with_error(estimate))?;
            }
        }
        if !f.alternate() {
            self.write_distributions(f)?;
        }
        let scaling = ["scaling-time", "scaling-fraction", "scaling-threshold"];
        let verdict = match scaling.map(|name| self.quantities.get(name).map(|e| e.value)) {
            [Some(time), Some(fraction), Some(threshold)] => format!(
                "from t = {}, with {}% left (drift under {threshold:.3})",
                rounded(time),
                rounded(100.0 * fraction)
            ),
            _ => "not established".into(),
        };
        line(f, "scaling state", &verdict)?;
        match self.quantities.get(Quantity::MeanSides.name()).map(|e| e.error_kind) {
            Some(ErrorKind::Runs) if !self.varied.is_empty() => write!(
                f,
                "  ± is no error bar: the runs pooled differ in {}",
                self.varied.join(", ")
            ),
            Some(ErrorKind::Runs) => write!(f, "  ± is {}", ErrorKind::Runs.describe()),
            Some(ErrorKind::Counting) => write!(
                f,
                "  ± is an estimate from within one run; pool several seeds for real error bars"
            ),
            _ => write!(f, "  too few facets for error bars"),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, group) in self.groups.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { "\n\n" })?;
            group.fmt(f)?;
        }
        Ok(())
    }
}

fn line(f: &mut fmt::Formatter<'_>, label: &str, text: &str) -> fmt::Result {
    writeln!(f, "  {label:<26} {text}")
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn range(ends: [f64; 2]) -> String {
    match ends.map(rounded) {
        [from, to] if from == to => from,
        [from, to] => format!("{from} to {to}"),
    }
}

/// Three significant digits.
fn rounded(value: f64) -> String {
    let short = format!("{value:.2e}");
    let plain = value == 0.0 || (1e-4..1e7).contains(&value.abs());
    short.parse::<f64>().ok().filter(|_| plain).map_or(short, |value| value.to_string())
}

/// Enough decimals for two digits of the error, or four of the value.
fn decimals(estimate: &Estimate) -> usize {
    let error = estimate.error.filter(|error| *error > 1e-7 * estimate.value.abs());
    let place = error.unwrap_or(estimate.value.abs() / 100.0);
    if place > 0.0 { (1.0 - place.log10().floor()).clamp(0.0, 15.0) as usize } else { 0 }
}

fn with_error(estimate: &Estimate) -> String {
    let (value, digits) = (estimate.value, decimals(estimate));
    match estimate.error {
        Some(error) => format!("{value:.digits$} ± {error:.digits$}"),
        None => format!("{value:.digits$}"),
    }
}

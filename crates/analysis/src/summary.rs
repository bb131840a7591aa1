//! The few numbers that `analyze` prints.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use crate::frame::Quantity;
use crate::growth::{Fitted, beats};
use crate::interval::mean;
use crate::run::{Moment, Run};
use crate::{ErrorKind, Estimate, GrowthLaw};

/// What [`analyze`](crate::analyze) found. Its `Display` is for people, and leaves out the warnings.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    pub(crate) groups: Vec<GroupSummary>,
    /// What was left out, or should be read with care.
    pub warnings: Vec<String>,
    /// The names of the files written.
    pub tables: Vec<String>,
}

impl Summary {
    /// A quantity of `summary.parquet`, pooled over a group's window. With no labels, `group` is "".
    pub fn quantity(&self, group: &str, name: &str) -> Option<Estimate> {
        self.groups.iter().find(|summary| summary.group == group)?.quantities.get(name).copied()
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct GroupSummary {
    group: String,
    runs: usize,
    length_unit: Option<String>,
    window: Window,
    quantities: BTreeMap<String, Estimate>,
    fits: Vec<FitSummary>,
}

/// Totals over the runs, and the means over runs of where it starts and ends.
#[derive(Clone, Debug, Serialize)]
struct Window {
    frames: usize,
    facets: u64,
    time: [f64; 2],
    fraction: [f64; 2],
    length: Option<[f64; 2]>,
}

#[derive(Clone, Debug, Serialize)]
struct FitSummary {
    quantity: &'static str,
    law: GrowthLaw,
    chosen: bool,
    /// The chosen law fits clearly better.
    #[serde(skip)]
    ruled_out: bool,
    #[serde(flatten)]
    slope: Estimate,
    time: [f64; 2],
    residual: Option<f64>,
}

impl GroupSummary {
    pub fn new(
        group: &str,
        runs: &[&mut Run],
        numbers: Vec<(String, Estimate)>,
        fits: &[Fitted],
    ) -> GroupSummary {
        let ends = |value: fn(&Moment) -> Option<f64>| {
            let first = mean(runs.iter().filter_map(|run| run.window().find_map(value)))?;
            Some([first, mean(runs.iter().filter_map(|run| run.window().rev().find_map(value)))?])
        };
        let frames = runs.iter().flat_map(|run| run.window());
        let window = Window {
            frames: frames.clone().count(),
            facets: frames.filter_map(|frame| frame.totals).map(|totals| totals.facets).sum(),
            time: ends(|frame| Some(frame.summary.time)).unwrap_or_default(),
            fraction: ends(|frame| Some(frame.fraction)).unwrap_or_default(),
            length: ends(|frame| Some(frame.totals?.length())),
        };
        let fits = fits.iter().map(|fit| FitSummary {
            quantity: fit.quantity,
            law: fit.pooled.law,
            chosen: fit.chosen,
            ruled_out: fits.iter().any(|best| {
                best.chosen && best.quantity == fit.quantity && beats(&best.pooled, &fit.pooled)
            }),
            slope: fit.pooled.slope,
            time: fit.pooled.span,
            residual: fit.pooled.residual,
        });
        GroupSummary {
            group: group.into(),
            runs: runs.len(),
            length_unit: runs[0].provenance.length_unit.clone(),
            window,
            quantities: numbers.into_iter().collect(),
            fits: fits.collect(),
        }
    }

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
        let percent = range(fraction.map(|fraction| 100.0 * fraction));
        write!(f, "  t = {}, {percent}% of the facets left", range(time))?;
        if let Some(length) = length {
            let unit = self.length_unit.as_ref().map(|unit| format!(" {unit}"));
            write!(f, ", L = {}{}", range(length), unit.unwrap_or_default())?;
        }
        writeln!(f)
    }

    fn write_growth(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(fit) = self.fits.iter().find(|fit| fit.quantity == "length" && fit.chosen) else {
            return Ok(());
        };
        let (law, name, estimate) = match fit.law {
            GrowthLaw::Exponential => ("exp(λ t/n_z)", "λ", self.quantities.get("lambda")),
            GrowthLaw::Power => ("t^β", "β", Some(&fit.slope)),
            GrowthLaw::ShiftedPower => ("(t − t₀)^β", "β", Some(&fit.slope)),
        };
        let Some(estimate) = estimate else { return Ok(()) };
        let mut note = format!("fitted over t = {}", range(fit.time));
        if let Some([low, high]) = estimate.interval {
            let digits = decimals(estimate);
            note = format!("95%: {low:.digits$} to {high:.digits$}, {note}");
        }
        if fit.residual.is_none() {
            note += ", two frames only";
        }
        line(f, &format!("{name} in L ∝ {law}"), &format!("{}  ({note})", with_error(estimate)))?;
        for other in self.fits.iter().filter(|other| other.quantity == "length" && !other.chosen) {
            let verdict = if other.ruled_out { "fits worse" } else { "not ruled out" };
            let (label, estimate) = match (other.law, self.quantities.get("lambda")) {
                (GrowthLaw::Exponential, Some(lambda)) => ("or λ in exp(λ t/n_z)", lambda),
                (GrowthLaw::Power, _) if !other.ruled_out => ("or β in t^β", &other.slope),
                _ => continue,
            };
            line(f, label, &format!("{}  ({verdict})", with_error(estimate)))?;
        }
        Ok(())
    }
}

impl fmt::Display for GroupSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_window(f)?;
        self.write_growth(f)?;
        for (label, name) in [
            ("P(3)", "sides-3"),
            ("P(4)", "sides-4"),
            ("P(6)", "sides-6"),
            ("variance of sides", Quantity::SideVariance.name()),
            ("area, std/mean", Quantity::AreaSpread.name()),
            ("Lewis slope", Quantity::LewisSlope.name()),
            ("Aboav-Weaire a", Quantity::AboavA.name()),
            ("events per starting facet", "events-per-starting-facet"),
            ("saddle choices per event", "saddle-choices-per-event"),
        ] {
            if let Some(estimate) = self.quantities.get(name) {
                line(f, label, &with_error(estimate))?;
            }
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
        f.write_str(&self.groups.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n\n"))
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

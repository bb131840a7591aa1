//! The median error of small surfaces against `event-to-event`, by law, surface and accuracy.
//!
//! It prints the table of `docs/results.md`. With `--check`, it fails unless every error falls at
//! least as fast as the step, and every count of events levels off.

use std::process::ExitCode;

use clap::Parser;
use facetflow_engine::{Error, Goal, Scheme, Settings, Simulation};
use facetflow_format::sample;
use facetflow_generate::{Options, Symmetry, generate};
use facetflow_host::{load_law, load_policy};
use facetflow_surface::Surface;

const FACETS: usize = 80;
const ACCURACIES: [f64; 4] = [0.06, 0.03, 0.015, 0.0075];
const REFERENCE_ACCURACY: f64 = 0.001;

/// An error below this is rounding.
const EXACT: f64 = 1e-6;

const SURFACES: [(&str, Symmetry); 3] = [
    ("fourfold", Symmetry::Fourfold),
    ("sixfold", Symmetry::Sixfold),
    ("terraced", Symmetry::Terraced),
];

/// A law, and the time to which each kind of surface is taken.
struct Case {
    law: &'static str,
    parameter: (&'static str, &'static str),
    times: [f64; 3],
}

const CASES: [Case; 7] = [
    Case { law: "mean-height", parameter: ("rate", "1"), times: [0.8, 0.8, 0.5] },
    Case {
        law: "constant",
        parameter: ("rates", "0,0=1.5; 1,0=1.3; -1,0=1.2; *=1"),
        times: [0.4, 0.4, 0.2],
    },
    Case {
        law: "crystalline-curvature",
        parameter: ("energies", "0,0=0.8; 1,0=1.2; -1,0=1.1; *=1"),
        times: [0.1, 0.05, 0.01],
    },
    Case { law: "annealing", parameter: ("mobility", "1"), times: [0.01, 0.002, 0.002] },
    Case {
        law: "formula",
        parameter: ("expression", "sign(mean_height)"),
        times: [0.15, 0.15, 0.1],
    },
    Case {
        law: "formula",
        parameter: ("expression", "mean_height + 0.1*(sides - 6)"),
        times: [0.5, 0.5, 0.3],
    },
    Case {
        law: "formula",
        parameter: ("expression", "mean_height - neighbour_height"),
        times: [1.0, 0.5, 0.5],
    },
];

#[derive(Parser)]
struct Arguments {
    /// Surfaces of each kind
    #[arg(long, default_value_t = 15)]
    surfaces: u64,
    /// Only the rows whose law or surface has this in its name; repeat to narrow further
    #[arg(long)]
    only: Vec<String>,
    /// Fail unless every row converges
    #[arg(long)]
    check: bool,
}

/// The heights at the end, and the number of events.
fn run(
    case: &Case,
    start: &Surface,
    time: f64,
    scheme: Scheme,
    accuracy: f64,
) -> Result<(Vec<f64>, u64), Error> {
    let mut settings = Settings::default();
    settings.scheme = scheme;
    settings.accuracy = accuracy;
    let given = [(case.parameter.0.to_string(), case.parameter.1.to_string())];
    let law = load_law(case.law, &given).expect("the stock law takes its parameter");
    let policy = load_policy("energy", &[]).expect("the policy is a stock one");
    let mut simulation = Simulation::new(start.clone(), law, policy, settings)?;
    simulation.run(Goal { time: Some(time), facets: None })?;
    let events = simulation.take_counts().iter().map(|count| count.1).sum();
    Ok((sample(simulation.surface(), 128, 128).heights, events))
}

fn distance(heights: &[f64], reference: &[f64]) -> f64 {
    let mean = reference.iter().sum::<f64>() / reference.len() as f64;
    let apart: f64 = heights.iter().zip(reference).map(|(a, b)| (a - b).powi(2)).sum();
    (apart / reference.iter().map(|z| (z - mean).powi(2)).sum::<f64>()).sqrt()
}

/// By accuracy, the median error and the events of all surfaces together.
fn measure(
    case: &Case,
    symmetry: Symmetry,
    time: f64,
    surfaces: u64,
) -> Result<([f64; 4], [u64; 4]), Error> {
    let mut errors = [const { Vec::new() }; 4];
    let mut events = [0; 4];
    for seed in 0..surfaces {
        let mut options = Options::default();
        options.symmetry = Some(symmetry);
        options.facets = FACETS;
        options.seed = seed;
        let start = generate(&options).expect("the options are valid");
        let (reference, _) = run(case, &start, time, Scheme::EventToEvent, REFERENCE_ACCURACY)?;
        for (index, accuracy) in ACCURACIES.into_iter().enumerate() {
            let (heights, count) = run(case, &start, time, Scheme::Localized, accuracy)?;
            errors[index].push(distance(&heights, &reference));
            events[index] += count;
        }
    }
    let median = |mut errors: Vec<f64>| {
        errors.sort_by(f64::total_cmp);
        errors[errors.len() / 2]
    };
    Ok((errors.map(median), events))
}

fn main() -> Result<ExitCode, Error> {
    let arguments = Arguments::parse();
    let (mut rows, mut failures) = (0, 0);
    println!(
        "| law | surface | 0.06 | **0.03** | 0.015 | 0.0075 | order | events, 0.03 | events, 0.0075 |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|--:|");
    for case in &CASES {
        let law = if case.law == "formula" { case.parameter.1 } else { case.law };
        for ((surface, symmetry), time) in SURFACES.into_iter().zip(case.times) {
            if !arguments.only.iter().all(|part| law.contains(part) || surface.contains(part)) {
                continue;
            }
            let (errors, events) = measure(case, symmetry, time, arguments.surfaces)?;
            let order = (errors[0] / errors[3]).ln() / (ACCURACIES[0] / ACCURACIES[3]).ln();
            let is_exact = errors.iter().all(|&error| error < EXACT);
            let levels_off = events[3] as f64 <= 1.2 * events[1] as f64;
            rows += 1;
            failures += usize::from(!((is_exact || order >= 1.0) && levels_off));
            let errors = errors.map(|error| format!("{:.2}", 1000.0 * error)).join(" | ");
            let order = if is_exact { "exact".into() } else { format!("{order:.1}") };
            println!(
                "| `{law}` | {surface} | {errors} | {order} | {} | {} |",
                events[1], events[3]
            );
        }
    }
    println!("{} passed, {failures} failed", rows - failures);
    Ok(if arguments.check && (failures > 0 || rows == 0) {
        ExitCode::FAILURE
    } else {
        ExitCode::SUCCESS
    })
}

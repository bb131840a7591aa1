//! Runs seeded surfaces of every kind under every policy, and validates the surface after each step.
//!
//! `cargo run --release -p facetflow-engine --example soak`

use std::collections::BTreeMap;
use std::process::ExitCode;

use clap::Parser;
use facetflow_engine::{Error, Goal, Settings, Simulation};
use facetflow_generate::{Gradients, Options, Start, Symmetry, generate};
use facetflow_host::{Kind, list, load_law, load_policy};
use facetflow_kernel::scramble;
use facetflow_plugin::{Facets, Law, Needs, Plugin};
use facetflow_surface::EventKind;
use rayon::prelude::*;

const SETS: [&str; 8] =
    ["threefold", "fourfold", "sixfold", "terraced", "nine", "fivefold", "random", "random-grid"];
const STARTS: [Start; 4] = [Start::Pyramids, Start::Pits, Start::Mix, Start::Lattice];

#[derive(Parser)]
struct Arguments {
    /// Stop after the round in which this many events have been performed.
    #[arg(long, default_value_t = 20_000_000)]
    events: u64,
    /// Facets at the start of each run.
    #[arg(long, default_value_t = 3000)]
    facets: usize,
    /// The first run's number, which fixes all else about it.
    #[arg(long, default_value_t = 0)]
    first: u64,
    /// Stop after this many runs, if that comes sooner.
    #[arg(long, default_value_t = u64::MAX)]
    runs: u64,
}

/// Fresh random velocities at every step.
struct Shaking;

impl Plugin for Shaking {
    fn needs(&self) -> Needs {
        Needs::RANDOM
    }
}

impl Law for Shaking {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<(), String> {
        velocities
            .iter_mut()
            .zip(facets.random)
            .for_each(|(velocity, draw)| *velocity = draw - 0.5);
        Ok(())
    }
}

fn gradients(set: &str, seed: u64) -> Vec<[f64; 2]> {
    let draw = |index: u64| (scramble(seed, index) >> 11) as f64 / (1u64 << 53) as f64;
    let polar = |turns: f64, slope: f64| {
        let (sine, cosine) = (turns * std::f64::consts::TAU).sin_cos();
        [slope * cosine, slope * sine]
    };
    let grid = |half: i32| {
        (-half..=half).flat_map(move |p| (-half..=half).map(move |q| [p, q].map(f64::from)))
    };
    match set {
        "threefold" => Symmetry::Threefold.gradients(None),
        "fourfold" => Symmetry::Fourfold.gradients(None),
        "sixfold" => Symmetry::Sixfold.gradients(None),
        "terraced" => Symmetry::Terraced.gradients(None),
        "nine" => grid(1).collect(),
        "fivefold" => (0..5).map(|index| polar(f64::from(index) / 5.0, 1.0)).collect(),
        "random" => {
            let count = 5 + scramble(seed, 99) % 6;
            (0..count)
                .map(|i| polar((i as f64 + draw(i)) / count as f64, 0.3 + draw(i + 50)))
                .collect()
        }
        _ => {
            let is_kept = |&([p, q], index): &([f64; 2], u64)| {
                (p * q == 0.0 && p.abs() + q.abs() == 2.0) || draw(index) < 0.3
            };
            grid(2).zip(0..).filter(is_kept).map(|([p, q], _)| [p / 2.0, q / 2.0]).collect()
        }
    }
}

/// The events of one run, and whether it ended by wrapping the box.
fn soak(
    run: u64,
    facets: usize,
    policies: &[String],
) -> Result<(Vec<(EventKind, u64)>, bool), String> {
    let mut digits = run as usize;
    let mut pick = |choices: usize| {
        let digit = digits % choices;
        digits /= choices;
        digit
    };
    let (set, is_shaken) = (SETS[pick(SETS.len())], pick(2) == 1);
    let (policy, start) = (&policies[pick(policies.len())], STARTS[pick(STARTS.len())]);
    let law = if is_shaken { "random velocities" } else { "mean-height" };
    let fail = |cause: &dyn std::fmt::Display| {
        format!("run {run} ({set}, {start:?}, {law}, {policy}): {cause}")
    };

    let mut options = Options::default();
    options.gradients = Some(Gradients(gradients(set, run)));
    (options.start, options.facets, options.seed) = (start, facets, run);
    let surface = generate(&options).map_err(|error| fail(&error))?;
    let mut settings = Settings::default();
    (settings.seed, settings.accuracy) = (run, if is_shaken { 0.15 } else { settings.accuracy });
    let law: Box<dyn Law> = if is_shaken {
        Box::new(Shaking)
    } else {
        load_law(law, &[]).map_err(|error| fail(&error))?
    };
    let policy = load_policy(policy, &[]).map_err(|error| fail(&error))?;
    let mut simulation =
        Simulation::new(surface, law, policy, settings).map_err(|error| fail(&error))?;
    let goal = Goal { time: None, facets: Some(facets / 30) };
    while !simulation.reached(goal) && simulation.steps() < if is_shaken { 60 } else { 1000 } {
        match simulation.step(goal) {
            Ok(()) => simulation.surface().check().map_err(|error| fail(&error))?,
            Err(Error::Wrapped { .. }) => return Ok((simulation.take_counts(), true)),
            Err(error) => return Err(fail(&error)),
        }
    }
    Ok((simulation.take_counts(), false))
}

fn main() -> ExitCode {
    let Arguments { events, facets, first, runs: most_runs } = Arguments::parse();
    let policies: Vec<String> = list()
        .into_iter()
        .filter(|plugin| plugin.kind == Kind::Policy)
        .map(|plugin| plugin.name)
        .collect();
    let (mut counts, mut runs, mut wrapped, mut failures) = (BTreeMap::new(), 0, 0, 0);
    while runs < most_runs && failures == 0 && counts.values().sum::<u64>() < events {
        let round = (most_runs - runs).min((SETS.len() * 2 * policies.len()) as u64);
        let outcomes: Vec<_> = (first + runs..first + runs + round)
            .into_par_iter()
            .map(|run| soak(run, facets, &policies))
            .collect();
        for outcome in outcomes {
            match outcome {
                Ok((events, has_wrapped)) => {
                    events
                        .into_iter()
                        .for_each(|(kind, count)| *counts.entry(kind).or_default() += count);
                    wrapped += u32::from(has_wrapped);
                }
                Err(failure) => {
                    eprintln!("{failure}");
                    failures += 1;
                }
            }
        }
        runs += round;
    }
    for (kind, count) in &counts {
        println!("{:<20}{count:>12}", kind.name());
    }
    let total: u64 = counts.values().sum();
    println!(
        "{total} events in {runs} runs; {wrapped} ended by wrapping the box; {failures} failed"
    );
    if failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

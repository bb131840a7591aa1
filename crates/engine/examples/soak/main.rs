//! Runs seeded surfaces of every kind under every kind of law and every policy. Each interval
//! between pauses is performed both in tiles and from a single queue, and must come out the same.
//! The surface is validated after each step.
//!
//! `cargo run --release -p facetflow-engine --example soak`

mod case;
mod laws;

use std::collections::BTreeMap;
use std::process::ExitCode;

use clap::Parser;
use facetflow_engine::{Error, Simulation};
use facetflow_host::{Kind, list};
use facetflow_surface::EventKind;
use rayon::prelude::*;

use case::{Case, Purpose};

#[derive(Parser)]
struct Arguments {
    /// Stop after the round in which this many events have been performed.
    #[arg(long, default_value_t = 200_000_000)]
    events: u64,
    /// Facets at the start of a usual run.
    #[arg(long, default_value_t = 3000)]
    facets: usize,
    /// The first run's number, which fixes all else about it.
    #[arg(long, default_value_t = 0)]
    first: u64,
    /// Stop after this many runs, if that comes sooner.
    #[arg(long, default_value_t = u64::MAX)]
    runs: u64,
    /// Give every run this purpose, in place of its own.
    #[arg(long)]
    purpose: Option<Purpose>,
}

/// What some runs came to.
#[derive(Default)]
struct Totals {
    runs: u64,
    steps: u64,
    wrapped: u64,
    /// Runs that ended because a facet stretched too far round the box.
    stretched: u64,
    failures: u64,
    truncated_searches: u64,
    events: BTreeMap<EventKind, u64>,
    retaken_steps: BTreeMap<&'static str, u64>,
}

impl Totals {
    fn of(simulation: &mut Simulation, has_wrapped: bool) -> Self {
        Self {
            runs: 1,
            steps: simulation.steps(),
            wrapped: u64::from(has_wrapped),
            stretched: 0,
            failures: 0,
            truncated_searches: simulation.truncated_searches(),
            events: simulation.take_counts().into_iter().collect(),
            retaken_steps: simulation.retaken_steps().into_iter().collect(),
        }
    }

    fn plus(mut self, other: Self) -> Self {
        self.runs += other.runs;
        self.steps += other.steps;
        self.wrapped += other.wrapped;
        self.stretched += other.stretched;
        self.failures += other.failures;
        self.truncated_searches += other.truncated_searches;
        for (kind, count) in other.events {
            *self.events.entry(kind).or_default() += count;
        }
        for (cause, count) in other.retaken_steps {
            *self.retaken_steps.entry(cause).or_default() += count;
        }
        self
    }

    fn event_count(&self) -> u64 {
        self.events.values().sum()
    }

    fn summary(&self) -> String {
        let Self {
            runs,
            steps,
            wrapped,
            stretched,
            failures,
            truncated_searches,
            retaken_steps,
            ..
        } = self;
        let retaken: Vec<String> =
            retaken_steps.iter().map(|(cause, count)| format!("{count} {cause}")).collect();
        format!(
            "{} events in {steps} steps of {runs} runs; {wrapped} had facets that wrap the box; \
            {stretched} ended on a facet stretched too far; {failures} failed; \
             {truncated_searches} searches cut short; steps retaken: {}",
            self.event_count(),
            retaken.join(", ")
        )
    }
}

fn soak(case: &Case<'_>) -> Result<Totals, Box<dyn std::error::Error>> {
    let mut simulation = case.simulation()?;
    let mut has_wrapped = false;
    while !simulation.reached(case.goal()) && simulation.steps() < case.most_steps() {
        match simulation.step(case.goal()) {
            Ok(()) => simulation.surface().check()?,
            Err(Error::Stalled { .. }) => break,
            Err(Error::Wrapped { .. }) => {
                return Ok(Totals { stretched: 1, ..Totals::of(&mut simulation, has_wrapped) });
            }
            Err(error) => return Err(error.into()),
        }
        has_wrapped |= simulation.surface().facets().any(|facet| facet.wraps() > 0);
    }
    Ok(Totals::of(&mut simulation, has_wrapped))
}

fn main() -> ExitCode {
    let Arguments { events, facets, first, runs, purpose } = Arguments::parse();
    let policies = list().into_iter().filter(|plugin| plugin.kind == Kind::Policy);
    let policies: Vec<String> = policies.map(|plugin| plugin.name).collect();
    let run = |number: u64| {
        let case = Case::new(number, facets, &policies, purpose);
        soak(&case).unwrap_or_else(|error| {
            eprintln!("{case}: {error}");
            Totals { runs: 1, failures: 1, ..Totals::default() }
        })
    };
    let mut totals = Totals::default();
    while totals.runs < runs && totals.event_count() < events {
        let next = first + totals.runs;
        let round = next..next + (runs - totals.runs).min(Case::ROUND);
        totals = totals.plus(round.into_par_iter().map(run).reduce(Totals::default, Totals::plus));
        eprintln!("so far {}", totals.summary());
    }
    for (kind, count) in &totals.events {
        println!("{:<20}{count:>12}", kind.name());
    }
    println!("{}", totals.summary());
    if totals.failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

//! Whether a run has converged: the same run at finer and finer steps, and by a second scheme.

use super::{SimulateOptions, account, inheritance, options::Modules};
use crate::{
    Monitor,
    error::{Error, Result},
    stage::{Outcome, Source},
};
use facetflow_engine::{Goal, Scheme};
use facetflow_format::{Stepping, sample};
use facetflow_surface::Surface;
use serde_json::{Value, json};
use std::{fmt::Write, path::Path};

/// How often the step is halved.
const HALVINGS: usize = 3;

/// `event-to-event` takes time as the square of the facets, and is left out above so many.
const MOST_FOR_EVENT_TO_EVENT: usize = 5000;

/// Differences must fall with at least this order, unless they are already under the share `SETTLED`
/// of the tolerance.
const LEAST_ORDER: f64 = 0.5;
const SETTLED: f64 = 0.1;

/// A roughness under this share of the box is rounding.
const FLAT: f64 = 1e-9;

/// One of the runs.
struct Trial {
    scheme: Scheme,
    /// Its `dt` if that is fixed, or else its `accuracy`.
    step: f64,
    events: u64,
    held_edges: usize,
    stepping: Stepping,
    heights: Vec<f64>,
    /// What stands in for the roughness of a surface that has become flat.
    least_roughness: f64,
}

/// Runs `input` to the goal of `options` at their step and at finer ones, and says whether the runs
/// agree within `tolerance`, a share of the roughness. Nothing is written.
///
/// A goal of a fraction is taken as the time at which the first run reaches it.
pub fn converge(
    input: &Path,
    options: &SimulateOptions,
    tolerance: f64,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    check(options, tolerance)?;
    let modules = options.open()?;
    let (start, mut source) = Source::read(input)?;
    let inheritance::Inherited { options, mut notes } =
        inheritance::inherit(options, &modules, &mut source.provenance)?;
    let mut goal = super::Schedule::new(&start, &options)?.goal(1);
    let has_second_scheme = options.scheme != Scheme::EventToEvent;
    let obstacle = if options.nucleates() {
        Some("since it cannot nucleate".into())
    } else {
        (has_second_scheme && start.facet_count() > MOST_FOR_EVENT_TO_EVENT)
            .then(|| format!("being too slow above {MOST_FOR_EVENT_TO_EVENT} facets"))
    };
    let runs_second_scheme = has_second_scheme && obstacle.is_none();
    notes.extend(obstacle.map(|why| format!("`event-to-event` is left out, {why}")));

    let ladder = (0..=HALVINGS).map(|halvings| (options.scheme, halvings));
    let plan: Vec<_> =
        ladder.chain(runs_second_scheme.then_some((Scheme::EventToEvent, HALVINGS))).collect();
    let mut trials = Vec::new();
    for (index, &(scheme, halvings)) in plan.iter().enumerate() {
        let mut finer = options.clone();
        finer.scheme = scheme;
        *finer.dt.as_mut().unwrap_or(&mut finer.accuracy) /= f64::from(1 << halvings);
        let progress = |surface: &Surface| {
            let state = format!("run {} of {}, time {:.4}", index + 1, plan.len(), surface.time());
            monitor.progress(index as f64 / plan.len() as f64, &state);
            !monitor.should_stop()
        };
        let (trial, time) = Trial::run(&start, &finer, &modules, goal, progress)?;
        goal = Goal { time: Some(time), facets: None };
        trials.push(trial);
    }
    let step_key = if options.dt.is_some() { "dt" } else { "accuracy" };
    let study = Study { trials, tolerance, step_key };
    Ok(Outcome { files: Vec::new(), notes, summary: study.text(), result: study.json(goal.time) })
}

fn check(options: &SimulateOptions, tolerance: f64) -> Result<()> {
    let least = 1e-6 * f64::from(1 << HALVINGS);
    if !(tolerance > 0.0 && tolerance < 1.0) {
        Err(Error::input(format!(
            "`tolerance` is a share of the roughness, above 0 and below 1, not {tolerance}"
        )))
    } else if options.frames != 2 || options.event_log || options.checkpoint_every.is_some() {
        Err(Error::input(
            "`converge` stores nothing, so `frames`, `event-log` and `checkpoint-every` do not apply",
        ))
    } else if options.dt.is_none() && options.accuracy < least {
        Err(Error::input(format!(
            "`accuracy` must be at least {least}, to leave room for finer ones"
        )))
    } else {
        Ok(())
    }
}

impl Trial {
    /// The run, and the time at which it ends. It stops once `goes_on` is false.
    fn run(
        start: &Surface,
        options: &SimulateOptions,
        modules: &Modules,
        goal: Goal,
        goes_on: impl Fn(&Surface) -> bool,
    ) -> Result<(Self, f64)> {
        let mut simulation = options.simulation(modules, start.clone())?;
        while !simulation.reached(goal) {
            if !goes_on(simulation.surface()) {
                return Err(Error::interrupted("stopped before the runs could be compared"));
            }
            simulation.step(goal).map_err(|error| match error.is_clean_end() {
                true => Error::input(format!(
                    "{error}\nthe runs can be compared only at a goal that all of them reach"
                )),
                false => error.into(),
            })?;
        }
        let events = simulation.take_counts().iter().map(|(_, count)| count).sum();
        let surface = simulation.surface();
        // About eight points across a starting facet, on square pixels.
        let [width, depth] = start.domain();
        let points = (64.0 * start.facet_count() as f64).clamp(65_536.0, 4e6);
        let columns = (points * width / depth).sqrt().ceil();
        let trial = Self {
            scheme: options.scheme,
            step: options.dt.unwrap_or(options.accuracy),
            events,
            held_edges: surface.held_edge_count(),
            stepping: account::stepping_of(&simulation),
            heights: sample(surface, columns as usize, (points / columns).ceil() as usize).heights,
            least_roughness: FLAT * width.max(depth),
        };
        Ok((trial, surface.time()))
    }

    /// The root-mean-square difference in height, over the other's roughness.
    fn distance_to(&self, other: &Self) -> f64 {
        let mean = other.heights.iter().sum::<f64>() / other.heights.len() as f64;
        let spread: f64 = other.heights.iter().map(|height| (height - mean).powi(2)).sum();
        let apart: f64 =
            self.heights.iter().zip(&other.heights).map(|(a, b)| (a - b).powi(2)).sum();
        let least = other.least_roughness.powi(2) * other.heights.len() as f64;
        (apart / spread.max(least)).sqrt()
    }
}

/// The ladder of steps, coarsest first, and then the second scheme's run if there is one.
struct Study {
    trials: Vec<Trial>,
    tolerance: f64,
    step_key: &'static str,
}

enum Verdict {
    /// This step and all finer ones agree.
    Converged(f64),
    /// The differences fall, and this step is the next to try.
    Converging(f64),
    Fails(&'static str),
}

impl Study {
    fn finest(&self) -> &Trial {
        &self.trials[HALVINGS]
    }

    /// How much the last of so many halvings changed the result.
    fn change(&self, halvings: usize) -> f64 {
        self.trials[halvings - 1].distance_to(&self.trials[halvings])
    }

    /// None where the runs differ by no more than rounding.
    fn order(&self) -> Option<f64> {
        let [first, last] = [1, HALVINGS].map(|halvings| self.change(halvings));
        (first.max(last) > 1e-7).then(|| (first / last.max(1e-16)).log2() / (HALVINGS - 1) as f64)
    }

    fn do_events_level_off(&self) -> bool {
        let [coarser, finest] = [HALVINGS - 2, HALVINGS].map(|index| self.trials[index].events);
        finest <= coarser + coarser / 2 + 20
    }

    fn verdict(&self) -> Verdict {
        let finest = self.finest();
        let error_of_finest = self.change(HALVINGS);
        let order = self.order().unwrap_or(f64::INFINITY);
        let is_within = |trial: &Trial| {
            trial.distance_to(finest) + error_of_finest <= self.tolerance
                && !account::is_off_balance(&trial.stepping)
        };
        if order < LEAST_ORDER && error_of_finest > SETTLED * self.tolerance {
            return Verdict::Fails("the differences fall too slowly with the step, or not at all");
        }
        let schemes_differ =
            self.trials.get(HALVINGS + 1).map_or(0.0, |other| other.distance_to(finest));
        if schemes_differ > self.tolerance.max(3.0 * error_of_finest) {
            return Verdict::Fails("`event-to-event` reaches another surface");
        }
        match self.trials[..=HALVINGS].iter().rev().take_while(|trial| is_within(trial)).last() {
            Some(coarsest) if schemes_differ <= self.tolerance => Verdict::Converged(coarsest.step),
            _ => {
                let excess =
                    error_of_finest.max(schemes_differ).max(finest.stepping.imbalance.abs());
                let finer =
                    (0.5 * self.tolerance / excess).powf(1.0 / order.clamp(LEAST_ORDER, 2.0));
                Verdict::Converging(finest.step * finer.clamp(1.0 / 16.0, 0.5))
            }
        }
    }

    fn text(&self) -> String {
        let Self { step_key, tolerance, .. } = self;
        let mut text = format!(
            "{:<16}{step_key:>10}{:>9}{:>10}{:>7}{:>12}{:>11}\n",
            "scheme", "steps", "events", "held", "difference", "balance"
        );
        for (index, trial) in self.trials.iter().enumerate() {
            let Trial { scheme, step, events, held_edges, stepping, .. } = trial;
            let difference = match index {
                HALVINGS => "-".into(),
                _ => format!("{:.1e}", trial.distance_to(self.finest())),
            };
            let (steps, imbalance) = (stepping.steps, stepping.imbalance);
            let _ = writeln!(
                text,
                "{scheme:<16}{step:>10.3e}{steps:>9}{events:>10}{held_edges:>7}{difference:>12}{imbalance:>11.1e}"
            );
        }
        text += "\nThe difference is in height, from the finest run; the balance is volume gained less\n\
                 volume asked for. Both are shares of the roughness.\n";
        text += &match self.order() {
            Some(order) => format!("observed order: {order:.1}\n"),
            None => "observed order: none, since the step changes nothing but rounding\n".into(),
        };
        text += &match self.verdict() {
            Verdict::Converged(step) => format!(
                "converged: use --{step_key} {step} for heights within {tolerance} of the roughness\n"
            ),
            Verdict::Converging(step) => format!(
                "not yet converged: the differences fall, but are still over {tolerance}; run this again with --{step_key} {step:.1e}\n"
            ),
            Verdict::Fails(why) => format!(
                "DOES NOT CONVERGE: {why}, so no {step_key} can be advised.\n\
                 A near miss that becomes a join moves heights at a stroke, so try an earlier time or fewer\n\
                 facets; statistics may converge where heights do not. If it persists, the law may have\n\
                 no single solution where it holds five facets at a point.\n"
            ),
        };
        if !self.do_events_level_off() {
            text += "The count of events grows as the step shrinks: something flips to and fro that is not held.\n";
        }
        text
    }

    fn json(&self, time: Option<f64>) -> Value {
        let describe = |trial: &Trial| {
            json!({
                "scheme": trial.scheme,
                self.step_key: trial.step,
                "steps": trial.stepping.steps,
                "events": trial.events,
                "held_edges": trial.held_edges,
                "difference": trial.distance_to(self.finest()),
                "imbalance": trial.stepping.imbalance,
            })
        };
        let (verdict, step) = match self.verdict() {
            Verdict::Converged(step) => ("converged", Some(step)),
            Verdict::Converging(step) => ("not-yet-converged", Some(step)),
            Verdict::Fails(_) => ("does-not-converge", None),
        };
        json!({
            "time": time,
            "tolerance": self.tolerance,
            "runs": self.trials.iter().map(describe).collect::<Value>(),
            "order": self.order(),
            "events_level_off": self.do_events_level_off(),
            "verdict": verdict,
            self.step_key: step,
        })
    }
}

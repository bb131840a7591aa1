//! The simulate stage: takes a surface to its goal, storing frames and checkpoints on the way.

mod account;
mod converge;
mod inheritance;
mod options;
mod run;
mod schedule;
mod spool;

pub use converge::converge;
pub use options::SimulateOptions;

use crate::{
    Monitor,
    error::{Error, Result},
    files,
    lock::Lock,
    stage::{self, Outcome, Source},
};
use facetflow_engine::Scheme;
use facetflow_format::{Provenance, Reader};
use options::Modules;
use run::Run;
use schedule::Schedule;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// The reason stored with a run that met its goal.
const REACHED: &str = "the goal was reached";

/// Evolves the last frame of `input`, and writes the run to `output`.
///
/// While it lasts, the frames are in `OUTPUT.partial` and a checkpoint in `OUTPUT.checkpoint`.
/// A run that cannot go on because the surface has stopped coarsening is no error: its last valid frame is
/// kept, and the reason is stored and noted.
pub fn simulate(
    input: &Path,
    output: &Path,
    options: &SimulateOptions,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    drive(input, output, options, monitor, false)
}

/// Like [`simulate`], but goes on from the checkpoint of an unfinished run with the same input and
/// settings, if there is one. The result is that of an unbroken run, byte for byte.
pub fn resume(
    input: &Path,
    output: &Path,
    options: &SimulateOptions,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    drive(input, output, options, monitor, true)
}

/// All that is fixed for a run.
struct Task<'a> {
    options: &'a SimulateOptions,
    monitor: &'a dyn Monitor,
    modules: Modules,
    provenance: Provenance,
    schedule: Schedule,
    paths: Paths,
}

struct Paths {
    output: PathBuf,
    table: PathBuf,
    partial: PathBuf,
    checkpoint: PathBuf,
    spool: PathBuf,
    reproducer: PathBuf,
}

fn drive(
    input: &Path,
    output: &Path,
    options: &SimulateOptions,
    monitor: &dyn Monitor,
    resume: bool,
) -> Result<Outcome> {
    let modules = options.open()?;
    stage::require_facets(output)?;
    let (start, mut source) = Source::read(input)?;
    let inherited = inheritance::inherit(options, &modules, &mut source.provenance)?;
    let schedule = Schedule::new(&start, options)?;
    let paths = Paths {
        output: output.into(),
        table: output.with_extension("events.parquet"),
        partial: files::beside(output, "partial"),
        checkpoint: files::beside(output, "checkpoint"),
        spool: files::beside(output, "events"),
        reproducer: files::beside(output, "reproducer"),
    };
    for path in
        [output, &paths.table, &paths.partial, &paths.checkpoint, &paths.spool, &paths.reproducer]
    {
        files::prepare_output(path, &[input])?;
    }
    let _lock = Lock::temporary(&files::beside(output, "lock"), output, monitor)?;
    for (spec, module) in [(&options.law, &modules.law), (&options.policy, &modules.policy)] {
        let about = module.description();
        if *spec != about.name {
            monitor.note(&format!("{} {}: {}", about.kind, about.name, module.origin()));
        }
    }
    let provenance = stage::provenance("simulate", options.recipe_with(&modules)?, Some(&source));
    let options = &inherited.options;
    let task = Task { options, monitor, modules, provenance, schedule, paths };

    let resumed = if resume { Run::resume(&task)? } else { None };
    match resumed {
        Some(run) => {
            drop(start);
            run.complete()?;
        }
        None if resume && task.is_finished()? => monitor.note("this run is already complete"),
        None => {
            if !resume && task.paths.checkpoint.exists() {
                monitor.note("starting over; --resume would have gone on from the checkpoint");
            }
            Run::start(&task, start)?.complete()?;
        }
    }
    let mut outcome = task.outcome()?;
    outcome.notes.extend(inherited.notes);
    Ok(outcome)
}

impl Task<'_> {
    /// Whether the output already is this very run, whole.
    fn is_finished(&self) -> Result<bool> {
        let Paths { output, partial, table, .. } = &self.paths;
        let Ok((mut reader, loss)) = Reader::recover(output) else { return Ok(false) };
        // With frames under way, the output is left from an earlier run that is being replaced.
        if partial.exists() {
            return Ok(false);
        }
        self.require_same_run(reader.provenance(), output)?;
        Ok(loss.is_none() && reader.verify().is_ok() && (table.exists() || !self.options.event_log))
    }

    fn require_same_run(&self, found: &Provenance, path: &Path) -> Result<()> {
        if *found == self.provenance {
            return Ok(());
        }
        let [then, now] = [found, &self.provenance]
            .map(|p| serde_json::from_str::<Value>(&p.recipe).unwrap_or_default());
        let mut settings = now["settings"].as_object().into_iter().flatten();
        let difference = match settings.find(|(key, value)| then["settings"][key] != **value) {
            Some((key, value)) => {
                format!("`{key}` was {} and is now {value}", then["settings"][key])
            }
            None if then["input"] != now["input"] => "its input was another".into(),
            None => {
                let build = then.get("build").unwrap_or(&then["facetflow"]);
                format!("it was made by facetflow {build}, and this is {}", now["build"])
            }
        };
        Err(Error::input(format!(
            "cannot resume {}: {difference}\nleave out --resume to start over; to take a finished \
             run further, give it as the input",
            path.display()
        )))
    }

    fn outcome(&self) -> Result<Outcome> {
        let mut reader = Reader::open(&self.paths.output)?;
        let mut notes = account::notes(&mut reader, &self.modules.law.description().name)?;
        let frames = reader.summaries();
        let (first, last) = (&frames[0], &frames[frames.len() - 1]);
        let events: u64 =
            frames.iter().flat_map(|frame| &frame.events).map(|(_, count)| count).sum();
        let ending = reader.ending().unwrap_or(REACHED);
        notes.extend([self.modules.law.notes(), self.modules.policy.notes()].concat());
        if self.options.scheme == Scheme::LateCorrection
            && frames.iter().any(|frame| frame.wrapping_facets > 0)
        {
            notes.push(
                "`late-correction` took `localized` steps while any facet wrapped the box".into(),
            );
        }
        let stepping = last.stepping.clone().unwrap_or_default();
        let plural = if stepping.steps == 1 { "" } else { "s" };
        let retaken: u64 = stepping.retaken_steps.iter().map(|(_, count)| count).sum();
        let retaken_text =
            if retaken > 0 { format!(" ({retaken} retaken)") } else { String::new() };
        if ending != REACHED {
            let (time, facets) = (last.time, last.facets);
            notes.push(format!(
                "the run ended early, at time {time} with {facets} facets: {ending}"
            ));
        }
        let repeats = frames.windows(2).filter(|pair| pair[0].time == pair[1].time).count();
        if repeats > 0 {
            notes
                .push(format!("{repeats} frames repeat the one before, being due within one step"));
        }
        if !self.options.event_log && self.paths.table.exists() {
            notes.push(format!("{} is left from an earlier run", self.paths.table.display()));
        }
        let unit = self.provenance.time_unit.as_ref().map_or(String::new(), |u| format!(" {u}"));
        let table = self.options.event_log.then(|| self.paths.table.clone());
        Ok(Outcome {
            files: [self.paths.output.clone()].into_iter().chain(table).collect(),
            notes,
            summary: format!(
                "{} facets to {} at time {}{unit}, through {events} events and {} step{plural}{retaken_text}, in {} frames",
                first.facets,
                last.facets,
                last.time,
                stepping.steps,
                frames.len()
            ),
            result: json!({
                "starting_facets": first.facets,
                "facets": last.facets,
                "time": last.time,
                "events": events,
                "steps": stepping.steps,
                "retaken_steps": retaken,
                "retaken_steps_by_cause": stepping.retaken_steps.iter().cloned().collect::<Value>(),
                "truncated_searches": stepping.truncated_searches,
                "held_edges": last.held_edges,
                "volume_asked": stepping.volume_asked,
                "volume_gained": stepping.volume_gained,
                "imbalance": stepping.imbalance,
                "frames": frames.len(),
                "reached_goal": ending == REACHED,
                "ending": ending,
            }),
        })
    }
}

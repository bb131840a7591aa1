//! A run under way.
//!
//! A checkpoint counts the frames and logged events before it, which are on the disk by then.
//! Resuming cuts off whatever came later, and the engine makes it again exactly.

use super::{
    Paths, REACHED, Task,
    account::stepping_of,
    spool::{Mark, Spool},
};
use crate::{
    error::{Error, Result},
    files,
};
use facetflow_engine::{self as engine, Simulation};
use facetflow_format::{Checkpoint, Reader, Writer, read_checkpoint, write_checkpoint};
use facetflow_surface::Surface;
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::{path::Path, time::Instant};

/// Work done for each second spent on checkpoints, when their interval is left to us.
const WORK_PER_SAVE: f64 = 50.0;

/// Our part of a checkpoint.
#[derive(Serialize, Deserialize)]
struct Position {
    frames: usize,
    frame_time: f64,
    log: Option<Mark>,
}

pub(super) struct Run<'a> {
    task: &'a Task<'a>,
    simulation: Simulation,
    writer: Writer,
    spool: Option<Spool>,
    /// The time of the last frame written.
    frame_time: f64,
    saved_at: Instant,
    seconds_to_save: f64,
}

impl<'a> Run<'a> {
    pub fn start(task: &'a Task<'a>, surface: Surface) -> Result<Self> {
        let Task { options, modules, paths, .. } = task;
        let simulation = options.simulation(modules, surface)?;
        files::remove(&paths.checkpoint)?;
        files::remove(&paths.spool)?;
        let writer = Writer::create(&paths.partial, &task.provenance)?;
        let spool = options.event_log.then(|| Spool::create(&paths.spool)).transpose()?;
        let mut run = Self {
            task,
            simulation,
            writer,
            spool,
            frame_time: 0.0,
            saved_at: Instant::now(),
            seconds_to_save: 0.0,
        };
        run.write_frame()?;
        run.seconds_to_save = run.saved_at.elapsed().as_secs_f64();
        Ok(run)
    }

    /// `None` if there is nothing sound to go on from. Starting over then gives the same result.
    pub fn resume(task: &'a Task<'a>) -> Result<Option<Self>> {
        let Task { options, modules, paths, monitor, .. } = task;
        if !(paths.checkpoint.exists() && paths.partial.exists()) {
            return Ok(None);
        }
        let began = Instant::now();
        let give_up = |why: Error| {
            if !why.is_input_error() {
                return Err(why);
            }
            monitor.note(&format!("starting over, since the checkpoint cannot be used: {why}"));
            Ok(None)
        };
        let checkpoint = match read_checkpoint(&paths.checkpoint) {
            Ok(checkpoint) => checkpoint,
            Err(why) => return give_up(why.into()),
        };
        task.require_same_run(&checkpoint.provenance, &paths.checkpoint)?;
        let (writer, spool, frame_time) = match reopen(task, &checkpoint) {
            Ok(files) => files,
            Err(why) => return give_up(why),
        };
        let law = modules.law.law(&options.law_param)?;
        let policy = modules.policy.policy(&options.policy_param)?;
        let Checkpoint { surface, engine, .. } = checkpoint;
        monitor.note(&format!(
            "resuming at time {} with {} facets",
            surface.time(),
            surface.facet_count()
        ));
        let simulation = Simulation::resume(surface, &engine, law, policy, options.settings())?;
        let seconds_to_save = began.elapsed().as_secs_f64();
        Ok(Some(Self {
            task,
            simulation,
            writer,
            spool,
            frame_time,
            saved_at: Instant::now(),
            seconds_to_save,
        }))
    }

    pub fn complete(mut self) -> Result<()> {
        let Task { schedule, monitor, paths, .. } = self.task;
        while self.writer.frame_count() < schedule.frames {
            let goal = schedule.goal(self.writer.frame_count());
            if self.simulation.reached(goal) {
                self.write_frame()?;
                continue;
            }
            let surface = self.simulation.surface();
            let state = format!("time {:.4}, {} facets", surface.time(), surface.facet_count());
            monitor.progress(schedule.done(surface), &state);
            if monitor.should_stop() {
                self.save(&paths.checkpoint)?;
                let saved = paths.checkpoint.display();
                return Err(Error::interrupted(format!("stopped at {state}, and saved {saved}")));
            }
            if self.is_time_to_save() {
                self.save(&paths.checkpoint)?;
            }
            let stepped = self.simulation.step(goal);
            if let Some(spool) = &mut self.spool {
                spool.append(self.writer.frame_count(), &self.simulation.take_log())?;
            }
            match stepped {
                Ok(()) => {}
                Err(end) if end.is_clean_end() => {
                    self.write_last_state()?;
                    return self.publish(&end.to_string());
                }
                Err(error) => return Err(self.fail(error)),
            }
        }
        self.publish(REACHED)
    }

    fn write_frame(&mut self) -> Result<()> {
        self.check_frame()?;
        let counts = self.simulation.take_counts();
        let counts: Vec<_> = counts.iter().map(|(kind, count)| (kind.name(), *count)).collect();
        self.frame_time = self.simulation.surface().time();
        let stepping = stepping_of(&self.simulation);
        Ok(self.writer.write_run_frame(self.simulation.surface(), &counts, Some(&stepping))?)
    }

    /// No invalid surface is ever stored. The first frame was checked when it was read.
    fn check_frame(&self) -> Result<()> {
        let surface = self.simulation.surface();
        if self.writer.frame_count() == 0 {
            return Ok(());
        }
        let is_planted = cfg!(debug_assertions)
            && std::env::var("FACETFLOW_PLANTED_FAULT").is_ok_and(|name| name == "frame");
        let fault = match surface.check() {
            Err(fault) => fault.to_string(),
            Ok(()) if is_planted => "a planted fault".into(),
            Ok(()) => return Ok(()),
        };
        let error = Error::system(format!(
            "the surface at time {} is invalid ({fault}); this is a bug in facetflow",
            surface.time()
        ));
        let Paths { reproducer, partial, .. } = &self.task.paths;
        Err(match self.save_earlier_state(reproducer) {
            Ok(()) => error.after(format_args!(
                "please report this, with the input, the frames so far in {} and {}",
                partial.display(),
                reproducer.display()
            )),
            Err(also) => error.after(also),
        })
    }

    /// Saves the last valid state that is known, from which the run comes to the same fault: its
    /// checkpoint, or else its start.
    fn save_earlier_state(&self, path: &Path) -> Result<()> {
        let Task { options, modules, paths, provenance, .. } = self.task;
        let (surface, engine, position) = match read_checkpoint(&paths.checkpoint) {
            Ok(Checkpoint { surface, engine, caller, .. }) => (surface, engine, caller),
            Err(_) => {
                let start = Reader::recover(&paths.partial)?.0.frame(0)?.surface;
                let log = options.event_log.then(Mark::start);
                let position = Position { frames: 1, frame_time: start.time(), log };
                let engine = options.simulation(modules, start.clone())?.checkpoint()?;
                (start, engine, json!(position).to_string().into_bytes())
            }
        };
        Ok(write_checkpoint(path, provenance, &surface, &engine, &position)?)
    }

    fn write_last_state(&mut self) -> Result<()> {
        if self.simulation.surface().time() > self.frame_time { self.write_frame() } else { Ok(()) }
    }

    fn is_time_to_save(&self) -> bool {
        let automatic = (WORK_PER_SAVE * self.seconds_to_save).max(1.0);
        self.saved_at.elapsed().as_secs_f64()
            >= self.task.options.checkpoint_every.unwrap_or(automatic)
    }

    fn save(&mut self, path: &Path) -> Result<()> {
        let began = Instant::now();
        let log = self.spool.as_mut().map(Spool::mark).transpose()?;
        let position =
            Position { frames: self.writer.frame_count(), frame_time: self.frame_time, log };
        let (engine, ours) = (self.simulation.checkpoint()?, json!(position).to_string());
        write_checkpoint(
            path,
            &self.task.provenance,
            self.simulation.surface(),
            &engine,
            ours.as_bytes(),
        )?;
        self.seconds_to_save = began.elapsed().as_secs_f64();
        self.saved_at = Instant::now();
        Ok(())
    }

    fn publish(mut self, ending: &str) -> Result<()> {
        let Task { paths, provenance, .. } = self.task;
        self.writer.finish_with(ending)?;
        if let Some(spool) = &mut self.spool {
            spool.write_table(&paths.table, &provenance.recipe)?;
        }
        files::rename(&paths.partial, &paths.output)?;
        files::remove(&paths.checkpoint)?;
        files::remove(&paths.spool)
    }

    /// Keeps what there is, under a name that no one will take for the finished run.
    fn fail(mut self, error: engine::Error) -> Error {
        let paths = &self.task.paths;
        let ending = format!("the run failed: {error}");
        let is_ours = error.is_bug();
        let mut error = Error::from(error);
        if is_ours {
            let reproducer = paths.reproducer.display();
            error = match self.save(&paths.reproducer) {
                Ok(()) => error.after(format_args!(
                    "please report this, with the input, the frames so far and {reproducer}"
                )),
                Err(also) => error.after(also),
            };
        }
        let written = self.write_last_state();
        let (frames, partial) = (self.writer.frame_count(), paths.partial.display());
        match written.and_then(|()| Ok(self.writer.finish_with(&ending)?)) {
            Ok(()) => {
                error.after(format_args!("the frames so far ({frames}) are intact in {partial}"))
            }
            Err(also) => error.after(also),
        }
    }
}

/// The run's files, cut back to where they stood at the checkpoint.
fn reopen(task: &Task<'_>, checkpoint: &Checkpoint) -> Result<(Writer, Option<Spool>, f64)> {
    let position: Position =
        serde_json::from_slice(&checkpoint.caller).map_err(|e| Error::input(e.to_string()))?;
    let (frames, _) = Reader::recover(&task.paths.partial)?;
    if *frames.provenance() != task.provenance {
        return Err(Error::input(format!("{} is from another run", task.paths.partial.display())));
    }
    let writer = Writer::append(&task.paths.partial, position.frames)?;
    let spool = position.log.map(|mark| Spool::reopen(&task.paths.spool, &mark)).transpose()?;
    Ok((writer, spool, position.frame_time))
}

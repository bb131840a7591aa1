//! Timing the phases of a run, task by task. Unless it is switched on, it reads no clock.
//!
//! Taken on one thread, the times show what more cores could do: a pass that is cut into tasks takes
//! no less than its longest, and all that is not in such a pass is serial.

use std::sync::Mutex;
use std::time::Instant;

/// A part of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Laying the surface out for a step, and writing it back afterwards.
    Storing,
    /// Reading the law on the whole surface, choosing the step, and setting the rates.
    Planning,
    /// Each facet's first failure in a step.
    Predicting,
    /// Events within a tile, with new predictions for the facets that they touch.
    TileEvents,
    /// Those within a block of tiles.
    BlockEvents,
    /// Those that are left for one thread.
    RemainingEvents,
    /// Noting events at a pause, and new velocities and predictions after joins and splits.
    Refreshing,
}

/// One pass over the surface, in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    /// What it belongs to.
    pub phase: Phase,
    /// The sum of its tasks' times.
    pub work: f64,
    /// The time of the longest.
    pub longest: f64,
}

/// The passes so far, if they are timed.
#[derive(Debug, Default)]
pub(crate) struct Profile(Option<Mutex<Vec<Pass>>>);

/// Times the tasks of one pass, which ends when this is dropped.
pub(crate) struct Tasks<'a> {
    profile: &'a Profile,
    pass: Mutex<Pass>,
}

impl Profile {
    pub fn started() -> Self {
        Self(Some(Mutex::default()))
    }

    pub fn passes(&self) -> Vec<Pass> {
        self.0
            .iter()
            .filter_map(|passes| passes.lock().ok())
            .flat_map(|passes| passes.clone())
            .collect()
    }

    pub fn tasks(&self, phase: Phase) -> Tasks<'_> {
        Tasks { profile: self, pass: Mutex::new(Pass { phase, work: 0.0, longest: 0.0 }) }
    }

    pub fn serial<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        self.tasks(phase).task(work)
    }

    /// Times a pass as a whole, which is cut into so many tasks of one size.
    pub fn in_equal_tasks<T>(&self, phase: Phase, count: usize, work: impl FnOnce() -> T) -> T {
        let tasks = self.tasks(phase);
        let result = tasks.task(work);
        if let Ok(mut pass) = tasks.pass.lock() {
            pass.longest /= count.max(1) as f64;
        }
        result
    }
}

impl Tasks<'_> {
    #[inline]
    pub fn task<T>(&self, work: impl FnOnce() -> T) -> T {
        let start = self.profile.0.is_some().then(Instant::now);
        let result = work();
        if let Some(start) = start
            && let Ok(mut pass) = self.pass.lock()
        {
            let seconds = start.elapsed().as_secs_f64();
            pass.work += seconds;
            pass.longest = pass.longest.max(seconds);
        }
        result
    }
}

impl Drop for Tasks<'_> {
    fn drop(&mut self) {
        if let (Some(Ok(mut passes)), Ok(pass)) =
            (self.profile.0.as_ref().map(Mutex::lock), self.pass.get_mut())
        {
            passes.push(*pass);
        }
    }
}

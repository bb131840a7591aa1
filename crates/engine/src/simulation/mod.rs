//! A run as its user sees it: goals, checkpoints and counts.

mod step;

use facetflow_kernel::Parts;
use facetflow_plugin::{Law, Needs, Policy};
use facetflow_surface::{EventKind, EventRecord, Surface};

use crate::checkpoint::Progress;
use crate::dynamics::Nucleation;
use crate::profile::{Pass, Profile};
use crate::scheme::Workspace;
use crate::tuning::Tuning;
use crate::{Balance, Error, Goal, Settings};

/// The most facets that a run may have: their sides are counted in 31 bits.
const MAX_FACETS: usize = 300_000_000;

/// A surface on its way, with its law and its policy.
pub struct Simulation {
    surface: Surface,
    law: Box<dyn Law>,
    policy: Box<dyn Policy>,
    needs: [Needs; 2],
    settings: Settings,
    nucleation: Option<Nucleation>,
    progress: Progress,
    log: Vec<EventRecord>,
    normals: Vec<[f64; 3]>,
    has_strips: bool,
    workspace: Workspace,
    /// The arrays of the surface before, to be written over by the next.
    spare: Parts,
    /// The most facets that a step has started with.
    most_facets: usize,
    pub(crate) tuning: Tuning,
}

impl Simulation {
    /// Starts from a surface, at its own time.
    pub fn new(
        surface: Surface,
        law: Box<dyn Law>,
        policy: Box<dyn Policy>,
        settings: Settings,
    ) -> Result<Self, Error> {
        settings.validate()?;
        if surface.facet_count() > MAX_FACETS {
            return Err(too_many_facets());
        }
        let lattice = &surface.parts().lattice;
        Ok(Self {
            needs: [law.needs(), policy.needs()],
            normals: (0..lattice.gradients.len()).map(|index| lattice.normal(index)).collect(),
            has_strips: lattice.has_collinear_gradients(),
            spare: empty_like(surface.parts()),
            most_facets: 0,
            nucleation: Nucleation::new(&surface, &settings)?,
            surface,
            law,
            policy,
            settings,
            progress: Progress::default(),
            log: Vec::new(),
            workspace: Workspace::default(),
            tuning: Tuning::default(),
        })
    }

    /// Continues, bit for bit, from a surface and the [`checkpoint`](Self::checkpoint) taken with it.
    pub fn resume(
        surface: Surface,
        checkpoint: &[u8],
        mut law: Box<dyn Law>,
        mut policy: Box<dyn Policy>,
        settings: Settings,
    ) -> Result<Self, Error> {
        let (progress, [law_state, policy_state]) = Progress::decode(checkpoint, surface.parts())?;
        law.restore(law_state).map_err(Error::Law)?;
        policy.restore(policy_state).map_err(Error::Policy)?;
        Ok(Self { progress, ..Self::new(surface, law, policy, settings)? })
    }

    /// All that a run needs beside its surface to go on: counts not yet taken, but not the log.
    pub fn checkpoint(&self) -> Result<Vec<u8>, Error> {
        let states =
            [self.law.save().map_err(Error::Law)?, self.policy.save().map_err(Error::Policy)?];
        Ok(self.progress.encode(&states))
    }

    /// The surface after the last whole step.
    pub fn surface(&self) -> &Surface {
        &self.surface
    }

    /// How many steps have been taken.
    pub fn steps(&self) -> u64 {
        self.progress.steps
    }

    /// How often a step had to be taken again, by cause: `event-at-pause` and `concurrent-planes`,
    /// the two ties that are parted by nudging rates, `failed-repair` of `late-correction`, and
    /// `sixfold-junction`, an event that is held off on a surface of a few facets.
    pub fn retaken_steps(&self) -> Vec<(&'static str, u64)> {
        self.progress.retakes.by_name()
    }

    /// At how many events the search for resolutions stopped at one of its limits. The policy chose
    /// among valid ones there, but may not have seen them all.
    pub fn truncated_searches(&self) -> u64 {
        self.progress.truncated_searches
    }

    /// For the soak: uses tiles of `1 << tile_bits` facets, and fails unless each interval between
    /// pauses comes out as it does from a single queue.
    #[doc(hidden)]
    pub fn compare_tiles_with_one_queue(&mut self, tile_bits: u32) {
        self.tuning.tile_bits = tile_bits;
        self.tuning.compares_with_one_queue = true;
    }

    /// Starts to time every pass of every step.
    #[doc(hidden)]
    pub fn start_profile(&mut self) {
        self.tuning.profile = Profile::started();
    }

    /// The passes since [`start_profile`](Self::start_profile).
    #[doc(hidden)]
    pub fn profile(&self) -> Vec<Pass> {
        self.tuning.profile.passes()
    }

    /// For the soak: links every ring of more than so many sides.
    #[doc(hidden)]
    pub fn link_rings_above(&mut self, sides: usize) {
        self.tuning.most_unlinked_sides = sides;
    }

    /// The volume that the law has asked for so far, against the volume gained.
    pub fn balance(&self) -> Balance {
        self.progress.volume.map(|volume| volume.balance(&self.surface)).unwrap_or_default()
    }

    /// How many events of each kind there have been since the last call.
    pub fn take_counts(&mut self) -> Vec<(EventKind, u64)> {
        EventKind::ALL
            .iter()
            .copied()
            .zip(self.progress.counts.iter_mut().map(std::mem::take))
            .collect()
    }

    /// The events since the last call, in order, if [`Settings::log_events`] is set.
    pub fn take_log(&mut self) -> Vec<EventRecord> {
        std::mem::take(&mut self.log)
    }

    /// Whether either part of a goal has been reached.
    pub fn reached(&self, goal: Goal) -> bool {
        goal.time.is_some_and(|time| self.surface.time() >= time)
            || goal.facets.is_some_and(|facets| self.surface.facet_count() <= facets)
    }

    /// Steps until the goal is reached.
    pub fn run(&mut self, goal: Goal) -> Result<(), Error> {
        if goal == Goal::default() {
            return Err(Error::Invalid(
                "a run needs a time or a number of facets to stop at".into(),
            ));
        }
        while !self.reached(goal) {
            self.step(goal)?;
        }
        Ok(())
    }

    /// Takes one step towards a goal, unless it has been reached.
    pub fn step(&mut self, goal: Goal) -> Result<(), Error> {
        if let Some(time) = goal.time.filter(|time| !time.is_finite()) {
            return Err(Error::Invalid(format!(
                "the time to stop at is {time}; it must be a finite number"
            )));
        } else if self.reached(goal) {
            return Ok(());
        } else if goal.time.is_none()
            && goal.facets.is_some()
            && self.progress.control.has_stalled()
        {
            return Err(Error::Stalled { facets: self.surface.facet_count() });
        }
        // From outside the pool, each of a step's many short passes would wait for two threads to wake.
        rayon::scope(|_| {
            self.restore_spatial_order();
            self.nucleate_and_step(goal)
        })
    }
}

fn too_many_facets() -> Error {
    Error::Invalid(format!("a run may have at most {MAX_FACETS} facets"))
}

fn empty_like(parts: &Parts) -> Parts {
    let (orientation, offset, first_side, sides, wraps) = Default::default();
    Parts {
        lattice: parts.lattice.clone(),
        orientation,
        offset,
        first_side,
        sides,
        wraps,
        ..*parts
    }
}

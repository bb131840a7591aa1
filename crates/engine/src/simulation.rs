use facetflow_kernel::{MAX_IMAGE, MAX_OFFSET, Parts, Side, scramble};
use facetflow_plugin::{Law, Needs, Policy, Totals};
use facetflow_surface::{EventKind, EventRecord, Surface};

use crate::checkpoint::Progress;
use crate::dynamics::{Births, HeldEdge, LawEvaluator, Nucleation, StepControl, VolumeAccount};
use crate::invariant::Invariant;
use crate::kinetic::{Clock, TICKS};
use crate::profile::{Pass, Phase, Profile};
use crate::scheme::{Step, Workspace};
use crate::tuning::Tuning;
use crate::{Balance, Error, Goal, Scheme, Settings};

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

    /// Tiles are runs of facets, so these must lie together, which those of an import or of many
    /// nuclei need not. Held edges are found again by the next step.
    fn restore_spatial_order(&mut self) {
        if self.surface.is_in_spatial_order() {
            return;
        }
        let (sorted, old) = self.surface.clone().sorted_in_space();
        let Progress { histories, held, .. } = &mut self.progress;
        if !histories.is_empty() {
            *histories = old.iter().map(|&facet| histories[facet as usize]).collect();
        }
        held.clear();
        self.surface = sorted;
    }

    fn nucleate_and_step(&mut self, goal: Goal) -> Result<(), Error> {
        let Some(nucleation) = &self.nucleation else {
            return self.take_step(goal, self.settings, &Births::default());
        };
        let Some(dt) = nucleation.step(&self.surface, &self.progress.control, goal.time)? else {
            return self.take_step(goal, self.settings, &Births::default());
        };
        let (seeded, births) = nucleation.seed(&self.surface, dt, &self.progress.histories);
        if seeded.facet_count() > MAX_FACETS {
            return Err(too_many_facets());
        }
        let bare = std::mem::replace(&mut self.surface, seeded);
        let settings = Settings { dt: Some(dt), ..self.settings };
        self.take_step(Goal { facets: None, ..goal }, settings, &births)
            .inspect_err(|_| self.surface = bare)
    }

    fn take_step(&mut self, goal: Goal, settings: Settings, births: &Births) -> Result<(), Error> {
        let mut volume = self.progress.volume.unwrap_or_else(|| {
            let tiles = self.surface.facet_count() >> self.tuning.tile_bits;
            self.tuning
                .profile
                .in_equal_tasks(Phase::Planning, tiles, || VolumeAccount::open(&self.surface))
        });
        let last = self.progress.control;
        let (clock, control) = self.with_step(goal, &settings, births, |step, workspace, _| {
            step.take(workspace)?;
            volume.enter_last_events(step.parts, &workspace.readings, step.histories, last.dt);
            if workspace.has_event_times {
                volume.await_events(step.parts, &workspace.readings, &workspace.histories);
            }
            let held_drift = workspace.held.holding.drift;
            volume.enter(step.estimate, [last.dt, step.control.dt], last.drift, held_drift);
            Ok((
                step.clock(),
                StepControl { was_in_volume: step.accounting.in_volume, ..step.control },
            ))
        })?;
        let start = self.surface.time();
        let end =
            goal.time.filter(|&end| end - start <= control.dt).unwrap_or(clock.time(TICKS as f64));
        if end <= start {
            return Err(Error::Invalid(format!(
                "at time {end} a step of {:e} is too short to count",
                control.dt
            )));
        }
        (self.spare.time, self.spare.datum) = (end, clock.datum(TICKS as f64));
        self.adopt()?;
        self.progress.steps += 1;
        self.progress.control = control;
        self.progress.truncated_searches += self.workspace.event_counts.truncated_searches;
        self.progress.retakes.add(std::mem::take(&mut self.workspace.retakes));
        self.progress.volume = Some(volume);
        let spent = 0.5 * (last.dt + control.dt) / last.uncut_dt;
        self.progress.totals_correction =
            self.progress.totals_correction.followed_by(self.workspace.totals_correction, spent);
        self.workspace.event_counts.drain_into(&mut self.progress.counts, &mut self.log);
        Ok(())
    }

    /// The bare motion of the next step, thrown away: the law and the move, with no detection and
    /// no events. The benchmark measures whole runs against it.
    #[doc(hidden)]
    pub fn rehearse(&mut self, goal: Goal) -> Result<(), Error> {
        rayon::scope(|_| {
            self.with_step(
                goal,
                &{ self.settings },
                &Births::default(),
                |step, workspace, spare| step.move_only(workspace, &mut spare.offset),
            )
        })
    }

    /// Reads the law, plans the next step, and hands it to `work`.
    fn with_step<T>(
        &mut self,
        goal: Goal,
        settings: &Settings,
        births: &Births,
        work: impl FnOnce(&mut Step<'_>, &mut Workspace, &mut Parts) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (parts, seed) =
            (self.surface.parts(), scramble(self.settings.seed, self.progress.steps));
        let Workspace { mesh, readings, .. } = &mut self.workspace;
        // Tiles run ahead of one another, so only a lone tile is whole at the time of an event.
        let reads_all_at_events =
            self.needs[0].any(Needs::WHOLE_SURFACE) && self.needs[1].any(Needs::PERSISTENCE);
        let lone_tile_bits = MAX_FACETS.ilog2() + 1;
        let tile_bits = if reads_all_at_events { lone_tile_bits } else { self.tuning.tile_bits };
        let profile = &self.tuning.profile;
        let tiles = parts.offset.len() >> tile_bits;
        profile.in_equal_tasks(Phase::Storing, tiles, || mesh.load(parts, tile_bits));
        let Progress { control: last, histories, held, totals_correction, .. } = &mut self.progress;
        let mut totals = Totals::default();
        if (self.needs[0] | self.needs[1]).any(Needs::TOTALS) {
            let evaluator =
                LawEvaluator::new(&*self.law, self.needs[0], &self.normals, totals, seed);
            totals = evaluator.sum(
                mesh.view(parts),
                &Clock::new(parts, 0.0, 0.0),
                totals_correction.shift(last.uncut_dt),
            )?;
        }
        self.law.begin_step(parts.time, &totals).map_err(Error::Law)?;
        self.policy.begin_step(parts.time, &totals).map_err(Error::Policy)?;
        let evaluator = LawEvaluator::new(&*self.law, self.needs[0], &self.normals, totals, seed);
        let time_left = goal.time.map(|end| end - parts.time);
        let mut estimate = profile.in_equal_tasks(Phase::Planning, tiles, || {
            evaluator.estimate(mesh, parts, last, time_left, readings, histories)
        })?;
        // `late-correction` does not note its events, whose jumps would pass for the law's own.
        let knows_events = last.dt > 0.0 && self.settings.scheme != Scheme::LateCorrection;
        if knows_events && !estimate.is_noisy && !estimate.depends_on_size() {
            estimate.has_leapt = profile.in_equal_tasks(Phase::Planning, tiles, || {
                evaluator.has_leapt(mesh, parts, &estimate.speeds, last, readings, histories)
            })?;
        }
        if last.needs_smooth_memory(&estimate, &self.settings) {
            evaluator.measure_stability(
                mesh,
                parts,
                &mut estimate,
                readings,
                histories,
                last.natural_dt,
            )?;
        }
        let control = last.plan(parts, &estimate, settings, goal);
        let mut step = Step {
            parts,
            evaluator,
            policy: &*self.policy,
            wants_trials: self.needs[1].any(Needs::PERSISTENCE),
            has_strips: self.has_strips,
            estimate: &estimate,
            accounting: estimate.accounting(parts, last),
            drift: estimate.speeds.drift,
            control,
            is_last: time_left.is_some_and(|left| left <= control.dt),
            last_dt: last.dt,
            histories,
            held_before: held,
            tuning: &self.tuning,
            births,
            held_off: Vec::new(),
            settings,
        };
        self.workspace.held.clear();
        self.workspace.totals_correction = Default::default();
        self.workspace.has_event_times = false;
        work(&mut step, &mut self.workspace, &mut self.spare)
    }

    /// Makes the end of the step the surface.
    fn adopt(&mut self) -> Result<(), Error> {
        let Workspace { mesh, histories, held, .. } = &self.workspace;
        let parts = self.surface.parts();
        let (extremes, renumbered) =
            self.tuning.profile.in_equal_tasks(Phase::Storing, mesh.tile_count(), || {
                mesh.compact(parts, &mut self.spare, histories, &mut self.progress.histories)
            });
        let view = mesh.view(parts);
        let renumbered = |facet| view.is_living(facet).then(|| renumbered[facet]);
        let held = held.carried_to(&self.spare, histories, renumbered);
        let empty = empty_like(&self.spare);
        let mut next = Surface::from_valid_parts(std::mem::replace(&mut self.spare, empty));
        if extremes.offset > MAX_OFFSET as u64 / 4 || extremes.image > MAX_IMAGE / 2 {
            next = next.recentred();
            let is_far =
                |side: &Side| side.image.iter().any(|boxes| boxes.unsigned_abs() > MAX_IMAGE / 2);
            if next.parts().sides.iter().any(is_far) {
                self.progress.histories.clear();
                return Err(Error::Wrapped { time: next.time() });
            }
        }
        let sides =
            held.iter().filter_map(|edge: &HeldEdge| edge.sides(next.parts())).flatten().collect();
        let time = next.time();
        let next = next.with_held_sides(sides).map_err(|_| Error::Broken {
            time,
            place: [0.0; 2],
            breach: Invariant::SideHasTwin.breach(),
        })?;
        self.progress.held = held;
        self.spare = std::mem::replace(&mut self.surface, next).into_parts();
        Ok(())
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

//! One step of a run, from reading the law to adopting the new surface. One that fails leaves the
//! surface as it was.

use facetflow_kernel::{MAX_IMAGE, MAX_OFFSET, Side, scramble};
use facetflow_plugin::{Needs, Totals};
use facetflow_surface::Surface;

use super::{MAX_FACETS, Simulation, empty_like, too_many_facets};
use crate::checkpoint::Progress;
use crate::dynamics::{Births, HeldEdge, LawEvaluator, StepControl, VolumeAccount};
use crate::invariant::Invariant;
use crate::kinetic::{Clock, TICKS};
use crate::profile::Phase;
use crate::scheme::{Step, Workspace};
use crate::{Error, Goal, Scheme, Settings};

/// Below this, a run takes too little memory to spend time on saving it.
const MANY_TILES: usize = 32;

impl Simulation {
    /// Tiles are runs of facets, so these must lie together, which those of an import or of many
    /// nuclei need not. Held edges are found again by the next step.
    pub(super) fn restore_spatial_order(&mut self) {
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

    pub(super) fn nucleate_and_step(&mut self, goal: Goal) -> Result<(), Error> {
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
        let (clock, control) = self.with_step(goal, &settings, births, |step, workspace| {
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

    /// Reads the law, plans the next step, and hands it to `work`.
    fn with_step<T>(
        &mut self,
        goal: Goal,
        settings: &Settings,
        births: &Births,
        work: impl FnOnce(&mut Step<'_>, &mut Workspace) -> Result<T, Error>,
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
        work(&mut step, &mut self.workspace)
    }

    /// Makes the end of the step the surface.
    fn adopt(&mut self) -> Result<(), Error> {
        let saves_memory = self.is_near_peak_memory();
        let Workspace { mesh, readings, histories, held, .. } = &mut self.workspace;
        let (profile, tiles) = (&self.tuning.profile, mesh.tile_count());
        if saves_memory {
            *readings = Vec::new();
        }
        let compaction = profile.in_equal_tasks(Phase::Storing, tiles, || {
            let compaction = mesh.compaction(self.surface.parts());
            compaction.carry(histories, &mut self.progress.histories);
            compaction
        });
        if saves_memory {
            *histories = Vec::new();
        }
        let extremes =
            profile.in_equal_tasks(Phase::Storing, tiles, || compaction.write(&mut self.spare));
        let held = held
            .carried_to(&self.spare, &self.progress.histories, |facet| compaction.new_id(facet));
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
        let last = std::mem::replace(&mut self.surface, next);
        if !saves_memory {
            self.spare = last.into_parts();
        }
        Ok(())
    }

    /// Whether the surface is large, and nearly as large as it has been. Arrays are then freed
    /// between their uses, which is slower than writing over them.
    fn is_near_peak_memory(&mut self) -> bool {
        let count = self.surface.facet_count();
        self.most_facets = self.most_facets.max(count);
        count >> self.tuning.tile_bits >= MANY_TILES && 4 * count > 3 * self.most_facets
    }
}

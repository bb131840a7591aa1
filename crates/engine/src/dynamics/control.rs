//! Choosing the step, and telling when a surface has come to rest.

use facetflow_kernel::Parts;

use super::StepEstimate;
use crate::kinetic::Clock;
use crate::{Goal, Settings};

/// A facet goal is given up after this many steps of the default accuracy in which the count has not
/// fallen by the share `HEADWAY`.
const PATIENCE: f64 = 3000.0;
const HEADWAY: f64 = 0.01;

/// A surface creeps if it is slowing down, and stability holds a typical facet's move in a step to
/// under this share of `accuracy` times its rise. Each such step counts `CREEPING_EFFORT` times.
const CREEPING: f64 = 0.1;
const CREEPING_EFFORT: f64 = 8.0;

/// After velocities have swung from step to step, steps are kept to this share of the one that let
/// them. That bound is forgotten by the factor `FORGETTING` in each step.
const STABILITY_MARGIN: f64 = 0.7;
const FORGETTING: f64 = 1.004;

/// In a step a typical facet moves by up to this many times `accuracy` of its rise, and velocities
/// change by as many times `accuracy` of themselves.
const STRETCH: f64 = 4.0;

/// How many times shorter the step is under a law that diverges or jumps in full.
const IRREGULAR_REFINEMENT: f64 = 16.0;

/// Steps for which a jump of the law's own keeps them short.
const LEAP_MEMORY: f64 = 256.0;

/// A step is cut short while some diverging facet would change its size this many times faster than
/// a typical facet does. All facets then take the short step, so the cut is bounded: to `DEEPEST_CUT`
/// times shorter, and to the work of an uncut step on `WORK_OF_CUT` facets.
const CALM_URGENCY: f64 = 12.0;
const DEEPEST_CUT: f64 = 8.0;
const WORK_OF_CUT: f64 = 2048.0;

/// A surface is at rest once it moves this much slower than when it last lost a facet, or than it
/// would without its held edges.
const SETTLED: f64 = 1e-8;
const HELD_STILL: f64 = 1e-4;

/// What step control remembers from step to step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct StepControl {
    /// The last step, and the one that accuracy alone asked for; zero before the first.
    pub dt: f64,
    pub natural_dt: f64,
    /// That, or the fixed one; no cut for a small facet has shortened it.
    pub uncut_dt: f64,
    /// The step before any shortening for a goal or by the scheme. Not remembered.
    pub full_dt: f64,
    /// The shortest that that could have been. Not remembered.
    pub finest_dt: f64,
    pub drift: f64,
    /// A step that has proved unstable, or zero.
    pub unstable_dt: f64,
    /// Whether what planes owe from the last step is reckoned in volume.
    pub was_in_volume: bool,
    /// How much `V·A` jumps where an edge vanishes, over its typical size.
    pub jump_size: f64,
    /// One just after the law has made a jump of its own, and fading to zero.
    pub leapt: f64,
    /// The share of the typical speed that held edges take away.
    pub restraint: f64,
    /// The facet count before the last step.
    pub facets: f64,
    /// Facets lost before that, and the time it took, fading over a full step.
    pub lost: f64,
    pub losing: f64,
    /// The count at the last headway, the typical speed then, and the steps taken since.
    pub fewest: f64,
    pub speed_at_fewest: f64,
    pub idle: f64,
    /// Vanishingly short steps of `late-correction` since that count. Not kept in a checkpoint.
    pub crawled: f64,
}

impl StepControl {
    /// Plans the next step. The step lands on the goal's time if it equals the time left.
    pub fn plan(
        &self,
        parts: &Parts,
        estimate: &StepEstimate,
        settings: &Settings,
        goal: Goal,
    ) -> Self {
        let speeds = &estimate.speeds;
        let time_left = goal.time.map(|end| end - parts.time);
        let accuracy = settings.step_accuracy();
        let is_unstable = estimate.is_swinging
            && STRETCH * accuracy * estimate.smooth_memory < 2.0 * self.natural_dt;
        let unstable_dt = match is_unstable {
            true => self.natural_dt.max(0.9 * self.unstable_dt.min(2.0 * self.natural_dt)),
            false => (FORGETTING * self.unstable_dt).min(1e100),
        };
        let stable_dt =
            if unstable_dt > 0.0 { STABILITY_MARGIN * unstable_dt } else { f64::INFINITY };
        let natural_dt = self.natural_step(estimate, accuracy, time_left).min(stable_dt);
        // A diverging facet goes by swept volume, and so never far.
        let fastest =
            if estimate.diverging.is_empty() { speeds.fastest } else { 8.0 * speeds.fast() };
        let facets = parts.offset.len() as f64;
        let uncut_dt = settings.dt.unwrap_or(natural_dt).min(Clock::longest_step(parts, fastest));
        let deepest_cut = match settings.dt {
            Some(_) => 1.0,
            None => (WORK_OF_CUT / facets).clamp(1.0, DEEPEST_CUT),
        };
        let full_dt = uncut_dt / (estimate.urgency / CALM_URGENCY).clamp(1.0, deepest_cut);
        let finest_dt = uncut_dt / deepest_cut;
        let mut dt = full_dt;
        let fading = (1.0 - self.dt / full_dt).max(0.0);
        let lost = fading * self.lost + (self.facets - facets).max(0.0);
        let losing = fading * self.losing + self.dt;
        if let Some(wanted) = goal.facets.filter(|_| self.dt > 0.0) {
            // The rate may be rising, and a small count is noisy, so aim well short.
            let needed =
                losing * (facets - wanted as f64 + 0.5) / (lost + 2.0 * lost.sqrt()).max(1.0);
            dt = dt.min((0.7 * needed).max(full_dt * self.refinement(estimate) / 32.0));
        }
        match time_left {
            Some(left) if left <= 1.0001 * dt => dt = left,
            Some(left) if left < 2.0 * dt && settings.dt.is_none() => dt = 0.5 * left,
            _ => {}
        }
        let leapt = (self.leaping(estimate) - 1.0 / LEAP_MEMORY).max(0.0);
        let plan = Self {
            dt,
            natural_dt,
            uncut_dt,
            full_dt,
            finest_dt,
            unstable_dt,
            leapt,
            drift: speeds.drift,
            facets,
            lost,
            losing,
            ..*self
        };
        if self.dt == 0.0 || facets < (1.0 - HEADWAY) * self.fewest {
            let speed_at_fewest = speeds.typical;
            return Self { fewest: facets, speed_at_fewest, idle: 0.0, crawled: 0.0, ..plan };
        }
        // A fixed step does not grow as the surface settles, so in the end no plane moves in it.
        let is_down_to_rounding = speeds.typical <= self.speed_at_fewest
            && Clock::new(parts, full_dt, 0.0).rough_rate(speeds.fastest) <= 64.0;
        let is_at_rest = speeds.typical <= 1e-14 * speeds.drift.abs()
            || speeds.typical <= SETTLED * self.speed_at_fewest
            || 1.0 - self.restraint <= HELD_STILL
            || is_down_to_rounding;
        // Bounded, or one fixed step taken while the natural one dips would end the run.
        let effort = (self.dt / self.natural_dt * accuracy / Settings::DEFAULT_ACCURACY).min(32.0);
        let is_creeping = speeds.typical < self.speed_at_fewest
            && natural_dt < CREEPING * self.crossing(estimate, accuracy);
        let effort = if is_creeping { CREEPING_EFFORT * effort } else { effort };
        Self {
            idle: if goal.time.is_some() {
                0.0
            } else {
                self.idle + if is_at_rest { PATIENCE / 2.0 } else { effort }
            },
            ..plan
        }
    }

    pub fn has_stalled(&self) -> bool {
        self.idle >= PATIENCE
    }

    /// How many times shorter the step is than a regular law's: 1, if this one neither diverges
    /// nor jumps.
    pub fn refinement(&self, estimate: &StepEstimate) -> f64 {
        1.0 + (IRREGULAR_REFINEMENT - 1.0)
            * (estimate.divergence + self.jump_size + self.leaping(estimate)).min(1.0)
    }

    /// How recently the law has made a jump of its own, from 1 down to 0.
    pub fn leaping(&self, estimate: &StepEstimate) -> f64 {
        if estimate.has_leapt { 1.0 } else { self.leapt }
    }

    /// The typical speed that the held edges leave.
    pub fn net_speed(&self, estimate: &StepEstimate) -> f64 {
        estimate.speeds.typical * (2.0 * (1.0 - self.restraint)).clamp(HELD_STILL / 4.0, 1.0)
    }

    /// Whether the velocities' memory asks for a shorter step than jumps alone could justify, so that
    /// [`StepEstimate::smooth_memory`] has to be measured.
    pub fn needs_smooth_memory(&self, estimate: &StepEstimate, settings: &Settings) -> bool {
        let accuracy = settings.step_accuracy();
        settings.dt.is_none()
            && self.dt > 0.0
            && STRETCH * accuracy * estimate.memory < self.shortest_step(estimate, accuracy)
    }

    /// Shortens a planned step if the held edges, once solved, show it to be over twice too long.
    pub fn shorten_if_misjudged(&mut self, estimate: &StepEstimate, settings: &Settings) -> bool {
        let longest = self.longest_step(estimate, settings.step_accuracy());
        let is_misjudged = settings.dt.is_none() && self.dt > 2.0 * longest;
        if is_misjudged {
            let finest_dt = self.finest_dt * (longest / self.full_dt);
            *self = Self {
                dt: longest,
                natural_dt: longest,
                uncut_dt: longest,
                full_dt: longest,
                finest_dt,
                ..*self
            };
        }
        is_misjudged
    }

    /// A share of the velocities' memory, within bounds set by how far a typical facet then moves.
    ///
    /// Memory alone fails where the law has jumps, since it then shrinks with the step; distance
    /// alone fails near a balance, where it allows a vast step. So only the smooth part of memory
    /// may shorten a step in which a typical facet moves under `accuracy` times its rise.
    fn natural_step(&self, estimate: &StepEstimate, accuracy: f64, time_left: Option<f64>) -> f64 {
        let speeds = &estimate.speeds;
        let wanted = STRETCH * accuracy * estimate.memory;
        if self.dt > 0.0 {
            let stable = STRETCH * accuracy * estimate.smooth_memory;
            let longest = self.longest_step(estimate, accuracy).min(2.0 * self.natural_dt);
            wanted.max(self.shortest_step(estimate, accuracy).min(stable)).min(longest)
        } else if speeds.scale() > 0.0 {
            let crossing = accuracy * speeds.rise / speeds.scale();
            0.5 * crossing.min(wanted).min(self.longest_step(estimate, accuracy))
        } else {
            accuracy * time_left.unwrap_or(1.0)
        }
    }

    /// The time in which a typical facet moves by `accuracy` times its rise.
    fn crossing(&self, estimate: &StepEstimate, accuracy: f64) -> f64 {
        (accuracy * estimate.speeds.rise / self.net_speed(estimate)).min(1e100)
    }

    fn longest_step(&self, estimate: &StepEstimate, accuracy: f64) -> f64 {
        STRETCH * self.crossing(estimate, accuracy) / self.refinement(estimate)
    }

    fn shortest_step(&self, estimate: &StepEstimate, accuracy: f64) -> f64 {
        let longest = self.longest_step(estimate, accuracy);
        self.crossing(estimate, accuracy).min(self.natural_dt).min(longest)
    }
}

//! Choosing the step.

use facetflow_kernel::Parts;

use super::Speeds;
use crate::kinetic::Clock;
use crate::{Goal, Settings};

/// Steps of the default accuracy without a new low after which a facet goal is given up.
const PATIENCE: f64 = 3000.0;

/// What is known of the law at the start of a step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outlook {
    pub speeds: Speeds,
    /// The time in which velocities change by as much as they are.
    pub memory: f64,
    /// Whether the law depends on facets' sizes or edges, so that small ones can be very fast.
    pub is_stiff: bool,
}

/// What step control remembers from step to step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Control {
    /// The last step, and the one that accuracy alone asked for; zero before the first.
    pub dt: f64,
    pub natural_dt: f64,
    /// The step before any shortening for a goal or by the scheme. Not remembered.
    pub full_dt: f64,
    pub drift: f64,
    /// The facet count before the last step.
    pub facets: f64,
    /// Facets lost before that, and the time it took, fading over a full step.
    pub lost: f64,
    pub losing: f64,
    /// The least count so far, the typical speed then, and the steps taken since.
    pub fewest: f64,
    pub speed_at_fewest: f64,
    pub idle: f64,
    /// Vanishingly short steps of `late-correction` since that count. Not kept in a checkpoint.
    pub crawled: f64,
}

impl Control {
    /// Plans the next step. The step lands on the goal's time if it equals the time left.
    pub fn plan(&self, parts: &Parts, outlook: &Outlook, settings: &Settings, goal: Goal) -> Self {
        let (speeds, time_left) = (&outlook.speeds, goal.time.map(|end| end - parts.time));
        let accuracy = settings.step_accuracy();
        let natural_dt = self.natural_step(outlook, accuracy, time_left);
        let fastest = if outlook.is_stiff {
            speeds.capped(speeds.drift + speeds.fastest) - speeds.drift
        } else {
            speeds.fastest
        };
        let full_dt = settings.dt.unwrap_or(natural_dt).min(Clock::longest_step(parts, fastest));
        let (mut dt, facets) = (full_dt, parts.offset.len() as f64);
        let fading = (1.0 - self.dt / full_dt).max(0.0);
        let (lost, losing) =
            (fading * self.lost + (self.facets - facets).max(0.0), fading * self.losing + self.dt);
        if let Some(wanted) = goal.facets.filter(|_| self.dt > 0.0) {
            // The rate may be rising, and a small count is noisy, so aim well short.
            let needed =
                losing * (facets - wanted as f64 + 0.5) / (lost + 2.0 * lost.sqrt()).max(1.0);
            dt = dt.min((0.7 * needed).max(full_dt / 32.0));
        }
        match time_left {
            Some(left) if left <= 1.0001 * dt => dt = left,
            Some(left) if left < 2.0 * dt && settings.dt.is_none() => dt = 0.5 * left,
            _ => {}
        }
        let plan =
            Self { dt, natural_dt, full_dt, drift: speeds.drift, facets, lost, losing, ..*self };
        if self.dt == 0.0 || facets < self.fewest {
            let speed_at_fewest = speeds.typical;
            return Self { fewest: facets, speed_at_fewest, idle: 0.0, crawled: 0.0, ..plan };
        }
        // A fixed step does not grow as the surface settles, so in the end no plane moves in it.
        let is_down_to_rounding = speeds.typical <= self.speed_at_fewest
            && Clock::new(parts, full_dt, 0.0).rough_rate(speeds.fastest) <= 64.0;
        let is_frozen = speeds.typical <= 1e-14 * speeds.drift.abs()
            || speeds.typical <= 1e-8 * self.speed_at_fewest
            || is_down_to_rounding;
        // Bounded, or one fixed step taken while the natural one dips would end the run.
        let effort = (self.dt / self.natural_dt * accuracy / Settings::DEFAULT_ACCURACY).min(32.0);
        Self {
            idle: if goal.time.is_some() {
                0.0
            } else {
                self.idle + if is_frozen { PATIENCE / 2.0 } else { effort }
            },
            ..plan
        }
    }

    pub fn has_stalled(&self) -> bool {
        self.idle >= PATIENCE
    }

    /// A share of the velocities' memory, within bounds set by how far a typical facet then moves.
    ///
    /// Memory alone fails where the law has jumps, since it then shrinks with the step; distance
    /// alone fails near a balance, where it allows a vast step. So memory may not shorten a step in
    /// which a typical facet moves under `accuracy` times its rise, only keep it from growing.
    fn natural_step(&self, outlook: &Outlook, accuracy: f64, time_left: Option<f64>) -> f64 {
        let Outlook { speeds, memory, is_stiff } = *outlook;
        let reach = accuracy * speeds.rise;
        let (wanted, stretch) =
            if is_stiff { (memory, 1.0) } else { (4.0 * accuracy * memory, 4.0) };
        if self.dt > 0.0 {
            let crossing = (reach / speeds.typical).min(1e100);
            wanted.clamp(
                crossing.min(self.natural_dt),
                (stretch * crossing).min(2.0 * self.natural_dt),
            )
        } else if speeds.scale() > 0.0 {
            0.5 * (reach / speeds.scale()).min(wanted)
        } else {
            accuracy * time_left.unwrap_or(1.0)
        }
    }
}

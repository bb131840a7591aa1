//! Second order in time from one reading of the law per step.
//!
//! A plane moves at its velocity extrapolated to the middle of the interval ahead. At the next
//! reading the trapezoid rule shows how far it should have gone, and it owes the difference, which
//! it makes up in the next interval. That also covers the jump in velocity at an event, which cannot
//! be applied at the instant itself: the error is first order, but lasts only one interval.
//!
//! Where velocities diverge as facets shrink, the volume `V·A·dt` is smooth and the height `V·dt` is
//! not. What a plane owes is then reckoned in volume.

use super::{Reading, Speeds};
use crate::kinetic::{Change, TICKS};

/// A change of velocity at an event is a jump, and no trend, beyond this many typical speeds.
const JUMP: f64 = 0.25;

/// One facet's recent history. Velocities are vertical.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct VelocityHistory {
    /// The law's velocity at the last reading.
    pub read: f64,
    /// Its rate of change before that.
    pub trend: f64,
    /// The velocity that the plane was given.
    pub given: f64,
    /// The volume that the plane owed at the reading, and its area then. See [`Accounting`].
    pub owed: f32,
    pub area: f32,
    /// What events have done to the facet since, and the rough tick of the last.
    pub change: Option<Change>,
    pub changed_at: f32,
    /// The tick of the reading.
    pub at: u16,
}

/// How one step reckons what planes owe.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accounting {
    pub speeds: Speeds,
    /// Whether it is reckoned in volume, or else in height.
    pub in_volume: bool,
    /// Whether the law diverges or jumps, so that a trend may be a swing.
    pub is_irregular: bool,
    /// Areas are kept as shares of the box's, and heights in lattice units, to fit an `f32`.
    pub box_area: f64,
    pub unit: f64,
}

/// The moment of a reading, between two intervals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Changeover {
    /// The tick on which the last interval ended, and the length of its ticks.
    pub end: f64,
    pub tick_length: f64,
    /// Whether that interval was reckoned in volume.
    pub was_in_volume: bool,
    /// The length of the next.
    pub ahead: f64,
    /// The share of what is owed that is made up in it.
    pub repaid: f64,
}

impl Accounting {
    #[inline]
    fn share_of_box(&self, reading: &Reading) -> f32 {
        ((reading.projected_area / self.box_area) as f32).max(1e-30)
    }
}

impl VelocityHistory {
    /// For a facet with no past.
    #[inline]
    pub fn first(reading: &Reading, accounting: &Accounting) -> Self {
        let area = accounting.share_of_box(reading);
        Self { read: reading.velocity, given: reading.velocity, area, ..Self::default() }
    }

    /// The height that the plane owed at the reading.
    #[inline]
    pub fn owed_height(&self, accounting: &Accounting) -> f64 {
        f64::from(self.owed) / f64::from(self.area) * accounting.unit
    }

    /// Adds to that height.
    #[inline]
    pub fn owe(&mut self, height: f64, accounting: &Accounting) {
        self.owed += (height / accounting.unit * f64::from(self.area)) as f32;
    }

    /// Takes in a jump that was foreseen, and given to the plane for its share of the step. The
    /// history is then that of a facet which began the step on the jump's far side.
    pub fn note_foreseen(&mut self, jump: f64, dt: f64, accounting: &Accounting) {
        self.read += jump;
        self.owe(-jump * dt, accounting);
    }

    /// Changes the plane's velocity for a step, in a way that it will not make up afterwards.
    pub fn constrain(&mut self, change: f64, dt: f64, accounting: &Accounting) {
        self.given += change;
        self.owe(change * dt, accounting);
    }

    /// Enters the volume that the plane has swept in the step, from the integral over time of its
    /// projected area. The next reading then only has to add what was asked.
    pub fn enter_swept(&mut self, area_integral: f64, accounting: &Accounting) {
        let drift = accounting.speeds.drift;
        let swept = (self.given - drift) * area_integral / accounting.box_area;
        self.owed -= (swept / accounting.unit) as f32;
        self.given = drift;
    }

    /// Forgets what a piece has copied of its parent's past, which the parent answers for.
    pub fn disinherit(&mut self, accounting: &Accounting) {
        self.read = accounting.speeds.drift;
        self.owed = 0.0;
    }

    /// Makes a copy of its parent's past that of a piece with this projected area.
    pub fn keep_share(&mut self, area: f64, accounting: &Accounting) {
        let area = accounting.share_of_box(&Reading { velocity: self.read, projected_area: area });
        self.owed *= area / self.area;
        self.area = area;
    }

    /// Enters what was asked of a facet that is gone after `lifetime`, and so has no next reading.
    pub fn enter_last_asked(&mut self, lifetime: f64, accounting: &Accounting) {
        self.owe((self.read - accounting.speeds.drift) * lifetime, accounting);
    }

    /// Takes in an event whose jump only the next reading will show.
    pub fn note(&mut self, change: Change, tick: f64) {
        // A join or a split outweighs a change of edges, whichever comes first.
        if Some(change) > self.change {
            self.changed_at = tick as f32;
        } else if Some(change) == self.change {
            self.changed_at = self.changed_at.max(tick as f32);
        }
        self.change = self.change.max(Some(change));
    }

    /// The trapezoid rule puts the facet's last event in the middle of the step. This is how much
    /// earlier it came, as a share of the step; zero if there was none.
    pub fn earliness(&self) -> f64 {
        self.change.map_or(0.0, |_| 0.5 - f64::from(self.changed_at) / TICKS as f64)
    }

    /// Whether an event has made the velocity jump, given that the law now asks for `velocity`.
    #[inline]
    pub fn has_jumped(&self, velocity: f64, elapsed: f64, accounting: &Accounting) -> bool {
        self.change.is_some_and(|change| {
            let surprise = velocity - self.read - self.trend * elapsed;
            change == Change::Region
                || accounting.is_irregular
                || surprise.abs() > JUMP * accounting.speeds.typical
        })
    }

    /// Takes a reading, and returns the history of the interval ahead.
    #[inline(always)]
    pub fn next(
        &self,
        reading: &Reading,
        changeover: &Changeover,
        accounting: &Accounting,
    ) -> Self {
        let Accounting { speeds, is_irregular, .. } = accounting;
        let velocity = reading.velocity;
        let elapsed = (changeover.end - f64::from(self.at)) * changeover.tick_length;
        let has_jumped = self.has_jumped(velocity, elapsed, accounting);
        let since_jump =
            (changeover.end - f64::from(self.changed_at)).max(0.0) * changeover.tick_length;

        let mut next = Self::first(reading, accounting);
        let since_jump = has_jumped.then_some(since_jump);
        let owed = if changeover.was_in_volume {
            self.owed_by_volume(&next, elapsed, since_jump, accounting)
        } else {
            self.owed_by_height(velocity, elapsed, since_jump, accounting)
        };
        next.owe(owed, accounting);

        next.trend = match has_jumped {
            true if *is_irregular => 0.0,
            false if elapsed > 1e-6 * changeover.ahead => (velocity - self.read) / elapsed,
            _ => self.trend,
        };
        // A law may have a jump of its own, which is no trend. Nor is a swing about a balance.
        let speed = velocity - speeds.drift;
        let has_turned_round = speed * (self.read - speeds.drift) < 0.0;
        let most_lead = if (next.trend * self.trend < 0.0
            || (has_turned_round && self.trend == 0.0))
            && (*is_irregular || has_turned_round)
        {
            0.0
        } else if *is_irregular {
            0.5 * (speeds.typical + speed.abs())
        } else {
            speeds.scale() + velocity.abs()
        };
        let lead = (0.5 * next.trend * changeover.ahead).clamp(-most_lead, most_lead);
        next.given = velocity + lead + next.repayment(changeover, accounting);
        next
    }

    /// The velocity that makes up what is owed.
    #[inline]
    pub fn repayment(&self, changeover: &Changeover, accounting: &Accounting) -> f64 {
        self.owed_height(accounting) * changeover.repaid / changeover.ahead
    }

    #[inline]
    fn owed_by_height(
        &self,
        velocity: f64,
        elapsed: f64,
        since_jump: Option<f64>,
        accounting: &Accounting,
    ) -> f64 {
        let Some(after) = since_jump else {
            let mean = 0.5 * (velocity + self.read);
            return self.owed_height(accounting) + elapsed * (mean - self.given);
        };
        let before = elapsed - after;
        self.owed_height(accounting)
            + before * (self.read + 0.5 * self.trend * before - self.given)
            + after * (velocity - 0.5 * self.trend * after - self.given)
    }

    /// The volume owed, as a height over the area of `now`.
    #[inline]
    fn owed_by_volume(
        &self,
        now: &Self,
        elapsed: f64,
        since_jump: Option<f64>,
        accounting: &Accounting,
    ) -> f64 {
        let shrinkage = f64::from(self.area) / f64::from(now.area);
        let after = since_jump.unwrap_or(0.5 * elapsed);
        let before = elapsed - after;
        let drift = accounting.speeds.drift;
        let asked = (self.read - drift) * shrinkage * before + (now.read - drift) * after;
        let swept = (self.given - drift) * 0.5 * (shrinkage + 1.0) * elapsed;
        self.owed_height(accounting) * shrinkage + asked - swept
    }
}

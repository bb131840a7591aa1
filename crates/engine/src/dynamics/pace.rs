//! Second order in time from one reading of the law per step.
//!
//! A plane moves at its velocity extrapolated to the middle of the interval ahead. At the next
//! reading the trapezoid rule shows how far it should have gone, and it makes up the difference in
//! the next interval. That also covers the jump in velocity at a join or a split, which cannot be
//! applied at the instant itself: the error is first order, but lasts only one interval.

/// One facet's recent history. Velocities are vertical.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Pace {
    /// The law's velocity at the last reading.
    pub read: f64,
    /// Its rate of change before that.
    pub trend: f64,
    /// The velocity given to the plane, less what makes up for the interval before.
    pub given: f64,
    /// The rough tick of an event since the reading that made the velocity jump, or zero.
    pub jumped: f32,
    /// The tick of the reading, and of the next one due.
    pub at: u16,
    pub due: u16,
}

impl Pace {
    pub fn first(velocity: f64) -> Self {
        Self { read: velocity, given: velocity, ..Self::default() }
    }

    /// How far the plane has fallen behind by `tick`, where the law now gives `velocity`.
    #[inline]
    pub fn owed(&self, velocity: f64, tick: f64, tick_length: f64) -> f64 {
        let elapsed = (tick - f64::from(self.at)) * tick_length;
        if self.jumped == 0.0 {
            return elapsed * (0.5 * (velocity + self.read) - self.given);
        }
        let after = (tick - f64::from(self.jumped)).max(0.0) * tick_length;
        let before = elapsed - after;
        before * (self.read + 0.5 * self.trend * before - self.given)
            + after * (velocity - 0.5 * self.trend * after - self.given)
    }

    /// Takes a reading at `tick` of a step whose ticks last `tick_length`. Returns the pace for an
    /// interval of length `ahead`, and the plane's velocity in it. `scale` is a typical speed.
    #[inline]
    pub fn next(
        &self,
        velocity: f64,
        tick: f64,
        tick_length: f64,
        ahead: f64,
        is_stiff: bool,
        scale: f64,
    ) -> (Self, f64) {
        let elapsed = (tick - f64::from(self.at)) * tick_length;
        let is_smooth = self.jumped == 0.0 && elapsed > 1e-6 * ahead;
        let mut trend = if is_smooth { (velocity - self.read) / elapsed } else { self.trend };
        let mut owed = self.owed(velocity, tick, tick_length);
        // A law may have a jump of its own, which is no trend.
        let mut lead = (0.5 * trend * ahead).clamp(-scale - velocity.abs(), scale + velocity.abs());
        if is_stiff {
            // A facet about to vanish must not be sent far by its trend, and one that swings about
            // its balance gets the plain velocity.
            (trend, lead) = if self.jumped > 0.0 { (0.0, 0.0) } else { (trend, lead) };
            let limit = if trend * self.trend >= 0.0 { 0.5 * velocity.abs() } else { 0.0 };
            (lead, owed) = (lead.clamp(-limit, limit), owed.clamp(-limit * ahead, limit * ahead));
        }
        let given = velocity + lead;
        (Self { read: velocity, trend, given, ..Self::default() }, given + owed / ahead)
    }
}

//! The scales of one step. No rate that it gives can overflow the bit budget.

use facetflow_kernel::{Chart, Parts, Plane};

use super::time::TICKS;

/// The largest rate: over a step, it moves a plane by 2^57.
const MAX_RATE: f64 = (1u64 << 43) as f64;

/// Converts between a step's lattice units and ticks, and the user's lengths and times.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub chart: Chart,
    domain: [f64; 2],
    unit: f64,
    start: f64,
    datum: f64,
    pub dt: f64,
    /// The vertical velocity of the datum. Rates are measured from it.
    pub drift: f64,
    /// Rate per vertical velocity.
    gearing: f64,
}

impl Clock {
    pub fn new(parts: &Parts, dt: f64, drift: f64) -> Self {
        let lattice = &parts.lattice;
        let (chart, domain, unit) = (lattice.chart(), lattice.domain, lattice.unit);
        Self {
            chart,
            domain,
            unit,
            start: parts.time,
            datum: parts.datum,
            dt,
            drift,
            gearing: dt / TICKS as f64 / unit,
        }
    }

    /// The clock of a step that ends on a frame. Planes go a hair further than they should, so that
    /// an event at the frame's very time is over, and leaves no sliver as thin as rounding.
    pub fn overshooting(self) -> Self {
        Self { gearing: self.gearing * (1.0 + 1.0 / f64::from(1 << 26)), ..self }
    }

    /// The longest step in which a plane this fast keeps well within the bit budget.
    pub fn longest_step(parts: &Parts, speed: f64) -> f64 {
        MAX_RATE / 8.0 * TICKS as f64 * parts.lattice.unit / speed
    }

    #[inline]
    pub fn span(&self, ticks: f64) -> f64 {
        self.dt * (ticks / TICKS as f64)
    }

    #[inline]
    pub fn time(&self, tick: f64) -> f64 {
        self.start + self.span(tick)
    }

    #[inline]
    pub fn datum(&self, tick: f64) -> f64 {
        self.datum + self.drift * self.span(tick)
    }

    #[inline]
    pub fn rough_rate(&self, vertical_velocity: f64) -> f64 {
        (vertical_velocity - self.drift) * self.gearing
    }

    #[inline]
    pub fn rate(&self, vertical_velocity: f64) -> i64 {
        let rate = self.rough_rate(vertical_velocity).clamp(-MAX_RATE, MAX_RATE);
        (rate + 0.5f64.copysign(rate)) as i64
    }

    #[inline]
    pub fn vertical_velocity(&self, rate: f64) -> f64 {
        self.drift + rate * self.unit / self.span(1.0)
    }

    /// The velocity of a junction on a plane of rates, from its move in one tick.
    pub fn junction_velocity(&self, motion: Plane, [x, y]: [f64; 2]) -> [f64; 3] {
        let [east, north] = self.chart.place([x, y]).map(|length| length / self.span(1.0));
        let rise = f64::from(motion.p) * x + f64::from(motion.q) * y + motion.c as f64;
        [east, north, self.vertical_velocity(rise)]
    }

    #[inline]
    pub fn height(&self, z: f64, tick: f64) -> f64 {
        self.datum(tick) + z * self.unit
    }

    /// A point of the lattice, brought into the box.
    #[inline]
    pub fn position(&self, [x, y, z]: [f64; 3], tick: f64) -> [f64; 3] {
        let place = self.chart.place([x, y]);
        let [x, y] = [0, 1].map(|axis| place[axis].rem_euclid(self.domain[axis]));
        [x, y, self.height(z, tick)]
    }
}

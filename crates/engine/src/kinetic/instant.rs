//! Exact times, and the planes and lines that move through them.
//!
//! Rates stay below 2^44, so a determinant of rates is below 2^90 and one of offsets below 2^107.
//! Comparing two times multiplies one of each, which fits `I256`.

use std::cmp::Ordering;

use facetflow_kernel::{Image, Line, OrientedLine, Periods, Plane, cross, determinant};
use i256::I256;

/// A step's length in ticks. Rates change only at whole ticks.
pub(crate) const TICKS: i64 = 1 << 14;

/// Float times that differ by more than this factor are in their exact order.
const CLEARLY: f64 = 1.0 + 16.0 * f64::EPSILON;

/// A time within the step, in ticks, as a ratio of integers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instant {
    numerator: i128,
    denominator: i128,
    pub rough: f64,
}

impl Instant {
    pub const fn tick(tick: i64) -> Self {
        Self { numerator: tick as i128, denominator: 1, rough: tick as f64 }
    }

    /// When `sign` times the determinant of three lines falls through zero, if it does so at a
    /// positive time.
    #[inline]
    pub fn of_concurrence(lines: [&MovingLine; 3], sign: i64) -> Option<Self> {
        let [start, rate] = determinants(lines);
        let (numerator, denominator) = if sign > 0 { (start, -rate) } else { (-start, rate) };
        (numerator > 0 && denominator > 0).then(|| Self {
            numerator,
            denominator,
            rough: float(numerator) / float(denominator),
        })
    }

    /// The order of two times known only roughly, unless they are too close to tell.
    #[inline]
    pub fn rough_order(a: f64, b: f64) -> Option<Ordering> {
        if a > b * CLEARLY {
            Some(Ordering::Greater)
        } else {
            (b > a * CLEARLY).then_some(Ordering::Less)
        }
    }

    #[inline]
    pub fn order(&self, other: &Self) -> Ordering {
        Self::rough_order(self.rough, other.rough).unwrap_or_else(|| {
            compare_products(
                [self.numerator, other.denominator],
                [other.numerator, self.denominator],
            )
        })
    }
}

/// Within two roundings of a positive value, and much quicker than the correctly rounded cast.
#[inline]
fn float(value: i128) -> f64 {
    const LIMB: f64 = (1u64 << 62) as f64;
    ((value >> 62) as i64) as f64 * LIMB + ((value as i64) & ((1 << 62) - 1)) as f64
}

#[inline]
fn compare_products([a, b]: [i128; 2], [c, d]: [i128; 2]) -> Ordering {
    let bits = |x: i128| 128 - x.unsigned_abs().leading_zeros();
    if bits(a) + bits(b) < 127 && bits(c) + bits(d) < 127 {
        return (a * b).cmp(&(c * d));
    }
    let product = |x: i128, y: i128| I256::from_i128(x).wrapping_mul(I256::from_i128(y));
    product(a, b).cmp(&product(c, d))
}

/// The determinant at tick 0, and its gain per tick.
#[inline]
fn determinants(lines: [&MovingLine; 3]) -> [i128; 2] {
    let normals = lines.map(|line| line.normal);
    [determinant(normals, lines.map(|l| l.offset)), determinant(normals, lines.map(|l| l.rate))]
}

/// The plane `Z = p·X + q·Y + c + rate·τ`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MovingPlane {
    start: Plane,
    rate: i64,
}

impl MovingPlane {
    #[inline]
    pub fn at_rest(start: Plane) -> Self {
        Self { start, rate: 0 }
    }

    /// `[p, q, c, rate]` in floats.
    #[inline]
    pub fn rough(&self) -> [f64; 4] {
        [f64::from(self.start.p), f64::from(self.start.q), self.start.c as f64, self.rate as f64]
    }

    /// Where it would be at tick 0.
    #[inline]
    pub fn start(&self) -> Plane {
        self.start
    }

    #[inline]
    pub fn rate(&self) -> i64 {
        self.rate
    }

    /// The plane with its rate in place of its offset: how things stand just after an event.
    #[inline]
    pub fn motion(&self) -> Plane {
        Plane { c: self.rate, ..self.start }
    }

    /// The point of the plane over a place, in floats.
    #[inline]
    pub fn lift(&self, [x, y]: [f64; 2], tick: f64) -> [f64; 3] {
        let [p, q, c, rate] = self.rough();
        [x, y, p * x + q * y + c + rate * tick]
    }

    /// Changes the rate at a tick without moving the plane there.
    #[inline]
    pub fn set_rate(&mut self, rate: i64, tick: i64) {
        self.start.c += (self.rate - rate) * tick;
        self.rate = rate;
    }
}

/// The line `normal · X + offset + rate·τ = 0`, positive on its left.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MovingLine {
    pub normal: [i32; 2],
    pub offset: i64,
    pub rate: i64,
}

impl MovingLine {
    /// The edge of `facet` with `neighbour`, once that is moved by `image` boxes.
    #[inline(always)]
    pub fn between(
        facet: &MovingPlane,
        neighbour: &MovingPlane,
        image: Image,
        periods: &Periods,
        ridge: bool,
    ) -> Self {
        let Line { normal, offset } =
            Line::between(facet.start, neighbour.start.shifted(image, periods), ridge);
        Self {
            normal,
            offset,
            rate: Line::between(facet.motion(), neighbour.motion(), ridge).offset,
        }
    }

    #[inline]
    pub fn shifted(self, image: Image, periods: &Periods) -> Self {
        let line = Line { normal: self.normal, offset: self.offset }.shifted(image, periods);
        Self { offset: line.offset, ..self }
    }

    #[inline]
    pub fn is_parallel_to(&self, other: &Self) -> bool {
        cross(self.normal, other.normal) == 0
    }

    #[inline]
    pub fn at_tick(&self, tick: i64) -> Line {
        Line { normal: self.normal, offset: self.offset + self.rate * tick }
    }

    /// Where two lines cross at a rough time.
    #[inline]
    pub fn meet(&self, other: &Self, tick: f64) -> [f64; 2] {
        let rest = |line: &Self| Line {
            normal: line.normal,
            offset: line.offset + (line.rate as f64 * tick) as i64,
        };
        rest(self).meet(&rest(other))
    }

    #[inline]
    pub fn at(self, time: &Instant) -> Frozen<'_> {
        Timed { line: self, time }
    }

    #[inline]
    pub fn just_after(self, time: &Instant) -> Just<'_> {
        Timed { line: self, time }
    }
}

/// A moving line at an instant or, if `AFTER`, an infinitesimal time later.
#[derive(Clone, Copy)]
pub(crate) struct Timed<'a, const AFTER: bool> {
    pub line: MovingLine,
    time: &'a Instant,
}

pub(crate) type Frozen<'a> = Timed<'a, false>;
pub(crate) type Just<'a> = Timed<'a, true>;

impl<const AFTER: bool> OrientedLine for Timed<'_, AFTER> {
    #[inline]
    fn normal(&self) -> [i32; 2] {
        self.line.normal
    }

    #[inline]
    fn determinant_sign(a: &Self, b: &Self, c: &Self) -> i64 {
        let [start, rate] = determinants([&a.line, &b.line, &c.line]);
        match compare_products([start, a.time.denominator], [-rate, a.time.numerator]) {
            Ordering::Equal if AFTER => rate.signum() as i64,
            order => order as i64,
        }
    }
}

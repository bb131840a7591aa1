//! Planes and lines that move at whole rates. Their geometry at any [`Instant`] is exact.

use std::cmp::Ordering;

use facetflow_kernel::{Image, Line, OrientedLine, Periods, Plane, cross, determinant};

use super::time::{Instant, Tick};

/// The determinant of three moving lines, which is linear in time.
struct MovingDeterminant {
    start: i128,
    rate: i128,
}

impl MovingDeterminant {
    #[inline]
    fn of(lines: [&MovingLine; 3]) -> Self {
        let normals = lines.map(|line| line.normal);
        Self {
            start: determinant(normals, lines.map(|line| line.offset)),
            rate: determinant(normals, lines.map(|line| line.rate)),
        }
    }
}

/// A moving plane in floats.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RoughPlane {
    pub p: f64,
    pub q: f64,
    pub c: f64,
    pub rate: f64,
}

/// The plane `Z = p·X + q·Y + c + rate·τ`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct MovingPlane {
    start: Plane,
    rate: i64,
}

impl MovingPlane {
    #[inline]
    pub fn at_rest(start: Plane) -> Self {
        Self { start, rate: 0 }
    }

    #[inline]
    pub fn rough(&self) -> RoughPlane {
        let Plane { p, q, c } = self.start;
        RoughPlane { p: f64::from(p), q: f64::from(q), c: c as f64, rate: self.rate as f64 }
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

    #[inline]
    pub fn offset_at(&self, tick: Tick) -> i64 {
        self.start.c + self.rate * tick.0
    }

    /// The plane with its rate in place of its offset: how things stand just after an event.
    #[inline]
    pub fn motion(&self) -> Plane {
        Plane { c: self.rate, ..self.start }
    }

    /// The point of the plane over a place, in floats.
    #[inline]
    pub fn lift(&self, [x, y]: [f64; 2], tick: f64) -> [f64; 3] {
        let RoughPlane { p, q, c, rate } = self.rough();
        [x, y, p * x + q * y + c + rate * tick]
    }

    /// Changes the rate at a tick without moving the plane there.
    #[inline]
    pub fn set_rate(&mut self, rate: i64, tick: Tick) {
        self.start.c += (self.rate - rate) * tick.0;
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
    pub fn at_tick(&self, tick: Tick) -> Line {
        Line { normal: self.normal, offset: self.offset + self.rate * tick.0 }
    }

    /// When `sign` times the determinant of three lines falls through zero, if it does so at a
    /// positive time.
    #[inline]
    pub fn concurrence(lines: [&Self; 3], sign: i64) -> Option<Instant> {
        let MovingDeterminant { start, rate } = MovingDeterminant::of(lines);
        if sign > 0 { Instant::of_zero(start, rate) } else { Instant::of_zero(-start, -rate) }
    }

    /// Where it is at a rough time, to the nearest unit or so.
    #[inline]
    pub fn near(&self, tick: f64) -> Line {
        Line { normal: self.normal, offset: self.offset + (self.rate as f64 * tick) as i64 }
    }

    /// Where two lines cross at a rough time.
    #[inline]
    pub fn meet(&self, other: &Self, tick: f64) -> [f64; 2] {
        self.near(tick).meet(&other.near(tick))
    }

    /// A line at rest that marks a start on an endless edge.
    pub fn transversal(&self) -> Self {
        let Line { normal, offset } = self.at_tick(Tick::START).transversal();
        Self { normal, offset, rate: 0 }
    }

    #[inline]
    pub fn at(self, time: &Instant) -> LineAt<'_> {
        TimedLine { line: self, time }
    }

    #[inline]
    pub fn just_after(self, time: &Instant) -> LineJustAfter<'_> {
        TimedLine { line: self, time }
    }
}

/// A moving line at an instant or, if `AFTER`, an infinitesimal time later.
#[derive(Clone, Copy)]
pub(crate) struct TimedLine<'a, const AFTER: bool> {
    pub line: MovingLine,
    time: &'a Instant,
}

pub(crate) type LineAt<'a> = TimedLine<'a, false>;
pub(crate) type LineJustAfter<'a> = TimedLine<'a, true>;

impl<const AFTER: bool> OrientedLine for TimedLine<'_, AFTER> {
    #[inline]
    fn normal(&self) -> [i32; 2] {
        self.line.normal
    }

    #[inline]
    fn determinant_sign(a: &Self, b: &Self, c: &Self) -> i64 {
        let MovingDeterminant { start, rate } = MovingDeterminant::of([&a.line, &b.line, &c.line]);
        match a.time.sign_of(start, rate) {
            Ordering::Equal if AFTER => rate.signum() as i64,
            order => order as i64,
        }
    }
}

//! Times within a step: whole ticks, and the exact instants of events.
//!
//! Rates stay below 2^44, so a determinant of rates is below 2^90 and one of offsets below 2^107.
//! Comparing two instants multiplies one of each, which fits `I256`, so their order is exact. A
//! *rough* time is a float near an instant, good for queueing and measuring but not for deciding.

use std::cmp::Ordering;

use i256::I256;

/// A step's length in ticks. Rates change only at whole ticks.
pub(crate) const TICKS: i64 = 1 << 14;

/// A whole tick of a step, at which it can pause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Tick(pub i64);

impl Tick {
    pub const START: Self = Self(0);
    pub const END: Self = Self(TICKS);

    #[inline]
    pub fn rough(self) -> f64 {
        self.0 as f64
    }
}

/// The time from one pause to the next, in which no rate changes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval {
    pub start: Tick,
    pub end: Tick,
}

/// Float times that differ by more than this factor are in their exact order.
const CLEARLY: f64 = 1.0 + 16.0 * f64::EPSILON;

/// A time within the step, in ticks, as a ratio of integers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instant {
    numerator: i128,
    denominator: i128,
    pub rough: f64,
}

impl From<Tick> for Instant {
    #[inline]
    fn from(tick: Tick) -> Self {
        Self { numerator: i128::from(tick.0), denominator: 1, rough: tick.rough() }
    }
}

impl Instant {
    /// When `start + rate·τ` falls through zero, if it does so at a positive time.
    #[inline]
    pub(super) fn of_zero(start: i128, rate: i128) -> Option<Self> {
        (start > 0 && rate < 0).then(|| Self {
            numerator: start,
            denominator: -rate,
            rough: float(start) / float(-rate),
        })
    }

    /// The sign of `start + rate·τ` at this instant.
    #[inline]
    pub(super) fn sign_of(&self, start: i128, rate: i128) -> Ordering {
        compare_products([start, self.denominator], [-rate, self.numerator])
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
            // The facets of one event mostly have one and the same ratio for it.
            if self.numerator == other.numerator && self.denominator == other.denominator {
                return Ordering::Equal;
            }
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

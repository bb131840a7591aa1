//! An axis: its ends, its round ticks and their labels.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::error::{Result, refuse};
use crate::text::{self, number};

/// Values beyond this, or on a log axis below its inverse, would overflow the arithmetic of ticks.
const LARGEST: f64 = 1e200;
/// Ends closer than this share of their size cannot be told apart in print.
const NARROWEST: f64 = 1e-9;

pub fn admits(value: f64, log: bool) -> bool {
    value.abs() <= LARGEST && (!log || value >= 1.0 / LARGEST)
}

fn distinct(low: f64, high: f64) -> bool {
    high - low > (NARROWEST * low.abs().max(high.abs())).max(1.0 / LARGEST)
}

pub fn check_range(key: &str, [low, high]: [f64; 2], log: bool) -> Result<()> {
    if !(admits(low, false) && admits(high, false) && distinct(low, high)) {
        refuse!(
            "`{key}` must be two finite numbers, the lower first and clearly apart, not {low:?} and {high:?}"
        );
    }
    if !admits(low, log) {
        refuse!("`{key}` starts at {low:?}, but a log axis must start above zero");
    }
    Ok(())
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub low: f64,
    pub high: f64,
    pub log: bool,
    pub major: Vec<(f64, String)>,
    pub minor: Vec<f64>,
}

impl Axis {
    /// An axis with exactly these ends, and no ticks yet.
    pub fn between([low, high]: [f64; 2], log: bool) -> Axis {
        Axis { low, high, log, major: Vec::new(), minor: Vec::new() }
    }

    /// An axis that clears the data a little, with `headroom` more of its length at the top.
    pub fn around([least, most]: [f64; 2], log: bool, from_zero: bool, headroom: f64) -> Axis {
        let (least, most) =
            if from_zero && !log { (least.min(0.0), most.max(0.0)) } else { (least, most) };
        let (low, high) = match (distinct(least, most), log) {
            (true, true) => (least.log10(), most.log10()),
            (true, false) => (least, most),
            (false, true) => (least.log10() - 1.0, least.log10() + 1.0),
            (false, false) if least.abs() < 1e-150 => (if from_zero { 0.0 } else { -1.0 }, 1.0),
            (false, false) => (least - 0.1 * least.abs(), least + 0.1 * least.abs()),
        };
        let span = high - low;
        let below = if from_zero && !log && low == 0.0 { 0.0 } else { 0.04 * span };
        let ends = [low - below, high + (0.04 + headroom) * span];
        Axis::between(
            if log { ends.map(|end| 10f64.powf(end.clamp(-300.0, 300.0))) } else { ends },
            log,
        )
    }

    /// How far along the axis a value lies, from 0 to 1 within its ends.
    pub fn share(&self, value: f64) -> f64 {
        if self.log {
            (value.ln() - self.low.ln()) / (self.high.ln() - self.low.ln())
        } else {
            (value - self.low) / (self.high - self.low)
        }
    }

    /// The value that lies this share of the way along.
    pub fn value(&self, share: f64) -> f64 {
        if self.log {
            (self.low.ln() + share * (self.high.ln() - self.low.ln())).exp()
        } else {
            self.low + share * (self.high - self.low)
        }
    }

    pub fn holds(&self, value: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&self.share(value))
    }

    /// Takes the finest round ticks whose labels stay apart on an axis `length` long.
    pub fn with_ticks(mut self, length: i32, em: i32, horizontal: bool, whole: bool) -> Axis {
        let room =
            |label: &str| if horizontal { text::width(label, em).max(2 * em) + em } else { 2 * em };
        let roomy = |axis: &Axis| {
            let apart = |pair: &[(f64, String)]| {
                let distance = (axis.share(pair[1].0) - axis.share(pair[0].0)) * f64::from(length);
                distance >= f64::from(room(&pair[0].1) + room(&pair[1].1)) / 2.0
            };
            axis.major.len() <= 9 && axis.major.windows(2).all(apart)
        };
        if self.log {
            let decades = self.high.log10() - self.low.log10();
            let patterns: [(&[f64], i32); 2] = [(&[1.0, 2.0, 5.0], 1), (&[1.0, 3.0], 1)];
            let sparse = [1, 2, 3, 5, 10, 20, 50, 100, 200].map(|stride| (&[1.0][..], stride));
            for (mantissas, stride) in patterns.into_iter().filter(|_| decades < 2.2).chain(sparse)
            {
                self.set_log_ticks(mantissas, stride);
                if roomy(&self) {
                    break;
                }
            }
            // Less than a decade may hold too few of those, and is nearly linear anyway.
            if self.major.len() >= 3 || decades >= 1.0 {
                return self;
            }
        }
        let finest = number::magnitude((self.high - self.low) / 10.0);
        let finest = if whole { finest.max(0) } else { finest };
        for (mantissa, exponent) in
            (finest..finest + 3).flat_map(|exponent| [1, 2, 5].map(|mantissa| (mantissa, exponent)))
        {
            let finer = self.clone();
            self.set_linear_ticks(mantissa, exponent, whole);
            if self.major.len() < 2 && finer.major.len() >= 2 && (mantissa, exponent) != (1, finest)
            {
                return finer;
            }
            if roomy(&self) {
                break;
            }
        }
        self
    }

    fn set_linear_ticks(&mut self, mantissa: i32, exponent: i32, whole: bool) {
        let step = f64::from(mantissa) * 10f64.powi(exponent);
        let multiples = |step: f64| {
            let (first, last) =
                ((self.low / step - 1e-6).ceil() as i64, (self.high / step + 1e-6).floor() as i64);
            (first..=last).map(move |multiple| multiple as f64 * step)
        };
        let power =
            number::magnitude(multiples(step).fold(step, |most, value| most.max(value.abs())));
        let label = |value: f64| match power {
            -3..5 => number::fixed(value, (-exponent).max(0) as usize),
            _ if value == 0.0 => "0".to_owned(),
            _ => {
                let mantissa =
                    number::fixed(value / 10f64.powi(power), (power - exponent) as usize);
                format!("{mantissa}×{}", number::power_of_ten(power))
            }
        };
        let fine = step / if mantissa == 5 { 5.0 } else { 2.0 };
        self.minor = if whole && fine < 1.0 { Vec::new() } else { multiples(fine).collect() };
        self.major = multiples(step).map(|value| (value, label(value))).collect();
    }

    fn set_log_ticks(&mut self, mantissas: &[f64], stride: i32) {
        let exponents = number::magnitude(self.low)..=number::magnitude(self.high);
        let decimal = mantissas.len() > 1 && *exponents.start() >= -3 && *exponents.end() < 5;
        let (mut major, mut minor) = (Vec::new(), Vec::new());
        for exponent in exponents {
            for mantissa in (1..10).map(f64::from) {
                let value = mantissa * 10f64.powi(exponent);
                if !self.holds(value) {
                    continue;
                }
                if exponent % stride == 0 && mantissas.contains(&mantissa) {
                    let label = match (decimal, mantissa == 1.0) {
                        (true, _) => number::significant(value, 1),
                        (false, true) => number::power_of_ten(exponent),
                        (false, false) => format!("{mantissa}×{}", number::power_of_ten(exponent)),
                    };
                    major.push((value, label));
                } else if stride == 1 || (mantissa == 1.0 && stride <= 10) {
                    minor.push(value);
                }
            }
        }
        (self.major, self.minor) = (major, minor);
    }

    pub fn widest_label(&self, em: i32) -> i32 {
        self.major.iter().map(|(_, label)| text::width(label, em)).max().unwrap_or(0)
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    /// A value beyond either end, or below a log axis's reach, is put at that end.
    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let share = self.share(value.max(self.low)).min(1.0);
        start + (share * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.major.iter().map(|tick| tick.0).collect()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.major
            .iter()
            .find(|tick| tick.0 == *value)
            .map_or_else(String::new, |tick| tick.1.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ends: [f64; 2], log: bool) -> String {
        let axis = Axis::between(ends, log).with_ticks(7000, 282, true, false);
        axis.major.iter().map(|tick| text::plain(&tick.1)).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(labels([0.0, 0.7], false), "0.0 0.1 0.2 0.3 0.4 0.5 0.6 0.7");
        assert_eq!(labels([-2.3, 11.0], false), "−2 0 2 4 6 8 10");
        assert_eq!(labels([0.0, 3.1e6], false), "0 1×10^6 2×10^6 3×10^6");
        assert_eq!(labels([8e-4, 20.0], true), "10^−3 10^−2 10^−1 10^0 10^1");
        assert_eq!(labels([0.4, 12.0], true), "0.5 1 2 5 10");
        assert_eq!(labels([1.1, 1.55], true), "1.1 1.2 1.3 1.4 1.5");
    }

    #[test]
    fn any_data_get_a_few_different_labels() {
        let sizes = [1e-199f64, 3e-12, 0.07, 1.0, 9.99, 4e5, 1e199];
        for (least, ratio, log) in sizes.iter().flat_map(|&least| {
            [1.0, 1.0 + 1e-15, 1.0 + 1e-7, 1.3, 4.0, 11.0, 150.0, 1e30]
                .into_iter()
                .flat_map(move |ratio| [(least, ratio, false), (least, ratio, true)])
        }) {
            let most = (least * ratio).min(LARGEST);
            for horizontal in [false, true] {
                let axis = Axis::around([least, most], log, false, 0.0)
                    .with_ticks(5000, 282, horizontal, false);
                assert!(axis.holds(least) && axis.holds(most), "{axis:?}");
                assert!((2..=9).contains(&axis.major.len()) && axis.minor.len() < 100, "{axis:?}");
                assert!(axis.major.windows(2).all(|pair| pair[0].1 != pair[1].1), "{axis:?}");
            }
        }
    }
}

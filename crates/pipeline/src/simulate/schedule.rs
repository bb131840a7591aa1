//! Where a run's frames fall.

use super::SimulateOptions;
use crate::error::{Error, Result};
use facetflow_engine::Goal;
use facetflow_surface::Surface;

pub(super) struct Schedule {
    pub frames: usize,
    span: Span,
}

enum Span {
    Time { from: f64, to: f64 },
    Facets { from: f64, fraction: f64 },
}

impl Schedule {
    pub fn new(start: &Surface, options: &SimulateOptions) -> Result<Self> {
        let span = match options.until_time {
            Some(to) if to < start.time() => {
                return Err(Error::input(format!(
                    "`until-time` is {to}, but the surface is already at time {}; it names the \
                     time to stop at, not a duration",
                    start.time()
                )));
            }
            Some(to) => Span::Time { from: start.time(), to },
            None => Span::Facets {
                from: start.facet_count() as f64,
                fraction: options.until_fraction.unwrap_or(1.0),
            },
        };
        Ok(Self { frames: options.frames, span })
    }

    pub fn goal(&self, frame: usize) -> Goal {
        let share = frame as f64 / (self.frames - 1) as f64;
        match self.span {
            Span::Time { from, to } => {
                let time = if share == 1.0 { to } else { (from + (to - from) * share).min(to) };
                Goal { time: Some(time), facets: None }
            }
            Span::Facets { from, fraction } => {
                // 0.29 of 100 facets is 29, though the product of the floats falls just short.
                let facets = from * fraction.powf(share) * (1.0 + 1e-12);
                Goal { time: None, facets: Some((facets as usize).max(1)) }
            }
        }
    }

    /// The share of the run that lies behind `surface`.
    pub fn done(&self, surface: &Surface) -> f64 {
        let share = match self.span {
            Span::Time { from, to } => (surface.time() - from) / (to - from),
            Span::Facets { from, fraction } => (surface.facet_count() as f64 / from).log(fraction),
        };
        if share.is_nan() { 1.0 } else { share.clamp(0.0, 1.0) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_even_and_end_exactly() {
        let schedule = Schedule { frames: 3, span: Span::Time { from: 0.3, to: 0.9 } };
        assert!((schedule.goal(1).time.unwrap() - 0.6).abs() < 1e-15);
        assert_eq!(schedule.goal(2).time, Some(0.9));
    }

    #[test]
    fn counts_are_geometric() {
        let counts = |from, fraction, frames| {
            let schedule = Schedule { frames, span: Span::Facets { from, fraction } };
            (1..frames).map(|frame| schedule.goal(frame).facets.unwrap()).collect::<Vec<_>>()
        };
        assert_eq!(counts(25_000.0, 0.01, 3), [2500, 250]);
        assert_eq!(counts(100.0, 0.29, 2), [29]);
    }
}

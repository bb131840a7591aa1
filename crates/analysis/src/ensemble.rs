//! Pools the curves of a group's runs, frame by frame and over the window.

use std::collections::BTreeMap;

use crate::bins::Bins;
use crate::distribution::DistributionFit;
use crate::frame::coverage::Cover;
use crate::frame::{Name, Quantity, Sample};
use crate::table::rows::{CurveRow, DistributionFitRow, SummaryRow};
use crate::tally::{Pool, Value};
use crate::{Estimate, Statistic};

/// Whose rows these are. None means pooled.
#[derive(Clone, Copy, Debug)]
pub struct Scope<'a> {
    pub group: &'a str,
    pub run: Option<u32>,
    pub frame: Option<u32>,
}

impl Scope<'_> {
    pub fn point(&self, (statistic, series): (Statistic, &str), x: f64, y: Estimate) -> CurveRow {
        CurveRow {
            run: self.run,
            frame: self.frame,
            group: self.group.into(),
            statistic: statistic.name().into(),
            series: series.into(),
            x,
            y: y.value,
            error: y.error,
            error_kind: y.error_kind.name().into(),
            runs: y.runs,
            ..CurveRow::default()
        }
    }

    pub fn number(&self, quantity: &str, estimate: Estimate) -> SummaryRow {
        SummaryRow {
            run: self.run,
            frame: self.frame,
            group: self.group.into(),
            quantity: quantity.into(),
            value: estimate.value,
            error: estimate.error,
            low: estimate.interval.map(|[low, _]| low),
            high: estimate.interval.map(|[_, high]| high),
            error_kind: estimate.error_kind.name().into(),
            runs: estimate.runs,
        }
    }

    pub fn distribution_fit(&self, of: Statistic, fit: &DistributionFit) -> DistributionFitRow {
        let DistributionFit { shape, scale, .. } = fit;
        DistributionFitRow {
            run: self.run,
            frame: self.frame,
            group: self.group.into(),
            statistic: of.name().into(),
            law: fit.law.name().into(),
            shape: shape.value,
            shape_error: shape.error,
            shape_low: shape.interval.map(|[low, _]| low),
            shape_high: shape.interval.map(|[_, high]| high),
            scale: scale.value,
            scale_error: scale.error,
            scale_low: scale.interval.map(|[low, _]| low),
            scale_high: scale.interval.map(|[_, high]| high),
            error_kind: shape.error_kind.name().into(),
            runs: shape.runs,
            count: fit.count,
            log_likelihood: fit.log_likelihood,
            distance: fit.distance,
            distance_limit: fit.distance_limit,
        }
    }

    /// The share in a bin, as a point of a density.
    pub fn density(&self, name: Name, [low, high]: [f64; 2], share: Value) -> CurveRow {
        let point = self.point(name, (low + high) / 2.0, share.y.scaled(1.0 / (high - low)));
        CurveRow { x_low: Some(low), x_high: Some(high), count: share.count, ..point }
    }
}

/// The gradients met in a group. Runs may list them in any order.
#[derive(Debug, Default)]
pub struct Orientations {
    keys: BTreeMap<[i64; 2], i32>,
    /// Each key's Miller indices, as long as all runs agree on them.
    planes: BTreeMap<i32, Option<String>>,
}

impl Orientations {
    /// The key of each gradient. Those equal to four decimals share one.
    pub fn keys(&mut self, gradients: &[[f64; 2]]) -> Vec<i32> {
        let keys = gradients.iter().map(|gradient| {
            let next = self.keys.len() as i32;
            *self.keys.entry(gradient.map(|slope| (slope * 1e4).round() as i64)).or_insert(next)
        });
        keys.collect()
    }

    pub fn name(&mut self, keys: &[i32], covers: &[Cover]) {
        for (&key, cover) in keys.iter().zip(covers) {
            let plane = self.planes.entry(key).or_insert_with(|| cover.plane.clone());
            plane.take_if(|plane| cover.plane.as_ref() != Some(plane));
        }
    }

    fn labels(&self) -> BTreeMap<i32, String> {
        let label = |[x, y]: [i64; 2]| format!("({}, {})", x as f64 / 1e4, y as f64 / 1e4);
        self.keys.iter().map(|(&gradient, &key)| (key, label(gradient))).collect()
    }
}

/// Samples of independent runs.
#[derive(Debug, Default)]
pub struct Ensemble {
    pub curves: BTreeMap<Name, Pool>,
    quantities: Pool,
}

impl Ensemble {
    pub fn add(&mut self, run: &Sample) {
        for (&name, tally) in &run.curves {
            self.curves.entry(name).or_default().add(tally);
        }
        if !run.quantities.is_empty() {
            self.quantities.add(&run.quantities);
        }
    }

    pub fn values(&self, statistic: Statistic) -> impl Iterator<Item = Value> {
        self.curves.get(&(statistic, "")).into_iter().flat_map(Pool::values)
    }

    /// The single numbers, by name.
    pub fn numbers(&self) -> Vec<(String, Estimate)> {
        let named = |value: Value| (Quantity::NAMES[value.key as usize].into(), value.y);
        let share = |n| {
            let share = self.curves.get(&(Statistic::Sides, ""))?.share(n);
            Some((format!("sides-{n}"), share))
        };
        (3..=8).filter_map(share).chain(self.quantities.values().map(named)).collect()
    }

    pub fn points(&self, scope: Scope, orientations: &Orientations) -> Vec<CurveRow> {
        let (bins, labels) = (Bins::standard(), orientations.labels());
        let row = |name: Name, value: Value| {
            let at = |x| CurveRow { count: value.count, ..scope.point(name, x, value.y) };
            match name.0 {
                density if density.is_density() => {
                    scope.density(name, bins.bounds(value.key), value)
                }
                Statistic::Sides => at(value.key.into()),
                Statistic::Orientation => {
                    let plane = orientations.planes.get(&value.key).cloned().flatten();
                    CurveRow {
                        label: labels.get(&value.key).cloned(),
                        plane,
                        ..at(value.key.into())
                    }
                }
                _ => at(value.x),
            }
        };
        let curves = self.curves.iter();
        curves.flat_map(|(&name, pool)| pool.values().map(move |value| row(name, value))).collect()
    }
}

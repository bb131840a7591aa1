//! Adds the fitted laws to their curves.

use std::path::Path;

use super::{Curve, Fit, Model};
use crate::fit::clock;
use crate::frame::Quantity;
use crate::growth::lambda_name;
use crate::interval::Estimate;
use crate::table::rows::{FitRow, SummaryRow};
use crate::{Error, GrowthLaw, Statistic, table};

const LINE_POINTS: u32 = 65;

pub fn attach(folder: &Path, statistic: Statistic, curves: &mut [Curve]) -> Result<(), Error> {
    match statistic {
        Statistic::Coarsening | Statistic::Roughness => {
            let quantity = if statistic == Statistic::Coarsening { "length" } else { "roughness" };
            let mut fits: Vec<FitRow> = table::read(folder, None)?;
            fits.retain(|fit| fit.run.is_none() && fit.chosen && fit.quantity == quantity);
            let mut lambdas: Vec<SummaryRow> = table::read(folder, None)?;
            lambdas
                .retain(|row| row.run.is_none() && Some(&*row.quantity) == lambda_name(quantity));
            for curve in curves {
                let lambda =
                    lambdas.iter().find(|row| row.group == curve.group).map(SummaryRow::estimate);
                let fit = fits.iter().find(|fit| fit.group == curve.group);
                curve.fit = fit.and_then(|fit| growth(fit, lambda));
            }
        }
        Statistic::Lewis | Statistic::AboavWeaire | Statistic::Scaling => {
            let numbers: Vec<SummaryRow> = table::read(folder, None)?;
            for curve in curves {
                let ours = |row: &&SummaryRow| {
                    row.run.is_none() && row.frame == curve.frame && row.group == curve.group
                };
                let number = |name| numbers.iter().filter(ours).find(|row| row.quantity == name);
                (curve.fit, curve.onset) = match statistic {
                    Statistic::Lewis => {
                        let slope = number(Quantity::LewisSlope.name());
                        (slope.and_then(|slope| straight(curve, Model::Lewis, slope)), None)
                    }
                    Statistic::AboavWeaire => {
                        let a = number(Quantity::AboavA.name());
                        (a.and_then(|a| straight(curve, Model::AboavWeaire, a)), None)
                    }
                    _ => (None, number("scaling-time").map(|row| row.value)),
                };
            }
        }
        _ => {}
    }
    Ok(())
}

fn growth(fit: &FitRow, lambda: Option<Estimate>) -> Option<Fit> {
    let model = match GrowthLaw::ALL.into_iter().find(|law| law.name() == fit.law)? {
        GrowthLaw::Exponential => Model::Exponential,
        GrowthLaw::Power => Model::Power,
        GrowthLaw::ShiftedPower => Model::ShiftedPower,
    };
    let [from, to] = [fit.from_time, fit.to_time].map(|time| clock(time, fit.origin));
    let line = (0..LINE_POINTS).map(|i| {
        let x = from + (to - from) * f64::from(i) / f64::from(LINE_POINTS - 1);
        let time = fit.origin.map_or(x, |origin| origin + x.exp());
        [time, fit.start * (fit.value * (x - from)).exp()]
    });
    let line = line.filter(|point| point.iter().all(|value| value.is_finite())).collect();
    Some(Fit {
        model,
        value: fit.value,
        error: fit.error,
        interval: fit.low.zip(fit.high).map(Into::into),
        lambda: lambda.filter(|_| model == Model::Exponential),
        misses: fit.misfit.zip(fit.misfit_limit).is_some_and(|(gap, limit)| gap > limit),
        line,
    })
}

/// A least-squares line passes through the mean of the facets it was fitted to.
fn straight(curve: &Curve, model: Model, number: &SummaryRow) -> Option<Fit> {
    let points = &curve.points;
    let facets: f64 = points.iter().map(|point| point.count as f64).sum();
    let x0 = points.iter().map(|point| point.count as f64 * point.x).sum::<f64>() / facets;
    let y0 = points.iter().map(|point| point.count as f64 * point.y).sum::<f64>() / facets;
    let slope = if model == Model::Lewis { number.value } else { x0 - number.value };
    (facets > 0.0).then(|| Fit {
        model,
        value: number.value,
        error: number.error,
        interval: number.estimate().interval,
        lambda: None,
        misses: false,
        line: points.iter().map(|point| [point.x, y0 + slope * (point.x - x0)]).collect(),
    })
}

//! The laws of growth of a group: each run is fitted alone, and the fits are averaged.

use crate::fit::{Growth, clock, fit};
use crate::frame::Totals;
use crate::interval::{mean, student_95};
use crate::run::Run;
use crate::table::rows::FitRow;
use crate::{Estimate, GrowthLaw, Options};

type Measure = fn(&Totals) -> f64;

const LENGTHS: [(&str, Measure); 3] = [
    ("length", Totals::length),
    ("edge-spacing", Totals::edge_spacing),
    ("roughness", |totals| totals.roughness),
];

/// One law of one length.
pub struct Fitted {
    pub quantity: &'static str,
    pub chosen: bool,
    pub pooled: Growth,
    /// One for each run; None if the run has too few frames.
    pub each: Vec<Option<Growth>>,
}

pub fn fit_all(runs: &[&mut Run], options: &Options) -> Vec<Fitted> {
    let mut all = Vec::new();
    for (quantity, measure) in LENGTHS {
        let points = |run: &Run| -> Vec<[f64; 2]> {
            let frames = run.fitted(options).into_iter();
            frames.filter_map(|f| Some([f.summary.time, measure(f.totals.as_ref()?)])).collect()
        };
        let points: Vec<_> = runs.iter().map(|run| points(run)).collect();
        let fitted = |law| {
            let each: Vec<_> = points.iter().map(|points| fit(law, points)).collect();
            // Leaving out the runs that do not suit a law would bias it.
            let failed = each.iter().zip(&points).any(|(fit, p)| fit.is_none() && p.len() >= 2);
            let pooled = pool(&each.iter().flatten().copied().collect::<Vec<_>>())?;
            (!failed).then_some(Fitted { quantity, chosen: false, pooled, each })
        };
        let mut fits: Vec<_> = GrowthLaw::ALL.into_iter().filter_map(fitted).collect();
        let law = options.fit.or_else(|| best(&fits));
        fits.iter_mut().for_each(|fit| fit.chosen = Some(fit.pooled.law) == law);
        all.extend(fits);
    }
    all
}

/// Over a short span of time any law fits, and noise would pick among them. So a law displaces an
/// earlier one, fitted to the same frames, only if it does clearly better.
fn best(fits: &[Fitted]) -> Option<GrowthLaw> {
    let span = fits.first()?.pooled.span;
    let comparable = fits.iter().map(|fit| &fit.pooled).filter(|growth| growth.span == span);
    // A steep power of a distant origin is an exponential in disguise.
    let doubles = |origin| span[1] - origin >= 2.0 * (span[0] - origin);
    let comparable = comparable.filter(|growth| growth.origin.is_none_or(doubles));
    let best = comparable.reduce(|best, next| if beats(next, best) { next } else { best });
    best.map(|growth| growth.law)
}

/// The margin is about 2, and wider when few frames are to spare.
pub fn beats(one: &Growth, other: &Growth) -> bool {
    let residuals = one.residual.zip(other.residual);
    residuals.is_some_and(|(ours, theirs)| student_95(one.freedom) * ours.max(1e-9) < theirs)
}

fn pool(fits: &[Growth]) -> Option<Growth> {
    if let [one] = fits {
        return Some(*one);
    }
    let slope = Estimate::across_runs(&fits.iter().map(|f| f.slope.value).collect::<Vec<_>>())?;
    let span = [mean(fits.iter().map(|f| f.span[0]))?, mean(fits.iter().map(|f| f.span[1]))?];
    let origin = mean(fits.iter().filter_map(|fit| fit.origin));
    // The pooled line passes through the mean of the middles of the runs' lines.
    let half_rise = |slope: f64, [from, to]: [f64; 2], origin| {
        slope * (clock(to, origin) - clock(from, origin)) / 2.0
    };
    let middles = fits.iter().map(|f| f.start.ln() + half_rise(f.slope.value, f.span, f.origin));
    Some(Growth {
        law: fits[0].law,
        slope,
        span,
        start: (mean(middles)? - half_rise(slope.value, span, origin)).exp(),
        origin,
        freedom: fits.iter().map(|fit| fit.freedom).sum(),
        residual: mean(fits.iter().filter_map(|fit| fit.residual).map(|r| r * r)).map(f64::sqrt),
    })
}

impl Fitted {
    pub fn rows(&self, group: &str, runs: &[&mut Run]) -> Vec<FitRow> {
        let each = runs.iter().zip(&self.each).filter_map(|(r, f)| Some((Some(r.number), (*f)?)));
        let rows = each.chain([(None, self.pooled)]).map(|(run, growth)| FitRow {
            run,
            frame: None,
            group: group.into(),
            quantity: self.quantity.into(),
            law: growth.law.name().into(),
            chosen: self.chosen,
            value: growth.slope.value,
            error: growth.slope.error,
            low: growth.slope.interval.map(|[low, _]| low),
            high: growth.slope.interval.map(|[_, high]| high),
            error_kind: growth.slope.error_kind.name().into(),
            runs: growth.slope.runs,
            from_time: growth.span[0],
            to_time: growth.span[1],
            start: growth.start,
            origin: growth.origin,
            residual: growth.residual,
        });
        rows.collect()
    }

    /// Each run's exponential rate in the time t/n_z, where n_z is projected over true area.
    pub fn lambdas(&self, runs: &[&mut Run], options: &Options) -> Vec<Option<Estimate>> {
        let lambda = |run: &Run, growth: Growth| {
            let totals = run.fitted(options).into_iter().filter_map(|frame| frame.totals);
            Some(growth.slope.scaled(mean(totals.map(|t| t.projected_area / t.area))?))
        };
        runs.iter().zip(&self.each).map(|(run, growth)| lambda(run, (*growth)?)).collect()
    }
}

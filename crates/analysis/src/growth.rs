//! The laws of growth of a group: each run is fitted alone, and the fits are averaged.

use crate::fit::{Growth, clock, fit};
use crate::frame::Totals;
use crate::interval::{mean, student_95};
use crate::misfit::{Misfit, Observed};
use crate::run::{Moment, Run};
use crate::table::rows::FitRow;
use crate::{Estimate, GrowthLaw, Options};

/// None for a frame that has no such length, as a single plane has none.
type Measure = fn(&Totals) -> Option<f64>;

const LENGTHS: [(&str, Measure); 3] = [
    ("length", |totals| (totals.edges > 0).then(|| totals.length())),
    ("edge-spacing", Totals::edge_spacing),
    ("roughness", |totals| (!totals.is_flat()).then_some(totals.roughness)),
];

/// The name in `summary.parquet` of a length's exponential rate in the time t/n_z.
pub fn lambda_name(quantity: &str) -> Option<&'static str> {
    match quantity {
        "length" => Some("lambda"),
        "roughness" => Some("roughness-lambda"),
        _ => None,
    }
}

/// One law of one length.
pub struct Fitted {
    pub quantity: &'static str,
    pub chosen: bool,
    /// The chosen law fits clearly better.
    pub ruled_out: bool,
    pub pooled: Growth,
    /// One for each run; None if the run has too few frames.
    pub each: Vec<Option<Growth>>,
    /// Of the runs together; None if they have no frame to spare.
    pub misfit: Option<Misfit>,
}

pub fn fit_all(runs: &[&mut Run], options: &Options) -> Vec<Fitted> {
    let mut all = Vec::new();
    for (quantity, measure) in LENGTHS {
        let observe = |frame: &Moment| {
            let totals = frame.totals.as_ref()?;
            let (time, facets) = (frame.summary.time, totals.facets as f64);
            Some(Observed { time, length: measure(totals)?, facets })
        };
        let frames: Vec<Vec<Observed>> = runs
            .iter()
            .map(|run| run.fitted(options).into_iter().filter_map(observe).collect())
            .collect();
        let fitted = |law| {
            let points = |run: &[Observed]| Vec::from_iter(run.iter().map(|f| [f.time, f.length]));
            let each: Vec<_> = frames.iter().map(|run| fit(law, &points(run))).collect();
            // Leaving out the runs that do not suit a law would bias it.
            let failed = each.iter().zip(&frames).any(|(fit, run)| fit.is_none() && run.len() >= 2);
            let pooled = pool(&each.iter().flatten().copied().collect::<Vec<_>>())?;
            let tested = each.iter().zip(&frames);
            let misfit =
                Misfit::of(tested.filter_map(|(fit, run)| Some((fit.as_ref()?, &run[..]))));
            (!failed).then_some(Fitted {
                quantity,
                chosen: false,
                ruled_out: false,
                pooled,
                each,
                misfit,
            })
        };
        let mut fits: Vec<_> = GrowthLaw::ALL.into_iter().filter_map(fitted).collect();
        let law = options.fit.or_else(|| best(&fits));
        let chosen = fits.iter().map(|fit| fit.pooled).find(|growth| Some(growth.law) == law);
        for fit in &mut fits {
            fit.chosen = Some(fit.pooled.law) == law;
            fit.ruled_out = chosen.is_some_and(|chosen| beats(&chosen, &fit.pooled));
        }
        all.extend(fits);
    }
    all
}

/// Over a short span of time any law fits, and noise would pick among them. So a law displaces an
/// earlier one, fitted to the same frames, only if it does clearly better. A law that misses the
/// curve is never the best.
fn best(fits: &[Fitted]) -> Option<GrowthLaw> {
    let span = fits.first()?.pooled.span;
    let following = fits.iter().filter(|fit| !fit.misses()).map(|fit| &fit.pooled);
    let comparable = following.filter(|growth| growth.span == span);
    // A steep power of a distant origin is an exponential in disguise.
    let doubles = |origin| span[1] - origin >= 2.0 * (span[0] - origin);
    let comparable = comparable.filter(|growth| growth.origin.is_none_or(doubles));
    let best = comparable.reduce(|best, next| if beats(next, best) { next } else { best });
    best.map(|growth| growth.law)
}

/// The margin is about 2, and wider when few frames are to spare.
fn beats(one: &Growth, other: &Growth) -> bool {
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
    pub fn misses(&self) -> bool {
        self.misfit.is_some_and(Misfit::is_too_large)
    }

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
            ruled_out: run.is_none().then_some(self.ruled_out),
            misfit: self.misfit.filter(|_| run.is_none()).map(|misfit| misfit.gap),
            misfit_limit: self.misfit.filter(|_| run.is_none()).map(|misfit| misfit.limit),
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

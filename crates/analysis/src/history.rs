//! Curves against time, and the counts of events.

use std::collections::BTreeSet;

use facetflow_surface::EventKind;

use crate::ensemble::Scope;
use crate::frame::Quantity;
use crate::run::{Moment, Run};
use crate::table::rows::CurveRow;
use crate::{Estimate, Statistic};

/// Each run's frame `k` goes into point `k`.
pub fn points(group: &str, runs: &[&mut Run]) -> Vec<CurveRow> {
    let mut rows = Vec::new();
    let mut series = |name, point: &dyn Fn(&[Moment]) -> Option<[f64; 2]>| {
        for frame in 0..runs.iter().map(|run| run.frames.len()).max().unwrap_or(0) {
            let each = runs.iter().filter_map(|run| point(run.frames.get(..=frame)?));
            let (x, y): (Vec<_>, Vec<_>) = each.map(|[x, y]| (x, y)).unzip();
            if let (Some(x), Some(y)) = (Estimate::across_runs(&x), Estimate::across_runs(&y)) {
                let scope = Scope { group, run: None, frame: Some(frame as u32) };
                let count = y.runs.into();
                rows.push(CurveRow { x_error: x.error, count, ..scope.point(name, x.value, y) });
            }
        }
    };
    let now = |frames: &[Moment], y: &dyn Fn(&Moment) -> Option<f64>| {
        let frame = frames.last()?;
        Some([frame.summary.time, y(frame)?])
    };
    series((Statistic::Coarsening, ""), &|f| now(f, &|frame| Some(frame.totals?.length())));
    series((Statistic::Roughness, ""), &|f| now(f, &|frame| Some(frame.totals?.roughness)));
    for (name, quantity) in [
        ((Statistic::SideVariance, ""), Quantity::SideVariance),
        ((Statistic::NeighbourCorrelation, "area"), Quantity::AreaCorrelation),
        ((Statistic::NeighbourCorrelation, "sides"), Quantity::SidesCorrelation),
        ((Statistic::NeighbourCorrelation, "mean-height"), Quantity::HeightCorrelation),
    ] {
        series(name, &|f| now(f, &|frame| frame.quantities[quantity as usize]));
    }
    let frames = runs.iter().flat_map(|run| &run.frames);
    for family in frames.flat_map(|frame| frame.families.keys()).collect::<BTreeSet<_>>() {
        let share = |frame: &Moment| Some(frame.families.get(family).copied().unwrap_or(0.0));
        series((Statistic::FamilyShare, family), &|f| now(f, &share));
    }
    for kind in kinds(runs) {
        series((Statistic::EventRate, kind), &|frames| rate(frames, kind));
    }
    rows
}

/// Events for each facet and unit of time, at the middle of the last interval.
fn rate(frames: &[Moment], kind: &str) -> Option<[f64; 2]> {
    let [.., before, after] = frames else { return None };
    let [start, end] = [before, after].map(|frame| frame.summary.time);
    let [first, last] = [before, after].map(|frame| frame.summary.facets as f64);
    // The logarithmic mean is the mean over time of a count that falls exponentially.
    let facets = if first == last { first } else { (first - last) / (first / last).ln() };
    let rate = count(after, |name| name == kind) / (facets * (end - start));
    rate.is_finite().then_some([(start + end) / 2.0, rate])
}

fn count(frame: &Moment, wanted: impl Fn(&str) -> bool) -> f64 {
    frame.summary.events.iter().filter(|(kind, _)| wanted(kind)).map(|e| e.1 as f64).sum::<f64>()
        + 0.0
}

/// The kinds that happened.
fn kinds<'a>(runs: &'a [&mut Run]) -> BTreeSet<&'a str> {
    let events = runs.iter().flat_map(|run| &run.frames[1..]).flat_map(|f| &f.summary.events);
    events.filter(|(_, count)| *count > 0).map(|(kind, _)| kind.as_str()).collect()
}

/// Totals over the whole of each run, as one value for each run that has one.
pub fn event_totals(runs: &[&mut Run]) -> Vec<(String, Vec<Option<f64>>)> {
    let total = |run: &Run, wanted: &dyn Fn(&str) -> bool| -> f64 {
        run.frames[1..].iter().map(|frame| count(frame, wanted)).sum()
    };
    let shares = |wanted: &dyn Fn(&str) -> bool| {
        let shares = runs.iter().map(|run| total(run, wanted) / total(run, &|_| true));
        shares.map(|share| share.is_finite().then_some(share)).collect()
    };
    let per_facet = runs.iter().map(|run| {
        (run.frames.len() > 1).then(|| total(run, &|_| true) / run.frames[0].summary.facets as f64)
    });
    let saddles = [EventKind::SaddleSwitch, EventKind::NeutralPass].map(EventKind::name);
    let mut totals = vec![
        ("events-per-starting-facet".into(), per_facet.collect()),
        ("saddle-choices-per-event".into(), shares(&|kind| saddles.contains(&kind))),
    ];
    for kind in kinds(runs) {
        totals.push((format!("event-share-{kind}"), shares(&|name| name == kind)));
    }
    totals
}

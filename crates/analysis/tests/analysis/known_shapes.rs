//! Lattices of square pyramids, where every answer is a formula.

use std::f64::consts::{LN_2, SQRT_2};

use facetflow_analysis::{ErrorKind, Model, Statistic};
use facetflow_format::Provenance;
use serde_json::json;

use crate::support::*;

#[test]
fn measures_of_square_pyramids() {
    // Width 6, height 3, on a level so high that careless sums would lose the roughness.
    let study = Study::of(&[pyramids(8, 0.0, 1e6)]);
    let summary = study.analyze(json!({}));
    let slant = 3.0 * 3f64.sqrt();
    for (table, name, expected) in [
        ("facets", "projected_area", 9.0),
        ("facets", "area", 9.0 * SQRT_2),
        ("facets", "perimeter", 6.0 + 2.0 * slant),
        ("facets", "mean_height", 1e6 + 1.0),
        ("frames", "facets", 256.0),
        ("frames", "edges", 768.0),
        ("frames", "junctions", 512.0),
        ("frames", "mean_height", 1e6 + 1.0),
        ("frames", "roughness", 3.0 / 18f64.sqrt()),
        ("frames", "length", 3.0),
        ("frames", "edge_length", 64.0 * (12.0 + 4.0 * slant)),
        ("frames", "edge_spacing", 18.0 / (6.0 + 2.0 * slant)),
    ] {
        let column = study.column(table, name);
        assert_eq!(column.len(), if table == "facets" { 256 } else { 1 });
        column.into_iter().for_each(|found| assert_near(found, expected, 1e-4));
    }
    // Unfolding the lattice's junctions adds edges of no length.
    let edges = study.column("edges", "length").into_iter().zip(study.column("edges", "convex"));
    let edges: Vec<_> = edges.filter(|&(length, _)| length > 1e-3).collect();
    assert_eq!(edges.len(), 6 * 64);
    for (length, ridge) in edges {
        assert_near(length, if ridge == 1.0 { slant } else { 6.0 }, 1e-4);
    }
    assert_near(value(&summary, "mean-sides"), 6.0, 1e-12);
    assert_near(value(&summary, "area-std-over-mean"), 0.0, 1e-5);

    let shares = study.curve(Statistic::Orientation).points;
    let mut labels: Vec<_> = shares.iter().map(|point| point.label.as_deref().unwrap()).collect();
    labels.sort_unstable();
    assert_eq!(labels, ["(-1, 0)", "(0, -1)", "(0, 1)", "(1, 0)"]);
    shares.iter().for_each(|point| assert_near(point.y, 0.25, 1e-6));
}

#[test]
fn a_scan_counts_only_the_facets_wholly_inside_it() {
    // Three by two whole pyramids; the second window reaches them across the periodic edge.
    for window in [[5.0, 5.0, 25.0, 19.0], [-7.0, 41.0, 13.0, 55.0]] {
        let study = Study::new().with_run(&scan(window), &[pyramids(8, 0.0, 0.0)], &[]);
        let summary = study.analyze(json!({}));
        assert_eq!(study.column("frames", "facets"), [24.0]);
        assert_eq!(study.column("facets", "area").len(), 24);
        assert_near(study.column("frames", "projected_area")[0], 6.0 * 36.0, 1e-4);
        // 24 ridges, and 17 valleys with those of the rim.
        let length = 24.0 * 3.0 * 3f64.sqrt() + 17.0 * 6.0;
        assert_near(study.column("frames", "edge_length")[0], length, 1e-4);
        // Euler's formula for a disc.
        let count = |name| study.column("frames", name)[0];
        assert_eq!(count("junctions") - count("edges") + count("facets"), 1.0);
        assert!(summary.to_string().contains("L = 3 µm"), "{summary}");
        assert_eq!(study.curve(Statistic::Area).length_unit.as_deref(), Some("µm"));
    }
}

#[test]
fn doubling_at_even_times_is_exponential() {
    let study = Study::of(&doubling(&[0.0, 2.0, 4.0, 6.0]));
    let summary = study.analyze(json!({}));
    assert_near(value(&summary, "lambda"), LN_2 / 2.0 / SQRT_2, 1e-6);
    for (statistic, start) in
        [(Statistic::Coarsening, 1.5), (Statistic::Roughness, 0.125f64.sqrt())]
    {
        let fit = study.curve(statistic).fit.unwrap();
        assert_eq!(fit.model, Model::Exponential);
        for [time, length] in fit.line {
            assert_near(length, start * 2f64.powf(time / 2.0 - 1.0), 1e-5);
        }
    }
}

#[test]
fn powers_are_told_from_exponentials_and_from_each_other() {
    for (times, model) in
        [([1.0, 8.0, 64.0, 512.0], Model::Power), ([0.0, 7.0, 63.0, 511.0], Model::ShiftedPower)]
    {
        let study = Study::of(&doubling(&times));
        let summary = study.analyze(json!({"from-frame": 0}));
        let fit = study.curve(Statistic::Coarsening).fit.unwrap();
        assert_eq!(fit.model, model);
        assert_near(fit.value, 1.0 / 3.0, 1e-5);
        assert_near(fit.line.last().unwrap()[1], 6.0, 1e-4);
        assert!(summary.to_string().contains("0.3333"), "{summary}");

        study.analyze(json!({"from-frame": 0, "fit": "exponential"}));
        assert_eq!(study.curve(Statistic::Coarsening).fit.unwrap().model, Model::Exponential);
    }
}

#[test]
fn event_rates_are_for_each_facet_and_unit_of_time() {
    let events = [("neutral-pass", 10), ("saddle-switch", 20), ("facet-join", 70), ("compound", 0)];
    let study = Study::new().with_run(&Provenance::default(), &doubling(&[0.0, 2.0, 4.0]), &events);
    let summary = study.analyze(json!({}));
    assert_near(value(&summary, "events-per-starting-facet"), 200.0 / 4096.0, 1e-12);
    assert_near(value(&summary, "saddle-choices-per-event"), 0.3, 1e-12);
    assert_eq!(study.column("events", "count").iter().sum::<f64>(), 200.0);

    let curves = study.curves(Statistic::EventRate);
    assert_eq!((curves.len(), curves[0].series.as_str()), (3, "facet-join"));
    assert_eq!(curves[0].error_kind, ErrorKind::None);
    // ∫ 4096 · 2^−t dt from 0 to 2.
    assert_near(curves[0].points[0].y, 70.0 / (3072.0 / LN_2), 1e-12);
    assert_eq!(curves[0].points[0].x, 1.0);
}

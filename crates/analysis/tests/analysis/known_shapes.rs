//! Lattices of square pyramids, where every answer is a formula.

use std::f64::consts::{LN_2, SQRT_2};

use facetflow_analysis::{ErrorKind, Model, Statistic};
use facetflow_format::Provenance;
use facetflow_surface::{Polygon, Surface};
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

#[test]
fn a_short_window_does_not_pass_for_a_power_law() {
    // A power fits the first times a little better, and the second exactly but with exponent 7.
    for times in [[1.0, 1.33, 1.64, 2.08], [0.0, 1.0, 2.0, 3.0].map(|i| (i * LN_2 / 7.0).exp())] {
        let study = Study::of(&doubling(&times));
        let summary = study.analyze(json!({"from-frame": 0}));
        assert_eq!(study.curve(Statistic::Coarsening).fit.unwrap().model, Model::Exponential);
        assert!(summary.to_string().contains("not ruled out"), "{summary}");
        let residuals = study.column("fits", "residual");
        assert!(residuals[2] < residuals[0], "{residuals:?}");
    }
}

#[test]
fn a_terrace_with_a_hole() {
    // Mesas 4 wide and 1 high, each with a pyramid 1 wide on its top.
    let mut polygons = Vec::new();
    for cell in 0..9 {
        let [x, y] = [cell % 3, cell / 3].map(|i| f64::from(4 * i + 2));
        let (mut rim, mut hole) = (Vec::new(), Vec::new());
        for [u, v] in [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]] {
            let at = |r: f64, side: f64, z| [x + r * (u - side * v), y + r * (v + side * u), z];
            let wall = [at(1., -1., 1.), at(2., -1., 0.), at(2., 1., 0.), at(1., 1., 1.)];
            let peak = [[x, y, 1.5], at(0.5, -1., 1.), at(0.5, 1., 1.)];
            for face in [wall.to_vec(), peak.to_vec()] {
                polygons.push(Polygon { gradient: [0.0 - u, 0.0 - v], loops: vec![face] });
            }
            rim.push(wall[0]);
            hole.insert(0, peak[1]);
        }
        polygons.push(Polygon { gradient: [0.0; 2], loops: vec![rim, hole] });
    }
    let study = Study::of(&[Surface::from_polygons([12.0; 2], 0.0, &polygons).unwrap()]);
    study.analyze(json!({}));
    let [holes, areas, perimeters] =
        ["holes", "area", "perimeter"].map(|name| study.column("facets", name));
    let terraces: Vec<_> = (0..holes.len()).filter(|&facet| holes[facet] == 1.0).collect();
    assert_eq!(terraces.len(), 9);
    for facet in terraces {
        assert_near(areas[facet], 3.0, 1e-5);
        assert_near(perimeters[facet], 12.0, 1e-5);
    }
    // The square ring at distance r from a mesa's middle holds r dr / 2 of the area.
    let moment = |power| -> f64 {
        let rings = (0..2000).map(|i| (f64::from(i) + 0.5) / 1000.0);
        rings.map(|r| (2.0 - r).min((1.5 - r).max(1.0)).powi(power) * r / 2000.0).sum()
    };
    assert_near(study.column("frames", "mean_height")[0], moment(1), 1e-5);
    assert_near(
        study.column("frames", "roughness")[0].powi(2),
        moment(2) - moment(1).powi(2),
        1e-5,
    );
}

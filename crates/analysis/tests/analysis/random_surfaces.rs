//! Identities, and the plain definitions computed the slow way.

use facetflow_analysis::{Curve, Query, Statistic};
use facetflow_format::sample;
use serde_json::json;

use crate::support::*;

fn mass(curve: &Curve) -> f64 {
    curve.points.iter().map(|p| p.y * (p.bin.unwrap()[1] - p.bin.unwrap()[0])).sum()
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), x| (sum + x, count + 1.0));
    sum / count
}

fn covariance(pairs: &[[f64; 2]], i: usize, j: usize) -> f64 {
    mean(pairs.iter().map(|p| p[i] * p[j]))
        - mean(pairs.iter().map(|p| p[i])) * mean(pairs.iter().map(|p| p[j]))
}

#[test]
fn every_density_integrates_to_one_in_any_bins() {
    let study = Study::of(&[random("sixfold", 3000, 1)]).with(&[random("sixfold", 2000, 2)]);
    study.analyze(json!({}));
    let ridges = Study::of(&[generated(json!({"gradients": "1,0;-1,0", "facets": 500}))]);
    ridges.analyze(json!({}));
    for &statistic in Statistic::ALL.iter().filter(|statistic| statistic.is_density()) {
        let study = if statistic == Statistic::BandWidth { &ridges } else { &study };
        for (bins, each_frame) in
            [(None, false), (Some(1), true), (Some(37), false), (Some(9999), false)]
        {
            let mut query = Query::default();
            (query.bins, query.each_frame, query.whole_tail) = (bins, each_frame, true);
            for curve in study.query(statistic, &query).unwrap() {
                assert_near(mass(&curve), 1.0, 1e-12);
            }
        }
    }
    assert!((0.995..=1.0 + 1e-12).contains(&mass(&study.curve(Statistic::EdgeLength))));
    for statistic in [Statistic::Sides, Statistic::Orientation] {
        assert_near(study.curve(statistic).points.iter().map(|point| point.y).sum(), 1.0, 1e-12);
    }
}

#[test]
fn new_bins_hold_exactly_the_facets_that_fall_in_them() {
    let study = Study::of(&[random("fourfold", 3000, 3)]);
    study.analyze(json!({}));
    let areas = study.column("facets", "area");
    let mean_area = mean(areas.iter().copied());
    for (range, log_bins) in [([0.25, 2.0], false), ([0.001, 7.0], true)] {
        let mut query = Query::default();
        (query.bins, query.range, query.log_bins) = (Some(7), Some(range), log_bins);
        let points = study.query(Statistic::Area, &query).unwrap().remove(0).points;
        assert_eq!([points[0].bin.unwrap()[0], points[6].bin.unwrap()[1]], range);
        for point in points {
            let [low, high] = point.bin.unwrap();
            let count =
                areas.iter().filter(|&area| (low..high).contains(&(area / mean_area))).count();
            assert_eq!(point.count, count as u64);
            assert_near(point.y * (high - low), count as f64 / areas.len() as f64, 1e-12);
        }
    }
}

#[test]
fn laws_and_correlations_match_their_definitions() {
    let surface = random("threefold", 5000, 4);
    let study = Study::of(std::slice::from_ref(&surface));
    let summary = study.analyze(json!({}));
    let outlines: Vec<_> = surface.facets().map(|facet| facet.outline()).collect();
    let mean_area = mean(outlines.iter().map(|outline| outline.area()));
    let sides = |i: usize| outlines[i].corners().len() as f64;
    let area = |i: usize| outlines[i].area() / mean_area;
    let height = |i: usize| outlines[i].centroid()[2];
    let around = |i: usize| outlines[i].corners().iter().map(|corner| corner.neighbour);
    let all = || 0..outlines.len();

    let lewis: Vec<_> = all().map(|i| [sides(i), area(i)]).collect();
    let aboav: Vec<_> = all().map(|i| [sides(i), around(i).map(sides).sum()]).collect();
    let variance = covariance(&lewis, 0, 0);
    let a = 6.0 - covariance(&aboav, 0, 1) / variance;
    assert_near(value(&summary, "side-variance"), variance, 1e-9);
    assert_near(value(&summary, "area-std-over-mean"), covariance(&lewis, 1, 1).sqrt(), 1e-9);
    assert_near(value(&summary, "lewis-slope"), covariance(&lewis, 0, 1) / variance, 1e-9);
    assert_near(value(&summary, "aboav-a"), a, 1e-9);
    assert_eq!(value(&summary, "sides-3") + value(&summary, "sides-5"), 0.0);
    for [n, y] in study.curve(Statistic::AboavWeaire).fit.unwrap().line {
        assert_near(y, (6.0 - a) * n + 6.0 * a + variance, 1e-8);
    }
    for (statistic, pairs) in [(Statistic::Lewis, lewis), (Statistic::AboavWeaire, aboav)] {
        for point in study.curve(statistic).points {
            assert_near(
                point.y,
                mean(pairs.iter().filter(|p| p[0] == point.x).map(|p| p[1])),
                1e-9,
            );
        }
    }
    let traits: [(&str, &dyn Fn(usize) -> f64); 3] =
        [("area", &area), ("sides", &sides), ("mean-height", &height)];
    for (name, of) in traits {
        let pairs: Vec<_> = all().flat_map(|i| around(i).map(move |j| [of(i), of(j)])).collect();
        let pearson = covariance(&pairs, 0, 1) / covariance(&pairs, 0, 0);
        assert_near(value(&summary, &format!("neighbour-correlation-{name}")), pearson, 1e-9);
    }
    let points = study.curve(Statistic::NeighbourArea).points;
    let total: f64 = points.iter().map(|point| point.y * point.count as f64).sum();
    assert_near(total, all().map(|i| mean(around(i).map(area))).sum(), 1e-6);
}

#[test]
fn roughness_and_spectra_match_sampled_heights() {
    let surface = random("terraced", 600, 5);
    let study = Study::of(std::slice::from_ref(&surface));
    study.analyze(json!({"grid": 512}));
    let [roughness, length] = ["roughness", "length"].map(|name| study.column("frames", name)[0]);
    let n = 600;
    let map = sample(&surface, n, n);
    let level = mean(map.heights.iter().copied());
    let h = |i: usize, j: usize| map.heights[j % n * n + i % n] - level;
    let product = |di, dj| mean((0..n * n).map(|k| h(k % n, k / n) * h(k % n + di, k / n + dj)));
    assert_near(study.column("frames", "mean_height")[0], level, 1e-3 * roughness);
    assert_near(roughness, product(0, 0).sqrt(), 1e-3 * roughness);

    for point in &study.curve(Statistic::HeightCorrelation).points[..8] {
        let ring = (0..24).map(|i| {
            let (sin, cos) = (f64::from(i) * std::f64::consts::PI / 24.0).sin_cos();
            let lag = |share: f64, axis: usize| {
                (n as f64 + share * point.x * length / map.pitch()[axis]).round() as usize
            };
            product(lag(cos, 0), lag(sin, 1))
        });
        assert_near(point.y, mean(ring) / roughness.powi(2), 0.02);
    }
    // Parseval: each mode counted stands for two, and the box is √N lengths wide.
    let modes = study.curve(Statistic::StructureFactor).points;
    let variance: f64 = modes.iter().map(|mode| 2.0 * mode.count as f64 * mode.y).sum();
    assert_near(variance / surface.facet_count() as f64, 1.0, 1e-3);
}

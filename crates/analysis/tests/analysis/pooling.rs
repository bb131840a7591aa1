//! Windows, groups and error bars.

use std::f64::consts::LN_2;

use facetflow_analysis::{ErrorKind, Query, Statistic};
use serde_json::json;

use crate::support::*;

#[test]
fn windows_choose_frames_by_number_time_or_fraction() {
    // The fractions are 1, 1/4, 1/16 and 1/64.
    let study = Study::of(&doubling(&[0.0, 0.1, 0.2, 3.0 * 0.1]));
    for (keys, expected) in [
        (json!({}), [0, 0, 1, 1]),
        (json!({"from-frame": 0}), [1, 1, 1, 1]),
        (json!({"from-frame": 1, "to-frame": 2}), [0, 1, 1, 0]),
        (json!({"from-time": 0.1, "to-time": 0.3}), [0, 1, 1, 1]),
        (json!({"from-fraction": 0.25, "to-fraction": 0.063}), [0, 1, 1, 0]),
        (json!({"to-fraction": 0.1, "from-time": 0.05}), [0, 1, 0, 0]),
    ] {
        study.analyze(keys.clone());
        assert_eq!(study.column("frames", "in_window"), expected.map(f64::from), "{keys}");
        let facets: u32 = (0..4).map(|frame| expected[frame] * (4096 >> (2 * frame))).sum();
        for statistic in [Statistic::Area, Statistic::Sides] {
            let counted: u64 = study.curve(statistic).points.iter().map(|point| point.count).sum();
            assert_eq!(counted, u64::from(facets));
        }
    }
    let mut query = Query::default();
    query.each_frame = true;
    let curves = study.query(Statistic::Lewis, &query).unwrap();
    let frames: Vec<_> = curves.iter().map(|c| (c.frame.unwrap(), c.in_window)).collect();
    assert_eq!(frames, [(0, false), (1, true), (2, false), (3, false)]);
    assert_eq!((curves[1].time, curves[1].fraction), (Some(0.1), Some(0.25)));
}

#[test]
fn a_fit_across_runs_has_students_interval() {
    let study = [1.0, 0.5, 0.25]
        .into_iter()
        .fold(Study::new(), |study, step| study.with(&doubling(&[0.0, step, 2.0 * step])));
    let summary = study.analyze(json!({}));
    let curve = study.curve(Statistic::Coarsening);
    let (fit, error) = (curve.fit.unwrap(), LN_2 * 7f64.sqrt() / 3.0);
    assert_near(fit.value, LN_2 * 7.0 / 3.0, 1e-5);
    assert_near(fit.interval.unwrap()[1] - fit.value, 4.3027 * error, 1e-3);
    assert_near(curve.points[1].x_error.unwrap(), 7f64.sqrt() / 12.0, 1e-12);
    assert!(summary.warnings.concat().contains("not independent"), "{:?}", summary.warnings);
}

#[test]
fn groups_are_analysed_as_if_alone() {
    let surfaces = [("threefold", 1), ("sixfold", 2), ("threefold", 3)];
    let [a, b, c] = surfaces.map(|(symmetry, seed)| [random(symmetry, 500, seed)]);
    let mixed = Study::of(&a).with(&b).with(&c);
    let summary = mixed.analyze(json!({"group": ["three", "six", "three"]}));
    assert_eq!(summary.warnings, [""; 0]);
    let alone = Study::of(&a).with(&c);
    assert_eq!(
        summary.quantity("three", "aboav-a"),
        alone.analyze(json!({})).quantity("", "aboav-a")
    );
    let curves = mixed.curves(Statistic::Lewis);
    assert_eq!(curves[0].points, alone.curve(Statistic::Lewis).points);
    let kinds: Vec<_> = curves.iter().map(|c| (c.group.as_str(), c.runs, c.error_kind)).collect();
    assert_eq!(kinds, [("three", 2, ErrorKind::Runs), ("six", 1, ErrorKind::Counting)]);

    assert!(mixed.analyze(json!({})).warnings.concat().contains("not the same orientations"));
}

#[test]
fn a_run_outside_the_window_is_reported_and_left_out() {
    let study = Study::of(&doubling(&[0.0, 1.0]))
        .with(&[pyramids(5, 0.0, 0.0)])
        .with(&doubling(&[0.0, 1.0, 2.0]));
    let summary = study.analyze(json!({"from-frame": 1}));
    assert!(summary.warnings[0].contains("run-1.facets: no frame lies in the window"));
    assert_eq!(study.curve(Statistic::Area).runs, 2);
    assert_eq!(summary.quantity("", "side-variance").unwrap().runs, 2);
    let counts: Vec<_> =
        study.curve(Statistic::Coarsening).points.iter().map(|p| p.count).collect();
    assert_eq!(counts, [3, 2, 1]);
    assert!(summary.warnings.concat().contains("run-0.facets and 1 more: it has fewer frames"));
}

#[test]
fn errors_are_the_scatter_of_the_runs_and_counting_errors_are_near_it() {
    let surfaces: Vec<_> = (0..24).map(|seed| [random("fourfold", 1000, seed)]).collect();
    let keys = json!({"grid": 16, "skip": ["facets", "edges"]});
    let pooled =
        surfaces.iter().fold(Study::new(), |study, run| study.with(run)).analyze(keys.clone());
    let each: Vec<_> = surfaces.iter().map(|run| Study::of(run).analyze(keys.clone())).collect();
    for name in ["sides-4", "side-variance", "area-std-over-mean", "lewis-slope", "aboav-a"] {
        let values: Vec<_> = each.iter().map(|run| run.quantity("", name).unwrap()).collect();
        let mean = values.iter().map(|each| each.value).sum::<f64>() / 24.0;
        let scatter = (values.iter().map(|e| (e.value - mean).powi(2)).sum::<f64>() / 23.0).sqrt();
        // Runs differ by a few percent in size, and so in weight.
        let estimate = pooled.quantity("", name).unwrap();
        assert_near(estimate.value, mean, 0.03 * scatter);
        assert_near(estimate.error.unwrap() * 24f64.sqrt(), scatter, 0.03 * scatter);
        let counting = values.iter().map(|each| each.error.unwrap()).sum::<f64>() / 24.0;
        assert!((0.5..2.0).contains(&(counting / scatter)), "{name}: {counting} for {scatter}");
    }
}

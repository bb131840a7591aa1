//! Inputs that are wrong, or right but degenerate.

use std::fs;

use facetflow_analysis::{Error, Query, Statistic, Tables};
use serde_json::json;

use crate::support::*;

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, expected: &str) {
    let error = result.unwrap_err();
    assert!(error.is_input_error() && error.to_string().contains(expected), "{error}");
}

/// The statistics that have no data. All the others must be fit to draw.
pub fn missing(study: &Study) -> Vec<&'static str> {
    let mut missing = Vec::new();
    for &statistic in Statistic::ALL {
        let result = study.query(statistic, &Query::default());
        let Ok(curves) = result else {
            assert_refused(result, "it needs");
            missing.push(statistic.name());
            continue;
        };
        for curve in curves {
            assert!(!curve.points.is_empty());
            let numbers = curve.points.iter().flat_map(|p| [p.x, p.y, p.error.unwrap_or(0.0)]);
            let line = curve.fit.iter().flat_map(|fit| fit.line.concat());
            assert!(numbers.chain(line).all(f64::is_finite), "{statistic}");
        }
    }
    missing
}

#[test]
fn one_frame_lacks_only_what_needs_time() {
    let study = Study::of(&[random("fourfold", 100, 1)]);
    let summary = study.analyze(json!({}));
    assert_eq!(missing(&study), ["band-width", "event-rate", "scaling"]);
    assert_eq!(study.curve(Statistic::Coarsening).fit, None);
    assert_eq!(summary.quantity("", "lambda"), None);
    assert!(summary.to_string().contains("within one run"), "{summary}");
}

#[test]
fn a_surface_that_never_changes_has_a_rate_of_zero() {
    let study = Study::of(&[0.0, 1.0, 1.0, 2.0, 3.0].map(|time| pyramids(4, time, 0.0)));
    assert!(study.analyze(json!({})).warnings[0].contains("the last frame alone"));
    let summary = study.analyze(json!({"from-frame": 0}));
    assert_eq!(study.column("frames", "in_window"), [1.0, 1.0, 0.0, 1.0, 1.0]);
    // The valleys of a perfect lattice are level and endless, so it has no pit.
    let of_pits = ["pit-depth", "pit-area", "pit-volume", "pit-spacing"];
    assert_eq!(missing(&study), [&["band-width", "event-rate", "scaling"][..], &of_pits].concat());
    assert_eq!(value(&summary, "lambda"), 0.0);
    assert_eq!(value(&summary, "events-per-starting-facet"), 0.0);
    assert!(!summary.to_string().contains("NaN"), "{summary}");
}

#[test]
fn a_scan_with_no_whole_facet_says_so() {
    let study = Study::new().with_run(&scan([1.0, 1.0, 1.5, 1.5]), &doubling(&[0.0, 1.0]), &[]);
    let summary = study.analyze(json!({}));
    assert!(summary.warnings.concat().contains("no facet wholly inside the scan"));
    assert_eq!(study.column("frames", "facets"), [0.0, 0.0]);
    assert!(study.column("frames", "roughness")[0].is_nan());
    assert_eq!(missing(&study).len(), Statistic::ALL.len() - 1);
    assert_near(study.curve(Statistic::FamilyShare).points[0].y, 1.0, 1e-12);
}

#[test]
fn a_scan_with_one_whole_facet_has_no_error_bars() {
    let study = Study::new().with_run(&scan([5.9, 5.9, 12.1, 9.1]), &[pyramids(8, 0.0, 0.0)], &[]);
    assert_eq!(study.analyze(json!({})).quantity("", "side-variance").unwrap().error, None);
    assert_eq!(study.column("frames", "facets"), [1.0]);
    assert!(missing(&study).contains(&"aboav-weaire"));
}

#[test]
fn options_that_make_no_sense_are_refused_before_anything_is_written() {
    let study = Study::of(&[pyramids(4, 0.0, 0.0)]);
    for (keys, expected) in [
        (json!({"from-fraction": 20}), "from 0 to 1"),
        (json!({"from-fraction": 0.05, "to-fraction": 0.2}), "starts at the larger"),
        (json!({"from-time": 2, "to-time": 1}), "is after"),
        (json!({"from-frame": 2, "to-frame": 1}), "is after"),
        (json!({"grid": 1_000_000}), "16384"),
        (json!({"group": ["a", "b"]}), "2 group labels for 1 inputs"),
        (json!({"from-time": 5}), "run-0.facets has frames 0 to 0"),
    ] {
        assert_refused(study.try_analyze(keys), expected);
    }
    assert_refused(Study::new().try_analyze(json!({})), "nothing to analyze");
    let study = study.with_run(&scan([0.0, 0.0, 30.0, 30.0]), &[pyramids(4, 0.0, 0.0)], &[]);
    assert_refused(study.try_analyze(json!({})), "cannot be pooled");
    assert!(!study.out().exists());
    assert_refused(Tables::open(&study.out()), "no such folder");
}

#[test]
fn bins_that_make_no_sense_are_refused() {
    let study = Study::of(&[random("fourfold", 100, 1)]);
    study.analyze(json!({}));
    for (bins, range, log_bins, expected) in [
        (Some(0), None, false, "from 1 to"),
        (None, Some([2.0, 1.0]), false, "rise"),
        (None, Some([0.0, f64::NAN]), false, "finite"),
        (None, Some([0.0, 1.0]), true, "above zero"),
        (None, Some([1.0, 1.0001]), false, "three significant digits"),
    ] {
        let mut query = Query::default();
        (query.bins, query.range, query.log_bins) = (bins, range, log_bins);
        assert_refused(study.query(Statistic::Area, &query), expected);
    }
}

#[test]
fn a_cut_run_is_reported_and_a_damaged_one_leaves_the_old_tables() {
    let study = Study::of(&doubling(&[0.0, 1.0, 2.0]));
    let mut bytes = fs::read(&study.inputs[0]).unwrap();
    fs::write(&study.inputs[0], &bytes[..bytes.len() - 500]).unwrap();
    let summary = study.analyze(json!({"from-frame": 0}));
    assert!(summary.warnings[0].contains("run-0.facets"), "{:?}", summary.warnings);
    assert_eq!(study.column("frames", "time"), [0.0, 1.0]);

    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    fs::write(&study.inputs[0], bytes).unwrap();
    assert_refused(study.try_analyze(json!({})), "run-0.facets");
    assert_eq!(study.column("frames", "time"), [0.0, 1.0]);
    assert_eq!(fs::read_dir(study.out()).unwrap().count(), summary.tables.len());
}

#[test]
fn a_table_that_is_cut_or_is_another_is_named() {
    let study = Study::of(&[pyramids(4, 0.0, 0.0)]);
    study.analyze(json!({}));
    fs::copy(study.out().join("histograms.parquet"), study.out().join("curves.parquet")).unwrap();
    assert_refused(study.query(Statistic::Lewis, &Query::default()), "column `group`");
    fs::write(study.out().join("histograms.parquet"), b"PAR1").unwrap();
    assert_refused(study.query(Statistic::Area, &Query::default()), "histograms.parquet: not a");
}

#[test]
fn no_flipped_bit_of_a_table_changes_what_is_read() {
    let study = Study::of(&[pyramids(4, 0.0, 0.0)]);
    study.analyze(json!({}));
    let (path, expected) = (study.out().join("histograms.parquet"), study.curves(Statistic::Area));
    let bytes = fs::read(&path).unwrap();
    let mut refused = 0;
    for place in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[place] ^= 1 << (place % 8);
        fs::write(&path, damaged).unwrap();
        match study.query(Statistic::Area, &Query::default()) {
            Ok(curves) => assert_eq!(curves, expected),
            result => {
                assert_refused(result, "histograms.parquet");
                refused += 1;
            }
        }
    }
    // Only a flip in the checksum's own label can pass.
    assert!(refused + 13 >= bytes.len());
}

//! Each row of tests/scans/README.md.

use facetflow_scan::{Fit, fit};
use serde_json::json;

use crate::support::*;

#[track_caller]
fn assert_inside(fit: &Fit, expected: usize) {
    assert!(10 * fit.report.measured_facets.abs_diff(expected) <= expected, "{}", fit.report);
    let (provenance, domain) = (fit.provenance("{}"), fit.surface.domain());
    let outlines = fit.surface.facets().map(|facet| facet.outline());
    let mut measured = outlines.filter(|outline| provenance.is_measured(outline, domain));
    let pixel: f64 = fit.scan.pitch().iter().product();
    assert!(measured.all(|outline| outline.projected_area() >= pixel));
}

#[test]
fn exports_give_their_slopes() {
    let bruker = json!({ "shape": "20x16", "width": "2um", "channel": "Height_Sensor" });
    for (name, options, along_y) in [
        ("spip.asc", json!({}), 0.35),
        ("keyence.csv", json!({}), 0.7),
        ("gwyddion.xyz", json!({}), 0.7),
        ("wsxm-xyz.txt", json!({}), 0.7),
        ("wyko.asc", json!({}), 0.7),
        ("one-line.txt", json!({}), 0.7),
        ("bruker-channels.txt", bruker, 0.7),
        ("one-pyramid.txt", json!({}), 0.35),
        ("two-pyramids-nm.txt", json!({}), 0.35),
    ] {
        let fit = fitted(&sample(name, options), json!({}));
        assert_same_gradients(fit.surface.gradients(), &along_axes(0.7, along_y), 1e-3);
        assert!(fit.report.residual < 1e-3, "{name}: {}", fit.report);
    }
    let too_small = fit(&sample("three-columns.txt", json!({})), &Default::default());
    assert!(too_small.unwrap_err().to_string().contains("3 by 4"));
}

#[test]
fn a_small_crop_is_level() {
    for options in [json!({}), json!({ "symmetry": "fourfold" })] {
        let report = fitted(&sample("false-tilt.gsf", json!({})), options).report;
        assert_same_gradients(&report.gradients, &along_axes(1.414, 1.414), 5e-3);
        assert!(report.tilt[0].hypot(report.tilt[1]) < 2e-3, "{report}");
    }
}

#[test]
fn huts_and_pits_stand_in_one_floor() {
    for (name, slope, given) in [
        ("sparse-huts.gsf", 0.2, json!({ "gradients": "0.2,0;0,0.2;-0.2,0;0,-0.2;0,0" })),
        ("inverted.gsf", 1.414, json!({ "miller": "111;001" })),
    ] {
        for options in [json!({}), given] {
            let fit = fitted(&sample(name, json!({})), options);
            let gradients = [along_axes(slope, slope), vec![[0.0; 2]]].concat();
            assert_same_gradients(fit.surface.gradients(), &gradients, 0.01 * slope);
            assert_inside(&fit, 28);
            assert_eq!(crate::floors::level_facets(&fit), 1, "{name}");
        }
    }
}

#[test]
fn ridges_have_two_orientations() {
    let report = fitted(&sample("ridges.gsf", json!({})), json!({})).report;
    let [first, second] = report.gradients[..] else { panic!("{report}") };
    let angle = ((first[1] - second[1]) / (first[0] - second[0])).atan().to_degrees();
    assert!((angle.abs() - 10.0).abs() < 1.0 && report.residual < 0.03, "{report}");
    assert_eq!(report.measured_facets, 0);
}

#[test]
fn a_scanners_artefacts_add_no_facets() {
    for (name, is_striped) in [("bow.gsf", false), ("afm-artefacts.gsf", true)] {
        let fit = fitted(&sample(name, json!({})), json!({}));
        assert_inside(&fit, 165);
        assert_same_gradients(fit.surface.gradients(), &along_axes(1.414, 1.414), 0.05);
        assert!(
            fit.report.bow > 0.0 && (fit.report.line_offsets > 0.0) == is_striped,
            "{}",
            fit.report
        );
    }
}

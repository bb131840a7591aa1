//! Floors, ridges and lone hills, whose facets would wrap the box if the margin did not end them.

use facetflow_scan::Fit;
use facetflow_surface::Corner;
use serde_json::json;

use crate::support::*;
use crate::synthetic::{CONDITIONS, Kind, scan};

pub fn level_facets(fit: &Fit) -> usize {
    fit.surface.facets().filter(|facet| facet.gradient().iter().all(|x| x.abs() < 1e-3)).count()
}

/// A square pyramid of slope 1 on level ground, turned by `angle`.
fn pyramid([x, y]: [f64; 2], [a, b]: [f64; 2], height: f64, angle: f64) -> f64 {
    let (sine, cosine) = angle.sin_cos();
    let [u, v] = [cosine * (x - a) + sine * (y - b), cosine * (y - b) - sine * (x - a)];
    (height - u.abs().max(v.abs())).max(0.0)
}

#[test]
fn one_small_hill_or_pit_leaves_one_floor() {
    for (sign, angle) in [(1.0, 0.0), (-1.0, 0.0), (1.0, 0.5), (-1.0, 0.785)] {
        let fit = fitted(&drawn(|x, y| sign * pyramid([x, y], [3.03, 6.1], 0.9, angle)), json!({}));
        assert_eq!((fit.report.measured_facets, level_facets(&fit)), (4, 1), "{}", fit.report);
        assert!(fit.report.residual < 1e-3, "{}", fit.report);
    }
}

#[test]
fn hills_and_pits_share_a_floor() {
    let hills = [([2.1, 2.3], 1.2), ([7.4, 6.9], 1.5), ([9.8, 1.5], 1.0)];
    let pits = [([6.3, 2.2], 1.1), ([2.6, 7.2], 1.6), ([5.2, 9.9], 0.8)];
    for angle in [0.0, 0.4] {
        let sum = |all: [([f64; 2], f64); 3], at| {
            all.map(|(apex, size)| pyramid(at, apex, size, angle)).iter().sum::<f64>()
        };
        let fit = fitted(&drawn(|x, y| sum(hills, [x, y]) - sum(pits, [x, y])), json!({}));
        assert!(fit.report.residual < 1e-3, "{}", fit.report);
        // The pit whose tip lies between the outermost points may get a flat bottom.
        let floor = -fit.report.offset;
        let is_floor = |corner: &Corner| (corner.position[2] - floor).abs() < 1e-3;
        let floors =
            fit.surface.facets().filter(|facet| facet.outline().corners().iter().all(is_floor));
        assert_eq!(
            floors.filter(|facet| facet.outline().area() > 1e-3).count(),
            1,
            "{}",
            fit.report
        );
        assert!((16..=18).contains(&fit.report.measured_facets), "{}", fit.report);
    }
}

#[test]
fn ridges_fit_at_any_angle() {
    for degrees in [0.0_f64, 10.0, 45.0, 90.0] {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let profile = |u: f64| (0.5 * u.rem_euclid(2.6)).min(0.25 * (2.6 - u.rem_euclid(2.6)));
        let map = drawn(|x, y| profile(cosine * x + sine * y));
        let gradients = [0.5, -0.25].map(|slope| [slope * cosine, slope * sine]);
        for options in [json!({}), json!({ "gradients": gradients })] {
            let report = fitted(&map, options).report;
            assert_same_gradients(&report.gradients, &gradients, 1e-3);
            assert!(report.residual < 1e-3 && report.measured_facets == 0, "{degrees}: {report}");
        }
    }
}

#[test]
fn a_lone_pyramid_of_any_proportions_is_closed() {
    for along_y in [0.2, 0.5, 1.0, 3.0] {
        let fit = fitted(&drawn(|x, y| -(x - 4.4).abs().max(along_y * (y - 5.3).abs())), json!({}));
        assert_same_gradients(fit.surface.gradients(), &along_axes(1.0, along_y), 1e-3);
        assert!(fit.report.residual < 1e-3, "{}", fit.report);
    }
}

#[test]
fn a_floor_that_levelling_leaves_uneven_is_closed_and_not_paved_with_pits() {
    let (_, every_artefact) = CONDITIONS[7];
    let truth = scan(Kind::Mesas, every_artefact, 192, 32.0, 4);
    let report = fitted(&truth.map, json!({})).report;
    assert!(report.notes.concat().contains("the floor is still uneven"), "{report}");
    assert!(report.measured_facets < 2 * truth.areas.len(), "{report}");
}

//! Floors, bands and single planes.

use facetflow_analysis::Statistic;
use facetflow_surface::{Polygon, Surface};
use serde_json::json;

use crate::bad_input::missing;
use crate::support::*;

#[test]
fn a_floor_counts_in_totals_but_not_among_the_sizes_of_facets() {
    let study = Study::of(&[generated(json!({"start": "hillocks", "count": 50, "size": 20}))]);
    let summary = study.analyze(json!({}));
    let frame = |name| study.column("frames", name)[0];
    assert_eq!(["facets", "hills", "pits"].map(frame), [201.0, 50.0, 0.0]);
    assert_near(frame("projected_area"), 400.0, 1e-9);
    let floor = study.column("facets", "wraps").iter().position(|&wraps| wraps == 2.0).unwrap();
    assert_eq!(["sides", "holes"].map(|name| study.column("facets", name)[floor]), [200.0, 50.0]);
    // A pyramid's tip is a short roof, so it has two triangles and two faces of four sides.
    assert_near(value(&summary, "mean-sides"), 3.5, 1e-12);
    assert!(value(&summary, "area-std-over-mean") < 1.0);
    let volume: f64 = study.column("hills", "volume").iter().sum();
    assert_near(frame("mean_height"), volume / 400.0, 1e-9);
}

#[test]
fn the_length_of_ridges_is_their_mean_width_whichever_way_they_run() {
    for gradients in ["1,0;-0.5,0", "1,2;-1,-2"] {
        let study = Study::of(&[generated(json!({"gradients": gradients, "facets": 40}))]);
        let summary = study.analyze(json!({}));
        let frame = |name| study.column("frames", name)[0];
        assert_eq!(["edges", "junctions", "hills", "pits"].map(frame), [40.0, 0.0, 0.0, 0.0]);
        assert_near(frame("length"), 0.5, 1e-9);
        assert_near(frame("edge_spacing"), 0.5, 1e-9);
        let period = study.column("facets", "period")[0];
        assert_near(frame("projected_area") / period, 20.0, 1e-9);
        assert_eq!(study.column("edges", "endless"), [1.0; 40]);
        let missing = missing(&study);
        assert!(missing.contains(&"area") && missing.contains(&"edge-length"), "{missing:?}");
        assert!(!missing.contains(&"band-width") && !missing.contains(&"structure-factor"));
        assert!(!summary.to_string().contains("NaN"), "{summary}");
    }
}

#[test]
fn ridges_that_are_finer_than_the_grid_get_no_spectrum() {
    let study = Study::of(&[generated(json!({"gradients": "1,0;-1,0", "facets": 100}))]);
    for (grid, is_missing) in [(128, true), (256, false)] {
        study.analyze(json!({"grid": grid}));
        assert_eq!(missing(&study).contains(&"structure-factor"), is_missing);
    }
}

#[test]
fn a_single_plane_has_no_roughness_and_no_law_of_growth() {
    let plane = |time: f64| {
        let outer =
            [[0.0, 0.0], [BOX, 0.0], [BOX, BOX], [0.0, BOX]].map(|[x, y]| [x, y, 0.1 + time]);
        let whole = Polygon { gradient: [0.0; 2], loops: vec![outer.to_vec()] };
        Surface::from_polygons([BOX; 2], time, &[whole]).unwrap()
    };
    let study = Study::of(&[0.0, 1.0, 2.0].map(plane));
    let summary = study.analyze(json!({"from-frame": 0}));
    assert_eq!(study.column("frames", "roughness"), [0.0; 3]);
    assert!(study.column("frames", "edge_spacing").iter().all(|spacing| spacing.is_nan()));
    assert_eq!(summary.quantity("", "lambda"), None);
    assert_eq!(missing(&study).len(), Statistic::ALL.len() - 4);
    assert!(!summary.to_string().contains("NaN"), "{summary}");
}

/// In a box of 4 by 8, the band z = x rises from an endless valley. Past its crest the surface falls
/// as 2 − x, with two folds along y, 3 and 5 wide, to a second band that ends it.
fn ridge_with_two_summits(shift: f64) -> Surface {
    let mut polygons = Vec::new();
    let mut add = |gradient, corners: [[f64; 3]; 4]| {
        let outer = corners.map(|[x, y, z]| [x, y + shift, z]);
        polygons.push(Polygon { gradient, loops: vec![outer.to_vec()] });
    };
    let folds = [(0.0, 0.0), (1.5, 0.375), (3.0, 0.0), (5.5, 0.5), (8.0, 0.0)];
    for &[(from, before), (to, after)] in folds.array_windows() {
        let ends = [(from, before), (to, after)];
        let crest = ends.map(|(y, fold)| [1.0 + fold / 2.0, y, 1.0 + fold / 2.0]);
        // The second band is z = (4 − x)/5.
        let foot = ends.map(|(y, fold)| [1.5 + 1.25 * fold, y, 0.5 - 0.25 * fold]);
        add([1.0, 0.0], [[0.0, from, 0.0], crest[0], crest[1], [0.0, to, 0.0]]);
        add([-1.0, (after - before) / (to - from)], [crest[0], foot[0], foot[1], crest[1]]);
        add([-0.2, 0.0], [foot[0], [4.0, from, 0.0], [4.0, to, 0.0], foot[1]]);
    }
    Surface::from_polygons([4.0, 8.0], 0.0, &polygons).unwrap()
}

#[test]
fn a_band_is_shared_among_the_summits_on_it_wherever_the_box_cuts_it() {
    for shift in [0.0, 1.3, 4.1, 7.7] {
        let surface = ridge_with_two_summits(shift);
        assert_eq!(surface.facets().filter(|facet| facet.wraps() == 1).count(), 2);
        let study = Study::of(&[surface]);
        study.analyze(json!({}));
        let mut areas = study.column("hills", "base_area");
        areas.sort_by(f64::total_cmp);
        assert_eq!((areas.len(), study.column("frames", "pits")[0]), (2, 0.0));
        // The second band climbs to the saddles, and from there up the steeper, narrow fold.
        let of_wide_fold = 5.0 * (1.5 + 1.25 * 0.5 / 2.0);
        assert_near(areas[0], of_wide_fold, 1e-6);
        assert_near(areas[1], 32.0 - of_wide_fold, 1e-6);
    }
}

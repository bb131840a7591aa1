//! What an instrument adds to a map is found and taken out, and nothing else is.

use facetflow_format::HeightMap;
use facetflow_generate::internal::Random;
use serde_json::json;

use crate::support::*;
use crate::synthetic::{Artefact, Kind, gaussian, scan};

fn crop(map: &HeightMap, [left, bottom]: [usize; 2], [columns, rows]: [usize; 2]) -> HeightMap {
    let lines = map.heights.chunks(map.columns).skip(bottom).take(rows);
    let heights = lines.flat_map(|line| &line[left..left + columns]).copied().collect();
    let [dx, dy] = map.pitch();
    HeightMap::new(columns, rows, [dx * columns as f64, dy * rows as f64], heights)
}

#[test]
fn nothing_is_invented_from_a_small_crop() {
    let (_, map) = known(json!({ "symmetry": "fourfold", "facets": 60, "seed": 2 }));
    let mut random = Random::new(0, 0);
    let map = changed(&map, |_, z| z + 2e-3 * gaussian(&mut random));
    for corner in (0..24).map(|k| [k % 6 * 8, k / 6 * 16]) {
        for options in [json!({}), json!({ "symmetry": "fourfold" })] {
            let report = fitted(&crop(&map, corner, [40, 32]), options).report;
            let tilt = report.tilt[0].hypot(report.tilt[1]);
            assert!(tilt < 0.01 && report.bow + report.line_offsets == 0.0, "{corner:?}: {report}");
        }
    }
}

#[test]
fn a_miscut_is_not_taken_for_tilt() {
    let (truth, map) = known(json!({ "gradients": "1.3,0;0.3,1;-0.7,0;0.3,-1", "facets": 150 }));
    assert_same_gradients(fitted(&map, json!({})).surface.gradients(), truth.gradients(), 1e-3);
}

#[test]
fn line_offsets_of_every_kind_and_bow_are_undone() {
    for kind in [Kind::Pyramids, Kind::Huts] {
        let map = scan(kind, &[Artefact::Noise], 112, 32.0, 3).map;
        let plain = fitted(&map, json!({})).report;
        assert_eq!((plain.bow, plain.line_offsets, plain.tip_radius), (0.0, 0.0, 0.0));
        let rise = if kind == Kind::Huts { 0.2 } else { 1.4 };
        let mut random = Random::new(0, 0);
        let offsets: Vec<f64> = (0..map.rows).map(|_| rise * gaussian(&mut random)).collect();
        let mean = |row: &[f64]| row.iter().sum::<f64>() / row.len() as f64;
        let means: Vec<f64> = map.heights.chunks(map.columns).map(mean).collect();
        for (name, spoilt) in [
            ("rows", changed(&map, |[_, y], z| z + offsets[y as usize])),
            ("columns", changed(&map, |[x, _], z| z + offsets[x as usize])),
            ("flattened", changed(&map, |[_, y], z| z - means[y as usize])),
            ("jump", changed(&map, |[_, y], z| if y > 40.0 { z + 3.0 * rise } else { z })),
            (
                "bow",
                changed(&map, |[x, y], z| z + 1e-3 * rise * (x * x + 0.5 * (y - 30.0).powi(2))),
            ),
        ] {
            let report = fitted(&spoilt, json!({})).report;
            let misfit = report.residual * report.roughness / (plain.residual * plain.roughness);
            let miscount = report.measured_facets.abs_diff(plain.measured_facets);
            assert!(misfit < 1.05 && miscount <= 2, "{kind:?}, {name}: {report}\n{plain}");
        }
    }
}

#[test]
fn facets_that_span_whole_lines_are_not_offsets() {
    let zigzag = |x: f64| (x.rem_euclid(2.9) - 1.45).abs();
    let report = fitted(&drawn(|x, y| zigzag(x) + zigzag(y + 0.3)), json!({})).report;
    assert_same_gradients(&report.gradients, &[[1., 1.], [-1., 1.], [-1., -1.], [1., -1.]], 1e-3);
    assert_eq!(report.line_offsets, 0.0);
}

#[test]
fn a_tip_is_measured_unless_only_a_plane_is_to_be_subtracted() {
    let map = scan(Kind::Mesas, &[Artefact::Noise, Artefact::Tip, Artefact::Bow], 128, 32.0, 1).map;
    let report = fitted(&map, json!({})).report;
    assert!((report.tip_radius / 1.5 - 1.0).abs() < 0.15, "{report}");
    let report = fitted(&map, json!({ "level": "plane" })).report;
    assert_eq!((report.tip_radius, report.bow), (0.0, 0.0));
}

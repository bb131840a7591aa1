//! Maps to fit, and ways to spoil them.

use std::path::Path;

use facetflow_format::{HeightMap, read_height_map, sample_window};
use facetflow_generate::generate;
use facetflow_scan::{Fit, fit};
use facetflow_surface::Surface;
use serde_json::{Value, json};

const POINTS: usize = 80;

/// A generated surface, and a map of part of it, which is therefore not periodic.
pub fn known(options: Value) -> (Surface, HeightMap) {
    let surface = generate(&serde_json::from_value(options).unwrap()).unwrap();
    let [width, depth] = surface.domain().map(|side| 0.8 * side);
    let map = sample_window(&surface, [0.0, 0.0, width, depth], POINTS, POINTS);
    (surface, map)
}

pub fn pyramids() -> (Surface, HeightMap) {
    known(json!({ "symmetry": "fourfold", "facets": 100, "seed": 1 }))
}

pub fn drawn(height: impl Fn(f64, f64) -> f64) -> HeightMap {
    let place = |index: usize| (index as f64 + 0.5) * 10.0 / POINTS as f64;
    let heights = (0..POINTS * POINTS).map(|i| height(place(i % POINTS), place(i / POINTS)));
    HeightMap::new(POINTS, POINTS, [10.0; 2], heights.collect())
}

pub fn changed(map: &HeightMap, mut change: impl FnMut([f64; 2], f64) -> f64) -> HeightMap {
    let mut new = map.clone();
    for (index, height) in new.heights.iter_mut().enumerate() {
        *height = change(map.position(index % map.columns, index / map.columns), *height);
    }
    new
}

#[track_caller]
pub fn fitted(map: &HeightMap, options: Value) -> Fit {
    let fit = fit(map, &serde_json::from_value(options).unwrap()).unwrap();
    fit.surface.check().unwrap();
    fit
}

#[track_caller]
pub fn assert_same_gradients(found: &[[f64; 2]], expected: &[[f64; 2]], tolerance: f64) {
    let is_found =
        |e: &[f64; 2]| found.iter().any(|f| (f[0] - e[0]).hypot(f[1] - e[1]) < tolerance);
    assert!(found.len() == expected.len() && expected.iter().all(is_found), "{found:?}");
}

/// A file of tests/scans.
pub fn sample(name: &str, options: Value) -> HeightMap {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/scans").join(name);
    read_height_map(path, &serde_json::from_value(options).unwrap()).unwrap()
}

/// The gradients of a pyramid whose faces slope along the axes.
pub fn along_axes(x: f64, y: f64) -> Vec<[f64; 2]> {
    vec![[x, 0.0], [0.0, y], [-x, 0.0], [0.0, -y]]
}

//! Sampling against heights known in closed form.

use facetflow_format::{HeightMap, sample, sample_window};

use crate::support::*;

#[track_caller]
fn assert_heights(map: &HeightMap, origin: [f64; 2]) {
    for (index, z) in map.heights.iter().enumerate() {
        let [x, y] = map.position(index % map.columns, index / map.columns);
        let expected = height(x + origin[0], y + origin[1], 4.0);
        assert!((z - expected).abs() < 1e-8, "{z} for {expected} at ({x}, {y})");
    }
}

#[test]
fn every_pixel_has_the_surfaces_height() {
    // At 2 pixels every centre is a junction, and at 8 and 16 they lie on the island's edges.
    for (columns, rows) in [(1, 1), (2, 2), (6, 2), (8, 8), (16, 16), (101, 67), (300, 300)] {
        let map = sample(&egg_crate(4, 0.0), columns, rows);
        assert_eq!((map.heights.len(), map.size), (columns * rows, [4.0, 4.0]));
        assert_heights(&map, [0.0, 0.0]);
    }
}

#[test]
fn a_window_may_cross_the_periodic_edge() {
    let map = sample_window(&egg_crate(4, 0.0), [-1.5, 3.25, 7.5, 4.75], 90, 31);
    assert_eq!(map.size, [9.0, 1.5]);
    assert_heights(&map, [-1.5, 3.25]);
}

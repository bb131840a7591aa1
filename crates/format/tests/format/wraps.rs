//! Facets that wrap the box: stored, written as JSON, sampled and exported.

use facetflow_format::*;
use facetflow_surface::{Island, IslandShape, Polygon, Surface};
use serde_json::Value;

use crate::support::*;

const FOURFOLD: [[f64; 2]; 4] = [[1., 0.], [0., 1.], [-1., 0.], [0., -1.]];
const BOX: [f64; 2] = [6.0, 4.0];
/// One lies across a corner of the box.
const TIPS: [[f64; 3]; 2] = [[0.1, 3.8, 0.5], [3.0, 2.0, 0.75]];

type Height = fn(f64, f64) -> f64;

fn plane() -> Surface {
    Surface::level(BOX, &FOURFOLD).unwrap()
}

fn on_floor(islands: &[Island]) -> Surface {
    plane().with_islands(&IslandShape::of(&plane(), false).unwrap(), islands).0
}

pub fn floor() -> Surface {
    on_floor(&TIPS.map(|[x, y, height]| Island { place: [x, y], height }))
}

fn floor_height(x: f64, y: f64) -> f64 {
    let away = |gap: f64, side: f64| (gap - (gap / side).round() * side).abs();
    let under = |[u, v, z]: [f64; 3]| z - away(x - u, BOX[0]).max(away(y - v, BOX[1]));
    TIPS.map(under).into_iter().fold(0.0, f64::max)
}

fn ridge_height(x: f64, _: f64) -> f64 {
    let x = (x - 1.0).rem_euclid(6.0);
    x.min((6.0 - x) / 2.0)
}

/// One ridge along y, with slopes of 1 and −1/2.
pub fn ridge() -> Surface {
    let side = |(from, to, slope): (f64, f64, f64)| {
        let corners = [[from, 0.0], [to, 0.0], [to, 4.0], [from, 4.0]];
        let outer = corners.map(|[x, y]| [x, y, ridge_height(x, y)]);
        Polygon { gradient: [slope, 0.0], loops: vec![outer.to_vec()] }
    };
    Surface::from_polygons(BOX, 0.0, &[(1.0, 3.0, 1.0), (3.0, 7.0, -0.5)].map(side)).unwrap()
}

fn all() -> [(Surface, Height); 3] {
    [(floor(), floor_height), (ridge(), ridge_height), (plane(), |_, _| 0.0)]
}

#[track_caller]
fn assert_heights(surface: &Surface, height: Height) {
    let map = sample(surface, 60, 40);
    for (index, z) in map.heights.iter().enumerate() {
        let [x, y] = map.position(index % 60, index / 60);
        assert!((z - height(x, y)).abs() < 1e-9, "{z} at ({x}, {y})");
    }
}

/// The area seen from above of each triangle of the surface as an OBJ file.
fn triangle_areas(surface: &Surface) -> Vec<f64> {
    let scratch = Scratch::new();
    let path = scratch.path("a.obj");
    export_surface(surface, &Provenance::default(), &path, &ExportOptions::default()).unwrap();
    let text = std::fs::read_to_string(path).unwrap();
    let rows = |kind: &str| -> Vec<Vec<f64>> {
        let lines = text.lines().filter_map(|line| line.strip_prefix(kind));
        lines.map(|line| line.split(' ').map(|x| x.parse().unwrap()).collect()).collect()
    };
    let points = rows("v ");
    let area = |face: &Vec<f64>| {
        let [a, b, c] = [0, 1, 2].map(|k| &points[face[k] as usize - 1]);
        ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2.0
    };
    rows("f ").iter().map(area).collect()
}

#[test]
fn they_are_stored_exactly_with_their_counts() {
    let scratch = Scratch::new();
    let counts = [(1, 12), (2, 0), (1, 0)];
    for ((surface, height), counts) in all().into_iter().zip(counts) {
        write_surface(scratch.path("a.facets"), &Provenance::default(), &surface).unwrap();
        let mut reader = Reader::open(scratch.path("a.facets")).unwrap();
        let summary = &reader.summaries()[0];
        assert_eq!((summary.wrapping_facets, summary.junctions), counts);
        assert_eq!(reader.frame(0).unwrap().surface, surface);
        assert_heights(&surface, height);
    }
}

#[test]
fn json_marks_their_pieces_and_keeps_the_orientations_of_nuclei() {
    let scratch = Scratch::new();
    let path = scratch.path("a.json");
    for (surface, height) in all() {
        write_json(&path, &Provenance::default(), &surface).unwrap();
        let value: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        for (index, polygon) in value["facets"].as_array().unwrap().iter().enumerate() {
            let part_of = polygon["part_of"].as_u64().map(|facet| facet as usize);
            let facet = surface.facet(part_of.unwrap_or(index));
            assert_eq!(part_of.is_some(), facet.wraps() > 0);
            assert!(index == facet.index() || index >= surface.facet_count());
        }
        let (back, _) = read_json(&path).unwrap();
        let counts = |s: &Surface| [s.facet_count(), s.edge_count(), s.gradients().len()];
        assert_eq!(counts(&back), counts(&surface));
        assert_heights(&back, height);
    }
    let text = std::fs::read_to_string(&path).unwrap().replace("[0.0,1.0]", "[0.0,1e9]");
    refused(read_json(scratch.file("b.json", text)), &["b.json", "unused_gradients", "1e6"]);
}

#[test]
fn their_triangles_cover_the_box_once() {
    let place = |index: u32| [index % 30, index / 30].map(|step| 0.2 * f64::from(step));
    let many = Vec::from_iter((0..600).map(|index| Island { place: place(index), height: 0.05 }));
    assert_eq!(on_floor(&many).facet_count(), 2401);
    for surface in [floor(), ridge(), plane(), on_floor(&many)] {
        let areas = triangle_areas(&surface);
        assert!(areas.iter().all(|&area| area > -1e-12));
        assert!((areas.iter().sum::<f64>() - 24.0).abs() < 1e-9);
    }
}

#[test]
fn no_window_holds_one() {
    let mut scan = Provenance::default();
    scan.window = Some([-1.0, -1.0, 5.0, 3.0]);
    let measured = |surface: Surface| {
        surface.facets().filter(|facet| scan.is_measured(&facet.outline(), BOX)).count()
    };
    assert_eq!([floor(), ridge(), plane()].map(measured), [8, 0, 0]);
}

//! The scene and its painting, against heights sampled by other code.

use facetflow_format::{HeightMap, sample_window};
use facetflow_generate::Symmetry;

use super::camera::Camera;
use super::paint::{Fill, Painter};
use super::palette;
use super::scene::Scene;
use crate::options::Options;

const GRID: usize = 600;

fn scene() -> (Scene, HeightMap) {
    let mut options = facetflow_generate::Options::default();
    (options.symmetry, options.facets) = (Some(Symmetry::Threefold), 60);
    let surface = facetflow_generate::generate(&options).unwrap();
    let window = [-2.0, -1.0, 3.0, 3.0];
    (Scene::new(&surface, window).unwrap(), sample_window(&surface, window, GRID, GRID))
}

#[test]
fn heights_are_those_of_the_window() {
    let (scene, map) = scene();
    let (heights, count) = (scene.heights(), map.heights.len() as f64);
    let mean = map.heights.iter().sum::<f64>() / count;
    let variance = map.heights.iter().map(|height| (height - mean).powi(2)).sum::<f64>() / count;
    assert!(
        (heights.mean - mean).abs() < 1e-4 && (heights.roughness - variance.sqrt()).abs() < 1e-4
    );
    assert!((heights.lowest - map.heights.iter().copied().fold(f64::MAX, f64::min)).abs() < 0.02);
    assert!((heights.highest - map.heights.iter().copied().fold(f64::MIN, f64::max)).abs() < 0.02);
}

#[test]
fn an_oblique_view_shows_what_each_line_of_sight_meets_first() {
    let (scene, map) = scene();
    let (heights, pixels) = (scene.heights(), 600);
    let (floor, relief) = (heights.lowest, heights.highest - heights.lowest);
    for (azimuth, elevation) in [(20.0f64, 25.0f64), (215.0, 50.0)] {
        let camera = Camera::new(&Options {
            azimuth: Some(azimuth),
            elevation: Some(elevation),
            ..Options::default()
        });
        let fill = Fill::Height([floor, heights.highest]);
        let image =
            Painter { scene: &scene, camera, fill, shaded: false, floor, relief, line_width: None }
                .image([pixels; 2]);
        let (low, size) = camera.bounds(scene.size, relief);
        let ((sin, cos), (rise, run)) =
            (azimuth.to_radians().sin_cos(), elevation.to_radians().sin_cos());
        let (mut hits, mut misses, mut tried) = (0, 0, 0);
        for (column, row) in (3..pixels)
            .step_by(11)
            .flat_map(|column| (3..pixels).step_by(11).map(move |row| (column, row)))
        {
            let right = low[0] + size[0] * (column as f64 + 0.5) / pixels as f64;
            let up = low[1] + size[1] * (1.0 - (row as f64 + 0.5) / pixels as f64);
            // Down the line of sight, to the first point inside the block: its level and its depth.
            let met = (0..=1000).rev().map(|step| f64::from(step) / 1000.0).find_map(|level| {
                let away = (up - level * relief * run) / rise;
                let shares = [
                    (right * cos - away * sin) / scene.size[0],
                    (right * sin + away * cos) / scene.size[1],
                ];
                let [x, y] = shares.map(|share| {
                    (0.0..1.0).contains(&share).then_some((share * GRID as f64) as usize)
                });
                let depth = map.heights[y? * GRID + x?] - floor - level * relief;
                (depth >= 0.0).then_some((level, depth))
            });
            let colour: [u8; 3] = image.rgb[3 * (row * pixels + column)..][..3].try_into().unwrap();
            let right = match met {
                None => colour == [255; 3],
                Some((_, depth)) if depth > 0.03 => colour[0] == colour[1] && colour[0] < 200,
                Some((level, _)) => {
                    hits += 1;
                    colour
                        .iter()
                        .zip(palette::height(level))
                        .all(|(got, wanted)| got.abs_diff(wanted) <= 10)
                }
            };
            (misses, tried) = (misses + usize::from(!right), tried + 1);
        }
        // Pixels on a silhouette blend two colours, and there are about this many of them.
        assert!(
            hits > tried / 4 && misses < tried / 40,
            "{hits} hits and {misses} misses in {tried}"
        );
    }
}

#[test]
fn panels_of_about_the_same_grain_are_outlined_alike() {
    let widths = super::view::line_widths(&[35.0, 124.0, 112.0, 360.0], crate::Edges::Auto);
    assert_eq!(widths.iter().map(Option::is_some).collect::<Vec<_>>(), [false, true, true, true]);
}

#[test]
fn a_floor_is_cut_open_along_no_ridge_or_valley() {
    use super::scene::{Edge, Scene, edges};
    use facetflow_surface::{Island, IslandShape, Surface};

    let floor = Surface::level([4.0; 2], &[[1., 0.], [0., 1.], [-1., 0.], [0., -1.]]).unwrap();
    let over_the_corner = [Island { place: [0.1, 3.8], height: 0.5 }];
    let surface = floor.with_islands(&IslandShape::of(&floor, false).unwrap(), &over_the_corner).0;
    let scene = Scene::new(&surface, [2.0, 2.0, 6.0, 6.0]).unwrap();
    let of_floor = scene.patches.iter().filter(|patch| patch.wraps);
    let sides = of_floor.flat_map(|patch| scene.loops(patch)).flat_map(edges);
    let drawn = sides.filter(|(from, _)| from.edge != Edge::Cut);
    let length: f32 = drawn.map(|(a, b)| (a.at[0] - b.at[0]).hypot(a.at[1] - b.at[1])).sum();
    // The pyramid's base is 1 by 1, a quarter of the window each way.
    assert!((length - 1.0).abs() < 1e-5, "{length}");
    assert!((scene.heights().mean - 0.5 / 3.0 / 16.0).abs() < 1e-6);
}

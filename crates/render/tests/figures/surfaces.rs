use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use facetflow_format::{HeightMap, Provenance, Writer, sample_window};
use facetflow_generate::Symmetry;
use facetflow_render::{
    Colour, Edges, Legend, Options, Panel, Plot, draw_fit, draw_surfaces, render,
};
use facetflow_surface::Surface;

use crate::{Picture, drawn, options, refusal, surface, words};

const DPI: u32 = 200;
/// A lone panel with no heading fills the default width, less half a millimetre all round.
const SIDE: f64 = 84.0;

fn picture(surface: &Surface, window: [f64; 4], set: impl FnOnce(&mut Options)) -> Picture {
    let options = options(|o| {
        (o.dpi, o.edges, o.legend) = (Some(DPI), Some(Edges::Off), Some(Legend::None));
        set(o);
    });
    Picture::read(&drawn("png", |path| {
        draw_surfaces(&[Panel::new(surface, "").window(window)], path, &options)
    }))
}

/// A square window over the corner of the box, where four periodic images meet.
fn over_the_corner(surface: &Surface) -> [f64; 4] {
    let half = 0.6 * surface.domain()[0];
    [-half, -half, half, half]
}

/// The orientation under each of a grid of places in the picture, found from sampled heights
/// alone. Places within two pixels of an edge are left out.
fn orientations(surface: &Surface, window: [f64; 4]) -> Vec<([f64; 2], usize)> {
    let count = 300;
    let map = sample_window(surface, window, count, count);
    let (pitch, height) =
        (map.size[0] / count as f64, |column: usize, row: usize| map.heights[row * count + column]);
    let mut found = Vec::new();
    for (column, row) in
        (2..count - 2).flat_map(|column| (2..count - 2).map(move |row| (column, row)))
    {
        let level = |[p, q]: [f64; 2]| {
            let miss = |i: usize, j: usize| {
                height(column + i - 1, row + j - 1)
                    - height(column, row)
                    - pitch * (p * (i as f64 - 1.0) + q * (j as f64 - 1.0))
            };
            (0..3).all(|i| (0..3).all(|j| miss(i, j).abs() < 1e-9))
        };
        let place = [column as f64 + 0.5, (count - row) as f64 - 0.5]
            .map(|cells| 0.5 + SIDE * cells / count as f64);
        found.extend(
            surface
                .gradients()
                .iter()
                .position(|&gradient| level(gradient))
                .map(|orientation| (place, orientation)),
        );
    }
    assert!(found.len() > count * count / 2);
    found
}

/// Each orientation must have one colour, and its own, wherever it is: a streak or a filled hole breaks that.
fn assert_colours_follow_orientation(surface: &Surface, window: [f64; 4]) {
    let places = orientations(surface, window);
    for vector_limit in [0, usize::MAX] {
        let picture = picture(surface, window, |o| o.vector_limit = Some(vector_limit));
        let mut colours = BTreeMap::new();
        for &(place, orientation) in &places {
            let colour = picture.at(place, DPI);
            assert_eq!(
                *colours.entry(orientation).or_insert(colour),
                colour,
                "at {place:?} with vector limit {vector_limit}"
            );
        }
        assert_eq!(
            colours.values().collect::<std::collections::BTreeSet<_>>().len(),
            colours.len()
        );
    }
}

#[test]
fn facets_across_the_periodic_edge_draw_without_streaks() {
    for symmetry in [Symmetry::Threefold, Symmetry::Fourfold, Symmetry::Sixfold, Symmetry::Terraced]
    {
        let surface = surface(symmetry, 120, 1);
        assert_colours_follow_orientation(&surface, over_the_corner(&surface));
    }
}

#[test]
fn what_stands_in_a_hole_is_seen() {
    let surface = crate::pedestals::surface();
    assert!(surface.facets().filter(|facet| facet.outline().loops().count() > 1).count() >= 2);
    // The last window lies wholly within the outer loops of both facets with holes.
    for window in [over_the_corner(&surface), [0.0, 0.0, 20.0, 20.0], [8.7, 8.7, 11.3, 11.3]] {
        assert_colours_follow_orientation(&surface, window);
    }
}

#[test]
fn colour_follows_height() {
    let surface = surface(Symmetry::Sixfold, 60, 2).raised(1e6);
    let window = over_the_corner(&surface);
    let (map, range) = (sample_window(&surface, window, 40, 40), [1e6 - 1.0, 1e6 + 1.0]);
    let picture = picture(&surface, window, |o| {
        (o.colour, o.height_range) = (Some(Colour::Height), Some(range))
    });
    for (index, height) in map.heights.iter().enumerate() {
        let place = [(index % 40) as f64 + 0.5, 39.5 - (index / 40) as f64]
            .map(|cells| 0.5 + SIDE * cells / 40.0);
        let expected = colorous::VIRIDIS
            .eval_continuous(((height - range[0]) / 2.0).clamp(0.0, 1.0))
            .into_array();
        let colour = picture.at(place, DPI);
        assert!(
            (0..3).all(|channel| colour[channel].abs_diff(expected[channel]) <= 8),
            "{colour:?} for {expected:?}"
        );
    }
}

#[test]
fn ridges_are_light_and_valleys_dark() {
    let (surface, window) = (crate::pedestals::surface(), [0.0, 0.0, 20.0, 20.0]);
    for vector_limit in [0, usize::MAX] {
        let picture = picture(&surface, window, |o| {
            (o.edges, o.vector_limit, o.dpi) = (Some(Edges::On), Some(vector_limit), Some(400))
        });
        let at = |x: f64, y: f64| {
            picture.at([0.5 + SIDE * x / 20.0, 0.5 + SIDE * (1.0 - y / 20.0)], 400)
        };
        assert_eq!(at(10.0, 10.0 + crate::pedestals::RIM), [255; 3]);
        assert!(at(10.0, 10.0 + crate::pedestals::FOOT).iter().all(|&channel| channel < 40));
    }
}

#[test]
fn the_oblique_view_is_the_same_on_any_number_of_threads() {
    let surface = surface(Symmetry::Fourfold, 400, 3);
    let options = options(|o| o.plot = Some(Plot::Oblique));
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            drawn("pdf", |path| draw_surfaces(&[Panel::new(&surface, "")], path, &options))
        })
    };
    assert!(on(1) == on(3));
}

#[test]
fn the_scale_bar_is_as_long_as_it_says() {
    let surface = surface(Symmetry::Fourfold, 100, 1);
    let panel = [Panel::new(&surface, "").window([0.0, 0.0, 10.0, 10.0]).unit("um")];
    let options = options(|o| (o.legend, o.dpi) = (Some(Legend::None), Some(254)));
    assert_eq!(words(&drawn("svg", |path| draw_surfaces(&panel, path, &options))), ["2 µm"]);
    let picture = Picture::read(&drawn("png", |path| draw_surfaces(&panel, path, &options)));
    let below = picture.pixels.chunks(picture.width).skip(850);
    let longest =
        below.flat_map(|row| row.split(|pixel| pixel[0] > 128)).map(<[_]>::len).max().unwrap();
    assert!(longest.abs_diff(840 * 2 / 10) <= 1, "{longest}");
}

/// A file whose frames are unrelated surfaces of one size.
fn file(folder: &Path, name: &str, symmetry: Symmetry) -> PathBuf {
    let path = folder.join(name);
    let mut writer = Writer::create(&path, &Provenance::default()).unwrap();
    let first = surface(symmetry, 100, 0);
    for frame in [
        first.clone(),
        first.upside_down(),
        first.clone().raised(1.0),
        first.upside_down().raised(1.0),
    ] {
        writer.write_frame(&frame, &[] as &[(&str, u64)]).unwrap();
    }
    writer.finish().unwrap();
    path
}

#[test]
fn a_grid_has_a_column_for_each_file_and_one_window() {
    let folder = tempfile::tempdir().unwrap();
    let inputs = [
        file(folder.path(), "a.facets", Symmetry::Fourfold),
        file(folder.path(), "b.facets", Symmetry::Sixfold),
    ];
    let options = options(|o| (o.plot, o.save_data) = (Some(Plot::Grid), true));
    let files = render(&inputs, &folder.path().join("grid.png"), &options).unwrap().files;
    let csv = std::fs::read_to_string(&files[1]).unwrap();
    let rows: Vec<Vec<&str>> = csv.lines().skip(1).map(|row| row.split(',').collect()).collect();
    assert_eq!(rows.iter().map(|row| row[1].trim_matches('"')).collect::<String>(), "ababab");
    assert!(rows.iter().all(|row| row[4..] == rows[0][4..]));
}

#[test]
fn an_animation_has_every_frame() {
    let folder = tempfile::tempdir().unwrap();
    let inputs = [file(folder.path(), "a.facets", Symmetry::Fourfold)];
    for elevation in [None, Some(40.0)] {
        let options = options(|o| {
            (o.plot, o.elevation, o.fps) = (Some(Plot::Animation), elevation, Some(4.0))
        });
        let gif = drawn("gif", |path| render(&inputs, path, &options));
        let frames: Vec<_> =
            gif::Decoder::new(&gif[..]).unwrap().into_iter().map(Result::unwrap).collect();
        assert_eq!(frames.iter().map(|frame| frame.delay).collect::<Vec<_>>(), [25, 25, 25, 125]);
        assert!(frames[0].buffer != frames[1].buffer);
        let png = drawn("png", |path| render(&inputs, path, &options));
        let reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap();
        assert_eq!(reader.info().animation_control.unwrap().num_frames, 4);
    }
}

#[test]
fn requests_that_the_file_cannot_meet_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let inputs = [file(folder.path(), "a.facets", Symmetry::Fourfold)];
    type Set = fn(&mut Options);
    let cases: [(Set, &str, &str); 6] = [
        (|o| o.frame = vec![4], "png", "its frames are 0 to 3"),
        (|o| o.plot = Some(Plot::Area), "png", "facetflow analyze"),
        (|o| o.plot = Some(Plot::Animation), "pdf", ".gif"),
        (|o| o.window = Some([0.0, 0.0, 1e9, 1e9]), "png", "times the box"),
        (|o| o.labels = vec!["a".into(), "b".into()], "png", "one label for each input"),
        (|_| {}, "gif", "animation"),
    ];
    for (set, extension, expected) in cases {
        let message = refusal(extension, |path| render(&inputs, path, &options(set)));
        assert!(message.contains(expected), "{message}");
    }
    let disguised = [file(folder.path(), "b.png", Symmetry::Fourfold)];
    assert!(
        render(&disguised, &disguised[0], &Options::default())
            .unwrap_err()
            .to_string()
            .contains("is an input")
    );
}

#[test]
fn a_scan_is_drawn_with_y_upward_and_its_residual() {
    let scan = HeightMap::new(2, 2, [1.0, 1.0], vec![0.0, 0.0, f64::NAN, 1.0]);
    let fit = HeightMap::new(2, 2, [1.0, 1.0], vec![0.25, 0.25, 1.0, 0.75]);
    let figure = |extension| drawn(extension, |path| draw_fit(&scan, &fit, path, &options(|_| {})));
    assert!(words(&figure("svg")).contains(&"scan − fit, rms 0.25".to_owned()));
    let picture = Picture::read(&figure("png"));
    assert_eq!(picture.at([15.0, 20.0], 100), [128; 3]);
    assert_eq!(picture.at([45.0, 20.0], 100), colorous::VIRIDIS.eval_continuous(1.0).into_array());
    let other = HeightMap::new(4, 1, [1.0, 1.0], vec![0.0; 4]);
    assert!(
        refusal("png", |path| draw_fit(&scan, &other, path, &Options::default()))
            .contains("one grid")
    );
}

#[test]
fn a_grid_fits_on_a_page_and_its_key_has_each_arrow_once() {
    let folder = tempfile::tempdir().unwrap();
    let inputs = [("three", Symmetry::Threefold), ("four", Symmetry::Fourfold)]
        .map(|(name, symmetry)| file(folder.path(), name, symmetry));
    let grid = options(|o| (o.plot, o.vector_limit) = (Some(Plot::Grid), Some(0)));
    let svg = String::from_utf8(drawn("svg", |path| render(&inputs, path, &grid))).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let height = document.root_element().attribute("height").unwrap().trim_end_matches("mm");
    assert!((215.0..=220.0).contains(&height.parse::<f64>().unwrap()), "{height}");

    // The panels are images, so the only triangles are the arrows' heads. The frames have
    // ten orientations, of which two pairs fall the same way.
    let is_triangle = |node: &roxmltree::Node| {
        node.attribute("fill").is_some_and(|fill| fill != "none")
            && node.attribute("d").is_some_and(|steps| steps.matches(' ').count() == 4)
    };
    assert_eq!(document.descendants().filter(is_triangle).count(), 8);
}

#[test]
fn the_labels_of_a_colour_bar_stay_apart() {
    for size in [3e-9, 7e-7, 1e-4, 0.0123, 1.0, 4.4e5] {
        let heights = |low: f64| vec![low * size, -size, size, 0.3 * size];
        let [scan, fit] = [0.0, 0.47].map(|low| HeightMap::new(2, 2, [size, size], heights(low)));
        let svg = drawn("svg", |path| draw_fit(&scan, &fit, path, &Options::default()));
        let document = roxmltree::Document::parse(std::str::from_utf8(&svg).unwrap()).unwrap();
        let extent = |node: roxmltree::Node| {
            let place = node.attribute("transform")?.strip_prefix("translate(")?;
            let (left, baseline) = place.trim_end_matches(')').split_once(' ')?;
            let left: f64 = left.parse().ok()?;
            let right = left + node.attribute("textLength")?.parse::<f64>().ok()?;
            Some((baseline.to_owned(), left, right))
        };
        let labels: Vec<_> = document.descendants().filter_map(extent).collect();
        assert!(labels.len() >= 13, "{size}: {labels:?}");
        for pair in labels.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            assert!(pair[1].1 > pair[0].2 + 50.0, "{size}: {pair:?}");
        }
    }
}

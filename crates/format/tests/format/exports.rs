//! Exports, parsed back. `tests/checks/exports.py` opens them with vtk and meshio as well.

use std::collections::HashMap;
use std::fs;

use facetflow_format::*;

use crate::support::*;

/// The true area, and the area seen from above, which is negative for a clockwise triangle.
fn areas([a, b, c]: [[f64; 3]; 3]) -> [f64; 2] {
    let [u, v] = [b, c].map(|point| [0, 1, 2].map(|k| point[k] - a[k]));
    let normal =
        [0, 1, 2].map(|k| u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3]);
    [normal.iter().map(|x| x * x).sum::<f64>().sqrt() / 2.0, normal[2] / 2.0]
}

fn plain(scratch: &Scratch, name: &str, lift: f64) -> (Vec<u8>, Exported) {
    let (surface, path) = (egg_crate(4, 0.0).raised(lift), scratch.path(name));
    let exported =
        export_surface(&surface, &Provenance::default(), &path, &ExportOptions::default());
    (fs::read(path).unwrap(), exported.unwrap())
}

#[test]
fn obj_is_one_sheet_with_the_surfaces_area() {
    let text = String::from_utf8(plain(&Scratch::new(), "a.OBJ", 0.0).0).unwrap();
    let rows = |tag: &str| -> Vec<[f64; 3]> {
        let numbers = |row: &str| row.split(' ').map(|x| x.parse().unwrap()).collect::<Vec<_>>();
        text.lines()
            .filter_map(|l| l.strip_prefix(tag))
            .map(|row| numbers(row).try_into().unwrap())
            .collect()
    };
    let points = rows("v ");
    let faces: Vec<[usize; 3]> =
        rows("f ").iter().map(|face| face.map(|at| at as usize - 1)).collect();
    let areas: Vec<[f64; 2]> = faces.iter().map(|face| areas(face.map(|at| points[at]))).collect();
    assert!((areas.iter().map(|a| a[0]).sum::<f64>() - area(4.0)).abs() < 1e-7);
    assert!((areas.iter().map(|a| a[1]).sum::<f64>() - 16.0).abs() < 1e-12);

    let mut edges = HashMap::<[usize; 2], usize>::new();
    for [a, b] in faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]) {
        *edges.entry([a.min(b), a.max(b)]).or_default() += 1;
    }
    let length =
        |[a, b]: [usize; 2]| (points[a][0] - points[b][0]).hypot(points[a][1] - points[b][1]);
    let rim: f64 = edges.iter().filter(|edge| *edge.1 == 1).map(|edge| length(*edge.0)).sum();
    assert!((rim - 16.0).abs() < 1e-6, "only the box's border is open, not {rim}");
}

#[test]
fn stl_keeps_the_area_even_far_above_zero() {
    for lift in [0.0, 1e7] {
        let (bytes, exported) = plain(&Scratch::new(), "a.stl", lift);
        let records = bytes[84..].as_chunks::<50>().0;
        assert_eq!(bytes[80..84], (records.len() as u32).to_le_bytes());
        let triangle = |record: &[u8; 50]| {
            let number = |at: usize| f64::from(f32::from_le_bytes(record.as_chunks().0[at]));
            areas([3, 6, 9].map(|first| [0, 1, 2].map(|k| number(first + k))))[0]
        };
        assert!((records.iter().map(triangle).sum::<f64>() - area(4.0)).abs() < 1e-5);
        assert_eq!(exported.notes.len(), usize::from(lift > 0.0));
    }
}

#[test]
fn height_maps_hold_the_measured_window_in_its_unit() {
    let (scratch, surface) = (Scratch::new(), egg_crate(4, 0.0));
    let mut options = ExportOptions::default();
    options.resolution = Some(30);
    for (kind, lift) in
        [("gsf", 0.0), ("gsf", 1e6), ("npy", 0.0), ("csv", 0.0), ("txt", 0.0), ("xyz", 0.0)]
    {
        let path = scratch.path(&format!("a.{kind}"));
        export_surface(&surface.clone().raised(lift), &provenance(), &path, &options).unwrap();
        let mut reading = MapOptions::default();
        reading.width = ["npy", "csv"].contains(&kind).then(|| "3um".parse().unwrap());
        let map = read_height_map(&path, &reading).unwrap();
        assert_eq!((map.columns, map.rows, map.size), (30, 20, [3.0, 2.0]), "{kind}");
        assert_eq!(map.unit.as_deref(), Some("µm"));
        for (index, z) in map.heights.iter().enumerate() {
            let [x, y] = map.position(index % 30, index / 30);
            assert!((z - lift - height(x, y, 4.0)).abs() < 1e-6, "{kind}");
        }
    }
}

#[test]
fn a_time_series_lists_every_frame_under_any_name() {
    let scratch = Scratch::new();
    scratch.run();
    let mut reader = Reader::open(scratch.path("run.facets")).unwrap();
    let exported =
        export(&mut reader, scratch.path("<a> & \"b\".pvd"), &ExportOptions::default()).unwrap();
    assert_eq!(exported.files.iter().filter(|file| file.is_file()).count(), 4);
    let list = fs::read_to_string(&exported.files[0]).unwrap();
    assert!(
        list.contains(r#"timestep="1.25" part="0" file="&lt;a&gt; &amp; &quot;b&quot;_0002.vtp""#)
    );
}

#[test]
fn the_frame_is_the_last_unless_told_and_bad_requests_are_refused() {
    let scratch = Scratch::new();
    scratch.run();
    let mut reader = Reader::open(scratch.path("run.facets")).unwrap();
    let mut options = ExportOptions::default();
    for (frame, time) in [(None, 1.25), (Some(1), 0.5)] {
        options.frame = frame;
        export(&mut reader, scratch.path("one.facets"), &options).unwrap();
        assert_eq!(Reader::open(scratch.path("one.facets")).unwrap().summaries()[0].time, time);
    }
    refused(export(&mut reader, scratch.path("a.step"), &options), &["a.step", ".vtp"]);
    refused(export(&mut reader, scratch.path("./run.facets"), &options), &["own input"]);
    options.resolution = Some(64);
    refused(
        export(&mut reader, scratch.path("a.obj"), &options),
        &["only to writing a height map"],
    );
    options.resolution = Some(1 << 40);
    refused(export(&mut reader, scratch.path("a.npy"), &options), &["resolution", "16384"]);
}

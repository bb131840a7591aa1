//! Hills and pits of known size, families' shares, and distributions in real units.

use facetflow_analysis::{Query, Statistic};
use facetflow_format::{Crystal, Provenance, Wafer, sample};
use facetflow_generate::{Face, Relief, Solid, sculpt};
use facetflow_surface::{Island, IslandShape, Surface};
use serde_json::json;

use crate::support::*;

const GRADIENTS: [[f64; 2]; 5] = [[1., 0.], [0., 1.], [-1., 0.], [0., -1.], [0., 0.]];

/// Slopes of 1 round a level top that reaches `half` each way, or is cut off at `cap`.
fn hill([x, y, z]: [f64; 3], half: [f64; 2], cap: Option<f64>) -> Solid {
    let side = |k: usize| {
        let [p, q] = GRADIENTS[k];
        Face::new(k, [x - p * half[0], y - q * half[1], z])
    };
    let top = cap.map(|height| Face::new(4, [x, y, height]));
    Solid::new(Relief::Hill, (0..4).map(side).chain(top).collect::<Vec<_>>())
}

/// The terrace's flanks are askew, so that none lies in one plane with its periodic image.
const FLANKS: [[f64; 2]; 4] = [[4.0, 0.125], [-0.125, 4.0], [-4.0, -0.125], [0.125, -4.0]];

/// These hills on a terrace at z = 0 that is 44 wide, with a trench round it.
fn on_terrace(hills: impl IntoIterator<Item = Solid>) -> Surface {
    let flanks = (5..9).map(|k| Face::new(k, [24.0, 24.0, 88.0]));
    let terrace = Solid::new(Relief::Hill, flanks.chain([Face::new(4, [24.0, 24.0, 0.0])]));
    let solids: Vec<_> = [terrace].into_iter().chain(hills).collect();
    sculpt(&[&GRADIENTS[..], &FLANKS].concat(), [BOX; 2], &solids).unwrap()
}

fn apex(index: u32) -> [f64; 3] {
    let [x, y] = [index % 5, index / 5].map(|step| f64::from(8 + 8 * step));
    [x, y, 0.5 + f64::from(index) / 8.0]
}

fn twenty_five() -> Surface {
    on_terrace((0..25).map(|index| hill(apex(index), [0.0; 2], None)))
}

/// The same pyramids, or pits of their shape, on a floor that wraps the box.
fn twenty_five_on_a_floor(is_pit: bool) -> Surface {
    let floor = Surface::level([BOX; 2], &GRADIENTS).unwrap();
    let islands = (0..25).map(apex).map(|[x, y, height]| Island { place: [x, y], height });
    floor.with_islands(&IslandShape::of(&floor, is_pit).unwrap(), &Vec::from_iter(islands)).0
}

/// Rows of x, y, height, base area, volume and spacing, from the least volume up.
fn listed(study: &Study, table: &str) -> Vec<[f64; 6]> {
    study.analyze(json!({}));
    let names = ["x", "y", "height", "base_area", "volume", "spacing"];
    let columns = names.map(|name| study.column(table, name));
    let mut rows: Vec<[f64; 6]> =
        (0..columns[0].len()).map(|row| columns.each_ref().map(|column| column[row])).collect();
    rows.sort_by(|a, b| a[4].total_cmp(&b[4]));
    rows
}

#[track_caller]
fn assert_row(found: [f64; 6], expected: [f64; 6]) {
    found.into_iter().zip(expected).for_each(|(a, b)| assert_near(a, b, 1e-6 * b));
}

#[test]
fn separate_pyramids_are_hills_of_their_exact_size_and_pits_upside_down() {
    for (surface, table) in [
        (twenty_five(), "hills"),
        (twenty_five().upside_down(), "pits"),
        (twenty_five_on_a_floor(false), "hills"),
        (twenty_five_on_a_floor(true), "pits"),
    ] {
        let study = Study::of(&[surface.raised(100.0)]);
        let rows = listed(&study, table);
        assert_eq!((rows.len(), study.column("frames", table)), (25, vec![25.0]));
        for (row, [x, y, h]) in rows.into_iter().zip((0..).map(apex)) {
            assert_row(row, [x, y, h, 4.0 * h * h, 4.0 * h * h * h / 3.0, 8.0]);
        }
    }
}

#[test]
fn hills_that_are_skipped_are_not_counted_as_none() {
    let study = Study::of(&[twenty_five()]);
    study.analyze(json!({}));
    study.analyze(json!({"skip": ["hills"]}));
    assert!(study.column("frames", "hills")[0].is_nan());
    assert!(
        !study.out().join("hills.parquet").exists() && !study.out().join("pits.parquet").exists()
    );
    assert!(study.query(Statistic::HillHeight, &Query::default()).is_err());
}

#[test]
fn a_roof_and_a_mesa_are_one_hill_each() {
    let roof = hill([10.0, 10.0, 1.0], [3.0, 0.0], None);
    let mesa = hill([10.0, 30.0, 3.0], [0.0; 2], Some(2.0));
    let rows = listed(&Study::of(&[on_terrace([roof, mesa])]), "hills");
    assert_eq!(rows.len(), 2);
    assert_row(rows[0], [10.0, 10.0, 1.0, 16.0, 4.0 / 3.0 + 6.0, 20.0]);
    assert_row(rows[1], [10.0, 30.0, 2.0, 36.0, 4.0 * (27.0 - 1.0) / 3.0, 20.0]);
}

#[test]
fn a_facet_that_two_summits_share_is_parted_below_their_saddle() {
    let twin = |x: f64| {
        let face = |k: usize| Face::new(k, [x, 20.0, 2.0]);
        Solid::new(Relief::Hill, vec![face(0), face(1).shared(1), face(2), face(3).shared(3)])
    };
    let rows = listed(&Study::of(&[on_terrace([twin(20.0), twin(22.0)])]), "hills");
    assert_eq!(rows.len(), 2);
    // Each loses what lies more than 1 from its axis: a wedge 1 high, 1 deep and 2 to 4 long.
    for row in rows {
        assert_row(row, [row[0], 20.0, 2.0, 12.0, 32.0 / 3.0 - 5.0 / 3.0, 2.0]);
    }
}

#[test]
fn a_scan_counts_only_whole_hills_and_all_of_its_floor() {
    let study = Study::new().with_run(&scan([3.0, 3.0, 32.0, 29.0]), &[twenty_five()], &[]);
    let rows = listed(&study, "hills");
    assert_eq!(rows.len(), 9);
    assert!(rows[0][5].is_nan(), "the border is nearer than any neighbour");
    assert_near(rows[4][5], 8.0, 1e-6);
    let base = |index: u32| 4.0 * apex(index)[2].powi(2);
    let covered: f64 =
        [0, 5, 10].map(|i| (i..i + 3).map(base).sum::<f64>() + base(i + 3) / 2.0).iter().sum();
    let curves = study.curves(Statistic::FamilyShare);
    assert_eq!([&curves[0].series, &curves[1].series], ["level", "slope 1"]);
    assert_near(curves[1].points[0].y, covered / (29.0 * 26.0), 1e-7);
}

#[test]
fn hills_tile_a_random_surface_and_hold_its_volume() {
    for (symmetry, start) in [("threefold", "mix"), ("fourfold", "mix"), ("sixfold", "pits")] {
        let options = json!({"symmetry": symmetry, "start": start, "facets": 400});
        let surface =
            facetflow_generate::generate(&serde_json::from_value(options).unwrap()).unwrap();
        let area: f64 = surface.domain().iter().product();
        let study = Study::of(&[surface]);
        study.analyze(json!({}));
        for (table, sign) in [("hills", 1.0), ("pits", -1.0)] {
            let [z, height, base, volume] =
                ["z", "height", "base_area", "volume"].map(|name| study.column(table, name));
            assert_near(base.iter().sum(), area, 1e-5 * area);
            let above_zero = (0..z.len()).map(|k| volume[k] + (sign * z[k] - height[k]) * base[k]);
            assert_near(above_zero.sum(), 0.0, 1e-5 * area);
        }
    }
}

#[test]
fn no_point_near_a_summit_is_higher() {
    let options =
        json!({"gradients": "1,0;0,1;-1,-1;0.3,0.1;-0.2,0.3", "start": "mix", "facets": 300});
    let surface = facetflow_generate::generate(&serde_json::from_value(options).unwrap()).unwrap();
    let study = Study::of(std::slice::from_ref(&surface));
    study.analyze(json!({}));
    let [x, y, z] = ["x", "y", "z"].map(|name| study.column("hills", name));
    assert!(z.len() > 10);
    for k in 0..z.len() {
        let around = [x[k] - 1e-4, y[k] - 1e-4, x[k] + 1e-4, y[k] + 1e-4];
        let heights = facetflow_format::sample_window(&surface, around, 8, 8).heights;
        assert!(heights.iter().all(|&height| height < z[k]), "hill {k}");
    }
    let highest = sample(&surface, 200, 200).heights.into_iter().fold(f64::MIN, f64::max);
    assert!(z.iter().any(|&top| top >= highest));
}

#[test]
fn real_units_hold_exactly_the_hills_that_fall_in_each_bin() {
    let mut made = Provenance::default();
    made.wafer = Some(Wafer::new(Crystal::Cubic, "001").unwrap());
    made.time_unit = Some("min".into());
    let study = Study::new().with_run(&made, &[twenty_five()], &[]);
    let rows = listed(&study, "hills");
    let mut query = Query::default();
    query.real_units = true;
    query.range = Some([0.1, 60.1]);
    query.bins = Some(6);
    for point in &study.query(Statistic::HillVolume, &query).unwrap()[0].points {
        let [low, high] = point.bin.unwrap();
        let count = rows.iter().filter(|row| (low..high).contains(&row[4])).count();
        assert_eq!(point.count, count as u64);
        assert_near(point.y * (high - low), count as f64 / 25.0, 1e-12);
    }
    let shares = study.curves(Statistic::FamilyShare);
    assert_eq!([&shares[0].series, &shares[1].series], ["{100}", "{110}"]);
    assert_eq!(shares[0].time_unit.as_deref(), Some("min"));
    let planes = study.curve(Statistic::Orientation).points.into_iter().flat_map(|p| p.plane);
    assert_eq!(planes.take(5).collect::<Vec<_>>(), ["(-101)", "(0-11)", "(101)", "(011)", "(001)"]);
}

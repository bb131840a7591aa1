//! What `generate` promises, for every kind of start and orientation set.

use facetflow_generate::internal::{Hull, Random};
use facetflow_generate::{Options, generate};
use facetflow_surface::Surface;
use serde_json::{Value, json};

const STARTS: [&str; 4] = ["pyramids", "pits", "mix", "lattice"];

fn options(set: &Value, start: &str, facets: usize, seed: u64) -> Options {
    let mut options: Options = serde_json::from_value(set.clone()).unwrap();
    options.start = serde_json::from_value(json!(start)).unwrap();
    (options.facets, options.seed) = (facets, seed);
    options
}

fn kept_promises(options: &Options) -> Surface {
    let surface = generate(options).unwrap_or_else(|error| panic!("{error}: {options:?}"));
    surface.check().unwrap();
    assert!(20 * surface.facet_count().abs_diff(options.facets) <= options.facets, "{options:?}");
    let (mut volume, mut seen) = (0.0, vec![false; options.orientations().unwrap().len()]);
    for facet in surface.facets() {
        let outline = facet.outline();
        volume += outline.projected_area() * outline.centroid()[2];
        seen[facet.orientation()] = true;
    }
    assert!(volume.abs() < 1e-9 * surface.facet_count() as f64, "{volume}: {options:?}");
    assert!(seen.iter().all(|&seen| seen), "{options:?}");
    surface
}

fn polygon(count: u32) -> Value {
    let angles = (0..count).map(|i| std::f64::consts::TAU * f64::from(i) / f64::from(count));
    json!({ "gradients": angles.map(|angle| [angle.cos(), angle.sin()]).collect::<Vec<_>>() })
}

#[test]
fn every_start_works_on_every_kind_of_set() {
    for set in [
        json!({ "symmetry": "threefold" }),
        json!({ "symmetry": "fourfold", "slope": 0.01 }),
        json!({ "symmetry": "sixfold", "slope": 30 }),
        json!({ "symmetry": "terraced" }),
        json!({ "gradients": "1,1;1,0;1,-1;0,1;0,0;0,-1;-1,1;-1,0;-1,-1" }),
        json!({ "gradients": "1,-0.02;-1,-0.02;0.3,1" }),
        json!({ "miller": "{111} {001}" }),
        json!({ "miller": ["111", "113", "011"], "substrate": "1-12" }),
        json!({ "miller": "10-11,0001", "crystal": "hexagonal", "c-over-a": 1.626 }),
        polygon(5),
        polygon(100),
    ] {
        for (seed, start) in (0..).zip(STARTS) {
            kept_promises(&options(&set, start, 2000, seed));
        }
    }
}

#[test]
fn islands_stand_apart_on_one_floor_in_the_number_asked_for() {
    for (set, faces) in [
        (json!({ "symmetry": "threefold" }), 3),
        (json!({ "symmetry": "terraced", "size": "50um" }), 4),
        (json!({ "gradients": "1,-0.02;-1,-0.02;0.3,1" }), 3),
        (json!({ "miller": "{111} {113} {001}", "max-slope": 2 }), 4),
        (json!({ "miller": "10-11,0001", "crystal": "hexagonal", "c-over-a": 1.626 }), 6),
        (polygon(7), 7),
    ] {
        for (start, sign) in [("hillocks", 1.0), ("etch-pits", -1.0)] {
            for count in [0, 1, 2, 300] {
                let mut options = options(&set, start, Options::default().facets, count as u64);
                options.count = Some(count);
                let surface = generate(&options).unwrap_or_else(|e| panic!("{e}: {options:?}"));
                assert_eq!(surface.facet_count(), 1 + count * faces);
                let floor = surface.facets().find(|facet| facet.wraps() == 2).unwrap().outline();
                assert_eq!(floor.holes(), count);
                assert!(floor.area() > 0.9 * surface.domain()[0].powi(2));
                assert!(surface.facets().all(|facet| sign * facet.outline().centroid()[2] >= 0.0));
            }
        }
    }
    let by_facets = |seed| generate(&options(&json!({}), "hillocks", 1001, seed)).unwrap();
    assert_eq!(by_facets(1).facet_count(), 1001);
    assert!(by_facets(1) == by_facets(1) && by_facets(1) != by_facets(2));
}

#[test]
fn two_opposite_gradients_make_ridges_in_a_box_that_fits_them() {
    let turned = (0..72).map(|step| (f64::from(step) * 5.0).to_radians().sin_cos());
    let turned = turned.map(|(y, x)| json!({ "gradients": [[x, y], [-0.37 * x, -0.37 * y]] }));
    let named = [
        json!({ "gradients": "1,0;-1,0" }),
        json!({ "gradients": "0.8660254,0.5;-1.7320508,-1" }),
        json!({ "miller": "111", "substrate": "110" }),
    ];
    for set in turned.chain(named) {
        for facets in [2, 100] {
            let surface = kept_promises(&options(&set, "pyramids", facets, 1));
            assert_eq!((surface.facet_count(), surface.junction_count()), (facets, 0));
        }
    }
    let equal = json!({ "gradients": "2,0;-1,0", "perturbation": 0, "size": 30 });
    for facet in generate(&options(&equal, "lattice", 20, 0)).unwrap().facets() {
        let width = facet.outline().projected_area() / 30.0;
        assert!((width * facet.gradient()[0].abs() - 2.0).abs() < 1e-9);
    }
}

#[test]
fn random_sets_work_whenever_they_surround_zero() {
    let mut random = Random::new(3, 0);
    let sets = (0..).map(|i| {
        (0..3 + i % 8).map(|_| [(); 2].map(|()| 3.0 * random.centred())).collect::<Vec<_>>()
    });
    for (seed, set) in (0..60).zip(sets.filter(|set| Hull::new(set).is_ok())) {
        kept_promises(&options(&json!({ "gradients": set }), STARTS[seed as usize % 3], 600, seed));
    }
}

#[test]
fn small_counts_are_met() {
    for symmetry in ["threefold", "fourfold", "sixfold", "terraced"] {
        for facets in (24..70).chain([100, 137, 4001]) {
            for start in &STARTS[..3] {
                kept_promises(&options(
                    &json!({ "symmetry": symmetry }),
                    start,
                    facets,
                    facets as u64,
                ));
            }
        }
    }
}

#[test]
fn the_seed_alone_decides_the_surface() {
    let on = |threads, seed| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            generate(&options(&json!({ "symmetry": "terraced" }), "mix", 12_000, seed)).unwrap()
        })
    };
    assert!(on(1, 7) == on(5, 7));
    assert!(on(2, 7) != on(2, 8));
}

#[test]
fn the_slope_only_scales_the_heights() {
    let areas = |slope: f64| {
        let surface = kept_promises(&options(
            &json!({ "symmetry": "sixfold", "slope": slope }),
            "pyramids",
            500,
            2,
        ));
        let mut areas: Vec<_> =
            surface.facets().map(|facet| facet.outline().projected_area()).collect();
        areas.sort_by(f64::total_cmp);
        areas
    };
    let (gentle, steep) = (areas(0.3), areas(5.0));
    assert_eq!(gentle.len(), steep.len());
    assert!(gentle.iter().zip(steep).all(|(a, b)| (a - b).abs() < 1e-9));
}

#[test]
fn only_the_mix_has_no_up_down_bias() {
    // Corners between two ridges less those between two valleys, as a share of both. A threefold
    // pyramid brings 3 of the first and 9 of the second.
    let bias = |start| {
        let surface =
            kept_promises(&options(&json!({ "symmetry": "threefold" }), start, 20_000, 1));
        let (mut ridged, mut sunken) = (0.0, 0.0);
        for facet in surface.facets() {
            for ring in facet.outline().loops() {
                for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                    ridged += f64::from(a.convex && b.convex);
                    sunken += f64::from(!a.convex && !b.convex);
                }
            }
        }
        (ridged - sunken) / (ridged + sunken)
    };
    let [hills, pits, mix] = ["pyramids", "pits", "mix"].map(bias);
    assert!(hills < -0.49 && pits > 0.49 && mix.abs() < 0.03, "{hills} {pits} {mix}");
}

#[test]
fn an_unperturbed_lattice_has_equal_facets() {
    for symmetry in ["threefold", "fourfold", "sixfold"] {
        let set = json!({ "symmetry": symmetry, "perturbation": 0 });
        let surface = kept_promises(&options(&set, "lattice", 600, 0));
        let each = surface.domain().iter().product::<f64>() / surface.facet_count() as f64;
        assert!(
            surface.facets().all(|facet| (facet.outline().projected_area() - each).abs() < 1e-6)
        );
    }
}

#[test]
fn bad_options_name_their_cause() {
    for (given, cause) in [
        (json!({ "gradients": "1,0;0,1;-1,0" }), "direction (0, -1), 270°"),
        (json!({ "gradients": "1,1;1,-1;2,0" }), "direction (-1, 0), 180°"),
        (json!({ "gradients": "1,0;-1,0;0,0" }), "direction (0, "),
        (json!({ "gradients": "0,0" }), "do not surround zero"),
        (json!({ "gradients": "1,-1e-5;-1,-1e-5;0,1" }), "by more than 0.001"),
        (json!({ "gradients": "1,0;0,1;-1,-1;1,0" }), "given twice"),
        (json!({ "gradients": "1,0;0,nan;-1,-1" }), "gradient 2"),
        (json!({ "gradients": "1,0.2;-1,0.2" }), "only if they point opposite ways"),
        (json!({ "gradients": "1,0;0,0" }), "only if they point opposite ways"),
        (json!({ "gradients": "1,0.0001;-1,-0.0001" }), "put the gradients on the axis"),
        (json!({ "gradients": "1,0;-1,0", "facets": 3 }), "a ridge has two facets"),
        (json!({ "gradients": "1,0;-1,0", "start": "hillocks" }), "do not surround zero"),
        (json!({ "count": 5 }), "only goes with the `hillocks`"),
        (json!({ "start": "hillocks", "count": 5, "facets": 50 }), "only one of `count`"),
        (json!({ "start": "etch-pits", "count": 30_000_000 }), "at most 25000000"),
        (json!({ "miller": "10-10", "crystal": "hexagonal" }), "vertical"),
        (json!({ "miller": "111", "c-over-a": 1.6 }), "hexagonal"),
        (json!({ "miller": "111", "symmetry": "fourfold" }), "only one"),
        (json!({ "miller": "111", "slope": 2 }), "`slope` only"),
        (json!({ "substrate": "111" }), "only go with `miller`"),
        (json!({ "slope": -1 }), "between"),
        (json!({ "facets": 0 }), "between"),
        (json!({ "facets": 1u64 << 60 }), "between"),
        (json!({ "perturbation": 0.1 }), "lattice"),
        (json!({ "start": "lattice", "perturbation": 2 }), "between 0 and 1"),
    ] {
        let error = serde_json::from_value::<Options>(given).unwrap().validate().unwrap_err();
        assert!(error.is_input_error() && error.to_string().contains(cause), "{error}");
    }
    for gradients in [json!("1,0;0,5,1"), json!([[1, 0, 3]])] {
        let error =
            serde_json::from_value::<Options>(json!({ "gradients": gradients })).unwrap_err();
        assert!(error.to_string().contains("not two numbers"), "{error}");
    }
}

#[test]
fn options_survive_being_stored() {
    for set in [json!({ "gradients": "1,0; 0,1; -1,-1" }), json!({ "miller": "1 1 1; 0,0,1" })] {
        let options = options(&set, "mix", 100, 3);
        let stored = serde_json::to_string(&options).unwrap();
        assert_eq!(serde_json::from_str::<Options>(&stored).unwrap(), options);
    }
}

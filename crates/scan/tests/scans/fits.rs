//! Fits of maps sampled from known surfaces, and refusals of maps that have no facets.

use facetflow_format::{HeightMap, Provenance};
use facetflow_generate::internal::Random;
use facetflow_scan::{Error, Fit, fit, fit_with_progress};
use facetflow_surface::Surface;
use serde_json::json;

use crate::support::*;
use crate::synthetic::{self, CONDITIONS, KINDS, Score, gaussian};

/// The true facets inside the scan and over ten points large come back with their areas, and few others do.
fn assert_recovers(fit: &Fit, truth: &Surface) {
    let (provenance, [dx, dy]) = (fit.provenance("{}"), fit.scan.pitch());
    let inside = |surface: &Surface, provenance: &Provenance| -> Vec<([f64; 2], f64)> {
        let outlines = surface.facets().map(|facet| facet.outline());
        let measured = outlines.filter(|outline| provenance.is_measured(outline, surface.domain()));
        let place = |centroid: [f64; 3]| {
            [0, 1].map(|axis| centroid[axis].rem_euclid(surface.domain()[axis]))
        };
        measured.map(|outline| (place(outline.centroid()), outline.projected_area())).collect()
    };
    let (expected, found) = (inside(truth, &provenance), inside(&fit.surface, &provenance));
    // The outermost half pitch holds no point, so a facet that ends there may or may not count as inside.
    let mut clear = provenance.clone();
    clear.window = Some([dx, dy, fit.scan.size[0] - dx, fit.scan.size[1] - dy]);
    let large: Vec<_> =
        inside(truth, &clear).into_iter().filter(|(_, area)| *area > 10.0 * dx * dy).collect();
    let is_found = |(place, area): &([f64; 2], f64)| {
        found.iter().any(|(p, a)| {
            (p[0] - place[0]).hypot(p[1] - place[1]) < dx && (a / area - 1.0).abs() < 0.1
        })
    };
    let recovered = large.iter().filter(|facet| is_found(facet)).count();
    assert!(
        large.len() > 10 && 10 * recovered >= 9 * large.len(),
        "{recovered} of {}: {}",
        large.len(),
        fit.report
    );
    assert!(4 * found.len() <= 5 * expected.len(), "{} for {}", found.len(), expected.len());
    assert_eq!(found.len(), fit.report.measured_facets);
}

#[test]
fn known_surfaces_come_back() {
    for options in [
        json!({ "symmetry": "threefold", "facets": 75 }),
        json!({ "symmetry": "sixfold", "slope": 0.1, "facets": 100 }),
        json!({ "symmetry": "terraced", "start": "pits", "facets": 100 }),
        json!({ "symmetry": "threefold", "start": "mix", "facets": 75 }),
        json!({ "symmetry": "fourfold", "start": "lattice", "perturbation": 0.01, "facets": 100 }),
    ] {
        let (truth, map) = known(options);
        let fit = fitted(&map, json!({ "level": "mean" }));
        assert!(fit.report.residual < 0.01, "{}", fit.report);
        assert_same_gradients(fit.surface.gradients(), truth.gradients(), 1e-3);
        assert_recovers(&fit, &truth);
    }
}

#[test]
fn noise_is_reported_and_not_fitted() {
    let (truth, map) = pyramids();
    let mut random = Random::new(0, 0);
    let fit = fitted(&changed(&map, |_, z| z + 0.02 * random.centred()), json!({}));
    let noise = 0.02 / 12f64.sqrt();
    assert!(
        (fit.report.residual * fit.report.roughness / noise - 1.0).abs() < 0.05,
        "{}",
        fit.report
    );
    assert_same_gradients(fit.surface.gradients(), truth.gradients(), 0.01);
    assert_recovers(&fit, &truth);
}

#[test]
fn missing_points_and_spikes_do_not_matter() {
    let (truth, map) = pyramids();
    let mut random = Random::new(0, 0);
    let spoilt = changed(&map, |[_, y], z| match random.uniform() {
        chance if chance < 0.1 || (y - 2.0).abs() < 0.04 => f64::NAN,
        chance if chance < 0.101 => z + 1.0,
        _ => z,
    });
    let fit = fitted(&spoilt, json!({}));
    assert_recovers(&fit, &truth);
    let notes = fit.report.notes.join("\n");
    assert!(notes.contains("spikes") && notes.contains("missing"), "{notes}");
}

#[test]
fn what_was_subtracted_restores_the_map() {
    let (truth, map) = pyramids();
    let tilted = changed(&map, |[x, y], z| z + 7.0 + 0.2 * x - 0.1 * y);
    for options in
        [json!({}), json!({ "gradients": "1,0;0,1;-1,0;0,-1" }), json!({ "level": "none" })]
    {
        let fit = fitted(&tilted, options.clone());
        let (offset, [tx, ty]) = (fit.report.offset, fit.report.tilt);
        if options["level"] == "none" {
            assert_eq!((offset, tx, ty), (0.0, 0.0, 0.0));
        } else {
            assert_same_gradients(fit.surface.gradients(), truth.gradients(), 1e-3);
            assert!(fit.scan.heights.iter().sum::<f64>().abs() < 1e-8);
        }
        let restored = changed(&fit.fitted, |[x, y], z| z + offset + tx * x + ty * y);
        assert!(restored.heights.iter().zip(&tilted.heights).all(|(a, b)| (a - b).abs() < 0.01));
    }
}

#[test]
fn a_named_set_is_turned_onto_the_map() {
    let (sine, cosine) = 0.3f64.sin_cos();
    let [x, y] = [cosine, sine].map(|x| x * 2f64.sqrt());
    let (truth, map) =
        known(json!({ "gradients": [[x, y], [-y, x], [-x, -y], [y, -x]], "facets": 100 }));
    for options in [json!({ "symmetry": "fourfold" }), json!({ "miller": "111" })] {
        let fit = fitted(&map, options);
        assert_same_gradients(fit.surface.gradients(), truth.gradients(), 2e-3);
        assert!(fit.report.residual < 0.01, "{}", fit.report);
    }
}

#[test]
fn a_wrong_set_is_remarked_on_and_invents_no_tilt() {
    match fit(&pyramids().1, &serde_json::from_value(json!({ "symmetry": "threefold" })).unwrap()) {
        Ok(fit) => {
            assert_eq!(fit.report.tilt, [0.0; 2]);
            assert!(fit.report.notes.iter().any(|note| note.contains("given orientations")));
        }
        Err(error) => assert!(matches!(error, Error::NotFaceted(_)), "{error}"),
    }
}

#[test]
fn units_and_threads_do_not_matter() {
    let (truth, map) = pyramids();
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| fitted(&map, json!({})))
    };
    let plain = on(1);
    assert!(plain.surface == on(3).surface);
    assert_recovers(&plain, &truth);
    let mut metres = changed(&map, |_, z| z * 1e-9);
    (metres.size, metres.unit) = (map.size.map(|side| side * 1e-9), Some("m".into()));
    let fit = fitted(&metres, json!({}));
    assert_eq!(fit.report.measured_facets, plain.report.measured_facets);
    assert_eq!(fit.provenance("{}").length_unit.as_deref(), Some("m"));
}

#[test]
fn a_lone_pyramid_on_level_ground_is_closed() {
    let fit =
        fitted(&drawn(|x, y| (3.0 - (x - 4.4).abs().max((y - 5.3).abs())).max(0.0)), json!({}));
    assert!(fit.report.residual < 0.01 && fit.report.measured_facets == 4, "{}", fit.report);
}

#[test]
fn maps_without_facets_say_so() {
    let refusal = |map: HeightMap| fit(&map, &Default::default()).unwrap_err();
    let mut random = Random::new(0, 0);
    let rounded = drawn(|x, y| ((0.1234567 * x + 0.0456789 * y) * 1e3).round() / 1e3);
    let noise = changed(&drawn(|x, _| x), |_, z| z + 0.01 * random.centred());
    for map in [drawn(|_, _| 0.0), drawn(|_, _| 2.3), drawn(|x, y| 0.3 * x - y), rounded, noise] {
        assert!(matches!(refusal(map), Error::Flat(_)));
    }
    let mut rough = |wavenumber: f64| {
        let waves: Vec<[f64; 3]> = (0..60).map(|_| [0; 3].map(|_| gaussian(&mut random))).collect();
        let wave = |x: f64, y: f64, [p, q, phase]: [f64; 3]| {
            (wavenumber * (p * x + q * y) + 9.0 * phase).sin()
        };
        drawn(|x, y| waves.iter().map(|&each| wave(x, y, each)).sum::<f64>() / (5.0 * wavenumber))
    };
    let cell = |x: f64| x.rem_euclid(3.1) - 1.55;
    for (index, map) in [
        drawn(|x, y| (1.5 * x).sin() + (1.3 * y).sin()),
        drawn(|x, y| (1.5 * x).sin() * (1.3 * y).sin()),
        drawn(|x, y| cell(x).powi(2) + cell(y).powi(2)),
        drawn(|x, y| cell(x).hypot(cell(y))),
        drawn(|x, y| (2.5 * x + 0.4 * y).sin()),
        drawn(|_, y| (2.5 * y).sin()),
        drawn(|x, y| (1.0 - cell(x).hypot(cell(y))).max(0.0)),
        drawn(|x, y| (-3.0 * (cell(x).powi(2) + cell(y).powi(2))).exp()),
        rough(1.0),
        rough(3.0),
        rough(10.0),
        drawn(|x, y| (x / 3.0 + y / 7.0).floor()),
    ]
    .into_iter()
    .enumerate()
    {
        assert!(
            matches!(fit(&map, &Default::default()), Err(Error::NotFaceted(_) | Error::Flat(_))),
            "map {index}"
        );
    }
    let wrong_units = changed(&pyramids().1, |_, z| z * 1e-6);
    for (map, cause) in [
        (drawn(|_, _| f64::NAN), "only 0 of"),
        (HeightMap::new(4, 4, [1.0; 2], vec![0.0; 16]), "4 by 4"),
        (wrong_units, "units"),
    ] {
        let error = refusal(map);
        assert!(error.is_input_error() && error.to_string().contains(cause), "{error}");
    }
}

/// The study of docs/scans.md, on another seed.
#[test]
fn synthetic_scans_give_their_statistics() {
    let mut bad = Vec::new();
    for (name, artefacts) in CONDITIONS {
        for kind in KINDS {
            let truth = synthetic::scan(kind, artefacts, 192, 32.0, 1);
            let score = Score::new(&fitted(&truth.map, json!({})), &truth.areas);
            bad.extend((!score.is_good()).then_some((kind, name, score)));
        }
    }
    assert!(10 * bad.len() <= CONDITIONS.len() * KINDS.len(), "{bad:?}");
}

#[test]
fn a_substrate_with_no_mirror_line_fits_only_the_right_way_round() {
    let indices = json!({ "miller": "100", "substrate": "135" });
    let (_, map) = known(json!({ "miller": "100", "substrate": "135", "facets": 60 }));
    assert!(fitted(&map, indices.clone()).report.residual < 0.01);
    let mut mirrored = map.clone();
    mirrored.heights = map.heights.chunks(map.columns).rev().flatten().copied().collect();
    let wrong = fit(&mirrored, &serde_json::from_value(indices).unwrap());
    assert!(
        wrong.ok().is_none_or(|fit| fit.report.residual > 0.03 && !fit.report.notes.is_empty())
    );
}

#[test]
fn slopes_that_no_probe_measures_are_warned_of() {
    let warns = |factor: f64| {
        let fit = fitted(&changed(&pyramids().1, |_, z| factor * z), json!({}));
        fit.report.notes.iter().any(|note| note.contains("check the units"))
    };
    assert_eq!([7e-4, 0.02, 3.0, 700.0].map(warns), [true, false, false, true]);
}

#[test]
fn progress_only_rises() {
    let seen = std::sync::Mutex::new(Vec::new());
    let watch = |done, _: &str| seen.lock().unwrap().push(done);
    fit_with_progress(&pyramids().1, &Default::default(), &watch).unwrap();
    let seen = seen.into_inner().unwrap();
    assert!(seen.len() > 3 && seen.is_sorted() && seen[seen.len() - 1] <= 1.0, "{seen:?}");
}

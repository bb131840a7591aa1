//! What must hold exactly, whatever the events.

use facetflow_engine::Settings;
use facetflow_generate::{Options, Start, Symmetry, generate};
use facetflow_plugin::Needs;

use crate::support::*;

#[test]
fn mean_height_grows_exponentially_through_every_event() {
    for symmetry in SYMMETRIES {
        let start = random_surface(symmetry, 600, 1).raised(0.25);
        let up = start.facet(0).normal()[2];
        let error = |accuracy: f64| {
            let end = solidified(&start, at_accuracy(accuracy), 2.0 * up);
            assert!(end.facet_count() < 400);
            (mean_height(&end) / (mean_height(&start) * 2f64.exp()) - 1.0).abs()
        };
        let errors = [0.02, 0.002].map(error);
        assert!(errors[0] < 5e-3 && errors[1] < 5e-5, "{symmetry:?}: {errors:?}");
    }
}

#[test]
fn in_scaled_time_the_slope_does_not_matter() {
    for symmetry in SYMMETRIES {
        let [gentle, steep] = [0.5, 3.0].map(|slope: f64| {
            let mut options = Options::default();
            (options.symmetry, options.slope, options.facets) = (Some(symmetry), Some(slope), 500);
            let end = solidified(
                &generate(&options).unwrap(),
                Settings::default(),
                2.0 / slope.hypot(1.0),
            );
            (end.facet_count(), Vec::from_iter(heights(&end).iter().map(|z| z / slope)))
        });
        assert_eq!(gentle.0, steep.0);
        assert!(
            distance(&gentle.1, &steep.1) < 1e-6,
            "{symmetry:?}: {:e}",
            distance(&gentle.1, &steep.1)
        );
    }
}

#[test]
fn turning_the_surface_upside_down_commutes_with_the_run() {
    for symmetry in SYMMETRIES.into_iter().chain([Symmetry::Terraced]) {
        let start = random_surface(symmetry, 800, 2);
        let [upright, inverted] =
            [&start, &start.upside_down()].map(|start| solidified(start, Settings::default(), 1.5));
        assert!(upright.facet_count() < 500);
        assert_eq!(upright.facet_count(), inverted.facet_count());
        assert!(
            distance(&heights(&upright.upside_down()), &heights(&inverted)) < 1e-9,
            "{symmetry:?}"
        );
    }
}

#[test]
fn side_counts_obey_euler_and_are_even_under_threefold_symmetry() {
    for symmetry in SYMMETRIES {
        let mut simulation = solidifying(&random_surface(symmetry, 3000, 3), Settings::default());
        while !simulation.reached(down_to(150)) {
            simulation.step(down_to(150)).unwrap();
            let surface = simulation.surface();
            let holes: usize =
                surface.facets().map(|facet| facet.outline().loops().count() - 1).sum();
            assert_eq!(
                surface.facets().map(|facet| facet.sides()).sum::<usize>(),
                6 * (surface.facet_count() - holes)
            );
            assert!(
                symmetry != Symmetry::Threefold
                    || surface.facets().all(|facet| facet.sides() % 2 == 0)
            );
        }
    }
}

#[test]
fn volume_follows_the_velocities_and_no_height_jumps() {
    let velocity = |[x, y, _]: [f64; 3], z: f64| 0.3 + 0.2 * x - 0.1 * y + 0.5 * z.tanh();
    for symmetry in SYMMETRIES.into_iter().chain([Symmetry::Terraced]) {
        let start = random_surface(symmetry, 900, 4);
        let mut settings = Settings::default();
        settings.dt = Some(0.004);
        let law = law(Needs::MEAN_HEIGHT, move |facets, i| {
            velocity(facets.normal[i], facets.mean_height[i])
        });
        let mut simulation = with_law(&start, law, settings);
        let flux = |surface: &facetflow_surface::Surface| {
            let fluxes = surface
                .facets()
                .map(|f| f.outline().area() * velocity(f.normal(), f.outline().centroid()[2]));
            fluxes.sum::<f64>() / (surface.domain()[0] * surface.domain()[1])
        };
        let (mut gained, mut before) = (0.0, (flux(&start), heights(&start)));
        while !simulation.reached(until(1.2)) {
            simulation.step(until(1.2)).unwrap();
            let now = (flux(simulation.surface()), heights(simulation.surface()));
            gained += 0.002 * (before.0 + now.0);
            // No velocity exceeds 1.05, and no normal is lower than 0.57.
            assert!(
                now.1.iter().zip(&before.1).all(|(a, b)| (a - b).abs() < 0.004 * 1.05 / 0.57),
                "{symmetry:?}"
            );
            before = now;
        }
        assert!(events(&mut simulation) > 50);
        let error = mean_height(simulation.surface()) - mean_height(&start) - gained;
        assert!(error.abs() < 1e-5 * gained, "{symmetry:?}: {error:e} of {gained}");
    }
}

#[test]
fn a_surface_near_balance_still_keeps_time() {
    // All mean heights are tiny, so distance alone would allow a vast step.
    let mut options = Options::default();
    (options.start, options.perturbation, options.facets) = (Start::Lattice, Some(1e-6), 400);
    let lattice = generate(&options).unwrap();
    let start = lattice.clone().raised(1e-5 - mean_height(&lattice));
    let end = solidified(&start, Settings::default(), 5.0 * start.facet(0).normal()[2]);
    assert!((mean_height(&end) / (1e-5 * 5f64.exp()) - 1.0).abs() < 0.03, "{}", mean_height(&end));
}

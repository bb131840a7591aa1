//! Schemes, goals, threads, checkpoints and what a bad law or policy leaves behind.

use facetflow_engine::{Error, Scheme, Settings, Simulation};
use facetflow_generate::Symmetry;
use facetflow_host::{load_law, load_policy};
use facetflow_plugin::{Event, Needs, Plugin, Policy};

use crate::support::*;

#[test]
fn the_three_schemes_converge_to_one_surface_at_their_orders() {
    for symmetry in SYMMETRIES {
        let start = random_surface(symmetry, 200, 1);
        let end = |scheme: Scheme, dt: f64| {
            let mut settings = Settings::default();
            (settings.scheme, settings.dt) = (scheme, Some(dt));
            let end = solidified(&start, settings, 0.8);
            end.check().unwrap();
            heights(&end)
        };
        let reference = end(Scheme::EventToEvent, 1e-4);
        let order = |scheme: Scheme, coarse: f64| {
            let [rough, fine] =
                [coarse, coarse / 8.0].map(|dt| distance(&end(scheme, dt), &reference));
            (rough / fine).log(8.0)
        };
        let orders = [
            order(Scheme::Localized, 0.008),
            order(Scheme::EventToEvent, 0.004),
            order(Scheme::LateCorrection, 0.004),
        ];
        assert!(orders[0] > 1.7 && orders[1] > 1.5 && orders[2] > 0.8, "{symmetry:?}: {orders:?}");
    }
}

#[test]
fn goals_are_met_exactly_in_time_and_closely_in_facets() {
    let mut simulation =
        solidifying(&random_surface(Symmetry::Fourfold, 5000, 1), Settings::default());
    for time in [0.1, 0.1 + 1e-13, 0.7] {
        simulation.run(until(time)).unwrap();
        assert_eq!(simulation.surface().time(), time);
    }
    simulation.run(down_to(1000)).unwrap();
    assert!((980..=1000).contains(&simulation.surface().facet_count()));
    let mut simulation =
        solidifying(&random_surface(Symmetry::Threefold, 8000, 1), Settings::default());
    for wanted in (1..=8).map(|frame| (8000.0 * 0.75f64.powi(frame)) as usize) {
        simulation.run(down_to(wanted)).unwrap();
        assert!(
            (wanted * 98 / 100..=wanted).contains(&simulation.surface().facet_count()),
            "{wanted}"
        );
    }
    assert!(matches!(simulation.run(until(f64::NAN)), Err(Error::Invalid(_))));
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let start = random_surface(Symmetry::Terraced, 20_000, 1);
    let run = |threads: usize| {
        let mut settings = Settings::default();
        settings.log_events = true;
        let (law, policy) =
            (load_law("mean-height", &[]).unwrap(), load_policy("random", &[]).unwrap());
        let mut simulation = Simulation::new(start.clone(), law, policy, settings).unwrap();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| simulation.run(down_to(12_000))).unwrap();
        (simulation.take_log(), simulation.checkpoint().unwrap(), simulation.surface().clone())
    };
    let alone = run(1);
    assert!(alone.0.len() > 5000 && alone.0.is_sorted_by_key(|event| event.time));
    assert!(alone == run(2) && alone == run(5));
}

#[test]
fn a_run_resumed_after_every_step_is_the_unbroken_run() {
    let start = random_surface(Symmetry::Sixfold, 300, 2);
    for (law, scheme) in [
        ("mean-height", Scheme::Localized),
        ("annealing", Scheme::Localized),
        ("mean-height", Scheme::EventToEvent),
        ("mean-height", Scheme::LateCorrection),
    ] {
        let mut settings = Settings::default();
        (settings.scheme, settings.seed) = (scheme, 7);
        let plugins = || (load_law(law, &[]).unwrap(), load_policy("random", &[]).unwrap());
        let [mut unbroken, mut resumed] = [(); 2]
            .map(|()| Simulation::new(start.clone(), plugins().0, plugins().1, settings).unwrap());
        unbroken.run(down_to(200)).unwrap();
        while !resumed.reached(down_to(200)) {
            resumed.step(down_to(200)).unwrap();
            let (checkpoint, (law, policy)) = (resumed.checkpoint().unwrap(), plugins());
            resumed =
                Simulation::resume(resumed.surface().clone(), &checkpoint, law, policy, settings)
                    .unwrap();
        }
        assert!(unbroken.surface() == resumed.surface(), "{law} {scheme}");
        assert_eq!(unbroken.take_counts(), resumed.take_counts());

        let checkpoint = unbroken.checkpoint().unwrap();
        for (surface, bytes) in
            [(&start, &checkpoint[..]), (unbroken.surface(), &checkpoint[..checkpoint.len() - 1])]
        {
            let refused =
                Simulation::resume(surface.clone(), bytes, plugins().0, plugins().1, settings);
            assert!(matches!(refused, Err(Error::Invalid(_))));
        }
    }
}

#[test]
fn a_bad_velocity_or_choice_is_an_error_that_leaves_the_last_surface() {
    struct OutOfRange;
    impl Plugin for OutOfRange {}
    impl Policy for OutOfRange {
        fn choose(&self, event: &Event<'_>) -> Result<usize, String> {
            Ok(event.resolutions.len())
        }
    }
    let start = random_surface(Symmetry::Sixfold, 300, 3);
    let souring =
        law(
            Needs::MEAN_HEIGHT,
            |facets, i| if facets.time > 0.3 { f64::NAN } else { facets.mean_height[i] },
        );
    let choosing = Simulation::new(
        start.clone(),
        load_law("mean-height", &[]).unwrap(),
        Box::new(OutOfRange),
        Settings::default(),
    );
    for (mut simulation, cause) in [
        (with_law(&start, souring, Settings::default()), "NaN"),
        (choosing.unwrap(), "out of range"),
    ] {
        let error = simulation.run(until(2.0)).unwrap_err();
        assert!(error.is_input_error() && error.to_string().contains(cause), "{error}");
        simulation.surface().check().unwrap();
    }
}

#[test]
fn late_correction_gives_up_where_a_law_holds_an_edge_at_zero_length() {
    let start = random_surface(Symmetry::Fourfold, 100, 1);
    let annealed = |scheme| {
        let mut settings = Settings::default();
        settings.scheme = scheme;
        with_law(&start, load_law("annealing", &[]).unwrap(), settings).run(until(0.05))
    };
    annealed(Scheme::Localized).unwrap();
    let error = annealed(Scheme::LateCorrection).unwrap_err();
    assert!(error.is_input_error() && error.to_string().contains("use `localized`"), "{error}");
}

#[test]
fn a_shuffled_import_is_put_in_spatial_order_and_runs_as_an_ordered_one_does() {
    let ordered = random_surface(Symmetry::Fourfold, 20_000, 2);
    let mut polygons: Vec<_> = (0..).zip(ordered.to_polygons()).collect();
    polygons.sort_by_key(|&(index, _)| facetflow_kernel::scramble(1, index));
    let polygons: Vec<_> = polygons.into_iter().map(|(_, polygon)| polygon).collect();
    let shuffled =
        facetflow_surface::Surface::from_polygons(ordered.domain(), 0.0, &polygons).unwrap();
    assert!(ordered.is_in_spatial_order() && !shuffled.is_in_spatial_order());
    let [expected, found] =
        [&ordered, &shuffled].map(|start| solidified(start, Settings::default(), 0.2));
    assert!(found.facet_count() > 17_000 && found.is_in_spatial_order());
    assert!(distance(&heights(&found), &heights(&expected)) < 1e-6);
}

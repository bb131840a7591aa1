//! The step follows from what a law does, and a surface that has settled is known for it.

use facetflow_engine::{Error, Settings, Simulation};
use facetflow_generate::{Options, Symmetry, generate};
use facetflow_host::{load_law, load_policy};
use facetflow_surface::Surface;

use crate::support::*;

fn formula(surface: &Surface, expression: &str, settings: Settings) -> Simulation {
    stock(surface, "formula", &[("expression", expression)], "energy", settings)
}

#[test]
fn what_a_law_sees_but_does_not_use_changes_nothing() {
    let start = random_surface(Symmetry::Sixfold, 600, 1);
    let end = |expression: &str| {
        let mut run = formula(&start, expression, Settings::default());
        run.run(down_to(150)).unwrap();
        run.surface().clone()
    };
    let plain = end("mean_height");
    for unused in ["area", "sides", "random", "total_area"] {
        assert!(end(&format!("mean_height + 0*{unused}")) == plain, "{unused}");
    }
    for unused in ["perimeter", "neighbour_height"] {
        assert!(end(&format!("mean_height + 0*{unused}")) == plain, "{unused}");
    }
}

#[test]
fn an_orientation_that_no_facet_has_changes_no_step() {
    let start = random_surface(Symmetry::Fourfold, 300, 1);
    let mut parts = start.parts().clone();
    parts.lattice.orientations.push([0, 0]);
    parts.lattice.gradients.push([0.0, 0.0]);
    let times = [start, Surface::from_parts(parts).unwrap()].map(|start| {
        let mut run = stock(&start, "annealing", &[], "energy", Settings::default());
        run.run(down_to(290)).unwrap();
        (run.steps(), run.surface().time())
    });
    assert_eq!(times[0], times[1]);
}

#[test]
fn a_jump_of_the_laws_own_shortens_the_step() {
    let start = random_surface(Symmetry::Sixfold, 300, 1);
    let [smooth, jumping] = ["tanh(mean_height/0.3)", "sign(mean_height)"].map(|expression| {
        let mut run = formula(&start, expression, Settings::default());
        run.run(until(0.3)).unwrap();
        run.steps()
    });
    assert!(jumping > 4 * smooth, "{smooth} and {jumping}");
}

#[test]
fn a_settling_surface_stays_stable_and_is_given_up() {
    let options = r#"{"miller": "111;100", "substrate": "110", "facets": 2000, "seed": 159}"#;
    let start = generate(&serde_json::from_str::<Options>(options).unwrap()).unwrap();
    let settling = |settings| stock(&start, "mean-height", &[("rate", "-1")], "highest", settings);
    let mut fixed = Settings::default();
    fixed.dt = Some(0.05);
    let [automatic, truth] = [Settings::default(), fixed].map(|settings| {
        let mut run = settling(settings);
        run.run(until(300.0)).unwrap();
        events(&mut run) as f64
    });
    assert!((automatic / truth - 1.0).abs() < 0.2, "{automatic} for {truth}");

    let mut run = settling(Settings::default());
    assert!(matches!(run.run(down_to(20)), Err(Error::Stalled { .. })));
    assert!(run.steps() < 2500, "{}", run.steps());
}

#[test]
fn a_surface_at_rest_is_known_in_a_few_steps() {
    let start = random_surface(Symmetry::Fourfold, 300, 1);
    for (law, given) in [("crystalline-curvature", &[][..]), ("constant", &[("rates", "3")])] {
        let mut run = stock(&start, law, given, "energy", Settings::default());
        assert!(matches!(run.run(down_to(20)), Err(Error::Stalled { .. })));
        assert!(run.steps() <= 4, "{law}: {}", run.steps());
    }
}

#[test]
fn the_balance_is_that_of_the_exact_solution() {
    let start = random_surface(Symmetry::Fourfold, 600, 1).raised(0.25);
    let [width, depth] = start.domain();
    let mut run = solidifying(&start, at_accuracy(0.003));
    run.run(until(start.facet(0).normal()[2])).unwrap();
    let exact = mean_height(&start) * (1f64.exp() - 1.0) * width * depth;
    let balance = run.balance();
    assert!(
        [balance.asked, balance.gained].iter().all(|v| (v / exact - 1.0).abs() < 1e-4),
        "{balance:?}"
    );
}

#[test]
fn a_checkpoint_of_version_1_goes_on_with_its_steps_and_counts() {
    let start = random_surface(Symmetry::Fourfold, 100, 1);
    let mut words = vec![1, 7];
    words.extend([0.01f64.to_bits(); 9]);
    words.extend([2, 30, 40, start.facet_count() as u64]);
    words.extend(vec![0; 4 * start.facet_count() + 2]);
    let checkpoint: Vec<u8> = words.into_iter().flat_map(u64::to_le_bytes).collect();
    let (law, policy) =
        (load_law("mean-height", &[]).unwrap(), load_policy("energy", &[]).unwrap());
    let mut run =
        Simulation::resume(start.clone(), &checkpoint, law, policy, Settings::default()).unwrap();
    assert_eq!((run.steps(), events(&mut run)), (7, 70));
    run.run(until(0.5)).unwrap();
    let fresh = solidified(&start, Settings::default(), 0.5);
    assert!(distance(&heights(run.surface()), &heights(&fresh)) < 1e-6);
}

//! Plugins in whole runs.

use facetflow_engine::{Error, Goal, Settings, Simulation};
use facetflow_generate::{Options, Start, Symmetry, generate};
use facetflow_plugin::{Law, Policy};
use facetflow_surface::Surface;

use crate::abi::{FROZEN_HEADER, WITNESS};
use crate::support::*;

const HALF: Goal = Goal { time: None, facets: Some(200) };

fn start(law: Box<dyn Law>, policy: Box<dyn Policy>) -> Simulation {
    Simulation::new(surface(Symmetry::Sixfold, 400), law, policy, Settings::default()).unwrap()
}

fn coarsened(law: Box<dyn Law>, policy: Box<dyn Policy>) -> Surface {
    let mut run = start(law, policy);
    run.run(HALF).unwrap();
    run.surface().check().unwrap();
    run.surface().clone()
}

#[test]
fn every_way_to_give_mean_height_gives_the_same_surface() {
    let built_in = coarsened(law("mean-height", &[]), policy("energy", &[]));
    let example = compile("templates/plugin.c", CURRENT_HEADER, &[]);
    for (spec, given) in [
        ("lib:mean-height", &[][..]),
        ("formula", &[("expression", "mean_height")]),
        ("lib:formula", &[("expression", "mean_height")]),
        (&example.path, &[]),
        (awkward(), &[]),
    ] {
        assert!(coarsened(law(spec, given), policy("lib:energy", &[])) == built_in, "{spec}");
    }
}

#[test]
fn a_plugin_of_version_1_runs() {
    let frozen = compile(WITNESS, FROZEN_HEADER, &[]);
    // Step control goes by what a law needs, so the formula must need as much as the witness.
    let idle = "area + perimeter + sides + x + neighbour_height + facets + random";
    let formula = law("formula", &[("expression", &format!("mean_height + 0*({idle})"))]);
    let [old, new] = [law(&frozen.path, &[("echo", "0")]), formula];
    assert!(coarsened(old, policy("energy", &[])) == coarsened(new, policy("energy", &[])));
}

#[test]
fn each_policy_steers_the_run_its_own_way() {
    let names = ["energy", "highest", "lowest", "switch", "neutral", "random"];
    let mut mix = Options::default();
    (mix.symmetry, mix.start, mix.facets) = (Some(Symmetry::Sixfold), Start::Mix, 400);
    let ends = names.map(|name| {
        let (law, policy) = (law("mean-height", &[]), policy(name, &[]));
        let start = generate(&mix).unwrap();
        let mut run = Simulation::new(start, law, policy, Settings::default()).unwrap();
        run.run(HALF).unwrap();
        run.surface().clone()
    });
    for (index, end) in ends.iter().enumerate() {
        assert!(!ends[..index].contains(end), "{} acts as another", names[index]);
    }
}

/// Between pyramids a saddle's edge is a valley. A switch makes another valley, and a neutral pass
/// a ridge, which lies higher.
#[test]
fn among_pyramids_a_switch_is_the_lowest_resolution() {
    let end = |name| coarsened(law("mean-height", &[]), policy(name, &[]));
    assert!(end("switch") == end("lowest") && end("switch") != end("highest"));
}

/// A saddle's new edge gives two facets one more side. If that speeds them up, the law reinforces
/// the edge between the two that lead, which is the higher resolution, and undoes the other.
#[test]
fn self_reinforcing_follows_a_law_that_rewards_or_punishes_sides() {
    for (sign, twin) in [('+', "highest"), ('-', "lowest")] {
        let expression = format!("mean_height {sign} 0.05*sides");
        let end = |policy| coarsened(law("formula", &[("expression", &expression)]), policy);
        assert!(
            end(policy("self-reinforcing", &[("margin", "0")])) == end(policy(twin, &[])),
            "{twin}"
        );
    }
}

#[test]
fn plugins_with_state_resume_exactly() {
    let libraries = [&[][..], &["POLICY"]].map(|defines| compile(WITNESS, FROZEN_HEADER, defines));
    let ramp = || law(&libraries[0].path, &[("echo", "0"), ("ramp", "0.1")]);
    let in_turn = || policy(&libraries[1].path, &[("echo", "0")]);
    let mut broken = start(ramp(), in_turn());
    for _ in 0..5 {
        broken.step(HALF).unwrap();
    }
    assert!(!broken.reached(HALF));
    let (surface, checkpoint) = (broken.surface().clone(), broken.checkpoint().unwrap());
    let mut resumed =
        Simulation::resume(surface, &checkpoint, ramp(), in_turn(), Settings::default()).unwrap();
    resumed.run(HALF).unwrap();
    assert!(*resumed.surface() == coarsened(ramp(), in_turn()));
}

#[test]
fn the_hosts_randomness_follows_the_seed_and_not_the_threads() {
    let end = |seed, threads| {
        let mut settings = Settings::default();
        (settings.seed, settings.dt) = (seed, Some(0.02));
        let noisy = law("formula", &[("expression", "mean_height + 0.1*(random - 0.5)")]);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            let start = surface(Symmetry::Fourfold, 5000);
            let mut run = Simulation::new(start, noisy, policy("random", &[]), settings).unwrap();
            run.run(Goal { time: Some(0.2), facets: None }).unwrap();
            run.surface().clone()
        })
    };
    let first = end(1, 1);
    assert!(first == end(1, 3) && first != end(2, 1));
}

/// The error that ends the run, which must leave the last whole step standing.
fn failure(law: Box<dyn Law>, policy: Box<dyn Policy>) -> (Error, f64) {
    let mut run = start(law, policy);
    loop {
        assert!(!run.reached(HALF), "the run did not fail");
        let before = run.surface().clone();
        if let Err(error) = run.step(HALF) {
            assert!(*run.surface() == before && error.is_input_error() && !error.is_clean_end());
            return (error, before.time());
        }
    }
}

#[test]
fn a_velocity_that_is_not_finite_stops_the_run() {
    for (late, word) in [("sqrt(-1)", "NaN"), ("1/0", "inf")] {
        let expression = format!("if((time > 0.2)*(x < 2), {late}, mean_height)");
        let law = law("formula", &[("expression", &expression)]);
        let (error, time) = failure(law, policy("energy", &[]));
        assert!(matches!(error, Error::Law(_)) && time > 0.0);
        assert_says(error, word);
    }
}

#[test]
fn a_choice_out_of_range_stops_the_run() {
    let library = faulty("p->kind = FACETFLOW_POLICY; p->choose = choose_one_too_far");
    let (error, _) = failure(law("mean-height", &[]), policy(&library.path, &[]));
    assert!(matches!(error, Error::Policy(_)));
    assert_says(error, "resolution");
}

#[test]
fn a_panic_stops_the_run() {
    let law = law(awkward(), &[("does", "velocities"), ("after", "0.2")]);
    let (error, time) = failure(law, policy("energy", &[]));
    assert!(time > 0.0);
    assert_says(error, "trouble in velocities");
}

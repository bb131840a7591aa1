//! Laws that pin edges and diverge on small facets, against their identities.

use facetflow_engine::{Goal, Scheme, Settings, Simulation};
use facetflow_generate::Symmetry::{self, Fourfold, Sixfold, Terraced, Threefold};
use facetflow_host::{load_law, load_policy};
use facetflow_surface::{Facet, Surface};

use crate::support::*;

const CONSERVED: &[(&str, &str)] = &[("constant-volume", "true")];
const DOUBLE_ROOFS: &[(&str, &str)] = &[("energies", "opposite=2; *=1")];

fn annealing(surface: &Surface, policy: &str, settings: Settings) -> Simulation {
    stock(surface, "annealing", &[], policy, settings)
}

#[test]
fn volume_is_kept_while_most_facets_vanish() {
    let cases = [Threefold, Fourfold, Sixfold].map(|symmetry| (symmetry, "annealing", &[][..]));
    for (symmetry, law, given) in
        cases.into_iter().chain([(Terraced, "crystalline-curvature", CONSERVED)])
    {
        let start = random_surface(symmetry, 3000, 1);
        let mut run = stock(&start, law, given, "energy", Settings::default());
        run.run(down_to(450)).unwrap();
        let drift = (mean_height(run.surface()) - mean_height(&start)) / roughness(run.surface());
        assert!(drift.abs() < 0.002, "{symmetry:?}: {drift}");
        assert!(
            (run.balance().imbalance - drift).abs() < 5e-4,
            "{symmetry:?}: {:?}",
            run.balance()
        );
        assert!(events(&mut run) < 4 * 3000, "{symmetry:?}");
    }
}

/// `−ΔE` and `Σ A·V²·dt`, and the most edges held. The sum is by the trapezium rule, so it takes
/// only smooth steps, after another such: with no event, no edge newly held, and no facet losing a
/// tenth of its area.
fn dissipation(
    mut run: Simulation,
    steps: u64,
    energy: impl Fn(&Surface) -> f64,
) -> (f64, f64, usize) {
    let (mut lost, mut dissipated, mut held) = (0.0, 0.0, 0);
    let mut was_smooth = false;
    while run.steps() < steps {
        let before = run.surface().clone();
        run.step(Goal::default()).unwrap();
        let has_events = events(&mut run) > 0;
        let after = run.surface();
        let pairs = || before.facets().zip(after.facets());
        let is_smooth = !has_events
            && after.held_sides() == before.held_sides()
            && pairs().all(|(old, new)| new.outline().area() > 0.9 * old.outline().area());
        if !(std::mem::replace(&mut was_smooth, is_smooth) && is_smooth) {
            continue;
        }
        let dt = after.time() - before.time();
        for (old, new) in pairs() {
            let (from, to, normal) = (old.outline(), new.outline(), old.normal());
            let moved: f64 =
                (0..3).map(|i| normal[i] * (to.centroid()[i] - from.centroid()[i])).sum();
            dissipated += 0.5 * (from.area() + to.area()) * moved * moved / dt;
        }
        lost += energy(&before) - energy(after);
        held = held.max(after.held_edge_count());
    }
    (lost, dissipated, held)
}

/// The edges' length, with those between opposite facets counted `roof` times.
fn edge_energy(surface: &Surface, roof: f64) -> f64 {
    let gradients: Vec<_> = surface.facets().map(|facet| facet.gradient()).collect();
    let of_facet = |facet: Facet<'_>| -> f64 {
        let opposite = facet.gradient().map(|slope| -slope);
        let energy = |neighbour: usize| if gradients[neighbour] == opposite { roof } else { 1.0 };
        facet.outline().corners().iter().map(|side| energy(side.neighbour) * side.length).sum()
    };
    surface.facets().map(of_facet).sum::<f64>() / 2.0
}

#[test]
fn a_gradient_flow_loses_energy_at_its_rate_with_edges_held() {
    let edges = |surface: &Surface| edge_energy(surface, 1.0);
    let double_roofs = |surface: &Surface| edge_energy(surface, 2.0);
    let area = |surface: &Surface| surface.facets().map(|f| f.outline().area()).sum();
    type Energy<'a> = &'a dyn Fn(&Surface) -> f64;
    // A terrace opening along a roof makes two edges of one. The identity needs an energy that
    // does not jump then.
    let cases: [(Symmetry, &str, &[_], Energy<'_>); 5] = [
        (Fourfold, "annealing", &[], &edges),
        (Sixfold, "annealing", &[], &edges),
        (Fourfold, "annealing", DOUBLE_ROOFS, &double_roofs),
        (Terraced, "annealing", DOUBLE_ROOFS, &double_roofs),
        (Terraced, "crystalline-curvature", &[], &area),
    ];
    for (symmetry, law, given, energy) in cases {
        let mut rough =
            stock(&random_surface(symmetry, 150, 2), law, given, "highest", Settings::default());
        rough.run(down_to(110)).unwrap();
        let run = stock(rough.surface(), law, given, "highest", at_accuracy(0.01));
        let (lost, dissipated, held) = dissipation(run, 300, energy);
        assert!(held >= 3, "{symmetry:?} {law}: {held}");
        assert!(
            (lost / dissipated - 1.0).abs() < 0.005,
            "{symmetry:?} {law}: {lost} for {dissipated}"
        );
    }
}

#[test]
fn turning_the_surface_and_the_policy_commutes_with_annealing() {
    for symmetry in [Threefold, Fourfold, Sixfold, Terraced] {
        let start = random_surface(symmetry, 120, 3);
        let [upright, inverted] = [(start.clone(), "highest"), (start.upside_down(), "lowest")]
            .map(|(start, policy)| {
                let mut run = annealing(&start, policy, Settings::default());
                run.run(down_to(100)).unwrap();
                run.surface().clone()
            });
        assert_eq!(upright.held_edge_count(), inverted.held_edge_count());
        let apart = distance(&heights(&upright.upside_down()), &heights(&inverted));
        assert!(apart < 1e-6, "{symmetry:?}: {apart:e}");
    }
}

#[test]
fn held_edges_are_marked_and_shrink_with_the_step_under_every_policy_and_both_schemes() {
    let start = random_surface(Fourfold, 100, 1);
    let policies =
        ["energy", "highest", "lowest", "switch", "neutral", "random", "self-reinforcing"];
    let cases = policies.map(|policy| (policy, Scheme::Localized));
    for (policy, scheme) in cases.into_iter().chain([("highest", Scheme::EventToEvent)]) {
        let [coarse, fine] = [0.04, 0.005].map(|accuracy| {
            let mut settings = at_accuracy(accuracy);
            settings.scheme = scheme;
            let mut run = annealing(&start, policy, settings);
            run.run(until(0.015)).unwrap();
            let outlines = run.surface().facets().map(|facet| facet.outline());
            let corners = outlines.flat_map(|outline| outline.corners().to_vec());
            let lengths: Vec<f64> = corners.filter(|c| c.held).map(|c| c.length).collect();
            assert!(lengths.len() >= 10, "{policy} {scheme}: {}", lengths.len());
            (lengths.into_iter().fold(0.0, f64::max), events(&mut run))
        });
        assert!(
            coarse.0 < 1e-3 && fine.0 < coarse.0 / 4.0,
            "{policy} {scheme}: {coarse:?} {fine:?}"
        );
        assert!(fine.1 < 2 * coarse.1, "{policy} {scheme}: {coarse:?} {fine:?}");
    }
}

#[test]
fn held_runs_give_the_same_bits_on_any_threads_and_after_any_resume() {
    for (symmetry, law, given) in
        [(Sixfold, "annealing", &[][..]), (Terraced, "crystalline-curvature", CONSERVED)]
    {
        let start = random_surface(symmetry, 10_000, 4);
        let given: Vec<(String, String)> =
            given.iter().map(|&(key, value)| (key.into(), value.into())).collect();
        let run = |threads: usize, resumes: bool| {
            let plugins = || (load_law(law, &given).unwrap(), load_policy("random", &[]).unwrap());
            let (law, policy) = plugins();
            let mut run = Simulation::new(start.clone(), law, policy, Settings::default()).unwrap();
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            while run.steps() < 24 {
                pool.install(|| run.step(Goal::default())).unwrap();
                if resumes {
                    let (checkpoint, (law, policy)) = (run.checkpoint().unwrap(), plugins());
                    run = Simulation::resume(
                        run.surface().clone(),
                        &checkpoint,
                        law,
                        policy,
                        Settings::default(),
                    )
                    .unwrap();
                }
            }
            (run.surface().clone(), run.checkpoint().unwrap(), run.balance())
        };
        let alone = run(1, false);
        assert!(alone.0.held_edge_count() > 50);
        assert!(alone == run(3, true), "{law}");
    }
}

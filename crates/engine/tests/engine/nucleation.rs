//! Hillocks and pits that appear on a moving floor, against the theory of Kolmogorov and Avrami.

use facetflow_engine::{Goal, Nucleus, Scheme, Settings, Simulation};
use facetflow_generate::Symmetry;
use facetflow_host::{load_law, load_policy};
use facetflow_surface::{EventKind, EventRecord, Surface};

use crate::support::*;

const RATE: f64 = 1.5;
const SPEED: f64 = 0.8;
const SLOPE: f64 = 1.4;

fn floor(side: f64) -> Surface {
    Surface::level([side; 2], &Symmetry::Fourfold.gradients(Some(SLOPE))).unwrap()
}

fn settings(nucleus: Nucleus, seed: u64) -> Settings {
    let mut settings = Settings::default();
    settings.nucleation_rate = RATE;
    settings.nucleus = nucleus;
    settings.seed = seed;
    settings.log_events = true;
    settings
}

fn rates(nucleus: Nucleus) -> String {
    format!("0,0={};*=0", if nucleus == Nucleus::Pit { SPEED } else { -SPEED })
}

fn nucleating(side: f64, settings: Settings) -> Simulation {
    stock(&floor(side), "constant", &[("rates", &rates(settings.nucleus))], "energy", settings)
}

fn bare_share(time: f64) -> f64 {
    (-4.0 * RATE * SPEED.powi(2) * time.powi(3) / (3.0 * SLOPE.powi(2))).exp()
}

fn births(simulation: &mut Simulation) -> Vec<EventRecord> {
    simulation.take_log().into_iter().filter(|event| event.kind == EventKind::Nucleation).collect()
}

/// The mean of some samples, and its standard error.
fn mean_and_error(samples: &[f64]) -> (f64, f64) {
    let count = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / count;
    let variance =
        samples.iter().map(|sample| (sample - mean).powi(2)).sum::<f64>() / (count - 1.0);
    (mean, (variance / count).sqrt())
}

#[test]
fn the_bare_share_and_the_number_of_nuclei_follow_avrami() {
    const SIDE: f64 = 40.0;
    let times = [0.6, 1.0, 1.5];
    let mut shares = [const { Vec::new() }; 3];
    let mut densities = Vec::new();
    for seed in 0..16 {
        let nucleus = [Nucleus::Hillock, Nucleus::Pit][seed as usize % 2];
        let mut simulation = nucleating(SIDE, settings(nucleus, seed));
        for (time, shares) in times.into_iter().zip(&mut shares) {
            simulation.run(until(time)).unwrap();
            let floors = simulation.surface().facets().filter(|facet| facet.gradient() == [0.0; 2]);
            shares.push(floors.map(|floor| floor.outline().area()).sum::<f64>() / SIDE.powi(2));
        }
        simulation.surface().check().unwrap();
        densities.push(births(&mut simulation).len() as f64 / SIDE.powi(2));
    }
    let density = (0..1500).map(|i| RATE * 1e-3 * bare_share(1e-3 * (f64::from(i) + 0.5))).sum();
    let expected = times.map(bare_share).into_iter().chain([density]);
    for (samples, expected) in shares.iter().chain([&densities]).zip(expected) {
        let (mean, error) = mean_and_error(samples);
        println!("{mean:.5} ± {error:.5} against {expected:.5}");
        assert!(
            error < 0.01 && (mean - expected).abs() < 3.0 * error,
            "{mean} ± {error}, not {expected}"
        );
    }
}

#[test]
fn the_surface_is_that_of_pyramids_born_when_and_where_the_seed_says_at_any_step() {
    let [usual, fine] = [0.03, 0.006].map(|accuracy| {
        let mut settings = settings(Nucleus::Hillock, 7);
        settings.accuracy = accuracy;
        let mut simulation = nucleating(16.0, settings);
        simulation.run(until(1.3)).unwrap();
        let tips: Vec<[f64; 3]> =
            births(&mut simulation).iter().map(|birth| birth.position).collect();
        let surface = simulation.surface();
        let gap =
            largest_gap_to(surface, |place| envelope(surface, &tips, place).max(-1.3 * SPEED));
        assert!(tips.len() > 300 && gap < 1e-6, "{} {gap}", tips.len());
        heights(surface)
    });
    assert!(distance(&usual, &fine) < 1e-4, "{}", distance(&usual, &fine));
}

#[test]
fn a_run_that_nucleates_resumes_bit_for_bit() {
    let settings = settings(Nucleus::Pit, 2);
    let mut whole = nucleating(12.0, settings);
    whole.run(until(0.7)).unwrap();
    let law = load_law("constant", &[("rates".into(), rates(Nucleus::Pit))]).unwrap();
    let policy = load_policy("energy", &[]).unwrap();
    let checkpoint = whole.checkpoint().unwrap();
    let mut resumed =
        Simulation::resume(whole.surface().clone(), &checkpoint, law, policy, settings).unwrap();
    whole.run(until(1.4)).unwrap();
    resumed.run(until(1.4)).unwrap();
    assert!(whole.surface() == resumed.surface() && whole.surface().facet_count() > 400);
}

#[test]
fn what_cannot_nucleate_is_refused_with_its_cause() {
    let refusal = |surface: Surface, rates: &str, settings: Settings, goal: Goal| {
        let law = load_law("constant", &[("rates".into(), rates.into())]).unwrap();
        let simulation =
            Simulation::new(surface, law, load_policy("energy", &[]).unwrap(), settings);
        let error = simulation.and_then(|mut simulation| simulation.run(goal)).unwrap_err();
        assert!(error.is_input_error());
        error.to_string()
    };
    let usual = settings(Nucleus::Hillock, 0);
    let [mut late, mut endless, mut negative] = [usual; 3];
    late.scheme = Scheme::LateCorrection;
    endless.nucleation_rate = 1e20;
    negative.nucleation_rate = -1.0;
    let sinking = "0,0=-1;*=0";
    for (error, cause) in [
        (
            refusal(random_surface(Symmetry::Fourfold, 100, 1), "*=1", usual, until(1.0)),
            "level floor",
        ),
        (refusal(floor(30.0), "0,0=1;*=0", usual, until(1.0)), "cannot grow"),
        (refusal(floor(30.0), sinking, usual, down_to(0)), "a time to stop at"),
        (refusal(floor(30.0), sinking, late, until(1.0)), "use `localized`"),
        (refusal(floor(30.0), sinking, endless, until(1.0)), "the limit is"),
        (refusal(floor(30.0), sinking, negative, until(1.0)), "positive"),
    ] {
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn the_first_few_nuclei_are_in_balance() {
    let mut simulation = nucleating(5.0, settings(Nucleus::Pit, 0));
    simulation.run(until(0.3)).unwrap();
    assert!(simulation.surface().facet_count() > 20);
    assert!(simulation.balance().imbalance.abs() < 0.01, "{:?}", simulation.balance());
}

//! The gradient flows against their energies, which are measured here from the outlines.

use std::sync::{Arc, Mutex};

use facetflow_engine::{Goal, Settings, Simulation};
use facetflow_generate::Symmetry::{self, Fourfold, Sixfold, Terraced, Threefold};
use facetflow_plugin::{Facets, Law, Needs, Plugin, Result};
use facetflow_surface::Surface;

use crate::support::*;

fn edge_length(surface: &Surface) -> f64 {
    surface.facets().map(|facet| facet.outline().perimeter() / 2.0).sum()
}

fn volume(surface: &Surface) -> f64 {
    let outlines = surface.facets().map(|facet| facet.outline());
    outlines.map(|outline| outline.projected_area() * outline.centroid()[2]).sum()
}

/// Under these energies, terraces and the two pairs of fourfold facets all differ.
const ENERGIES: (&str, &str) = ("energies", "0,0=0.8; 1,0=1.2; -1,0=1.1; *=1");

fn surface_energy(surface: &Surface) -> f64 {
    let energy = |[p, q]: [f64; 2]| match [p, q].map(|slope| (slope * 100.0).round() as i32) {
        [0, 0] => 0.8,
        [100, 0] => 1.2,
        [-100, 0] => 1.1,
        _ => 1.0,
    };
    surface.facets().map(|facet| energy(facet.gradient()) * facet.outline().area()).sum()
}

/// The mean height, normal and velocity of each facet at one time.
type Seen = Arc<Mutex<Vec<(f64, [f64; 3], f64)>>>;

/// Notes what a law makes of the engine's own inputs.
struct Spy(Box<dyn Law>, f64, Seen);

impl Plugin for Spy {
    fn needs(&self) -> Needs {
        self.0.needs() | Needs::MEAN_HEIGHT
    }
}

impl Law for Spy {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<()> {
        self.0.velocities(facets, velocities)?;
        if facets.time == self.1 {
            let seen =
                (0..facets.count).map(|i| (facets.mean_height[i], facets.normal[i], velocities[i]));
            self.2.lock().unwrap().extend(seen);
        }
        Ok(())
    }

    fn sums(&self, facets: &Facets<'_>) -> Result<[f64; 4]> {
        self.0.sums(facets)
    }
}

fn simulation(surface: &Surface, law: Box<dyn Law>) -> Simulation {
    Simulation::new(surface.clone(), law, policy("energy", &[]), Settings::default()).unwrap()
}

/// Each facet's velocity at the start of a run.
fn first_velocities(surface: &Surface, law: Box<dyn Law>) -> Vec<f64> {
    let seen = Seen::default();
    let mut run = simulation(surface, Box::new(Spy(law, surface.time(), seen.clone())));
    run.step(Goal { time: Some(surface.time() + 1e-9), facets: None }).unwrap();
    let seen = seen.lock().unwrap();
    let velocity = |facet: facetflow_surface::Facet<'_>| {
        let height = facet.outline().centroid()[2];
        let alike = seen.iter().filter(|seen| seen.1 == facet.normal());
        let nearest = alike.min_by(|a, b| (a.0 - height).abs().total_cmp(&(b.0 - height).abs()));
        nearest.unwrap().2
    };
    surface.facets().map(velocity).collect()
}

/// The central difference of `energy` as one facet moves along its normal.
fn derivative(surface: &Surface, facet: usize, energy: impl Fn(&Surface) -> f64) -> f64 {
    let units = (1e-6 / surface.parts().lattice.unit).round();
    let [up, down] = [units, -units].map(|units| {
        let mut parts = surface.parts().clone();
        parts.offset[facet] += units as i64;
        energy(&Surface::from_parts(parts).unwrap())
    });
    (up - down) / (2.0 * units * surface.parts().lattice.unit * surface.facet(facet).normal()[2])
}

/// Fresh surfaces, and coarsened ones, which have reflex corners and saddles.
fn surfaces(symmetries: &[Symmetry]) -> Vec<Surface> {
    let both = |&symmetry| {
        let mut run = simulation(&surface(symmetry, 300), law("mean-height", &[]));
        run.run(Goal { time: Some(1.5), facets: None }).unwrap();
        [surface(symmetry, 120), run.surface().clone()]
    };
    symmetries.iter().flat_map(both).collect()
}

/// Asserts `V·A = −mobility · ∂E/∂d` on every facet.
fn assert_gradient(
    surface: &Surface,
    law: Box<dyn Law>,
    mobility: f64,
    energy: impl Fn(&Surface) -> f64,
) {
    let mut forced = 0;
    for (facet, velocity) in first_velocities(surface, law).into_iter().enumerate() {
        let force = velocity * surface.facet(facet).outline().area() / mobility;
        let expected = -derivative(surface, facet, &energy);
        assert!((force - expected).abs() < 1e-5, "facet {facet}: {force} for {expected}");
        forced += usize::from(expected.abs() > 1e-2);
    }
    assert!(forced > surface.facet_count() / 10, "only {forced} facets feel a force");
}

#[test]
fn annealing_is_the_gradient_of_edge_length() {
    for surface in surfaces(&[Threefold, Fourfold, Sixfold, Terraced]) {
        assert_gradient(&surface, law("annealing", &[("mobility", "3")]), 3.0, edge_length);
    }
}

#[test]
fn annealing_weighs_each_edge_by_its_pair_of_orientations() {
    let energy = |surface: &Surface| {
        let of_facet = |facet: facetflow_surface::Facet<'_>| -> f64 {
            let weigh = |corner: &facetflow_surface::Corner| {
                let mut pair = [facet.gradient(), surface.facet(corner.neighbour).gradient()]
                    .map(|gradient| gradient.map(|slope| slope.round() as i32));
                pair.sort_unstable();
                let energy = match pair {
                    [[0, 1], [1, 0]] => 0.7,
                    [[-1, 0], [1, 0]] | [[0, -1], [0, 1]] => 2.0,
                    pair if pair.contains(&[1, 0]) => 1.3,
                    _ => 1.0,
                };
                0.5 * energy * corner.length
            };
            facet.outline().corners().iter().map(weigh).sum()
        };
        surface.facets().map(of_facet).sum()
    };
    let table = [("energies", "*=1; 1,0|*=1.3; opposite=2; 1,0 | 0,1 = 0.7")];
    for surface in surfaces(&[Fourfold, Terraced]) {
        assert_gradient(&surface, law("annealing", &table), 1.0, energy);
    }
}

#[test]
fn a_pair_with_no_energy_or_with_two_is_named() {
    for (table, fault) in [("opposite=2", "has no value"), ("1,0|*=2; 0,1|*=3; *=1", "two values")]
    {
        let mut run = simulation(&surface(Fourfold, 100), law("annealing", &[("energies", table)]));
        let message = run.step(Goal::default()).unwrap_err().to_string();
        assert!(message.contains(fault) && message.contains("=VALUE"), "{message}");
    }
}

#[test]
fn crystalline_curvature_is_the_gradient_of_surface_energy() {
    for surface in surfaces(&[Fourfold, Sixfold, Terraced]) {
        let driven = law("crystalline-curvature", &[ENERGIES, ("mobility", "2"), ("drive", "0.3")]);
        assert_gradient(&surface, driven, 2.0, |s| surface_energy(s) - 0.3 * volume(s));
    }
}

#[test]
fn at_constant_volume_the_drive_is_the_mean_curvature() {
    for surface in surfaces(&[Terraced]) {
        let facets = 0..surface.facet_count();
        let force: f64 = facets.map(|facet| derivative(&surface, facet, surface_energy)).sum();
        let drive = force / surface.facets().map(|facet| facet.outline().area()).sum::<f64>();
        assert!(drive.abs() > 1e-3, "a drive of {drive} is too weak to be told from none");
        let conserved = law("crystalline-curvature", &[ENERGIES, ("constant-volume", "true")]);
        assert_gradient(&surface, conserved, 1.0, |s| surface_energy(s) - drive * volume(s));
    }
}

#[test]
fn where_all_shapes_have_one_energy_nothing_moves() {
    let unequal = [("energies", "1.41421356,0=2; *=1")];
    for (symmetry, given) in [(Fourfold, &[][..]), (Sixfold, &[]), (Threefold, &unequal)] {
        let law = law("crystalline-curvature", given);
        assert!(first_velocities(&surface(symmetry, 500), law).iter().all(|&v| v == 0.0));
    }
}

/// Coarsens to half the facets, and asserts that `energy` falls from each of 20 frames to the next.
fn assert_falls(symmetry: Symmetry, law: Box<dyn Law>, energy: impl Fn(&Surface) -> f64) {
    let start = surface(symmetry, 500);
    let mut run = simulation(&start, law);
    for frame in 1..=20 {
        let (before, steps) = (energy(run.surface()), run.steps());
        run.run(Goal { time: None, facets: Some(start.facet_count() * (40 - frame) / 40) })
            .unwrap();
        let after = energy(run.surface());
        assert!(
            after < before || run.steps() == steps,
            "{symmetry:?} {frame}: {before} to {after}"
        );
    }
    run.surface().check().unwrap();
}

#[test]
fn annealing_shortens_the_edges_from_frame_to_frame() {
    for symmetry in [Threefold, Fourfold, Sixfold, Terraced] {
        assert_falls(symmetry, law("annealing", &[]), edge_length);
    }
}

#[test]
fn surface_energy_falls_from_frame_to_frame() {
    let curvature = |given: &[_]| law("crystalline-curvature", given);
    assert_falls(Fourfold, curvature(&[ENERGIES]), surface_energy);
    assert_falls(Terraced, curvature(&[ENERGIES]), surface_energy);
    assert_falls(Terraced, curvature(&[ENERGIES, ("constant-volume", "true")]), surface_energy);
    let driven = curvature(&[ENERGIES, ("drive", "0.5")]);
    assert_falls(Terraced, driven, |s| surface_energy(s) - 0.5 * volume(s));
}

#[test]
fn constant_volume_holds_ever_better_as_the_step_shrinks() {
    let start = surface(Terraced, 1000);
    let drift = |conserved, refinement: f64| {
        let law = law("crystalline-curvature", &[ENERGIES, ("constant-volume", conserved)]);
        let mut settings = Settings::default();
        settings.accuracy /= refinement;
        let mut run = Simulation::new(start.clone(), law, policy("energy", &[]), settings).unwrap();
        run.run(Goal { time: Some(0.05), facets: None }).unwrap();
        (volume(run.surface()) - volume(&start)).abs()
    };
    let (free, coarse, fine) = (drift("false", 4.0), drift("true", 1.0), drift("true", 16.0));
    assert!(coarse < 0.001 * free && fine < coarse / 3.0, "{free}, {coarse}, {fine}");
}

//! Checks that need the engine's insides: the mesh between events, and its optional short cuts.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use facetflow_generate::{Gradients, Options, Start, Symmetry, generate};
use facetflow_host::{load_law, load_policy};
use facetflow_kernel::{FacetId, Parts, Side};
use facetflow_plugin::{Facets, Law, Needs, Plugin};
use facetflow_surface::{EventKind, Surface};

use crate::kinetic::{TICKS, View};
use crate::tuning::Tuning;
use crate::{Goal, Settings, Simulation};

struct RandomVelocities;

impl Plugin for RandomVelocities {
    fn needs(&self) -> Needs {
        Needs::RANDOM
    }
}

impl Law for RandomVelocities {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<(), String> {
        velocities.copy_from_slice(facets.random);
        Ok(())
    }
}

fn starts(facets: usize, seed: u64) -> Vec<Surface> {
    let named = [Symmetry::Threefold, Symmetry::Fourfold, Symmetry::Sixfold, Symmetry::Terraced]
        .map(|s| s.gradients(None));
    let nine = (0..9).map(|index| [index / 3 - 1, index % 3 - 1].map(f64::from)).collect();
    let fivefold = (0..5)
        .map(|index| (f64::from(index) * 0.4 * std::f64::consts::PI).sin_cos().into())
        .collect();
    let surface = |gradients| {
        let mut options = Options::default();
        (options.gradients, options.facets, options.seed) =
            (Some(Gradients(gradients)), facets, seed);
        options.start = if seed.is_multiple_of(2) { Start::Pyramids } else { Start::Mix };
        generate(&options).unwrap()
    };
    named.into_iter().chain([nine, fivefold]).map(surface).collect()
}

/// The whole mesh as it stands at a rough tick.
fn snapshot(view: View<'_>, facets: &[FacetId], tick: f64) -> Parts {
    let old = view.parts();
    let renumber = |side: &Side| Side {
        neighbour: FacetId::new(facets.binary_search(&side.neighbour).unwrap()),
        ..*side
    };
    let lengths = facets.iter().scan(0, |total, &facet| {
        *total += view.ring(facet).len() as u32;
        Some(*total)
    });
    Parts {
        lattice: old.lattice.clone(),
        orientation: facets.iter().map(|&facet| view.orientation(facet)).collect(),
        offset: facets
            .iter()
            .map(|&f| view.plane(f))
            .map(|plane| plane.start().c + (plane.rate() as f64 * tick) as i64)
            .collect(),
        first_side: std::iter::once(0).chain(lengths).collect(),
        sides: facets.iter().flat_map(|&facet| view.ring(facet)).map(renumber).collect(),
        wraps: Default::default(),
        ..*old
    }
}

#[test]
fn the_whole_mesh_is_valid_after_every_event_under_random_velocities() {
    let [audited, with_linked_ring] = [0; 2].map(|count| Arc::new(AtomicU64::new(count)));
    let mut performed = 0;
    for (seed, policy) in [(0, "energy"), (1, "random"), (2, "self-reinforcing"), (3, "switch")] {
        for start in starts(200, seed) {
            let settings = Settings { accuracy: 0.2, seed, ..Settings::default() };
            let mut simulation = Simulation::new(
                start,
                Box::new(RandomVelocities),
                load_policy(policy, &[]).unwrap(),
                settings,
            )
            .unwrap();
            let [audited, with_linked_ring] = [&audited, &with_linked_ring].map(Arc::clone);
            simulation.tuning.audit = Some(Box::new(move |view, now| {
                let facets = view.facets();
                let next = facets
                    .iter()
                    .map(|&facet| view.record(facet).forecast.time)
                    .fold(TICKS as f64, f64::min);
                // An instant may be performed in parts; the mesh is whole after the last. A linked
                // ring is whole only at a pause, so the check of the step's end stands for it.
                if facets.iter().any(|&facet| view.linked(facet).is_some()) {
                    with_linked_ring.fetch_add(1, Ordering::Relaxed);
                } else if next > now * (1.0 + 1e-14) {
                    Surface::from_parts(snapshot(view, &facets, 0.5 * (now + next))).unwrap();
                    audited.fetch_add(1, Ordering::Relaxed);
                }
            }));
            while simulation.steps() < 8 && simulation.surface().parts().wraps.is_empty() {
                match simulation.step(Goal::default()) {
                    Err(crate::Error::Wrapped { .. }) => break,
                    outcome => outcome.unwrap(),
                }
                simulation.surface().check().unwrap();
            }
            performed += simulation.take_counts().iter().map(|count| count.1).sum::<u64>();
        }
    }
    let audited = audited.load(Ordering::Relaxed);
    let seen = audited + with_linked_ring.load(Ordering::Relaxed);
    assert!(audited > 8000 && seen * 100 > performed * 99, "{audited} and {seen} of {performed}");
}

/// A facet's orientation, offset and number of sides.
type Summary = (u16, i64, usize);

/// The facets after one long step, in an order that ignores numbering, and the events.
fn outcome(start: &Surface, tuning: Tuning) -> (Vec<Summary>, Vec<(EventKind, u64)>) {
    let law = load_law("mean-height", &[]).unwrap();
    let settings = Settings { dt: Some(0.8), ..Settings::default() };
    let mut simulation =
        Simulation::new(start.clone(), law, load_policy("energy", &[]).unwrap(), settings).unwrap();
    simulation.tuning = tuning;
    simulation.step(Goal::default()).unwrap();
    simulation.surface().check().unwrap();
    let parts = simulation.surface().parts();
    // Centroids are summed from another corner in a rotated ring, so rates may differ in their last bit.
    let mut facets: Vec<_> = (0..parts.offset.len())
        .map(|f| (parts.orientation[f], parts.offset[f], parts.ring(f).len()))
        .collect();
    facets.sort_unstable();
    (facets, simulation.take_counts())
}

fn assert_same_outcome(start: &Surface, tunings: [Tuning; 2]) {
    let [(facets, counts), (others, other_counts)] = tunings.map(|tuning| outcome(start, tuning));
    assert!(counts.iter().map(|count| count.1).sum::<u64>() > 300);
    assert_eq!((counts, facets.len()), (other_counts, others.len()));
    for (a, b) in facets.iter().zip(&others) {
        assert!(a.0 == b.0 && (a.1 - b.1).abs() <= 4 * TICKS && a.2 == b.2, "{a:?} {b:?}");
    }
}

#[test]
fn the_direct_paths_equal_the_general_procedure() {
    for start in starts(3000, 4).iter().chain(&starts(3000, 5)) {
        assert_same_outcome(
            start,
            [true, false].map(|has_direct_paths| Tuning { has_direct_paths, ..Tuning::default() }),
        );
    }
}

#[test]
fn tiles_that_run_ahead_and_are_undone_equal_one_queue() {
    for start in starts(3000, 6).iter().chain(&starts(3000, 7)) {
        assert_same_outcome(
            start,
            [7, 20].map(|tile_bits| Tuning { tile_bits, ..Tuning::default() }),
        );
    }
}

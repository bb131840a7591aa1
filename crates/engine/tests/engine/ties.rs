//! Ties are retaken and counted, and the soak's comparison of tiles can fail.

use std::sync::atomic::{AtomicUsize, Ordering};

use facetflow_engine::{Error, Scheme, Settings, Simulation};
use facetflow_generate::Symmetry;
use facetflow_host::load_law;
use facetflow_plugin::{Event, Needs, Plugin, Policy};

use crate::support::*;

#[test]
fn a_run_in_general_position_retakes_no_step_and_cuts_no_search_short() {
    let mut simulation =
        solidifying(&random_surface(Symmetry::Terraced, 3000, 1), Settings::default());
    simulation.run(down_to(300)).unwrap();
    assert!(simulation.retaken_steps().iter().all(|count| count.1 == 0));
    assert_eq!(simulation.truncated_searches(), 0);
}

#[test]
fn late_correction_counts_the_steps_that_it_halves() {
    let mut settings = Settings::default();
    settings.scheme = Scheme::LateCorrection;
    let mut simulation = solidifying(&random_surface(Symmetry::Fourfold, 300, 1), settings);
    simulation.run(down_to(150)).unwrap();
    assert!(retaken(&simulation, "failed-repair") > 0);
}

/// Answers by how often it has been asked, so the order of events shows in the surface.
struct Fickle(AtomicUsize);

impl Plugin for Fickle {
    fn needs(&self) -> Needs {
        Needs::NOTHING
    }
}

impl Policy for Fickle {
    fn choose(&self, event: &Event<'_>) -> Result<usize, String> {
        Ok(self.0.fetch_add(1, Ordering::Relaxed) % event.resolutions.len())
    }
}

#[test]
fn tiles_that_differ_from_one_queue_are_noticed() {
    let start = random_surface(Symmetry::Fourfold, 1000, 1);
    let law = load_law("mean-height", &[]).unwrap();
    let policy = Box::new(Fickle(AtomicUsize::new(0)));
    let mut simulation = Simulation::new(start, law, policy, Settings::default()).unwrap();
    simulation.compare_tiles_with_one_queue(6);
    let error = simulation.run(down_to(100)).unwrap_err();
    assert!(
        matches!(error, Error::Broken { breach, .. } if breach.contains("single queue")),
        "{error}"
    );
}

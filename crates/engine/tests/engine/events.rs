//! Each event against its fixture, also turned and mirrored.

use facetflow_surface::EventKind;

use crate::fixtures::{FIXTURES, Fixture};
use crate::scenery::MIDDLE;
use crate::support::{largest_gap_to, retaken, until};

fn faults(fixture: &Fixture, turn: fn([f64; 2]) -> [f64; 2]) -> Vec<String> {
    let scenery = fixture.scenery(turn);
    let mut simulation =
        scenery.simulation(scenery.surface(fixture.formulas[0]), fixture.policy, 0.3);
    if let Err(error) = simulation.run(until(2.0)) {
        return vec![format!("{}: {error}", fixture.name)];
    }
    let log = simulation.take_log();
    let surface = simulation.surface();
    surface.check().unwrap();

    // The plinth's rim has events of its own.
    let is_central =
        |position: [f64; 3]| (position[0] - MIDDLE).abs().max((position[1] - MIDDLE).abs()) < 2.2;
    let events =
        log.iter().filter(|event| (event.time - 1.0).abs() < 1e-9 || is_central(event.position));
    let events: Vec<(EventKind, u32)> =
        events.map(|event| (event.kind, event.resolutions)).collect();
    let mut facets: Vec<String> = surface
        .facets()
        .filter_map(|facet| {
            Some(format!(
                "{}{}",
                scenery.name(surface, facet.index())?,
                "o".repeat(facet.outline().loops().count() - 1)
            ))
        })
        .collect();
    facets.sort();
    let (neighbours, gap) = (
        scenery.neighbours(surface),
        largest_gap_to(surface, scenery.height(fixture.formulas[1], 2.0)),
    );
    let checks = [
        (events == [(fixture.kind, fixture.resolutions)], format!("the events are {events:?}")),
        (neighbours == fixture.neighbours, format!("the neighbours are {neighbours}")),
        (facets.concat() == fixture.facets, format!("the facets are {facets:?}")),
        (gap < 1e-5, format!("heights are off by {gap:e}")),
    ];
    checks
        .into_iter()
        .filter(|check| !check.0)
        .map(|check| format!("{}: {}", fixture.name, check.1))
        .collect()
}

#[test]
fn each_fixture_gives_its_kind_neighbours_and_heights() {
    let turns: [fn([f64; 2]) -> [f64; 2]; 4] =
        [|g| g, |[p, q]| [-q, p], |[p, q]| [-p, -q], |[p, q]| [q, p]];
    for turn in turns {
        let faults: Vec<String> =
            FIXTURES.iter().flat_map(|fixture| faults(fixture, turn)).collect();
        assert!(faults.is_empty(), "{faults:#?}");
    }
}

#[test]
fn every_kind_has_a_fixture() {
    for kind in EventKind::ALL.iter().filter(|&&kind| kind != EventKind::Nucleation) {
        assert!(FIXTURES.iter().any(|fixture| fixture.kind == *kind), "{kind:?}");
    }
}

#[test]
fn a_frame_at_the_very_time_of_an_event_is_valid_and_can_be_continued() {
    for fixture in FIXTURES {
        let scenery = fixture.scenery(|gradient| gradient);
        let mut first =
            scenery.simulation(scenery.surface(fixture.formulas[0]), fixture.policy, 0.25);
        first.run(until(1.0)).unwrap();
        first.surface().check().unwrap();
        assert_eq!(first.surface().time(), 1.0);
        let gap = largest_gap_to(first.surface(), scenery.height(fixture.formulas[0], 1.0));
        assert!(gap < 1e-5, "{}: {gap:e}", fixture.name);

        let mut second = scenery.simulation(first.surface().clone(), fixture.policy, 0.25);
        second.run(until(1.5)).unwrap();
        second.surface().check().unwrap();
        let gap = largest_gap_to(second.surface(), scenery.height(fixture.formulas[1], 1.5));
        assert!(gap < 1e-5, "{}: {gap:e}", fixture.name);
    }
}

#[test]
fn an_event_exactly_at_a_pause_ends_the_same() {
    let mut ties = 0;
    for fixture in FIXTURES {
        let scenery = fixture.scenery(|gradient| gradient);
        let mut simulation =
            scenery.simulation(scenery.surface(fixture.formulas[0]), fixture.policy, 2.0);
        simulation.step(until(4.0)).unwrap();
        simulation.surface().check().unwrap();
        let gap = largest_gap_to(simulation.surface(), scenery.height(fixture.formulas[1], 2.0));
        assert!(gap < 1e-5, "{}: {gap:e}", fixture.name);
        assert_eq!(
            scenery.neighbours(simulation.surface()),
            fixture.neighbours,
            "{}",
            fixture.name
        );
        ties += retaken(&simulation, "event-at-pause");
    }
    assert!(ties > 0);
}

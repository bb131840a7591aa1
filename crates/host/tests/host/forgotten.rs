//! An input that a plugin reads without asking for it is named.

use facetflow_host::Module;
use facetflow_plugin::{Event, Facets, Resolution};

use crate::support::*;

/// What a law that needs only `MEAN_HEIGHT` is given.
fn heights_only() -> Facets<'static> {
    let mut facets = Facets::default();
    facets.count = 2;
    facets.normal = &[[0.0, 0.6, 0.8], [0.6, 0.0, 0.8]];
    facets.mean_height = &[1.0, 2.0];
    facets
}

fn c_plugin(defines: &[&str]) -> Module {
    Module::open(&compile("tests/fixtures/forgetful.c", CURRENT_HEADER, defines).path).unwrap()
}

fn c_law(velocity: &str) -> Module {
    c_plugin(&["ASKS=FACETFLOW_NEEDS_MEAN_HEIGHT", &format!("VELOCITY={velocity}")])
}

#[test]
fn a_c_law_is_stopped_before_it_reads_through_a_null_pointer() {
    for (velocity, bits) in [
        ("f->area[i] > 5", "AREA"),
        ("1 / f->perimeter[i]", "PERIMETER"),
        ("f->sides[i] - 6.0", "SIDES"),
        ("f->centroid[i][1]", "CENTROID"),
        ("f->random[i] < 0.5", "RANDOM"),
        ("f->edge_convex[f->edge_start[i]]", "EDGES"),
        ("f->mean_height[f->edge_neighbour[0]]", "NEIGHBOURS"),
        ("f->area[i] / f->perimeter[i]", "AREA | FACETFLOW_NEEDS_PERIMETER"),
    ] {
        let error = velocities(&*c_law(velocity).law(&[]).unwrap(), &heights_only()).unwrap_err();
        assert_says(error, &format!("add FACETFLOW_NEEDS_{bits} to its `needs`"));
    }
}

#[test]
fn a_rust_law_that_fails_for_want_of_an_input_is_told_which() {
    for (does, bits) in [("index", "Needs::AREA | Needs::EDGES"), ("divide", "Needs::PERIMETER")] {
        let law = law(awkward(), &[("does", does), ("after", "1")]);
        let mut facets = heights_only();
        assert_eq!(velocities(&*law, &facets), Ok(vec![1.0, 2.0]));
        facets.time = 1.0;
        assert_says(velocities(&*law, &facets).unwrap_err(), &format!("add {bits} to its"));
    }
}

#[test]
fn totals_that_were_not_asked_for_stay_zero_and_get_a_note() {
    let in_c = (c_law("f->mean_height[i] - f->totals.mean_height"), pairs(&[]));
    let in_rust = (Module::open(awkward()).unwrap(), pairs(&[("does", "totals")]));
    for (module, given) in [in_c, in_rust] {
        assert_eq!(velocities(&*module.law(&given).unwrap(), &heights_only()), Ok(vec![1.0, 2.0]));
        assert_says(module.notes().concat(), "TOTALS to its `needs`");
    }
}

#[test]
fn a_law_that_asks_for_what_it_reads_gets_no_note() {
    for module in [c_law("f->mean_height[i]"), Module::open(awkward()).unwrap()] {
        assert_eq!(velocities(&*module.law(&[]).unwrap(), &heights_only()), Ok(vec![1.0, 2.0]));
        assert_eq!(module.notes(), Vec::<String>::new());
    }
}

#[test]
fn a_policy_that_forgets_persistence_gets_a_note() {
    let resolutions = [Resolution { persistence: 1.0, ..Resolution::default() }; 2];
    let mut event = Event::default();
    event.resolutions = &resolutions;
    for (asks, notes) in [("ASKS=0", 1), ("ASKS=FACETFLOW_NEEDS_PERSISTENCE", 0)] {
        let module = c_plugin(&[asks]);
        assert_eq!(module.policy(&[]).unwrap().choose(&event), Ok(0));
        assert_eq!(module.notes().concat().matches("NEEDS_PERSISTENCE").count(), notes);
    }
}

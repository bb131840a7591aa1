//! A library can ask for the whole surface.

use facetflow_engine::{Goal, Settings, Simulation};
use facetflow_generate::Symmetry;

use crate::support::*;

#[test]
fn a_c_law_gets_every_facet_in_one_batch_only_if_it_asks() {
    // At one speed this surface only rises, so it keeps its facets. The law fails on any fewer.
    let start = surface(Symmetry::Fourfold, 2000);
    let velocity =
        "VELOCITY=f->count == f->described && f->count == f->totals.facets ? 1.0 : 1e300";
    for (extent, is_whole) in [("FACETFLOW_NEEDS_WHOLE_SURFACE", true), ("0", false)] {
        let asks = format!("ASKS=FACETFLOW_NEEDS_TOTALS | FACETFLOW_NEEDS_NEIGHBOURS | {extent}");
        let library = compile("tests/fixtures/forgetful.c", CURRENT_HEADER, &[&asks, velocity]);
        let (law, policy) = (law(&library.path, &[]), policy("energy", &[]));
        let mut run = Simulation::new(start.clone(), law, policy, Settings::default()).unwrap();
        assert_eq!(run.run(Goal { time: Some(0.1), facets: None }).is_ok(), is_whole);
    }
}

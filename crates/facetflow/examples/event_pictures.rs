//! Draws the pictures of docs/events.md from the engine's test fixtures.
//!
//! `cargo run --release --example event_pictures`

#![allow(dead_code, reason = "the fixtures also hold what the tests expect")]

#[path = "../../engine/tests/engine/fixtures.rs"]
mod fixtures;
#[path = "../../engine/tests/engine/scenery.rs"]
mod scenery;

use std::path::Path;

use facetflow::engine::Goal;
use facetflow::render::{Legend, Options, Panel, draw_surfaces};
use scenery::MIDDLE;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/events");
    std::fs::create_dir_all(&folder)?;
    let mut options = Options::default();
    (options.width, options.dpi, options.columns) = (Some(90.0), Some(130), Some(2));
    options.legend = Some(Legend::None);
    let window = [MIDDLE - 2.6, MIDDLE - 2.6, MIDDLE + 2.6, MIDDLE + 2.6];
    for fixture in fixtures::FIXTURES {
        let scenery = fixture.scenery(|gradient| gradient);
        let before = scenery.surface(fixture.formulas[0]);
        let mut simulation = scenery.simulation(before.clone(), fixture.policy, 0.3);
        simulation.run(Goal { time: Some(2.0), facets: None })?;
        let panels = [(&before, "before"), (simulation.surface(), "after")];
        let panels = panels.map(|(surface, heading)| Panel::new(surface, heading).window(window));
        draw_surfaces(&panels, &folder.join(format!("{}.png", fixture.name)), &options)?;
    }
    Ok(())
}

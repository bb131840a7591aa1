//! Coarsens a threefold surface under V = <h>, and prints how its facets grow.

use facetflow::engine::{Goal, Settings, Simulation};
use facetflow::generate::{Options, Symmetry, generate};
use facetflow::host::{load_law, load_policy};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut start = Options::default();
    start.symmetry = Some(Symmetry::Threefold);
    start.facets = 2000;

    let (law, policy) = (load_law("mean-height", &[])?, load_policy("energy", &[])?);
    let mut simulation = Simulation::new(generate(&start)?, law, policy, Settings::default())?;

    for facets in [1000, 500, 250] {
        simulation.run(Goal { time: None, facets: Some(facets) })?;
        let surface = simulation.surface();
        let area: f64 = surface.facets().map(|facet| facet.outline().area()).sum();
        let (time, count) = (surface.time(), surface.facet_count());
        println!("t = {time:.3}: {count} facets of mean area {:.3}", area / count as f64);
    }
    Ok(())
}

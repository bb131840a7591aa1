//! What the benchmarks share: the paper's run, and the error between two surfaces.

use std::time::Instant;

use facetflow::engine::{Goal, Settings, Simulation};
use facetflow::format::sample;
use facetflow::generate::{Options, Symmetry, generate};
use facetflow::host::{load_law, load_policy};
use facetflow::surface::Surface;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

pub const SYMMETRIES: [Symmetry; 3] = [Symmetry::Threefold, Symmetry::Fourfold, Symmetry::Sixfold];

pub fn start(symmetry: Symmetry, facets: usize, seed: u64) -> Result<Surface> {
    let mut options = Options::default();
    (options.symmetry, options.facets, options.seed) = (Some(symmetry), facets, seed);
    Ok(generate(&options)?)
}

/// V = ⟨h⟩ with the energy policy.
pub fn simulation(start: Surface, settings: Settings) -> Result<Simulation> {
    Ok(Simulation::new(
        start,
        load_law("mean-height", &[])?,
        load_policy("energy", &[])?,
        settings,
    )?)
}

/// The result, and the seconds it took.
pub fn timed<T, E>(
    work: impl FnOnce() -> std::result::Result<T, E>,
) -> std::result::Result<(T, f64), E> {
    let clock = Instant::now();
    Ok((work()?, clock.elapsed().as_secs_f64()))
}

/// Heights at time 1, where the reference cases end, and the seconds that the run took.
pub fn heights_at_one(start: &Surface, settings: Settings) -> Result<(Vec<f64>, f64)> {
    let mut simulation = simulation(start.clone(), settings)?;
    let ((), seconds) = timed(|| simulation.run(Goal { time: Some(1.0), facets: None }))?;
    let pixels = 8 * start.facet_count().isqrt();
    Ok((sample(simulation.surface(), pixels, pixels).heights, seconds))
}

/// The root-mean-square height difference, over the reference's roughness.
pub fn error(heights: &[f64], reference: &[f64]) -> f64 {
    let mean = reference.iter().sum::<f64>() / reference.len() as f64;
    let apart: f64 = heights.iter().zip(reference).map(|(a, b)| (a - b).powi(2)).sum();
    (apart / reference.iter().map(|z| (z - mean).powi(2)).sum::<f64>()).sqrt()
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

//! Draws each scheme's error against its step and against the time spent, with the measured order.
//!
//! `cargo bench --bench convergence`

mod common;

use std::path::Path;

use common::{Result, SYMMETRIES, error, heights_at_one, median, start};
use facetflow::engine::{Scheme, Settings};
use facetflow::render::{Chart, Options, Scale, Series, draw_charts};
use facetflow::surface::Surface;

const SEEDS: u64 = 5;
const FACETS: usize = 200;

/// Each scheme with its longest step. Beyond those, events and halving set the step of the other two.
const SCHEMES: [(Scheme, f64); 3] = [
    (Scheme::Localized, 0.125),
    (Scheme::EventToEvent, 1.0 / 128.0),
    (Scheme::LateCorrection, 1.0 / 64.0),
];
const SHORTEST: f64 = 1.0 / 4096.0;

fn settings(scheme: Scheme, dt: f64) -> Settings {
    let mut settings = Settings::default();
    (settings.scheme, settings.dt) = (scheme, Some(dt));
    settings
}

/// The least-squares slope on log axes.
fn order(points: &[[f64; 2]]) -> f64 {
    let mean = |axis: usize| {
        points.iter().map(|point| point[axis].ln()).sum::<f64>() / points.len() as f64
    };
    let moment = |axis: usize| {
        points.iter().map(|p| (p[0].ln() - mean(0)) * (p[axis].ln() - mean(axis))).sum::<f64>()
    };
    moment(1) / moment(0)
}

fn main() -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut cases: Vec<(Surface, Vec<f64>)> = Vec::new();
    for (symmetry, seed) in
        SYMMETRIES.into_iter().flat_map(|symmetry| (0..SEEDS).map(move |seed| (symmetry, seed)))
    {
        let start = start(symmetry, FACETS, seed)?;
        let (reference, _) =
            heights_at_one(&start, settings(Scheme::EventToEvent, SHORTEST / 4.0))?;
        cases.push((start, reference));
    }
    let chart =
        |label: &str| Chart::new(label, "Height error / roughness").scales(Scale::Log, Scale::Log);
    let (mut by_step, mut by_time) = (chart(r"Step $\Delta t$"), chart("Time spent (s)"));
    for (scheme, longest) in SCHEMES {
        let (mut steps, mut times) = (Vec::new(), Vec::new());
        for dt in
            (0..).map(|halvings| longest * 0.5f64.powi(halvings)).take_while(|&dt| dt >= SHORTEST)
        {
            let run = |(start, reference): &(Surface, Vec<f64>)| {
                heights_at_one(start, settings(scheme, dt))
                    .map(|(heights, seconds)| (error(&heights, reference), seconds))
            };
            let (errors, seconds): (Vec<f64>, Vec<f64>) =
                cases.iter().map(run).collect::<Result<_>>()?;
            let error = median(errors);
            steps.push([dt, error]);
            times.push([median(seconds), error]);
        }
        let label = format!("{scheme}, order {:.1}", order(&steps));
        println!("{label}");
        by_step = by_step.series(Series::new(label, steps));
        by_time = by_time.series(Series::new(scheme.to_string(), times));
    }
    let mut options = Options::default();
    (options.width, options.dpi) = (Some(180.0), Some(150));
    let figure = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/convergence.png");
    draw_charts(&[by_step, by_time], &figure, &options)?;
    Ok(())
}

use facetflow_engine::{Goal, Scheme, Settings, Simulation};
use facetflow_format::sample;
use facetflow_generate::{Options, Symmetry, generate};
use facetflow_host::{load_law, load_policy};
use facetflow_plugin::{Facets, Law, Needs, Plugin};
use facetflow_surface::Surface;

pub const SYMMETRIES: [Symmetry; 3] = [Symmetry::Threefold, Symmetry::Fourfold, Symmetry::Sixfold];

pub const SCHEMES: [Scheme; 3] = [Scheme::Localized, Scheme::EventToEvent, Scheme::LateCorrection];

pub fn random_surface(symmetry: Symmetry, facets: usize, seed: u64) -> Surface {
    let mut options = Options::default();
    (options.symmetry, options.facets, options.seed) = (Some(symmetry), facets, seed);
    generate(&options).unwrap()
}

pub fn until(time: f64) -> Goal {
    Goal { time: Some(time), facets: None }
}

pub fn down_to(facets: usize) -> Goal {
    Goal { time: None, facets: Some(facets) }
}

pub fn at_accuracy(accuracy: f64) -> Settings {
    let mut settings = Settings::default();
    settings.accuracy = accuracy;
    settings
}

pub fn with_law(surface: &Surface, law: Box<dyn Law>, settings: Settings) -> Simulation {
    Simulation::new(surface.clone(), law, load_policy("energy", &[]).unwrap(), settings).unwrap()
}

/// The paper's law and policy.
pub fn solidifying(surface: &Surface, settings: Settings) -> Simulation {
    with_law(surface, load_law("mean-height", &[]).unwrap(), settings)
}

pub fn solidified(surface: &Surface, settings: Settings, time: f64) -> Surface {
    let mut simulation = solidifying(surface, settings);
    simulation.run(until(time)).unwrap();
    simulation.surface().clone()
}

/// A law from a function of the batch and a facet's index.
pub fn law(
    needs: Needs,
    velocity: impl Fn(&Facets<'_>, usize) -> f64 + Send + Sync + 'static,
) -> Box<dyn Law> {
    struct Closure<F>(Needs, F);
    impl<F: Send + Sync> Plugin for Closure<F> {
        fn needs(&self) -> Needs {
            self.0
        }
    }
    impl<F: Fn(&Facets<'_>, usize) -> f64 + Send + Sync> Law for Closure<F> {
        fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<(), String> {
            velocities
                .iter_mut()
                .enumerate()
                .for_each(|(index, velocity)| *velocity = self.1(facets, index));
            Ok(())
        }
    }
    Box::new(Closure(needs, velocity))
}

pub fn heights(surface: &Surface) -> Vec<f64> {
    sample(surface, 96, 96).heights
}

pub fn largest_gap_to(surface: &Surface, height: impl Fn([f64; 2]) -> f64) -> f64 {
    let map = sample(surface, 96, 96);
    let gaps = map
        .heights
        .iter()
        .enumerate()
        .map(|(pixel, z)| (z - height(map.position(pixel % 96, pixel / 96))).abs());
    gaps.max_by(f64::total_cmp).unwrap()
}

/// The root-mean-square difference, over the second's roughness.
pub fn distance(heights: &[f64], reference: &[f64]) -> f64 {
    let mean = reference.iter().sum::<f64>() / reference.len() as f64;
    let apart: f64 = heights.iter().zip(reference).map(|(a, b)| (a - b).powi(2)).sum();
    (apart / reference.iter().map(|z| (z - mean).powi(2)).sum::<f64>()).sqrt()
}

pub fn mean_height(surface: &Surface) -> f64 {
    let volume: f64 = surface
        .facets()
        .map(|facet| facet.outline())
        .map(|o| o.projected_area() * o.centroid()[2])
        .sum();
    volume / (surface.domain()[0] * surface.domain()[1])
}

pub fn events(simulation: &mut Simulation) -> u64 {
    simulation.take_counts().iter().map(|count| count.1).sum()
}

pub fn retaken(simulation: &Simulation, cause: &str) -> u64 {
    simulation.retaken_steps().iter().find(|count| count.0 == cause).unwrap().1
}

/// A run under a stock law and policy.
pub fn stock(
    surface: &Surface,
    law: &str,
    given: &[(&str, &str)],
    policy: &str,
    settings: Settings,
) -> Simulation {
    let given: Vec<(String, String)> =
        given.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    let (law, policy) = (load_law(law, &given).unwrap(), load_policy(policy, &[]).unwrap());
    Simulation::new(surface.clone(), law, policy, settings).unwrap()
}

pub fn roughness(surface: &Surface) -> f64 {
    let heights = heights(surface);
    let mean = heights.iter().sum::<f64>() / heights.len() as f64;
    (heights.iter().map(|z| (z - mean).powi(2)).sum::<f64>() / heights.len() as f64).sqrt()
}

/// The height over a place of the highest pyramid of a surface's sloping orientations, with these tips
/// and their periodic images.
pub fn envelope(surface: &Surface, tips: &[[f64; 3]], [x, y]: [f64; 2]) -> f64 {
    let [width, depth] = surface.domain();
    let faces = || surface.gradients().iter().filter(|&&gradient| gradient != [0.0; 2]);
    let mut highest = f64::NEG_INFINITY;
    for &[east, north, top] in tips {
        for image in 0..9 {
            let east = east + f64::from(image / 3 - 1) * width;
            let north = north + f64::from(image % 3 - 1) * depth;
            let heights = faces().map(|[p, q]| top + p * (x - east) + q * (y - north));
            highest = highest.max(heights.fold(f64::INFINITY, f64::min));
        }
    }
    highest
}

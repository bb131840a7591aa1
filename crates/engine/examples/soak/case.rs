//! What a run's number stands for: its orientations, start, law, policy and tiles.

use std::error::Error;
use std::fmt;

use facetflow_engine::{Goal, Nucleus, Settings, Simulation};
use facetflow_generate::{Families, Gradients, Options, Start, Symmetry, generate};
use facetflow_host::{load_law, load_policy};
use facetflow_kernel::{scramble, uniform};
use facetflow_plugin::Law;
use facetflow_surface::Surface;

use crate::laws::{FewVelocities, MovingFloor, RandomVelocities};

#[derive(Clone, Copy, Debug)]
enum Orientations {
    Named(Symmetry),
    /// All of {−1, 0, 1}².
    Nine,
    Fivefold,
    Random,
    /// A random part of a 5 × 5 grid.
    RandomGrid,
    /// Cubic families on a substrate that is not their natural one, turned about its normal.
    Miller,
}

const ORIENTATIONS: [Orientations; 9] = [
    Orientations::Named(Symmetry::Threefold),
    Orientations::Named(Symmetry::Fourfold),
    Orientations::Named(Symmetry::Sixfold),
    Orientations::Named(Symmetry::Terraced),
    Orientations::Nine,
    Orientations::Fivefold,
    Orientations::Random,
    Orientations::RandomGrid,
    Orientations::Miller,
];

/// Families, and a substrate on which they surround zero.
const MILLER_SETS: [(&[&str], &str); 6] = [
    (&["111", "100"], "110"),
    (&["111", "110"], "111"),
    (&["111", "100", "110"], "112"),
    (&["111", "100"], "113"),
    (&["113", "111"], "110"),
    (&["110", "100"], "123"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Motion {
    MeanHeight,
    Random,
    FewVelocities,
    Annealing,
    CrystallineCurvature,
}

const MOTIONS: [Motion; 5] = [
    Motion::MeanHeight,
    Motion::Random,
    Motion::FewVelocities,
    Motion::Annealing,
    Motion::CrystallineCurvature,
];

/// What a run is for.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Purpose {
    Usual,
    /// As usual, but nearly every ring is linked.
    Linked,
    /// A few dozen facets run on to the last few, so that they wrap the box.
    Wrapping,
    /// Hillocks or pits nucleate on a level plane, and cover it.
    Nucleating,
}

const PURPOSES: [Purpose; 6] = [
    Purpose::Usual,
    Purpose::Usual,
    Purpose::Linked,
    Purpose::Wrapping,
    Purpose::Wrapping,
    Purpose::Nucleating,
];

/// Nuclei for each unit of area and of time, at which they cover the floor by about time 1.
const NUCLEATION_RATE: f64 = 2.0;

const STARTS: [Start; 4] = [Start::Pyramids, Start::Pits, Start::Mix, Start::Lattice];

/// The engine's own tiles, of 8,192 facets.
const USUAL_TILE_BITS: u32 = 13;

pub struct Case<'a> {
    run: u64,
    purpose: Purpose,
    orientations: Orientations,
    motion: Motion,
    policy: &'a str,
    start: Start,
    facets: usize,
    tile_bits: u32,
}

impl<'a> Case<'a> {
    /// How many runs in a row have every combination of orientations and law.
    pub const ROUND: u64 = (ORIENTATIONS.len() * MOTIONS.len()) as u64;

    pub fn new(run: u64, facets: usize, policies: &'a [String], purpose: Option<Purpose>) -> Self {
        let draw =
            |purpose: u64, choices: usize| (scramble(run, purpose) % choices as u64) as usize;
        let motion = MOTIONS[run as usize / ORIENTATIONS.len() % MOTIONS.len()];
        // Most runs have small tiles, so that many events cross them. One in eight is eight times
        // as large, and has the usual ones.
        let is_large = draw(100, 8) == 0;
        let purpose = purpose.unwrap_or(PURPOSES[draw(103, PURPOSES.len())]);
        let facets = match purpose {
            Purpose::Wrapping => 60 + draw(104, 140),
            Purpose::Linked | Purpose::Nucleating => (facets / 3).max(500),
            Purpose::Usual if is_large => 8 * facets,
            Purpose::Usual => facets,
        };
        let has_usual_tiles = is_large && facets > 2 << USUAL_TILE_BITS;
        Self {
            run,
            purpose,
            orientations: ORIENTATIONS[run as usize % ORIENTATIONS.len()],
            motion,
            policy: &policies[(run / Self::ROUND + run % Self::ROUND) as usize % policies.len()],
            // A small lattice cannot have just any number of facets.
            start: STARTS[draw(101, STARTS.len() - usize::from(facets < 500))],
            facets,
            tile_bits: if has_usual_tiles { USUAL_TILE_BITS } else { 5 + draw(102, 4) as u32 },
        }
    }

    pub fn simulation(&self) -> Result<Simulation, Box<dyn Error>> {
        let mut options = Options::default();
        options.gradients = Some(Gradients(self.gradients()?));
        options.start = self.start;
        options.facets = self.facets;
        options.seed = self.run;
        // Half of the lattices are perfect, so that their events are simultaneous.
        options.perturbation = (self.start == Start::Lattice && self.run % 2 == 1).then_some(0.0);
        let mut settings = Settings::default();
        settings.seed = self.run;
        if self.motion != Motion::MeanHeight {
            settings.accuracy = 0.15;
        }
        let law: Box<dyn Law> = match self.motion {
            Motion::MeanHeight => load_law("mean-height", &[])?,
            Motion::Random => Box::new(RandomVelocities),
            Motion::FewVelocities => Box::new(FewVelocities { seed: self.run }),
            Motion::Annealing => load_law("annealing", &[])?,
            Motion::CrystallineCurvature => load_law("crystalline-curvature", &[])?,
        };
        let policy = load_policy(self.policy, &[])?;
        let mut simulation = if self.purpose == Purpose::Nucleating {
            let is_pit = self.start == Start::Pits;
            settings.nucleation_rate = NUCLEATION_RATE;
            settings.nucleus = if is_pit { Nucleus::Pit } else { Nucleus::Hillock };
            let side = (self.facets as f64 / 8.0).sqrt();
            let floor = Surface::level([side; 2], &self.gradients()?)?;
            let disorder = if self.motion == Motion::FewVelocities { 0.0 } else { 0.5 };
            let law = MovingFloor { velocity: if is_pit { 1.0 } else { -1.0 }, disorder };
            Simulation::new(floor, Box::new(law), policy, settings)?
        } else {
            Simulation::new(generate(&options)?, law, policy, settings)?
        };
        if self.purpose == Purpose::Linked {
            simulation.link_rings_above(3 + self.run as usize % 8);
        }
        simulation.compare_tiles_with_one_queue(self.tile_bits);
        Ok(simulation)
    }

    pub fn goal(&self) -> Goal {
        match self.purpose {
            Purpose::Usual | Purpose::Linked => Goal { time: None, facets: Some(self.facets / 30) },
            Purpose::Wrapping => Goal { time: None, facets: Some(1) },
            Purpose::Nucleating => Goal { time: Some(1.5), facets: None },
        }
    }

    /// The run ends after so many steps, if it has not reached its goal.
    pub fn most_steps(&self) -> u64 {
        match self.motion {
            _ if matches!(self.purpose, Purpose::Wrapping | Purpose::Nucleating) => 400,
            Motion::MeanHeight => 1000,
            Motion::Random => 60,
            Motion::FewVelocities => 20,
            Motion::Annealing | Motion::CrystallineCurvature => 8,
        }
    }

    fn gradients(&self) -> Result<Vec<[f64; 2]>, Box<dyn Error>> {
        let draw = |index: u64| uniform(scramble(self.run, index));
        let turned = |[p, q]: [f64; 2], turns: f64| {
            let (sine, cosine) = (turns * std::f64::consts::TAU).sin_cos();
            [p * cosine - q * sine, p * sine + q * cosine]
        };
        let grid = |half: i32| {
            (-half..=half).flat_map(move |p| (-half..=half).map(move |q| [p, q].map(f64::from)))
        };
        Ok(match self.orientations {
            Orientations::Named(symmetry) => symmetry.gradients(None),
            Orientations::Nine => grid(1).collect(),
            Orientations::Fivefold => {
                (0..5).map(|i| turned([1.0, 0.0], f64::from(i) / 5.0)).collect()
            }
            Orientations::Random => {
                let count = 5 + scramble(self.run, 99) % 6;
                let gradient =
                    |i| turned([0.3 + draw(i + 50), 0.0], (i as f64 + draw(i)) / count as f64);
                (0..count).map(gradient).collect()
            }
            Orientations::RandomGrid => {
                let is_kept = |&([p, q], index): &([f64; 2], u64)| {
                    (p * q == 0.0 && p.abs() + q.abs() == 2.0) || draw(index) < 0.3
                };
                grid(2).zip(0..).filter(is_kept).map(|([p, q], _)| [p / 2.0, q / 2.0]).collect()
            }
            Orientations::Miller => {
                let (families, substrate) =
                    MILLER_SETS[(draw(0) * MILLER_SETS.len() as f64) as usize];
                let mut options = Options::default();
                options.miller = Some(Families(families.iter().map(|&f| f.into()).collect()));
                options.substrate = Some(substrate.into());
                options
                    .orientations()?
                    .into_iter()
                    .map(|gradient| turned(gradient, draw(1)))
                    .collect()
            }
        })
    }
}

impl fmt::Display for Case<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { run, purpose, orientations, motion, policy, start, facets, tile_bits } = self;
        let tile = 1 << tile_bits;
        write!(
            formatter,
            "run {run} ({purpose:?}, {orientations:?}, {start:?}, {motion:?}, {policy}, {facets} facets in tiles of {tile})"
        )
    }
}

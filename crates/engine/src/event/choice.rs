//! Putting an ambiguous point to the policy, in the user's units.
//!
//! What the policy sees, its random draw included, depends only on the event and the run's seed. An
//! event that is undone and performed again therefore gets the same answer.

use facetflow_kernel::surgery::{Alternative, Chord, Forest, Sector, SheetId, StripLayer};
use facetflow_kernel::{Lattice, Line, Plane, scramble, uniform};
use facetflow_plugin::{Event, NewEdge, Resolution};

use super::context::Context;
use crate::error::Error;
use crate::kinetic::{Clock, TICKS};

/// An ambiguous point.
pub(super) struct Question<'a> {
    pub alternatives: &'a [Alternative],
    pub place: [f64; 3],
    pub tick: f64,
    /// The policy's random draw.
    pub random: f64,
    pub strip_length: &'a dyn Fn(&StripLayer) -> f64,
    pub is_neutral: &'a dyn Fn(&Alternative, Forest<'_>) -> bool,
}

/// The choices of one event. An event is attempted afresh for each trial and after them, so the
/// choices already made are kept.
#[derive(Debug, Default)]
pub(super) struct PolicyChoices {
    /// For each ambiguous point so far, in the order in which they are met.
    made: Vec<usize>,
    /// In a trial, the resolution to take at the next point. Any later point takes its first.
    pub trial: Option<usize>,
    /// The results of the trials, by resolution, for the next point.
    pub persistence: Vec<f64>,
    arrays: EventArrays,
}

impl PolicyChoices {
    /// Starts a new event, or the same one on a different patch.
    pub fn forget(&mut self) {
        self.made.clear();
        self.trial = None;
        self.persistence.clear();
    }

    /// The resolution of the ambiguous point number `index`, if the policy need not be asked.
    pub fn already_made(&self, index: usize) -> Option<usize> {
        let in_trial = self.trial.map(|tried| if index == self.made.len() { tried } else { 0 });
        self.made.get(index).copied().or(in_trial)
    }

    pub fn has_trial_results(&self) -> bool {
        !self.persistence.is_empty()
    }

    /// Asks the policy about the next point, and keeps its answer.
    pub fn ask(
        &mut self,
        context: &Context<'_>,
        lattice: &Lattice,
        question: Question<'_>,
    ) -> Result<usize, Error> {
        let clock = &context.clock;
        let arrays = &mut self.arrays;
        arrays.fill(clock, lattice, &question);
        for (resolution, persistence) in
            arrays.resolutions.iter_mut().zip(self.persistence.drain(..))
        {
            resolution.persistence = persistence;
        }
        let mut event = Event::default();
        event.time = clock.time(question.tick);
        event.position = clock.position(question.place, question.tick);
        event.random = question.random;
        event.normal = &arrays.normal;
        event.velocity = &arrays.velocity;
        event.resolutions = &arrays.resolutions;
        event.edges = &arrays.edges;
        let chosen = context.policy.choose(&event).map_err(Error::Policy)?;
        if chosen >= event.resolutions.len() {
            return Err(Error::Policy(format!(
                "it chose resolution {chosen} at time {}, out of range: there are {}, counted from 0",
                event.time,
                event.resolutions.len()
            )));
        }
        self.made.push(chosen);
        Ok(chosen)
    }
}

/// A draw that is fixed by when and where a point is.
///
/// Tied facets give one instant and one place with different last bits, and which of them is asked
/// depends on the tiles. So both are taken to a grid, shifted off the round numbers of a lattice.
pub(super) fn draw_at(context: &Context<'_>, lattice: &Lattice, place: [f64; 3], tick: f64) -> f64 {
    const CELLS: u64 = 1 << 24;
    let cell = |share: f64| (share * CELLS as f64 + std::f64::consts::FRAC_1_PI) as u64 % CELLS;
    let [x, y, _] = context.clock.position(place, tick);
    let [width, height] = lattice.domain;
    let cells = [tick / TICKS as f64, x / width, y / height].map(cell);
    uniform(cells.into_iter().fold(context.seed, scramble))
}

/// The arrays behind the [`Event`] that a policy sees.
#[derive(Debug, Default)]
struct EventArrays {
    /// The sheet of each entry of `normal` and `velocity`.
    sheets: Vec<SheetId>,
    normal: Vec<[f64; 3]>,
    velocity: Vec<f64>,
    resolutions: Vec<Resolution>,
    edges: Vec<NewEdge>,
}

impl EventArrays {
    fn fill(&mut self, clock: &Clock, lattice: &Lattice, question: &Question<'_>) {
        self.sheets.clear();
        self.normal.clear();
        self.velocity.clear();
        self.resolutions.clear();
        self.edges.clear();
        let scale = clock.chart.area() * lattice.unit;
        for alternative in question.alternatives {
            let sectors = alternative.forests.sectors();
            for (&sheet, sector) in alternative.sheets.iter().zip(sectors) {
                if !self.sheets.contains(&sheet) {
                    let normal = lattice.normal_of(sector.plane);
                    self.sheets.push(sheet);
                    self.normal.push(normal);
                    self.velocity.push(clock.vertical_velocity(sector.plane.c as f64) * normal[2]);
                }
            }
            let volume = |layer: &StripLayer| layer_section(layer) * (question.strip_length)(layer);
            let strips: f64 = alternative.layers.iter().map(volume).sum();
            for index in 0..alternative.forests.len() {
                let forest = alternative.forests.get(index);
                self.resolutions.push(Resolution {
                    volume: (strips + forest_volume(sectors, forest)) * scale,
                    persistence: 1.0,
                    first_edge: self.edges.len() as u32,
                    edge_count: forest.chords.len() as u32,
                    strips: alternative.layers.len() as u32,
                    keeps_neighbours: (question.is_neutral)(alternative, forest),
                });
                for chord in forest.chords {
                    self.edges.push(self.new_edge(clock, alternative, chord));
                }
            }
        }
    }

    fn new_edge(&self, clock: &Clock, alternative: &Alternative, chord: &Chord) -> NewEdge {
        let sectors = alternative.forests.sectors();
        let velocity = |third: usize| {
            let planes = [chord.left, chord.right, third].map(|sector| sectors[sector].plane);
            clock.junction_velocity(planes[0], junction(planes))
        };
        let entry = |sector: usize| {
            self.sheets.iter().take_while(|&&sheet| sheet != alternative.sheets[sector]).count()
                as u32
        };
        NewEdge {
            start_velocity: velocity(chord.behind),
            end_velocity: velocity(chord.ahead),
            left: entry(chord.left),
            right: entry(chord.right),
            convex: chord.ridge,
        }
    }
}

/// A normal scaled to length one.
pub(super) fn unit(normal: [i32; 2]) -> [f64; 2] {
    let [a, b] = normal.map(f64::from);
    [a, b].map(|x| x / (a * a + b * b).sqrt())
}

fn junction([a, b, c]: [Plane; 3]) -> [f64; 2] {
    Line::between(a, b, true).meet(&Line::between(a, c, true))
}

/// The volume under a forest one tick on, up to a constant. Each edge stands for its triangle with
/// the event's point, and each is measured from the foot of the perpendicular, which all forests share.
fn forest_volume(sectors: &[Sector], forest: Forest<'_>) -> f64 {
    let volume = |junction_sectors: &[usize; 3]| {
        let planes = junction_sectors.map(|sector| sectors[sector].plane);
        let [x, y] = junction(planes);
        let wedge = |edge: usize| {
            let line = Line::between(planes[edge], planes[(edge + 1) % 3], true);
            let [a, b] = line.normal.map(f64::from);
            let gap = line.offset as f64;
            (y * a - x * b) * gap * gap / (6.0 * (a * a + b * b))
        };
        wedge(0) + wedge(1) + wedge(2)
    };
    forest.junctions.iter().map(volume).sum()
}

/// The area that a strip's layer adds to the cross-section of its edge, one tick on.
fn layer_section(layer: &StripLayer) -> f64 {
    let StripLayer { right, middle, left, .. } = *layer;
    let [a, b] = unit(layer.normal);
    let section = |right: Plane, left: Plane| {
        let Line { normal: [p, q], offset } = Line::between(right, left, true);
        if [p, q] == [0, 0] {
            0.0
        } else {
            (offset as f64).powi(2) / (2.0 * (f64::from(p) * a + f64::from(q) * b))
        }
    };
    section(right, middle) + section(middle, left) - section(right, left)
}

//! Putting an ambiguous event to the policy.

use facetflow_kernel::surgery::{Alternative, Forest, Patch, Ribbon, Sector};
use facetflow_kernel::{Lattice, Line, Plane, scramble};
use facetflow_plugin::{Event, NewEdge, Resolution};

use super::scene::Theatre;
use super::{Context, Interrupt};
use crate::Error;
use crate::dynamics::uniform;

/// The choices of one event. An event is attempted afresh after each round of trials, so the
/// choices already made are kept.
#[derive(Debug, Default)]
pub(super) struct Ballot {
    pub made: Vec<usize>,
    /// How many ambiguous points this attempt has met.
    met: usize,
    /// The results of trials, for the first point not yet settled.
    pub persistence: Vec<f64>,
    /// Set in a trial: choices beyond those made go to the first resolution.
    pub is_trial: bool,
    /// The number of resolutions, and the one chosen, at the first ambiguous point.
    pub first: Option<[u32; 2]>,
    /// Whether some point unfolded just as it was before.
    pub is_neutral: bool,
    sheets: Vec<u32>,
    normal: Vec<[f64; 3]>,
    velocity: Vec<f64>,
    resolutions: Vec<Resolution>,
    edges: Vec<NewEdge>,
}

impl Ballot {
    pub fn forget(&mut self) {
        self.made.clear();
        self.persistence.clear();
        self.is_trial = false;
    }

    pub fn rewind(&mut self) {
        (self.met, self.first, self.is_neutral) = (0, None, false);
    }

    /// Asks the policy. `ribbon_length` and `is_neutral` supply what the alternatives do not hold.
    pub fn poll(
        &mut self,
        context: &Context<'_>,
        lattice: &Lattice,
        question: Question<'_>,
    ) -> Result<usize, Error> {
        let Question { alternatives, place, tick, ribbon_length, is_neutral } = question;
        let clock = &context.clock;
        self.sheets.clear();
        self.normal.clear();
        self.velocity.clear();
        self.resolutions.clear();
        self.edges.clear();
        let scale = clock.chart.area() * lattice.unit;
        for alternative in alternatives {
            let sectors = alternative.forests.sectors();
            for (&sheet, sector) in alternative.sheets.iter().zip(sectors) {
                if !self.sheets.contains(&sheet) {
                    let normal = lattice.normal_of(sector.plane);
                    self.sheets.push(sheet);
                    self.normal.push(normal);
                    self.velocity.push(clock.vertical_velocity(sector.plane.c as f64) * normal[2]);
                }
            }
            let strips: f64 =
                alternative.ribbons.iter().map(|r| ribbon_section(r) * ribbon_length(r)).sum();
            for forest in (0..alternative.forests.len()).map(|index| alternative.forests.get(index))
            {
                self.resolutions.push(Resolution {
                    volume: (strips + forest_volume(sectors, forest)) * scale,
                    persistence: self
                        .persistence
                        .get(self.resolutions.len())
                        .copied()
                        .unwrap_or(1.0),
                    first_edge: self.edges.len() as u32,
                    edge_count: forest.chords.len() as u32,
                    strips: alternative.ribbons.len() as u32,
                    keeps_neighbours: is_neutral(alternative, forest),
                });
                for chord in forest.chords {
                    let [start_velocity, end_velocity] = chord.terminals.map(|terminal| {
                        let planes =
                            [chord.left, chord.right, terminal].map(|sector| sectors[sector].plane);
                        clock.junction_velocity(planes[0], junction(planes))
                    });
                    let [left, right] = [chord.left, chord.right].map(|sector| {
                        self.sheets
                            .iter()
                            .take_while(|&&sheet| sheet != alternative.sheets[sector])
                            .count() as u32
                    });
                    self.edges.push(NewEdge {
                        start_velocity,
                        end_velocity,
                        left,
                        right,
                        convex: chord.ridge,
                    });
                }
            }
        }
        let mut event = Event::default();
        (event.time, event.position) = (clock.time(tick), clock.position(place, tick));
        event.random = uniform(scramble(scramble(context.seed, tick.to_bits()), self.met as u64));
        (event.normal, event.velocity) = (&self.normal, &self.velocity);
        (event.resolutions, event.edges) = (&self.resolutions, &self.edges);
        match context.policy.choose(&event).map_err(Error::Policy)? {
            index if index < self.resolutions.len() => Ok(index),
            index => Err(Error::Policy(format!(
                "it chose resolution {index} at time {}, out of range: there are {}, counted from 0",
                event.time,
                self.resolutions.len()
            ))),
        }
    }
}

/// An ambiguous point.
pub(super) struct Question<'a> {
    pub alternatives: &'a [Alternative],
    pub place: [f64; 3],
    pub tick: f64,
    pub ribbon_length: &'a dyn Fn(&Ribbon) -> f64,
    pub is_neutral: &'a dyn Fn(&Alternative, Forest<'_>) -> bool,
}

impl Theatre<'_, '_, '_> {
    pub fn settle(
        &mut self,
        patch: &Patch,
        point: u32,
        alternatives: &[Alternative],
    ) -> Result<usize, Interrupt> {
        let count: usize = alternatives.iter().map(|alternative| alternative.forests.len()).sum();
        let mut choice = 0;
        if count > 1 {
            let ballot = &self.scene.ballot;
            choice = match ballot.made.get(ballot.met) {
                Some(&made) => made,
                None if ballot.is_trial => 0,
                None if self.context.law.is_some() && ballot.persistence.is_empty() => {
                    return Err(Interrupt::Trial(count));
                }
                None => self.ask(patch, point, alternatives)?,
            };
            self.scene.ballot.met += 1;
            self.scene.ballot.first.get_or_insert([count as u32, choice as u32]);
        }
        if self.scene.vanished_edges.len() == 1 && choice < alternatives[0].forests.len() {
            self.scene.ballot.is_neutral |=
                self.is_neutral(point, &alternatives[0], alternatives[0].forests.get(choice));
        }
        Ok(choice)
    }

    fn ask(
        &mut self,
        patch: &Patch,
        point: u32,
        alternatives: &[Alternative],
    ) -> Result<usize, Interrupt> {
        let mut ballot = std::mem::take(&mut self.scene.ballot);
        let question = Question {
            alternatives,
            place: self.place(patch, point),
            tick: self.scene.time.rough,
            ribbon_length: &|ribbon| self.ribbon_length(patch, ribbon),
            is_neutral: &|alternative, forest| self.is_neutral(point, alternative, forest),
        };
        let choice = ballot.poll(self.context, &self.mesh.view().parts().lattice, question);
        ballot.made.extend(&choice);
        ballot.persistence.clear();
        self.scene.ballot = ballot;
        Ok(choice?)
    }

    /// Whether the new edges lie between the same facets as the vanished ones did.
    fn is_neutral(&self, point: u32, alternative: &Alternative, forest: Forest<'_>) -> bool {
        let vanished = || self.scene.vanished_edges.iter().filter(|edge| edge[0] == point);
        alternative.ribbons.is_empty()
            && !forest.chords.is_empty()
            && forest.chords.len() == vanished().count()
            && forest.chords.iter().all(|chord| {
                let [left, right] =
                    [chord.left, chord.right].map(|sector| alternative.sheets[sector]);
                vanished().any(|edge| edge[1..] == [left, right] || edge[1..] == [right, left])
            })
    }

    fn place(&self, patch: &Patch, point: u32) -> [f64; 3] {
        let tick = self.scene.time.rough;
        let spoke = patch.spokes[point as usize].iter().find(|&&spoke| !patch.dart(spoke).is_strip);
        spoke.map_or(self.scene.place, |&spoke| {
            let [line, across] = self.start_lines(patch, spoke);
            let facet = patch.sheets[patch.dart(spoke).sheet as usize].facet;
            self.mesh.view().plane(facet).lift(line.meet(&across, tick), tick)
        })
    }

    /// Its ends may be known in different periodic images; the right one lies along its line.
    fn ribbon_length(&self, patch: &Patch, ribbon: &Ribbon) -> f64 {
        let [from, to] = ribbon.ends.map(|point| self.place(patch, point));
        let ([a, b], periods) = (unit(ribbon.normal), self.mesh.view().parts().lattice.periods);
        let images = (-4..=4).flat_map(|i| (-4..=4).map(move |j| [i, j]));
        let offsets = images.map(|[i, j]: [i64; 2]| {
            let [x, y] = [0, 1].map(|axis| {
                to[axis] - from[axis] + (i * periods[0][axis] + j * periods[1][axis]) as f64
            });
            [b * x - a * y, a * x + b * y]
        });
        let misfit = |&[along, aside]: &[f64; 2]| 1e3 * (aside.abs() - along.min(0.0)) + along;
        offsets.min_by(|a, b| misfit(a).total_cmp(&misfit(b))).map_or(0.0, |[along, _]| along.abs())
    }
}

fn unit(normal: [i32; 2]) -> [f64; 2] {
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
            let ([a, b], gap) = (line.normal.map(f64::from), line.offset as f64);
            (y * a - x * b) * gap * gap / (6.0 * (a * a + b * b))
        };
        wedge(0) + wedge(1) + wedge(2)
    };
    forest.junctions.iter().map(volume).sum()
}

/// The area that a ribbon adds to the cross-section of its edge, one tick on.
fn ribbon_section(ribbon: &Ribbon) -> f64 {
    let ([right, middle, left], [a, b]) = (ribbon.planes, unit(ribbon.normal));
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

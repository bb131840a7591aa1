//! Where the climb from each junction ends.

use super::Relief;
use super::network::{Network, Step};

/// A level set from which nothing rises.
pub struct Top {
    pub tip: &'static str,
    /// The mean of its junctions, at the height of the highest.
    pub position: [f64; 3],
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Unknown,
    /// On the path being followed.
    Pending,
    /// The climb ends on a floor, a terrace or an endless ridge.
    Ground,
    Top(u32),
}

pub struct Ascent {
    pub relief: Relief,
    pub tops: Vec<Top>,
    /// Of each junction.
    fates: Vec<Fate>,
}

impl Ascent {
    pub fn of(network: &Network, relief: Relief) -> Ascent {
        let exits = steepest_exits(network, relief);
        let mut fates = vec![Fate::Unknown; exits.len()];
        let (mut count, mut path, mut top_sets) = (0, Vec::new(), Vec::new());
        for junction in 0..fates.len() {
            let mut set = network.members[junction].set as usize;
            let fate = loop {
                let (member, exit) = (network.members[set], exits[set]);
                match fates[set] {
                    known @ (Fate::Ground | Fate::Top(_)) => break known,
                    // Only the edges that were too short to count as sloping can close a circle.
                    Fate::Pending => {}
                    Fate::Unknown => {
                        fates[set] = Fate::Pending;
                        path.push(set);
                        if member.is_endless || (member.has_facet && exit.is_some()) {
                            break Fate::Ground;
                        }
                        if let Some((next, _)) = exit {
                            set = next as usize;
                            continue;
                        }
                    }
                }
                top_sets.push(set as u32);
                count += 1;
                break Fate::Top(count - 1);
            };
            path.drain(..).chain([junction]).for_each(|at| fates[at] = fate);
        }
        Ascent { relief, tops: describe(network, relief, &fates, &top_sets), fates }
    }

    /// The top that is reached from a junction.
    pub fn top(&self, junction: u32) -> Option<usize> {
        match self.fates[junction as usize] {
            Fate::Top(top) => Some(top as usize),
            _ => None,
        }
    }
}

/// For each level set, the set that its steepest rising edge leads to, and that edge's slope.
fn steepest_exits(network: &Network, relief: Relief) -> Vec<Option<(u32, f32)>> {
    let uphill = |&step: &Step| match relief {
        Relief::Hill => step,
        Relief::Pit => Step { from: step.to, to: step.from, ..step },
    };
    let crossings = network.crossings[relief as usize].iter().copied();
    let mut exits = vec![None; network.members.len()];
    for step in network.edges.iter().map(uphill).chain(crossings) {
        let [from, to] = [step.from, step.to].map(|end| network.members[end as usize].set);
        let exit = &mut exits[from as usize];
        if from != to && exit.is_none_or(|(_, slope)| step.slope > slope) {
            *exit = Some((to, step.slope));
        }
    }
    exits
}

fn describe(network: &Network, relief: Relief, fates: &[Fate], sets: &[u32]) -> Vec<Top> {
    let start = |&set: &u32| Top {
        tip: if network.members[set as usize].has_facet { "facet" } else { "point" },
        position: [0.0, 0.0, network.positions[set as usize][2]],
    };
    let mut tops: Vec<Top> = sets.iter().map(start).collect();
    let mut counts = vec![0.0; tops.len()];
    for ((member, position), fate) in network.members.iter().zip(&network.positions).zip(fates) {
        let Fate::Top(index) = *fate else { continue };
        if sets[index as usize] != member.set {
            continue;
        }
        let (top, count) = (&mut tops[index as usize], &mut counts[index as usize]);
        *count += 1.0;
        let moved = [0, 1].map(|k| position[k] + f64::from(member.image[k]) * network.domain[k]);
        for (axis, place) in moved.into_iter().enumerate() {
            let offset = place - top.position[axis];
            if *count > 1.0 && offset.abs() > network.negligible && top.tip == "point" {
                top.tip = "edge";
            }
            top.position[axis] += offset / *count;
        }
        if relief.sign() * (position[2] - top.position[2]) > 0.0 {
            top.position[2] = position[2];
        }
    }
    tops
}

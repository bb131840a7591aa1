//! Takes away hills and planes that do not pay their price.

use std::collections::{BTreeMap, BTreeSet};

use super::Envelope;
use super::model::{Plane, least};

/// What a plane or hill that shows nowhere is allowed to cost, as a share of the price.
const UNSEEN: f64 = 0.1;

/// A hill that shares no plane makes at least this many facets, if only between the points.
const FEWEST_FACETS: f64 = 3.0;

impl Envelope {
    pub(super) fn simplify(&mut self) {
        self.remove_hills();
        self.merge_hills();
        self.join_planes();
        self.remove_faces();
        self.model.hills.retain(|faces| !faces.is_empty());
        let users = self.model.users();
        let mut renumbered = vec![0; users.len()];
        let kept = (0..users.len()).filter(|&plane| !users[plane].is_empty());
        let planes = kept.enumerate().map(|(new, old)| {
            renumbered[old] = new;
            self.model.planes[old]
        });
        self.model.planes = planes.collect();
        self.model.hills.iter_mut().flatten().for_each(|plane| *plane = renumbered[*plane]);
        self.redraw();
    }

    fn remove_hills(&mut self) {
        let (areas, users) = (self.areas(), self.model.users());
        let mut order: Vec<usize> = (0..self.model.hills.len()).collect();
        order.sort_by_cached_key(|&hill| {
            self.model.hills[hill].iter().map(|&plane| areas[plane]).sum::<usize>()
        });
        for hill in order {
            let faces = &self.model.hills[hill];
            let own = faces.iter().filter(|&&plane| users[plane].len() == 1);
            let shown = own.clone().filter(|&&plane| areas[plane] > 0).count();
            let least = if own.count() == faces.len() { FEWEST_FACETS } else { 0.5 };
            let allowance = self.price * (shown as f64).max(least);
            self.try_edit(vec![(hill, Vec::new())], allowance);
        }
    }

    /// A hill with rounded corners starts as two that cross, and leave a notch in each corner.
    fn merge_hills(&mut self) {
        let mut owners = vec![None; self.grid.heights.len()];
        for (point, top) in self.points() {
            owners[point.index(&self.grid)] = top.owner();
        }
        let mut pairs = BTreeSet::new();
        for (index, owner) in owners.iter().enumerate() {
            let Some((hill, _)) = *owner else { continue };
            for (other, _) in self.grid.neighbours(index).filter_map(|next| owners[next]) {
                if hill < other {
                    pairs.insert([hill, other]);
                }
            }
        }
        let areas = self.areas();
        let reach = 3.0 * self.rise();
        for [first, second] in pairs {
            let Some(merged) = self.model.enclosing(first, second, reach) else { continue };
            let [a, b] = [first, second].map(|hill| &self.model.hills[hill]);
            let gone = a.iter().chain(b).filter(|plane| !merged.contains(plane));
            let saved = gone.filter(|&&plane| areas[plane] > 0).count().max(1);
            self.try_edit(vec![(first, merged), (second, Vec::new())], saved as f64 * self.price);
        }
    }

    fn remove_faces(&mut self) {
        let (areas, users) = (self.areas(), self.model.users());
        for hill in 0..self.model.hills.len() {
            let mut order = self.model.hills[hill].clone();
            order.sort_by_key(|&plane| areas[plane]);
            for plane in order {
                let mut faces = self.model.hills[hill].clone();
                faces.retain(|&face| face != plane);
                if self.model.is_compact(&faces) {
                    let saved =
                        if areas[plane] > 0 && users[plane].len() == 1 { 1.0 } else { UNSEEN };
                    self.try_edit(vec![(hill, faces)], saved * self.price);
                }
            }
        }
    }

    /// A facet that runs over two hills starts as two planes with a thin step between them.
    fn join_planes(&mut self) {
        let (mut areas, mut users) = (self.areas(), self.model.users());
        let mut became: Vec<usize> = (0..areas.len()).collect();
        for mut pair in self.overlaps(&areas) {
            for plane in &mut pair {
                while became[*plane] != *plane {
                    *plane = became[*plane];
                }
            }
            if pair[0] == pair[1] {
                continue;
            }
            pair.sort_by_key(|&plane| areas[plane]);
            let [small, large] = pair;
            // The step goes as well as one of the planes.
            let saved = if areas[small] > 0 { 2.0 } else { UNSEEN };
            let area = areas[small] + areas[large];
            let (mut joined, mut hills) = (large, users[small].clone());
            // Planes of like size meet halfway. Moving a much larger one is not worth redrawing it.
            if 8 * areas[small] > areas[large] {
                let (own, other) = (self.model.planes[large], self.model.linear(small));
                let step = (other.at(own.anchor) - own.height) * areas[small] as f64 / area as f64;
                joined = self.model.planes.len();
                self.model.planes.push(Plane { height: own.height + step, ..own });
                became.push(joined);
                areas.push(0);
                users.push(Vec::new());
                hills.extend(&users[large]);
            }
            let edit = |&hill: &usize| {
                (
                    hill,
                    self.model.hills[hill]
                        .iter()
                        .map(|face| if pair.contains(face) { joined } else { *face })
                        .collect(),
                )
            };
            if self.try_edit(hills.iter().map(edit).collect(), saved * self.price) {
                (became[small], became[large], areas[joined]) = (joined, joined, area);
                users[joined].extend(hills);
            }
        }
    }

    /// Pairs of parallel planes where one, on its hill, runs just under the other; closest first.
    fn overlaps(&self, areas: &[usize]) -> Vec<[usize; 2]> {
        let model = &self.model;
        let depth = model.steepest() * self.grid.step() + self.price.sqrt() / 3.0;
        let mut gaps = BTreeMap::new();
        for faces in &model.hills {
            let planes = model.linears(faces);
            for (number, bound) in self.reach(&planes) {
                let block = &self.blocks[number];
                if bound + depth < block.drawing.lowest {
                    continue;
                }
                for (point, top) in block.points.iter().zip(&block.drawing.tops) {
                    let Some((_, shown)) = top.owner() else { continue };
                    let orientation = model.planes[shown].orientation;
                    let parallel = faces
                        .iter()
                        .position(|&face| model.planes[face].orientation == orientation);
                    if let Some(face) = parallel.filter(|&face| faces[face] != shown) {
                        let own = planes[face].at(point.place);
                        let below = own - least(&planes, point.place);
                        // A face too small to be measured is most likely part of a facet that can be.
                        let continues = areas[faces[face]] < 3
                            && below < 3.0 * depth
                            && (top.height - own).abs() < 0.2 * depth;
                        if continues || top.height - own < depth && below <= 0.0 {
                            gaps.insert(
                                [shown.min(faces[face]), shown.max(faces[face])],
                                (top.height - own).abs(),
                            );
                        }
                    }
                }
            }
        }
        let mut gaps: Vec<_> = gaps.into_iter().collect();
        gaps.sort_by(|a, b| a.1.total_cmp(&b.1));
        gaps.into_iter().map(|(pair, _)| pair).collect()
    }
}

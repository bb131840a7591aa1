//! Takes away hills and planes that do not pay their price.

use std::collections::BTreeMap;

use super::Envelope;
use super::model::{Plane, least};
use crate::{dot, minus};

/// What a plane or hill that shows nowhere is allowed to cost, as a share of the price.
const UNSEEN: f64 = 0.1;

impl Envelope {
    pub(super) fn simplify(&mut self) {
        self.remove_hills();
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
            let own = self.model.hills[hill]
                .iter()
                .filter(|&&plane| areas[plane] > 0 && users[plane].len() == 1);
            let allowance = self.price * (own.count() as f64).max(0.5);
            self.try_edit(vec![(hill, Vec::new())], allowance);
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
        for mut pair in self.overlaps() {
            for plane in &mut pair {
                while became[*plane] != *plane {
                    *plane = became[*plane];
                }
            }
            if pair[0] == pair[1] {
                continue;
            }
            pair.sort_by_key(|&plane| areas[plane]);
            let [small, large] = pair.map(|plane| self.model.planes[plane]);
            let area = areas[pair[0]] + areas[pair[1]];
            let step = small.height
                - large.height
                - dot(self.model.gradients[large.orientation], minus(small.anchor, large.anchor));
            let joined = self.model.planes.len();
            self.model.planes.push(Plane {
                height: large.height + step * areas[pair[0]] as f64 / area.max(1) as f64,
                ..large
            });
            let hills = [&users[pair[0]][..], &users[pair[1]]].concat();
            let edit = |&hill: &usize| {
                (
                    hill,
                    self.model.hills[hill]
                        .iter()
                        .map(|face| if pair.contains(face) { joined } else { *face })
                        .collect(),
                )
            };
            // The step goes as well as one of the planes.
            let saved = if areas[pair[0]] > 0 { 2.0 } else { UNSEEN };
            if self.try_edit(hills.iter().map(edit).collect(), saved * self.price) {
                pair.iter().for_each(|&plane| became[plane] = joined);
                became.push(joined);
                areas.push(area);
                users.push(hills);
            } else {
                self.model.planes.pop();
            }
        }
    }

    /// Pairs of parallel planes where one, on its hill, runs just under the other; closest first.
    fn overlaps(&self) -> Vec<[usize; 2]> {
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
                        if top.height - own < depth && own <= least(&planes, point.place) {
                            gaps.insert(
                                [shown.min(faces[face]), shown.max(faces[face])],
                                top.height - own,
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

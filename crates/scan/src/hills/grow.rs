//! Adds hills where the map stands above the envelope.

use super::Envelope;
use super::model::{Linear, Plane, least};
use crate::{Vector, dot};

impl Envelope {
    /// From the highest point down, gives each that the envelope misses by more than `tolerance`
    /// the largest hill that fits under the map.
    pub(super) fn grow(&mut self, tolerance: f64) {
        let mut seeds: Vec<(usize, usize)> = Vec::new();
        let is_missed = |envelope: &Envelope, (block, index): (usize, usize)| {
            let block = &envelope.blocks[block];
            block.points[index].height - block.drawing.tops[index].height > tolerance
        };
        for (number, block) in self.blocks.iter().enumerate() {
            seeds.extend(
                (0..block.points.len())
                    .map(|index| (number, index))
                    .filter(|&seed| is_missed(self, seed)),
            );
        }
        let height = |&(block, index): &(usize, usize)| self.blocks[block].points[index].height;
        seeds.sort_by(|a, b| height(b).total_cmp(&height(a)));
        let mut tried: Vec<_> =
            self.blocks.iter().map(|block| vec![false; block.points.len()]).collect();
        for seed @ (block, index) in seeds {
            if tried[block][index] || !is_missed(self, seed) {
                continue;
            }
            let point = self.blocks[block].points[index];
            let planes = self.swell(point.place, point.height - 0.25 * tolerance, 0.5 * tolerance);
            // Whether or not this hill stays, another on the same points would fare no better.
            let mut areas = vec![0.0; planes.len()];
            for (number, bound) in self.reach(&planes) {
                let block = &self.blocks[number];
                if bound <= block.drawing.lowest {
                    continue;
                }
                for (index, (point, top)) in
                    block.points.iter().zip(&block.drawing.tops).enumerate()
                {
                    let own = least(&planes, point.place);
                    if own > top.height + 0.1 * tolerance {
                        let face = planes
                            .iter()
                            .position(|plane| plane.at(point.place) == own)
                            .unwrap_or(0);
                        areas[face] += 1.0;
                        tried[number][index] |= point.height - own < tolerance;
                    }
                }
            }
            let shown = areas.iter().filter(|&&area| area > 0.0).count();
            if areas.iter().sum::<f64>() >= 2.0 {
                self.try_hill(point.place, &planes, -self.price * shown as f64);
            }
        }
    }

    fn try_hill(&mut self, anchor: Vector, planes: &[Linear], allowance: f64) {
        let (first, hill) = (self.model.planes.len(), self.model.hills.len());
        for (orientation, plane) in
            planes.iter().enumerate().filter(|(_, plane)| plane.offset < f64::MAX)
        {
            self.model.planes.push(Plane { orientation, anchor, height: plane.at(anchor) });
        }
        self.model.hills.push(Vec::new());
        if !self.try_edit(vec![(hill, (first..self.model.planes.len()).collect())], allowance) {
            self.model.planes.truncate(first);
        }
    }

    /// Starts from a pyramid with its apex at a point, which lies under any surface of these
    /// orientations, and raises its faces by turns until each pushes the hill through the map.
    /// Gives one plane of each orientation; that of a face not needed is at `f64::MAX`.
    fn swell(&self, place: Vector, height: f64, slack: f64) -> Vec<Linear> {
        let gradients = &self.model.gradients;
        let through =
            |&gradient: &Vector| Linear { gradient, offset: height - dot(gradient, place) };
        let mut planes: Vec<Linear> = gradients.iter().map(through).collect();
        // A terrace between hills is bounded by nothing but its own plane, so such faces go last.
        let corners = self.model.corners();
        let others = (0..planes.len()).filter(|face| !corners.contains(face)).collect();
        self.raise(&mut planes, corners, height, slack);
        for face in self.raise(&mut planes, others, height, slack) {
            let start = std::mem::replace(&mut planes[face].offset, f64::MAX);
            planes[face].offset = self
                .first_contact(&planes, face, slack)
                .map_or(f64::MAX, |offset| offset.max(start));
        }
        planes
    }

    /// Raises some faces of a hill about `height` high, and gives back those that nothing stopped.
    fn raise(
        &self,
        planes: &mut [Linear],
        mut rising: Vec<usize>,
        height: f64,
        slack: f64,
    ) -> Vec<usize> {
        // Growing in small steps first keeps the hill from running off as a thin ridge.
        let mut step = 1.5 * self.rise();
        loop {
            rising.retain(|&face| {
                let start = planes[face].offset;
                planes[face].offset += step;
                let stop = self.first_contact(planes, face, slack);
                planes[face].offset = stop.map_or(start + step, |offset| offset.max(start));
                stop.is_none()
            });
            if rising.is_empty() || step > 2.0 * (height - self.bottom) {
                return rising;
            }
            step *= 2.5;
        }
    }

    /// The offset at which a face first touches the map, among the points the hill now overtops.
    fn first_contact(&self, planes: &[Linear], face: usize, slack: f64) -> Option<f64> {
        let mut lowest = planes[face].offset - slack;
        for (number, bound) in self.reach(planes) {
            let block = &self.blocks[number];
            for point in if bound > block.lowest + slack { &block.points[..] } else { &[] } {
                let offset = point.height - dot(planes[face].gradient, point.place);
                if offset < lowest
                    && planes.iter().all(|plane| plane.at(point.place) > point.height + slack)
                {
                    lowest = offset;
                }
            }
        }
        (lowest < planes[face].offset - slack).then_some(lowest)
    }
}

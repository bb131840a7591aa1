//! A floor: one plane under the whole map, however the hills on it part it.
//!
//! While fitting, it is a hill of a single face. A periodic surface needs every hill to end, so at
//! the border it becomes overlapping mesas that share that face as their top.

use super::Envelope;
use super::model::{Linear, Plane, footprint};
use crate::grid::Grid;
use crate::{Vector, dot, minus, quantile};

/// The least share of the map that a floor covers.
const LEAST_SHARE: f64 = 0.03;
/// The most that may lie under it, as a share of what lies on it or of the rest, whichever is less.
const MOST_BELOW: f64 = 0.05;
/// Mesas along each side. The more there are, the less they stick out of the scan.
const MESAS: usize = 8;

impl Envelope {
    /// An envelope with no hills yet, but with the map's floor if it has one.
    pub(super) fn on_floor(grid: &Grid, gradients: Vec<Vector>, noise: f64) -> Envelope {
        let mut envelope = Envelope::new(grid, gradients);
        if let Some((plane, share)) = envelope.find_floor(noise) {
            envelope.model.hills.push(vec![0]);
            envelope.model.planes.push(plane);
            envelope.floor_share = share;
            envelope.redraw();
        }
        envelope
    }

    /// The floor, and the share of the map that it covers.
    fn find_floor(&self, noise: f64) -> Option<(Plane, f64)> {
        let slack = slack(noise, self.rise());
        let corners = self.model.corners();
        let candidate = |orientation: usize| {
            let gradient = self.model.gradients[orientation];
            let offsets = self.grid.points().map(|(place, height)| height - dot(gradient, place));
            let offsets: Vec<f64> = offsets.collect();
            let mut offset = quantile(offsets.iter().copied(), LEAST_SHARE / 2.0)?;
            let near =
                |level: f64| offsets.iter().copied().filter(move |x| (x - level).abs() < slack);
            for _ in 0..3 {
                offset = quantile(near(offset), 0.5)?;
            }
            let on = near(offset).count() as f64;
            let below = offsets.iter().filter(|&&own| own <= offset - slack).count() as f64;
            let is_floor =
                on > LEAST_SHARE * self.count && below < MOST_BELOW * on.min(self.count - on);
            let anchor = self.grid.middle();
            let height = offset + dot(gradient, anchor);
            is_floor.then_some((Plane { orientation, anchor, height }, on / self.count))
        };
        let inner = (0..self.model.gradients.len()).filter(|index| !corners.contains(index));
        inner.filter_map(candidate).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Turns the floor into mesas that cover the scan of `size` and come first. Returns their top.
    pub(super) fn bound_floor(&mut self, size: Vector) -> Option<usize> {
        let hill = self.model.floor()?;
        let top = self.model.hills.remove(hill)[0];
        let others = std::mem::take(&mut self.model.hills);
        let level = self.model.linear(top);
        let corners = self.model.corners();
        for mesa in 0..MESAS * MESAS {
            let cell = [mesa % MESAS, mesa / MESAS];
            let anchor = [0, 1].map(|axis| (cell[axis] as f64 + 0.5) * size[axis] / MESAS as f64);
            let overlap = (3.0 + scatter(mesa)) * self.grid.step();
            let half = size.map(|side| side / (2 * MESAS) as f64 + overlap);
            let mut faces = vec![top];
            for &orientation in &corners {
                let fall = minus(self.model.gradients[orientation], level.gradient).map(f64::abs);
                faces.push(self.model.planes.len());
                let height = level.at(anchor) + dot(fall, half);
                self.model.planes.push(Plane { orientation, anchor, height });
            }
            self.model.hills.push(faces);
        }
        self.model.hills.extend(others);
        self.redraw();
        Some(top)
    }

    /// The margin that keeps the floor from touching its own images.
    pub(super) fn floor_margin(&self, top: usize, size: Vector) -> f64 {
        let level = self.model.linear(top);
        let overhang = |faces: &Vec<usize>| {
            let sides: Vec<usize> = faces.iter().copied().filter(|&face| face != top).collect();
            overhang(&self.model.linears(&sides), level, size)
        };
        let mesas = self.model.hills.iter().filter(|faces| faces.contains(&top));
        2.0 * mesas.map(overhang).fold(0.0, f64::max)
    }
}

/// How far from a floor its points lie, given the noise and a facet's rise over one pixel.
pub(super) fn slack(noise: f64, rise: f64) -> f64 {
    4.0 * noise + 0.1 * rise
}

/// How far a hill sticks out of the scan of `size`, at the level of a floor.
pub(super) fn overhang(hill: &[Linear], floor: Linear, size: Vector) -> f64 {
    let above_floor = |side: &Linear| Linear {
        gradient: minus(side.gradient, floor.gradient),
        offset: side.offset - floor.offset,
    };
    let sides: Vec<Linear> = hill.iter().map(above_floor).collect();
    let bounds = footprint(&sides, 0.0, [size.map(|side| -side), size.map(|side| 2.0 * side)]);
    let beyond =
        |[low, high]: [Vector; 2]| [-low[0], -low[1], high[0] - size[0], high[1] - size[1]];
    bounds.into_iter().flat_map(beyond).fold(0.0, f64::max)
}

/// Numbers from 0 to 1 that never nearly repeat, to keep invented planes from coinciding.
pub(super) fn scatter(index: usize) -> f64 {
    (index as f64 * 0.618_033_988_749_895).fract()
}

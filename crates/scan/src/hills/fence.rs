//! Rows of small hills around the scan, for facets that would otherwise run into their own periodic
//! images, as those of a lone pyramid or of ridges along an axis do.
//!
//! The box is widened until every hill has fallen below the whole scan at its sides. Posts there
//! can overlap each other above the hills, and so end every facet, without reaching the scan.

use super::Envelope;
use super::floor::scatter;
use super::model::{Plane, footprint};
use crate::Vector;

/// Posts along the longer side of the scan.
const POSTS: f64 = 16.0;
/// How many times its own size a scan's hills are followed beyond it.
const FARTHEST: f64 = 100.0;

impl Envelope {
    /// Adds posts whose tops are `clearance` below the scan of `size`, and returns the box.
    pub(super) fn add_fence(&mut self, size: Vector, clearance: f64) -> Vector {
        let spacing = size[0].max(size[1]) / POSTS;
        let rise = self.model.steepest() * spacing;
        let lowest = self.points().map(|(_, top)| top.height).fold(f64::MAX, f64::min);
        let ground = lowest - clearance - rise;
        let far = [size.map(|side| -FARTHEST * side), size.map(|side| FARTHEST * side)];
        let (mut low, mut high) = ([0.0_f64; 2], size);
        for faces in &self.model.hills {
            if let Some([from, to]) = footprint(&self.model.linears(faces), ground, far) {
                low = [0, 1].map(|axis| low[axis].min(from[axis]));
                high = [0, 1].map(|axis| high[axis].max(to[axis]));
            }
        }
        let domain = [0, 1].map(|axis| high[axis] - low[axis]);
        let corners = self.model.corners();
        for axis in 0..2 {
            let count = (domain[axis] / spacing).ceil();
            for post in 0..count as usize {
                let mut anchor = low;
                anchor[axis] += (post as f64 + 0.5) * domain[axis] / count;
                let first = self.model.planes.len();
                for &orientation in &corners {
                    let height = ground + rise * (0.7 + 0.3 * scatter(self.model.planes.len()));
                    self.model.planes.push(Plane { orientation, anchor, height });
                }
                self.model.hills.push((first..self.model.planes.len()).collect());
            }
        }
        domain
    }
}

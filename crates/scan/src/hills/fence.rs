//! A row of small hills along the middle of the margin, for facets that would otherwise run into
//! their own periodic images, as those of a lone pyramid or of ridges along an axis do.

use super::Envelope;
use super::floor::scatter;
use super::model::{Plane, least};
use crate::{Vector, minus};

/// Posts along the longer side of the scan.
const POSTS: f64 = 16.0;

impl Envelope {
    /// Adds the posts, each high enough to overlap the next above the hills that reach there.
    pub(super) fn add_fence(&mut self, size: Vector, margin: f64) {
        let domain = size.map(|side| side + margin);
        let hills: Vec<_> = self.model.hills.iter().map(|faces| self.model.linears(faces)).collect();
        let ground = |place: Vector| {
            let images = super::border::shifts(domain).map(|shift| minus(place, shift));
            let heights = images.flat_map(|place| hills.iter().map(move |hill| least(hill, place)));
            heights.fold(f64::MIN, f64::max)
        };
        let spacing = size[0].max(size[1]) / POSTS;
        let rise = self.model.steepest() * spacing;
        let corners = self.model.corners();
        for axis in 0..2 {
            let count = (domain[axis] / spacing).ceil();
            for post in 0..count as usize {
                let mut anchor = size.map(|side| side + margin / 2.0);
                anchor[axis] = (post as f64 + 0.5) * domain[axis] / count;
                let first = self.model.planes.len();
                let top = ground(anchor) + 1.1 * rise;
                for &orientation in &corners {
                    let height = top + 0.3 * rise * scatter(self.model.planes.len());
                    self.model.planes.push(Plane { orientation, anchor, height });
                }
                self.model.hills.push((first..self.model.planes.len()).collect());
            }
        }
    }
}

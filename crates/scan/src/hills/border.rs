//! Closes the border: the hills run on into a margin, where they meet their periodic images.

use facetflow_generate::{Error, Face, Relief, Solid, sculpt};
use facetflow_surface::Surface;

use super::Envelope;
use super::model::{Linear, least};
use crate::{Vector, dot};

impl Envelope {
    /// The periodic surface, in a box just large enough to leave the scan of `size` as fitted.
    pub fn close(mut self, size: Vector) -> Result<Surface, Error> {
        let rise = self.model.steepest() * self.grid.step();
        self.trim(3.0 * rise);
        let mut margin = 4.0 * self.grid.step();
        while self.is_intruded(size.map(|side| side + margin), rise) {
            margin *= 1.1;
        }
        let domain = size.map(|side| side + margin);
        // Shared planes can, rarely, meet in a way that no nudge unfolds. Apart, they always do.
        self.sculpt(domain, true).or_else(|_| self.sculpt(domain, false))
    }

    /// Nothing was measured of a face beyond the border, so it is brought in to `clearance`.
    fn trim(&mut self, clearance: f64) {
        // For each plane, how near it comes to its hills' points, and whether that is at the rim.
        let mut nearest = vec![(f64::INFINITY, false); self.model.planes.len()];
        for (point, top) in self.points() {
            let [i, j] = point.cell.map(|index| index as usize);
            let around = [(i.wrapping_sub(2), j), (i + 2, j), (i, j.wrapping_sub(2)), (i, j + 2)];
            let at_rim = around.iter().any(|&(i, j)| self.grid.height(i, j).is_nan());
            for &plane in top.owner().map_or(&[][..], |(hill, _)| &self.model.hills[hill]) {
                // Points along an edge come equally near: favour one at the rim.
                let gap = self.model.linear(plane).at(point.place)
                    - top.height
                    - f64::from(at_rim) * clearance / 3.0;
                if gap < nearest[plane].0 {
                    nearest[plane] = (gap, at_rim);
                }
            }
        }
        for (plane, (gap, at_rim)) in self.model.planes.iter_mut().zip(nearest) {
            if at_rim {
                plane.height -= (gap - clearance).max(0.0);
            }
        }
        self.redraw();
    }

    /// Whether a periodic image of a hill comes within `clearance` of the envelope over the scan.
    fn is_intruded(&self, domain: Vector, clearance: f64) -> bool {
        let shifts = (0..9)
            .filter(|&i| i != 4)
            .map(|i| [f64::from(i % 3 - 1) * domain[0], f64::from(i / 3 - 1) * domain[1]]);
        let intrudes = |faces: &Vec<usize>, shift: Vector| {
            let moved = |plane: Linear| Linear {
                offset: plane.offset + clearance - dot(plane.gradient, shift),
                ..plane
            };
            let planes: Vec<_> = self.model.linears(faces).into_iter().map(moved).collect();
            self.reach(&planes).any(|(number, bound)| {
                let block = &self.blocks[number];
                let mut points = block.points.iter().zip(&block.drawing.tops);
                bound > block.drawing.lowest
                    && points.any(|(point, top)| least(&planes, point.place) > top.height)
            })
        };
        self.model.hills.iter().any(|faces| shifts.clone().any(|shift| intrudes(faces, shift)))
    }

    fn sculpt(&self, domain: Vector, share: bool) -> Result<Surface, Error> {
        let model = &self.model;
        let users = model.users();
        let solid = |faces: &Vec<usize>| {
            let face = |&number: &usize| {
                let plane = model.planes[number];
                let face =
                    Face::new(plane.orientation, [plane.anchor[0], plane.anchor[1], plane.height]);
                if share && users[number].len() > 1 { face.shared(number) } else { face }
            };
            Solid::new(Relief::Hill, faces.iter().map(face))
        };
        sculpt(&model.gradients, domain, &model.hills.iter().map(solid).collect::<Vec<_>>())
    }
}

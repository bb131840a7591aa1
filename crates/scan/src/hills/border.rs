//! Closes the border: the hills run on into a margin, where they meet their periodic images.

use facetflow_generate::{Error, Face, Relief, Solid, sculpt};
use facetflow_surface::Surface;

use super::Envelope;
use super::model::{Linear, Plane, least};
use crate::{Vector, dot};

impl Envelope {
    /// The periodic surface, in a box just large enough to leave the scan of `size` as fitted.
    pub fn close(mut self, size: Vector) -> Result<Surface, Error> {
        let rise = self.model.steepest() * self.grid.step();
        self.trim(rise);
        let mut margin = 4.0 * self.grid.step();
        while self.is_intruded(size.map(|side| side + margin), rise) {
            margin *= 1.1;
        }
        let mut result = self.sculpt(size.map(|side| side + margin));
        // The faces of a lone hill can run into their own images. A hill in the margin's corner,
        // too low to reach the scan, parts them once the margin is wide enough to lay it bare.
        let post = self.model.hills.len();
        for _ in 0..5 {
            if result.is_err() {
                margin = 1.5 * margin + size[0].max(size[1]) / 4.0;
                let (anchor, height, first) =
                    (size.map(|side| side + margin / 2.0), self.floor, self.model.planes.len());
                let corners = self.model.corners().into_iter();
                self.model.planes.extend(corners.map(|orientation| Plane {
                    orientation,
                    anchor,
                    height,
                }));
                self.model.hills.truncate(post);
                self.model.hills.push((first..self.model.planes.len()).collect());
                result = self.sculpt(size.map(|side| side + margin));
            }
        }
        result
    }

    /// Nothing was measured of a hill beyond the border, so it is cut back to near its own points.
    fn trim(&mut self, rise: f64) {
        let corners = self.model.corners();
        // For each hill and outermost orientation, the least offset that clears the hill's points.
        let mut offsets = vec![vec![f64::NEG_INFINITY; corners.len()]; self.model.hills.len()];
        for (point, top) in self.points() {
            let Some((hill, _)) = top.owner() else { continue };
            let [i, j] = point.cell.map(|index| index as usize);
            let around = [(i.wrapping_sub(2), j), (i + 2, j), (i, j.wrapping_sub(2)), (i, j + 2)];
            // Inside the scan, a narrow tip can run on between the points.
            let at_rim = around.iter().any(|&(i, j)| self.grid.height(i, j).is_nan());
            let height = top.height + rise * if at_rim { 3.0 } else { 6.0 };
            for (offset, &corner) in offsets[hill].iter_mut().zip(&corners) {
                *offset = offset.max(height - dot(self.model.gradients[corner], point.place));
            }
        }
        let model = &mut self.model;
        for (hill, offsets) in offsets.into_iter().enumerate() {
            let anchor = model.planes[model.hills[hill][0]].anchor;
            for (offset, &orientation) in offsets.into_iter().zip(&corners) {
                let own = |&plane: &usize| model.planes[plane].orientation == orientation;
                if model.hills[hill]
                    .iter()
                    .copied()
                    .find(own)
                    .is_none_or(|plane| model.linear(plane).offset > offset)
                {
                    model.hills[hill].retain(|plane| !own(plane));
                    model.hills[hill].push(model.planes.len());
                    let height = offset + dot(model.gradients[orientation], anchor);
                    model.planes.push(Plane { orientation, anchor, height });
                }
            }
        }
        // A hill with no points was cut back to nothing.
        model
            .hills
            .retain(|faces| faces.iter().all(|&plane| model.planes[plane].height.is_finite()));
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

    /// Shared planes can, rarely, meet in a way that no nudge unfolds. Then they are kept apart.
    fn sculpt(&self, domain: Vector) -> Result<Surface, Error> {
        self.sculpt_sharing(domain, true).or_else(|_| self.sculpt_sharing(domain, false))
    }

    fn sculpt_sharing(&self, domain: Vector, share: bool) -> Result<Surface, Error> {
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

//! Closes the border: the hills run on into a margin, where they meet their periodic images.

use facetflow_generate::{Error, Relief, sculpt};
use facetflow_surface::Surface;

use super::Envelope;
use super::floor::scatter;
use super::mixed::Pits;
use super::model::{Linear, Model, Plane, least};
use crate::{Vector, dot};

impl Envelope {
    /// The periodic surface, in a box just large enough to leave the scan of `size` as fitted.
    pub fn close(
        mut self,
        size: Vector,
        pits: &Pits,
        notes: &mut Vec<String>,
    ) -> Result<Surface, Error> {
        let closing = std::mem::take(&mut self.model.closing);
        if !closing.is_empty() {
            notes.push(format!(
                "its orientations do not surround zero, so the facets end in the margin, against {} more",
                closing.len()
            ));
        }
        self.model.gradients.extend(closing);
        let floor = self.bound_floor(size);
        self.trim();
        let clearance = self.rise() + pits.depth;
        let mesas = self
            .model
            .hills
            .iter()
            .take_while(|faces| floor.is_some_and(|top| faces.contains(&top)))
            .count();
        let sculpt = |model: &Model, domain: Vector, share: bool| {
            let mut solids = model.solids(Relief::Hill, share.then_some(0));
            let pits = if share { &pits.shared } else { &pits.apart };
            solids.splice(mesas..mesas, pits.iter().cloned());
            sculpt(&model.gradients, domain, &solids)
        };
        let domain = |margin: f64| size.map(|side| side + margin);
        let mut margin =
            4.0 * self.grid.step() + floor.map_or(0.0, |top| self.floor_margin(top, size));
        margin += pits.overhang;
        while self.is_intruded(domain(margin), clearance) {
            margin *= 1.1;
        }
        if let Ok(surface) = sculpt(&self.model, domain(margin), true) {
            return Ok(surface);
        }
        let domain = self.add_fence(size, clearance);
        // Three hills or pits that share planes in pairs meet in six sectors, which no nudge unfolds.
        sculpt(&self.model, domain, true).or_else(|_| {
            notes.push(
                "a facet that runs over several hills or pits had to be split among them".into(),
            );
            sculpt(&self.model, domain, false)
        })
    }

    /// Nothing was measured of a hill beyond the border, so it is cut back to near its own points.
    pub(super) fn trim(&mut self) {
        let rise = self.rise();
        let corners = self.model.corners();
        // For each hill and outermost orientation, the least offset that clears the hill's points.
        let mut offsets = vec![vec![f64::NEG_INFINITY; corners.len()]; self.model.hills.len()];
        for (point, top) in self.points() {
            let Some((hill, _)) = top.owner() else { continue };
            let [i, j] = point.cell.map(|index| index as usize);
            let around = [(i.wrapping_sub(2), j), (i + 2, j), (i, j.wrapping_sub(2)), (i, j + 2)];
            // Inside the scan, a narrow tip can run on between the points.
            let at_rim = around.iter().any(|&(i, j)| self.grid.height(i, j).is_nan());
            let height = top.height + rise * (scatter(hill) + if at_rim { 3.0 } else { 6.0 });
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
}

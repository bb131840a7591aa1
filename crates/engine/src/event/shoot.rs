//! Finding where a wedge extension ends: the first edge in its way across a facet.

use facetflow_kernel::ring::Segment;
use facetflow_kernel::surgery::{NONE, Patch};
use facetflow_kernel::{OrientedLine, cross, minus, ring};

use super::Interrupt;
use super::collapse::Landing;
use super::scene::Theatre;
use crate::kinetic::MovingLine;

impl Theatre<'_, '_, '_> {
    pub fn shoot_across(
        &mut self,
        patch: &mut Patch,
        root: u32,
        normal: [i32; 2],
    ) -> Result<Option<u32>, Interrupt> {
        let Some((host, origin, ray)) = self.aim(patch, root, normal) else { return Ok(None) };
        let (time, periods) = (self.scene.time, self.mesh.view().parts().lattice.periods);
        let (class, host_shift) = patch.root(host);

        // Every side by which the ray leaves one of the sheets that have joined the host.
        let mut exits = Vec::new();
        for sheet in (0..patch.sheets.len() as u32).filter(|&sheet| patch.root(sheet).0 == class) {
            let shift = minus(patch.root(sheet).1, host_shift);
            let sides = self.mesh.view().ring(patch.sheets[sheet as usize].facet);
            let line =
                |side: usize| self.line(patch, sheet, side).shifted(shift, &periods).at(&time);
            for side in (0..sides.len()).filter(|&side| cross(line(side).normal(), normal) < 0) {
                let [from, exit, to] =
                    [ring::previous(sides, side), side, ring::next(sides, side)].map(line);
                if ray.at(&time).run(&origin.at(&time), &exit) > 0
                    && (Segment { from: Some(&from), line: &exit, to: Some(&to) })
                        .is_reached_by(&ray.at(&time))
                {
                    exits.push((exit, sheet, side, shift));
                }
            }
        }
        exits.sort_by(|a, b| 0.cmp(&ray.at(&time).run(&a.0, &b.0)));

        // Seams between the sheets are gone, and the ray passes them.
        for (_, sheet, side, shift) in exits {
            let across = ray.shifted(minus([0, 0], shift), &periods);
            let end = match self.land(patch, sheet, side, across)? {
                Landing::Outside => continue,
                Landing::At(point) => point,
                Landing::Within(dart) if patch.dart(dart).twin == NONE => continue,
                Landing::Within(dart) if patch.twin(dart).is_strip => return Ok(None),
                Landing::Within(dart) => {
                    let point = self.scene.add_point(patch);
                    let half = self.cut(patch, dart, across, point);
                    patch.spokes[point as usize].extend([half, half + 1]);
                    point
                }
            };
            if !patch.spokes[end as usize].is_empty() {
                let slot = patch.slot(end, normal.map(|x| -x));
                let is_in_host = |slot: usize| {
                    patch.root(patch.dart(patch.spokes[end as usize][slot - 1]).sheet).0 == class
                };
                return Ok((end != root && slot.is_some_and(is_in_host)).then_some(end));
            }
        }
        Ok(None)
    }

    /// The sheet that the ray starts in and, in its frame, a line across the ray's start and the
    /// ray's own line: that of the host's plane and one of the strip's.
    fn aim(
        &self,
        patch: &Patch,
        root: u32,
        normal: [i32; 2],
    ) -> Option<(u32, MovingLine, MovingLine)> {
        let (spoke, host_image) = patch.around(root).nth(patch.slot(root, normal)? - 1)?;
        if patch.dart(spoke).is_strip {
            return None;
        }
        let view = self.mesh.view();
        let plane = |spoke: u32| view.plane(patch.sheets[patch.dart(spoke).sheet as usize].facet);
        let lines = |(other, image)| {
            let (image, periods) = (minus(image, host_image), &view.parts().lattice.periods);
            [true, false]
                .map(|ridge| MovingLine::between(plane(spoke), plane(other), image, periods, ridge))
        };
        let ray = patch
            .around(root)
            .flat_map(lines)
            .find(|line| line.normal != [0, 0] && Patch::by_angle(line.normal, normal).is_eq())?;
        let origin =
            self.start_lines(patch, spoke).into_iter().find(|line| !line.is_parallel_to(&ray))?;
        Some((patch.dart(spoke).sheet, origin, ray))
    }
}

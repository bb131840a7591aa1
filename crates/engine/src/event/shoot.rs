//! Finding where a wedge extension ends: the first edge in its way across a facet, decided exactly.
//! An edge that it reaches is cut there, whether or not the extension is then chosen.

use facetflow_kernel::ring::{self, Segment};
use facetflow_kernel::surgery::{DartId, Patch, PointId, SheetId, SheetImage, StripEnd};
use facetflow_kernel::{Image, OrientedLine, SideId, cross, minus};

use super::builder::PatchBuilder;
use super::collapse::Crossing;
use super::interrupt::Abort;
use crate::kinetic::MovingLine;

/// The course of an extension, in the frame of the sheet that it starts in.
struct Ray {
    host: SheetId,
    /// Where the host's plane meets one of the strip's.
    line: MovingLine,
    /// Crosses that at the ray's start.
    origin: MovingLine,
}

/// A side by which a ray leaves a sheet.
struct Exit {
    sheet: SheetId,
    side: SideId,
    /// Brings the sheet into the ray's frame.
    shift: Image,
    /// The side's line in that frame.
    line: MovingLine,
}

impl PatchBuilder<'_, '_> {
    /// Where a ray from `root`, with `normal` to its left, ends.
    pub fn shoot(&mut self, root: PointId, normal: [i32; 2]) -> Result<StripEnd, Abort> {
        let Some(ray) = self.ray(root, normal) else { return Ok(StripEnd::Nowhere) };
        let periods = self.mesh.view().parts().lattice.periods;
        // The edges between joined sheets are gone, and the ray passes them.
        for exit in self.exits(&ray, normal) {
            let across = ray.line.shifted(minus([0, 0], exit.shift), &periods);
            let end = match self.crossing(exit.sheet, exit.side, across)? {
                Crossing::Outside => continue,
                Crossing::At(point) => point,
                Crossing::Within(dart) if self.state.patch[dart].is_dropped => continue,
                Crossing::Within(dart) if self.state.patch.twin(dart).is_strip => {
                    return Ok(StripEnd::Blocked);
                }
                Crossing::Within(dart) => {
                    let point = self.state.add_point();
                    let halves = self.cut(dart, across, point);
                    self.state.patch.attach(point, halves);
                    point
                }
            };
            let patch = &self.state.patch;
            if !patch.spokes(end).is_empty() {
                let is_in_host = |slot: usize| {
                    let sheet = patch[patch.spokes(end)[slot - 1]].sheet;
                    patch.root(sheet).sheet == patch.root(ray.host).sheet
                };
                let arrives_in_host = patch.slot(end, normal.map(|x| -x)).is_some_and(is_in_host);
                return Ok(if end != root && arrives_in_host {
                    StripEnd::At(end)
                } else {
                    StripEnd::Nowhere
                });
            }
        }
        Ok(StripEnd::Nowhere)
    }

    fn ray(&self, root: PointId, normal: [i32; 2]) -> Option<Ray> {
        let patch = &self.state.patch;
        let (spoke, host_image) = patch.around(root).nth(patch.slot(root, normal)? - 1)?;
        if patch[spoke].is_strip {
            return None;
        }
        let host = patch[spoke].sheet;
        let periods = &self.mesh.view().parts().lattice.periods;
        let lines = |(other, image): (DartId, Image)| {
            let [own, other] = [host, patch[other].sheet].map(|sheet| self.plane(sheet));
            let image = minus(image, host_image);
            [true, false].map(|ridge| MovingLine::between(own, other, image, periods, ridge))
        };
        let is_ray = |line: &MovingLine| {
            line.normal != [0, 0] && Patch::by_angle(line.normal, normal).is_eq()
        };
        let line = patch.around(root).flat_map(lines).find(is_ray)?;
        let start = self.start_lines(spoke);
        let origin =
            [start.along, start.across].into_iter().find(|other| !other.is_parallel_to(&line))?;
        Some(Ray { host, line, origin })
    }

    /// Every side by which the ray leaves the host or a sheet that has joined it, nearest first.
    fn exits(&self, ray: &Ray, normal: [i32; 2]) -> Vec<Exit> {
        let patch = &self.state.patch;
        let time = &self.state.time;
        let periods = &self.mesh.view().parts().lattice.periods;
        let SheetImage { sheet: joined, image: host_shift } = patch.root(ray.host);
        let [course, origin] = [ray.line, ray.origin].map(|line| line.at(time));
        let mut exits = Vec::new();
        for sheet in patch.sheet_ids().filter(|&sheet| patch.root(sheet).sheet == joined) {
            let shift = minus(patch.root(sheet).image, host_shift);
            let sides = self.ring(sheet);
            let line = |side: SideId| self.line(sheet, side).shifted(shift, periods).at(time);
            for side in
                SideId::all(sides.len()).filter(|&side| cross(line(side).normal(), normal) < 0)
            {
                let [from, exit, to] = ring::with_ends(sides, side).map(line);
                let segment = Segment { from: Some(&from), line: &exit, to: Some(&to) };
                if course.run(&origin, &exit) > 0 && segment.is_reached_by(&course) {
                    exits.push(Exit { sheet, side, shift, line: exit.line });
                }
            }
        }
        exits.sort_by(|a, b| 0.cmp(&course.run(&a.line.at(time), &b.line.at(time))));
        exits
    }
}

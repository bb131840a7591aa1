//! Finding where a wedge extension ends: the first edge in its way across a facet, decided exactly.
//! An edge that it reaches is cut there, whether or not the extension is then chosen.

use facetflow_kernel::ring::{Bounds, Segment};
use facetflow_kernel::surgery::{DartId, Patch, PointId, PointImage, SheetId, StripEnd};
use facetflow_kernel::torus::{BoxChart, shifts_between};
use facetflow_kernel::{Image, OrientedLine, SideId, cross, minus, plus};

use super::builder::PatchBuilder;
use super::cut::Crossing;
use super::interrupt::Abort;
use super::state::SheetSide;
use crate::kinetic::MovingLine;

/// Across a linked ring a ray is followed ever further, up to so many boxes. One that goes on
/// beyond them counts as a search cut short.
const FIRST_REACH: f64 = 1.0 / 1024.0;
const LAST_REACH: f64 = 4.0;

/// The course of an extension, in the frame of the sheet that it starts in.
struct Ray {
    host: SheetId,
    start: PointImage,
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
        let patch = &self.state.patch;
        let joined = patch.root(ray.host).sheet;
        let members: Vec<SheetId> =
            patch.sheet_ids().filter(|&s| patch.root(s).sheet == joined).collect();
        if !self.will_be_linked(joined) {
            let host_shift = patch.root(ray.host).image;
            let sides = members.iter().flat_map(|&sheet| {
                let shift = minus(patch.root(sheet).image, host_shift);
                self.sides(sheet).into_iter().map(move |side| (SheetSide { sheet, side }, shift))
            });
            let exits = self.exits(&ray, sides);
            return Ok(self.first_end(&ray, exits)?.unwrap_or(StripEnd::Nowhere));
        }
        let mut reach = FIRST_REACH;
        while reach <= LAST_REACH {
            let exits = self.exits_within(&ray, &members, reach);
            if let Some(end) = self.first_end(&ray, exits)? {
                return Ok(end);
            }
            reach *= 4.0;
        }
        Ok(StripEnd::Blocked)
    }

    /// The edges between joined sheets are gone, and the ray passes them. None if it passes all.
    fn first_end(&mut self, ray: &Ray, exits: Vec<Exit>) -> Result<Option<StripEnd>, Abort> {
        for Exit { sheet, side, shift, .. } in exits {
            let shift = minus([0, 0], shift);
            let shift = plus(shift, self.onto_period(sheet, side, self.shifted(ray.line, shift))?);
            let across = self.shifted(ray.line, shift);
            let end = match self.crossing(sheet, side, across)? {
                Crossing::Outside => continue,
                Crossing::At(point) => point,
                Crossing::Within(dart) if self.state.patch[dart].is_dropped => continue,
                Crossing::Within(dart) if self.state.patch.twin(dart).is_strip => {
                    return Ok(Some(StripEnd::Blocked));
                }
                Crossing::Within(dart) => {
                    let point = self.state.add_point();
                    let halves = self.cut(dart, across, point);
                    let spokes = halves.map(|half| (half, self.state.patch[half].start_image));
                    self.state.patch.attach(point.point, spokes);
                    point
                }
            };
            let end = end.shifted(minus([0, 0], shift));
            let patch = &self.state.patch;
            if !patch.spokes(end.point).is_empty() {
                let is_in_host = |slot: usize| {
                    let sheet = patch[patch.spokes(end.point)[slot - 1]].sheet;
                    patch.root(sheet).sheet == patch.root(ray.host).sheet
                };
                let arrives_in_host =
                    patch.slot(end.point, ray.line.normal.map(|x| -x)).is_some_and(is_in_host);
                let is_end = end != ray.start && arrives_in_host;
                return Ok(Some(if is_end { StripEnd::At(end) } else { StripEnd::Nowhere }));
            }
        }
        Ok(None)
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
        Some(Ray { host, start: patch[spoke].seen_start()?, line, origin })
    }

    /// Of some sides, each with the move into the ray's frame, those by which it leaves, nearest first.
    fn exits(&self, ray: &Ray, sides: impl IntoIterator<Item = (SheetSide, Image)>) -> Vec<Exit> {
        let time = &self.state.time;
        let [course, origin] = [ray.line, ray.origin].map(|line| line.at(time));
        let mut exits = Vec::new();
        for (SheetSide { sheet, side }, shift) in sides {
            if cross(self.line(sheet, side).normal, ray.line.normal) >= 0 {
                continue;
            }
            let [from, exit, to] =
                self.lines(sheet, side).map(|line| self.shifted(line, shift).at(time));
            let segment = Segment { from: Some(&from), line: &exit, to: Some(&to) };
            if course.run(&origin, &exit) > 0 && segment.is_reached_by(&course) {
                exits.push(Exit { sheet, side, shift, line: exit.line });
            }
        }
        exits.sort_by(|a, b| 0.cmp(&course.run(&a.line.at(time), &b.line.at(time))));
        exits
    }

    /// The exits from these sheets, in any image, that lie within so many boxes of the ray's start.
    fn exits_within(&mut self, ray: &Ray, sheets: &[SheetId], reach: f64) -> Vec<Exit> {
        let chart = BoxChart::new(&self.mesh.view().parts().lattice.periods);
        let [x, y] = chart.place([f64::from(ray.line.normal[1]), -f64::from(ray.line.normal[0])]);
        let way = [x, y].map(|along| along / x.abs().max(y.abs()) * reach);
        let start = self.bounds_of_crossing(&ray.line, &ray.origin);
        let moved = |place: [f64; 2]| [0, 1].map(|axis| place[axis] + way[axis]);
        let stretch = start.with(Bounds { low: moved(start.low), high: moved(start.high) });
        let mut sides = Vec::new();
        for &sheet in sheets {
            let mut add =
                |side: SideId, shift: Image| sides.push((SheetSide { sheet, side }, shift));
            if self.linked(sheet).is_some() {
                let facet = self.state.patch[sheet].facet;
                let since = self.state.last_change(self.mesh, facet);
                self.state.predictor.search_linked(self.mesh.view(), facet, &since, &stretch, add);
            } else {
                for side in self.sides(sheet) {
                    let shifts = shifts_between(&stretch, &self.bounds_of_side(sheet, side));
                    shifts.for_each(|shift| add(side, shift));
                }
            }
        }
        let mut exits = self.exits(ray, sides);
        exits.retain(|exit| self.bounds_of_crossing(&ray.line, &exit.line).meets(&stretch));
        exits
    }
}

//! Taking facets and junctions from the mesh into an event's patch.

use std::cmp::Ordering;

use facetflow_kernel::surgery::{Alternative, Dart, NONE, Patch, Surroundings};
use facetflow_kernel::{Image, Lattice, Line, minus, ring};

use super::choice::Ballot;
use super::{Context, Interrupt};
use crate::kinetic::{Failure, Instant, Mesh, MovingLine, Predictor};

/// What is known of a sheet beyond the patch's own record.
#[derive(Clone, Copy, Debug)]
pub(super) struct Taken {
    first_slot: usize,
    pub is_failing: bool,
    /// Another event has touched it at this very instant.
    is_fresh: bool,
}

/// The stretch of a side that a dart stands for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub side: u32,
    /// The twin's sheet and side, before any pairing anew.
    pub twin: [u32; 2],
    /// The next stretch of the same side, or `NONE`.
    pub later: u32,
    /// The index of the line that cuts it off at its start, or `NONE` at the side's own start.
    pub cut: u32,
}

/// The event in hand.
pub(super) struct Scene {
    pub predictor: Predictor,
    pub pauses: [Instant; 2],
    pub time: Instant,
    pub place: [f64; 3],
    /// Facets known to fail at this instant.
    pub seeds: Vec<u32>,
    pub failures: Vec<(u32, Failure)>,
    /// Whether `failures` holds those of the first seed already.
    is_primed: bool,
    /// Once sealed, finding another failing facet means starting again.
    pub is_sealed: bool,
    pub is_tidied: bool,
    pub has_looked_afar: bool,
    pub taken: Vec<Taken>,
    /// For each side of each sheet, its first dart or `NONE`.
    slots: Vec<u32>,
    pub spans: Vec<Span>,
    pub cuts: Vec<MovingLine>,
    /// Points that coincide form trees.
    pub same_point: Vec<u32>,
    /// The vanished edges, as a point and two sheets.
    pub vanished_edges: Vec<[u32; 3]>,
    pub seams: Vec<(u32, u32, Image)>,
    pub slivers: usize,
    pub ballot: Ballot,
}

impl Scene {
    pub fn new(lattice: &Lattice, pauses: [Instant; 2]) -> Self {
        let (seeds, failures, taken, slots, spans, cuts, same_point, vanished_edges, seams, ballot) =
            Default::default();
        Self {
            predictor: Predictor::new(lattice),
            pauses,
            time: pauses[0],
            place: [0.0; 3],
            seeds,
            failures,
            is_primed: false,
            is_sealed: false,
            is_tidied: false,
            has_looked_afar: false,
            taken,
            slots,
            spans,
            cuts,
            same_point,
            vanished_edges,
            seams,
            slivers: 0,
            ballot,
        }
    }

    /// Finds the exact time and the failures of a facet's next event.
    fn foresee(&mut self, mesh: &mut Mesh<'_>, facet: u32) {
        let since = mesh.changed_at(facet).copied().unwrap_or(self.pauses[0]);
        self.predictor.predict(mesh.view(), facet, &since);
    }

    /// Makes `time` the time of the event, if that is before the next pause.
    pub fn set_time(&mut self, time: Instant) -> Result<(), Interrupt> {
        self.time = time;
        match time.order(&self.pauses[1]) {
            Ordering::Less => Ok(()),
            Ordering::Equal => Err(Interrupt::AtPause),
            Ordering::Greater => Err(Interrupt::NotYet),
        }
    }

    pub fn begin(&mut self, mesh: &mut Mesh<'_>, facet: u32) -> Result<(), Interrupt> {
        self.foresee(mesh, facet);
        self.set_time(self.predictor.earliest.time)?;
        let side = match self.predictor.earliest.failures.first() {
            Some(&(Failure::Edge(side) | Failure::Contact { corner: side, .. })) => side as usize,
            None => return Err(Interrupt::NoFit),
        };
        self.place = mesh.view().junction(facet, side, self.time.rough);
        self.seeds.clear();
        self.seeds.push(facet);
        self.is_primed = true;
        self.ballot.forget();
        Ok(())
    }

    pub fn clear(&mut self, patch: &mut Patch) {
        patch.clear();
        self.failures.clear();
        self.taken.clear();
        self.slots.clear();
        self.spans.clear();
        self.cuts.clear();
        self.same_point.clear();
        self.vanished_edges.clear();
        self.seams.clear();
        self.ballot.rewind();
        (self.is_sealed, self.is_tidied, self.has_looked_afar) = (false, false, false);
    }

    #[inline]
    pub fn first_dart(&self, sheet: u32, side: usize) -> u32 {
        self.slots[self.taken[sheet as usize].first_slot + side]
    }

    /// The first dart of each of a sheet's sides, and after them those of later sheets.
    #[inline]
    pub fn slots(&self, sheet: u32) -> &[u32] {
        &self.slots[self.taken[sheet as usize].first_slot..]
    }

    #[inline]
    pub fn point(&self, mut point: u32) -> u32 {
        while self.same_point[point as usize] != point {
            point = self.same_point[point as usize];
        }
        point
    }

    pub fn merge_points(&mut self, a: u32, b: u32) {
        let (a, b) = (self.point(a), self.point(b));
        self.same_point[a.max(b) as usize] = a.min(b);
    }

    pub fn add_point(&mut self, patch: &mut Patch) -> u32 {
        let point = patch.add_point();
        self.same_point.push(point);
        point
    }

    /// Adds twin darts for stretches of the mesh's sides. The darts of strips have no span.
    pub fn add_edge(&mut self, patch: &mut Patch, darts: [Dart; 2], spans: [Span; 2]) -> u32 {
        let first = patch.add_edge(darts[0], darts[1]);
        self.spans.resize(first as usize, spans[0]);
        self.spans.extend(spans);
        first
    }
}

/// A scene together with the mesh that it plays on.
pub(super) struct Theatre<'a, 'm, 'c> {
    pub scene: &'a mut Scene,
    pub mesh: &'a mut Mesh<'m>,
    pub context: &'a Context<'c>,
}

/// Takes a facet back to how it stood at `time`, and says whether it was touched at that instant.
#[inline]
pub(super) fn rewind(mesh: &mut Mesh<'_>, facet: u32, time: &Instant) -> Result<bool, Interrupt> {
    if !mesh.view().owns(facet) {
        return Err(Interrupt::Outside);
    }
    loop {
        match mesh.changed_at(facet).map_or(Ordering::Less, |changed| changed.order(time)) {
            Ordering::Greater => mesh.undo(facet),
            order => return Ok(order.is_eq()),
        }
    }
}

impl Theatre<'_, '_, '_> {
    /// The sheet of a facet, which is taken in, with its failures at this instant, if need be.
    #[inline]
    pub fn sheet(&mut self, patch: &mut Patch, facet: u32) -> Result<u32, Interrupt> {
        if self.mesh.view().owns(facet) {
            let sheet = self.mesh.view().record(facet).sheet;
            if patch.sheets.get(sheet as usize).is_some_and(|known| known.facet == facet) {
                return Ok(sheet);
            }
        }
        self.take(patch, facet)
    }

    fn take(&mut self, patch: &mut Patch, facet: u32) -> Result<u32, Interrupt> {
        let scene = &mut *self.scene;
        let is_fresh = rewind(self.mesh, facet, &scene.time)?;
        let record = *self.mesh.view().record(facet);
        let order =
            Instant::rough_order(record.forecast.time, scene.time.rough).unwrap_or_else(|| {
                if !std::mem::take(&mut scene.is_primed) {
                    scene.foresee(self.mesh, facet);
                }
                scene.predictor.earliest.time.order(&scene.time)
            });
        let sheet = patch.sheets.len() as u32;
        match order {
            Ordering::Less => return Err(Interrupt::After(facet)),
            Ordering::Equal if scene.is_sealed => {
                scene.seeds.push(facet);
                return Err(Interrupt::Restart);
            }
            Ordering::Equal => {
                scene.failures.extend(scene.predictor.earliest.failures.iter().map(|&f| (sheet, f)))
            }
            Ordering::Greater => {}
        }
        patch.add_sheet(facet, self.mesh.view().plane(facet).motion(), f64::from(record.sides));
        self.mesh.record_mut(facet).sheet = sheet;
        let first_slot = scene.slots.len();
        scene.taken.push(Taken { first_slot, is_failing: order.is_eq(), is_fresh });
        scene.slots.resize(first_slot + record.sides as usize, NONE);
        Ok(sheet)
    }

    /// Undoes other events of this instant that touched the patch, to perform them with this one.
    pub fn merge_simultaneous(&mut self, patch: &Patch) -> Result<(), Interrupt> {
        let mut outcome = Ok(());
        for (sheet, _) in
            patch.sheets.iter().zip(&self.scene.taken).filter(|(_, taken)| taken.is_fresh)
        {
            while rewind(self.mesh, sheet.facet, &self.scene.time)? {
                self.scene.seeds.extend(self.mesh.touched_with(sheet.facet));
                self.mesh.undo(sheet.facet);
                outcome = Err(Interrupt::Restart);
            }
        }
        outcome
    }

    #[inline]
    pub fn line(&self, patch: &Patch, sheet: u32, side: usize) -> MovingLine {
        let (view, facet) = (self.mesh.view(), patch.sheets[sheet as usize].facet);
        view.line(view.plane(facet), &view.ring(facet)[side])
    }

    #[inline]
    pub fn next_side(&self, patch: &Patch, sheet: u32, side: usize) -> usize {
        ring::next(self.mesh.view().ring(patch.sheets[sheet as usize].facet), side)
    }

    #[inline]
    pub fn previous_side(&self, patch: &Patch, sheet: u32, side: usize) -> usize {
        ring::previous(self.mesh.view().ring(patch.sheets[sheet as usize].facet), side)
    }

    /// A dart's line, and one that crosses it at its start.
    pub fn start_lines(&self, patch: &Patch, dart: u32) -> [MovingLine; 2] {
        let (sheet, span) = (patch.dart(dart).sheet, self.scene.spans[dart as usize]);
        let before =
            || self.line(patch, sheet, self.previous_side(patch, sheet, span.side as usize));
        let cut = self.scene.cuts.get(span.cut as usize).copied();
        [self.line(patch, sheet, span.side as usize), cut.unwrap_or_else(before)]
    }

    /// The first dart of a side, made together with its twin if need be.
    pub fn dart(&mut self, patch: &mut Patch, sheet: u32, index: usize) -> Result<u32, Interrupt> {
        let known = self.scene.first_dart(sheet, index);
        if known != NONE {
            return Ok(known);
        }
        let facet = patch.sheets[sheet as usize].facet;
        let side = self.mesh.view().ring(facet)[index];
        let other = self.sheet(patch, side.neighbour)?;
        let view = self.mesh.view();
        let twin = ring::twin(facet, view.ring(facet), index, view.ring(side.neighbour))
            .ok_or(Interrupt::NoFit)?;
        let [left, right] = [sheet, other].map(|sheet| patch.sheets[sheet as usize].plane);
        let normal = Line::between(left, right, side.ridge).normal;
        let darts = [
            Dart::new(sheet, NONE, normal, side.image),
            Dart::new(other, NONE, normal.map(|x| -x), minus([0, 0], side.image)),
        ];
        let span = |side: usize, sheet: u32, twin: usize| Span {
            side: side as u32,
            twin: [sheet, twin as u32],
            later: NONE,
            cut: NONE,
        };
        let first =
            self.scene.add_edge(patch, darts, [span(index, other, twin), span(twin, sheet, index)]);
        for (sheet, side, dart) in [(sheet, index, first), (other, twin, first + 1)] {
            let taken = self.scene.taken[sheet as usize];
            self.scene.slots[taken.first_slot + side] = dart;
        }
        Ok(first)
    }

    /// The point of the junction at the start of a side.
    pub fn corner(&mut self, patch: &mut Patch, sheet: u32, side: usize) -> Result<u32, Interrupt> {
        let mut spokes = [self.dart(patch, sheet, side)?; 3];
        if patch.dart(spokes[0]).start != NONE {
            return Ok(patch.dart(spokes[0]).start);
        }
        for index in 1..3 {
            let [sheet, side] = self.scene.spans[spokes[index - 1] as usize].twin;
            spokes[index] = self.dart(patch, sheet, self.next_side(patch, sheet, side as usize))?;
        }
        let point = self.scene.add_point(patch);
        for spoke in spokes {
            patch.darts[spoke as usize].start = point;
        }
        if self.scene.is_tidied {
            patch.spokes[point as usize].extend(spokes.into_iter().rev());
        }
        Ok(point)
    }
}

impl Surroundings for Theatre<'_, '_, '_> {
    type Error = Interrupt;

    fn take_in_end(&mut self, patch: &mut Patch, dart: u32) -> Result<u32, Interrupt> {
        self.scene.has_looked_afar = true;
        let (sheet, side) = (patch.dart(dart).sheet, self.scene.spans[dart as usize].side);
        self.corner(patch, sheet, self.next_side(patch, sheet, side as usize))
    }

    fn shoot(
        &mut self,
        patch: &mut Patch,
        root: u32,
        normal: [i32; 2],
    ) -> Result<Option<u32>, Interrupt> {
        self.scene.has_looked_afar = true;
        self.shoot_across(patch, root, normal)
    }

    fn choose(
        &mut self,
        patch: &Patch,
        point: u32,
        alternatives: &[Alternative],
    ) -> Result<usize, Interrupt> {
        self.settle(patch, point, alternatives)
    }
}

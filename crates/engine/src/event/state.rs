//! The event in hand: when and where it is, and how its patch stands for the mesh.
//!
//! Its buffers outlast the event, so that an ordinary one allocates nothing.

use std::cmp::Ordering;

use facetflow_kernel::surgery::{Dart, DartId, Patch, PointId, SheetId};
use facetflow_kernel::{FacetId, Lattice, SideId};

use super::interrupt::{Interrupt, Postponed, Tie};
use crate::kinetic::{Instant, Interval, MeshMut, MovingLine};
use crate::predict::Predictor;

/// What is known of a sheet beyond the patch's own record.
#[derive(Clone, Copy, Debug)]
pub(super) struct SheetInfo {
    /// Where its sides start in `EventState::first_darts`.
    first_side: usize,
    pub is_failing: bool,
    /// Another event has touched it at this very instant.
    pub is_just_changed: bool,
}

/// One side of one sheet.
#[derive(Clone, Copy, Debug)]
pub(super) struct SheetSide {
    pub sheet: SheetId,
    pub side: SideId,
}

/// The stretch of a side that a dart stands for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub side: SideId,
    /// The side's twin in the mesh, however darts have been paired since.
    pub twin: SheetSide,
    /// The next stretch of the same side.
    pub later: Option<DartId>,
    /// The index in `EventState::cuts` of the line at its start, unless that is the side's own.
    pub cut: Option<u32>,
}

pub(super) struct EventState {
    pub predictor: Predictor,
    /// The last pause, and the next.
    start: Instant,
    end: Instant,
    pub time: Instant,
    /// In lattice coordinates.
    pub place: [f64; 3],
    /// Facets known to fail at this instant. They outlast an attempt; all below does not.
    pub seeds: Vec<FacetId>,
    /// Its planes hold rates, and so show how things stand just after the instant.
    pub patch: Patch,
    /// By sheet.
    pub sheets: Vec<SheetInfo>,
    /// For each side of each sheet, its first dart if it has any.
    first_darts: Vec<Option<DartId>>,
    /// By dart. The entries of strips' darts mean nothing.
    pub spans: Vec<Span>,
    pub cuts: Vec<MovingLine>,
    /// By point: points that coincide form trees.
    same_point: Vec<PointId>,
}

impl EventState {
    pub fn new(lattice: &Lattice, interval: Interval) -> Self {
        Self {
            predictor: Predictor::new(lattice),
            start: interval.start.into(),
            end: interval.end.into(),
            time: interval.start.into(),
            place: [0.0; 3],
            seeds: Vec::new(),
            patch: Patch::default(),
            sheets: Vec::new(),
            first_darts: Vec::new(),
            spans: Vec::new(),
            cuts: Vec::new(),
            same_point: Vec::new(),
        }
    }

    /// Leaves in the predictor the exact time and the failures of a facet's next event.
    pub fn predict(&mut self, mesh: &mut MeshMut<'_>, facet: FacetId) {
        let since = mesh.changed_at(facet).copied().unwrap_or(self.start);
        self.predictor.predict(mesh.view(), facet, &since);
    }

    /// Makes `time` the time of the event, which may go ahead if that is before the next pause.
    pub fn set_time(&mut self, time: Instant) -> Result<(), Interrupt> {
        self.time = time;
        match time.order(&self.end) {
            Ordering::Less => Ok(()),
            Ordering::Equal => Err(Interrupt::Tie(Tie::AtPause)),
            Ordering::Greater => Err(Postponed::NextInterval.into()),
        }
    }

    pub fn clear_patch(&mut self) {
        self.patch.clear();
        self.sheets.clear();
        self.first_darts.clear();
        self.spans.clear();
        self.cuts.clear();
        self.same_point.clear();
    }

    /// Adds a facet to the patch, with no darts yet.
    #[inline]
    pub fn add_sheet(
        &mut self,
        mesh: &mut MeshMut<'_>,
        facet: FacetId,
        is_failing: bool,
        is_just_changed: bool,
    ) -> SheetId {
        let plane = mesh.view().plane(facet).motion();
        let record = mesh.record_mut(facet);
        record.sheet = self.patch.add_sheet(facet, plane, f64::from(record.sides));
        let first_side = self.first_darts.len();
        self.sheets.push(SheetInfo { first_side, is_failing, is_just_changed });
        self.first_darts.resize(first_side + record.sides as usize, None);
        record.sheet
    }

    #[inline]
    pub fn first_dart(&self, sheet: SheetId, side: SideId) -> Option<DartId> {
        self.first_darts[self.sheets[sheet].first_side + side.index()]
    }

    #[inline]
    pub fn set_first_dart(&mut self, SheetSide { sheet, side }: SheetSide, dart: DartId) {
        self.first_darts[self.sheets[sheet].first_side + side.index()] = Some(dart);
    }

    /// The first dart of each of a sheet's sides, and after them those of later sheets.
    #[inline]
    pub fn first_darts(&self, sheet: SheetId) -> &[Option<DartId>] {
        &self.first_darts[self.sheets[sheet].first_side..]
    }

    pub fn add_point(&mut self) -> PointId {
        let point = self.patch.add_point();
        self.same_point.push(point);
        point
    }

    /// The one point that stands for all that have been merged with this one.
    #[inline]
    pub fn merged_point(&self, mut point: PointId) -> PointId {
        while self.same_point[point] != point {
            point = self.same_point[point];
        }
        point
    }

    pub fn merge_points(&mut self, a: PointId, b: PointId) {
        let [a, b] = [a, b].map(|point| self.merged_point(point));
        self.same_point[a.max(b)] = a.min(b);
    }

    /// Adds twin darts for stretches of the mesh's sides.
    #[inline]
    pub fn add_edge(&mut self, darts: [Dart; 2], spans: [Span; 2]) -> [DartId; 2] {
        let added = self.patch.add_edge(darts[0], darts[1]);
        self.spans.resize(added[0].index(), spans[0]);
        self.spans.extend(spans);
        added
    }
}

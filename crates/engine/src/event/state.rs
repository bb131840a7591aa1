//! The event in hand: when and where it is, and how its patch stands for the mesh.
//!
//! Its buffers outlast the event, so that an ordinary one allocates nothing.

use std::cmp::Ordering;

use facetflow_kernel::surgery::{Dart, DartId, Patch, PointImage, SheetId};
use facetflow_kernel::{FacetId, Lattice, Side, SideId, minus};
use rustc_hash::FxHashMap;

use super::interrupt::{Interrupt, Postponed, Tie};
use crate::kinetic::{Instant, Interval, MeshMut, MovingLine};
use crate::predict::Predictor;

/// What is known of a sheet beyond the patch's own record.
#[derive(Clone, Copy, Debug)]
pub(super) struct SheetInfo {
    /// Where its sides start in `EventState::first_darts`.
    first_side: usize,
    pub is_linked: bool,
    pub is_failing: bool,
    /// Another event has touched it at this very instant.
    pub is_just_changed: bool,
}

/// One side of one sheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// A buffer for the direct paths.
    pub ring: Vec<Side>,
    /// Its planes hold rates, and so show how things stand just after the instant.
    pub patch: Patch,
    /// By sheet.
    pub sheets: Vec<SheetInfo>,
    /// For each side of each sheet, its first dart if it has any.
    first_darts: Vec<Option<DartId>>,
    /// The same for sheets whose rings are linked, and whether there is any such.
    linked_darts: FxHashMap<SheetSide, DartId>,
    pub has_linked: bool,
    /// By dart. The entries of strips' darts mean nothing.
    pub spans: Vec<Span>,
    pub cuts: Vec<MovingLine>,
    /// By point: points that coincide form trees. Each is its parent, in some image.
    same_point: Vec<PointImage>,
}

impl EventState {
    pub fn new(lattice: &Lattice, interval: Interval) -> Self {
        Self {
            predictor: Predictor::new(lattice).until(interval.end),
            start: interval.start.into(),
            end: interval.end.into(),
            time: interval.start.into(),
            place: [0.0; 3],
            seeds: Vec::new(),
            ring: Vec::new(),
            patch: Patch::default(),
            sheets: Vec::new(),
            first_darts: Vec::new(),
            linked_darts: FxHashMap::default(),
            has_linked: false,
            spans: Vec::new(),
            cuts: Vec::new(),
            same_point: Vec::new(),
        }
    }

    /// Leaves in the predictor the exact time and the failures of a facet's next event.
    pub fn predict(&mut self, mesh: &mut MeshMut<'_>, facet: FacetId) {
        if !self.predictor.recall(mesh.view(), facet) {
            let since = self.last_change(mesh, facet);
            self.predictor.predict(mesh.view(), facet, &since);
        }
    }

    /// When a facet last changed, or else the last pause.
    #[inline]
    pub fn last_change(&self, mesh: &mut MeshMut<'_>, facet: FacetId) -> Instant {
        mesh.changed_at(facet).copied().unwrap_or(self.start)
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
        if std::mem::take(&mut self.has_linked) {
            self.linked_darts = FxHashMap::default();
        }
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
        let is_linked = record.link.is_some();
        self.has_linked |= is_linked;
        self.sheets.push(SheetInfo { first_side, is_linked, is_failing, is_just_changed });
        if !is_linked {
            self.first_darts.resize(first_side + record.sides as usize, None);
        }
        record.sheet
    }

    #[inline]
    pub fn first_dart(&self, sheet: SheetId, side: SideId) -> Option<DartId> {
        match self.sheets[sheet] {
            SheetInfo { is_linked: true, .. } => {
                self.linked_darts.get(&SheetSide { sheet, side }).copied()
            }
            SheetInfo { first_side, .. } => self.first_darts[first_side + side.index()],
        }
    }

    #[inline]
    pub fn set_first_dart(&mut self, of: SheetSide, dart: DartId) {
        match self.sheets[of.sheet] {
            SheetInfo { is_linked: true, .. } => _ = self.linked_darts.insert(of, dart),
            SheetInfo { first_side, .. } => {
                self.first_darts[first_side + of.side.index()] = Some(dart)
            }
        }
    }

    /// The side of the mesh whose first dart this is, if it is one.
    pub fn side_opened_by(&self, dart: DartId) -> Option<SheetSide> {
        let of =
            SheetSide { sheet: self.patch[dart].sheet, side: self.spans.get(dart.index())?.side };
        (!self.patch[dart].is_strip && self.first_dart(of.sheet, of.side) == Some(dart))
            .then_some(of)
    }

    /// The first dart of each side of a sheet that is not linked, and after them those of later sheets.
    #[inline]
    pub fn first_darts(&self, sheet: SheetId) -> &[Option<DartId>] {
        &self.first_darts[self.sheets[sheet].first_side..]
    }

    /// A new point, in the frame in which it is first seen.
    pub fn add_point(&mut self) -> PointImage {
        let point = PointImage { point: self.patch.add_point(), image: [0, 0] };
        self.same_point.push(point);
        point
    }

    /// The one point that stands for all that have been merged with this one, in the same frame.
    #[inline]
    pub fn merged_point(&self, mut seen: PointImage) -> PointImage {
        while self.same_point[seen.point].point != seen.point {
            seen = self.same_point[seen.point].shifted(seen.image);
        }
        seen
    }

    /// Merges two points that are seen to coincide in one frame.
    pub fn merge_points(&mut self, a: PointImage, b: PointImage) {
        let mut both = [a, b].map(|seen| self.merged_point(seen));
        both.sort_unstable_by_key(|seen| seen.point);
        let [kept, merged] = both;
        if kept.point != merged.point {
            self.same_point[merged.point] = kept.shifted(minus([0, 0], merged.image));
        }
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

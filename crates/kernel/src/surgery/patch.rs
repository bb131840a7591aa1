//! The half-edges around the points that are being unfolded.
//!
//! Every dart that is not dropped has a twin, whose twin it is. Sheets, darts and points are only
//! ever added, so a handle stays good until the patch is cleared.

use std::cmp::Ordering;
use std::ops::{Index, IndexMut};

use smallvec::SmallVec;

use super::forest::Sector;
use crate::handle::{DartId, PointId, SheetId};
use crate::ring::points_up;
use crate::{FacetId, Image, Line, Periods, Plane, Side, cross, minus, plus};

/// Why a patch could not be finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstruction {
    /// Edges leave this point on top of one another, with no sliver between them to close.
    Overlap(PointId),
    /// The facets at this point fit together in no way.
    NoFit(PointId),
}

/// A facet that takes part. Joined sheets form trees.
#[derive(Clone, Copy, Debug)]
pub struct Sheet {
    /// Its own plane, whatever it has joined.
    pub plane: Plane,
    /// The facet that it stands for.
    pub facet: FacetId,
    /// Of two sheets that join, the heavier keeps its plane.
    pub weight: f64,
    parent: SheetId,
    /// Moves this sheet into its parent's periodic frame.
    shift: Image,
    /// Of a root: whether its tree has joined its own periodic image.
    pub has_wrapped: bool,
}

/// A sheet, and a move by whole boxes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SheetImage {
    /// Which sheet.
    pub sheet: SheetId,
    /// By how many boxes.
    pub image: Image,
}

/// A point as one dart or side sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PointImage {
    /// Which point.
    pub point: PointId,
    /// By how many boxes it is moved from wherever it was first seen.
    pub image: Image,
}

impl PointImage {
    /// The same point so many boxes further on.
    #[inline]
    pub fn shifted(self, image: Image) -> Self {
        Self { image: plus(self.image, image), ..self }
    }
}

/// A half-edge, with its sheet on its left. Each has a periodic frame of its own, since those of a
/// facet that wraps cannot all share one.
#[derive(Clone, Copy, Debug)]
pub struct Dart {
    /// The sheet on its left.
    pub sheet: SheetId,
    /// The dart that runs back along it.
    pub twin: DartId,
    /// The point that it leaves; none at a junction that takes no part.
    pub start: Option<PointId>,
    /// Which image of that point, in its own frame.
    pub start_image: Image,
    /// The dart that follows it, once its end is unfolded.
    pub next: Option<DartId>,
    /// Points into the sheet, which fixes the dart's direction.
    pub normal: [i32; 2],
    /// The twin's sheet touches this one once moved by so many boxes.
    pub across: Image,
    /// Its edge is no more.
    pub is_dropped: bool,
    /// It leaves the root of a strip.
    pub must_rejoin: bool,
    /// It bounds a strip, and so stands for no side of the mesh.
    pub is_strip: bool,
}

impl Dart {
    /// A dart for [`Patch::add_edge`], which gives it its twin.
    #[inline]
    pub fn new(sheet: SheetId, start: Option<PointImage>, normal: [i32; 2], across: Image) -> Self {
        Self {
            sheet,
            twin: DartId::new(0),
            start: start.map(|start| start.point),
            start_image: start.map_or([0, 0], |start| start.image),
            next: None,
            normal,
            across,
            is_dropped: false,
            must_rejoin: false,
            is_strip: false,
        }
    }

    /// The point that it leaves, in its own frame.
    #[inline]
    pub fn seen_start(&self) -> Option<PointImage> {
        self.start.map(|point| PointImage { point, image: self.start_image })
    }

    /// Makes it leave a point.
    #[inline]
    pub fn set_start(&mut self, start: PointImage) {
        self.start = Some(start.point);
        self.start_image = start.image;
    }
}

/// Sheets, darts and points. It is indexed by [`SheetId`] and by [`DartId`].
#[derive(Debug, Default)]
pub struct Patch {
    sheets: Vec<Sheet>,
    pub(super) darts: Vec<Dart>,
    /// By point.
    pub(super) spokes: Vec<SmallVec<[DartId; 8]>>,
    /// Zero when planes hold rates, which are the same in every periodic image.
    periods: Periods,
}

impl Patch {
    /// An empty patch whose planes hold offsets, in a box with these periods. The default one is
    /// for planes that hold rates.
    pub fn periodic(periods: Periods) -> Self {
        Self { periods, ..Self::default() }
    }

    /// Empties it, and keeps its buffers.
    pub fn clear(&mut self) {
        self.sheets.clear();
        self.darts.clear();
        self.spokes.clear();
    }

    /// All sheets, by [`SheetId`].
    #[inline]
    pub fn sheets(&self) -> &[Sheet] {
        &self.sheets
    }

    /// All darts, dropped ones too, by [`DartId`].
    #[inline]
    pub fn darts(&self) -> &[Dart] {
        &self.darts
    }

    /// The sheets that there are now.
    #[inline]
    pub fn sheet_ids(&self) -> impl Iterator<Item = SheetId> + use<> {
        SheetId::all(self.sheets.len())
    }

    /// The darts that there are now.
    #[inline]
    pub fn dart_ids(&self) -> impl Iterator<Item = DartId> + use<> {
        DartId::all(self.darts.len())
    }

    /// The points that there are now.
    #[inline]
    pub fn point_ids(&self) -> impl Iterator<Item = PointId> + use<> {
        PointId::all(self.spokes.len())
    }

    /// The darts that leave a point, counter-clockwise.
    #[inline]
    pub fn spokes(&self, point: PointId) -> &[DartId] {
        &self.spokes[point]
    }

    /// Adds a sheet that has joined no other.
    #[inline]
    pub fn add_sheet(&mut self, facet: FacetId, plane: Plane, weight: f64) -> SheetId {
        let sheet = SheetId::new(self.sheets.len());
        self.sheets.push(Sheet {
            plane,
            facet,
            weight,
            parent: sheet,
            shift: [0, 0],
            has_wrapped: false,
        });
        sheet
    }

    /// Adds a point that no dart leaves yet.
    #[inline]
    pub fn add_point(&mut self) -> PointId {
        self.spokes.push(SmallVec::new());
        PointId::new(self.spokes.len() - 1)
    }

    /// Makes these darts, given counter-clockwise, the spokes of a new point. Each comes with the
    /// image of the point that it leaves.
    #[inline]
    pub fn attach<const ORDER: usize>(&mut self, point: PointId, spokes: [(DartId, Image); ORDER]) {
        debug_assert!(self.spokes[point].is_empty());
        for (spoke, image) in spokes {
            self[spoke].set_start(PointImage { point, image });
        }
        self.spokes[point].extend_from_slice(&spokes.map(|(spoke, _)| spoke));
    }

    /// Adds two darts as twins.
    #[inline]
    pub fn add_edge(&mut self, dart: Dart, twin: Dart) -> [DartId; 2] {
        let [first, second] = [self.darts.len(), self.darts.len() + 1].map(DartId::new);
        self.darts.extend([Dart { twin: second, ..dart }, Dart { twin: first, ..twin }]);
        [first, second]
    }

    /// The dart that runs back along this one.
    #[inline]
    pub fn twin(&self, dart: DartId) -> &Dart {
        let twin = &self[self[dart].twin];
        debug_assert!(!self[dart].is_dropped && !twin.is_dropped && twin.twin == dart);
        twin
    }

    /// The point that a dart reaches, in its own frame.
    #[inline]
    pub fn seen_end(&self, dart: DartId) -> Option<PointImage> {
        self.twin(dart).seen_start().map(|start| start.shifted(self[dart].across))
    }

    /// The move that brings `next`, which follows a dart at a point, into that dart's frame.
    #[inline]
    pub fn shift_onto(&self, dart: DartId, next: DartId) -> Image {
        minus(plus(self.twin(dart).start_image, self[dart].across), self[next].start_image)
    }

    /// Makes twins of two darts, the second `across` from the first.
    #[inline]
    pub fn pair(&mut self, dart: DartId, twin: DartId, across: Image) {
        self[dart].twin = twin;
        self[dart].across = across;
        self[twin].twin = dart;
        self[twin].across = minus([0, 0], across);
    }

    /// Drops a dart and its twin.
    #[inline]
    pub fn drop_edge(&mut self, dart: DartId) {
        let twin = self[dart].twin;
        self[dart].is_dropped = true;
        self[twin].is_dropped = true;
    }

    /// The sheet that this one has joined, which may be itself, and the move into its frame.
    #[inline]
    pub fn root(&self, mut sheet: SheetId) -> SheetImage {
        let mut image = [0, 0];
        while self[sheet].parent != sheet {
            image = plus(image, self[sheet].shift);
            sheet = self[sheet].parent;
        }
        SheetImage { sheet, image }
    }

    /// Joins two sheets, the second `across` from the first. They may be one and the same.
    pub fn join(&mut self, first: SheetId, second: SheetId, across: Image) {
        debug_assert!(self[first].plane.is_parallel_to(self[second].plane));
        let [first, second] = [first, second].map(|sheet| self.root(sheet));
        let shift = minus(plus(across, first.image), second.image);
        if first.sheet == second.sheet {
            self[first.sheet].has_wrapped |= shift != [0, 0];
            return;
        }
        let (kept, absorbed, shift) = match self[first.sheet].weight >= self[second.sheet].weight {
            true => (first.sheet, second.sheet, shift),
            false => (second.sheet, first.sheet, minus([0, 0], shift)),
        };
        self[absorbed].parent = kept;
        self[absorbed].shift = shift;
        self[kept].has_wrapped |= self[absorbed].has_wrapped;
    }

    /// The plane of a sheet, or of the one that it has joined, moved by `image`.
    #[inline]
    pub fn plane(&self, sheet: SheetId, image: Image) -> Plane {
        let root = self.root(sheet);
        self[root.sheet].plane.shifted(minus(image, root.image), &self.periods)
    }

    /// Whether the dart's edge is a ridge, as its direction and the two gradients decide.
    #[inline]
    pub fn is_ridge(&self, dart: DartId) -> bool {
        let [left, right] = [self[dart].sheet, self.twin(dart).sheet].map(|s| self[s].plane);
        points_up(Line::between(left, right, true).normal) == points_up(self[dart].normal)
    }

    /// The side that a dart becomes, in the frame of its own sheet and before any joins.
    #[inline]
    pub fn side(&self, dart: DartId) -> Side {
        let neighbour = self[self.twin(dart).sheet].facet;
        Side::new(neighbour, self[dart].across, self.is_ridge(dart), false)
    }

    /// Orders darts by direction, given their normals.
    #[inline]
    pub fn by_angle(a: [i32; 2], b: [i32; 2]) -> Ordering {
        points_up(b).cmp(&points_up(a)).then(0.cmp(&cross(a, b)))
    }

    /// Each spoke of a point, with the move that brings it into the point's frame.
    #[inline]
    pub fn around(&self, point: PointId) -> impl Iterator<Item = (DartId, Image)> + Clone {
        self.spokes(point).iter().map(|&spoke| (spoke, minus([0, 0], self[spoke].start_image)))
    }

    /// The sectors round a point, counter-clockwise and in one periodic frame.
    #[inline]
    pub fn sectors(&self, point: PointId) -> impl Iterator<Item = Sector> {
        self.around(point).map(|(spoke, image)| Sector {
            plane: self.plane(self[spoke].sheet, image),
            ridge: self.is_ridge(spoke),
            must_rejoin: self[spoke].must_rejoin,
        })
    }
}

macro_rules! index_by {
    ($handle:ty, $field:ident, $entry:ty) => {
        impl Index<$handle> for Patch {
            type Output = $entry;

            #[inline(always)]
            fn index(&self, handle: $handle) -> &$entry {
                &self.$field[handle]
            }
        }

        impl IndexMut<$handle> for Patch {
            #[inline(always)]
            fn index_mut(&mut self, handle: $handle) -> &mut $entry {
                &mut self.$field[handle]
            }
        }
    };
}

index_by!(SheetId, sheets, Sheet);
index_by!(DartId, darts, Dart);

//! The half-edges around the points that are being unfolded.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::{Forest, Sector, Stuck};
use crate::ring::points_up;
use crate::{Image, Line, Periods, Plane, Side, cross, minus, plus};

/// No point, or no dart.
pub const NONE: u32 = u32::MAX;

/// A facet that takes part. Joined sheets form trees.
#[derive(Clone, Copy, Debug)]
pub struct Sheet {
    pub plane: Plane,
    pub facet: u32,
    /// Of two sheets that join, the heavier keeps its plane.
    pub weight: f64,
    parent: u32,
    /// Moves this sheet into its parent's periodic frame.
    shift: Image,
}

/// A half-edge, with its sheet on its left.
#[derive(Clone, Copy, Debug)]
pub struct Dart {
    pub sheet: u32,
    /// `NONE` once the dart is dropped.
    pub twin: u32,
    /// The point it leaves, or `NONE` at a junction that takes no part.
    pub start: u32,
    /// The dart that follows it, once its end is unfolded.
    pub next: u32,
    /// Points into the sheet, which fixes the dart's direction.
    pub normal: [i32; 2],
    /// The twin's sheet touches this one once moved by so many boxes.
    pub across: Image,
    /// It leaves the root of a strip.
    pub must_rejoin: bool,
    pub is_strip: bool,
}

impl Dart {
    #[inline]
    pub fn new(sheet: u32, start: u32, normal: [i32; 2], across: Image) -> Self {
        let (twin, next) = (NONE, NONE);
        Self { sheet, twin, start, next, normal, across, must_rejoin: false, is_strip: false }
    }
}

/// Sheets, darts, and for each point the darts that leave it, counter-clockwise.
#[derive(Debug, Default)]
pub struct Patch {
    pub sheets: Vec<Sheet>,
    pub darts: Vec<Dart>,
    pub spokes: Vec<SmallVec<[u32; 8]>>,
    /// Zero when planes hold rates, which are the same in every periodic image.
    pub periods: Periods,
}

impl Patch {
    pub fn clear(&mut self) {
        self.sheets.clear();
        self.darts.clear();
        self.spokes.clear();
    }

    #[inline]
    pub fn add_sheet(&mut self, facet: u32, plane: Plane, weight: f64) -> u32 {
        let parent = self.sheets.len() as u32;
        self.sheets.push(Sheet { plane, facet, weight, parent, shift: [0, 0] });
        parent
    }

    #[inline]
    pub fn add_point(&mut self) -> u32 {
        self.spokes.push(SmallVec::new());
        self.spokes.len() as u32 - 1
    }

    /// Adds two darts as twins and returns the first; the second follows it.
    #[inline]
    pub fn add_edge(&mut self, dart: Dart, twin: Dart) -> u32 {
        let first = self.darts.len() as u32;
        self.darts.extend([Dart { twin: first + 1, ..dart }, Dart { twin: first, ..twin }]);
        first
    }

    #[inline]
    pub fn dart(&self, dart: u32) -> &Dart {
        &self.darts[dart as usize]
    }

    #[inline]
    pub fn twin(&self, dart: u32) -> &Dart {
        self.dart(self.dart(dart).twin)
    }

    /// Makes twins of two darts, the second `across` from the first.
    #[inline]
    pub fn pair(&mut self, dart: u32, twin: u32, across: Image) {
        (self.darts[dart as usize].twin, self.darts[dart as usize].across) = (twin, across);
        self.darts[twin as usize].twin = dart;
        self.darts[twin as usize].across = minus([0, 0], across);
    }

    #[inline]
    pub fn drop_edge(&mut self, dart: u32) {
        let twin = std::mem::replace(&mut self.darts[dart as usize].twin, NONE);
        self.darts[twin as usize].twin = NONE;
    }

    /// The sheet that this one has joined, and the move into its frame.
    #[inline]
    pub fn root(&self, mut sheet: u32) -> (u32, Image) {
        let mut shift = [0, 0];
        while self.sheets[sheet as usize].parent != sheet {
            shift = plus(shift, self.sheets[sheet as usize].shift);
            sheet = self.sheets[sheet as usize].parent;
        }
        (sheet, shift)
    }

    /// Joins two sheets, the second `across` from the first.
    pub fn join(&mut self, first: u32, second: u32, across: Image) -> Result<(), Stuck> {
        let ((first, first_shift), (second, second_shift)) = (self.root(first), self.root(second));
        let shift = minus(plus(across, first_shift), second_shift);
        if first == second {
            return if shift == [0, 0] { Ok(()) } else { Err(Stuck::Wraps(first)) };
        }
        let weight = |sheet: u32| self.sheets[sheet as usize].weight;
        let (absorbed, link) = if weight(first) >= weight(second) {
            (second, (first, shift))
        } else {
            (first, (second, minus([0, 0], shift)))
        };
        let sheet = &mut self.sheets[absorbed as usize];
        (sheet.parent, sheet.shift) = link;
        Ok(())
    }

    /// The plane of a sheet, or of the one that it has joined, moved by `image`.
    #[inline]
    pub fn plane(&self, sheet: u32, image: Image) -> Plane {
        let (root, shift) = self.root(sheet);
        self.sheets[root as usize].plane.shifted(minus(image, shift), &self.periods)
    }

    #[inline]
    pub fn is_ridge(&self, dart: u32) -> bool {
        let plane = |sheet: u32| self.sheets[sheet as usize].plane;
        let ridge = Line::between(plane(self.dart(dart).sheet), plane(self.twin(dart).sheet), true);
        points_up(ridge.normal) == points_up(self.dart(dart).normal)
    }

    /// The side that a dart becomes, in the frame of its own sheet and before any joins.
    #[inline]
    pub fn side(&self, dart: u32) -> Side {
        let neighbour = self.sheets[self.twin(dart).sheet as usize].facet;
        Side::new(neighbour, self.dart(dart).across, self.is_ridge(dart), false)
    }

    /// Orders darts by direction.
    #[inline]
    pub fn by_angle(a: [i32; 2], b: [i32; 2]) -> Ordering {
        points_up(b).cmp(&points_up(a)).then(0.cmp(&cross(a, b)))
    }

    pub fn sort_spokes(&mut self, point: usize) {
        let normal = |dart: &u32| self.darts[*dart as usize].normal;
        self.spokes[point].sort_unstable_by(|a, b| Self::by_angle(normal(a), normal(b)));
    }

    /// Each spoke of a point, with the move that brings its sheet round to the first one's.
    #[inline]
    pub fn around(&self, point: u32) -> impl Iterator<Item = (u32, Image)> + Clone {
        let spokes = &self.spokes[point as usize];
        let mut image = [0, 0];
        spokes.iter().enumerate().map(move |(index, &spoke)| {
            if index > 0 {
                // The sector before may be made of two joined sheets, in different frames.
                let frame = |dart: &Dart| self.root(dart.sheet).1;
                let seam = minus(frame(self.twin(spoke)), frame(self.dart(spokes[index - 1])));
                image = minus(plus(image, seam), self.dart(spoke).across);
            }
            (spoke, image)
        })
    }

    #[inline]
    pub fn sectors(&self, point: u32) -> impl Iterator<Item = Sector> {
        self.around(point).map(|(spoke, image)| Sector {
            plane: self.plane(self.dart(spoke).sheet, image),
            ridge: self.is_ridge(spoke),
            must_rejoin: self.dart(spoke).must_rejoin,
        })
    }

    /// Why a point has no forest. If a facet meets its own periodic image there, the box is to blame.
    pub(super) fn stuck_at(&self, point: u32) -> Stuck {
        let instances = self.around(point).map(|(spoke, image)| {
            let (root, shift) = self.root(self.dart(spoke).sheet);
            (root, minus(image, shift))
        });
        let wraps = instances.clone().find(|a| instances.clone().any(|b| a.0 == b.0 && a.1 != b.1));
        wraps.map_or(Stuck::NoFit(point), |(root, _)| Stuck::Wraps(root))
    }

    /// Replaces a point by a forest.
    ///
    /// A tree of two rays leaves two darts in line, which the caller fuses as it reads the loops.
    pub(super) fn graft(
        &mut self,
        point: u32,
        forest: Forest<'_>,
        chain: &mut Vec<(usize, usize)>,
    ) -> Result<(), Stuck> {
        let around: SmallVec<[(u32, Image); 8]> = self.around(point).collect();
        let first_chord = self.darts.len() as u32;
        let sheet = |this: &Self, sector: usize| this.dart(around[sector].0).sheet;
        for chord in forest.chords {
            let dart = |left: usize, right: usize| {
                let [a, b] = [left, right].map(|s| self.sheets[sheet(self, s) as usize].plane);
                let normal = Line::between(a, b, chord.ridge).normal;
                Dart::new(sheet(self, left), NONE, normal, minus(around[right].1, around[left].1))
            };
            self.add_edge(dart(chord.left, chord.right), dart(chord.right, chord.left));
        }
        for (sector, &(spoke, image)) in around.iter().enumerate() {
            forest.chain(sector, chain);
            let mut last = self.dart(around[forest.next_ray[sector]].0).twin;
            for &(chord, _) in chain.iter() {
                let dart =
                    first_chord + 2 * chord as u32 + u32::from(forest.chords[chord].left != sector);
                self.darts[last as usize].next = dart;
                last = dart;
            }
            self.darts[last as usize].next = spoke;
            let other = forest.rejoined(sector);
            if other != sector {
                self.join(sheet(self, sector), sheet(self, other), minus(around[other].1, image))?;
            }
        }
        Ok(())
    }
}

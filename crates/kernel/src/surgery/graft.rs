//! Replacing a point of a patch by a forest. Afterwards every dart that ended at the point, and
//! every new one, has its `next`.

use smallvec::SmallVec;

use super::forest::{ChainLink, Forest};
use super::patch::{Dart, Patch};
use crate::handle::{DartId, PointId};
use crate::{Image, Line, minus};

impl Patch {
    /// A tree of two rays leaves two darts in line, which the caller fuses as it reads the loops.
    /// `chain` is a buffer.
    pub(super) fn graft(&mut self, point: PointId, forest: Forest<'_>, chain: &mut Vec<ChainLink>) {
        let around: SmallVec<[(DartId, Image); 8]> = self.around(point).collect();
        debug_assert_eq!(around.len(), forest.next_ray.len());
        let spoke = |sector: usize| around[sector].0;
        let across = |from: usize, to: usize| minus(around[to].1, around[from].1);
        let first_chord = self.darts.len();
        for chord in forest.chords {
            let dart = |left: usize, right: usize| {
                let [own, other] = [left, right].map(|sector| self[spoke(sector)].sheet);
                let normal = Line::between(self[own].plane, self[other].plane, chord.ridge).normal;
                let start_image = self[spoke(left)].start_image;
                Dart { start_image, ..Dart::new(own, None, normal, across(left, right)) }
            };
            self.add_edge(dart(chord.left, chord.right), dart(chord.right, chord.left));
        }
        for sector in 0..around.len() {
            forest.chain(sector, chain);
            let mut last = self[spoke(forest.next_ray[sector])].twin;
            for link in chain.iter() {
                let is_on_right = forest.chords[link.chord].left != sector;
                let dart = DartId::new(first_chord + 2 * link.chord + usize::from(is_on_right));
                self[last].next = Some(dart);
                last = dart;
            }
            self[last].next = Some(spoke(sector));
            let other = forest.rejoined(sector);
            if other != sector {
                let [first, second] = [sector, other].map(|sector| self[spoke(sector)].sheet);
                self.join(first, second, across(sector, other));
            }
        }
    }
}

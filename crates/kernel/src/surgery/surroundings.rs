//! What an unfolding asks of its caller: more of the mesh, and choices.

use super::forest_search::Forests;
use super::patch::{Obstruction, Patch, PointImage};
use super::strips::{PlacedStrip, StripLayer};
use crate::handle::{DartId, PointId, SheetId};

/// A patch, what lies beyond it, and who settles its ambiguities.
pub trait Surroundings {
    /// Whatever may stop the unfolding.
    type Error: From<Obstruction>;

    /// The patch to unfold.
    fn patch(&mut self) -> &mut Patch;

    /// Makes a point of the junction at a dart's end.
    fn take_in_end(&mut self, dart: DartId) -> Result<PointImage, Self::Error>;

    /// Where a ray from `root`, with `normal` to its left, leaves the sheet that it is in.
    fn shoot(&mut self, root: PointId, normal: [i32; 2]) -> Result<StripEnd, Self::Error>;

    /// Picks among all forests of all alternatives, counted in order. Called for every point, even
    /// when there is but one.
    fn choose(
        &mut self,
        point: PointId,
        alternatives: &[Alternative],
    ) -> Result<usize, Self::Error>;
}

/// Where a strip would end.
#[derive(Clone, Copy, Debug)]
pub enum StripEnd {
    /// At this point, in the frame of the spoke on the strip's right or along it.
    At(PointImage),
    /// No strip can run there.
    Nowhere,
    /// It would meet another strip, which a patch cannot represent.
    Blocked,
}

/// A set of strips, often empty, and the forests that then fit the point in question.
#[derive(Debug, Default)]
pub struct Alternative {
    /// The planes of its strips.
    pub layers: Vec<StripLayer>,
    /// The resolutions of the point once those are open.
    pub forests: Forests,
    /// The sheet of each of the forests' sectors.
    pub sheets: Vec<SheetId>,
    pub(super) strips: Vec<PlacedStrip>,
}

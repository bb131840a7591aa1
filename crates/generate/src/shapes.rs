//! Random convex solids on which every orientation of a set can show.

use crate::error::Error;
use crate::hull::{Hull, length};
use crate::random::Random;
use crate::sculpt::{Face, Relief};

/// The work per facet grows with a solid's face count, so larger sets are dealt out in hands.
const MOST_FACES: usize = 32;
/// How far a face's offset varies, in depths. It opens a many-sided apex into short ridges.
const UNEVENNESS: f64 = 0.08;

/// The solids of one orientation set, sized for one per unit area.
pub(crate) struct Shapes {
    pub hull: Hull,
    /// The orientations of each kind of solid.
    hands: Vec<Vec<usize>>,
    /// For each orientation, its rise at the apex when the tip is rounded off over unit radius.
    lift: Vec<f64>,
    /// For each orientation, how far its offset may vary before a close neighbour hides it.
    play: Vec<f64>,
}

impl Shapes {
    pub fn new(gradients: &[[f64; 2]]) -> Result<Shapes, Error> {
        let hull = Hull::new(gradients)?;
        let slopes = || gradients.iter().map(|&g| length(g));
        let (least, steepest) = (slopes().fold(f64::MAX, f64::min), slopes().fold(0.0, f64::max));
        // Tangents to a paraboloid all show, even those inside the hull or on its edges. Where
        // the slopes are equal this lifts nothing, and the tip stays sharp.
        let lift = slopes().map(|m| (m * m - least * least) / (2.0 * steepest)).collect();
        let play = |a: &[f64; 2]| {
            let others = gradients.iter().filter(|&b| b != a);
            let gap = others.map(|b| length([a[0] - b[0], a[1] - b[1]])).fold(steepest, f64::min);
            UNEVENNESS * hull.depth() * (gap / steepest) * (gap / steepest)
        };
        let play = gradients.iter().map(play).collect();
        Ok(Shapes { hands: deal(gradients, &hull), hull, lift, play })
    }

    /// The faces of the `index`th solid, with its tip near `apex`. `disorder` runs from 0 to 1.
    pub fn faces(
        &self,
        index: usize,
        relief: Relief,
        [x, y, z]: [f64; 3],
        disorder: f64,
        random: &mut Random,
    ) -> impl Iterator<Item = Face> {
        let radius = 0.45 + 0.5 * disorder * random.centred();
        self.hands[index % self.hands.len()].iter().map(move |&orientation| {
            let offset = radius * self.lift[orientation]
                + disorder * self.play[orientation] * random.centred();
            Face::new(orientation, [x, y, z + relief.sign() * offset])
        })
    }
}

/// Splits a large set into hands that each surround zero about as well as the whole does.
fn deal(gradients: &[[f64; 2]], whole: &Hull) -> Vec<Vec<usize>> {
    let mut order: Vec<usize> = (0..gradients.len()).collect();
    if order.len() <= MOST_FACES {
        return vec![order];
    }
    // Rises with the angle, and needs no platform's own arctangent.
    let bearing = |&i: &usize| {
        let [x, y] = gradients[i];
        (1.0 - x / (x.abs() + y.abs()).max(f64::MIN_POSITIVE)).copysign(y)
    };
    order.sort_by(|a, b| bearing(a).total_cmp(&bearing(b)));
    let depth = |hand: &[usize]| {
        let gradients: Vec<_> = hand.iter().map(|&i| gradients[i]).collect();
        Hull::new(&gradients).map_or(0.0, |hull| hull.depth())
    };
    let corners: Vec<usize> =
        order.iter().copied().filter(|&i| whole.corners().contains(&gradients[i])).collect();
    let count = order.len().div_ceil(MOST_FACES / 2);
    let hand = |first: usize| {
        let dealt: Vec<usize> = order.iter().copied().skip(first).step_by(count).collect();
        let (mut hand, mut stride) = (dealt.clone(), corners.len());
        // A hand that falls short borrows ever more of the hull's corners.
        while depth(&hand) < 0.7 * whole.depth() && stride > 1 {
            stride /= 2;
            hand.clone_from(&dealt);
            hand.extend(corners.iter().step_by(stride).filter(|i| !dealt.contains(i)));
        }
        hand
    };
    (0..count).map(hand).collect()
}

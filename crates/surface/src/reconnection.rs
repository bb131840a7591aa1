//! Far-field reconnection: closing the hole that removed facets leave in the network.
//!
//! The new edges and junctions among the `n` facets around a hole form a binary tree, so there
//! are Catalan(n − 2) virtual reconnections. Those whose edges do not cross are consistent.
//!
//! ```
//! use facetflow_surface::reconnection::{FarFacet, consistent_reconnections, virtual_reconnections};
//!
//! // A hipped roof, longer along x, with its top cut out.
//! let slope = |gradient, point| FarFacet { gradient, point, convex: true };
//! let far_field = [
//!     slope([-1.0, 0.0], [3.0, 0.0, 0.0]),
//!     slope([0.0, -1.0], [0.0, 2.0, 0.0]),
//!     slope([1.0, 0.0], [-3.0, 0.0, 0.0]),
//!     slope([0.0, 1.0], [0.0, -2.0, 0.0]),
//! ];
//! assert_eq!(virtual_reconnections(4)?.len(), 2);
//! let roofs = consistent_reconnections(&far_field)?;
//! assert_eq!(roofs.len(), 1);
//! assert_eq!(roofs[0].tree.junctions, [[0, 1, 3], [1, 2, 3]]);
//! assert_eq!(roofs[0].positions, [[1.0, 0.0, 2.0], [-1.0, 0.0, 2.0]]);
//! # Ok::<(), facetflow_surface::Error>(())
//! ```

use crate::Error;
use facetflow_kernel::surgery::{Forests, Sector};
use facetflow_kernel::{Lattice, Line};

/// The largest far field whose trees are listed: 208,012 of them.
pub const MAX_ORDER: usize = 14;

/// One of the facets around a hole. They are given counter-clockwise, seen from above.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FarFacet {
    /// `[∂h/∂x, ∂h/∂y]`.
    pub gradient: [f64; 2],
    /// Any point of its plane.
    pub point: [f64; 3],
    /// Whether its edge with the facet before it is a ridge. That edge is taken to run on for ever.
    pub convex: bool,
}

/// A virtual reconnection.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tree {
    /// The appendix's abbreviated word. Walk counter-clockwise round the tree from the edge between
    /// the last facet and the first, writing B at each branch and L at each leaf; then drop the
    /// opening LB and the closing LL.
    pub word: String,
    /// The three facets at each junction, in the order of that walk.
    pub junctions: Vec<[usize; 3]>,
}

/// A reconnection whose edges do not cross.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reconnection {
    /// Who neighbours whom.
    pub tree: Tree,
    /// Where each of its junctions lies.
    pub positions: Vec<[f64; 3]>,
}

/// Every tree for a far field of `order` facets, in the appendix's order: B before L.
pub fn virtual_reconnections(order: usize) -> Result<Vec<Tree>, Error> {
    check_order(order)?;
    let mut trees: Vec<Tree> = triangulations(0, order - 1).into_iter().map(Tree::new).collect();
    trees.sort_by(|a, b| a.word.cmp(&b.word));
    Ok(trees)
}

/// The trees with no singular junction, no edge of zero length and no crossing, decided exactly.
pub fn consistent_reconnections(far_field: &[FarFacet]) -> Result<Vec<Reconnection>, Error> {
    check_order(far_field.len())?;
    let mut gradients: Vec<[f64; 2]> = Vec::new();
    let mut orientation = |facet: &FarFacet| {
        gradients.iter().position(|&known| known == facet.gradient).unwrap_or_else(|| {
            gradients.push(facet.gradient);
            gradients.len() - 1
        })
    };
    let orientations: Vec<usize> = far_field.iter().map(&mut orientation).collect();
    if !far_field.iter().flat_map(|facet| facet.point).all(f64::is_finite) {
        return Err(Error::Invalid("a point of the far field is not a finite number".into()));
    }
    // Any box will do that makes room for the offsets; a power of two adds no rounding.
    let steepest = gradients.iter().map(|g| g[0].hypot(g[1])).fold(f64::MIN_POSITIVE, f64::max);
    let reach =
        |&FarFacet { point: [x, y, z], .. }: &FarFacet| x.abs() + y.abs() + z.abs() / steepest;
    let size = far_field.iter().map(reach).fold(1e-20, f64::max).log2().ceil().exp2();
    let lattice = Lattice::new(&gradients, [size; 2])?;
    let plane = |index: usize| lattice.plane_through(orientations[index], far_field[index].point);
    let sector = |index: usize| Sector {
        plane: plane(index),
        ridge: far_field[index].convex,
        must_rejoin: false,
    };
    let mut forests = Forests::default();
    forests.find((0..far_field.len()).map(sector), usize::MAX);
    if forests.is_cut_short() {
        return Err(Error::Invalid(
            "the far field has too many partial reconnections to search".into(),
        ));
    }

    let position = |&[a, b, c]: &[usize; 3]| {
        let line = |other: usize| Line::between(plane(a), plane(other), true);
        let [x, y] = lattice.chart().place(line(b).meet(&line(c)));
        let FarFacet { gradient: [p, q], point, .. } = far_field[a];
        [x, y, point[2] + p * (x - point[0]) + q * (y - point[1])]
    };
    let trees = (0..forests.len()).map(|index| forests.get(index).junctions.to_vec());
    let mut found: Vec<Reconnection> = trees
        .filter(|junctions| junctions.len() + 2 == far_field.len())
        .map(Tree::new)
        .map(|tree| Reconnection { positions: tree.junctions.iter().map(position).collect(), tree })
        .collect();
    found.sort_by(|a, b| a.tree.word.cmp(&b.tree.word));
    Ok(found)
}

impl Tree {
    fn new(mut junctions: Vec<[usize; 3]>) -> Self {
        junctions.sort_by_key(|&[first, _, last]| (first, std::cmp::Reverse(last)));
        let mut word = String::new();
        // Every branch whose subtree starts at a facet comes just before that facet's leaf.
        for facet in 0..junctions.len() {
            word.extend(junctions.iter().filter(|junction| junction[0] == facet).map(|_| 'B'));
            word.push('L');
        }
        word.pop();
        Self { word: word.split_off(1), junctions }
    }
}

fn triangulations(first: usize, last: usize) -> Vec<Vec<[usize; 3]>> {
    if first + 1 == last {
        return vec![Vec::new()];
    }
    let mut all = Vec::new();
    for apex in first + 1..last {
        let rights = triangulations(apex, last);
        for left in triangulations(first, apex) {
            all.extend(
                rights.iter().map(|right| [&[[first, apex, last]], &left[..], right].concat()),
            );
        }
    }
    all
}

fn check_order(order: usize) -> Result<(), Error> {
    if (3..=MAX_ORDER).contains(&order) {
        return Ok(());
    }
    Err(Error::Invalid(format!("a far field has 3 to {MAX_ORDER} facets, not {order}")))
}

//! Tidy: closing slivers, and joining the facets that then meet in one plane.
//!
//! Afterwards every edge lies between two orientations, and each point has its spokes in order.
//!
//! ```text
//!              before                              after
//!
//!           a                                   a (larger)
//!     o-----------o                       o                 o      `slivers` is 1; a and b are
//!         sliver               ->                                  parallel, so `has_join`, and b
//!     o-----------o                             b                  takes the rate of a
//!           b
//! ```

use facetflow_kernel::surgery::{CoplanarJoin, Obstruction};

use super::builder::PatchBuilder;
use super::collapse::Collapsed;

pub(super) struct Tidied<'a> {
    pub collapsed: &'a Collapsed,
    pub slivers: usize,
    /// Whether facets of one orientation have come to share an edge.
    pub has_join: bool,
}

impl PatchBuilder<'_, '_> {
    /// Of two facets that join, the larger keeps its rate: the instant is no whole tick, so no
    /// other rate would be exact. `joins` is a buffer.
    pub fn tidy<'a>(
        &mut self,
        collapsed: &'a Collapsed,
        joins: &mut Vec<CoplanarJoin>,
    ) -> Result<Tidied<'a>, Obstruction> {
        let patch = &mut self.state.patch;
        joins.clear();
        let slivers = patch.tidy(joins)?;
        for sheet in joins.iter().flat_map(|join| [join.first, join.second]) {
            let view = self.mesh.view();
            let facet = patch[sheet].facet;
            patch[sheet].weight = (view.linked(facet))
                .map_or_else(|| view.area(facet, self.state.time.rough), |ring| ring.area);
        }
        for join in joins.iter() {
            patch.join(join.first, join.second, join.across);
        }
        Ok(Tidied { collapsed, slivers, has_join: !joins.is_empty() })
    }
}

//! Choices that change the work done but not the surface, so that tests can vary them.

use crate::kinetic::View;
use crate::profile::Profile;

/// Called after each event, with the mesh and the rough tick.
type Audit = dyn Fn(View<'_>, f64) + Send + Sync;

pub(crate) struct Tuning {
    /// A tile holds `1 << tile_bits` facets.
    pub tile_bits: u32,
    pub has_direct_paths: bool,
    /// A ring of more sides is linked. That changes which rate is kept at some joins.
    pub most_unlinked_sides: usize,
    /// Whether each interval is also performed from a single queue, and must come out the same.
    pub compares_with_one_queue: bool,
    /// Makes the run serial.
    pub audit: Option<Box<Audit>>,
    pub profile: Profile,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            // A tile fits a core's cache, and few of its events reach its border.
            tile_bits: 13,
            has_direct_paths: true,
            most_unlinked_sides: 256,
            compares_with_one_queue: false,
            audit: None,
            profile: Profile::default(),
        }
    }
}

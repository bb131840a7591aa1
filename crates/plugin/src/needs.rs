/// A set of inputs, combined with `|`. What is not asked for is not computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Needs(pub u32);

impl Needs {
    /// Only what is always given.
    pub const NOTHING: Self = Self(0);
    /// [`Facets::area`](crate::Facets::area).
    pub const AREA: Self = Self(1);
    /// [`Facets::perimeter`](crate::Facets::perimeter).
    pub const PERIMETER: Self = Self(1 << 1);
    /// [`Facets::sides`](crate::Facets::sides).
    pub const SIDES: Self = Self(1 << 2);
    /// [`Facets::centroid`](crate::Facets::centroid).
    pub const CENTROID: Self = Self(1 << 3);
    /// [`Facets::mean_height`](crate::Facets::mean_height).
    pub const MEAN_HEIGHT: Self = Self(1 << 4);
    /// Every `edge_` array of [`Facets`](crate::Facets) but `edge_neighbour`.
    pub const EDGES: Self = Self(1 << 5);
    /// [`Facets::edge_neighbour`](crate::Facets::edge_neighbour), with `EDGES`.
    pub const NEIGHBOURS: Self = Self(1 << 6);
    /// The whole-surface sums in [`Totals`](crate::Totals), the law's own included.
    pub const TOTALS: Self = Self(1 << 7);
    /// [`Facets::random`](crate::Facets::random).
    pub const RANDOM: Self = Self(1 << 8);
    /// For a policy, [`Resolution::persistence`](crate::Resolution::persistence).
    pub const PERSISTENCE: Self = Self(1 << 9);
    /// For a law, every facet of the surface in one batch, so that it can couple them all.
    ///
    /// Each call of [`Law::velocities`](crate::Law::velocities) then has the whole surface, and
    /// neighbours are indices below `count`. A facet's index may differ from one call to the next.
    pub const WHOLE_SURFACE: Self = Self(1 << 10);

    /// Whether any of `other` is in the set.
    pub const fn any(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOr for Needs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

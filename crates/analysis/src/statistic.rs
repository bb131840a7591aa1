//! The names of the curves.

use std::fmt;
use std::str::FromStr;

use crate::Error;

macro_rules! statistics {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A family of curves. L is the square root of the mean projected area, or the mean width
        /// of the sides of endless ridges; W is the roughness.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Statistic {
            $($(#[$doc])* $variant,)*
        }

        impl Statistic {
            /// Every statistic.
            pub const ALL: &[Statistic] = &[$(Statistic::$variant,)*];

            /// Its name in the `statistic` column.
            pub fn name(self) -> &'static str {
                match self {
                    $(Statistic::$variant => $name,)*
                }
            }
        }
    };
}

statistics! {
    /// Density of A/⟨A⟩.
    Area = "area",
    /// Density of P/⟨P⟩.
    Perimeter = "perimeter",
    /// Density of A/⟨A⟩ among the facets of each side count: series `3` to `12`, and `13+`.
    AreaBySides = "area-by-sides",
    /// Density of P/⟨P⟩ among the facets of each side count.
    PerimeterBySides = "perimeter-by-sides",
    /// Density of ℓ/⟨ℓ⟩: series `all`, `ridge` and `valley`.
    EdgeLength = "edge-length",
    /// Density of the projected widths of the facets that wrap the box one way, over their mean.
    BandWidth = "band-width",
    /// Density of the facets' mean heights, as (h − ⟨h⟩)/W.
    MeanHeight = "mean-height",
    /// Share of the facets with n sides.
    Sides = "sides",
    /// Share of the true area in each orientation.
    Orientation = "orientation",
    /// Mean A/⟨A⟩ against n.
    Lewis = "lewis",
    /// n·m(n) against n, where m is the neighbours' mean side count.
    AboavWeaire = "aboav-weaire",
    /// The neighbours' mean A/⟨A⟩ against the facet's own.
    NeighbourArea = "neighbour-area",
    /// C(r)/W² against r/L.
    HeightCorrelation = "height-correlation",
    /// S(k)/(W²L²) against kL.
    StructureFactor = "structure-factor",
    /// L against time.
    Coarsening = "coarsening",
    /// W against time.
    Roughness = "roughness",
    /// Events for each facet and unit of time, against time: a series for each kind.
    EventRate = "event-rate",
    /// Variance of the side count against time.
    SideVariance = "side-variance",
    /// Correlation across edges against time: series `area`, `sides` and `mean-height`.
    NeighbourCorrelation = "neighbour-correlation",
    /// How far the distributions move while the facet count halves, against time: series `area`,
    /// `sides` and `threshold`.
    Scaling = "scaling",
    /// Density of the hills' heights, over their mean.
    HillHeight = "hill-height",
    /// Density of the hills' base areas, over their mean.
    HillArea = "hill-area",
    /// Density of the hills' volumes, over their mean.
    HillVolume = "hill-volume",
    /// Density of the distance from a hill to the nearest other, over its mean.
    HillSpacing = "hill-spacing",
    /// Density of the pits' depths, over their mean.
    PitDepth = "pit-depth",
    /// Density of the areas of the pits' mouths, over their mean.
    PitArea = "pit-area",
    /// Density of the pits' volumes, over their mean.
    PitVolume = "pit-volume",
    /// Density of the distance from a pit to the nearest other, over its mean.
    PitSpacing = "pit-spacing",
    /// Share of the projected area against time: a series for each Miller family, or each slope.
    FamilyShare = "family-share",
}

impl Statistic {
    /// The height, area, volume and spacing of hills, and the same of pits.
    pub(crate) const OF_RELIEF: [[Statistic; 4]; 2] = [
        [Self::HillHeight, Self::HillArea, Self::HillVolume, Self::HillSpacing],
        [Self::PitDepth, Self::PitArea, Self::PitVolume, Self::PitSpacing],
    ];

    /// Whether it is a probability density, which a [`Query`](crate::Query) can bin anew.
    pub fn is_density(self) -> bool {
        use Statistic::*;
        matches!(self, Area | Perimeter | AreaBySides | PerimeterBySides | EdgeLength | MeanHeight)
            || self == BandWidth
            || Self::OF_RELIEF.as_flattened().contains(&self)
    }

    /// Whether x is time.
    pub fn is_time_series(self) -> bool {
        use Statistic::*;
        matches!(
            self,
            Coarsening
                | Roughness
                | EventRate
                | SideVariance
                | NeighbourCorrelation
                | Scaling
                | FamilyShare
        )
    }
}

impl fmt::Display for Statistic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Statistic {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|statistic| statistic.name() == name).ok_or_else(|| {
            let known: Vec<_> = Self::ALL.iter().map(|statistic| statistic.name()).collect();
            Error::Invalid(format!("no statistic is called `{name}`; known: {}", known.join(", ")))
        })
    }
}

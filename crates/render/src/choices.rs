//! The named values that options take.

use facetflow_analysis::Statistic;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

macro_rules! choice {
    ($(#[$meta:meta])* $name:ident { $($variants:tt)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
        #[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum $name { $($variants)* }
    };
}

choice! {
    /// What a figure shows.
    Plot {
        /// The surface from above
        Surface,
        /// The surface as a shaded block
        Oblique,
        /// Snapshots at one scale: a column for each file, a row for each time
        Grid,
        /// Every frame in turn, as GIF or animated PNG
        Animation,
        /// Distribution of scaled facet area
        Area,
        /// Distribution of scaled facet perimeter
        Perimeter,
        /// The area distribution of each common side count
        AreaBySides,
        /// The perimeter distribution of each common side count
        PerimeterBySides,
        /// Distribution of scaled edge length, ridges and valleys apart
        EdgeLength,
        /// Distribution of the widths of bands, such as the sides of endless ridges
        BandWidth,
        /// Distribution of the facets' mean heights
        MeanHeight,
        /// Distribution of side count
        Sides,
        /// Share of the area in each orientation
        Orientation,
        /// Lewis's law: mean area against side count
        Lewis,
        /// The Aboav-Weaire law: the neighbours' sides against a facet's own
        AboavWeaire,
        /// The neighbours' mean area against a facet's own
        NeighbourArea,
        /// Height correlation against distance
        HeightCorrelation,
        /// Structure factor against wavenumber
        StructureFactor,
        /// Length scale against time, with the fitted law
        Coarsening,
        /// Roughness against time, with the fitted law
        Roughness,
        /// Rate of each kind of event against time
        EventRate,
        /// Variance of side count against time
        SideVariance,
        /// Correlations between neighbours against time
        NeighbourCorrelation,
        /// Approach to the scaling state
        Scaling,
        /// Distribution of the hills' heights
        HillHeight,
        /// Distribution of the hills' base areas
        HillArea,
        /// Distribution of the hills' volumes
        HillVolume,
        /// Distribution of the distance from a hill to the nearest other
        HillSpacing,
        /// Distribution of the pits' depths
        PitDepth,
        /// Distribution of the areas of the pits' mouths
        PitArea,
        /// Distribution of the pits' volumes
        PitVolume,
        /// Distribution of the distance from a pit to the nearest other
        PitSpacing,
        /// Share of the projected area in each Miller family, or at each slope, against time
        FamilyShare,
    }
}

impl Plot {
    /// Whether its inputs are `.facets` files rather than folders of tables.
    pub fn reads_surfaces(self) -> bool {
        matches!(self, Plot::Surface | Plot::Oblique | Plot::Grid | Plot::Animation)
    }

    pub(crate) fn takes_fits(self) -> bool {
        matches!(self, Plot::Area | Plot::Perimeter)
    }

    pub(crate) fn has_bins(self) -> bool {
        self.to_string().parse().is_ok_and(Statistic::is_density)
    }
}

/// The name that flags and pipelines use.
impl std::fmt::Display for Plot {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

choice! {
    /// The spacing of an axis.
    Scale {
        /// Equal steps are equal differences
        Linear,
        /// Equal steps are equal ratios
        Log,
    }
}

choice! {
    /// What the curves of one chart stand for.
    Overlay {
        /// One curve for each folder or group, pooled over its window of frames
        Groups,
        /// One curve for each of several frames: the scaling collapse
        Times,
    }
}

choice! {
    /// Where the legend goes.
    Legend {
        /// Inside the axes where the data leave room, otherwise above them
        Auto,
        /// Above the axes
        Above,
        /// No legend, colour key or colour bar
        None,
    }
}

choice! {
    /// What a surface's colours stand for.
    Colour {
        /// The way each facet faces
        Orientation,
        /// Height at each point
        Height,
        /// Each facet's side count
        Sides,
    }
}

choice! {
    /// Whether ridges and valleys are drawn.
    Edges {
        /// When facets are at least 1.2 mm wide on the page
        Auto,
        /// Always
        On,
        /// Never
        Off,
    }
}

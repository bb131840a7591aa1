//! The kinds of event. Their names are stored in files, and never change.

/// The topological events, by the paper's names where it has them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum EventKind {
    /// An edge vanishes and its terminal facets become neighbours.
    NeighbourSwitch,
    /// A neighbour switch at a saddle, chosen over the neutral pass.
    SaddleSwitch,
    /// An edge at a saddle vanishes and grows again between the same facets.
    NeutralPass,
    /// An irregular neighbour switch: a terminal facet runs on along an emanating edge.
    GapOpener,
    /// An irregular neighbour switch: a strip of facet closes.
    GapCloser,
    /// Two facets of one orientation meet and become one.
    FacetJoin,
    /// A wedge reaches the far side of a facet.
    FacetPierce,
    /// An irregular facet pierce: the opposing facet splits the wedge.
    WedgeSplit,
    /// An irregular facet pierce: the wedge runs on across the opposing facet.
    WedgeExtension,
    /// Parallel edges of a facet meet, one within the other.
    SymmetricPinch,
    /// Parallel edges of a facet meet, each past one end of the other.
    AsymmetricPinch,
    /// A pinch by two facets of one orientation, which join.
    JoiningPinch,
    /// One facet shrinks to nothing.
    FacetVanish,
    /// Several facets shrink to nothing together.
    GroupVanish,
    /// A step vanishes and the facets above and below it join.
    StepRemoval,
    /// Junctions that share no edge meet: the order 6 collision that the paper excludes.
    JunctionCollision,
    /// Several edges vanish at one point and instant, and no facet does.
    Compound,
    /// A hillock or a pit appears on a level facet.
    Nucleation,
}

impl EventKind {
    /// Every kind, in the order of their discriminants.
    pub const ALL: &'static [Self] = &[
        Self::NeighbourSwitch,
        Self::SaddleSwitch,
        Self::NeutralPass,
        Self::GapOpener,
        Self::GapCloser,
        Self::FacetJoin,
        Self::FacetPierce,
        Self::WedgeSplit,
        Self::WedgeExtension,
        Self::SymmetricPinch,
        Self::AsymmetricPinch,
        Self::JoiningPinch,
        Self::FacetVanish,
        Self::GroupVanish,
        Self::StepRemoval,
        Self::JunctionCollision,
        Self::Compound,
        Self::Nucleation,
    ];

    /// The name used in files and tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::NeighbourSwitch => "neighbour-switch",
            Self::SaddleSwitch => "saddle-switch",
            Self::NeutralPass => "neutral-pass",
            Self::GapOpener => "gap-opener",
            Self::GapCloser => "gap-closer",
            Self::FacetJoin => "facet-join",
            Self::FacetPierce => "facet-pierce",
            Self::WedgeSplit => "wedge-split",
            Self::WedgeExtension => "wedge-extension",
            Self::SymmetricPinch => "symmetric-pinch",
            Self::AsymmetricPinch => "asymmetric-pinch",
            Self::JoiningPinch => "joining-pinch",
            Self::FacetVanish => "facet-vanish",
            Self::GroupVanish => "group-vanish",
            Self::StepRemoval => "step-removal",
            Self::JunctionCollision => "junction-collision",
            Self::Compound => "compound",
            Self::Nucleation => "nucleation",
        }
    }
}

/// One line of the event log.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EventRecord {
    /// When it happened.
    pub time: f64,
    /// Where it happened; x and y lie within the box.
    pub position: [f64; 3],
    /// What happened.
    pub kind: EventKind,
    /// How many valid resolutions there were.
    pub resolutions: u32,
    /// The one taken, from 0.
    pub chosen: u32,
}

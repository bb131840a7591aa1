//! One fixture for each event and each resolution. The event happens at time 1, in a run from 0 to 2.

use facetflow_surface::EventKind::{self, *};

use crate::scenery::{Plane, Scenery};

pub struct Fixture {
    pub name: &'static str,
    pub planes: &'static [Plane],
    /// The formula before the event, and after it.
    pub formulas: [&'static str; 2],
    pub policy: &'static str,
    pub kind: EventKind,
    pub resolutions: u32,
    /// Afterwards: which planes share an edge, and the names of all facets, with `o` for each hole.
    pub neighbours: &'static str,
    pub facets: &'static str,
}

impl Fixture {
    /// The planes that its formula uses, each gradient mapped by `turn`.
    pub fn scenery(&self, turn: fn([f64; 2]) -> [f64; 2]) -> Scenery {
        let used = self.planes.iter().filter(|plane| self.formulas[0].contains(plane.0));
        Scenery::new(&Vec::from_iter(
            used.map(|&(name, gradient, level, velocity)| (name, turn(gradient), level, velocity)),
        ))
    }
}

const FLAT: [f64; 2] = [0.0, 0.0];
const EAST: [f64; 2] = [1.0, 0.0];
const NORTH: [f64; 2] = [0.0, 1.0];
const WEST: [f64; 2] = [-1.0, 0.0];
const SOUTH: [f64; 2] = [0.0, -1.0];

const ROOF: &[Plane] = &[
    ('a', EAST, 0.0, 0.75),
    ('b', NORTH, 0.0, 0.0),
    ('c', WEST, 0.0, 0.75),
    ('d', SOUTH, 0.0, 0.0),
];
const SADDLE: &[Plane] = &[
    ('a', [1.0, -1.0], 0.0, 0.75),
    ('b', [-1.0, -1.0], 0.0, 0.0),
    ('c', [-1.0, 1.0], 0.0, 0.75),
    ('d', [1.0, 1.0], 0.0, 0.0),
];
const GAP: &[Plane] = &[
    ('m', FLAT, 0.0, 0.0),
    ('a', NORTH, 0.0, 0.0),
    ('b', [0.0, 2.0], 0.0, -0.5),
    ('n', EAST, 0.0, 0.0),
];
const CLOSING_GAP: &[Plane] = &[
    ('m', FLAT, 0.0, 0.0),
    ('a', NORTH, 0.0, 0.0),
    ('b', [0.0, 2.0], 0.0, 0.5),
    ('n', EAST, 0.0, 0.0),
];
const SADDLE_GAP: &[Plane] = &[
    ('m', FLAT, 0.0, 0.0),
    ('a', NORTH, 0.0, -0.5),
    ('b', SOUTH, 0.0, 0.0),
    ('n', WEST, 0.0, 0.0),
];
/// A step `c` from the terrace `a` up to the smaller, sinking terrace `e`, between walls `b` and `d`.
const STEP: &[Plane] = &[
    ('a', FLAT, 0.0, 0.0),
    ('e', FLAT, 0.0, -0.375),
    ('c', NORTH, -0.5, 0.0),
    ('b', WEST, -1.5, 0.0),
    ('d', EAST, -1.5, 0.0),
    ('h', [2.0, 1.0], 0.5, 0.0),
    ('i', [-2.0, 1.0], 0.5, 0.0),
    ('j', [0.0, -3.0], 4.0, 0.0),
];
/// Wedges and walls on a sinking floor `f`.
const WEDGE: &[Plane] = &[
    ('f', FLAT, 0.0, -0.375),
    ('b', [1.0, 1.0], 0.0, 0.0),
    ('c', [-1.0, 1.0], 0.0, 0.0),
    ('d', SOUTH, 0.0, 0.0),
    ('e', [0.0, -2.0], 3.5, 0.0),
];
const IRREGULAR_WEDGE: &[Plane] = &[
    ('f', FLAT, 0.0, 0.0),
    ('b', [1.0, 1.0], 0.0, 0.5),
    ('c', [-1.0, 1.0], 0.0, 0.5),
    ('d', NORTH, 0.0, 0.0),
];
const PINCH: &[Plane] = &[
    ('f', FLAT, 0.0, -0.375),
    ('a', NORTH, 0.0, 0.0),
    ('b', [2.0, 0.0], 3.5, 0.0),
    ('c', [-2.0, 0.0], 2.25, 0.0),
    ('d', SOUTH, 0.0, 0.0),
    ('e', [3.0, 0.0], 2.25, 0.0),
    ('g', [-3.0, 0.0], 1.5, 0.0),
    ('h', [-4.0, 0.0], 8.5, 0.0),
];
const TRIPOD: &[Plane] = &[
    ('f', FLAT, 0.0, -0.5),
    ('g', FLAT, 0.0, 0.75),
    ('a', [1.0, 0.5], 0.0, 0.0),
    ('b', [-1.0, 0.5], 0.0, 0.0),
    ('c', SOUTH, 0.0, 0.0),
];
/// Two hills whose fronts lie in the one plane `b`.
const NOTCH: &[Plane] = &[
    ('f', FLAT, 0.0, 0.0),
    ('b', NORTH, 0.0, 0.0),
    ('c', [1.0, -1.0], 0.0, 0.75),
    ('e', [-1.0, -1.0], 0.0, 0.75),
];
const HEXAGON: &[Plane] = &[
    ('a', EAST, 0.0, 0.0),
    ('b', [0.5, 1.0], 0.0, 0.5),
    ('c', [-0.5, 1.0], 0.0, 0.0),
    ('d', WEST, 0.0, 0.5),
    ('e', [-0.5, -1.0], 0.0, 0.0),
    ('f', [0.5, -1.0], 0.0, 0.5),
];

macro_rules! fixtures {
    ($($name:literal: $planes:expr, $before:literal -> $after:literal, $policy:literal, $kind:ident of $count:literal, $neighbours:literal, $facets:literal;)*) => {
        &[$(Fixture {
            name: $name,
            planes: $planes,
            formulas: [$before, $after],
            policy: $policy,
            kind: $kind,
            resolutions: $count,
            neighbours: $neighbours,
            facets: $facets,
        }),*]
    };
}

pub const FIXTURES: &[Fixture] = fixtures! {
    "neighbour-switch": ROOF, "abcd" -> "abcd", "energy", NeighbourSwitch of 1, "ab ad bc bd cd", "abcd";
    "saddle-switch": SADDLE, "ad|bc" -> "ad|bc", "switch", SaddleSwitch of 2, "ab ad bc bd cd", "abcd";
    "neutral-pass": SADDLE, "ad|bc" -> "ac|ad|bc|bd", "neutral", NeutralPass of 2, "ab ac ad bc cd", "abcd";
    "gap-opener-right": GAP, "m|a|bn" -> "m|a|bn", "highest", GapOpener of 2, "ab am an bn", "abmn";
    "gap-opener-left": GAP, "m|a|bn" -> "m|ab|bn", "lowest", GapOpener of 2, "ab an bm bn", "abmn";
    "gap-closer": CLOSING_GAP, "m|a|bn" -> "m|a|bn", "energy", GapCloser of 1, "am an bm bn mn", "abmn";
    "saddle-gap-opener": SADDLE_GAP, "mb|an" -> "mb|an", "switch", GapOpener of 2, "ab an bm bn", "abmn";
    "saddle-gap-neutral-pass": SADDLE_GAP, "mb|an" -> "mb|mn|ab|an", "neutral", NeutralPass of 2, "am an bm bn mn", "abmn";
    "facet-join": STEP, "a|ce|cd|b" -> "a|cd|b", "energy", FacetJoin of 1, "ab ac ad cd", "abcd";
    "facet-pierce": WEDGE, "f|bc|d" -> "f|bc|d", "energy", FacetPierce of 1, "bc bd bf cd cf df", "bcdff";
    "wedge-split": IRREGULAR_WEDGE, "fd|bc" -> "fd|bcd", "lowest", WedgeSplit of 2, "bd bf cd cf df", "bcdff";
    "wedge-extension": IRREGULAR_WEDGE, "fd|bc" -> "fd|bc", "highest", WedgeExtension of 2, "bc bd bf cd cf df", "bcddff";
    "symmetric-pinch": PINCH, "f|abc|deg" -> "f|abc|deg", "energy", SymmetricPinch of 1, "ab ac ad ae af ag bc bf cf de dg ef eg fg", "abcdeffg";
    "asymmetric-pinch": PINCH, "f|abc|deh" -> "f|abc|deh", "energy", AsymmetricPinch of 1, "ab ac ad ae af bc bf cd cf de df dh ef fh", "abcdeffh";
    "joining-pinch": STEP, "a|ce|cd|cb" -> "a|cd|cb", "energy", JoiningPinch of 1, "ab ac ad bc cd", "abccd";
    "junction-collision": NOTCH, "f|bc|be" -> "f|bc|be", "highest", JunctionCollision of 1, "bc be bf ce cf ef", "bceff";
    "facet-vanish": TRIPOD, "f|a|b|c" -> "a|b|c", "energy", FacetVanish of 1, "ab ac bc", "abc";
    "group-vanish": TRIPOD, "g|abc" -> "g", "energy", GroupVanish of 1, "", "g";
    "step-removal": STEP, "a|ce|b|d" -> "a|b|d", "energy", StepRemoval of 1, "ab ad", "abd";
    "hole-made-by-join": STEP, "a|ce|b|d|hij" -> "a|b|d|hij", "energy", StepRemoval of 1, "ab ad ah ai aj hi hj ij", "aobdhij";
    "hole-opened-by-pierce": WEDGE, "f|bce|d" -> "f|bce|d", "energy", FacetPierce of 1, "bc bd be bf cd ce cf df ef", "bcdef";
    "compound": HEXAGON, "abcdef" -> "abcdef", "energy", Compound of 1, "ab ac ae af bc cd ce de ef", "abcdef";
};

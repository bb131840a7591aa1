//! The inner layer: the payloads, as serde structs in bincode.
//!
//! These structs are the format, so no field may ever change or move. One may be added at the end
//! of a payload, where older readers ignore it. What version 2 added stands in structs of its own.

use std::io;
use std::ops::Range;

use bincode::config::{self, Configuration, Limit, LittleEndian, Varint};
use facetflow_kernel::torus::Wrap;
use facetflow_kernel::{FacetId, Lattice, Parts, Side};
use facetflow_surface::Surface;
use serde::{Deserialize, Serialize};

use super::{FrameSummary, Stepping};
use crate::crystal_cut::CrystalCut;

/// Facets in each `MESH` record but a frame's last.
pub(super) const BLOCK_FACETS: usize = 1 << 16;

const CONFIG: Configuration<LittleEndian, Varint, Limit<{ u32::MAX as usize }>> =
    config::standard().with_little_endian().with_variable_int_encoding().with_limit();

pub(super) fn encode(value: &impl Serialize) -> io::Result<Vec<u8>> {
    bincode::serde::encode_to_vec(value, CONFIG).map_err(io::Error::other)
}

pub(super) fn decode<'a, T: Deserialize<'a>>(payload: &'a [u8]) -> Result<T, String> {
    decode_start(payload).map(|(value, _)| value)
}

/// A payload's fields of version 1, and those that version 2 put after them. The latter are left
/// at their defaults in a file of version 1, and in a frame that such a file began with.
pub(super) fn decode_grown<'a, T: Deserialize<'a>, U: Deserialize<'a> + Default>(
    payload: &'a [u8],
    version: u32,
) -> Result<(T, U), String> {
    let (first, rest) = decode_start(payload)?;
    let added = if version == 1 || rest.is_empty() { U::default() } else { decode(rest)? };
    Ok((first, added))
}

/// Text is borrowed and lists grow as they are read, so a false length allocates nothing.
fn decode_start<'a, T: Deserialize<'a>>(payload: &'a [u8]) -> Result<(T, &'a [u8]), String> {
    match bincode::serde::borrow_decode_from_slice(payload, CONFIG) {
        Ok((value, length)) => Ok((value, &payload[length..])),
        Err(error) => Err(format!("cannot be decoded ({error})")),
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Provenance<'a> {
    pub recipe: &'a str,
    pub length_unit: Option<&'a str>,
    pub window: Option<[f64; 4]>,
}

/// What version 2 adds to a [`Provenance`].
#[derive(Default, Serialize, Deserialize)]
pub(super) struct ProvenanceAdditions<Text> {
    pub time_unit: Option<Text>,
    pub crystal_cut: Option<CrystalCut<Text>>,
    pub smallest_area: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Done<'a> {
    #[serde(borrow)]
    pub ending: Option<&'a str>,
}

/// Everything in a frame that does not grow with the number of facets.
#[derive(Serialize, Deserialize)]
pub(super) struct Head<'a> {
    time: f64,
    domain: [f64; 2],
    pub facets: u32,
    pub sides: u32,
    #[serde(borrow)]
    events: Vec<(&'a str, u64)>,
    datum: f64,
    unit: f64,
    basis: [[f64; 2]; 2],
    periods: [[i64; 2]; 2],
    rounding: f64,
    orientations: Vec<[i32; 2]>,
    gradients: Vec<[f64; 2]>,
}

/// What version 2 adds to a [`Head`].
#[derive(Default, Serialize, Deserialize)]
pub(super) struct HeadAdditions<'a> {
    pub held_edges: u32,
    #[serde(borrow)]
    stepping: Option<StoredStepping<'a>>,
    pub wrapping_facets: u32,
    endless_edges: u32,
}

#[derive(Serialize, Deserialize)]
struct StoredStepping<'a> {
    steps: u64,
    #[serde(borrow)]
    retaken_steps: Vec<(&'a str, u64)>,
    truncated_searches: u64,
    volume_asked: f64,
    volume_gained: f64,
    imbalance: f64,
}

impl<'a> HeadAdditions<'a> {
    pub fn of(surface: &Surface, stepping: Option<&'a Stepping>) -> Self {
        let stored = |stepping: &'a Stepping| StoredStepping {
            steps: stepping.steps,
            retaken_steps: borrowed(&stepping.retaken_steps),
            truncated_searches: stepping.truncated_searches,
            volume_asked: stepping.volume_asked,
            volume_gained: stepping.volume_gained,
            imbalance: stepping.imbalance,
        };
        Self {
            held_edges: surface.held_edge_count() as u32,
            stepping: stepping.map(stored),
            wrapping_facets: surface.parts().wraps.0.len() as u32,
            endless_edges: (surface.edge_count() - 3 * surface.junction_count() / 2) as u32,
        }
    }

    fn stepping(&self) -> Option<Stepping> {
        self.stepping.as_ref().map(|stored| Stepping {
            steps: stored.steps,
            retaken_steps: owned(&stored.retaken_steps),
            truncated_searches: stored.truncated_searches,
            volume_asked: stored.volume_asked,
            volume_gained: stored.volume_gained,
            imbalance: stored.imbalance,
        })
    }
}

fn borrowed(counts: &[(impl AsRef<str>, u64)]) -> Vec<(&str, u64)> {
    counts.iter().map(|(name, count)| (name.as_ref(), *count)).collect()
}

fn owned(counts: &[(&str, u64)]) -> Vec<(String, u64)> {
    counts.iter().map(|&(name, count)| (name.into(), count)).collect()
}

impl<'a> Head<'a> {
    pub fn of(surface: &Surface, events: &'a [(impl AsRef<str>, u64)]) -> Self {
        let parts = surface.parts();
        let lattice = &parts.lattice;
        Self {
            time: parts.time,
            domain: lattice.domain,
            facets: parts.offset.len() as u32,
            sides: parts.sides.len() as u32,
            events: borrowed(events),
            datum: parts.datum,
            unit: lattice.unit,
            basis: lattice.basis,
            periods: lattice.periods,
            rounding: lattice.rounding,
            orientations: lattice.orientations.clone(),
            gradients: lattice.gradients.clone(),
        }
    }

    pub fn summary(&self, additions: &HeadAdditions<'_>) -> FrameSummary {
        let endless_sides = 2 * additions.endless_edges as usize;
        FrameSummary {
            time: self.time,
            domain: self.domain,
            facets: self.facets as usize,
            edges: self.sides as usize / 2,
            junctions: (self.sides as usize).saturating_sub(endless_sides) / 3,
            events: owned(&self.events),
            held_edges: additions.held_edges as usize,
            stepping: additions.stepping(),
            wrapping_facets: additions.wrapping_facets as usize,
        }
    }

    /// A surface's parts with no facets yet, and room for all of them.
    pub fn into_parts(self) -> io::Result<Parts> {
        fn room<T>(count: usize) -> io::Result<Vec<T>> {
            let mut list = Vec::new();
            list.try_reserve_exact(count)?;
            Ok(list)
        }
        let Self { time, domain, datum, unit, basis, periods, rounding, .. } = self;
        let Self { orientations, gradients, .. } = self;
        let facets = self.facets as usize;
        let mut first_side = room(facets + 1)?;
        first_side.push(0);
        Ok(Parts {
            lattice: Lattice { basis, orientations, gradients, rounding, domain, unit, periods },
            time,
            datum,
            orientation: room(facets)?,
            offset: room(facets)?,
            first_side,
            sides: room(self.sides as usize)?,
            wraps: Default::default(),
        })
    }
}

/// A run of consecutive facets.
#[derive(Serialize, Deserialize)]
pub(super) struct Block {
    orientations: Vec<u16>,
    offsets: Vec<i64>,
    side_counts: Vec<u32>,
    /// `8 * (neighbour - facet)` plus flags: small, since facets are numbered in spatial order.
    sides: Vec<i64>,
    /// One for each side that is `IN_OTHER_BOX`.
    images: Vec<[i8; 2]>,
}

/// What version 2 adds to a [`Block`].
#[derive(Default, Serialize, Deserialize)]
pub(super) struct BlockAdditions {
    /// The sides of held edges, numbered across the whole frame.
    pub held_sides: Vec<u32>,
    /// Each facet that wraps, with a band's winding, or zeros for a floor.
    wraps: Vec<(u32, [i8; 2])>,
}

impl BlockAdditions {
    pub fn of(surface: &Surface, facets: &Range<usize>) -> Self {
        let held = surface.held_sides();
        let before =
            |facet: usize| held.partition_point(|&side| side < surface.parts().first_side[facet]);
        let stored = |&(facet, wrap): &(FacetId, Wrap)| (facet.0, wrap.winding(0));
        let wraps = surface.parts().wraps.0.iter();
        Self {
            held_sides: held[before(facets.start)..before(facets.end)].to_vec(),
            wraps: wraps.filter(|(facet, _)| facets.contains(&facet.index())).map(stored).collect(),
        }
    }

    pub fn wraps(&self) -> impl Iterator<Item = (FacetId, Wrap)> {
        self.wraps.iter().map(|&(facet, winding)| {
            (FacetId(facet), if winding == [0, 0] { Wrap::Both } else { Wrap::Along(winding) })
        })
    }
}

const RIDGE: i64 = 1;
const ENDS_LOOP: i64 = 2;
const IN_OTHER_BOX: i64 = 4;

impl Block {
    pub fn of(parts: &Parts, facets: Range<usize>) -> Self {
        let first = |facet: usize| parts.first_side[facet] as usize;
        let mut block = Self {
            orientations: parts.orientation[facets.clone()].to_vec(),
            offsets: parts.offset[facets.clone()].to_vec(),
            side_counts: Vec::with_capacity(facets.len()),
            sides: Vec::with_capacity(first(facets.end) - first(facets.start)),
            images: Vec::new(),
        };
        for facet in facets {
            let sides = &parts.sides[first(facet)..first(facet + 1)];
            block.side_counts.push(sides.len() as u32);
            for side in sides {
                let mut code = 8 * (i64::from(side.neighbour.0) - facet as i64)
                    + RIDGE * i64::from(side.ridge)
                    + ENDS_LOOP * i64::from(side.ends_loop);
                if side.image != [0, 0] {
                    code += IN_OTHER_BOX;
                    block.images.push(side.image);
                }
                block.sides.push(code);
            }
        }
        block
    }

    /// Adds these facets to `parts`, or gives nothing if the lists disagree with each other.
    pub fn append_to(self, parts: &mut Parts) -> Option<()> {
        let count = self.side_counts.len();
        if self.orientations.len() != count || self.offsets.len() != count {
            return None;
        }
        let mut codes = &self.sides[..];
        let mut images = self.images.into_iter();
        for (facet, sides) in (parts.offset.len() as i64..).zip(self.side_counts) {
            for &code in codes.split_off(..sides as usize)? {
                let neighbour = FacetId(u32::try_from(facet + (code >> 3)).ok()?);
                let image = if code & IN_OTHER_BOX == 0 { [0, 0] } else { images.next()? };
                let (ridge, ends_loop) = (code & RIDGE != 0, code & ENDS_LOOP != 0);
                parts.sides.push(Side::new(neighbour, image, ridge, ends_loop));
            }
            parts.first_side.push(u32::try_from(parts.sides.len()).ok()?);
        }
        parts.orientation.extend(self.orientations);
        parts.offset.extend(self.offsets);
        (codes.is_empty() && images.next().is_none()).then_some(())
    }
}

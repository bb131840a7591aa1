//! The inner layer: the payloads, as serde structs in bincode.
//!
//! These structs are the format, so no field may ever change or move. One may be added at the end
//! of a payload, where older readers ignore it.

use std::io;
use std::ops::Range;

use bincode::config::{self, Configuration, Limit, LittleEndian, Varint};
use facetflow_kernel::{Lattice, Parts, Side};
use facetflow_surface::Surface;
use serde::{Deserialize, Serialize};

use super::FrameSummary;

/// Facets in each `MESH` record but a frame's last.
pub(super) const BLOCK_FACETS: usize = 1 << 16;

const CONFIG: Configuration<LittleEndian, Varint, Limit<{ u32::MAX as usize }>> =
    config::standard().with_little_endian().with_variable_int_encoding().with_limit();

pub(super) fn encode(value: &impl Serialize) -> io::Result<Vec<u8>> {
    bincode::serde::encode_to_vec(value, CONFIG).map_err(io::Error::other)
}

/// Text is borrowed and lists grow as they are read, so a false length allocates nothing.
pub(super) fn decode<'a, T: Deserialize<'a>>(payload: &'a [u8]) -> Result<T, String> {
    match bincode::serde::borrow_decode_from_slice(payload, CONFIG) {
        Ok((value, _)) => Ok(value),
        Err(error) => Err(format!("cannot be decoded ({error})")),
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Provenance<'a> {
    pub recipe: &'a str,
    pub length_unit: Option<&'a str>,
    pub window: Option<[f64; 4]>,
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

impl<'a> Head<'a> {
    pub fn of(surface: &Surface, events: &'a [(impl AsRef<str>, u64)]) -> Self {
        let parts = surface.parts();
        let lattice = &parts.lattice;
        Self {
            time: parts.time,
            domain: lattice.domain,
            facets: parts.offset.len() as u32,
            sides: parts.sides.len() as u32,
            events: events.iter().map(|(kind, count)| (kind.as_ref(), *count)).collect(),
            datum: parts.datum,
            unit: lattice.unit,
            basis: lattice.basis,
            periods: lattice.periods,
            rounding: lattice.rounding,
            orientations: lattice.orientations.clone(),
            gradients: lattice.gradients.clone(),
        }
    }

    pub fn summary(&self) -> FrameSummary {
        FrameSummary {
            time: self.time,
            domain: self.domain,
            facets: self.facets as usize,
            edges: self.sides as usize / 2,
            junctions: self.sides as usize / 3,
            events: self.events.iter().map(|&(kind, count)| (kind.into(), count)).collect(),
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
                let mut code = 8 * (i64::from(side.neighbour) - facet as i64)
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
                let neighbour = u32::try_from(facet + (code >> 3)).ok()?;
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

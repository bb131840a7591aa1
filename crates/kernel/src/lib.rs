//! The exact kernel of facetflow: integer planes, the predicates on them, and mesh surgery.
//!
//! **Internal.** It is shared by facetflow's own crates and may change in any release. Programs
//! use `facetflow::surface`.
//!
//! Every sign computed here is exact, so long as the inputs keep within the bit budget below.
//! The few functions that return floats say so, and none of them decides topology.
//!
//! | to | use |
//! |---|---|
//! | turn gradients and a box into integers | [`Lattice`] |
//! | hold a surface | [`Parts`]: for each facet a [`Plane`] and a *ring* of [`Side`]s |
//! | walk round a facet, or across an edge | [`ring`] |
//! | ask on which side of a line a junction lies | [`OrientedLine`] |
//! | validate one facet | [`Inspector`] |
//! | handle a facet that wraps the box, or has thousands of holes | [`torus`] |
//! | turn a point of many edges into triple junctions | [`surgery`] |
//!
//! # Bit budget
//!
//! | quantity | bound |
//! |---|---|
//! | gradient `p`, `q` | 2^20 |
//! | rise of any plane across the box | 2^55 |
//! | periodic image | 24 boxes |
//! | offset `c` | 2^60 |
//! | a line's normal, and its offset | 2^21, 2^62 |
//! | the determinant of three lines | 2^107, in `i128` |

mod bounds;
mod handle;
mod lattice;
mod line;
mod moments;
mod parts;
mod periods;
mod plane;
pub mod ring;
mod shape;
mod side;
pub mod surgery;
pub mod torus;

pub use handle::{FacetId, SideId};
pub use lattice::{Chart, Lattice, LatticeError, MAX_ORIENTATIONS, steepest};
pub use line::{Line, OrientedLine, above, cross, determinant, turn};
pub use moments::Moments;
pub use parts::{MAX_OFFSET, Parts};
pub use plane::{Image, Periods, Plane, minus, plus, times};
pub use shape::{Flaw, Inspector};
pub use side::{MAX_IMAGE, Side};

/// SplitMix64's finaliser: the one source of seeded tie-breaking.
pub fn scramble(seed: u64, value: u64) -> u64 {
    let mut z = (seed ^ value.rotate_left(32)).wrapping_mul(0xD6E8_FEB8_6659_FD93) ^ value;
    z = z.wrapping_add(0x9E37_79B9_7F4A_7C15);
    z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}

/// A draw from [0, 1), made of random bits.
#[inline]
pub fn uniform(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1u64 << 53) as f64
}

//! Finds what the instrument added to a map, from the facets' own slopes and planes.
//!
//! A rough [`guess`] lets the orientations show. The [`survey`] then finds patches of each, and the
//! [`regression`] finds the bow and line offsets that make the patches planes. Last comes the [`tilt`].

mod distortion;
mod guess;
mod lines;
mod regression;
mod survey;
mod tilt;

pub(crate) use distortion::{Distortion, Lines};
pub(crate) use survey::{SAME_ORIENTATION, Survey};
pub(crate) use tilt::BestPlane;

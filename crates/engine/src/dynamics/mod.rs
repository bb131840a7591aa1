//! From the law's velocities to the integer rates of a step.

mod clock;
mod control;
mod measure;
mod outlook;
mod pace;
mod speeds;
mod survey;
mod whole_surface;

pub(crate) use clock::Clock;
pub(crate) use control::{Control, Outlook};
pub(crate) use pace::Pace;
pub(crate) use speeds::{FINEST, Speeds};
pub(crate) use survey::{Reading, Surveyor};

/// A draw from [0, 1), made of random bits.
pub(crate) fn uniform(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1u64 << 53) as f64
}

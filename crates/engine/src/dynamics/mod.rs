//! From the law's velocities to the integer rates of a step.

mod control;
mod measure;
mod outlook;
mod pace;
mod speeds;
mod survey;
mod whole_surface;

pub(crate) use control::{Control, Outlook};
pub(crate) use pace::Pace;
pub(crate) use speeds::{FINEST, Speeds};
pub(crate) use survey::{Reading, Surveyor};

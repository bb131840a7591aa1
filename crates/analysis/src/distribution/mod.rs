//! The distribution behind a curve, at full resolution, and the laws that can be fitted to it.

mod counts;
mod law;
mod likelihood;

pub use counts::Distribution;
pub(crate) use counts::RunCounts;
pub use law::DistributionLaw;
pub use likelihood::DistributionFit;

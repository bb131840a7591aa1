//! The crate as its callers see it. One binary, so that it is linked once.

mod fits;
mod floors;
mod levelling;
mod samples;
mod support;
mod synthetic;

//! This crate's own text, which `facetflow plugin new` copies so that a plugin builds offline.

macro_rules! files {
    ($($name:literal),*) => { &[$(($name, include_str!($name))),*] };
}

/// The name and text of each file under `src`, this one left out.
pub const RUST: &[(&str, &str)] = files!(
    "abi.rs",
    "export.rs",
    "law.rs",
    "lib.rs",
    "needs.rs",
    "panics.rs",
    "parameters.rs",
    "policy.rs"
);

/// The C header.
pub const HEADER: &str = include_str!("../include/facetflow_plugin.h");

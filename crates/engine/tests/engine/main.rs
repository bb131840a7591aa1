//! The engine against what is known independently of it.

mod degenerate;
mod endless;
mod events;
mod fixtures;
mod held_edges;
mod identities;
mod nucleation;
mod runs;
mod scenery;
mod step_control;
mod support;
mod terrace;
mod ties;
mod whole_surface;

//! Files for faceted surfaces: the `.facets` container, surface JSON, height maps and meshes.
//!
//! A `.facets` file holds the exact state of one or more frames. [`Writer`] appends them one by
//! one and [`Reader`] fetches any of them without decoding the others. Files hold data only:
//! opening one never loads code.
//!
//! ```no_run
//! use facetflow_format::Reader;
//!
//! let mut run = Reader::open("run.facets")?;
//! for frame in run.frames() {
//!     let surface = frame?.surface;
//!     println!("{} facets at t = {}", surface.facet_count(), surface.time());
//! }
//! # Ok::<(), facetflow_format::Error>(())
//! ```

mod atomic;
mod container;
mod crystal_cut;
mod error;
mod export;
mod json;
mod map;
mod provenance;
mod text;
mod unused_gradients;

pub use atomic::write_atomically;
#[doc(hidden)]
pub use atomic::{sync_to_disk, temporary_beside};
pub use container::{
    Checkpoint, FORMAT_VERSION, Frame, FrameSummary, Reader, Stepping, Writer, read_checkpoint,
    write_checkpoint, write_surface,
};
pub use error::Error;
pub use export::{EXPORT_EXTENSIONS, ExportOptions, Exported, export, export_surface};
pub use facetflow_miller::{Crystal, Plane, Wafer};
pub use json::{read_json, write_json};
pub use map::{
    Channel, HeightMap, Length, MapOptions, RowOrder, Shape, is_height_map, read_height_map,
    sample, sample_window, write_height_map,
};
#[doc(hidden)]
pub use map::{Columns, MapFile, is_meant_as_height_map, read_columns, read_map_file};
pub use provenance::Provenance;
pub use text::{decode_text, read_text};

/// The extension of a path in lower case, or nothing.
fn extension(path: &std::path::Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

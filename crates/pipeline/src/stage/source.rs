//! Reading a surface to work on, and recording where it came from.

use crate::{
    BUILD, VERSION,
    error::{Error, Result},
    files,
};
use facetflow_format::{Provenance, Reader, is_height_map, read_json};
use facetflow_surface::Surface;
use serde_json::{Value, json};
use std::path::Path;

pub(crate) struct Source {
    pub provenance: Provenance,
    pub sha256: String,
}

impl Source {
    /// Surface JSON, or the last frame of a whole `.facets` file.
    pub fn read(path: &Path) -> Result<(Surface, Self)> {
        if is_height_map(path) || path.is_dir() {
            let path = path.display();
            return Err(Error::input(format!(
                "{path} is not a .facets file; `facetflow convert` makes one from a height map"
            )));
        }
        let sha256 = files::hash(path)?;
        let (surface, provenance) = if files::extension(path) == "json" {
            read_json(path)?
        } else {
            let (mut reader, loss) = Reader::recover(path)?;
            if let Some(loss) = loss {
                let advice = "to start from its last whole frame, `facetflow convert` it first";
                return Err(Error::from(loss).after(advice));
            }
            (reader.last_frame()?.surface, reader.provenance().clone())
        };
        Ok((surface, Self { provenance, sha256 }))
    }
}

/// How a file was made, with its input's own story inside. The units, window and crystal carry through.
pub(crate) fn provenance(command: &str, settings: Value, source: Option<&Source>) -> Provenance {
    let mut recipe = json!({ "facetflow": VERSION, "command": command, "settings": settings });
    // A run is the one thing that is taken up again from its own file.
    if command == "simulate" {
        recipe["build"] = json!(BUILD);
    }
    let mut provenance = source.map(|source| source.provenance.clone()).unwrap_or_default();
    if let Some(Source { sha256, .. }) = source {
        let earlier = serde_json::from_str::<Value>(&provenance.recipe).ok();
        recipe["input"] = json!({ "sha256": sha256, "recipe": earlier });
    }
    provenance.recipe = recipe.to_string();
    provenance
}

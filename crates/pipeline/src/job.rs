use crate::{BUILD, files, stage::Options};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use std::path::PathBuf;

/// One call of one stage.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub stage: String,
    pub name: String,
    pub options: Options,
    /// The settings that decide the result, defaults filled in and plugins hashed.
    pub recipe: Value,
    pub sweep: Map<String, Value>,
    pub inputs: Vec<Input>,
    pub formats: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Input {
    /// A job's id, or a path as the pipeline file gives it.
    pub name: String,
    pub path: PathBuf,
    pub origin: Origin,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Origin {
    Job { index: usize, key: String },
    File { sha256: String },
}

impl Job {
    pub fn id(&self) -> String {
        if self.sweep.is_empty() {
            self.stage.clone()
        } else {
            format!("{}/{}", self.stage, self.name)
        }
    }

    /// Changes exactly when the result may: with the settings, an input, a plugin or our build.
    pub fn key(&self) -> String {
        let inputs = self.inputs.iter().map(|input| match &input.origin {
            Origin::Job { key, .. } => key,
            Origin::File { sha256 } => sha256,
        });
        let inputs: Vec<_> = inputs.collect();
        let kind = self.options.kind().name();
        files::hash_text(&json!([BUILD, kind, self.recipe, self.formats, inputs]).to_string())
    }

    /// The jobs this one reads, as indices into the pipeline's.
    pub fn upstream(&self) -> impl Iterator<Item = usize> {
        self.inputs.iter().filter_map(|input| match input.origin {
            Origin::Job { index, .. } => Some(index),
            Origin::File { .. } => None,
        })
    }

    /// What the job writes, within its stage's folder: a file in `format`, or a folder of tables.
    pub fn target(&self, format: &str) -> PathBuf {
        match self.options {
            Options::Analyze(_) => self.folder(),
            _ => format!("{}.{format}", self.name).into(),
        }
    }

    pub fn folder(&self) -> PathBuf {
        if self.sweep.is_empty() { PathBuf::new() } else { self.name.clone().into() }
    }
}

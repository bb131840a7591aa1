//! The kinds of stage, as a pipeline sees them.

use super::{ConvertOptions, SimulateOptions};
use crate::{
    error::{Error, Result},
    files,
};
use schemars::{Schema, generate::SchemaSettings};
use serde::{Deserialize, Serialize};
use serde_json::{Value, from_value, json};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Generate,
    Convert,
    Simulate,
    Analyze,
    Render,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Options {
    Generate(facetflow_generate::Options),
    Convert(Box<ConvertOptions>),
    Simulate(SimulateOptions),
    Analyze(facetflow_analysis::Options),
    Render(Box<facetflow_render::Options>),
}

/// What a stage or a file offers to later stages.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Product {
    Frames,
    Json,
    Tables,
    /// A height map or a lone table, which `convert` reads; `render` draws the former.
    Foreign,
    /// Figures and exports.
    Final,
}

impl Kind {
    pub const ALL: [Self; 5] =
        [Self::Generate, Self::Convert, Self::Simulate, Self::Analyze, Self::Render];

    pub fn name(self) -> &'static str {
        match self {
            Self::Generate => "generate",
            Self::Convert => "convert",
            Self::Simulate => "simulate",
            Self::Analyze => "analyze",
            Self::Render => "render",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }

    pub fn schema(self) -> Schema {
        let generator =
            SchemaSettings::draft07().with(|s| s.inline_subschemas = true).into_generator();
        match self {
            Self::Generate => generator.into_root_schema_for::<facetflow_generate::Options>(),
            Self::Convert => generator.into_root_schema_for::<ConvertOptions>(),
            Self::Simulate => generator.into_root_schema_for::<SimulateOptions>(),
            Self::Analyze => generator.into_root_schema_for::<facetflow_analysis::Options>(),
            Self::Render => generator.into_root_schema_for::<facetflow_render::Options>(),
        }
    }

    pub fn options(self, settings: Value) -> Result<Options> {
        let options = match self {
            Self::Generate => from_value(settings).map(Options::Generate),
            Self::Convert => from_value(settings).map(Options::Convert),
            Self::Simulate => from_value(settings).map(Options::Simulate),
            Self::Analyze => from_value(settings).map(Options::Analyze),
            Self::Render => from_value(settings).map(Options::Render),
        };
        options.map_err(|error| Error::input(error.to_string()))
    }
}

impl Options {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Generate(_) => Kind::Generate,
            Self::Convert(_) => Kind::Convert,
            Self::Simulate(_) => Kind::Simulate,
            Self::Analyze(_) => Kind::Analyze,
            Self::Render(_) => Kind::Render,
        }
    }

    /// Checks the options, and gives all in them that decides the result.
    pub fn recipe(&self) -> Result<Value> {
        Ok(match self {
            Self::Generate(options) => options.validate().map(|()| json!(options))?,
            Self::Convert(options) => options.validate().map(|()| json!(options))?,
            Self::Simulate(options) => options.recipe()?,
            Self::Analyze(options) => options.validate().map(|()| json!(options))?,
            Self::Render(options) => {
                options.validate()?;
                // A file to compare with counts by its name and its bytes, wherever it is kept.
                let file = |path: &PathBuf| {
                    let name = path.file_name().unwrap_or_default().to_string_lossy();
                    Ok(json!({ "name": name, "sha256": files::hash(path)? }))
                };
                let mut recipe = json!(options);
                recipe["compare"] = options.compare.iter().map(file).collect::<Result<_>>()?;
                recipe
            }
        })
    }

    pub fn until_time(&self) -> Option<f64> {
        if let Self::Simulate(options) = self { options.until_time } else { None }
    }

    pub fn reads(&self, product: Product) -> bool {
        match (self, product) {
            (Self::Convert(_), _) => product != Product::Final,
            (Self::Simulate(_), Product::Frames | Product::Json)
            | (Self::Analyze(_), Product::Frames) => true,
            (Self::Render(options), Product::Foreign) => {
                options.plot.is_none_or(|plot| plot == facetflow_render::Plot::Surface)
            }
            (Self::Render(options), Product::Frames | Product::Tables) => options
                .plot
                .is_none_or(|plot| plot.reads_surfaces() == (product == Product::Frames)),
            _ => false,
        }
    }

    /// What these options make of `input`, if they can write these formats.
    pub fn product(&self, input: Option<Product>, formats: &[String]) -> Result<Product> {
        if formats.is_empty() {
            return Err(Error::input("`formats` is empty"));
        }
        let only = |known: &[&str]| match formats
            .iter()
            .find(|format| !known.contains(&format.as_str()))
        {
            Some(format) => Err(Error::input(format!(
                "`formats` cannot hold `{format}` here; valid: {}",
                known.join(", ")
            ))),
            None => Ok(Product::Final),
        };
        match self {
            Self::Generate(_) | Self::Simulate(_) => Ok(Product::Frames),
            Self::Analyze(_) => Ok(Product::Tables),
            Self::Convert(_) if input == Some(Product::Tables) => only(&["csv"]),
            Self::Convert(_) => {
                let exported = only(facetflow_format::EXPORT_EXTENSIONS)?;
                Ok(if formats.iter().any(|format| format == "facets") {
                    Product::Frames
                } else {
                    exported
                })
            }
            Self::Render(options) => {
                only(&["png", "svg", "pdf", "gif"])?;
                for format in formats {
                    options.check_output(format!("figure.{format}").as_ref())?;
                }
                Ok(Product::Final)
            }
        }
    }
}

impl Product {
    pub fn of(path: &Path) -> Self {
        match files::extension(path).as_str() {
            _ if path.is_dir() => Self::Tables,
            "json" => Self::Json,
            extension if extension == "parquet" || facetflow_format::is_height_map(path) => {
                Self::Foreign
            }
            _ => Self::Frames,
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Frames => "a .facets file",
            Self::Json => "surface JSON; put a convert stage before it",
            Self::Tables => "a folder of tables",
            Self::Foreign => "a height map or a table; put a convert stage before it",
            Self::Final => "a figure or an export",
        }
    }
}

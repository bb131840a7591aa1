//! The JSON Schema of a pipeline file, which is also where the valid keys are looked up.

use crate::{run::slurm::Resources, stage::Kind};
use schemars::Schema;
use serde_json::{Map, Value, json};

/// A JSON Schema (draft 7) of pipeline files, for editors.
pub fn schema() -> Value {
    let mut properties = json!({
        "out": {
            "description": "The output folder, relative to this file. Default: out/NAME for NAME.toml",
            "type": "string",
        },
        "executor": { "description": "Where jobs run", "enum": ["local", "slurm"] },
        "slurm": slurm(),
    });
    for kind in Kind::ALL {
        let mut keys = structure(kind);
        keys.extend(settings(&kind.schema()));
        properties[kind.name()] = json!({
            "description": format!("Stages that {}, by name", kind.name()),
            "type": "object",
            "additionalProperties": closed(keys),
        });
    }
    json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "facetflow pipeline",
        "type": "object",
        "properties": properties,
        "additionalProperties": false,
    })
}

fn closed(properties: Map<String, Value>) -> Value {
    json!({ "type": "object", "properties": properties, "additionalProperties": false })
}

fn slurm() -> Value {
    let mut table = closed(settings(&schemars::schema_for!(Resources)));
    table["description"] = json!("What each job asks of Slurm");
    table
}

fn settings(options: &Schema) -> Map<String, Value> {
    let mut settings = options.as_value()["properties"].as_object().cloned().unwrap_or_default();
    for setting in settings.values_mut().filter_map(Value::as_object_mut) {
        // TOML has no null for an editor to offer.
        setting.retain(|key, value| key != "default" || !value.is_null());
    }
    settings
}

/// The keys that place a stage in the pipeline, as opposed to its settings.
fn structure(kind: Kind) -> Map<String, Value> {
    let texts = |description: &str| json!({ "description": description, "type": ["string", "array"], "items": { "type": "string" } });
    let settings = settings(&kind.schema());
    let swept = |(key, one): (&String, &Value)| {
        (key.clone(), json!({ "anyOf": [{ "type": "array", "items": one }, { "type": "object" }] }))
    };
    let mut sweep = closed(settings.iter().map(swept).collect());
    sweep["description"] = json!("Settings to vary, each a list or { from = 1, to = 30 }");
    let variant = json!({
        "description": "Named bundles of settings, each run in turn",
        "type": "object",
        "additionalProperties": closed(settings),
    });
    let mut keys = vec![("sweep", sweep), ("variant", variant), ("slurm", slurm())];
    if kind != Kind::Generate {
        keys.push(("input", texts("A stage above this one, a path, or a list of these")));
        let description = "Keeps only the inputs with these swept values";
        keys.push(("only", json!({ "description": description, "type": "object" })));
    }
    if matches!(kind, Kind::Analyze | Kind::Render) {
        keys.push(("per", texts("One job for each value of these swept settings, over the rest")));
    }
    if matches!(kind, Kind::Convert | Kind::Render) {
        keys.push(("formats", texts("The extensions of the files to write")));
    }
    keys.into_iter().map(|(key, schema)| (key.to_owned(), schema)).collect()
}

pub(super) fn stage_keys(kind: Kind) -> Vec<String> {
    structure(kind).keys().cloned().collect()
}

pub(super) fn keys(options: &Schema) -> Vec<String> {
    settings(options).keys().cloned().collect()
}

/// The names that a setting takes, if it is a choice among names.
pub(super) fn named_values(options: &Schema, key: &str) -> Vec<String> {
    fn collect(schema: &Value, names: &mut Vec<String>) {
        let listed = |key: &str| schema[key].as_array().into_iter().flatten();
        names.extend(
            listed("enum").chain([&schema["const"]]).filter_map(Value::as_str).map(Into::into),
        );
        listed("oneOf").chain(listed("anyOf")).for_each(|inner| collect(inner, names));
    }
    let mut names = Vec::new();
    collect(&options.as_value()["properties"][key], &mut names);
    names
}
